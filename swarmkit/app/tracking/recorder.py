"""The process that talks to MLflow. It reads one JSON request per line, and replies to each.

It runs as a script and imports nothing of swarmkit. Being a process of its own, it starts while the run
computes, cannot hang or crash the run, and outlives a killed run just long enough to mark it killed.
During an outage it repeats the oldest request and keeps the others, so every request must be safe to repeat.
"""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

ALL_RUNS = "runs"
"""The name of the view of all runs."""
VIEW = "mlflow.sharedViewState."
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
}
IMPATIENT_MLFLOW = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "10"}
_TOKEN = "swarmkit.token"
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0


def mlflow_environment() -> dict[str, str]:
    return IMPATIENT_MLFLOW | dict(os.environ) | QUIET_MLFLOW


def spawn(uri: str, max_wait: float) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", __file__, str(max_wait)],
        env=mlflow_environment() | {"MLFLOW_TRACKING_URI": uri},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def database_of(uri: str) -> Path | None:
    """The file that SQLAlchemy opens for a local store."""
    return Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0])) if uri.startswith("sqlite:///") else None


def pages(search: Any, *arguments: Any, **options: Any) -> Iterator[Any]:
    """All that one of MLflow's searches finds, fetched as it is needed."""
    page = None
    while page is None or page.token:
        yield from (page := search(*arguments, page_token=None if page is None else page.token, **options))


class Recorder:
    """Its public methods are the requests. An `experiment` is what `TrackingSettings.experiment_wanted` returns."""

    def __init__(self, uri: str) -> None:
        self._uri = uri
        self._client: Any = None
        self._experiments: dict[str, str] = {}
        self._without_view: set[str] = set()
        self._run: Any = None
        self._token, self._repeated = "", False
        self._stored: set[tuple[str, int, float]] = set()

    def _connect(self, experiment: dict[str, str]) -> str:
        """Returns the experiment's id."""
        if (key := str(experiment)) in self._experiments:
            return self._experiments[key]
        from filelock import FileLock
        from mlflow.tracking import MlflowClient

        if (database := database_of(self._uri)) and database.is_file():
            # MLflow would retry an unreadable database for minutes.
            _check_readable(database)
        elif database and database.exists():
            raise OSError(f"{database} is not a file")
        # Creating the tables or an experiment is not safe from several processes at once.
        with FileLock(f"{database}.lock") if database else contextlib.nullcontext():
            self._client = MlflowClient(self._uri)
            found = self._find(experiment, (database.parent / "mlruns").resolve().as_uri() if database else None)
        if found.name != experiment.get("name", found.name):
            raise ValueError(f"MLFLOW_EXPERIMENT_ID names '{found.name}', but MLFLOW_EXPERIMENT_NAME names another")
        if found.lifecycle_stage != "active":
            raise ValueError(f"the experiment '{found.name}' is deleted; restore it, or set tracking.experiment")
        if VIEW + ALL_RUNS not in found.tags:
            self._without_view.add(found.experiment_id)
        self._experiments[key] = found.experiment_id
        return self._experiments[key]

    def _find(self, experiment: dict[str, str], artifacts: str | None) -> Any:
        from mlflow.exceptions import MlflowException

        client = self._client
        if "id" in experiment:
            return client.get_experiment(experiment["id"])
        if "run" in experiment:
            return client.get_experiment(client.get_run(experiment["run"]).info.experiment_id)
        if client.get_experiment_by_name(name := experiment["name"]) is None:
            try:
                client.create_experiment(name, artifacts)
            except MlflowException:
                if client.get_experiment_by_name(name) is None:
                    raise
        return client.get_experiment_by_name(name)

    def prepare(self, experiment: dict[str, str]) -> None:
        """Creating a local store takes seconds. What is wrong with it is reported when it is used."""
        if database_of(self._uri) is not None:
            with contextlib.suppress(Exception):
                self._connect(experiment)

    def start(
        self,
        experiment: dict[str, str],
        params: dict[str, str],
        tags: dict[str, str],
        token: str,
        again: bool,
        now: int,
        view: str,
    ) -> None:
        """A store may have created the run and lost its reply, so a second attempt looks for the token first."""
        self._run, self._stored, id = None, set(), self._connect(experiment)
        from mlflow.entities import Param

        self._repeated, self._token, client = again or token == self._token, token, self._client
        if self._repeated and (earlier := self._runs_with_token(id)):
            run = max(earlier, key=lambda run: len(run.data.params))
            self._run = run.info
            client.log_batch(run.info.run_id, tags=_tags(tags))
            curves = (client.get_metric_history(run.info.run_id, key) for key in run.data.metrics)
            self._stored = {(point.key, point.step, point.value) for curve in curves for point in curve}
        else:
            self._run = client.create_run(id, now, tags | {_TOKEN: token}).info
        client.log_batch(self._run.run_id, params=[Param(*item) for item in params.items()])
        if id in self._without_view:
            # Another process may be setting it too.
            with contextlib.suppress(Exception):
                self.share(experiment, ALL_RUNS, view)
                self._without_view.remove(id)

    def _runs_with_token(self, experiment: str) -> Any:
        return self._client.search_runs([experiment], f"tags.`{_TOKEN}` = '{self._token}'")

    def log(self, metrics: list[Any], now: int) -> None:
        """The time comes with the request, since MLflow ignores a repeated point only if its time is the same."""
        if self._run is not None:
            from mlflow.entities import Metric

            new = (point for point in metrics if tuple(point) not in self._stored)
            self._client.log_batch(self._run.run_id, [Metric(key, value, now, step) for key, step, value in new])

    def finish(
        self, status: str, metrics: list[Any], tags: dict[str, str], files: list[str], now: int
    ) -> dict[str, str] | None:
        if (run := self._run) is None:
            return None
        self.log(metrics, now)
        self._client.log_batch(run.run_id, tags=_tags(tags))
        for file in files:
            self._client.log_artifact(run.run_id, file)
        # A server that hung may have carried out a request to create the run after it was repeated.
        for other in self._runs_with_token(run.experiment_id) if self._repeated else ():
            if other.info.run_id != run.run_id and not other.data.params:
                self._client.delete_run(other.info.run_id)
        self.close(status, now)
        return {"run": run.run_id, "experiment": run.experiment_id}

    def close(self, status: str, now: int | None = None) -> None:
        if self._run is not None:
            self._client.set_terminated(self._run.run_id, status, now)
            self._run = None

    def is_reachable(self) -> bool:
        with contextlib.suppress(Exception):
            self._client.search_experiments(max_results=1)
            return True
        return False

    def finished_runs(self, experiment: dict[str, str], wanted: str) -> list[str]:
        id, wanted = self._connect(experiment), f"{wanted} and attributes.status = 'FINISHED'"
        return [run.info.run_id for run in pages(self._client.search_runs, [id], wanted)]

    def tag(self, experiment: dict[str, str], run: str, tags: dict[str, str]) -> bool:
        id = self._connect(experiment)
        from mlflow.exceptions import MlflowException

        try:
            info = self._client.get_run(run).info
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return False
        if (info.experiment_id, info.status, info.lifecycle_stage) != (id, "FINISHED", "active"):
            return False
        self._client.log_batch(run, tags=_tags(tags))
        return True

    def share(self, experiment: dict[str, str], name: str, view: str) -> str:
        id = self._connect(experiment)
        self._client.set_experiment_tag(id, VIEW + name, view)
        return id


