"""MOCSOP's probabilistic criterion."""

import numpy as np

from swarmkit.components.fitness.tracked import TrackedFitness
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import FIRST_FREE, SCORE, insert_all, score_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, lane_sum, load, maximum, store, where
from swarmkit.kernels.tables import live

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
def _score(F: Array, rows: int, extra: Array) -> Array:
    return score_all(F, rows, extra, _join, _rate)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, _join, _leave, _leave, _rate)


@register("fitness", "probability")
class Probability(TrackedFitness):
    """Σ ln P_k, where P_k is the share of the other points that are worse in objective k (MOCSOP's -PV)."""

    score_kernel, insert_kernel, work_rows, work_rows_per_objective = _score, _insert, FIRST_FREE, 1

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        return np.log(super().score(F, rng) / float(max(len(F) - 1, 1)) ** F.shape[1])
