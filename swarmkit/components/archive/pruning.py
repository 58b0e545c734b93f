"""GDE3's selection (Kukkonen and Lampinen 2005, doi:10.1109/CEC.2005.1554717)."""

import numpy as np

from swarmkit.components.archive.fronts import Contenders, WholeFronts
from swarmkit.components.search.trials import Trials
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import dominates
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.scaling import unit_scaled
from swarmkit.kernels.sorting import rows_of


@helper
def _crowding(S: Array, below: Array, above: Array, point: int) -> float:
    total = 0.0
    for k in range(S.shape[1]):
        if below[k, point] < 0 or above[k, point] < 0:
            return np.inf
        total += S[above[k, point], k] - S[below[k, point], k]
    return total


@kernel
def _pruned(S: Array, orders: Array, count: int) -> Array:
    """Marks the `count` rows left when the most crowded goes each time. Row k of `orders` sorts objective k."""
    size, m = S.shape
    below, above = np.full((m, size), -1), np.full((m, size), -1)
    for k in range(m):
        for place in range(1, size):
            below[k, orders[k, place]], above[k, orders[k, place - 1]] = orders[k, place - 1], orders[k, place]
    stays, distance = np.ones(size, np.bool_), np.empty(size)
    for point in range(size):
        distance[point] = _crowding(S, below, above, point)
    for _ in range(size - count):
        leaver = -1
        for point in range(size):
            if stays[point] and (leaver < 0 or distance[point] < distance[leaver]):
                leaver = point
        stays[leaver] = False
        for k in range(m):
            lower, upper = below[k, leaver], above[k, leaver]
            if lower >= 0:
                above[k, lower] = upper
                distance[lower] = _crowding(S, below, above, lower)
            if upper >= 0:
                below[k, upper] = lower
                distance[upper] = _crowding(S, below, above, upper)
    return stays


@register("archive", "pruning")
class Pruning(WholeFronts):
    """Whole fronts are kept while they fit, and the next front loses its most crowded point until it fits (GDE3).

    Before that, each child of the search `trials` is compared with its parent, and if one is worse, it is dropped.
    """

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        members = state.archive
        F, CV = members.joined_values(batch)
        stays = np.ones(len(F), bool)
        for search in state.searches.values():
            if isinstance(search, Trials) and members.size and batch.size:
                children, parents = map(rows_of, search.lineage.T.copy(), (batch.serial, members.serial))
                present = (children >= 0) & (parents >= 0)
                child, parent = members.size + children[present], parents[present]
                replaces = (CV[child] < CV[parent]) | ((CV[child] == CV[parent]) & (F[child] <= F[parent]).all(axis=1))
                stays[parent[replaces]] = False
                stays[child[dominates(F[parent], CV[parent], F[child], CV[child])]] = False
        rows = stays.nonzero()[0]
        return members.take_joined(batch, rows.take(self.survivors(state, F.take(rows, 0), CV.take(rows))))

    def thin(self, state: RunState, contenders: Contenders) -> Array:
        settled, S = contenders.settled, unit_scaled(contenders.F[contenders.settled :])
        stays = _pruned(S, S.T.copy().argsort(axis=1, kind="stable"), state.capacity - settled)
        return np.concatenate((np.arange(settled), settled + stays.nonzero()[0]))
