"""NSGA-II's crowding distance.

For insertion, all candidates are sorted once in each objective. Those that are members form a linked list through
these places, so a point that joins or leaves changes the gaps of its two neighbours only.
"""

from typing import NamedTuple

import numpy as np

from swarmkit.core.contracts import Fitness
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import FIRST_FREE, ROW, SCORE, insert_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, load, lowest_bit, store
from swarmkit.kernels.sorting import count_smaller


def plain(S: Array) -> Array:
    """What the kernels below keep up to date."""
    total = np.zeros(len(S))
    for values in S.T:
        order = values.argsort(kind="stable")
        padded = np.concatenate([[-np.inf], values[order], [np.inf]])
        total[order] += padded[2:] - padded[:-2]
    return total


class _Lists(NamedTuple):
    """Each array but `column` has a row for each objective. Places count from 1, between two ends that never leave.

    The integers are unsigned, which spares each look-up the test for a negative index.
    """

    place: Array
    """By candidate, as is `column`."""
    column: Array
    candidate: Array
    """By place, as are the next three."""
    value: Array
    below: Array
    above: Array
    held: Array
    """A bit for each place that is in the list."""


@kernel
def _sorted_places(smaller: Array) -> tuple[Array, Array]:
    """Each row's place in a stable sort, from 1, and the row at each place."""
    m, size = smaller.shape
    place, candidate, ties = (
        np.empty((m, size), np.uint32),
        np.empty((m, size + 2), np.uint32),
        np.empty(size, np.uint32),
    )
    for k in range(m):
        for row in range(size):
            ties[row] = 0
        for row in range(size):
            ties[smaller[k, row]] += 1
            place[k, row] = smaller[k, row] + ties[smaller[k, row]]
            candidate[k, place[k, row]] = row
    return place, candidate


@helper
def _renew_gap(work: Array, lists: _Lists, k: int, place: int) -> None:
    if 0 < place <= len(lists.column):
        gap = lists.value[k, lists.above[k, place]] - lists.value[k, lists.below[k, place]]
        work[FIRST_FREE + k, lists.column[lists.candidate[k, place]]] = gap


@helper
def _empty(lists: _Lists, k: int) -> None:
    end = len(lists.column) + 1
    for word in range(lists.held.shape[1]):
        lists.held[k, word] = 1 << (end & 63) if word == end >> 6 else 0
    lists.value[k, 0], lists.value[k, end], lists.above[k, 0], lists.below[k, end] = -np.inf, np.inf, end, 0


@helper
def _next_held(held: Array, k: int, place: int) -> np.uint32:
    while held[k, place >> 6] >> (place & 63) == 0:
        place = (place | 63) + 1
    return np.uint32(place + lowest_bit(held[k, place >> 6] >> (place & 63)))


@helper
def _precedes(lists: _Lists, k: int, place: int, other: int) -> bool:
    value, other_value = lists.value[k, place], lists.value[k, other]
    return lists.candidate[k, place] < lists.candidate[k, other] if value == other_value else value < other_value


@helper
def _join(S: Array, work: Array, size: int, lists: _Lists) -> None:
    row = np.uint32(work[ROW, size])
    lists.column[row] = size
    for k in range(S.shape[0]):
        if size == 0:
            _empty(lists, k)
        place = lists.place[k, row]
        lists.value[k, place], upper = S[k, size], _next_held(lists.held, k, place)
        # Scaling can merge close values, and those then go by their rows.
        while _precedes(lists, k, upper, place):
            upper = lists.above[k, upper]
        while _precedes(lists, k, place, lists.below[k, upper]):
            upper = lists.below[k, upper]
        lower = lists.below[k, upper]
        lists.held[k, place >> 6] |= 1 << (place & 63)
        lists.below[k, place], lists.above[k, place] = lower, upper
        lists.above[k, lower] = lists.below[k, upper] = place
        for changed in (lower, place, upper):
            _renew_gap(work, lists, k, changed)


@helper
def _leave(S: Array, work: Array, size: int, lists: _Lists) -> None:
    row = np.uint32(work[ROW, size])
    # Another member has taken the column that it had.
    lists.column[int(work[ROW, lists.column[row]])] = lists.column[row]
    for k in range(S.shape[0]):
        place = lists.place[k, row]
        lower, upper = lists.below[k, place], lists.above[k, place]
        lists.held[k, place >> 6] ^= 1 << (place & 63)
        lists.above[k, lower], lists.below[k, upper] = upper, lower
        _renew_gap(work, lists, k, lower)
        _renew_gap(work, lists, k, upper)


@helper
def _rate(S: Array, work: Array, size: int, lists: _Lists) -> None:
    for j in range(0, size, WIDTH):
        total = filled(0.0)
        for k in range(S.shape[0]):
            total += load(work, FIRST_FREE + k, j)
        store(work, SCORE, j, total)


@kernel
def _score(F: Array, smaller: Array) -> Array:
    (size, m), total, order = F.shape, np.zeros(len(F)), _sorted_places(smaller)[1]
    for k in range(m):
        for place in range(1, size + 1):
            inside = 1 < place < size
            total[order[k, place]] += F[order[k, place + 1], k] - F[order[k, place - 1], k] if inside else np.inf
    return total


@kernel
def _insert(F: Array, members: int, capacity: int, smaller: Array) -> Array:
    (size, m), (place, candidate) = F.shape, _sorted_places(smaller)
    by_place = np.empty((m, size + 2)), np.empty((m, size + 2), np.uint32), np.empty((m, size + 2), np.uint32)
    lists = _Lists(
        place, np.empty(size, np.uint32), candidate, *by_place, np.empty((m, (size + 1) // 64 + 1), np.int64)
    )
    return insert_all(F, members, capacity, FIRST_FREE + m, lists, _join, _leave, _leave, _rate)


def crowding_distance(S: Array) -> Array:
    return _score(S, count_smaller(S))


@register("fitness", "crowding")
class Crowding(Fitness):
    """Crowding distance: the gap between a point's two neighbours, summed over the objectives (NSGA-II).

    It is infinite for the first and the last point in any objective.
    """

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        return crowding_distance(F)

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        return _insert(F, members, capacity, count_smaller(F))
