"""Ranking and looking up values. NumPy's default sort mixes ties, but is several times as fast as any other."""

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


def rows_of(wanted: Array, among: Array) -> Array:
    """For each wanted integer its first row in `among`, or -1."""
    return _rows_of(wanted, among, among.argsort(kind="stable"))


@kernel
def _rows_of(wanted: Array, among: Array, order: Array) -> Array:
    rows = np.empty(len(wanted), np.int64)
    for i in range(len(wanted)):
        low, high = 0, len(order)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if among[order[middle]] < wanted[i] else (low, middle)
        rows[i] = order[low] if low < len(order) and among[order[low]] == wanted[i] else -1
    return rows
