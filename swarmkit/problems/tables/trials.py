"""What the rows of a lab sheet say: which designs have results, which have failed, and which are pending."""

import collections
import dataclasses
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.limits import MAX_KNOWN
from swarmkit.core.text import printable
from swarmkit.kernels import Array
from swarmkit.problems.calling.user_results import outcome_of_points
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells, violations
from swarmkit.problems.tables.known import CONSTRAINT, Known
from swarmkit.problems.tables.points import read_table
from swarmkit.problems.tables.reader import LeftOut, SheetReader
from swarmkit.problems.tables.sheet import Sheet, places_of

_FAILED = re.compile(r"fail(ed|ure)?|error")
_MOST_LISTED = 10


class Trials(NamedTuple):
    """The rows come in an order that does not depend on the file's."""

    points: Array
    """Of all rows that the problem allows."""
    labels: list[str]
    """Each one's id, or else its line."""
    pending: Array
    """Marks those that lack a result."""
    known: Known
    """The others."""
    next_id: int
    constraints: list[str]
    """The columns that were read as constraints."""
    doubts: list[str]
    """What the user should be warned of."""
    sheet: Sheet
    mark: str
    """The decimal mark."""


def own_columns(spec: Spec) -> list[str]:
    """The header of a new sheet: the id, the variables, the objectives, and the other results that limits name."""
    names, id_column = [*spec.space.names, *spec.problem.objectives, *spec.function.reader.limited], "id"
    while id_column in map(cells.folded, names):
        id_column += "_"
    return [id_column, *names]


def listed(labels: list[str]) -> str:
    return ", ".join(labels[:_MOST_LISTED]) + f" and {len(labels) - _MOST_LISTED:,} more" * (len(labels) > _MOST_LISTED)


def read_trials(file: Path, spec: Spec) -> Trials:
    return read_table(file, "trials", spec.space, MAX_KNOWN, lambda sheet: trials_in(sheet, spec))


def trials_in(sheet: Sheet, spec: Spec) -> Trials:
    try:
        str([spec.space.names, spec.space.choices]).encode(sheet.code_page or "utf-8")
    except UnicodeEncodeError:
        raise InputError(
            f"{sheet.source} is in a code page that lacks letters of the choices. Save it as UTF-8."
        ) from None
    return _TrialsReader(sheet, spec).trials()


