"""The run's side of tracking. Whatever goes wrong with the store costs a warning, never the run."""

import functools
import os
import time
import uuid
from pathlib import Path
from typing import Any

from swarmkit.app.tracking import store
from swarmkit.app.tracking.connection import Connection
from swarmkit.app.tracking.names import metric_key
from swarmkit.app.tracking.settings import TrackingSettings
from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import digest
from swarmkit.core.parameters import configured

Point = tuple[str, int, float]
"""A metric's name, step and value."""

# There is one for each store and process, so that a sweep's worker starts MLflow once.
_connection_to = functools.cache(Connection)
if hasattr(os, "register_at_fork"):
    # A forked child lacks the threads that talk to the recorder.
    os.register_at_fork(after_in_child=_connection_to.cache_clear)


class Tracker:
    """Logs one run at a time, or does nothing if tracking is off."""

    def __init__(self, node: dict[str, Any] | None) -> None:
        settings = configured(TrackingSettings, node or {}, "tracking")
        self.enabled, self.experiment, self.named = settings.name == "mlflow", settings.experiment, settings.uri
        self._wanted, self._max_wait = settings.experiment_wanted(), settings.max_wait
        self._user_tags = settings.user_tags() if self.enabled else {}
        try:
            self.uri = store.store_uri(settings.uri)
        except InputError as error:
            if self.enabled:
                warn(f"{error} The run goes on, and is not logged.")
            self.enabled, self.uri = False, str(settings.uri)
        if self.enabled and os.environ.get("MLFLOW_RUN_ID"):
            warn("MLFLOW_RUN_ID names a run whose params cannot be replaced, so swarmkit logs child runs under it.")

    @property
    def _connection(self) -> Connection:
        return _connection_to(self.uri, self._max_wait)

    def prepare(self) -> None:
        """Open the store in the background."""
        if self.enabled:
            self._connection.send("prepare", experiment=self._wanted)

    def start(self, name: str, params: dict[str, str], tags: dict[str, str], log_id: str | None = None) -> str | None:
        """Returns an id. Given that id and the same params, a later call completes this run and adds no other."""
        if not self.enabled:
            return None
        again, log_id = log_id is not None, log_id or uuid.uuid4().hex
        usual = store.origin_tags() | {"mlflow.runName": name}
        tags = usual | tags | self._user_tags | {"swarmkit.format": str(store.FORMAT)}
        run = {"params": params, "tags": tags, "token": digest([log_id, params]), "again": again, "now": _now()}
        self._connection.send("start", experiment=self._wanted, view=store.USUAL_VIEW, **run)
        return log_id

    def log(self, metrics: list[Point]) -> None:
        """Add to the open run, without waiting for the store."""
        self._connection.send("log", metrics=metrics, now=_now())

    def finish(
        self, status: str, metrics: list[Point], tags: dict[str, str], files: list[Path]
    ) -> dict[str, str] | None:
        """Returns the run's id and link if it was logged."""
        if not self.enabled:
            return None
        paths = [str(file.resolve()) for file in files]
        ids = self._connection.ask("finish", status=status, metrics=metrics, tags=tags, files=paths, now=_now())
        return ids and ids | {"link": store.link(self.uri, ids["experiment"], ids["run"])}

    def finished_runs(self, sweep: str) -> set[str]:
        return set(self._ask("finished_runs", wanted=store.members_of(sweep)) or ())

    def tag(self, run: str, tags: dict[str, str]) -> bool:
        """Returns False if the store says that the experiment does not hold that run, finished."""
        return self._ask("tag", run=run, tags=tags) is not False

    def table_link(self, sweep: str, params: list[str], metrics: list[str]) -> str | None:
        """To a table of the sweep's runs with these columns."""
        view = store.view(params, list(map(metric_key, metrics)), store.members_of(sweep))
        experiment = self._ask("share", name=sweep, view=view)
        return experiment and store.link(self.uri, experiment, view=sweep)

    def _ask(self, call: str, **arguments: Any) -> Any:
        return self._connection.ask(call, experiment=self._wanted, **arguments)


def _now() -> int:
    return int(time.time() * 1000)
