"""A run as a report sees it, wherever it is stored, and scoring the runs that lack an indicator."""

import functools
import itertools
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swarmkit.analysis import indicators
from swarmkit.analysis.indicators import BEST, OF_ONE_OBJECTIVE, REFERENCE_POINTS, Curve, Yardstick
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import feasible_front, numbers_in, true_front
from swarmkit.app.run.identity import CODE_PARAMS
from swarmkit.core.errors import InputError
from swarmkit.kernels import Array

Params = dict[str, str]
LOGGED = "logged/"
"""Starts the names of the curves that components have logged."""
LARGER_IS_BETTER = indicators.LARGER_IS_BETTER | OF_ONE_OBJECTIVE | {"feasible_rate": True, "seconds": False}
LABELS = indicators.LABELS | {"feasible_rate": "feasible rate", "seconds": "run time in seconds"}
_POOLED = (
    "Problems with no known front are scored against the front pooled from all their runs here, "
    "with each objective scaled to that front's range."
)


@dataclass(eq=False)
class Run:
    id: str
    """Its id in MLflow; empty if it is not logged."""
    seed: int
    instance: Params
    """The params that say what was solved, and with which budget."""
    configuration: Params
    """All the others but the seed."""
    values: dict[str, float]
    feasible: bool = True
    cut: bool = False
    """Whether its time limit ended it."""
    population: int | None = None
    folder: Callable[[], RunFolder | None] = lambda: None
    curve: Callable[[str], Curve] = lambda indicator: []
    F: Array | None = None
    reference: Array | None = None
    """The pooled front, if it was scored against one."""
    changed: list[str] = field(default_factory=list)
    """The code that has changed since it ran."""
    vouched: bool = False
    swept: dict[str, Any] = field(default_factory=dict)
    """The swept keys, with their values as they were typed."""
    user_indicators: dict[str, dict[str, Any]] = field(default_factory=dict)
    """As result.json describes them."""
    logged: dict[str, float] = field(default_factory=dict)
    """The last value under each name that a component has logged."""

    @classmethod
    def of(cls, id: str, params: Params, metrics: dict[str, float], facts: dict[str, Any]) -> "Run":
        params = dict(sorted(params.items()))
        seed = int(params.pop("seed"))
        instance = {key: params.pop(key) for key in list(params) if key.partition(".")[0] in ("problem", "evaluations")}
        defined = dict(facts.get("user_indicators", {}))
        values = {name: value for name, value in metrics.items() if name in LARGER_IS_BETTER or name in defined}
        ending = facts.get("status") != "infeasible", facts.get("stopped_by") == "time"
        population = int(facts.get("population", 0)) or None
        return cls(id, seed, instance, params, values, *ending, population, user_indicators=defined)

    def value(self, indicator: str) -> float:
        """A run that found nothing feasible has a hypervolume of 0, and else the worst infinity. NaN if unknown."""
        if indicator == "feasible_rate":
            return float(self.feasible)
        if self.feasible or indicator == "seconds":
            return self.values.get(indicator, np.nan)
        return 0.0 if indicator == "hv" else -np.inf if self.larger_is_better(indicator) else np.inf

    def larger_is_better(self, indicator: str) -> bool:
        defined = self.user_indicators.get(indicator)
        return bool(defined["larger_is_better"]) if defined else LARGER_IS_BETTER[indicator]

    def folder_or_error(self) -> RunFolder:
        if (folder := self.folder()) is None:
            raise InputError(f"Cannot fetch the files of run {self.id}; was the store moved?")
        return folder

    def front(self) -> Array | None:
        """The feasible points, minimized; None if its files are gone."""
        if self.F is None and (folder := self.folder()) is not None:
            self.F = feasible_front(folder)
        return self.F


def swept_in(tag: str) -> Params:
    """From the tag swarmkit.swept, such as "fitness=sde search=[sbx, els]"."""
    return dict(re.findall(r"([\w./@-]+)=(.*?)(?= [+~]*[\w./@-]+=|$)", tag))


