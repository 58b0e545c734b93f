"""Sorting runs into a grid of instances and configurations, and naming each by what sets it apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from swarmkit.app.run.front_file import read_front
from swarmkit.app.run.identity import CODE_PARAMS
from swarmkit.app.study.report.runs import Params, Run
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import unknown

ABSENT = "(none)"
_SIZES = ("problem.m", "problem.n", "evaluations")
_FIRST = ("problem", "problem.m", "evaluations", "algorithm", *SLOTS, "population")


@dataclass
class Grid:
    instances: list[str]
    configurations: list[str]
    factors: dict[str, list[str]]
    """For each param that tells configurations apart, its value in each configuration."""
    cells: dict[tuple[int, int], list[Run]]
    problems: list[str]
    """The instances' names without their sizes."""
    row_keys: list[str]
    """The params that tell instances apart."""

    def runs(self, row: int, column: int) -> list[Run]:
        return self.cells.get((row, column), [])

    def row(self, row: int) -> list[Run]:
        return [run for column in range(len(self.configurations)) for run in self.runs(row, column)]

    def sizes(self, row: int) -> list[str]:
        """The objectives, variables, populations and evaluations."""
        runs = self.row(row)
        m, n = (runs[0].instance.get(f"problem.{key}", "") for key in "mn")
        if not (m and n) and (folder := runs[0].folder()) is not None:
            roles = read_front(folder)[1]
            m, n = str(len(roles.senses)), str(roles.variables or "")
        populations = sorted({run.population for run in runs if run.population})
        budget = runs[0].instance.get("evaluations")
        return [
            m,
            n,
            "–".join(map(str, dict.fromkeys(populations[:1] + populations[-1:]))),
            f"{int(budget):,}" if budget else "",
        ]

    def families(self, key: str) -> list[dict[str, int]]:
        """Sets of columns that differ in this key alone, each column under its value."""
        groups: dict[tuple[str, ...], dict[str, int]] = {}
        for column, value in enumerate(self.factors[key]):
            others = tuple(values[column] for other, values in self.factors.items() if other != key)
            groups.setdefault(others, {})[value] = column
        return [group for group in groups.values() if len(group) > 1]

    def rename(self, request: str) -> None:
        """For OLD:NEW, of a column or a problem. Either may hold colons."""
        for names in (self.configurations, self.problems):
            if old := max((name for name in names if request.startswith(f"{name}:")), key=len, default=None):
                names[:] = [request[len(old) + 1 :] if name == old else name for name in names]
                return
        raise unknown(
            "column or problem in --label OLD:NEW:", request.rpartition(":")[0] or request, self.configurations
        )


def group(runs: Sequence[Run]) -> Grid:
    """Runs share a cell only if all their params but the seed are equal."""
    instances, configurations = (_distinct(run.instance for run in runs), _distinct(run.configuration for run in runs))
    cells: dict[tuple[int, int], list[Run]] = {}
    for run in runs:
        cells.setdefault((instances.index(run.instance), configurations.index(run.configuration)), []).append(run)
    swept = list(dict.fromkeys(key for run in runs for key in run.swept))
    row_keys, column_keys = (
        _telling_keys(instances, ["problem", "problem.m"], swept),
        _telling_keys(configurations, [], swept),
    )
    return Grid(
        [_label(params, row_keys) for params in instances],
        [_label(params, column_keys or ["algorithm"]) for params in configurations],
        {key: [params.get(key, ABSENT) for params in configurations] for key in column_keys},
        cells,
        [_label(params, [key for key in row_keys if key not in _SIZES]) for params in instances],
        [key for key in row_keys if len({params.get(key) for params in instances}) > 1],
    )


def _distinct(all_params: Iterable[Params]) -> list[Params]:
    return [dict(items) for items in dict.fromkeys(tuple(params.items()) for params in all_params)]


def _telling_keys(all_params: list[Params], always: list[str], swept: list[str]) -> list[str]:
    """Keys that tell all apart. One that follows from the others, as a slot does from its preset, is dropped."""

    def kinds(keys: list[str]) -> int:
        return len({tuple(params.get(key) for key in keys) for params in all_params})

    keys = list(always)
    others = sorted(
        {key for params in all_params for key in params}, key=lambda key: (key in CODE_PARAMS, key != "swarmkit", key)
    )
    for key in (*_FIRST, *swept, *others):
        if kinds([*keys, key]) > kinds(keys):
            keys.append(key)
    return keys


def _label(params: Params, keys: list[str]) -> str:
    bare = ("problem", "algorithm")
    shown = {key.removeprefix("problem."): params[key].replace('"', "") for key in keys if key in params}
    return " ".join(value if key in bare else f"{key}={value}" for key, value in shown.items()) or "(default)"
