"""Choosing among many non-dominated points."""

from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater, lesser
from swarmkit.kernels.jit import helper, kernel, template
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, least_lane, load, maximum, minimum, store
from swarmkit.kernels.tables import as_table, new_table, position, position_of_smallest

PLAIN_SHARE = 0.05
_BLOCK = 16 * WIDTH
# Of each block: its least closeness, and the range of its first column.
_LEAST, _LOW, _HIGH = range(3)


@template
def farthest_first(S: Array, first: Array, count: int, distances: Any, least_share: float) -> Array:
    """`count` rows of S: those in `first`, then always the farthest from all that are chosen.

    A distance is at least `least_share` times the squared step in the first column. So where S is sorted by that
    column, most blocks of rows are seen at a glance to be too far from a new choice to be changed by it.
    """
    size, blocks = len(S), (len(S) + _BLOCK - 1) // _BLOCK
    T, closeness, chosen = as_table(S), new_table(1, size), np.empty(count, np.int64)
    summary = new_table(3, blocks)
    for j in range(closeness.shape[1]):
        closeness[0, j] = -np.inf if j < size else np.inf
    for j in range(size):
        own, block = T[0, j], j // _BLOCK
        low, high = (summary[_LOW, block], summary[_HIGH, block]) if j % _BLOCK else (own, own)
        summary[_LOW, block], summary[_HIGH, block] = lesser(low, own), greater(high, own)
        summary[_LEAST, block] = -np.inf
    for i in range(count):
        block = position_of_smallest(summary, _LEAST, blocks)
        pick = first[i] if i < len(first) else position(closeness, 0, block * _BLOCK, size, summary[_LEAST, block])
        chosen[i] = pick = min(pick, size - 1)
        closeness[0, pick] = 1.0
        for block in range(blocks):
            step = greater(greater(summary[_LOW, block] - T[0, pick], T[0, pick] - summary[_HIGH, block]), 0.0)
            # The bound is a little slack, to allow for rounding.
            if step == 0 or 0.99 * least_share * step * step < -summary[_LEAST, block]:
                least = filled(np.inf)
                for j in range(block * _BLOCK, min((block + 1) * _BLOCK, size), WIDTH):
                    own_closeness = maximum(0.0 - distances(T, pick, j), load(closeness, 0, j))
                    store(closeness, 0, j, own_closeness)
                    least = minimum(own_closeness, least)
                summary[_LEAST, block] = least_lane(least)
    return chosen


@helper
def _shortfalls(T: Array, column: int, j: int) -> Lanes:
    total = filled(0.0)
    for k in range(T.shape[0]):
        step = T[k, column] - load(T, k, j)
        total += step * (maximum(step, 0.0) + PLAIN_SHARE * step)
    return total


@kernel
def spread_out(S: Array, first: Array, count: int) -> Array:
    """`farthest_first`, where a chosen s is as far from p as |max(s - p, 0)|² + PLAIN_SHARE |s - p|².

    The first term favours points that are well converged, and the second keeps a front's flat ends from going bare.
    """
    return farthest_first(S, first, count, _shortfalls, PLAIN_SHARE)


@kernel
def yield_to_dominators(T: Array, ids: Array, F: Array, other_ids: Array) -> None:
    """Replace each column of T, and its id, by the rows of F that dominate it, one after the other."""
    m, size = T.shape
    excess = np.empty(size)
    for i in range(len(F)):
        for j in range(size):
            excess[j] = 0.0
        for k in range(m):
            own, row = F[i, k], T[k]
            for j in range(size):
                excess[j] = greater(excess[j], own - row[j])
        for j in range(size):
            if excess[j] == 0:
                for k in range(m):
                    ids[j] = other_ids[i] if F[i, k] < T[k, j] else ids[j]
                    T[k, j] = F[i, k]
