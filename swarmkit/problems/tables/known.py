"""Known points with their results, judged by the problem as it is now."""

import dataclasses
import itertools
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import csv_reader, read_text, unguarded
from swarmkit.core.limits import MAX_CSV_BYTES, MAX_KNOWN
from swarmkit.core.log import WITHDRAWN
from swarmkit.core.outcome import EQUALITY, INEQUALITY, LIMIT, Outcome, names_of_constraints
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import KEY_STARTS
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells, foreign, violations
from swarmkit.problems.tables.points import read_table
from swarmkit.problems.tables.reader import LeftOut, SheetReader
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import is_labelled

_BOOKKEEPING = re.compile(r"(id|stage|error|cv)_*|unnamed: \d+|")
CONSTRAINT = re.compile(r"([gh])(\d+|:.+?)_*")
_LIMIT = re.compile(rf"{LIMIT}.+ (<=?|>=?|=) .+")


class Known(NamedTuple):
    points: Array
    outcome: Outcome
    """A row with objectives has the violation NaN if it is not known to be feasible."""
    itemized: bool
    """Whether the table shows which constraints its points were held to. A column cv alone does not."""


class EarlierRun(NamedTuple):
    table: Any
    """Its history, or if it kept none, its front."""
    front_header: list[str]
    """The variables and objectives, cv, and the extras. It tells them from the constraints, whatever their names."""


def table_in(path: Path) -> Path:
    """For a run's folder, the file that says most about its points."""
    files = (path / name for name in ("evaluations.csv", "front.csv"))
    return next(filter(os.path.isfile, files), path)


def known_points(known: Any, spec: Spec) -> Known:
    """Points that the problem no longer allows are left out. One line says what became of them all."""
    if isinstance(known, str | os.PathLike) and os.path.isdir(folder := Path(known).expanduser()):
        known = _run_in(folder)
    table, front_header = known if isinstance(known, EarlierRun) else (known, None)
    if not isinstance(table, str | os.PathLike) and not is_labelled(table):
        raise InputError(
            f"known must be a result, a run's folder, or a data frame or a file with named columns, got {known!r:.80}."
        )

    def read(sheet: Sheet) -> tuple[Array, Known, LeftOut, list[str], list[str]]:
        left_out, roles = LeftOut(), foreign.Roles()
        if front_header is None:
            sheet, roles = foreign.translated(sheet, spec, left_out)
        elif "cv" in front_header:
            sheet, roles = _of_a_run(sheet, front_header, spec)
        reader = _KnownReader(_without_withdrawn(sheet, spec, left_out), spec.space, spec.problem.objectives)
        points = reader.possible_points(left_out, roles.has_gaps)
        found = reader.known(spec, points, roles.extras, of_a_run=front_header is not None and not spec.benchmark)
        return points, found, left_out, reader.assumptions(), reader.dropped(roles.stated)

    _, found, left_out, remarks, doubts = read_table(table, "known", spec.space, MAX_KNOWN, read)
    left_out.say("known", found.outcome, remarks, doubts)
    return found


def _run_in(folder: Path) -> EarlierRun:
    if (table := table_in(folder)) == folder:
        raise InputError(f"known: {folder} is no run's folder, since it has neither evaluations.csv nor front.csv.")
    # A run that was killed has no front.
    text = read_text(folder / "front.csv", MAX_CSV_BYTES) if (folder / "front.csv").is_file() else ""
    return EarlierRun(table, list(map(unguarded, next(csv_reader(text), []))))


def _of_a_run(sheet: Sheet, front_header: list[str], spec: Spec) -> tuple[Sheet, foreign.Roles]:
    cv, names = front_header.index("cv"), set(map(unguarded, sheet.header))
    # After its extras, a front may have columns that a history lacks, and constraints among them.
    stated, extras = front_header[:cv], list(itertools.takewhile(names.__contains__, front_header[cv + 1 :]))
    # A new variable may have the name of a history's own column, such as id.
    new = set(map(cells.folded, spec.space.names)) - set(map(cells.folded, stated + extras))
    header = [name + "_" * (cells.folded(name) in new) for name in sheet.header]
    return dataclasses.replace(sheet, header=header), foreign.Roles(stated, extras)


