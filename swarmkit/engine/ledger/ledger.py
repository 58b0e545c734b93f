"""What has been evaluated, what is pending, and what was known beforehand."""

import bisect
import operator
from collections.abc import Iterator

import numpy as np

from swarmkit.analysis.pareto_front import ParetoFront
from swarmkit.core.errors import warn
from swarmkit.core.log import KNOWN, Log
from swarmkit.core.outcome import Outcome
from swarmkit.core.solutions import Solutions
from swarmkit.engine.ledger.batch import DELIVERED, EVALUATED, FREE, NO_PROPOSER, PENDING, REPEATED, Batch
from swarmkit.engine.ledger.index import Index
from swarmkit.engine.ledger.origins import Origins
from swarmkit.kernels import Array
from swarmkit.kernels.checks import all_finite
from swarmkit.problems.rules.screen import Violations, closest_violations
from swarmkit.problems.spec import Spec

_FIRST_ID = operator.attrgetter("first_id")


class Ledger:
    """A batch passes through four calls: `admit`, `hand_out`, `record` and `collect`.

    With `keeps_log`, every point stays in `log`, and unless `repeats` is set, a point that comes up again gets the
    stored result. Without it, only the batches that are under way are held.
    """

    def __init__(self, spec: Spec, keeps_log: bool, repeats: bool) -> None:
        self.spec, self.repeats = spec, repeats
        self._maximizes = bool(spec.signs.min() < 0)
        self.log = Log(spec.space.n, len(spec.signs)) if keeps_log else None
        self.index = None if self.log is None else Index(self.log)
        self.origins = Origins()
        self.open: list[Batch] = []
        """The batches of which some result has not been collected, in the order of their ids."""
        self.next_id = self.evaluations = self.failures = self.pending = 0
        self.cursor = self.out = 0
        """Points are handed out in the order of their ids. `out` counts the pending ones below `cursor`."""
        self.given = 0
        """How many initial and known points the user gave."""
        self.itemized = np.empty(0, np.int64)
        """The ids of the known points whose violations cover only the constraints that their tables have named."""
        self.corrected = np.empty((0, 2 + len(spec.signs)))
        """For each known result that was corrected: its id, and the violation and objectives that its table gave."""
        self.initial = np.empty((0, spec.space.n))
        self.rejected = 0
        self.closest: Violations = []
        """What the rejected point that came closest violates."""
        self.first_traceback: str | None = None
        self.first_error: Exception | None = None
        self.last_error: Exception | None = None
        self._front: ParetoFront | None = None

    def admit(self, batch: Batch, points: Array | None = None, screened: bool = True) -> None:
        """Give a batch's points their ids. The new ones that pass the problem's rules are then pending."""
        batch.points = self.spec.space.snapped(batch.X) if points is None else points
        batch.F, batch.CV = np.empty((len(batch.X), len(self.spec.signs))), np.empty(len(batch.X))
        batch.status = np.empty(len(batch.X), np.int8)
        batch.status.fill(REPEATED)
        if self.spec.screen is not None and screened and len(batch.X):
            self._screen(batch)
        else:
            batch.ids, batch.new_rows = self._ids_of(batch.points, batch.stage)
        batch.status.put(batch.new_rows, PENDING)
        batch.first_id = self.next_id
        batch.all_pending = len(batch.new_rows) == len(batch.X) and (self.index is None or _ascend(batch.ids))
        self.open.append(batch)
        self.origins.add(batch)
        self.next_id += len(batch.new_rows)
        self.pending += len(batch.new_rows)

    def _ids_of(self, points: Array, stage: int) -> tuple[Array, Array]:
        """Each point's id, and the rows that got a new one."""
        if self.index is not None and not self.repeats:
            return self.index.ids_of(points, stage)
        if self.log is not None:
            self.log.add(points, stage)
        rows = np.arange(len(points))
        return rows + self.next_id, rows

    def _screen(self, batch: Batch) -> None:
        """Apply the problem's rules. The search goes on from where they move a point; a rejected one costs nothing."""
        assert self.spec.screen is not None
        points, excesses = self.spec.screen.moved(batch.points)
        batch.X, batch.points = np.where(points == batch.points, batch.X, self.spec.space.placed(points)), points
        CV = np.nan_to_num(sum(excesses.values(), np.zeros(len(points))), nan=np.nan)
        passed, rejected = (CV == 0).nonzero()[0], (CV != 0).nonzero()[0]
        batch.ids = np.empty(len(points), np.int64)
        batch.ids[passed], new_rows = self._ids_of(points[passed], batch.stage)
        batch.ids[rejected], batch.new_rows = -1 - self.rejected - np.arange(len(rejected)), passed[new_rows]
        batch.F[rejected], batch.CV[rejected], batch.status[rejected] = np.nan, CV[rejected], FREE
        self.rejected += len(rejected)
        self.closest = closest_violations(self.closest, excesses, CV)

    def hand_out(self, most: int) -> tuple[Array, Array]:
        """The ids and points of up to `most` pending points that are not out yet."""
        ids, points = self.pending_from(self.cursor)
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
        """The pending ids from `start` on, ascending, and their points."""
        if len(self.open) == 1:
            return self.open[0].pending(start)
        parts = [batch.pending(start) for batch in self.open if batch.first_id + len(batch.new_rows) > start]
        if len(parts) == 1:
            return parts[0]
        ids, points = zip((np.empty(0, np.int64), np.empty((0, self.spec.space.n))), *parts, strict=True)
        return np.concatenate(ids), np.concatenate(points)

    def is_pending(self, id: int) -> bool:
        return any(
            batch.status[batch.new_rows[id - batch.first_id]] == PENDING for batch, _ in self._locate(np.array([id]))
        )

    def points_of(self, ids: Array) -> Array:
        """For ascending ids whose batches are still open."""
        return np.concatenate([batch.points.take(batch.rows_of(ids[part]), 0) for batch, part in self._locate(ids)])

    def _locate(self, ids: Array) -> Iterator[tuple[Batch, slice]]:
        """Each open batch that has some of these ascending ids, with their place in `ids`."""
        start = 0
        while start < len(ids) and (place := bisect.bisect(self.open, int(ids[start]), key=_FIRST_ID)):
            batch = self.open[place - 1]
            end = batch.first_id + len(batch.new_rows)
            if (stop := len(ids) if ids[-1] < end else int(ids.searchsorted(end))) <= start:
                return
            yield batch, slice(start, stop)
            start = stop

    def record(self, ids: Array, outcome: Outcome, paid: bool = True) -> None:
        """Store the results of pending ids, which ascend. Only `paid` ones count against the budget."""
        F, CV = self._store(ids, outcome, paid)
        status = EVALUATED if paid else FREE
        if len(self.open) == 1:
            self.open[0].fill(ids, F, CV, status)
        else:
            for batch, part in self._locate(ids):
                batch.fill(ids[part], F[part], CV[part], status)
        self.out -= len(ids) if ids[-1] < self.cursor else int(ids.searchsorted(self.cursor))
        self.pending -= len(ids)
        self.evaluations += len(ids) * paid

    def _store(self, ids: Array, outcome: Outcome, paid: bool) -> tuple[Array, Array]:
        """Count the failures and write the log. Returns F and CV as algorithms get them."""
        F, CV = outcome.F * self.spec.signs if self._maximizes else outcome.F, outcome.CV
        if not all_finite(F, CV):
            succeeded = outcome.succeeded()
            # A known point keeps its objectives even if its violation is unknown.
            kept = succeeded if paid else succeeded | np.isnan(CV)
            F = np.where((kept & np.isfinite(F).all(axis=1))[:, None], F, np.nan)
            CV = np.where(succeeded, CV, np.nan)
            self.failures += int(np.count_nonzero(~succeeded)) * paid
            self.first_traceback = self.first_traceback or outcome.trace
            self.first_error, self.last_error = self.first_error or outcome.error, outcome.error
        if self.log is not None:
            self.log.complete(ids, F, CV, outcome)
        elif any("extras" in note for note in outcome.notes.values()):
            warn("The function's extras are not kept, since the run has history=false.")
        return F, CV

    def adopt(self, points: Array, outcome: Outcome, stage: int) -> Array:
        """Store results for points that no algorithm asked for. Returns their ids. A stored result is not replaced."""
        batch = Batch(NO_PROPOSER, stage, self.spec.space.placed(points))
        self.admit(batch, points, screened=False)
        # The algorithms get each point once, also when a resumed run is given it again.
        batch.status[batch.status == REPEATED] = DELIVERED
        ids, rows = np.unique(batch.ids, return_index=True)
        if (pending := np.isin(ids, self.pending_from(0)[0])).any():
            self.record(ids[pending], outcome.take(rows[pending]), paid=stage != KNOWN)
        return batch.ids

    def mark_unchecked(self, ids: Array) -> None:
        """These known points no longer have a violation, and are evaluated if they are proposed."""
        assert self.log is not None
        self.log.forget_violations(ids)
        self._disregard(ids)

    def is_withdrawn(self, id: int) -> bool:
        return self.log is not None and id in self.log.withdrawn and bool(self.log.results(np.array([id]))[0][0])

    def withdraw(self, ids: Array) -> None:
        """These results no longer hold, and their points are evaluated if they are proposed. They stay paid for.

        The points that stages have proposed and that are not out yet go too, since those results may have led to them.
        """
        assert self.log is not None
        found = self.log.evaluations(ids, with_points=False)
        self.failures -= int(np.count_nonzero(np.isnan(found.CV) & (found.stage != KNOWN)))
        if not self.failures:
            self.first_traceback = self.first_error = self.last_error = None
        queued = self.pending_from(self.cursor)[0]
        queued = queued[self.log.evaluations(queued, with_points=False).stage >= 0]
        ids, self.pending = np.append(ids, queued), self.pending - len(queued)
        self.log.withdrawn, self.itemized = np.union1d(self.log.withdrawn, ids), np.setdiff1d(self.itemized, ids)
        self._disregard(ids)

    def correct(self, ids: Array, outcome: Outcome) -> None:
        """Store a new result for one withdrawn id, at no cost."""
        assert self.log is not None
        old = self.log.evaluations(ids, with_points=False, as_told=True)
        if was_known := int(old.stage[0]) == KNOWN:
            self.corrected = np.vstack([self.corrected, np.column_stack([ids, old.CV, old.F])])
        self.log.reinstate(ids)
        self._store(ids, outcome, paid=not was_known)
        self._disregard(ids)

    def _disregard(self, ids: Array) -> None:
        """After the log has changed at these ids: drop what was derived from their earlier rows."""
        self._front = None
        self.rebuild_index()
        for batch in self.open:
            if (rows := np.isin(batch.ids, ids)).any():
                batch.status[rows], batch.all_pending = DELIVERED, False

    def deliver_again(self, ids: Array) -> None:
        """For a new algorithm: `collect` gives these stored results once more, and no open batch has a proposer."""
        assert self.log is not None
        for batch in self.open:
            batch.proposer, batch.carried = NO_PROPOSER, ()
            ids = np.setdiff1d(ids, batch.ids[batch.status != DELIVERED])
        found = self.log.evaluations(ids)
        batch = Batch(NO_PROPOSER, KNOWN, self.spec.space.placed(found.X))
        batch.points, batch.ids, batch.F, batch.CV = found.X, ids, found.F, found.CV
        batch.status, batch.first_id, batch.new_rows = np.full(len(ids), FREE, np.int8), self.next_id, ids[:0]
        self.open.append(batch)

    def collect(self) -> list[Batch]:
        """The results that have come in since the last call, in the order proposed. Any algorithm may be told them."""
        results, still_open = [], []
        for batch in self.open:
            if self.log is not None and len(batch.new_rows) < len(batch.X):
                self._answer_repeats(batch, self.log)
            if batch.is_ready:
                results.append(batch)
                continue
            if len(ready := (batch.status >= EVALUATED).nonzero()[0]):
                results.append(batch.take(ready))
                batch.status[ready] = DELIVERED
            if batch.status.any():
                still_open.append(batch)
        self.open = still_open
        for batch in results:
            self.origins.charge(batch)
        return results

    def _answer_repeats(self, batch: Batch, log: Log) -> None:
        rows = (batch.status == REPEATED).nonzero()[0]
        log.copy_results(batch.ids.take(rows), rows, batch.F, batch.CV, batch.status, FREE)

    def uncollected(self) -> Iterator[Solutions]:
        """The successful results that no algorithm has had yet."""
        for batch in self.open:
            yield batch.solutions().take(((batch.status >= EVALUATED) & ~np.isnan(batch.CV)).nonzero()[0])

    def front(self, places: int) -> Solutions:
        """The non-dominated points of the whole log, thinned to at most so many."""
        assert self.log is not None
        if self._front is None or self._front.places != places:
            self._front = ParetoFront(self.log, places)
        found = self.log.evaluations(self._front.ids())
        return Solutions(found.X, found.F, found.CV, found.id)

    def rebuild_index(self) -> None:
        """A checkpoint holds the log, but not the index."""
        if self.log is not None and self.index is not None and not self.repeats:
            read, standing = self.log.evaluations, self.log.not_withdrawn
            self.index.rebuild(lambda ids: standing(ids[~read(ids, False).unchecked()] if self.given else ids))


def _ascend(ids: Array) -> bool:
    """Points whose hashes collide get their ids last."""
    return not np.count_nonzero(ids[1:] < ids[:-1])
