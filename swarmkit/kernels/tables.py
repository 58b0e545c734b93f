"""Tables with one column per point, whose rows are read a whole number of lanes at a time."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import (
    WIDTH,
    Lanes,
    filled,
    first_lane,
    fused,
    least_lane,
    load,
    maximum,
    minimum,
    numbered,
    where,
)


@kernel
def new_table(rows: int, size: int) -> Array:
    """Zeros, with room for `size` columns. Rows start on cache lines, so that no load straddles two."""
    width = (size + WIDTH - 1) // WIDTH * WIDTH
    memory = np.zeros(rows * width + WIDTH)
    start = (WIDTH - np.int64(memory.ctypes.data) // 8 % WIDTH) % WIDTH
    return memory[start : start + rows * width].reshape(rows, width)


@kernel
def as_table(S: Array) -> Array:
    """A table whose columns are the rows of S."""
    T = new_table(S.shape[1], len(S))
    for i in range(S.shape[0]):
        for k in range(S.shape[1]):
            T[k, i] = S[i, k]
    return T


@helper
def live(j: int, size: int) -> Lanes:
    """Which lanes from column j on are among the first `size` columns. The others hold leftovers."""
    return numbered(0) < size - j


@helper
def smallest(table: Array, row: int, size: int) -> float:
    least, whole = filled(np.inf), size // WIDTH * WIDTH
    for j in range(0, whole, WIDTH):
        least = minimum(least, load(table, row, j))
    if whole < size:
        least = minimum(least, where(live(whole, size), load(table, row, whole), np.inf))
    return least_lane(least)


@helper
def position(table: Array, row: int, start: int, size: int, wanted: float) -> int:
    """The first column that holds `wanted`, searching from the lanes of `start`; `size` if none does."""
    for j in range(start // WIDTH * WIDTH, size, WIDTH):
        lane = first_lane(load(table, row, j) == wanted)
        if lane < WIDTH:
            return min(j + lane, size)
    return size


@helper
def position_of_smallest(table: Array, row: int, size: int) -> int:
    return min(position(table, row, 0, size, smallest(table, row, size)), size - 1)


@helper
def squared_distances(T: Array, column: int, j: int) -> Lanes:
    """From one column to the lanes from column j on."""
    total = filled(0.0)
    for k in range(T.shape[0]):
        step = load(T, k, j) - T[k, column]
        total = fused(step, step, total)
    return total


@helper
def differences(T: Array, column: int, j: int) -> tuple[Lanes, Lanes]:
    """The least and the largest amount by which the lanes from column j on exceed one column."""
    least = most = load(T, 0, j) - T[0, column]
    for k in range(1, T.shape[0]):
        step = load(T, k, j) - T[k, column]
        least, most = minimum(least, step), maximum(most, step)
    return least, most


@helper
def fill_lanes(block: Array, rows: Array, start: int) -> None:
    """Turn the next WIDTH rows into the columns of `block`, repeating the last row at the end."""
    for lane in range(WIDTH):
        for k in range(rows.shape[1]):
            block[k, lane] = rows[min(start + lane, len(rows) - 1), k]