def prepared(runs: Iterable[Run], keep_stale: bool = False) -> tuple[list[Run], list[str]]:
    """The first run of each config and seed, and remarks that a reader needs about them."""
    runs, remarks = list(runs), []
    if not runs:
        raise InputError("None of these runs has finished.")
    if not any(run.cut or "max_time" in run.swept for run in runs):
        # A time limit that ended no run sets none apart.
        _drop(runs, ["max_time"])
    if changed := [run for run in runs if run.changed]:
        names = ", ".join(dict.fromkeys(name for run in changed for name in run.changed))
        remarks.append(f"{len(changed):,} of these runs were made by other code than today's ({names}).")
    if keep_stale or any(run.vouched for run in runs):
        _drop(runs, CODE_PARAMS)
        remarks.append("As --stale keep asks, runs are not told apart by the code that made them.")
    elif 0 < len(changed) < len(runs):
        remarks.append("Only runs by the same code share a cell, unless a report is given --stale keep.")
    distinct: dict[Any, Run] = {}
    for run in runs:
        distinct.setdefault((run.seed, *run.instance.items(), *run.configuration.items()), run)
    if cut := sum(run.cut for run in distinct.values()):
        remarks.append(f"max_time cut {cut:,} of these runs short of their budgets.")
    if infeasible := sum(not run.feasible for run in distinct.values()):
        remarks.append(f"{infeasible:,} of these runs found nothing feasible. They count as the worst.")
    return list(distinct.values()), remarks


def _drop(runs: list[Run], keys: Collection[str]) -> None:
    for run in runs:
        for params, key in itertools.product((run.instance, run.configuration), keys):
            params.pop(key, None)


def score(runs: list[Run], names: Collection[str]) -> list[str]:
    """Measure what is lacking, against the true front or else the pooled one. Returns remarks."""
    wanted = ({"hv", *names} & indicators.LARGER_IS_BETTER.keys()) - runs[0].user_indicators.keys()
    for problem_runs in by_problem(runs):
        if has_one_objective(problem_runs):
            # Only another tool's fronts lack these indicators.
            for run in (run for run in problem_runs if run.feasible and BEST not in run.values):
                if (F := run.front()) is not None and (yardstick := Yardstick.for_run(known_front(problem_runs, 1), F)):
                    run.values = yardstick.measure(F) | run.values
        elif lacking := [run for run in problem_runs if run.feasible and wanted - run.values.keys()]:
            known = known_front(problem_runs, REFERENCE_POINTS)
            if known is not None or not any("hv" in run.values for run in problem_runs):
                _score_by(None if known is None else Yardstick.of_benchmark(known), problem_runs, lacking, wanted)
    return [_POOLED] * any(run.reference is not None for run in runs)


def has_one_objective(runs: list[Run]) -> bool:
    """The runs must be on one problem."""
    return any(BEST in run.values and BEST not in run.user_indicators for run in runs)


def applicable_indicators(names: Iterable[str], runs: list[Run]) -> list[str]:
    """Those of `names` that suit the runs' numbers of objectives, and for one objective, its own indicators."""
    kinds = set(map(has_one_objective, by_problem(runs)))
    of_one = [name for name in OF_ONE_OBJECTIVE if True in kinds and any(name in run.values for run in runs)]
    left_out = [*OF_ONE_OBJECTIVE, *(() if False in kinds else (*indicators.LARGER_IS_BETTER, "coverage"))]
    others = [name for name in names if name not in left_out]
    return others + of_one if False in kinds else of_one + others


def by_problem(runs: list[Run]) -> list[list[Run]]:
    """The runs on each problem, whatever their budgets."""
    problems: dict[Any, list[Run]] = {}
    for run in runs:
        problems.setdefault(tuple(item for item in run.instance.items() if item[0] != "evaluations"), []).append(run)
    return list(problems.values())


def known_front(runs: list[Run], points: int) -> Array | None:
    folder = next(filter(None, (run.folder() for run in runs)), None)
    return None if folder is None else true_front(folder, points)


def _score_by(known: Yardstick | None, runs: list[Run], lacking: list[Run], wanted: set[str]) -> None:
    fronts = [(run, feasible_front(run.folder_or_error()) if run.F is None else run.F) for run in lacking]
    yardstick = known or Yardstick.pooled([F for _, F in fronts])
    for run, F in fronts:
        run.values |= yardstick.measure(F, wanted - run.values.keys())
    for run in runs if known is None else ():
        run.reference, run.curve = yardstick.front, functools.partial(_pooled_curve, run, yardstick)


def _pooled_curve(run: Run, yardstick: Yardstick, indicator: str) -> Curve:
    folder = run.folder()
    if folder is None or not (folder.path / "history.csv").is_file():
        return []
    table, last = numbers_in(folder.path / "history.csv"), folder.record()["evaluations"]
    steps = sorted({*map(int, table[:, 0]), last})
    fronts = [(step, np.ascontiguousarray(table[table[:, 0] == step, 1:])) for step in steps]
    return yardstick.curves(fronts, {"hv": run.value("hv")}).get(indicator, [])
