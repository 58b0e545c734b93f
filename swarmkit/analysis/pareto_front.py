"""The front of everything that a run has evaluated, found in bounded memory."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from swarmkit.core.log import Log
from swarmkit.kernels import Array
from swarmkit.kernels.bitsets import non_dominated_among_many, yield_to_dominators
from swarmkit.kernels.dominance import non_dominated_of_two
from swarmkit.kernels.scaling import columns, scaled
from swarmkit.kernels.subsets import spread_out

_IDS_AT_ONCE = 2**14


def _candidates_per_place(m: int) -> int:
    """Above three objectives, the time to sort them out grows with the square of their number."""
    return 30 if m <= 3 else 10


def comparable(F: Array) -> Array:
    """A point without objectives is worse than any with."""
    return np.where(gaps, np.finfo(float).max, F) if (gaps := np.isnan(F)).any() else F


def _non_dominated(F: Array) -> Array:
    if F.shape[1] < 3:
        return non_dominated_of_two(F, F[:, 0].argsort())
    if F.shape[1] > 3:
        return non_dominated_among_many(F)
    import moocore

    return moocore.is_nondominated(F, keep_weakly=True)


class Candidates(NamedTuple):
    """Points of the least violation so far that do not dominate each other, by rising id."""

    ids: Array
    F: Array
    violation: float = np.inf
    thinned: bool = False
    """Whether some were let go for lack of room."""

    @classmethod
    def none(cls, m: int) -> "Candidates":
        return cls(np.empty(0, np.int64), np.empty((0, m)))

    def with_points(self, ids: Array, F: Array, CV: Array, places: int) -> "Candidates":
        F, CV = comparable(F), np.where(np.isnan(CV), np.inf, CV)
        least = float(CV.min(initial=np.inf))
        if least == np.inf or least > self.violation:
            return self
        held = self if least == self.violation else Candidates.none(F.shape[1])
        ids, rows = np.unique(np.concatenate([held.ids, ids[CV == least]]), return_index=True)
        F = np.vstack([held.F, F.compress(CV == least, 0)]).take(rows, 0)
        kept = _non_dominated(F)
        joined = Candidates(ids[kept], F.compress(kept, 0), least, held.thinned)
        crowded = len(joined.ids) > _candidates_per_place(F.shape[1]) * places
        # With many objectives, each point that is kept costs a comparison with most others.
        room = 2 * places if F.shape[1] <= 3 else places + places // 4
        return joined.spread(room)._replace(thinned=True) if crowded else joined

    def spread(self, places: int) -> "Candidates":
        """Each objective's best point, and others that cover the rest evenly."""
        if len(self.ids) <= places:
            return self
        # Only with few objectives does `spread_out` gain from sorted rows.
        order = self.F[:, 0].argsort(kind="stable") if self.F.shape[1] <= 3 else np.arange(len(self.ids))
        # Halved, so that the range of huge penalties is finite. A few far outliers must not set the scale.
        F = self.F.take(order, 0) / 2
        quantiles = np.rint(np.array([0, 0.02, 0.98, 1]) * (len(F) - 1)).astype(np.int64)
        least, low, high, most = np.sort(columns(F)).T.take(quantiles, 0)
        span = np.where(high > low, high - low, np.where(most > least, most - least, 1.0))
        rows = np.sort(order[spread_out(scaled(F, low, span), np.unique(F.argmin(axis=0)), places)])
        return self._replace(ids=self.ids[rows], F=self.F[rows])


class ParetoFront:
    """Follows a log. The front depends on the log alone, not on when it was asked for before."""

    def __init__(self, log: Log, places: int) -> None:
        self.log, self.places = log, places
        self._candidates, self._seen = Candidates.none(log.m), 0

    def ids(self) -> Array:
        """All non-dominated points if they fit the places, else a well-spread subset of them."""
        candidates = self._candidates
        for start in range(self._seen, self.log.size, _IDS_AT_ONCE):
            ids = self.log.evaluated(start, start + _IDS_AT_ONCE)
            candidates = self.joined(candidates, [ids])
            if start == self._seen and len(ids) == _IDS_AT_ONCE:
                self._candidates, self._seen = candidates, start + _IDS_AT_ONCE
        if candidates.thinned and len(candidates.ids) < self.places:
            # The front has shrunk, so points that were let go may fit after all.
            candidates = self.joined(candidates._replace(thinned=False), self.log.evaluated_in_pieces())
        chosen = candidates.spread(self.places)
        return self._undominated(chosen) if chosen.thinned else chosen.ids

    def joined(self, candidates: Candidates, pieces: Iterable[Array]) -> Candidates:
        for ids in pieces:
            candidates = candidates.with_points(ids, *self.log.results(ids)[1:], self.places)
        return candidates

    def _undominated(self, chosen: Candidates) -> Array:
        """A point that was let go may dominate one that came later."""
        held, ids = chosen.F.copy(), chosen.ids.copy()
        for others in self.log.evaluated_in_pieces():
            _, F, CV = self.log.results(others)
            rivals = CV == chosen.violation
            yield_to_dominators(held, ids, comparable(F.compress(rivals, 0)), others[rivals])
        return self.joined(Candidates.none(self.log.m), [ids]).ids
