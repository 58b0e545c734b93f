"""How far new points reach past a front."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.lanes import WIDTH, filled, fused, least_lane, load, maximum, minimum, where
from swarmkit.kernels.tables import as_table, live


@kernel
def advances(S: Array, before: Array) -> Array:
    """How far each row of S reaches past the set `before`: its least shifted distance, 0 if dominated."""
    size, m = before.shape
    T, result = as_table(before), np.empty(len(S))
    for i in range(len(S)):
        least = filled(np.inf)
        for j in range(0, size, WIDTH):
            total = filled(0.0)
            for k in range(m):
                step = load(T, k, j) - S[i, k]
                total = fused(maximum(step, 0.0), step, total)
            least = minimum(least, where(live(j, size), total, np.inf))
        result[i] = np.sqrt(least_lane(least))
    return result
