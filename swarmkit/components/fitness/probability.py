"""MOCSOP's probabilistic criterion."""

import numpy as np

from swarmkit.core.contracts import Fitness
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import FIRST_FREE, SCORE, insert_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, lane_sum, load, maximum, store, where
from swarmkit.kernels.sorting import count_smaller
from swarmkit.kernels.tables import live, new_table

_NEVER = 1e-6


def plain(S: Array) -> Array:
    """What the kernels below keep up to date."""
    beaten, others = (S > S[:, None]).sum(axis=1), len(S) - 1
    # Whole numbers are multiplied before the logarithm, so that equal products tie exactly.
    floors = (beaten == 0).sum(axis=1) * np.log(_NEVER * others)
    return np.log(np.maximum(beaten, 1).prod(axis=1, dtype=float)) + floors - S.shape[1] * np.log(others)


@helper
def _join(S: Array, work: Array, size: int, extra: Array) -> None:
    for k in range(S.shape[0]):
        own, count = S[k, size], filled(0.0)
        for j in range(0, size, WIDTH):
            values = load(S, k, j)
            store(work, FIRST_FREE + k, j, load(work, FIRST_FREE + k, j) + where(values < own, 1.0, 0.0))
            count += where(live(j, size) & (values > own), 1.0, 0.0)
        work[FIRST_FREE + k, size] = lane_sum(count)


@helper
def _leave(S: Array, work: Array, size: int, extra: Array) -> None:
    for k in range(S.shape[0]):
        own = S[k, size]
        for j in range(0, size, WIDTH):
            store(work, FIRST_FREE + k, j, load(work, FIRST_FREE + k, j) - where(load(S, k, j) < own, 1.0, 0.0))


@helper
def _rate(S: Array, work: Array, size: int, extra: Array) -> None:
    """The product of the counts, which orders points as the score does."""
    floor = _NEVER * max(size - 1, 1)
    for j in range(0, size, WIDTH):
        # Whole numbers are multiplied apart from the floors, so that equal products are exactly equal.
        product = floors = filled(1.0)
        for k in range(S.shape[0]):
            counts = load(work, FIRST_FREE + k, j)
            product, floors = product * maximum(counts, 1.0), floors * where(counts > 0.0, 1.0, floor)
        store(work, SCORE, j, product * floors)


@kernel
def _score(worse: Array) -> Array:
    m, size = worse.shape
    work = new_table(FIRST_FREE + m, size)
    for k in range(m):
        for j in range(size):
            work[FIRST_FREE + k, j] = worse[k, j]
    _rate(worse, work, size, worse)
    return work[SCORE, :size]


@kernel
def _insert(F: Array, members: int, capacity: int) -> Array:
    return insert_all(F, members, capacity, FIRST_FREE + F.shape[1], np.empty(0), _join, _leave, _leave, _rate)


@register("fitness", "probability")
class Probability(Fitness):
    """The probability criterion, which favours points that beat many others in every objective (MOCSOP).

    It is the sum of ln P over the objectives, where P is the share of the other points that are worse in that
    objective. This is the paper's PV with its sign reversed.
    """

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        return np.log(_score(count_smaller(-F)) / float(max(len(F) - 1, 1)) ** F.shape[1])

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        return _insert(F, members, capacity)
