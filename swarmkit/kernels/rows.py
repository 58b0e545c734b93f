"""Copying and comparing rows of several arrays in one call."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel

Arrays = tuple[Array, Array, Array, Array]


@helper
def copy_row(source: Array, row: int, target: Array, place: int) -> None:
    for d in range(source.shape[1]):
        target[place, d] = source[row, d]


@helper
def _copy_point(source: Arrays, row: int, target: Arrays, place: int) -> None:
    copy_row(source[0], row, target[0], place)
    copy_row(source[1], row, target[1], place)
    target[2][place], target[3][place] = source[2][row], source[3][row]


@kernel
def gather(first: Arrays, second: Arrays, rows: Array) -> Arrays:
    """These rows of the first set followed by the second."""
    size, (boundary, n), m = len(rows), first[0].shape, first[1].shape[1]
    result = np.empty((size, n)), np.empty((size, m)), np.empty(size), np.empty(size, np.int64)
    for i in range(size):
        if not 0 <= rows[i] < boundary + len(second[0]):
            raise IndexError("row out of range")
        if rows[i] < boundary:
            _copy_point(first, rows[i], result, i)
        else:
            _copy_point(second, rows[i] - boundary, result, i)
    return result


@kernel
def scatter(F: Array, CV: Array, status: int, rows: Array, all_F: Array, all_CV: Array, all_status: Array) -> None:
    """Write F, CV and one status into these rows of the larger arrays."""
    for i in range(len(rows)):
        copy_row(F, i, all_F, rows[i])
        all_CV[rows[i]], all_status[rows[i]] = CV[i], status


@kernel
def all_equal(first: Array, rows: Array, second: Array, other_rows: Array) -> bool:
    equal = True
    for i in range(len(rows)):
        for d in range(first.shape[1]):
            equal &= first[rows[i], d] == second[other_rows[i], d]
    return equal


@kernel
def replacement_rows(size: int, rows: Array, where: Array) -> Array:
    """For `gather`: the first set, with the second's point i in place of `rows[i]` where `where[i]`."""
    result = np.empty(size, np.int64)
    for i in range(size):
        result[i] = i
    for i in range(len(where)):
        if where[i]:
            result[rows[i]] = size + i
    return result
