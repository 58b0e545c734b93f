"""A sheet's cells as points and numbers."""

import collections
import contextlib
import itertools
import re
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.core.outcome import Outcome
from swarmkit.core.text import printable
from swarmkit.kernels import Array
from swarmkit.problems.tables import cells
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.variables import Variables

_PLAIN = re.compile(r"[-+.e\d\n]*")
_NO_CHOICE = -1
_MOST_REASONS = 8


class LeftOut:
    """The rows of a table that cannot be used."""

    def __init__(self) -> None:
        self.reasons: collections.Counter[str] = collections.Counter()
        self.example = ""
        """Where the first impossible value stands, and what it is."""

    def __str__(self) -> str:
        parts = [f"{count:,} {reason}" for reason, count in self.reasons.most_common(_MOST_REASONS)]
        parts += ["and others"] * (len(self.reasons) > _MOST_REASONS)
        return f"Left out {self.reasons.total():,}: {', '.join(parts)}{f' ({self.example})' * bool(self.example)}."

    def say(self, what: str, used: Outcome, remarks: list[str], doubts: list[str]) -> None:
        """One line on the whole table. It is a warning if something is left out or in doubt."""
        count, unchecked = len(used.CV), np.isnan(used.CV) & np.isfinite(used.F).all(axis=1)
        kinds = {"infeasible": used.CV > 0, "failed": ~used.succeeded() & ~unchecked, "lack a constraint": unchecked}
        among = ", ".join(f"{rows.sum():,} {kind}" for kind, rows in kinds.items() if rows.any())
        line = f"{what}: used {count:,} of {count + self.reasons.total():,} points{f' ({among})' * bool(among)}."
        if self.reasons or doubts:
            warn(" ".join([line, *[str(self)] * bool(self.reasons), *remarks, *doubts]))
        else:
            print(line, *remarks, file=sys.stderr)


