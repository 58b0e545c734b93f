"""Choosing among many non-dominated points."""

from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater
from swarmkit.kernels.jit import helper, kernel, template
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, load, maximum, store
from swarmkit.kernels.tables import as_table, new_table, position_of_smallest

PLAIN_SHARE = 0.05


@template
def farthest_first(S: Array, first: Array, count: int, distances: Any) -> Array:
    """`count` rows of S: those in `first`, then always the farthest from all that are chosen."""
    size = len(S)
    T, closeness, chosen = as_table(S), new_table(1, size), np.empty(count, np.int64)
    for j in range(size):
        closeness[0, j] = -np.inf
    for i in range(count):
        chosen[i] = pick = first[i] if i < len(first) else position_of_smallest(closeness, 0, size)
        for j in range(0, size, WIDTH):
            store(closeness, 0, j, maximum(0.0 - distances(T, pick, j), load(closeness, 0, j)))
        closeness[0, pick] = 1.0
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
    return farthest_first(S, first, count, _shortfalls)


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
