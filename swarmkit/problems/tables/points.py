"""Starting points, known points and true fronts, from an array, a data frame or a file."""

import contextlib
import itertools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from swarmkit.core.errors import InputError, warn, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_FRONT_POINTS, MAX_KNOWN, MAX_POPULATION
from swarmkit.core.outcome import EQUALITY, INEQUALITY, LIMIT, Outcome, names_of_constraints
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells, violations
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import as_frame, is_labelled, readings
from swarmkit.problems.variables import Variables

T = TypeVar("T")
_PLAIN = re.compile(r"[-+.e\d\n]*")
_ROUNDING = 1e-3
_BOOKKEEPING = re.compile(r"(id|stage|error|cv)_*|unnamed: \d+|")
_CONSTRAINT = re.compile(r"([gh])(\d+|:.+?)_*")
_LIMIT = re.compile(rf"{LIMIT}.+ (<=?|>=?|=) .+")


class Known(NamedTuple):
    points: Array
    outcome: Outcome
    """A row with objectives has the violation NaN if it is not known to be feasible."""
    itemized: bool
    """Whether the table shows which constraints its points were held to. A column cv alone does not."""


def starting_points(initial: Any, space: Variables) -> Array:
    if isinstance(initial, str | os.PathLike) or is_labelled(initial):
        return _points_in(initial, "initial", space, MAX_POPULATION)
    X = space.check_points(initial, "initial")
    if len(X) > MAX_POPULATION:
        raise InputError(f"initial has more than the limit of {MAX_POPULATION:,} points.")
    return space.admitted(X, lambda row: f"initial, row {row}")


def known_points(known: Any, spec: Spec) -> Known:
    if not isinstance(known, str | os.PathLike) and not is_labelled(known):
        raise InputError(f"known must be a data frame or a file with named columns, got {known!r:.80}.")

    def read(sheet: Sheet) -> Known:
        return _SheetReader(sheet, spec.space, spec.problem.objectives).known(spec)

    return _read(known, "known", spec.space, MAX_KNOWN, read)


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
        reader = _SheetReader(sheet, space, [])
        return reader.points(), reader.violations()

    return _read(file, "fronts", space, MAX_FRONT_POINTS, read)


def _points_in(table: Any, what: str, space: Variables, limit: int) -> Array:
    return _read(table, what, space, limit, lambda sheet: (_SheetReader(sheet, space, []).points(),))[0]


def _read(given: Any, what: str, space: Variables, limit: int, read: Callable[[Sheet], T]) -> T:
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