def _without_withdrawn(sheet: Sheet, spec: Spec, left_out: LeftOut) -> Sheet:
    """A history marks them in its column error, which has more underscores than any of the user's with that name."""
    names, variables = list(map(cells.folded, sheet.header)), set(map(cells.folded, spec.space.names))
    ours = max((name for name in names if name.rstrip("_") == "error" and name not in variables), default=None)
    errors = sheet.columns[names.index(ours)] if ours and sheet.columns else ()
    kept = [row for row, cell in enumerate(errors) if not isinstance(cell, str) or cells.folded(cell) != WITHDRAWN]
    if len(kept) == len(errors):
        return sheet
    left_out.reasons[WITHDRAWN] += len(errors) - len(kept)
    return sheet.take(kept)


class _KnownReader(SheetReader):
    def dropped(self, stated: Collection[str]) -> list[str]:
        """Remarks on what the earlier problem had as variables or objectives, and this one has not."""
        names = [name for place, name in enumerate(self._sheet.header) if place not in self._places and name in stated]
        return [f"The problem no longer has {', '.join(names[:5])}, so any effect of that is ignored."] * bool(names)

    def known(self, spec: Spec, points: Array, extras: Collection[str], of_a_run: bool) -> Known:
        """A run's points were held to no constraint but those that it names, whatever its cv may cover."""
        sheet, reader = self._sheet, spec.function.reader
        named = zip(self._places[self._space.n :], reader.objectives, strict=True)
        outputs = {name: self._numbers(place, name, optional=True) for place, name in named}
        outcome = Outcome(np.column_stack(list(outputs.values())), np.zeros(len(points)))
        complete = np.asarray(np.isfinite(outcome.F).all(axis=1))
        for row in (~complete & np.isfinite(outcome.F).any(axis=1)).nonzero()[0][:1]:
            warn(f"{sheet.place(row)} lacks some objectives. Such rows count as having none.")
        limited = dict(zip(reader.limited, places_of(reader.limited, sheet.header, sheet.source), strict=True))
        stated_extras = (place for place, name in enumerate(sheet.header) if unguarded(name) in extras)
        earlier_limits = self._read_other_columns(outcome, {*limited.values(), *stated_extras})
        cv = None if self._cv is None else self._numbers(self._cv, "cv", optional=True)
        if cv is not None:
            self._check_cv(cv, complete & (not outcome.constraints and not earlier_limits))
        if cv is None and not outcome.constraints and spec.constrained:
            raise InputError(
                f"The problem has constraints, so {sheet.source} needs the column cv, with the summed violation, "
                "or the constraints' values in columns g1, g2, ... and h1, h2, ..."
            )
        cv = None if cv is None else violations.without_limits(cv, earlier_limits, reader)
        broken_rules = violations.of_rules(spec, points)
        excesses = violations.excesses_of_columns(outcome, cv, reader)
        # A history has a column for each constraint, unless its violations were told as sums.
        is_history = {"id", "stage"} <= set(map(cells.folded, sheet.header))
        itemized = of_a_run or cv is None or bool(excesses) or (is_history and not (cv > broken_rules).any())
        if cv is not None:
            excesses["cv"] = self._unexplained(cv, excesses, broken_rules)
        for kind in spec.function.constraints if of_a_run else ():
            if not any(key.startswith(KEY_STARTS[kind]) for key in outcome.constraints):
                excesses[INEQUALITY + kind] = np.full(len(points), np.nan)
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
            # The front of a noisy run has each constraint's standard error beside it.
            of_error = re.fullmatch(r"(.+)_se_*", name)
            if place in used or (of_error and of_error[1] in self._sheet.header and CONSTRAINT.fullmatch(name)):
                continue
            if match := _LIMIT.fullmatch(name):
                limits[(EQUALITY if match[1] == "=" else INEQUALITY) + name] = self._numbers(place, name, True)
            elif place not in extras and (match := CONSTRAINT.fullmatch(name)):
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
        """A history may hold text there, from an evaluation that failed because of it."""
        return np.full(len(self._sheet.lines), np.nan) if place is None else self._numbers(place, name, any_text=True)
