"""A set of evaluated points, as parallel arrays."""

from typing import NamedTuple

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.rows import gather, replacement_rows
from swarmkit.kernels.sorting import falling_order


class Solutions(NamedTuple):
    """Row i of each array describes point i. Treat the arrays as read-only: sets share them."""

    X: Array
    """Variables, (size, n)."""
    F: Array
    """Objectives, (size, m): finite, and all minimized."""
    CV: Array
    """Summed constraint violation, 0 where feasible."""
    serial: Array
    """The id of the evaluation that produced the point."""

    @property
    def size(self) -> int:
        return len(self.CV)

    def take(self, rows: Array) -> "Solutions":
        """The points with these row numbers, or those that a boolean mask marks."""
        if np.asarray(rows).dtype.kind == "b":
            rows = np.arange(self.size)[rows]
        return Solutions(self.X.take(rows, 0), self.F.take(rows, 0), self.CV.take(rows), self.serial.take(rows))

    def joined(self, other: "Solutions", *more: "Solutions") -> "Solutions":
        return Solutions(*map(np.concatenate, zip(self, other, *more, strict=True)))

    def take_joined(self, other: "Solutions", rows: Array) -> "Solutions":
        """`joined(other).take(rows)` without the copy in between."""
        return Solutions(*gather(tuple(self), tuple(other), rows))

    def joined_values(self, other: "Solutions") -> tuple[Array, Array]:
        """F and CV of `joined(other)`."""
        return np.concatenate((self.F, other.F)), np.concatenate((self.CV, other.CV))

    def replaced(self, rows: Array, other: "Solutions", where: Array | None = None) -> "Solutions":
        """A set with `other` in place of `rows`, which ascend; with `where`, only the points that it marks."""
        if where is None and len(rows) == self.size:
            return other
        where = np.ones(len(rows), bool) if where is None else where
        return self.take_joined(other, replacement_rows(self.size, rows, where))

    def best_first(self, scores: Array) -> Array:
        """Rows by rising violation, then falling score."""
        return np.lexsort((-scores, self.CV)) if np.count_nonzero(self.CV) else falling_order(scores)

    @classmethod
    def empty(cls, n: int, m: int) -> "Solutions":
        return cls(np.empty((0, n)), np.empty((0, m)), np.empty(0), np.empty(0, np.int64))


def distinct(points: Solutions) -> Solutions:
    """Each serial's first point, in the same order."""
    return points.take(np.sort(np.unique(points.serial, return_index=True)[1]))
