"""Sorting runs into a grid of instances and configurations, and naming each by what sets it apart."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from swarmkit.app.run.front_file import read_front
from swarmkit.app.run.identity import CODE_PARAMS
from swarmkit.app.study.report.labels import full_name, joined, label_parts
from swarmkit.app.study.report.runs import Params, Run
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import unknown
from swarmkit.engine.config.schema import PRACTICAL_KEYS

ABSENT = "(none)"
_SIZES = ("problem.m", "problem.n", "evaluations")
_FIRST = ("problem", "problem.m", "evaluations", "algorithm", *SLOTS, "population")


@dataclass
class Grid:
    instances: list[str]
    configurations: list[str]
    """The columns' full names, which the CSV files have."""
    factors: dict[str, list[str]]
    """For each param that tells configurations apart, its value in each configuration."""
    cells: dict[tuple[int, int], list[Run]]
    problems: list[str]
    """The instances' names without their sizes."""
    row_keys: list[str]
    """The params that tell instances apart."""
    labels: list[str]
    """The columns' short names, which tables and figures show."""
    parts: list[Params]
    """What each label is made of, by key."""
    aliases: dict[str, int]
    """The column for each name that --baseline and --label take."""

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
        span = "–".join(map(str, dict.fromkeys(populations[:1] + populations[-1:])))
        budget = runs[0].instance.get("evaluations")
        return [m, n, span, f"{int(budget):,}" if budget else ""]

    def logged_names(self) -> list[str]:
        return sorted({name for runs in self.cells.values() for run in runs for name in run.logged})

    def families(self, key: str) -> list[dict[str, int]]:
        """Sets of columns that differ in this key alone, each column under its value."""
        groups: dict[tuple[str, ...], dict[str, int]] = {}
        for column, value in enumerate(self.factors[key]):
            others = tuple(values[column] for other, values in self.factors.items() if other != key)
            groups.setdefault(others, {})[value] = column
        return [group for group in groups.values() if len(group) > 1]

    def rename(self, request: str) -> None:
        """Rename a column or a problem, given OLD:NEW. Either name may hold colons."""
        olds = [name for name in (*self.aliases, *self.problems) if request.startswith(f"{name}:")]
        if not olds:
            raise unknown("column or problem in --label OLD:NEW:", request.rpartition(":")[0] or request, self.labels)
        old = max(olds, key=len)
        new = request[len(old) + 1 :]
        if (column := self.aliases.get(old)) is None:
            self.problems = [new if name == old else name for name in self.problems]
        else:
            self.configurations[column] = self.labels[column] = new
            self.aliases.setdefault(new, column)


def group(runs: Sequence[Run]) -> Grid:
    """Runs share a cell only if all their params but the seed are equal."""
    instances, stored = _distinct(run.instance for run in runs), _distinct(run.configuration for run in runs)
    cells: dict[tuple[int, int], list[Run]] = {}
    for run in runs:
        cells.setdefault((instances.index(run.instance), stored.index(run.configuration)), []).append(run)
    swept = list(dict.fromkeys(key for run in runs for key in run.swept))
    instances, configurations = _with_problem_names(instances, runs), _with_variant_names(stored, runs)
    groups = [key for key in swept if not any(key in params for params in stored)]
    row_keys = _distinguishing_keys(instances, ["problem", "problem.m"], [*_FIRST, *swept])
    column_keys = _distinguishing_keys(configurations, [], [*groups, *_FIRST, *swept])
    names = [full_name(params, column_keys or ["algorithm"]) for params in configurations]
    parts = label_parts(configurations, column_keys or ["algorithm"])
    labels = list(map(joined, parts))
    stored_keys = _distinguishing_keys(stored, [], [*_FIRST, *swept])
    by_settings = [full_name(params, stored_keys) for params in stored]
    return Grid(
        [full_name(params, row_keys) for params in instances],
        names,
        {key: [params.get(key, ABSENT) for params in configurations] for key in column_keys},
        cells,
        [full_name(params, [key for key in row_keys if key not in _SIZES]) for params in instances],
        [key for key in row_keys if len({params.get(key) for params in instances}) > 1],
        labels,
        parts,
        {name: column for kind in (by_settings, labels, names) for column, name in enumerate(kind)},
    )


def _with_problem_names(instances: list[Params], runs: Sequence[Run]) -> list[Params]:
    """Several swept variants of one problem go by their own names."""
    names: dict[str | None, dict[Any, str]] = {}
    for run in (run for run in runs if "problem" in run.swept):
        variants = names.setdefault(run.instance.get("problem"), {})
        variants.setdefault(tuple(run.instance.items()), _as_typed(run.swept["problem"]))
    named = {
        items: name for variants in names.values() if len({*variants.values()}) > 1 for items, name in variants.items()
    }
    return [params | ({"problem": name} if (name := named.get(tuple(params.items()))) else {}) for params in instances]


def _with_variant_names(configurations: list[Params], runs: Sequence[Run]) -> list[Params]:
    """Params name the option behind a variant, such as bfe for bfe-printed. This puts back the name that was swept."""
    named = [dict(params) for params in configurations]
    stored_keys = {"seed", *(key for run in runs for key in (*run.instance, *run.configuration))}
    for key in dict.fromkeys(key for run in runs for key in run.swept):
        # A user's config group is no param, and may set anything.
        is_group = key not in stored_keys and "." not in key and key not in (*PRACTICAL_KEYS, "problem")
        if key not in SLOTS and not is_group:
            continue
        names: dict[Any, list[str]] = {}
        for run in runs:
            if key in run.swept:
                names.setdefault(_settings_of(key, run.configuration), []).append(_as_typed(run.swept[key]))
        for params, stored in zip(named, configurations, strict=True):
            if (found := names.get(_settings_of(key, stored))) and (not is_group or len(set(found)) == 1):
                params[key] = found[0]
    return named


def _settings_of(key: str, params: Params) -> tuple[tuple[str, str], ...]:
    return tuple(item for item in params.items() if key not in SLOTS or item[0].partition(".")[0] == key)


def _as_typed(value: Any) -> str:
    """The same text for a value from a sweep's list and from its tag. A file goes by its stem."""
    text = f"[{','.join(map(str, value))}]" if isinstance(value, list) else "null" if value is None else str(value)
    return re.sub(r"[^\[,]*/(?=[^/,]*\.ya?ml)|\.ya?ml\b|['\"]|(?<=,) ", "", text)


def _distinct(all_params: Iterable[Params]) -> list[Params]:
    return [dict(items) for items in dict.fromkeys(tuple(params.items()) for params in all_params)]


def _distinguishing_keys(all_params: list[Params], always: list[str], preferred: list[str]) -> list[str]:
    """Keys that tell all apart. One that follows from the others, as a slot does from its preset, is dropped."""

    def kinds(keys: list[str]) -> int:
        return len({tuple(params.get(key) for key in keys) for params in all_params})

    keys = list(always)
    others = sorted(
        {key for params in all_params for key in params}, key=lambda key: (key in CODE_PARAMS, key != "swarmkit", key)
    )
    for key in (*preferred, *others):
        if kinds([*keys, key]) > kinds(keys):
            keys.append(key)
    return keys
