"""The process that talks to MLflow. It reads one JSON request per line, and replies to each.

It runs as a script and imports nothing of swarmkit. Being a process of its own, it starts while the run
computes, cannot hang or crash the run, and outlives a killed run just long enough to mark it killed.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote

USUAL = "runs"
"""The name of the view of all runs."""
VIEW = "mlflow.sharedViewState."
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
IMPATIENT_MLFLOW = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "10"}


def mlflow_environment() -> dict[str, str]:
    return IMPATIENT_MLFLOW | dict(os.environ) | QUIET_MLFLOW


def spawn(uri: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        env=mlflow_environment() | {"MLFLOW_TRACKING_URI": uri},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def database_of(uri: str) -> Path | None:
    """The file that SQLAlchemy opens for a local store."""
    return Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0])) if uri.startswith("sqlite:///") else None


class Recorder:
    def __init__(self, uri: str) -> None:
        self._uri, self._client = uri, None
        self._experiments: dict[str, str] = {}
        self._without_view: set[str] = set()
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
        self._without_view |= set() if VIEW + USUAL in experiment.tags else {name}
        self._client, self._experiments[name] = client, experiment.experiment_id
        return client

    def prepare(self, experiment: str) -> None:
        """Creating a local store takes seconds. What is wrong with it is reported when it is used."""
        if database_of(self._uri) is not None:
            with contextlib.suppress(Exception):
                self._connect(experiment)

    def start(
        self, experiment: str, name: str, params: dict[str, str], tags: dict[str, str], began: int, view: str
    ) -> Any:
        self.open_run, client = None, self._connect(experiment)
        if experiment in self._without_view:
            self._without_view.remove(experiment)
            # Another process may be setting it too.
            with contextlib.suppress(Exception):
                self.share(experiment, USUAL, view)
        from mlflow.entities import Param

        info = client.create_run(self._experiments[experiment], began, tags, name).info
        self.open_run = info.run_id
        client.log_batch(info.run_id, params=[Param(*item) for item in params.items()])
        return {"run": info.run_id, "experiment": info.experiment_id}

    def log(self, metrics: list[Any]) -> None:
        client: Any = self._client
        if self.open_run is not None:
            client.log_batch(self.open_run, metrics=_points(metrics))

    def finish(self, status: str, metrics: list[Any], tags: dict[str, str], files: list[str]) -> None:
        from mlflow.entities import RunTag

        client: Any = self._client
        run, self.open_run = self.open_run, None
        try:
            client.log_batch(run, metrics=_points(metrics), tags=[RunTag(*item) for item in tags.items()])
            for file in files:
                client.log_artifact(run, file)
        except Exception:
            client.set_terminated(run, "FAILED")
            raise
        client.set_terminated(run, status)

    def finished_runs(self, experiment: str, wanted: str) -> list[str]:
        client, runs, page = self._connect(experiment), [], None
        wanted += " and attributes.status = 'FINISHED'"
        while page is None or page.token:
            page = client.search_runs([self._experiments[experiment]], wanted, page_token=page and page.token)
            runs += [run.info.run_id for run in page]
        return runs

    def tag(self, experiment: str, run: str, tags: dict[str, str]) -> bool:
        client = self._connect(experiment)
        from mlflow.entities import RunTag
        from mlflow.exceptions import MlflowException

        try:
            info = client.get_run(run).info
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return False
        if (info.experiment_id, info.status, info.lifecycle_stage) != (
            self._experiments[experiment],
            "FINISHED",
            "active",
        ):
            return False
        client.log_batch(run, tags=[RunTag(*item) for item in tags.items()])
        return True

    def share(self, experiment: str, name: str, view: str) -> str:
        self._connect(experiment).set_experiment_tag(self._experiments[experiment], VIEW + name, view)
        return self._experiments[experiment]


def _points(metrics: list[Any]) -> list[Any]:
    from mlflow.entities import Metric

    now = int(time.time() * 1000)
    return [Metric(key, value, now, step) for key, step, value in metrics]


def _check_readable(database: Path) -> None:
    import sqlite3

    connection = sqlite3.connect(database, timeout=20)
    try:
        connection.execute("select count(*) from sqlite_master")
    finally:
        connection.close()


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    recorder = Recorder(os.environ["MLFLOW_TRACKING_URI"])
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
    serve()
