"""Sorting runs into a grid of instances and configurations, and naming each by what sets it apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from swarmkit.app.study.report.runs import Run
from swarmkit.core.contracts import SLOTS

Params = dict[str, str]
_FIRST = ("problem", "problem.m", "evaluations", "algorithm", *SLOTS, "population")


@dataclass
class Grid:
    instances: list[str]
    configurations: list[str]
    factors: dict[str, list[str]]
    """For each param that tells configurations apart, its value in each configuration."""
    cells: dict[tuple[int, int], list[Run]]

    def runs(self, row: int, column: int) -> list[Run]:
        return self.cells.get((row, column), [])


def group(runs: Sequence[Run]) -> Grid:
    """Runs share a cell only if all their params but the seed are equal."""
    instances, configurations = (_distinct(run.instance for run in runs), _distinct(run.configuration for run in runs))
    cells: dict[tuple[int, int], list[Run]] = {}
    for run in runs:
        cells.setdefault((instances.index(run.instance), configurations.index(run.configuration)), []).append(run)
    row_keys, column_keys = (_telling_keys(instances, ["problem", "problem.m"]), _telling_keys(configurations, []))
    return Grid(
        [_label(params, row_keys) for params in instances],
        [_label(params, column_keys or ["algorithm"]) for params in configurations],
        {key: [params.get(key, "(none)") for params in configurations] for key in column_keys},
        cells,
    )


def _distinct(all_params: Iterable[Params]) -> list[Params]:
    return [dict(items) for items in dict.fromkeys(tuple(params.items()) for params in all_params)]


def _telling_keys(all_params: list[Params], always: list[str]) -> list[str]:
    """Keys that tell all apart. One that follows from the others, as a slot does from its preset, is dropped."""

    def kinds(keys: list[str]) -> int:
        return len({tuple(params.get(key) for key in keys) for params in all_params})

    keys = list(always)
    for key in (*_FIRST, *sorted({key for params in all_params for key in params})):
        if kinds([*keys, key]) > kinds(keys):
            keys.append(key)
    return keys


def _label(params: Params, keys: list[str]) -> str:
    bare = ("problem", "algorithm")
    shown = {key.removeprefix("problem."): params[key].replace('"', "") for key in keys if key in params}
    return " ".join(value if key in bare else f"{key}={value}" for key, value in shown.items()) or "(default)"
