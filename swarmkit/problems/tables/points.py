"""Starting points and fronts, from an array, a data frame or a file."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from swarmkit.core.errors import InputError, warn, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_FRONT_POINTS, MAX_POPULATION
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables.reader import SheetReader
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import as_frame, is_labelled, readings
from swarmkit.problems.variables import Variables

T = TypeVar("T")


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
    space = _unbounded(names)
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
    space = _unbounded(objectives)

    def read(sheet: Sheet) -> tuple[Array, Array]:
        reader = SheetReader(sheet, space, [])
        return reader.points(), reader.violations()

    return read_table(file, "fronts", space, MAX_FRONT_POINTS, read)


def _unbounded(objectives: list[str]) -> Variables:
    """Objectives are read as if they were variables that may have any value."""
    return Variables(-MAX_BOUND, [MAX_BOUND] * len(objectives), objectives)


def _points_in(table: Any, what: str, space: Variables, limit: int) -> Array:
    return read_table(table, what, space, limit, lambda sheet: (SheetReader(sheet, space, []).points(),))[0]


def read_table(given: Any, what: str, space: Variables, limit: int, read: Callable[[Sheet], T]) -> T:
    """What `read` makes of the table: a tuple that starts with the points.

    A legacy code page is right if the names and choices can be read in it. Where they are ASCII, any page will do.
    """
    found: list[Any] = []
    errors = []
    for sheet in readings(given, what, space, limit):
        try:
            if isinstance(sheet, InputError):
                raise sheet
            if not 0 < len(sheet.lines) <= limit and (len(sheet.lines) or what in ("initial", "front")):
                many = f"more than the limit of {limit:,}" if len(sheet.lines) else "no"
                raise InputError(f"{sheet.source} has {many} points.")
            found.append(read(sheet))
        except InputError as error:
            errors.append(error)
        if found and str(space.choices).isascii():
            break
    if not found:
        raise errors[0]
    # In a wrong page, the rows whose choices do not come out may have been left out.
    most = max(len(reading[0]) for reading in found)
    found = [reading for reading in found if len(reading[0]) == most]
    if any(not np.array_equal(other[0], found[0][0]) for other in found):
        raise InputError(
            f"{given} is in a legacy code page, and its choices could be read in two ways. Save it as UTF-8."
        )
    return found[0]  # type: ignore[no-any-return]
