"""Leaders whose personal guide is the particle's own best position."""

from abc import abstractmethod

import numpy as np

from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


class FromMemory(Leader):
    @abstractmethod
    def global_guides(self, state: RunState, count: int) -> Array:
        """Rows of the archive."""

    def guides(self, state: RunState, movers: Array) -> Guides:
        bests = state.personal_best
        best = state.archive.X.take(self.global_guides(state, len(movers)), 0)
        return Guides(bests.X.take(movers, 0), best, state.random_members(len(movers)), bests.F.take(movers, 0))


@register("leader", "elite")
class Elite(FromMemory):
    """The global guide is drawn at random from the fittest members of the archive (NMPSO)."""

    share: float = parameter(0.1, "the share of the archive that global guides come from", 0, 1)

    def global_guides(self, state: RunState, count: int) -> Array:
        elite = state.fittest(self.share)
        return elite.take(state.draw(len(elite), count))


@register("leader", "tournament")
class Tournament(FromMemory):
    """The global guide is the fittest of a few archive members that are drawn at random (SMPSO)."""

    entrants: int = parameter(2, "members drawn for each tournament", 1, 100)

    def global_guides(self, state: RunState, count: int) -> Array:
        ranked = state.fittest(1.0)
        return ranked.take(np.minimum.reduce(state.draw(len(ranked), self.entrants * count).reshape(-1, count)))
