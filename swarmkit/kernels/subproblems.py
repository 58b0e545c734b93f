"""Finding the best point for each weight vector. S holds points as offsets from the ideal point."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, fused, load, maximum, minimum, root, store, where
from swarmkit.kernels.tables import fill_lanes, new_table

_LEAST_FACTOR = 1e-4
"""What a weight of zero counts as where weights multiply, as in jMetal."""


@helper
def _write_out(rows: Lanes, block: Array, best: Array, start: int) -> None:
    store(block, 0, 0, rows)
    for i in range(start, min(start + WIDTH, len(best))):
        best[i] = int(block[0, i - start])


@kernel
def least_pbi(directions: Array, best: Array, S: Array, theta: float) -> None:
    """By d1 + θ d2, the distances along and away from each unit direction."""
    size, m = S.shape
    block, squared_length = new_table(m, WIDTH), np.zeros(size)
    for j in range(size):
        for k in range(m):
            squared_length[j] += S[j, k] * S[j, k]
    for start in range(0, len(directions), WIDTH):
        fill_lanes(block, directions, start)
        least, rows = filled(np.inf), filled(0.0)
        for j in range(size):
            along = filled(0.0)
            for k in range(m):
                along = fused(load(block, k, 0), S[j, k], along)
            value = fused(root(maximum(squared_length[j] - along * along, 0.0)), theta, along)
            least, rows = minimum(value, least), where(value < least, j, rows)
        _write_out(rows, block, best, start)


@kernel
def least_tchebycheff(weights: Array, best: Array, S: Array) -> None:
    """By the largest of f_k / w_k."""
    size, m = S.shape
    block = new_table(m, WIDTH)
    for start in range(0, len(weights), WIDTH):
        fill_lanes(block, weights, start)
        for k in range(m):
            store(block, k, 0, 1.0 / load(block, k, 0))
        least, rows = filled(np.inf), filled(0.0)
        for j in range(size):
            value = filled(-np.inf)
            for k in range(m):
                value = maximum(load(block, k, 0) * S[j, k], value)
            least, rows = minimum(value, least), where(value < least, j, rows)
        _write_out(rows, block, best, start)


@helper
def _weighted_tchebycheff(S: Array, row: int, weights: Array, subproblem: int) -> float:
    value = -np.inf
    for k in range(S.shape[1]):
        value = greater(value, greater(weights[subproblem, k], _LEAST_FACTOR) * S[row, k])
    return value


@helper
def serves_better(S: Array, CV: Array, row: int, other: int, weights: Array, subproblem: int) -> bool:
    """By violation, then by the largest of w_k f_k: MOEA/D's form, which multiplies by the weights."""
    if CV[row] != CV[other]:
        return CV[row] < CV[other]
    return _weighted_tchebycheff(S, row, weights, subproblem) < _weighted_tchebycheff(S, other, weights, subproblem)
