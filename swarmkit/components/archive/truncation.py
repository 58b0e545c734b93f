"""SPEA2's truncation. Distances are measured when needed, so that memory grows with the points, not their pairs."""

import numpy as np

from swarmkit.components.archive.fronts import Contenders, WholeFronts
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, fused, load, maximum, store
from swarmkit.kernels.scaling import scaled, spans_above
from swarmkit.kernels.tables import as_table, new_table, position, position_of_smallest, smallest

# Rows of the work table. ABSENT is infinite for a point that has gone, and 0 for the others.
ABSENT, NEAREST, _NEIGHBOUR, OWN, _OTHER, WORK_ROWS = range(6)


@helper
def measure(T: Array, size: int, point: int, shifted: bool, work: Array, row: int) -> None:
    """Write the squared distances from `point` to the others in `row`. Shifted ones ignore where it is worse."""
    floor = 0.0 if shifted else -np.inf
    for j in range(0, size, WIDTH):
        total = filled(0.0)
        for k in range(T.shape[0]):
            step = maximum(load(T, k, j) - T[k, point], floor)
            total = fused(step, step, total)
        store(work, row, j, total + load(work, ABSENT, j))
    work[row, point] = np.inf


@helper
def take_smallest(work: Array, row: int, size: int) -> float:
    column = position_of_smallest(work, row, size)
    least, work[row, column] = work[row, column], np.inf
    return least


@helper
def _find_neighbour(T: Array, size: int, point: int, shifted: bool, work: Array) -> None:
    measure(T, size, point, shifted, work, OWN)
    neighbour = position_of_smallest(work, OWN, size)
    work[NEAREST, point], work[_NEIGHBOUR, point] = work[OWN, neighbour], neighbour


@helper
def _more_crowded(T: Array, size: int, a: int, b: int, shifted: bool, work: Array) -> bool:
    """Whether a's distances, from the least upwards, first fall below b's."""
    differ = False
    for k in range(T.shape[0]):
        differ |= T[k, a] != T[k, b]
    if differ:
        measure(T, size, a, shifted, work, OWN)
        measure(T, size, b, shifted, work, _OTHER)
        for _ in range(size):
            own, other = take_smallest(work, OWN, size), take_smallest(work, _OTHER, size)
            if own != other:
                return own < other
    return False


@kernel
def truncated(S: Array, count: int, shifted: bool) -> Array:
    """The `count` rows left when the one nearest to another goes each time; ties go by the next nearest."""
    size, T, work = len(S), as_table(S), new_table(WORK_ROWS, len(S))
    for point in range(size):
        _find_neighbour(T, size, point, shifted, work)
    for _ in range(size - count):
        least = smallest(work, NEAREST, size)
        leaver = position(work, NEAREST, 0, size, least)
        for point in range(leaver + 1, size):
            if work[NEAREST, point] == least and _more_crowded(T, size, point, leaver, shifted, work):
                leaver = point
        work[ABSENT, leaver] = work[NEAREST, leaver] = work[_NEIGHBOUR, leaver] = np.inf
        for point in range(size):
            if work[_NEIGHBOUR, point] == leaver:
                _find_neighbour(T, size, point, shifted, work)
    kept, taken = np.empty(count, np.int64), 0
    for point in range(size):
        if work[ABSENT, point] == 0:
            kept[taken], taken = point, taken + 1
    return kept


@register("archive", "truncation")
class Truncation(WholeFronts):
    """Whole fronts are kept while they fit, and the next one is thinned out by SPEA2's truncation (CMOPSO).

    That drops the point which is nearest to another one, again and again.
    """

    def thin(self, state: RunState, contenders: Contenders) -> Array:
        F, settled = contenders.F, contenders.settled
        first = F[contenders.ranks == 0]
        low = first.min(axis=0)
        S = scaled(F[settled:], low, spans_above(first, low, F.max(axis=0)))
        return np.concatenate((np.arange(settled), settled + truncated(S, state.capacity - settled, False)))
