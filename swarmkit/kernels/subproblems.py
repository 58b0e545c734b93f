"""Finding the best point for each weight vector. S holds points as offsets from the ideal point."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, fused, load, maximum, minimum, root, store, where
from swarmkit.kernels.tables import fill_lanes, new_table

SCALARIZING_FUNCTIONS = "tchebycheff", "inverted-tchebycheff", "pbi", "weighted-sum"
"""The largest w_k f_k, the largest f_k / w_k, d1 + θ d2, and the sum of w_k f_k."""
TCHEBYCHEFF, INVERTED_TCHEBYCHEFF, PBI, WEIGHTED_SUM = range(4)
Scalarizer = tuple[int, float]
"""One of those functions, and θ."""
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
def scalarized(S: Array, row: int, weights: Array, subproblem: int, scalarizer: Scalarizer) -> float:
    function, theta = scalarizer
    largest, total, squared_length, squared_weights = -np.inf, 0.0, 0.0, 0.0
    if function == TCHEBYCHEFF:
        for k in range(S.shape[1]):
            largest = greater(largest, greater(weights[subproblem, k], _LEAST_FACTOR) * S[row, k])
        return largest
    if function == INVERTED_TCHEBYCHEFF:
        for k in range(S.shape[1]):
            largest = greater(largest, S[row, k] / weights[subproblem, k])
        return largest
    for k in range(S.shape[1]):
        total += weights[subproblem, k] * S[row, k]
        squared_length += S[row, k] ** 2
        squared_weights += weights[subproblem, k] ** 2
    if function == WEIGHTED_SUM:
        return total
    along = total / np.sqrt(squared_weights)
    return along + theta * np.sqrt(greater(squared_length - along * along, 0.0))


@helper
def serves_better(
    S: Array, CV: Array, row: int, other: int, weights: Array, subproblem: int, scalarizer: Scalarizer
) -> bool:
    """By violation, then by the scalarizing function."""
    if CV[row] != CV[other]:
        return CV[row] < CV[other]
    return scalarized(S, row, weights, subproblem, scalarizer) < scalarized(S, other, weights, subproblem, scalarizer)
