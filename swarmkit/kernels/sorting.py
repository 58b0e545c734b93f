"""Sorting by NumPy's default method, which is several times as fast as numba's or a stable one, but mixes ties."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import columns


def falling_order(scores: Array) -> Array:
    """The rows by falling score. Equal ones keep their order."""
    order = (negated := -scores).argsort()
    return order if _rises_strictly(negated, order) else negated.argsort(kind="stable")


@kernel
def _rises_strictly(values: Array, order: Array) -> bool:
    rising = True
    for place in range(1, len(order)):
        rising &= values[order[place - 1]] < values[order[place]]
    return rising


def count_smaller(F: Array) -> Array:
    """For each objective and each point, how many points have a smaller value."""
    T = columns(F)
    return _count_smaller(T, T.argsort())


@kernel
def _count_smaller(T: Array, order: Array) -> Array:
    smaller = np.empty(T.shape, np.uint32)
    for k in range(T.shape[0]):
        count, previous = 0, -np.inf
        for place in range(T.shape[1]):
            row = order[k, place]
            count, previous = place if T[k, row] > previous else count, T[k, row]
            smaller[k, row] = count
    return smaller
