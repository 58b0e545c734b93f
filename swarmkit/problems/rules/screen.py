"""What happens to a point before the costly function sees it: linear constraints, repair and the precheck."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import constraint_columns
from swarmkit.problems.calling.function import Function, UserFunction
from swarmkit.problems.calling.labels import by_label, in_row_order

if TYPE_CHECKING:
    from swarmkit.problems.rules.region import Region

Excesses = dict[str, Array]
"""By how much each rule is violated at each point; NaN where the user's code failed."""
Violations = list[tuple[str, float]]
"""The same for one point, and only the rules that it violates."""


def closest_violations(held: Violations, excesses: Excesses, CV: Array) -> Violations:
    """What the least infeasible rejected point violates: `held`, or one of these. A failed check counts as worst."""
    rejected = (CV != 0).nonzero()[0]
    for row in rejected[np.argsort(CV[rejected])[:1]]:
        if not held or (CV[row] > 0 and not sum(excess for _, excess in held) <= CV[row]):
            return [(name, float(excess[row])) for name, excess in excesses.items() if excess[row] != 0]
    return held


@dataclass
class Screen:
    function: UserFunction
    region: "Region | None"
    repair: Function | None
    precheck: Function | None

    def moved(self, points: Array, solve: bool = True) -> tuple[Array, Excesses]:
        """The points to evaluate in place of these, and by how much each violates each rule."""
        space = self.function.space
        points = points.copy() if self.region is None else space.canonical(self.region.nearby(points, solve))
        failures: Excesses = {}
        if self.repair is not None:
            repaired = np.zeros(len(points), bool)
            for rows, given in self._calls("repair", self.repair, points):
                points[rows], repaired[rows] = self._as_points(given, len(points[rows])), True
            failures["repair"] = np.where(repaired, 0, np.nan)
        return points, failures | self.excesses(points)

    def excesses(self, points: Array, tolerance: float | None = None) -> Excesses:
        found: Excesses = {}
        if self.region is not None:
            excess = self.region.excess(points, *([tolerance] if tolerance else []))
            found = {f"linear constraint {k + 1}": column for k, column in enumerate(excess.T)}
        if self.precheck is not None:
            found["precheck"] = np.full(len(points), np.nan)
            for rows, given in self._calls("precheck", self.precheck, points):
                found["precheck"][rows], size = 0, len(points[rows]) if self.function.vectorized else None
                for place, (label, G) in enumerate(constraint_columns("precheck", given, size), 1):
                    name = f"precheck {place if label is None else label}"
                    found.setdefault(name, np.zeros(len(points)))[rows] = np.maximum(G, 0)
        return found

    def _calls(self, name: str, function: Callable[[Array], Any], points: Array) -> Iterator[tuple[slice, Any]]:
        """A point at which the function raises is left out, as a failed evaluation would be."""
        together = self.function.vectorized and len(points) > 1
        waiting = [slice(None)] if together else [slice(row, row + 1) for row in range(len(points))]
        for rows in waiting:
            try:
                given = self.function.call(function, points[rows])
            except Exception as error:
                if rows == slice(None):
                    waiting += [slice(row, row + 1) for row in range(len(points))]
                else:
                    notes = " ".join(getattr(error, "__notes__", ()))
                    cause = f"{name} raised {type(error).__name__}: {error}"
                    warn(f"{cause}. Such points are not evaluated. {notes}".strip())
            else:
                yield rows, given

    def _as_points(self, given: Any, size: int) -> Array:
        space = self.function.space
        if (labelled := by_label(given)) is not None:
            empty = [None] * size if self.function.vectorized else None
            values = space.in_order(labelled, "what repair returned", empty)
            given = list(zip(*values, strict=True)) if self.function.vectorized else values
        elif hasattr(given, "iloc"):
            given = in_row_order(given).to_numpy()
        try:
            points = space.encoded(given if self.function.vectorized else [given], "What repair returned")
        except TypeError:
            raise InputError(f"repair must return the point to evaluate, got {given!r:.200}.") from None
        if len(points) != size:
            raise InputError(f"repair returned {len(points)} points for {size}.")
        return space.admitted(points, lambda row: "What repair returned")
