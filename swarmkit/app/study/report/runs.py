"""Reading finished runs from MLflow."""

import csv
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.analysis.indicators import LARGER_IS_BETTER, Yardstick, hypervolume
from swarmkit.app.tracking.store import FORMAT
from swarmkit.core.errors import InputError, unknown, warn
from swarmkit.kernels import Array

Curve = list[tuple[int, float]]


@dataclass
class Run:
    id: str
    seed: int
    instance: dict[str, str]
    """The params that say what was solved, and with which budget."""
    configuration: dict[str, str]
    """All the others but the seed."""
    values: dict[str, float]
    curve: Curve = field(default_factory=list)
    """The hypervolume over evaluations."""

    def value(self, indicator: str) -> float:
        """A run that found nothing feasible has no hypervolume and an infinite distance."""
        return self.values.get(indicator, 0.0 if LARGER_IS_BETTER[indicator] else np.inf)


def load_runs(client: Any, experiment: str | None, sweep: str | None) -> tuple[str, list[Run]]:
    """A title and the runs: of the named sweep, else the named experiment, else the latest sweep."""
    experiments = {entry.name: entry.experiment_id for entry in client.search_experiments()}
    if experiment is not None and experiment not in experiments:
        raise unknown("experiment", experiment, experiments)
    ids = [experiments[experiment]] if experiment else list(experiments.values())
    logged = [run for run in _search(client, ids) if "swarmkit.key" in run.data.tags]
    if not logged:
        raise InputError("The store holds no swarmkit runs.")
    sweeps = list(dict.fromkeys(filter(None, (run.data.tags.get("swarmkit.sweep") for run in logged))))
    if sweep is not None and sweep not in sweeps:
        raise unknown("sweep", sweep, sweeps)
    if sweep is None and experiment is None and sweeps:
        sweep = sweeps[0]
    logged = [run for run in logged if sweep in (None, run.data.tags.get("swarmkit.sweep"))]
    title = f"sweep {sweep}" if sweep else f"experiment {experiment}" if experiment else "all runs"
    return title, [_run(client, run) for run in _usable(logged)]


def _search(client: Any, experiments: list[str]) -> Iterator[Any]:
    page = None
    while page is None or page.token:
        page = client.search_runs(experiments, order_by=["start_time DESC"], page_token=page and page.token)
        yield from page


def _usable(logged: list[Any]) -> list[Any]:
    """The newest finished run of each config and seed, in the order in which they were asked for."""
    if any(int(run.data.tags["swarmkit.format"]) > FORMAT for run in logged):
        raise InputError("These runs were logged in a newer format than this swarmkit reads. Upgrade swarmkit.")
    newest: dict[Any, Any] = {}
    for run in logged:
        if run.info.status == "FINISHED":
            newest.setdefault(frozenset(run.data.params.items()), run)
    if left_out := {frozenset(run.data.params.items()) for run in logged} - newest.keys():
        warn(f"{len(left_out)} failed, killed or unfinished runs are left out.")
    if not newest:
        raise InputError("None of these runs has finished.")
    return sorted(newest.values(), key=lambda run: (int(run.data.tags.get("swarmkit.place", 0)), run.info.start_time))


def _run(client: Any, logged: Any) -> Run:
    params = dict(sorted(logged.data.params.items()))
    seed = int(params.pop("seed"))
    instance = {key: params.pop(key) for key in list(params) if key.partition(".")[0] in ("problem", "evaluations")}
    values = {name: value for name, value in logged.data.metrics.items() if name in LARGER_IS_BETTER}
    history = client.get_metric_history(logged.info.run_id, "hv") if values else []
    return Run(logged.info.run_id, seed, instance, params, values, sorted((p.step, p.value) for p in history))


def score_against_pooled_fronts(client: Any, runs: list[Run]) -> bool:
    """Score the runs on problems with no known front. Returns whether there were any."""
    problems: dict[Any, list[Run]] = {}
    for run in runs:
        if not run.values:
            problems.setdefault(tuple(item for item in run.instance.items() if item[0] != "evaluations"), []).append(
                run
            )
    for own in problems.values():
        histories = [_history(client, run) for run in own]
        finals = [history[max(history)] for history in histories if history]
        if finals:
            yardstick = Yardstick.pooled(finals)
            for run, fronts in zip(own, histories, strict=True):
                run.values = yardstick.measure(fronts[max(fronts)]) if fronts else {}
                run.curve = [(step, hypervolume(yardstick.frame.scaled(F), quick=True)) for step, F in fronts.items()]
    return bool(problems)


def _history(client: Any, run: Run) -> dict[int, Array]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            file = Path(client.download_artifacts(run.id, "history.csv", folder))
        except Exception as error:
            raise InputError(f"Cannot fetch history.csv of run {run.id}; was the store moved? {error}") from None
        table = np.array(list(csv.reader(file.read_text().splitlines()))[1:], float)
    steps = sorted({row[0] for row in table})
    return {int(step): np.ascontiguousarray(table[table[:, 0] == step, 1:]) for step in steps}
