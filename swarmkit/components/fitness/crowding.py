"""NSGA-II's crowding distance."""

import numpy as np

from swarmkit.components.fitness.tracked import TrackedFitness
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import FIRST_FREE, ROW, SCORE, insert_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import (
    WIDTH,
    filled,
    lane_sum,
    largest_lane,
    least_lane,
    load,
    maximum,
    minimum,
    negated,
    store,
    where,
)
from swarmkit.kernels.tables import live


def plain(S: Array) -> Array:
    """What the kernels below keep up to date."""
    total = np.zeros(len(S))
    for values in S.T:
        order = values.argsort(kind="stable")
        padded = np.concatenate([[-np.inf], values[order], [np.inf]])
        total[order] += padded[2:] - padded[:-2]
    return total


@helper
def _rows(k: int) -> tuple[int, int, int]:
    """For objective k: each member's place in a stable sort, and the values next below and above it."""
    return FIRST_FREE + 3 * k, FIRST_FREE + 3 * k + 1, FIRST_FREE + 3 * k + 2


@helper
def _join(S: Array, work: Array, size: int, extra: Array) -> None:
    row = work[ROW, size]
    for k in range(S.shape[0]):
        places, below, above = _rows(k)
        own, count, lower, upper = S[k, size], filled(0.0), filled(-np.inf), filled(np.inf)
        for j in range(0, size, WIDTH):
            values, counted = load(S, k, j), live(j, size)
            earlier = (values < own) | ((values == own) & (load(work, ROW, j) < row))
            before, after = counted & earlier, counted & negated(earlier)
            count += where(before, 1.0, 0.0)
            lower, upper = (where(before, maximum(lower, values), lower), where(after, minimum(upper, values), upper))
            store(work, places, j, load(work, places, j) + where(after, 1.0, 0.0))
            store(work, above, j, minimum(load(work, above, j), where(before, own, np.inf)))
            store(work, below, j, maximum(load(work, below, j), where(after, own, -np.inf)))
        work[places, size], work[below, size], work[above, size] = (
            lane_sum(count),
            largest_lane(lower),
            least_lane(upper),
        )


@helper
def _leave(S: Array, work: Array, size: int, extra: Array) -> None:
    for k in range(S.shape[0]):
        places, below, above = _rows(k)
        place, lower, upper = work[places, size], work[below, size], work[above, size]
        for j in range(0, size, WIDTH):
            theirs = load(work, places, j)
            store(work, above, j, where(theirs == place - 1, upper, load(work, above, j)))
            store(work, below, j, where(theirs == place + 1, lower, load(work, below, j)))
            store(work, places, j, theirs - where(theirs > place, 1.0, 0.0))


@helper
def _rate(S: Array, work: Array, size: int, extra: Array) -> None:
    for j in range(0, size, WIDTH):
        total = filled(0.0)
        for k in range(S.shape[0]):
            _, below, above = _rows(k)
            total += load(work, above, j) - load(work, below, j)
        store(work, SCORE, j, total)


@kernel
def _score(F: Array, rows: int, extra: Array) -> Array:
    """All at once, sorting beats joining one by one."""
    size, total = len(F), np.zeros(len(F))
    for k in range(F.shape[1]):
        order = np.argsort(F[:, k], kind="mergesort")
        for place in range(size):
            inside = 0 < place < size - 1
            total[order[place]] += F[order[place + 1], k] - F[order[place - 1], k] if inside else np.inf
    return total


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, _join, _leave, _leave, _rate)


@register("fitness", "crowding")
class Crowding(TrackedFitness):
    """Sum over objectives of the gap between a point's two neighbours; infinite at the ends."""

    score_kernel, insert_kernel, work_rows, work_rows_per_objective = _score, _insert, FIRST_FREE, 3
