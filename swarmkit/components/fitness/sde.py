"""Shift-based density estimation (Li, Yang and Liu 2014)."""

import numpy as np

from swarmkit.components.fitness.tracked import RecallingFitness
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp, greater, lesser
from swarmkit.kernels.incremental import FIRST_FREE, ROW, SCORE, insert_all, scored_table
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import (
    WIDTH,
    Lanes,
    filled,
    first_lane,
    fused,
    largest_lane,
    least_lane,
    load,
    maximum,
    minimum,
    negated,
    root,
    store,
    where,
)
from swarmkit.kernels.scaling import rescale, usable_span
from swarmkit.kernels.tables import live, position

# Each member's least shifted distance, its square, and the ROW of the member at that distance.
# Where the last newcomer has changed them, also the latter two as they were before.
DISTANCE, NEAREST, NEIGHBOUR, _OLD_NEAREST, _OLD_NEIGHBOUR, SHIFTED_ROWS = range(FIRST_FREE, FIRST_FREE + 6)
_MANY_OBJECTIVES, _INVERTED_ABOVE = 5, 0.5
"""The scaled objectives of a regular front have a mean of at most 1 / √m, and those of an inverted one 1 minus that."""


def plain(S: Array) -> Array:
    """What the kernels below keep up to date."""
    distances = np.linalg.norm(np.maximum(S - S[:, None], 0), axis=2)
    return np.where(np.eye(len(S), dtype=bool), np.inf, distances).min(axis=1)


@helper
def _adopt_nearest(work: Array, column: int, nearest: Lanes, neighbour: Lanes) -> None:
    least = least_lane(nearest)
    work[DISTANCE, column] = np.sqrt(min(least, 1e300))
    work[NEAREST, column], work[NEIGHBOUR, column] = (least, largest_lane(where(nearest == least, neighbour, -1.0)))


@helper
def join(S: Array, work: Array, size: int, extra: Array) -> None:
    nearest, neighbour, row = filled(np.inf), filled(-1.0), work[ROW, size]
    for j in range(0, size, WIDTH):
        own = theirs = filled(0.0)
        for k in range(S.shape[0]):
            members, newcomer = load(S, k, j), S[k, size]
            worse = maximum(members, newcomer)
            ahead, behind = worse - newcomer, worse - members
            own, theirs = fused(ahead, ahead, own), fused(behind, behind, theirs)
        if size - j < WIDTH:
            own, theirs = where(live(j, size), own, np.inf), where(live(j, size), theirs, np.inf)
        before = load(work, NEAREST, j)
        if first_lane(theirs < before) < WIDTH:
            store(work, _OLD_NEAREST, j, before)
            store(work, _OLD_NEIGHBOUR, j, load(work, NEIGHBOUR, j))
            store(work, NEAREST, j, minimum(theirs, before))
            store(work, DISTANCE, j, root(minimum(theirs, before)))
            store(work, NEIGHBOUR, j, where(theirs < before, row, load(work, NEIGHBOUR, j)))
        nearest, neighbour = minimum(own, nearest), where(own < nearest, load(work, ROW, j), neighbour)
    _adopt_nearest(work, size, nearest, neighbour)


@helper
def undo(S: Array, work: Array, size: int, extra: Array) -> None:
    orphan = position(work, NEIGHBOUR, 0, size, work[ROW, size])
    while orphan < size:
        work[NEAREST, orphan], work[NEIGHBOUR, orphan] = work[_OLD_NEAREST, orphan], work[_OLD_NEIGHBOUR, orphan]
        work[DISTANCE, orphan] = np.sqrt(min(work[NEAREST, orphan], 1e300))
        orphan = position(work, NEIGHBOUR, orphan, size, work[ROW, size])


