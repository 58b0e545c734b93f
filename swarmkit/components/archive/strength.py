"""SPEA2's selection with shift-based density (Li, Yang and Liu 2014, doi:10.1109/TEVC.2013.2262178)."""

import math

import numpy as np

from swarmkit.components.archive.fronts import StoredBestFirst
from swarmkit.components.archive.truncation import OWN, WORK_ROWS, measure, take_smallest, truncated
from swarmkit.core.limits import MAX_NEIGHBOURS
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, lane_sum, load, store, where
from swarmkit.kernels.tables import as_table, differences, live, new_table

_VIOLATION, _WEAKNESS = range(2)


@helper
def _dominated_by(T: Array, work: Array, point: int, j: int) -> Lanes:
    least, most = differences(T, point, j)
    theirs, own = load(work, _VIOLATION, j), work[_VIOLATION, point]
    return (theirs > own) | ((theirs == own) & (least >= 0.0) & (most > 0.0))


@kernel
def weakness(F: Array, CV: Array) -> Array:
    """For each point, how many points its dominators dominate, summed over them."""
    size, T, work, beaten = len(F), as_table(F), new_table(2, len(F)), new_table(1, len(F))
    for point in range(size):
        work[_VIOLATION, point] = CV[point]
    for point in range(size):
        count = filled(0.0)
        for j in range(0, size, WIDTH):
            marks = where(live(j, size) & _dominated_by(T, work, point, j), 1.0, 0.0)
            store(beaten, 0, j, marks)
            count += marks
        strength = lane_sum(count)
        for j in range(0, size if strength else 0, WIDTH):
            store(work, _WEAKNESS, j, load(work, _WEAKNESS, j) + load(beaten, 0, j) * strength)
    return work[_WEAKNESS, :size]


@kernel
def shifted_room(S: Array, neighbour: int) -> Array:
    """Each point's squared shifted distance to its `neighbour`-th nearest."""
    size, T, work, room = len(S), as_table(S), new_table(WORK_ROWS, len(S)), np.zeros(len(S))
    for point in range(size):
        measure(T, size, point, True, work, OWN)
        for _ in range(min(neighbour, size - 1)):
            room[point] = take_smallest(work, OWN, size)
    return room


@register("archive", "strength")
class Strength(StoredBestFirst):
    """Points are ranked by SPEA2's raw fitness, and then by their shifted distance to the others (SPEA2+SDE).

    If the non-dominated points do not fit, they are truncated by shifted distance.
    """

    neighbour: int | None = parameter(
        1,
        "k, for the distance to the k-th nearest point; null means the square root of the number of points",
        1,
        MAX_NEIGHBOURS,
    )

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        S, weak = state.above_ideal(F), weakness(F, CV)
        order = np.lexsort((-shifted_room(S, self.neighbour or math.isqrt(len(F))), weak))
        undominated = order[: len(F) - np.count_nonzero(weak)]
        if len(undominated) > state.capacity:
            order = undominated.take(truncated(S.take(undominated, 0), state.capacity, True))
        return state.archive.take_joined(batch, order[: state.capacity])
