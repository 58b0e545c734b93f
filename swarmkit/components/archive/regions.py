"""MOEA/DD's update of the population (Li, Deb, Zhang and Kwong 2015, doi:10.1109/TEVC.2014.2373386)."""

from typing import ClassVar

import numpy as np

from swarmkit.components.archive.niches import attach
from swarmkit.components.scalarizing import USUAL_THETA
from swarmkit.core.contracts import Archive
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, filled, first_lane, largest_lane, load, maximum, where
from swarmkit.kernels.tables import as_table, differences, new_table

# In these kernels the points are in an order in which none dominates an earlier one.
_ABSENT = -1.0
"""The front of a point that is not in the population."""


@helper
def _assign_front(T: Array, fronts: Array, point: int) -> None:
    highest = filled(_ABSENT)
    for j in range(0, point, WIDTH):
        least, most = differences(T, point, j)
        highest = maximum(highest, where((most <= 0.0) & (least < 0.0), load(fronts, 0, j), _ABSENT))
    fronts[0, point] = largest_lane(highest) + 1


@helper
def _reassign_dominated(T: Array, fronts: Array, point: int) -> None:
    """When a point enters or leaves, only those that it dominates can change their front."""
    for j in range(point // WIDTH * WIDTH, T.shape[1], WIDTH):
        least, most = differences(T, point, j)
        if first_lane((least >= 0.0) & (most > 0.0) & (load(fronts, 0, j) >= 0.0)) < WIDTH:
            for other in range(j, j + WIDTH):
                if fronts[0, other] >= 0:
                    _assign_front(T, fronts, other)


@helper
def _leaver(members: Array, fronts: Array, CV: Array, region: Array, pbi: Array, crowds: Array, sums: Array) -> int:
    """The place in `members` of the one that goes. `crowds` and `sums` hold each region's size and total PBI."""
    last = violation = 0.0
    for point in members:
        last, violation = max(last, fronts[0, point]), max(violation, CV[point])
    leaver, worst = 0, (-1.0, 0.0, 0.0, 0.0, 0.0)
    for place, point in enumerate(members):
        front, crowd = fronts[0, point], float(crowds[region[point]])
        if violation > 0:
            key = 1.0 * (CV[point] > 0), 1.0 * (crowd > 1), CV[point], front, pbi[point]
        else:
            key = 1.0 * (front == last and crowd > 1), crowd, sums[region[point]], front, pbi[point]
        if key > worst:
            leaver, worst = place, key
    return leaver


@kernel
def _enter_singly(F: Array, CV: Array, region: Array, pbi: Array, arrivals: Array, capacity: int) -> Array:
    """The points that stay when they enter in the order of `arrivals`, and one goes at each overflow."""
    T, fronts = as_table(F), new_table(1, len(F))
    members, crowds, sums = np.empty(capacity + 1, np.int64), np.zeros(capacity, np.int64), np.zeros(capacity)
    fronts[:] = _ABSENT
    size = min(len(F), capacity)
    for place in range(size):
        members[place], fronts[0, arrivals[place]] = arrivals[place], 0
    for point in range(len(F)):
        if fronts[0, point] >= 0:
            _assign_front(T, fronts, point)
    for newcomer in arrivals[size:]:
        members[size] = newcomer
        _assign_front(T, fronts, newcomer)
        _reassign_dominated(T, fronts, newcomer)
        # Running sums would lose all precision to one huge value that came and went.
        crowds[:], sums[:] = 0, 0
        for member in members:
            crowds[region[member]] += 1
            sums[region[member]] += pbi[member]
        place = _leaver(members, fronts, CV, region, pbi, crowds, sums)
        leaver, members[place] = members[place], newcomer
        fronts[0, leaver] = _ABSENT
        _reassign_dominated(T, fronts, leaver)
    return members[:size]


@register("archive", "regions")
class Regions(Archive):
    """Points enter one at a time, and each time the most crowded subregion loses its worst point by PBI (MOEA/DD).

    The point is taken from the last front if possible. A point that is alone in its subregion is spared.
    """

    theta: float = parameter(USUAL_THETA, "PBI's penalty on the distance from the direction", 0, 1000)

    needs_several_objectives: ClassVar = True

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        order = front_ranks(F, np.zeros(len(F))).argsort(kind="stable")
        F = F.take(order, 0)
        S = state.above_ideal(F)
        region, away = attach(state, S)
        pbi = np.sqrt(np.maximum(np.square(S).sum(axis=1) - away, 0)) + self.theta * np.sqrt(away)
        kept = _enter_singly(F, CV.take(order), region, pbi, order.argsort(), state.capacity)
        return state.archive.take_joined(batch, order.take(kept))
