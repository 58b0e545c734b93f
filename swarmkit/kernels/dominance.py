"""The one dominance rule: less violation wins, and between equal violations Pareto dominance decides."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater, lesser
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, first_lane, largest_lane, load, maximum, no_larger_field, where
from swarmkit.kernels.signatures import signatures
from swarmkit.kernels.tables import live, new_table


def front_ranks(F: Array, CV: Array) -> Array:
    """0 for the non-dominated points, 1 for those that only they dominate, and so on."""
    return _front_ranks(F, CV, np.lexsort((F[:, 0], CV)) if np.count_nonzero(CV) else F[:, 0].argsort())


def non_dominated(F: Array, CV: Array) -> Array:
    """The rows that no other row dominates. Equal rows all stay."""
    return (front_ranks(F, CV) == 0).nonzero()[0]


@kernel
def non_dominated_of_two(F: Array, order: Array) -> Array:
    """Marks the non-dominated rows of one or two finite objectives. `order` sorts the first, with ties anyhow."""
    kept, earlier, start = np.empty(len(F), np.bool_), np.inf, 0
    while start < len(F):
        stop, least = start, np.inf
        while stop < len(F) and F[order[stop], 0] == F[order[start], 0]:
            stop, least = stop + 1, lesser(least, F[order[stop], -1])
        for i in range(start, stop):
            kept[order[i]] = (F[order[i], -1] == least) & (least < earlier)
        earlier, start = lesser(earlier, least), stop
    return kept


@kernel
def dominates(F: Array, CV: Array, other_F: Array, other_CV: Array) -> Array:
    """Row by row, whether the first set's point dominates the other's."""
    result = np.empty(len(CV), np.bool_)
    for i in range(len(CV)):
        better = worse = False
        for k in range(F.shape[1]):
            better |= F[i, k] < other_F[i, k]
            worse |= F[i, k] > other_F[i, k]
        result[i] = (better and not worse) if CV[i] == other_CV[i] else CV[i] < other_CV[i]
    return result


@helper
def _compare(F: Array, CV: Array, a: int, b: int) -> int:
    """Lexicographic order by violation, then objectives: -1, 0 or 1."""
    if CV[a] != CV[b]:
        return -1 if CV[a] < CV[b] else 1
    for k in range(F.shape[1]):
        if F[a, k] != F[b, k]:
            return -1 if F[a, k] < F[b, k] else 1
    return 0


@helper
def _rank_behind(T: Array, size: int, least: float, spare: float) -> float:
    """One more than the highest rank (row 0) among the columns before `size` that are nowhere worse than it.

    The other rows are the objectives after the first, and last, the signatures.
    """
    highest, m = filled(least - 1), len(T) - 1
    for j in range(0, size, WIDTH):
        if first_lane(no_larger_field(load(T, m, j), T[m, size], spare)) < WIDTH:
            no_worse = live(j, size)
            for k in range(1, m):
                no_worse = no_worse & (load(T, k, j) <= T[k, size])
            highest = maximum(highest, where(no_worse, load(T, 0, j), -1.0))
    return largest_lane(highest) + 1


@helper
def _front_behind(T: Array, fronts: int, value: float) -> int:
    """With two objectives: the first front whose least second objective, in row 0, is above `value`."""
    low, high = 0, fronts
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if T[0, middle] <= value else (low, middle)
    return low


@kernel
def _front_ranks(F: Array, CV: Array, order: Array) -> Array:
    size, m = F.shape
    # With the remaining ties in `order` settled, only earlier points can dominate a point.
    for i in range(1, size):
        j = i
        while j > 0 and _compare(F, CV, order[j], order[j - 1]) < 0:
            order[j], order[j - 1] = order[j - 1], order[j]
            j -= 1
    T, words = new_table(m + 1, size), signatures(F, size)
    result = np.empty(size, np.int64)
    held, least, highest = 0, 0.0, -1.0
    for i in range(size):
        row, previous = order[i], order[max(i - 1, 0)]
        if i > 0 and _compare(F, CV, row, previous) == 0:
            result[row] = result[previous]
            continue
        if CV[row] != CV[previous]:
            held, least = 0, highest + 1
        if m == 2:
            front = _front_behind(T, held, F[row, 1])
            T[0, front], rank, held = F[row, 1], least + front, max(held, front + 1)
        else:
            for k in range(1, m):
                T[k, held] = F[row, k]
            T[m, held] = words[row]
            T[0, held] = rank = _rank_behind(T, held, least, words[-1])
            held += 1
        highest, result[row] = greater(highest, rank), int(rank)
    return result
