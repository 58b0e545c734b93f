"""The record in which points travel from an algorithm to the ledger, and back with their results."""

import copy
from dataclasses import dataclass, field

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.kernels import Array
from swarmkit.kernels.rows import scatter

DELIVERED, PENDING, REPEATED, EVALUATED, FREE = range(5)
"""The status of a row. PENDING waits for its evaluation, and REPEATED for that of an equal point. EVALUATED has a
result that cost an evaluation, and FREE one that did not. DELIVERED means that the algorithms have had the result."""
NO_PROPOSER = ""
"""For points that the user gave, and those that the run adds by itself."""
_NO_ROWS = np.empty(0, np.int64)


@dataclass(eq=False)
class Batch:
    """Points that one stage has proposed. The algorithm sets the first four fields, and the ledger all others."""

    proposer: str
    """The name of the algorithm."""
    stage: int
    """Its place among all stages of the run, or START, EXPLORE or KNOWN."""
    X: Array
    """The points as the algorithm sees them: not rounded, and with the logarithms of log-scaled variables."""
    carried: tuple[Array, ...] = ()
    """What the stage needs back with the results, with a row for each point."""

    points: Array = field(init=False)
    """X as the function gets it."""
    ids: Array = field(init=False)
    """A repeat has the id of its original. A point that the problem's rules reject has a negative id."""
    F: Array = field(init=False)
    """Minimized. NaN where the evaluation failed, or gave a violation only."""
    CV: Array = field(init=False)
    """NaN where the evaluation failed."""
    status: Array = field(init=False)
    first_id: int = field(init=False)
    new_rows: Array = field(init=False)
    """The rows of the points that were never proposed before. Their ids count up from `first_id`."""
    all_pending: bool = field(init=False, default=False)
    """Whether every row is new and has no result yet. Most batches are such, and need no sorting out."""

    @property
    def evaluations(self) -> int:
        """How many evaluations its results have cost."""
        return self.status.tobytes().count(EVALUATED)

    @property
    def is_ready(self) -> bool:
        """Whether it has rows, and each has a result that no algorithm has had yet."""
        status = self.status.tobytes()
        return status.count(EVALUATED) + status.count(FREE) == len(status) > 0

    def rows_of(self, ids: Array) -> Array:
        """For some of its new ids."""
        return self.new_rows.take(ids - self.first_id)

    def pending(self, start: int = 0) -> tuple[Array, Array]:
        """The ids from `start` on that still need an evaluation, ascending, and their points."""
        if self.all_pending and start <= self.first_id:
            return self.ids, self.points
        rows = self.new_rows[max(start - self.first_id, 0) :]
        if self.status.tobytes().count(PENDING) < len(self.new_rows):
            rows = rows[self.status.take(rows) == PENDING]
        return self.ids.take(rows), self.points.take(rows, 0)

    def fill(self, ids: Array, F: Array, CV: Array, status: int) -> None:
        """Store the results of some of its pending ids, which ascend."""
        if self.all_pending and len(ids) == len(self.X):
            self.F, self.CV = F, CV
            self.status.fill(status)
        else:
            rows = self.new_rows if len(ids) == len(self.new_rows) else self.rows_of(ids)
            scatter(F, CV, status, rows, self.F, self.CV, self.status)
        self.all_pending = False

    def take(self, rows: Array) -> "Batch":
        """A copy of some rows that have their results."""
        carried = tuple(np.take(values, rows, 0) for values in self.carried)
        part = Batch(self.proposer, self.stage, self.X.take(rows, 0), carried)
        part.points, part.ids, part.F = self.points.take(rows, 0), self.ids.take(rows), self.F.take(rows, 0)
        part.CV, part.status, part.first_id, part.new_rows = self.CV.take(rows), self.status.take(rows), 0, _NO_ROWS
        return part

    def with_objective(self, column: int) -> "Batch":
        """The same batch for an algorithm that sees only this objective."""
        batch = copy.copy(self)
        batch.F = self.F.take([column], 1)
        return batch

    def split(self) -> tuple["Batch", "Batch | None"]:
        """The rows whose evaluation succeeded, and those that failed, if any did."""
        if not (failed := np.isnan(self.CV)).any():
            return self, None
        return self.take((~failed).nonzero()[0]), self.take(failed.nonzero()[0])

    def solutions(self) -> Solutions:
        """Its points in the form that components take."""
        return Solutions(self.X, self.F, self.CV, self.ids)