class _SheetReader:
    def __init__(self, sheet: Sheet, space: Variables, objectives: list[str]) -> None:
        self._sheet, self._space, names = sheet, space, [*space.names, *objectives]
        places: list[Any] = places_of(names, sheet.header, sheet.source)
        self._cv = places_of(["cv"], sheet.header, sheet.source)[0] if "cv" not in map(cells.folded, names) else None
        if missing := [names[d] for d, place in enumerate(places) if place is None and d not in space.conditions]:
            raise InputError(f"{sheet.source} lacks the column {', '.join(missing[:5])}.")
        # A conditional variable that has no column reads as an empty one.
        self._places = [len(sheet.header) if place is None else place for place in places]
        self._columns = [*(sheet.columns or [()] * len(sheet.header)), np.full(len(sheet.lines), np.nan)]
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

    def known(self, spec: Spec) -> Known:
        sheet, reader, points = self._sheet, spec.function.reader, self.points()
        named = zip(self._places[self._space.n :], reader.objectives, strict=True)
        outputs = {name: self._numbers(place, name, optional=True) for place, name in named}
        outcome = Outcome(np.column_stack(list(outputs.values())), np.zeros(len(points)))
        complete = np.asarray(np.isfinite(outcome.F).all(axis=1))
        for row in (~complete & np.isfinite(outcome.F).any(axis=1)).nonzero()[0][:1]:
            warn(f"{sheet.place(row)} lacks some objectives. Such rows count as having none.")
        limited = dict(zip(reader.limited, places_of(reader.limited, sheet.header, sheet.source), strict=True))
        earlier_limits = self._read_other_columns(outcome, set(limited.values()))
        cv = None if self._cv is None else self._numbers(self._cv, "cv", optional=True)
        if cv is not None:
            self._check_cv(cv, complete & (not outcome.constraints and not earlier_limits))
        if cv is None and not outcome.constraints and spec.constrained:
            raise InputError(
                f"The problem has constraints, so {sheet.source} needs the column cv, with the summed violation, "
                "or the constraints' values in columns g1, g2, ... and h1, h2, ..."
            )
        cv = None if cv is None else violations.without_limits(cv, earlier_limits, reader)
        # Tables are rounded, so a sum that is nearly right passes.
        rules = spec.screen.excesses(points, _ROUNDING) if spec.screen is not None and len(points) else {}
        broken_rules = sum(rules.values(), np.zeros(len(points)))
        excesses = violations.excesses_of_columns(outcome, cv, reader)
        # A history has a column for each constraint, unless its violations were told as sums.
        is_history = {"id", "stage"} <= set(map(cells.folded, sheet.header))
        itemized = cv is None or bool(excesses) or (is_history and not (cv > broken_rules).any())
        if cv is not None:
            excesses["cv"] = self._unexplained(cv, excesses, broken_rules)
        if reader.limits:
            outputs |= {name: self._limited_extra(place, name) for name, place in limited.items()}
            keys = [limit.key for limit in reader.limits]
            excesses |= dict(zip(keys, reader.set_limits(outputs, slice(None), outcome), strict=True))
        CV = violations.summed(excesses, complete, sheet.source)
        outcome.CV = np.where(broken_rules > 0, np.fmax(CV, broken_rules), CV + broken_rules)
        return Known(points, outcome, itemized)

    def _read_other_columns(self, outcome: Outcome, extras: set[int | None]) -> dict[str, Array]:
        """Constraints and extras go into the outcome. Returns the columns of limits, which are computed anew."""
        limits, used = {}, {*self._places, self._cv}
        for place, name in enumerate(map(str.strip, self._sheet.header)):
            if place in used:
                continue
            if match := _LIMIT.fullmatch(name):
                limits[(EQUALITY if match[1] == "=" else INEQUALITY) + name] = self._numbers(place, name, True)
            elif place not in extras and (match := _CONSTRAINT.fullmatch(name)):
                kind = INEQUALITY if match[1] == "g" else EQUALITY
                outcome.constraints[kind + match[1] + match[2]] = self._numbers(place, name, optional=True)
            elif place in extras or not _BOOKKEEPING.fullmatch(cells.folded(name)):
                for row, value in enumerate(cells.as_written(self._columns[place], self._mark or ".")):
                    if value is not None:
                        outcome.notes.setdefault(row, {"extras": {}})["extras"][name] = value
        return limits

    def _check_cv(self, cv: Array, needed: Array) -> None:
        for row in ((needed & np.isnan(cv)) | (cv < 0)).nonzero()[0][:1]:
            raise InputError(f"{self._sheet.place(row)}: cv must be 0 where feasible, else above 0, but is {cv[row]}.")

    def _unexplained(self, cv: Array, excesses: dict[str, Array], broken_rules: Array) -> Array:
        """What cv adds to the constraints' own columns: nothing in a row that has them all."""
        columns = np.reshape(list(excesses.values()), (len(excesses), len(cv)))
        whole, total = ~np.isnan(columns).any(axis=0) & bool(excesses), np.nansum(columns, axis=0)
        stale = whole & (broken_rules == 0) & np.where(total > 0, cv == 0, cv > 0)
        for row in stale.nonzero()[0][:1]:
            warn(
                f"{self._sheet.place(row)}: cv and the columns {names_of_constraints(list(excesses))} disagree on "
                f"whether the point is feasible. Those columns decide, in all such rows ({stale.sum():,})."
            )
        return np.where(whole, 0.0, np.fmax(cv - total, 0))

    def _limited_extra(self, place: int | None, name: str) -> Array:
        return np.full(len(self._sheet.lines), np.nan) if place is None else self._numbers(place, name, optional=True)

    def _numbers(self, place: int, name: str, optional: bool = False) -> Array:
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
            elif not (optional and cells.is_missing(cell)):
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
