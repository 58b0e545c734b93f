"""Telling apart the runs in one file of another tool's fronts."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.limits import MAX_BOUND, MAX_FRONT_POINTS
from swarmkit.kernels import Array
from swarmkit.problems.tables.cells import folded, is_blank, number
from swarmkit.problems.tables.points import found_points
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import readings
from swarmkit.problems.variables import Variables

_RUN = re.compile(
    r"# ?run|(run|(random.?)?seed|set|rep|repeat|repetition|replicat(e|ion)|execution).?(id|no|nr|number|index)?"
)
_GROUP = re.compile(r"algorithm|algo|alg|method|optimi[sz]er|problem|instance|(n_)?gen|generation|iter|iteration")
_OF_A_POINT = re.compile(r"(cv|stage|error|rank|feasible|[xgh]_?\d+)_*")
_SPREADSHEETS = (".csv", ".tsv", ".xlsx")
_ADVICE = "Number the runs in a column `run`, or give each run a file."


def runs_in(file: Path, objectives: list[str], known_columns: list[str], alone: bool) -> list[Array]:
    """The feasible points of each run. `alone` says that no other file is for the same problem.

    Runs are told apart by a column such as `run`, or by blank or comment lines, as moocore writes them. Any other sign
    of several runs raises InputError. `known_columns` are those of our own fronts, which are no such sign.
    """
    F, CV = found_points(file, objectives)
    if not len(F):
        return [F]
    space = Variables(-MAX_BOUND, [MAX_BOUND] * len(objectives), objectives)
    sheet = next(found for found in readings(file, "fronts", space, MAX_FRONT_POINTS) if isinstance(found, Sheet))
    known = places_of(objectives, sheet.header, sheet.source)
    others = {
        name: column
        for place, (name, column) in enumerate(zip(map(folded, sheet.header), sheet.columns, strict=True))
        if place not in known and name not in map(folded, known_columns) and not _OF_A_POINT.fullmatch(name)
    }
    numbering = [others.pop(name) for name in list(others) if _RUN.fullmatch(name)]
    runs = _by_columns(sheet, numbering) if numbering else _by_gaps(sheet, file, alone)
    for name, column in others.items():
        if any(_divides(name, [folded(column[row]) for row in rows]) for rows in runs):
            raise InputError(
                f"{file}: the column '{name}' divides the points into groups, which may not be one run's final front. "
                f"Remove it if they are. {_ADVICE}"
            )
    return [F[rows][CV[rows] <= 0] for rows in runs]


def _by_columns(sheet: Sheet, numbering: list[Sequence[Any]]) -> list[list[int]]:
    runs: dict[tuple[Any, ...], list[int]] = {}
    for row, cells in enumerate(zip(*numbering, strict=True)):
        if all(map(is_blank, cells)):
            raise InputError(f"{sheet.place(row)}: the cell that names the run is empty.")
        runs.setdefault(tuple(map(folded, cells)), []).append(row)
    return list(runs.values())


def _by_gaps(sheet: Sheet, file: Path, alone: bool) -> list[list[int]]:
    # Python's csv module ends lines so on Windows, which reads as a blank line after each.
    step = 2 if b"\r\r\n" in file.read_bytes() and file.suffix.lower() != ".xlsx" else 1
    starts = np.flatnonzero(np.diff(sheet.lines) > step) + 1
    if len(starts) and (not alone or file.suffix.lower() in _SPREADSHEETS or len(starts) == len(sheet.lines) - 1):
        raise InputError(
            f"{sheet.place(starts[0])} follows a blank line, a comment or a second header, which may start another "
            f"run. Remove such lines if the file is one run. {_ADVICE}"
        )
    return [rows.tolist() for rows in np.split(np.arange(len(sheet.lines)), starts)]


def _divides(name: str, cells: list[str]) -> bool:
    """Whether a column's name says so, or its names or whole numbers each fill one stretch of several rows."""
    values = set(cells)
    if len(values) < 2 or _GROUP.fullmatch(name):
        return len(values) > 1
    whole = all((number(value, ".") or number(value, ",") or 0) % 1 == 0 for value in values)
    return whole and len(list(itertools.groupby(cells))) == len(values) <= len(cells) / 2
