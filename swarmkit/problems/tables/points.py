"""Starting points and fronts, from an array, a data frame or a file."""

import contextlib
import itertools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from swarmkit.core.errors import InputError, warn, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_FRONT_POINTS, MAX_POPULATION
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import as_frame, is_labelled, readings
from swarmkit.problems.variables import Variables

T = TypeVar("T")
_PLAIN = re.compile(r"[-+.e\d\n]*")


def starting_points(initial: Any, space: Variables) -> Array:
    if isinstance(initial, str | os.PathLike) or is_labelled(initial):
        return _points_in(initial, "initial", space, MAX_POPULATION)
    X = space.check_points(initial, "initial")
    if len(X) > MAX_POPULATION:
        raise InputError(f"initial has more than the limit of {MAX_POPULATION:,} points.")
    return space.admitted(X, lambda row: f"initial, row {row}")


def front_points(front: Any, spec: Spec) -> Array:
    """In the user's signs. A table may have more columns, as a run's front.csv has."""
    names = spec.problem.objectives
    space = Variables(-MAX_BOUND, [MAX_BOUND] * len(names), names)
    if is_labelled(front):
        front = as_frame(front, "front")
        labelled = by_label(front)
        if labelled is None or all(place is None for place in places_of(names, list(labelled), "front")):
            front = front.to_numpy() if labelled is None else np.column_stack(in_order(labelled, names, "front"))
    if isinstance(front, str | os.PathLike) or is_labelled(front):
        F = _points_in(front, "front", space, MAX_FRONT_POINTS)
    else:
        F = space.check_points(front, "front")
        whole_number("The number of points in front", len(F), 1, MAX_FRONT_POINTS)
        space.admitted(F, lambda row: f"front, row {row}")
    sample = F[:: len(F) // 1000 + 1] * spec.signs
    if 2 * len(non_dominated(np.ascontiguousarray(sample), np.zeros(len(sample)))) < len(sample):
        warn("Most points of `front` are dominated by others. Give it in the signs that your function returns.")
    return F


def found_points(file: Path, objectives: list[str]) -> tuple[Array, Array]:
    """The objectives and the violation, from a file of a run's results. One with a header alone has no points."""
    space = Variables(-MAX_BOUND, [MAX_BOUND] * len(objectives), objectives)

    def read(sheet: Sheet) -> tuple[Array, Array]:
        reader = SheetReader(sheet, space, [])
        return reader.points(), reader.violations()

    return read_table(file, "fronts", space, MAX_FRONT_POINTS, read)


def _points_in(table: Any, what: str, space: Variables, limit: int) -> Array:
    return read_table(table, what, space, limit, lambda sheet: (SheetReader(sheet, space, []).points(),))[0]


def read_table(given: Any, what: str, space: Variables, limit: int, read: Callable[[Sheet], T]) -> T:
    """A code page is right if the names and choices come out in it. Where they are ASCII, any page will do."""
    found: list[Any] = []
    errors = []
    for sheet in readings(given, what, space, limit):
        try:
            if isinstance(sheet, InputError):
                raise sheet
            if not 0 < len(sheet.lines) <= limit and (len(sheet.lines) or what not in ("known", "fronts")):
                many = f"more than the limit of {limit:,}" if len(sheet.lines) else "no"
                raise InputError(f"{sheet.source} has {many} points.")
            found.append(read(sheet))
        except InputError as error:
            errors.append(error)
        if found and str(space.choices).isascii():
            break
    if not found:
        raise errors[0]
    if any(not np.array_equal(other[0], found[0][0]) for other in found):
        raise InputError(
            f"{given} is in a legacy code page, and its choices could be read in two ways. Save it as UTF-8."
        )
    return found[0]  # type: ignore[no-any-return]


class SheetReader:
    def __init__(self, sheet: Sheet, space: Variables, objectives: list[str]) -> None:
        self._sheet, self._space, names = sheet, space, [*space.names, *objectives]
        places: list[Any] = places_of(names, sheet.header, sheet.source)
        self._cv = places_of(["cv"], sheet.header, sheet.source)[0] if "cv" not in map(cells.folded, names) else None
        if missing := [names[d] for d, place in enumerate(places) if place is None and d not in space.conditions]:
            raise InputError(f"{sheet.source} lacks the column {', '.join(missing[:5])}.")
        # A conditional variable that has no column reads as an empty one.
        self._places = [len(sheet.header) if place is None else place for place in places]
        self._columns: list[Any] = [*(sheet.columns or [()] * len(sheet.header)), np.full(len(sheet.lines), np.nan)]
        numeric = [self._columns[place] for d, place in enumerate(self._places) if d not in space.choices]
        texts = (column for column in numeric if not isinstance(column, np.ndarray))
        self._mark = cells.decimal_mark(itertools.chain.from_iterable(texts))

    def points(self) -> Array:
        space, X = self._space, np.empty((len(self._sheet.lines), self._space.n))
        for d, place in enumerate(self._places[: space.n]):
            optional = d in space.conditions
            X[:, d] = self._choices(place, d) if d in space.choices else self._numbers(place, space.names[d], optional)
        return space.admitted(X, self._sheet.place)

    def violations(self) -> Array:
        return np.zeros(len(self._sheet.lines)) if self._cv is None else self._numbers(self._cv, "cv")

    def _numbers(self, place: int, name: str, optional: bool = False, any_text: bool = False) -> Array:
        column = self._columns[place]
        if isinstance(column, np.ndarray):
            return column.astype(float)
        # Without other signs of it, a point is the decimal mark, but not where semicolons hint at commas.
        mark = self._mark or ("." if self._sheet.delimiter != ";" else None)
        with contextlib.suppress(TypeError, ValueError):
            if mark == "." and _PLAIN.fullmatch("\n".join(column)):
                return np.array(column, float)
        values = np.full(len(column), np.nan)
        for row, cell in enumerate(column):
            where, value = self._sheet.place(row), cells.number(cell, mark or ".")
            unsettled = isinstance(cell, str) and self._mark is None and ("," in cell or ("." in cell and not mark))
            if value is not None and unsettled:
                raise InputError(
                    f"{where}: in the column {name}, '{cell}' may hold decimals or thousands. "
                    "Save the file with commas between columns and decimal points."
                )
            if value is not None:
                values[row] = value
            elif not any_text and not (optional and cells.is_missing(cell)):
                raise InputError(f"{where}: {name} is '{'' if cell is None else cell}', not a number.")
        return values

    def _choices(self, place: int, d: int) -> Sequence[float]:
        choices, indices = self._space.choices[d], []
        seen: dict[str, float | None] = {}
        for row, cell in enumerate(self._columns[place]):
            if (text := repr(cell)) not in seen:
                seen[text] = cells.choice(cell, choices)
                if seen[text] is None and d in self._space.conditions and cells.is_missing(cell):
                    seen[text] = np.nan
            if (index := seen[text]) is None:
                valid = ", ".join(map(str, choices))
                raise InputError(f"{self._sheet.place(row)}: {self._space.names[d]} is '{cell}', not one of {valid}.")
            indices.append(index)
        return indices