class SheetReader:
    def __init__(self, sheet: Sheet, space: Variables, outputs: list[str]) -> None:
        self._space, names = space, [*space.names, *outputs]
        places: list[Any] = places_of(names, sheet.header, sheet.source)
        self._cv = places_of(["cv"], sheet.header, sheet.source)[0] if "cv" not in map(cells.folded, names) else None
        # A column that is spelt a little differently must not pass for a missing one.
        unused = (name for place, name in enumerate(sheet.header) if place not in places)
        others = set(map(_letters, unused)) if None in places else ()
        absent = (d for d, place in enumerate(places) if place is None)
        if missing := [d for d in absent if not space.is_optional(d) or _letters(names[d]) in others]:
            raise _lacking(sheet, [names[d] for d in missing], missing[0] < space.n and missing[0] not in space.earlier)
        # A variable that has no column reads as an empty one.
        self._places = [len(sheet.header) if place is None else place for place in places]
        self._use(sheet)
        numeric = [self._columns[place] for d, place in enumerate(self._places) if d not in space.choices]
        texts = (column for column in numeric if not isinstance(column, np.ndarray))
        self._mark = cells.decimal_mark(itertools.chain.from_iterable(texts))
        self._assumed: list[int] = []
        """The variables that got their earlier value in some row."""

    def _use(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._columns: list[Any] = [*(sheet.columns or [()] * len(sheet.header)), np.full(len(sheet.lines), np.nan)]

    def points(self) -> Array:
        return self._space.admitted(self._values(any_choice=False, gaps=False), self._sheet.place)

    def possible_points(self, left_out: LeftOut, gaps: bool = False) -> Array:
        """The points that the problem allows. The other rows are counted, and are gone from this reader.

        With `gaps`, a row that lacks a variable is among those, and no error.
        """
        space, X = self._space, self._values(any_choice=True, gaps=gaps)
        points, impossible = space.nearest(X)
        kept = np.asarray(~impossible.any(axis=1))
        for row in np.flatnonzero(~kept).tolist():
            # A value may be missing only because its variable's parent has an impossible one.
            d = int(np.argmax(impossible[row] * (2 - np.isnan(X[row]))))
            name, value = space.names[d], X[row, d]
            if np.isnan(value):
                if not gaps and self._places[d] == len(self._sheet.header):
                    raise _lacking(self._sheet, [name], is_variable=True)
                if not gaps and d not in space.conditions:
                    raise InputError(f"{self._sheet.place(row)}: {space.objection(d, value)}.")
                reason = f"without {name}"
            elif d in space.choices:
                reason = f"with {name} not among its choices"
            else:
                within = space.lower[d] <= value <= space.upper[d]
                reason = f"with {name} {'between its steps' if within else 'beyond its bounds'}"
            left_out.reasons[reason] += 1
            left_out.example = left_out.example or self._objection(row, d, value)
        if not kept.all():
            self._use(self._sheet.take(np.flatnonzero(kept).tolist()))
        return points[kept]

    def assumptions(self) -> list[str]:
        """A remark on the earlier values that took the place of missing ones."""
        space = self._space
        stated = ", ".join(f"{space.names[d]} = {cells.written(space, d, space.earlier[d])}" for d in self._assumed)
        return [f"Rows without a value have {stated}."] * bool(stated)

    def violations(self) -> Array:
        return np.zeros(len(self._sheet.lines)) if self._cv is None else self._numbers(self._cv, "cv")

    def _values(self, any_choice: bool, gaps: bool) -> Array:
        space, X = self._space, np.full((len(self._sheet.lines), self._space.n), np.nan)
        for d, place in enumerate(self._places[: space.n]):
            optional = gaps or space.is_optional(d)
            if d not in space.choices:
                X[:, d] = self._numbers(place, space.names[d], optional)
            elif place < len(self._sheet.header) or d not in space.earlier:
                X[:, d] = self._choices(place, d, optional, any_choice)
        self._assumed = [d for d in space.earlier if np.isnan(X[:, d]).any()]
        for d in self._assumed:
            X[np.isnan(X[:, d]), d] = space.earlier[d]
        return X

    def _objection(self, row: int, d: int, value: float) -> str:
        space, where = self._space, self._sheet.place(row)
        if np.isnan(value):
            return f"{where}: {space.names[d]} is empty"
        if d not in space.choices:
            return f"{where}: {space.objection(d, value)}"
        cell, valid = printable(self._columns[self._places[d]][row]), ", ".join(map(str, space.choices[d]))
        return f"{where}: {space.names[d]} is '{cell}', not one of {valid}"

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
                hint = f" with the decimal mark of the other cells, '{mark}'" * cells.is_number(cell)
                raise InputError(f"{where}: {name} is '{'' if cell is None else cell}', not a number{hint}.")
        return values

    def _choices(self, place: int, d: int, optional: bool, any_choice: bool) -> Sequence[float]:
        indices, seen = [], {}
        for row, cell in enumerate(self._columns[place]):
            if (text := repr(cell)) not in seen:
                seen[text] = self._choice(cell, self._space.choices[d], optional)
            if seen[text] == _NO_CHOICE and (not any_choice or cells.is_missing(cell)):
                raise InputError(f"{self._objection(row, d, _NO_CHOICE)}.")
            indices.append(seen[text])
        return indices

    def _choice(self, cell: Any, choices: list[Any], optional: bool) -> float:
        index = cells.choice(cell, choices)
        # By itself, a cell such as 1,125 could be two numbers.
        if index is None and self._mark and (value := cells.number(cell, self._mark)) is not None:
            index = cells.choice(value, choices)
        if index is None:
            return np.nan if optional and cells.is_missing(cell) else _NO_CHOICE
        return index


def _letters(name: str) -> str:
    """A trailing underscore stays, since it marks a column of ours that has made way for the user's name."""
    return "".join(filter(str.isalnum, cells.folded(name))) + "_" * name.endswith("_") or name


def _lacking(sheet: Sheet, names: list[str], is_variable: bool) -> InputError:
    hint = " If it is a new variable, give it `earlier`: the value that it had so far." * is_variable
    return InputError(f"{sheet.source} lacks the column {', '.join(names[:5])}.{hint}")
