from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState, share_of
from swarmkit.kernels import Array


@register("leader", "winner-pool")
class WinnerPool(Leader):
    """The swarm's fittest particles stay where they are, and serve as guides for the others (MOCSOP).

    The global and the personal guide are both drawn at random from these winners.
    """

    share: float = parameter(0.1, "the share of the swarm that counts as winners", 0, 0.5)

    keeps_personal_bests: ClassVar = False

    def guides(self, state: RunState, movers: Array) -> Guides:
        swarm, count = state.swarm, len(movers)
        pool = swarm.best_first(state.score(swarm.F))[: share_of(swarm.size, self.share)]
        best, second = pool.take(state.draw(len(pool), 2 * count)).reshape(2, count)
        resting = np.zeros(swarm.size, bool)
        resting[pool] = True
        personal, third = swarm.X.take(second, 0), state.random_members(count)
        return Guides(personal, swarm.X.take(best, 0), third, swarm.F.take(second, 0), resting.take(movers))

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        return moved