@helper
def leave(S: Array, work: Array, size: int, extra: Array) -> None:
    orphan = position(work, NEIGHBOUR, 0, size, work[ROW, size])
    while orphan < size:
        nearest, neighbour, row = filled(np.inf), filled(-1.0), work[ROW, orphan]
        for j in range(0, size, WIDTH):
            own, rows = filled(0.0), load(work, ROW, j)
            for k in range(S.shape[0]):
                ahead = maximum(load(S, k, j), S[k, orphan]) - S[k, orphan]
                own = fused(ahead, ahead, own)
            closer = live(j, size) & negated(rows == row) & (own < nearest)
            nearest, neighbour = where(closer, own, nearest), where(closer, rows, neighbour)
        _adopt_nearest(work, orphan, nearest, neighbour)
        orphan = position(work, NEIGHBOUR, orphan, size, work[ROW, size])


@helper
def _rate(S: Array, work: Array, size: int, extra: Array) -> None:
    for j in range(0, size, WIDTH):
        store(work, SCORE, j, load(work, DISTANCE, j))


@kernel
def _score(F: Array, rows: int, extra: Array) -> Array:
    return scored_table(F, rows, extra, join, _rate)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array, scored: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, join, leave, undo, _rate, scored)


@register("fitness", "sde")
class ShiftedDistance(RecallingFitness):
    """Shift-based density estimation: the distance to the nearest other point, counting only where that is worse.

    For a point f, this *shifted distance* is the least length of max(g - f, 0) over the other points g.
    """

    score_kernel, insert_kernel, work_rows = _score, _insert, SHIFTED_ROWS


@kernel
def _volume_weights(F: Array, members: int, power: float) -> Array:
    """A power of the volume that each row dominates, on the scale of the members; empty unless those are inverted."""
    m = F.shape[1]
    low, high, total, mean = np.full(m, np.inf), np.full(m, -np.inf), np.zeros(m), 0.0
    for row in range(members):
        for k in range(m):
            low[k], high[k], total[k] = lesser(low[k], F[row, k]), greater(high[k], F[row, k]), total[k] + F[row, k]
    for k in range(m):
        mean += rescale(total[k] / members, low[k], usable_span(low[k], high[k], 1.0)) / m
    weights = np.ones(len(F) if mean > _INVERTED_ABOVE else 0)
    for k in range(m if len(weights) else 0):
        best, span = 0, usable_span(low[k], high[k], 1.0)
        for row in range(len(F)):
            weights[row] *= (1.1 - clamp(rescale(F[row, k], low[k], span), 0.0, 1.09)) ** power
            best = row if F[row, k] < F[best, k] else best
        # Without the best point in each objective, the scale would shrink, and the front with it.
        weights[best] = 1e100
    return weights


@helper
def _rate_weighted(S: Array, work: Array, size: int, weights: Array) -> None:
    for j in range(size):
        work[SCORE, j] = work[DISTANCE, j] * weights[int(work[ROW, j])]


@kernel
def _insert_weighted(F: Array, members: int, capacity: int, rows: int, weights: Array, scored: Array) -> Array:
    return insert_all(F, members, capacity, rows, weights, join, leave, undo, _rate_weighted, scored)


@register("fitness", "sde-volume")
class WeightedShiftedDistance(ShiftedDistance):
    """It works like `sde`, but on an inverted front it also favours points that dominate much volume.

    This applies only with five or more objectives.
    """

    power: float = parameter(0.4, "the distance is multiplied by this power of the volume", 0, 1)

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        may_weigh = F.shape[1] >= _MANY_OBJECTIVES and members > 0 and len(F) > capacity
        if may_weigh and len(weights := _volume_weights(F, members, self.power)):
            return _insert_weighted(F, members, capacity, self.work_rows, weights, self.scored_table)
        return super().insert(F, members, capacity, rng)

    def unused(self, state: RunState, setting: str) -> str | None:
        F = state.archive.F
        if setting != "power" or (state.m >= _MANY_OBJECTIVES and len(F) and len(_volume_weights(F, len(F), 1.0))):
            return None
        return f"it needs an inverted front of {_MANY_OBJECTIVES} or more objectives"
