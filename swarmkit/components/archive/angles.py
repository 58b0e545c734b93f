"""VaEA's selection (Xiang et al. 2017, doi:10.1109/TEVC.2016.2587808). Angles are compared as squared chords."""

import math

import numpy as np

from swarmkit.components.archive.fronts import Contenders, WholeFronts
from swarmkit.components.archive.truncation import ABSENT, OWN, WORK_ROWS, measure
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, load, store, where
from swarmkit.kernels.scaling import unit_scaled
from swarmkit.kernels.tables import as_table, new_table, position_of_smallest, squared_distances

# For each point that is not kept: its chord to the nearest kept one, the same negated, and which that is.
_CHORD, _NEGATED, _KEPT_NEIGHBOUR, _ROWS = range(WORK_ROWS, WORK_ROWS + 4)


@helper
def _keep(T: Array, size: int, point: int, work: Array) -> None:
    work[ABSENT, point], work[_CHORD, point], work[_NEGATED, point] = 0.0, np.inf, np.inf
    work[_KEPT_NEIGHBOUR, point] = -1.0
    for j in range(0, size, WIDTH):
        chord, before = squared_distances(T, point, j), load(work, _CHORD, j)
        closer = (load(work, ABSENT, j) > 0.0) & (chord < before)
        store(work, _CHORD, j, where(closer, chord, before))
        store(work, _NEGATED, j, where(closer, 0.0 - chord, load(work, _NEGATED, j)))
        store(work, _KEPT_NEIGHBOUR, j, where(closer, point, load(work, _KEPT_NEIGHBOUR, j)))


@helper
def _release(T: Array, size: int, point: int, work: Array) -> None:
    work[ABSENT, point], work[_KEPT_NEIGHBOUR, point] = np.inf, point
    for orphan in range(size):
        if work[_KEPT_NEIGHBOUR, orphan] == point:
            measure(T, size, orphan, False, work, OWN)
            nearest = position_of_smallest(work, OWN, size)
            work[_CHORD, orphan], work[_NEGATED, orphan] = work[OWN, nearest], -work[OWN, nearest]
            work[_KEPT_NEIGHBOUR, orphan] = nearest


@kernel
def _widest_angles(U: Array, sums: Array, CV: Array, first: Array, count: int, narrow: float) -> Array:
    """0 for the `count` unit vectors of U that are kept, which start as the rows `first`."""
    size, T, work = len(U), as_table(U), new_table(_ROWS, len(U))
    for point in range(size):
        work[ABSENT, point] = work[_CHORD, point] = np.inf
    for point in first:
        _keep(T, size, point, work)
    for _ in range(count - len(first)):
        _keep(T, size, position_of_smallest(work, _NEGATED, size), work)
        rival = position_of_smallest(work, _CHORD, size)
        holder = int(work[_KEPT_NEIGHBOUR, rival])
        if work[_CHORD, rival] < narrow and sums[rival] < sums[holder] and CV[rival] <= CV[holder]:
            _keep(T, size, rival, work)
            _release(T, size, holder, work)
    return work[ABSENT, :size]


@register("archive", "angles")
class Angles(WholeFronts):
    """Whole fronts are kept while they fit. Points at the widest angle to those kept fill the rest (VaEA)."""

    def thin(self, state: RunState, contenders: Contenders) -> Array:
        S, count = unit_scaled(contenders.F), state.capacity
        sums = S.sum(axis=1)
        # The ideal point itself has no direction; it takes the diagonal's.
        S[sums < 1e-150] = 1
        U = S / np.sqrt(np.einsum("ij,ij->i", S, S))[:, None]
        first = np.arange(contenders.settled)
        if not contenders.settled:
            leading = [*U.argmax(axis=0).tolist(), *sums.argsort(kind="stable")[: state.m].tolist()]
            first = np.array([*dict.fromkeys(leading)][:count])
        narrow = (2 * math.sin(math.pi / (4 * (count + 1)))) ** 2
        return (_widest_angles(U, sums, contenders.CV, first, count, narrow) == 0).nonzero()[0]
