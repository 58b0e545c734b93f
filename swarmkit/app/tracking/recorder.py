"""The process that talks to MLflow: one JSON request per line in, one JSON reply per line out.

It runs as a script and imports nothing of swarmkit. Being a process of its own, it starts while the run
computes, cannot hang or crash the run, and outlives a killed run just long enough to mark it killed.
"""

import gc
import json
import os
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote


def database_of(uri: str) -> Path | None:
    """The file that SQLAlchemy opens for a local store."""
    return Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0])) if uri.startswith("sqlite:///") else None


class Recorder:
    def __init__(self, uri: str) -> None:
        self._uri, self._client = uri, None
        self._experiments: dict[str, str] = {}
        self.open_run: str | None = None

    def _connect(self, experiment: str) -> Any:
        if experiment in self._experiments:
            return self._client
        from filelock import FileLock
        from mlflow.tracking import MlflowClient

        if (database := database_of(self._uri)) is None:
            return self._open(MlflowClient(self._uri), experiment, None)
        if database.is_file():
            # MLflow would retry an unreadable database for minutes.
            _check_readable(database)
        elif database.exists():
            raise OSError(f"{database} is not a file")
        # Creating the tables or an experiment is not safe from several processes at once.
        with FileLock(f"{database}.lock"):
            return self._open(MlflowClient(self._uri), experiment, database.parent / "mlruns")

    def _open(self, client: Any, name: str, artifacts: Path | None) -> Any:
        from mlflow.exceptions import MlflowException

        if client.get_experiment_by_name(name) is None:
            try:
                client.create_experiment(name, artifacts and artifacts.resolve().as_uri())
            except MlflowException:
                if client.get_experiment_by_name(name) is None:
                    raise
        experiment = client.get_experiment_by_name(name)
        if experiment.lifecycle_stage != "active":
            raise ValueError(f"the experiment '{name}' is deleted; restore it, or set tracking.experiment")
        self._client, self._experiments[name] = client, experiment.experiment_id
        return client

    def start(self, experiment: str, name: str, params: dict[str, str], tags: dict[str, str], began: int) -> Any:
        self.open_run, client = None, self._connect(experiment)
        from mlflow.entities import Param

        info = client.create_run(self._experiments[experiment], began, tags, name).info
        self.open_run = info.run_id
        client.log_batch(info.run_id, params=[Param(*item) for item in params.items()])
        return {"run": info.run_id, "experiment": info.experiment_id}

    def finish(self, status: str, metrics: list[Any], tags: dict[str, str], files: list[str]) -> None:
        from mlflow.entities import Metric, RunTag

        client: Any = self._client
        run, self.open_run, now = self.open_run, None, int(time.time() * 1000)
        try:
            points = [Metric(key, value, now, step) for key, step, value in metrics]
            client.log_batch(run, metrics=points, tags=[RunTag(*item) for item in tags.items()])
            for file in files:
                client.log_artifact(run, file)
        except Exception:
            client.set_terminated(run, "FAILED")
            raise
        client.set_terminated(run, status)

    def finished_runs(self, experiment: str, sweep: str) -> list[str]:
        client, runs, page = self._connect(experiment), [], None
        wanted = f"tags.`swarmkit.sweep` = '{sweep}' and attributes.status = 'FINISHED'"
        while page is None or page.token:
            page = client.search_runs([self._experiments[experiment]], wanted, page_token=page and page.token)
            runs += [run.info.run_id for run in page]
        return runs


def _check_readable(database: Path) -> None:
    import sqlite3

    connection = sqlite3.connect(database, timeout=20)
    try:
        connection.execute("select count(*) from sqlite_master")
    finally:
        connection.close()


def serve(uri: str) -> None:
    recorder, replies = Recorder(uri), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # A good part of MLflow's start-up goes to collections that find nothing.
    gc.set_threshold(500_000)
    # Another part goes to pandas, which MLflow treats as optional and logging does not need.
    sys.modules["pandas"] = None  # type: ignore[assignment]
    for line in sys.stdin:
        try:
            request = json.loads(line)
            reply = {"value": getattr(recorder, request.pop("call"))(**request)}
        except Exception as error:
            reply = {"error": str(error).strip().partition("\n")[0][:300] or type(error).__name__}
        try:
            print(json.dumps(reply), file=replies, flush=True)
        except OSError:
            continue
    if recorder.open_run is not None:
        recorder.finish("KILLED", [], {}, [])
    os._exit(0)


if __name__ == "__main__":
    serve(os.environ["MLFLOW_TRACKING_URI"])
