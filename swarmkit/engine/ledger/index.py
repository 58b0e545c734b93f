"""Finding the id of a point that was proposed before."""

from collections.abc import Callable

import numpy as np

from swarmkit.core.log import Log
from swarmkit.kernels import Array
from swarmkit.kernels.hashing import claim, rehash
from swarmkit.kernels.rows import all_equal

MOST_POINTS = 12_000_000
"""Past this many, the index starts afresh. That keeps it within 128 MB, and its numbers within 24 bits."""
_FULLEST = 0.75


class Index:
    """A hash table from points to their ids in the log. It covers the ids from `base` on."""

    def __init__(self, log: Log) -> None:
        self._log, self.base = log, 0
        self._slots, self._count = np.zeros(1024, np.int64), 0

    def ids_of(self, points: Array, stage: int) -> tuple[Array, Array]:
        """Each point's id, and the rows that got a new one, in the order of those ids. They are added to the log."""
        log = self._log
        if log.size + len(points) - self.base > MOST_POINTS:
            self._slots, self._count, self.base = np.zeros(1024, np.int64), 0, log.size
        return self._salted_ids(np.ascontiguousarray(points), stage, 0)

    def _salted_ids(self, points: Array, stage: int, salt: int) -> tuple[Array, Array]:
        log = self._log
        ids, new_rows, seen = self._claim(points, salt, np.arange(log.size, log.size + len(points)), True)
        log.add(points, stage, new_rows)
        if len(seen) and not all_equal(*log.points.locate(ids.take(seen)), points, seen):
            # Different points with one hash are told apart by hashing them again with another salt.
            rows = seen[(log.points.take(ids.take(seen)) != points.take(seen, 0)).any(axis=1)][::-1]
            ids[rows], later = self._salted_ids(points[rows], stage, salt + 1)
            new_rows = np.concatenate([new_rows, rows[later]])
        return ids, new_rows

    def rebuild(self, indexed: Callable[[Array], Array]) -> None:
        """After loading a log. `indexed` picks, from some ids, those that were looked up when they were made."""
        log, self._slots, self._count = self._log, np.zeros(1024, np.int64), 0
        for start in range(self.base, log.size, log.points.rows_per_piece):
            ids, salt = indexed(np.arange(start, min(start + log.points.rows_per_piece, log.size))), 0
            while len(ids):
                ids, salt = ids[self._claim(log.points.take(ids), salt, ids, False)[2][::-1]], salt + 1

    def _claim(self, points: Array, salt: int, offered: Array, in_turn: bool) -> tuple[Array, Array, Array]:
        """The ids, the rows that are new, and the others in reverse order."""
        while self._count + len(points) > _FULLEST * len(self._slots):
            larger = np.zeros(2 * len(self._slots), np.int64)
            rehash(self._slots, larger)
            self._slots = larger
        ids, rows = np.empty(len(points), np.int64), np.empty(len(points), np.int64)
        bits = points.view(np.int64)
        new = claim(self._slots, bits, salt, self.base, offered, in_turn, ids, rows)
        self._count += new
        return ids, rows[:new], rows[new:]
