"""C-TAEA's archives for convergence and for diversity (Li, Chen, Fu and Yao 2019, doi:10.1109/TEVC.2018.2855411)."""

from typing import ClassVar

import numpy as np

from swarmkit.components.archive.fronts import Contenders, WholeFronts
from swarmkit.components.archive.niches import attach, queue_places
from swarmkit.core.contracts import Archive
from swarmkit.core.parameters import member_name
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import weight_vectors
from swarmkit.kernels.dominance import front_ranks
from swarmkit.kernels.jit import helper, kernel

_LEAST_WEIGHT = 1e-4


def _subregions(state: RunState, S: Array) -> tuple[Array, Array]:
    """Each row's nearest reference direction, and its Tchebycheff value for that direction."""
    region, _ = attach(state, S)
    weights = np.maximum(weight_vectors(state.m, state.capacity).take(region, 0), _LEAST_WEIGHT)
    return region, (S / weights).max(axis=1)


@helper
def _worse_of_closest_pair(S: Array, value: Array, members: Array) -> int:
    """Its place in `members`."""
    least, worse = np.inf, 0
    for a in range(len(members)):
        for b in range(a):
            distance = 0.0
            for k in range(S.shape[1]):
                distance += (S[members[a], k] - S[members[b], k]) ** 2
            if distance < least:
                least, worse = distance, a if value[members[a]] >= value[members[b]] else b
    return worse


@kernel
def _thinned(S: Array, region: Array, value: Array, by_region: Array, capacity: int) -> Array:
    """The rows that stay when the most crowded subregion loses the worse of its closest pair, again and again."""
    crowds, first, leaver = np.zeros(capacity, np.int64), np.zeros(capacity, np.int64), np.full(capacity, -1)
    for place in range(len(S) - 1, -1, -1):
        crowds[region[by_region[place]]] += 1
        first[region[by_region[place]]] = place
    stays = np.ones(len(S), np.bool_)
    for _ in range(len(S) - capacity):
        most, chosen = crowds.max(), -1
        for r in range(capacity):
            if crowds[r] == most:
                if leaver[r] < 0:
                    leaver[r] = first[r] + _worse_of_closest_pair(S, value, by_region[first[r] : first[r] + most])
                if chosen < 0 or value[by_region[leaver[r]]] > value[by_region[leaver[chosen]]]:
                    chosen = r
        stays[by_region[leaver[chosen]]] = False
        by_region[leaver[chosen]] = by_region[first[chosen] + most - 1]
        crowds[chosen], leaver[chosen] = most - 1, -1
    return stays


@register("archive", "convergence")
class Convergence(WholeFronts):
    """Feasible points are kept front by front, and thinned out where they are most crowded (C-TAEA).

    If too few are feasible, the rest are the infeasible points that are best in violation and Tchebycheff value.
    """

    needs_several_objectives: ClassVar = True

    def survivors(self, state: RunState, F: Array, CV: Array) -> Array:
        if np.count_nonzero(CV == 0) >= state.capacity:
            return super().survivors(state, F, CV)
        rows, order = CV.nonzero()[0], np.zeros(len(CV))
        if len(rows):
            _, value = _subregions(state, state.above_ideal(F.take(rows, 0)))
            order[rows] = front_ranks(np.column_stack((CV.take(rows), value)), np.zeros(len(rows)))
        return np.lexsort((CV, order))[: state.capacity]

    def thin(self, state: RunState, contenders: Contenders) -> Array:
        S = state.above_ideal(contenders.F)
        region, value = _subregions(state, S)
        return _thinned(S, region, value, region.argsort(kind="stable"), state.capacity).nonzero()[0]


@register("archive", "diversity")
class Diversity(Archive):
    """It keeps the best points of the reference directions in which another archive has the fewest (C-TAEA)."""

    complements: str | None = member_name("the partner, or main, whose archive it complements", compared=True)

    needs_several_objectives: ClassVar = True

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        region, value = _subregions(state, state.above_ideal(F))
        theirs = F[:0] if self.complements is None else state.partners[self.complements].archive.F
        filled = np.bincount(attach(state, state.above_ideal(theirs))[0], minlength=state.capacity)
        places = np.full(len(F), -1)
        queue_places(region, np.lexsort((F.sum(axis=1), value, CV)), filled, places)
        return state.archive.take_joined(batch, np.lexsort((region, places))[: state.capacity])
