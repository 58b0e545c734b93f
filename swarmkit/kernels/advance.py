"""How far new points reach past a front."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.lanes import WIDTH, filled, fused, least_lane, load, maximum, minimum, where
from swarmkit.kernels.scaling import rescale
from swarmkit.kernels.tables import live, new_table


@kernel
def advances(F: Array, CV: Array, before_F: Array, before_CV: Array, ideal: Array, span: Array) -> Array:
    """Each point's least shifted distance to the least violating points of before, scaled and at most 1.

    It is 0 for a point that they dominate or that violates more, and 1 for one that violates less.
    """
    violation, size, m = np.inf, 0, F.shape[1]
    for value in before_CV:
        violation = min(violation, value)
    T, own, result = new_table(m, len(before_F)), np.empty(m), np.empty(len(F))
    for row in range(len(before_F)):
        if before_CV[row] == violation:
            for k in range(m):
                T[k, size] = rescale(before_F[row, k], ideal[k], span[k])
            size += 1
    for i in range(len(F)):
        for k in range(m):
            own[k] = rescale(F[i, k], ideal[k], span[k])
        least = filled(np.inf)
        for j in range(0, size, WIDTH):
            total = filled(0.0)
            for k in range(m):
                step = load(T, k, j) - own[k]
                total = fused(maximum(step, 0.0), step, total)
            least = minimum(least, where(live(j, size), total, np.inf))
        result[i] = min(np.sqrt(least_lane(least)), 1.0) if CV[i] == violation else 1.0 * (CV[i] < violation)
    return result
