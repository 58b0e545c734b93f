"""Which points are pending and which are told. With a history, it keeps them all and answers repeats."""

import bisect
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from swarmkit.core.errors import warn
from swarmkit.core.log import KNOWN, Evaluations, Log
from swarmkit.core.outcome import EQUALITY, Outcome
from swarmkit.engine.storage.index import Index
from swarmkit.engine.storage.proposal import Arrival, Proposal
from swarmkit.kernels import Array
from swarmkit.kernels.checks import count_failures
from swarmkit.problems.rules.screen import Excesses, Violations, closest_violations
from swarmkit.problems.spec import Spec

_FIRST_ID = operator.attrgetter("first")


class Ledger:
    """Points are handed out in the order of their ids: the pending ones below `cursor` are out."""

    saved = (
        "proposals",
        "issued",
        "cursor",
        "pending",
        "out",
        "told",
        "failures",
        "first_traceback",
        "rejected",
        "objections",
    )

    def __init__(self, spec: Spec, history: bool, repeats: bool) -> None:
        self._space, self._m, self._history, self._repeats = spec.space, len(spec.signs), history, repeats
        self._signs = spec.signs if spec.signs.min() < 0 else None
        self._screen, self._tolerance = spec.screen, spec.function.reader.tolerance
        self.clear()

    def clear(self) -> None:
        self.log = Log(self._space.n, self._m) if self._history else None
        self.index = None if self.log is None else Index(self.log)
        self.open: list[Proposal] = []
        self.issued = self.cursor = self.pending = self.out = self.told = self.failures = 0
        self.rejected = 0
        self.objections: Violations = []
        """What stood against the rejected point that came closest."""
        self.first_traceback: str | None = None
        self.first_error: Exception | None = None

    @property
    def proposals(self) -> list[list[Any]]:
        return [[getattr(proposal, key) for key in Proposal.saved] for proposal in self.open]

    @proposals.setter
    def proposals(self, stored: list[list[Any]]) -> None:
        self.open = [Proposal.__new__(Proposal) for _ in stored]
        for proposal, values in zip(self.open, stored, strict=True):
            vars(proposal).update(zip(Proposal.saved, values, strict=True))

    def rebuild_index(self) -> None:
        if self.log is not None and self.index is not None:
            read = self.log.evaluations
            self.index.rebuild(lambda ids: ids[read(ids, False).stage == KNOWN] if self._repeats else ids)

    def admit(self, proposal: Proposal, points: Array | None = None, screened: bool = True) -> None:
        """Give its points their ids."""
        points = self._space.snapped(proposal.X) if points is None else points
        if self._screen is None or not screened or not len(points):
            proposal.register(points, *self._ids_of(points, proposal.stage), self.issued, self._m)
        else:
            self._admit_screened(proposal, points, *self._screen.moved(points))
        self.open.append(proposal)
        self.issued += proposal.count
        self.pending += proposal.count

    def _ids_of(self, points: Array, stage: int) -> tuple[Array, Array | None]:
        if self.index is not None and (stage == KNOWN or not self._repeats):
            return self.index.ids_of(points, stage)
        if self.log is not None:
            self.log.add(points, stage)
        return np.arange(self.issued, self.issued + len(points)), None

    def _admit_screened(self, proposal: Proposal, before: Array, points: Array, excesses: Excesses) -> None:
        """The search goes on from where a point was moved to."""
        proposal.X = np.where(points == before, proposal.X, self._space.placed(points))
        CV = np.nan_to_num(sum(excesses.values(), np.zeros(len(points))), nan=np.nan)
        passed, rejected = (CV == 0).nonzero()[0], (CV != 0).nonzero()[0]
        ids = np.empty(len(points), np.int64)
        ids[passed], new_rows = self._ids_of(points[passed], proposal.stage)
        ids[rejected], self.rejected = -1 - self.rejected - np.arange(len(rejected)), self.rejected + len(rejected)
        proposal.register(points, ids, passed if new_rows is None else passed[new_rows], self.issued, self._m)
        proposal.answer(rejected, np.full((len(rejected), self._m), np.nan), CV[rejected], not len(rejected))
        self.objections = closest_violations(self.objections, excesses, CV)

    def hand_out(self, most: int) -> tuple[Array, Array]:
        """The ids and points of up to `most` pending points that are not out yet."""
        ids, points = self.pending_from(self.cursor)
        if len(ids) > most:
            ids, points = ids[:most], points[:most]
        if len(ids):
            self.cursor, self.out = int(ids[-1]) + 1, self.out + len(ids)
        return ids, points

    def handed_out(self) -> tuple[Array, Array]:
        ids, points = self.pending_from(0)
        return ids[: self.out], points[: self.out]

    def recall_all(self) -> None:
        """The points that are out will be handed out again."""
        self.cursor = self.out = 0

    def pending_from(self, start: int) -> tuple[Array, Array]:
        parts = [own.pending(start) for own in self.open if own.untold and own.first + own.count > start]
        if len(parts) == 1:
            return parts[0]
        ids, points = zip((np.empty(0, np.int64), np.empty((0, self._space.n))), *parts, strict=True)
        return np.concatenate(ids), np.concatenate(points)

    def pending_point(self, id: int) -> Array | None:
        for proposal in self.open:
            if proposal.first <= id < proposal.first + proposal.count:
                ids, points = proposal.pending(id)
                return points[0] if len(ids) and ids[0] == id else None
        return None

    def tell(self, ids: Array, outcome: Outcome, paid: bool = True) -> None:
        """Results for pending ids, ascending."""
        F, CV = outcome.F if self._signs is None else outcome.F * self._signs, outcome.CV
        if flawed := count_failures(F, CV):
            succeeded = outcome.succeeded()
            F = np.where((succeeded & np.isfinite(F).all(axis=1))[:, None], F, np.nan)
            CV = np.where(succeeded, CV, np.nan)
            self.failures += int(np.count_nonzero(~succeeded)) * paid
            self.first_traceback = self.first_traceback or outcome.trace
            self.first_error = self.first_error or outcome.error
        if self.log is not None:
            self.log.complete(ids, F, CV, outcome)
        elif any("extras" in note for note in outcome.notes.values()):
            warn("The function's extras are not kept, since the run has history=false.")
        for proposal, part in self._by_proposal(ids):
            proposal.fill(ids[part], F[part], CV[part], paid, not flawed)
        self.out -= len(ids) if ids[-1] < self.cursor else int(ids.searchsorted(self.cursor))
        self.pending -= len(ids)
        self.told += len(ids) * paid

    def points_of(self, ids: Array) -> Array:
        """For ids, ascending, whose proposals are still open."""
        return np.concatenate([own.points.take(own.rows_of(ids[part]), 0) for own, part in self._by_proposal(ids)])

    def arrivals(self) -> list[tuple[Proposal, Arrival]]:
        """All results that have come in since the last call, in the order proposed."""
        found, still_open = [], []
        for proposal in self.open:
            if self.log is not None and len(rows := proposal.open_repeats()):
                told, F, CV = self.log.results(proposal.ids.take(rows))
                if np.count_nonzero(told) < len(rows):
                    rows, F, CV = rows[told], F[told], CV[told]
                proposal.answer(rows, F, CV, not count_failures(F, CV))
            if proposal.unseen:
                found.append((proposal, proposal.arrival()))
            if not proposal.closed():
                still_open.append(proposal)
        self.open = still_open
        return found

    def _by_proposal(self, ids: Array) -> Iterator[tuple[Proposal, slice]]:
        start = 0
        while start < len(ids):
            proposal = self.open[bisect.bisect(self.open, int(ids[start]), key=_FIRST_ID) - 1]
            end = proposal.first + proposal.count
            stop = len(ids) if ids[-1] < end else int(ids.searchsorted(end))
            yield proposal, slice(start, stop)
            start = stop

    def evaluations(self, last: int | None = None, also: Array | None = None) -> Evaluations:
        assert self.log is not None
        ids = self.log.told(0 if last is None else max(0, self.log.size - last))
        if also is not None:
            # The points that the screen has rejected have negative ids, and no row.
            also = also[also >= 0]
            ids = np.union1d(ids, also[self.log.results(also)[0]])
        found = self.log.evaluations(ids)
        return found._replace(X=self._space.placed(found.X))

    def equalities(self) -> dict[int, float]:
        assert self.log is not None
        return {column: self._tolerance for column, key in enumerate(self.log.limits) if key[0] == EQUALITY}

    def pending_points(self) -> Array:
        return self._space.placed(self.pending_from(0)[1].copy())
