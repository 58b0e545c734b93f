"""The tables of trials that Optuna and Ax export, as tables of known points."""

import dataclasses
import itertools
import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.text import printable
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells
from swarmkit.problems.tables.reader import LeftOut
from swarmkit.problems.tables.sheet import OPTUNA_VARIABLE, Sheet, is_optunas, places_of

_OBJECTIVE = re.compile(r"values?(?:_(.+))?")
_CONSTRAINTS, _EXTRA = "system_attrs_constraints", "user_attrs_"
_BOOKKEEPING = re.compile(r"number|state|duration|datetime_(start|complete)|(system_attrs|distributions)_.*")
_BRACKETS = re.compile(r"np\.\w+|array|[\[\]()]")


class Roles(NamedTuple):
    """What a table's source tells about its columns."""

    stated: Collection[str] = ()
    """The variables, and perhaps the objectives."""
    extras: Collection[str] = ()
    has_gaps: bool = False
    """Whether a trial may lack a variable, as it does where the search space has changed."""


def translated(sheet: Sheet, spec: Spec, left_out: LeftOut) -> tuple[Sheet, Roles]:
    """The completed trials, in columns that have the problem's names. Any other table stays as it is."""
    sheet = dataclasses.replace(sheet, columns=sheet.columns or [()] * len(sheet.header))
    if is_optunas(sheet.header, spec.space):
        # A pruned trial may hold an intermediate value.
        return _from_optuna(_completed(sheet, "state", "COMPLETE", left_out), spec)
    if {"trial_status", "arm_name"} <= set(map(cells.folded, sheet.header)):
        return _completed(sheet, "trial_status", "COMPLETED", left_out), Roles(has_gaps=True)
    return sheet, Roles()


def _completed(sheet: Sheet, column: str, wanted: str, left_out: LeftOut) -> Sheet:
    if (place := places_of([column], sheet.header, sheet.source)[0]) is None:
        return sheet
    states = [str(getattr(cell, "name", cell)).strip().rpartition(".")[2].upper() for cell in sheet.columns[place]]
    left_out.reasons.update(f"with the state {printable(state)}" for state in states if state != wanted)
    return sheet.take([row for row, state in enumerate(states) if state == wanted])


def _from_optuna(sheet: Sheet, spec: Spec) -> tuple[Sheet, Roles]:
    variables, values, constraints, extras, others = ([] for _ in range(5))  # type: ignore[var-annotated]
    for name, column in zip(map(str.strip, sheet.header), sheet.columns, strict=True):
        lower = name.lower()
        if lower.startswith(OPTUNA_VARIABLE):
            variables.append((name[len(OPTUNA_VARIABLE) :], column))
        elif _OBJECTIVE.fullmatch(lower):
            values.append((name.partition("_")[2] or "0", column))
        elif lower == _CONSTRAINTS:
            constraints += [(f"g{k}", part) for k, part in enumerate(_split(column, sheet), 1)]
        elif lower.startswith(f"{_CONSTRAINTS}:"):
            constraints.append((f"g{name[len(_CONSTRAINTS) :]}", column))
        elif lower.startswith(_EXTRA):
            extras.append((name[len(_EXTRA) :], column))
        elif not _BOOKKEEPING.fullmatch(lower):
            others.append((name, column))
    named = [*variables, *_objectives(values, spec.problem.objectives, sheet.source), *constraints]
    taken = {cells.folded(name) for name, _ in named}
    extras = [(name, column) for name, column in extras if cells.folded(name) not in {*taken, "cv"}]
    named += [(name, column) for name, column in (*extras, *others) if cells.folded(name) not in taken]
    sheet = dataclasses.replace(sheet, header=[name for name, _ in named], columns=[column for _, column in named])
    return sheet, Roles(dict(variables).keys(), dict(variables + extras).keys(), has_gaps=True)


def _objectives(values: list[tuple[str, Any]], objectives: list[str], source: str) -> list[tuple[str, Any]]:
    """By their names if the study has metric names, and else in order."""
    labels = [label for label, _ in values]
    if not values or None not in places_of(objectives, labels, source):
        return values
    if set(labels) != set(map(str, range(len(objectives)))) or len(labels) != len(objectives):
        raise InputError(
            f"{source} has Optuna's values {', '.join(labels)}, but the problem's objectives are "
            f"{', '.join(objectives)}. Name those columns values_ and the objective's name."
        )
    return [(objectives[int(label)], column) for label, column in values]


def _split(column: Sequence[Any], sheet: Sheet) -> list[Any]:
    """Tuples of numbers, or their text, as a column for each place."""
    rows = []
    for row, cell in enumerate(column):
        parts = [] if cells.is_missing(cell) else _BRACKETS.sub(" ", str(cell)).replace(",", " ").split()
        try:
            rows.append(list(map(float, cell if isinstance(cell, np.ndarray) else parts)))
        except ValueError:
            raise InputError(f"{sheet.place(row)}: {_CONSTRAINTS} is '{cell}', not a list of numbers.") from None
    return list(map(np.array, itertools.zip_longest(*rows, fillvalue=np.nan)))
