"""Choosing among many non-dominated points."""

from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater, lesser
from swarmkit.kernels.jit import helper, kernel, template
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, first_lane, fused, least_lane, load, maximum, minimum, store
from swarmkit.kernels.tables import as_table, new_table, position, position_of_smallest, smallest

PLAIN_SHARE = 0.05
_BLOCK, _LOWERING = 16 * WIDTH, 0.85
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
def _with_shortfall(total: Lanes, step: Lanes) -> Lanes:
    return fused(step, fused(PLAIN_SHARE, step, maximum(step, 0.0)), total)


@helper
def _shortfalls(T: Array, column: int, j: int) -> Lanes:
    total = filled(0.0)
    for k in range(T.shape[0]):
        total = _with_shortfall(total, T[k, column] - load(T, k, j))
    return total


def spread_out(S: Array, first: Array, count: int) -> Array:
    """`farthest_first`, where a chosen s is as far from p as |max(s - p, 0)|² + PLAIN_SHARE |s - p|².

    The first term favours points that are well converged, and the second keeps a front's flat ends from going bare.
    """
    return (_spread_by_blocks if S.shape[1] <= 3 else _spread_lazily)(S, first, count)


@kernel
def _spread_by_blocks(S: Array, first: Array, count: int) -> Array:
    return farthest_first(S, first, count, _shortfalls, PLAIN_SHARE)


@helper
def _refresh(S: Array, row: int, C: Array, size: int, distance: Array, seen: Array, bar: float) -> None:
    """Lower a row's distance by the columns of C that it has not seen, until it is below the bar."""
    nearest, j = filled(distance[row]), seen[row] // (2 * WIDTH) * (2 * WIDTH)
    while j < size and first_lane(nearest < bar) == WIDTH:
        one = other = filled(0.0)
        for k in range(S.shape[1]):
            one = _with_shortfall(one, load(C, k, j) - S[row, k])
            other = _with_shortfall(other, load(C, k, j + WIDTH) - S[row, k])
        nearest, j = minimum(minimum(one, other), nearest), j + 2 * WIDTH
    distance[row], seen[row] = least_lane(nearest), min(j, size)


@kernel
def _spread_lazily(S: Array, first: Array, count: int) -> Array:
    """The same choice with many objectives, where one column rules out too little.

    Each round chooses among the rows that are farther than a bar, and then lowers it. A row that one chosen point
    has brought below the bar need not be compared with the later ones yet, and most rows never are.
    """
    size, m = S.shape
    chosen, C, done, bar = np.empty(count, np.int64), new_table(m, count + 2 * WIDTH), 0, np.inf
    distance, seen, rows = np.full(size, np.inf), np.zeros(size, np.int64), np.empty(size, np.int64)
    C.fill(np.inf)
    for pick in first[:count]:
        for k in range(m):
            C[k, done] = S[pick, k]
        chosen[done], distance[pick], done = pick, -1.0, done + 1
    while done < count:
        far = 0
        for row in range(size):
            if distance[row] >= bar:
                _refresh(S, row, C, done, distance, seen, bar)
                rows[far] = row
                far += distance[row] >= bar
        T, closeness = new_table(m, far), new_table(1, far)
        for j in range(far):
            closeness[0, j] = -distance[rows[j]]
            for k in range(m):
                T[k, j] = S[rows[j], k]
        while done < count and -smallest(closeness, 0, far) >= bar:
            pick = position_of_smallest(closeness, 0, far)
            for k in range(m):
                C[k, done] = T[k, pick]
            chosen[done], closeness[0, pick], done = rows[pick], 1.0, done + 1
            for j in range(0, far, WIDTH):
                store(closeness, 0, j, maximum(0.0 - _shortfalls(T, pick, j), load(closeness, 0, j)))
        for j in range(far):
            distance[rows[j]], seen[rows[j]] = -closeness[0, j], done
        bar = 0.0
        for row in range(size):
            bar = greater(bar, _LOWERING * distance[row])
    return chosen