def _tags(tags: dict[str, str]) -> list[Any]:
    from mlflow.entities import RunTag

    return [RunTag(*item) for item in tags.items()]


def _check_readable(database: Path) -> None:
    import sqlite3

    connection = sqlite3.connect(database, timeout=20)
    try:
        connection.execute("select count(*) from sqlite_master")
    finally:
        connection.close()


def _is_outage(error: Exception, uri: str) -> bool:
    """Whether the store seems to be out of reach, as opposed to refusing the request."""
    from mlflow.exceptions import MlflowException
    from requests import RequestException

    if isinstance(error, RequestException):
        status = 503 if error.response is None else error.response.status_code
    elif isinstance(error, MlflowException) and uri.startswith(("http", "databricks")):
        # A refused connection and a timeout have the status 500 too.
        status = error.get_http_status_code()
    else:
        return "OperationalError" in (type(error).__name__, type(error.__cause__).__name__)
    return status >= 500 or status in (408, 429)


class Retrying:
    """Repeats a request while the store is out of reach, or for `max_wait` seconds if only that request fails."""

    def __init__(self, uri: str, max_wait: float) -> None:
        self._uri, self._max_wait, self._recorder = uri, max_wait, Recorder(uri)
        self._failing_since: dict[str, float] = {}
        self.orphaned = False

    def replies(self, call: str, **arguments: Any) -> Iterator[dict[str, Any]]:
        """Yields an "outage" for each attempt that will be repeated, and then a "value" or an "error"."""
        pause = _FIRST_PAUSE
        while True:
            overdue = call in self._failing_since and time.monotonic() - self._failing_since[call] >= self._max_wait
            is_last = overdue and self._recorder.is_reachable()
            try:
                value = getattr(self._recorder, call)(**arguments)
            except Exception as error:
                cause = str(error).strip().partition("\n")[0][:300] or type(error).__name__
                if is_last or not _is_outage(error, self._uri):
                    break
            else:
                self._failing_since.pop(call, None)
                yield {"value": value}
                return
            if overdue and self.orphaned:
                raise TimeoutError
            self._failing_since.setdefault(call, time.monotonic())
            yield {"outage": cause}
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
        if call in ("start", "finish"):
            with contextlib.suppress(Exception):
                self._recorder.close("FAILED")
        yield {"error": cause}


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    retrying = Retrying(os.environ["MLFLOW_TRACKING_URI"], float(sys.argv[1]))
    requests: queue.Queue[dict[str, Any] | None] = queue.Queue()

    def read() -> None:
        # A killed run may leave half a line.
        with contextlib.suppress(ValueError):
            for line in sys.stdin:
                requests.put(json.loads(line))
        retrying.orphaned = True
        requests.put({"call": "close", "status": "KILLED"})
        requests.put(None)

    threading.Thread(target=read, daemon=True).start()
    while request := requests.get():
        for reply in retrying.replies(**request):
            with contextlib.suppress(OSError):
                print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(0)
