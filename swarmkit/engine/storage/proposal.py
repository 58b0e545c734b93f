"""Points that one stage has proposed, and the results that have come in for them."""

from typing import NamedTuple

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.kernels import Array

PENDING, TOLD, ABSORBED = range(3)
_NO_ROWS = np.empty(0, np.int64)


class Arrival(NamedTuple):
    """The results of one proposal that its stage has not seen yet."""

    batch: Solutions
    """The points that did not fail. Those with a violation only have NaN objectives."""
    rows: Array | None
    """Their rows in the proposal; None for all."""
    failed: Array
    paid: int
    """How many evaluations they took. Repeats and known points take none."""


class Proposal:
    """Its new points have the ids from `first` to `first + count`. A repeat has the id of its original.

    A point that the problem's screen has rejected has a negative id, and its violation as its result.
    """

    saved = (
        *("stage", "X", "carried", "points", "ids", "new_rows", "first", "count"),
        *("F", "CV", "status", "untold", "unseen", "paid", "flawless"),
    )

    def __init__(self, stage: int, X: Array, carried: tuple[Array, ...] = ()) -> None:
        self.stage, self.X = stage, X
        self.carried = carried
        """What the stage needs when the results are in, with a row for each point."""
        self.points = self.F = self.CV = X
        """X as the function gets it, and the results."""
        self.ids = _NO_ROWS
        self.new_rows: Array | None = None
        """The row of each new id; None if every row is new."""
        self.status = np.zeros(len(X), np.int8)
        self.first = self.count = self.untold = self.unseen = self.paid = 0
        self.flawless = True

    def register(self, points: Array, ids: Array, new_rows: Array | None, first: int, m: int) -> None:
        self.points, self.ids, self.new_rows, self.first = points, ids, new_rows, first
        self.count = self.untold = len(ids if new_rows is None else new_rows)
        self.F, self.CV = np.empty((len(ids), m)), np.empty(len(ids))

    def rows_of(self, ids: Array) -> Array:
        """For some of its new ids, ascending."""
        if self.new_rows is None:
            return ids - self.first
        return self.new_rows if len(ids) == self.count else self.new_rows.take(ids - self.first)

    def pending(self, start: int = 0) -> tuple[Array, Array]:
        """Its new ids from `start` on that have no result, with their points."""
        if self.untold == self.count and start <= self.first:
            rows = self.new_rows
            return (self.ids, self.points) if rows is None else (self.ids.take(rows), self.points.take(rows, 0))
        ids = np.arange(max(start, self.first), self.first + self.count)
        ids = ids[self.status.take(self.rows_of(ids)) == PENDING]
        return ids, self.points.take(self.rows_of(ids), 0)

    def fill(self, ids: Array, F: Array, CV: Array, paid: bool, flawless: bool) -> None:
        """Results for some of its new ids, ascending."""
        if self.new_rows is None and len(ids) == self.count:
            self.F, self.CV, self.status[:] = F, CV, TOLD
            self.unseen, self.flawless = self.unseen + len(ids), self.flawless and flawless
        else:
            self.answer(self.rows_of(ids), F, CV, flawless)
        self.untold -= len(ids)
        self.paid += len(ids) * paid

    def answer(self, rows: Array, F: Array, CV: Array, flawless: bool) -> None:
        """`flawless` promises that all of F and CV is finite."""
        self.F[rows], self.CV[rows], self.status[rows] = F, CV, TOLD
        self.unseen, self.flawless = self.unseen + len(rows), self.flawless and flawless

    def open_repeats(self) -> Array:
        """The rows that repeat a point, and still lack its result."""
        if self.new_rows is None or np.count_nonzero(self.status) == len(self.status):
            return _NO_ROWS
        lacking = self.status == PENDING
        if self.untold:
            lacking[self.new_rows] = False
        return lacking.nonzero()[0]

    def arrival(self) -> Arrival:
        everything = Solutions(self.X, self.F, self.CV, self.ids)
        if self.unseen == len(self.X) and self.flawless:
            arrival, self.status[:] = Arrival(everything, None, _NO_ROWS, self.paid), ABSORBED
        else:
            rows = (self.status == TOLD).nonzero()[0]
            failed, self.status[rows] = np.isnan(self.CV[rows]), ABSORBED
            arrival = Arrival(everything.take(rows[~failed]), rows[~failed], rows[failed], self.paid)
        self.unseen = self.paid = 0
        return arrival

    def closed(self) -> bool:
        return not self.untold and not self.unseen and not len(self.open_repeats())