class _TrialsReader(SheetReader):
    def __init__(self, sheet: Sheet, spec: Spec) -> None:
        self._spec, self._whole, (id_column, *names) = spec, sheet, own_columns(spec)
        id_place, *places = places_of([id_column, *names], sheet.header, sheet.source)
        others = (name.strip() for place, name in enumerate(sheet.header) if place not in places)
        self._constraints = list(filter(CONSTRAINT.fullmatch, others))
        self._results = [*names[spec.space.n :], *self._constraints]
        super().__init__(sheet, spec.space, self._results)
        self._mark = self._mark or self._mark_within_bounds()
        ids = [None] * len(sheet.lines) if id_place is None else self._columns[id_place]
        self._ids = {line: "" if cell is None else cell.strip() for line, cell in zip(sheet.lines, ids, strict=True)}
        # A row with neither a design nor a result is a note, or holds formulas that wait for their values.
        ours = [self._columns[place] for place in self._places if place < len(sheet.header)]
        self._use(sheet.take([row for row, values in enumerate(zip(*ours, strict=True)) if _holds_something(values)]))

    def _mark_within_bounds(self) -> str | None:
        """Where every number looks like 1,234, the variables' bounds may tell decimals from thousands."""
        space, fitting = self._space, {".", ","}
        for d, place in enumerate(self._places[: space.n]):
            for cell in (cell for cell in self._columns[place] if re.search("[.,]", str(cell))):
                values = {mark: cells.number(cell, mark) for mark in fitting}
                fits = {mark for mark, value in values.items() if value is not None and self._allows(d, value)}
                fitting = fits or fitting
        return fitting.pop() if len(fitting) == 1 else None

    def _allows(self, d: int, value: float) -> bool:
        space = self._space
        return value in space.choices[d] if d in space.choices else bool(space.lower[d] <= value <= space.upper[d])

    def trials(self) -> Trials:
        left_out = LeftOut()
        points = self.possible_points(left_out)
        values, failed = self._read_results()
        order = np.lexsort([*values.T, *points.T])
        points, values, failed, lines = points[order], values[order], failed[order], np.array(self._sheet.lines)[order]
        labels = [printable(self._ids[line]) or f"line {line}" for line in lines.tolist()]
        pending = np.isnan(values).any(axis=1) & ~failed
        results = [None if failed[row] else self._result(values[row]) for row in (~pending).nonzero()[0]]
        outcome = outcome_of_points(self._spec, points[~pending], results)
        outcome.CV += violations.of_rules(self._spec, points[~pending])
        doubts = [str(left_out)] * bool(left_out.reasons) + self.assumptions() + self._doubts(values, pending, labels)
        known, mark = Known(points[~pending], outcome, True), self._mark_for_writing()
        return Trials(points, labels, pending, known, self._next_id(), self._constraints, doubts, self._whole, mark)

    def _read_results(self) -> tuple[Array, Array]:
        """A column for each kind of result, with NaN where there is none yet, and marks on the failed rows."""
        places = self._places[self._space.n :]
        marks = [[bool(_FAILED.fullmatch(cells.folded(cell))) for cell in self._columns[place]] for place in places]
        failed = np.asarray(np.array(marks, bool).any(axis=0))
        columns = [
            ["" if bad else cell for bad, cell in zip(failed, column, strict=True)] for column in self._sheet.columns
        ]
        self._use(dataclasses.replace(self._sheet, columns=list(columns)))
        try:
            values = [self._numbers(place, name, True) for place, name in zip(places, self._results, strict=True)]
        except InputError as error:
            raise InputError(f"{error} A result is a number, the word failed, or empty while it is pending.") from None
        return np.column_stack(values), failed

    def _result(self, values: Array) -> dict[str, Any]:
        """As the function would return it."""
        result: dict[str, Any] = dict(zip(self._results, values.tolist(), strict=True))
        for name in self._constraints:
            result.setdefault("constraints" if name[0] == "g" else "equalities", {})[name] = result.pop(name)
        return result

    def _doubts(self, values: Array, pending: Array, labels: list[str]) -> list[str]:
        doubts, source = [], self._sheet.source
        if (partial := pending & ~np.isnan(values).all(axis=1)).any():
            lacking = [name for k, name in enumerate(self._results) if np.isnan(values[partial, k]).any()]
            rows = by_id([labels[row] for row in partial.nonzero()[0]])
            doubts.append(
                f"{source}: partly filled rows count as pending: {listed(rows)}. They lack {listed(lacking)}."
            )
        counts = collections.Counter(filter(None, self._ids.values()))
        if twice := [printable(label) for label, count in counts.items() if count > 1]:
            doubts.append(f"{source}: several rows have the id {listed(twice)}. Each counts as a trial of its own.")
        return doubts

    def _next_id(self) -> int:
        """Above every id in the file, also those of rows that are not used, and however a spreadsheet shows it."""
        numbers = (cells.number(label.lstrip("#"), mark) for label in self._ids.values() for mark in ".,")
        return max([len(self._sheet.lines), *(int(id) for id in numbers if id and math.isfinite(id))]) + 1

    def _mark_for_writing(self) -> str:
        anywhere = cells.decimal_mark(cell for column in self._whole.columns for cell in column)
        return self._mark or {",": ".", ";": anywhere or ","}.get(self._sheet.delimiter, anywhere or ".")


def by_id(labels: list[str]) -> list[str]:
    """Sorted so that 9 comes before 10."""
    return sorted(labels, key=lambda label: (len(label), label))


def _holds_something(values: tuple[Any, ...]) -> bool:
    """A spreadsheet's error, such as #DIV/0!, is what a formula shows while its inputs are empty."""
    return not all(cells.is_blank(cell) or (cell.startswith("#") and cells.is_missing(cell)) for cell in values)
