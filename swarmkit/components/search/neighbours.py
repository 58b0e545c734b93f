"""MOEA/DD's mating (Li, Deb, Zhang and Kwong 2015, doi:10.1109/TEVC.2014.2373386)."""

from typing import ClassVar

import numpy as np

from swarmkit.components.archive.niches import attach
from swarmkit.components.search.breeding import Crossing
from swarmkit.core.limits import MAX_NEIGHBOURS
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.core.subproblems import USUAL_NEIGHBOURS
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, another_below, below, uniform
from swarmkit.kernels.directions import neighbourhoods
from swarmkit.kernels.jit import kernel


@kernel
def _parents(region: Array, centres: Array, neighbours: Array, locality: float, source: Source) -> Array:
    """For each centre two different members: of the regions around it if they hold two, or else of all."""
    first, following = np.full(len(neighbours), -1), np.empty(len(region), np.int64)
    for member in range(len(region)):
        following[member], first[region[member]] = first[region[member]], member
    parents, pool = np.empty((2, len(centres)), np.int64), np.empty(len(region), np.int64)
    for i, centre in enumerate(centres):
        found = 0
        for j in range(neighbours.shape[1] if uniform(source) < locality else 0):
            member = first[neighbours[centre, j]]
            while member >= 0:
                pool[found], found, member = member, found + 1, following[member]
        size = found if found > 1 else len(region)
        a = below(source, size)
        b = another_below(source, size, a)
        parents[0, i], parents[1, i] = (pool[a], pool[b]) if found > 1 else (a, b)
    return parents


@register("search", "sbx-neighbours")
class SbxNeighbours(Crossing):
    """Each reference direction gets a child, by SBX and mutation of two members from nearby subregions (MOEA/DD)."""

    neighbours: int = parameter(USUAL_NEIGHBOURS, "regions in a neighbourhood", 1, MAX_NEIGHBOURS)
    locality: float = parameter(0.9, "probability that parents come from the neighbourhood, not from everyone", 0, 1)

    reads_archive_only: ClassVar = True
    needs_several_objectives: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        region, _ = attach(state, state.above_ideal(state.archive.F))
        centres = state.rng.permutation(state.capacity) if count is None else state.draw(state.capacity, count)
        neighbours = neighbourhoods(state.m, state.capacity, self.neighbours)
        return self.breed(state, *_parents(region, centres, neighbours, self.locality, state.source))
