"""Reading finished runs from MLflow."""

import functools
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swarmkit.analysis.indicators import Curve
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.study.report.runs import LOGGED, Run, swept_in
from swarmkit.app.tracking import store
from swarmkit.app.tracking.recorder import database_of, pages
from swarmkit.core.errors import InputError, unknown, warn
from swarmkit.core.user_indicator import RESERVED
from swarmkit.core.version import __version__

_FILES = ("front.csv", "result.json", "config.yaml", "history.csv", "true_front.csv")
_SWEEP, _ORIGIN, _USER = "swarmkit.sweep", "swarmkit.origin", "mlflow.user"


class LoggedRuns:
    """The runs in a store. Files that a report needs are fetched into `scratch`."""

    def __init__(self, uri: str | None, experiment: str | None, scratch: Path) -> None:
        self._uri, self._given, self._scratch = store.store_uri(uri), uri is not None, scratch
        self._client, self._mine = store.open_for_reading(self._uri), store.origin_tags()
        experiments = {found.name: found.experiment_id for found in pages(self._client.search_experiments)}
        if (name := experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME")) and name not in experiments:
            raise unknown("experiment", name, experiments)
        if (id := None if name else os.environ.get("MLFLOW_EXPERIMENT_ID")) and id not in experiments.values():
            raise unknown("experiment in MLFLOW_EXPERIMENT_ID:", id, experiments.values())
        self._ids = [experiments[name]] if name else [id] if id else list(experiments.values())

    def everything(self) -> list[Run]:
        return self._usable(list(self._search()))

    def latest(self) -> tuple[str, list[Run]]:
        """A title, and the user's own latest sweep, or else all their own runs."""
        for is_ours in (self._is_from_here, self._may_be_own):
            if last := next(filter(is_ours, self._search(f"tags.`{_SWEEP}` != ''")), None):
                return f"sweep {last.data.tags[_SWEEP]}", self.sweep(last.data.tags[_SWEEP])
            if ours := list(filter(is_ours, self._search())):
                return "all runs", self._usable(ours)
        if next(self._search(), None) is None:
            raise InputError("The store holds no swarmkit runs.")
        raise InputError(f"No run in this store was started by you from this folder. Pass --sweep: {self._sweeps()}")

    def sweep(self, name: str) -> list[Run]:
        """Colleagues who run the same command get the same name. Then it means the user's own, else the latest."""
        tag, filters = store.place_tag(name), (store.members_of(name), f"tags.`{_SWEEP}` = '{name}'")
        searches = map(self._search, filters if re.fullmatch(r"[\w-]+", name) else ())
        found = {run.info.run_id: run for run in itertools.chain(*searches) if run.data.tags.get(tag) != store.REPLACED}
        if not found:
            raise unknown("sweep", name, self._sweeps().split(", "))
        runs = sorted(found.values(), key=lambda run: -run.info.start_time)
        origin = runs[0].data.tags.get(_ORIGIN)
        ours = list(filter(self._is_from_here, runs)) or [
            run for run in runs if run.data.tags.get(_ORIGIN) in (origin, None)
        ]
        if len(ours) < len(runs):
            warn(f"{len(runs) - len(ours)} runs of a sweep of this name were started elsewhere, and are left out.")
        return self._usable(ours, tag)

    def _search(self, wanted: str = "") -> Iterator[Any]:
        """Newest first."""
        found = pages(self._client.search_runs, self._ids, wanted, order_by=["start_time DESC"])
        return (run for run in found if "swarmkit.key" in run.data.tags)

    def _sweeps(self) -> str:
        recent = itertools.islice(self._search(f"tags.`{_SWEEP}` != ''"), 5000)
        return ", ".join(dict.fromkeys(run.data.tags[_SWEEP] for run in recent))

    def _is_from_here(self, run: Any) -> bool:
        tags = run.data.tags
        if _ORIGIN in tags:
            return bool(tags[_ORIGIN] == self._mine[_ORIGIN])
        folder = Path(tags.get("swarmkit.folder", ""))
        return folder.is_relative_to(Path.cwd()) and folder.is_dir()

    def _may_be_own(self, run: Any) -> bool:
        """Any run in this folder's store counts, and in a store that --uri names, any under the user's name."""
        database = database_of(self._uri)
        user = run.data.tags.get(_USER, database and self._mine[_USER])
        return bool(database and database.parent == Path.cwd()) or (self._given and user == self._mine[_USER])

    def _usable(self, logged: list[Any], place: str = "") -> list[Run]:
        """The newest finished run of each config and seed, in the order in which they were asked for."""
        if any(int(run.data.tags["swarmkit.format"]) > store.FORMAT for run in logged):
            raise InputError("These runs were logged in a newer format than this swarmkit reads. Upgrade swarmkit.")
        newest: dict[Any, Any] = {}
        for run in logged:
            if run.info.status == "FINISHED":
                newest.setdefault(frozenset(run.data.params.items()), run)
        if left_out := {frozenset(run.data.params.items()) for run in logged} - newest.keys():
            warn(f"{len(left_out)} failed, killed or unfinished runs are left out.")
        if not newest:
            raise InputError("None of these runs has finished.")

        def order(run: Any) -> tuple[int, int]:
            return int(run.data.tags.get(place, run.data.tags.get("swarmkit.place", 0))), run.info.start_time

        return list(map(self._run, sorted(newest.values(), key=order)))

    def _run(self, logged: Any) -> Run:
        params, metrics, id = logged.data.params, logged.data.metrics, logged.info.run_id
        facts = {key.removeprefix("swarmkit."): value for key, value in logged.data.tags.items()}
        if params.get("max_time", "null") != "null" and metrics.get("evaluations", 0) < int(params["evaluations"]):
            facts.setdefault("stopped_by", "time")
        if any("/" not in name and name not in RESERVED for name in metrics):
            facts["user_indicators"] = self._user_indicators(id)
        run = Run.of(id, params, metrics, facts)
        run.folder = functools.cache(functools.partial(self._fetched, id))
        run.curve = functools.partial(self._curve, id)
        run.changed = [f"swarmkit {params['swarmkit']}"] * (params["swarmkit"] != __version__)
        run.swept = swept_in(facts.get("swept", ""))
        run.logged = {name.removeprefix(LOGGED): value for name, value in metrics.items() if name.startswith(LOGGED)}
        return run

    def _user_indicators(self, id: str) -> Any:
        """Only the run's result.json says which metrics they are, and whether larger is better."""
        folder = self._fetched(id, ("result.json",))
        if folder is None:
            warn("Cannot fetch result.json of some runs, so their users' indicators are left out. Was the store moved?")
        return folder.record().get("user_indicators", {}) if folder else {}

    def _curve(self, id: str, indicator: str) -> Curve:
        return sorted((point.step, point.value) for point in self._client.get_metric_history(id, indicator))

    def _fetched(self, id: str, files: tuple[str, ...] = _FILES) -> RunFolder | None:
        (folder := self._scratch / id).mkdir(exist_ok=True)
        try:
            for name in {file.path for file in self._client.list_artifacts(id)} & set(files):
                self._client.download_artifacts(id, name, str(folder))
        except Exception:
            return None
        return RunFolder(folder) if (folder / files[0]).is_file() else None
