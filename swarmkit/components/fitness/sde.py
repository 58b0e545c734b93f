"""Shift-based density estimation (Li, Yang and Liu 2014)."""

import numpy as np

from swarmkit.components.fitness.tracked import TrackedFitness
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import FIRST_FREE, ROW, SCORE, insert_all, score_all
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
from swarmkit.kernels.tables import live, position

# Each member's least shifted distance, its square, and the ROW of the member at that distance.
DISTANCE, NEAREST, NEIGHBOUR, SHIFTED_ROWS = range(FIRST_FREE, FIRST_FREE + 4)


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
            step = load(S, k, j) - S[k, size]
            own, theirs = fused(maximum(step, 0.0), step, own), fused(minimum(step, 0.0), step, theirs)
        before = load(work, NEAREST, j)
        changed = live(j, size) & (theirs < before)
        if first_lane(changed) < WIDTH:
            store(work, NEAREST, j, minimum(theirs, before))
            store(work, DISTANCE, j, root(minimum(theirs, before)))
            store(work, NEIGHBOUR, j, where(changed, row, load(work, NEIGHBOUR, j)))
        closer = live(j, size) & (own < nearest)
        nearest, neighbour = where(closer, own, nearest), where(closer, load(work, ROW, j), neighbour)
    _adopt_nearest(work, size, nearest, neighbour)


@helper
def leave(S: Array, work: Array, size: int, extra: Array) -> None:
    orphan = position(work, NEIGHBOUR, 0, size, work[ROW, size])
    while orphan < size:
        nearest, neighbour, row = filled(np.inf), filled(-1.0), work[ROW, orphan]
        for j in range(0, size, WIDTH):
            own, rows = filled(0.0), load(work, ROW, j)
            for k in range(S.shape[0]):
                step = load(S, k, j) - S[k, orphan]
                own = fused(maximum(step, 0.0), step, own)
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
    return score_all(F, rows, extra, join, _rate)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, join, leave, _rate)


@register("fitness", "sde")
class ShiftedDistance(TrackedFitness):
    """Shifted distance to the nearest other point: the least |max(g - f, 0)|."""

    score_kernel, insert_kernel, work_rows = _score, _insert, SHIFTED_ROWS
