"""Leaders that pick a guide by a contest of two, and keep no personal bests."""

from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, another_below, below
from swarmkit.kernels.jit import helper, kernel


@helper
def _alignment(E: Array, member: int, S: Array, particle: int) -> float:
    """The cosine of their angle, times the particle's length."""
    product = squared = 0.0
    for k in range(S.shape[1]):
        product, squared = product + E[member, k] * S[particle, k], squared + E[member, k] ** 2
    return product / np.sqrt(squared) if squared > 0 else np.inf


@kernel
def _contests(E: Array, CV: Array, S: Array, source: Source) -> Array:
    """For each row of S, two different rows of E: the winner, and below it the loser."""
    pairs = np.empty((2, len(S)), np.int64)
    for i in range(len(S)):
        a = below(source, len(E))
        b = another_below(source, len(E), a)
        upset = (CV[b], -_alignment(E, b, S, i)) < (CV[a], -_alignment(E, a, S, i))
        pairs[0, i], pairs[1, i] = (b, a) if upset else (a, b)
    return pairs


class _Competitive(Leader):
    keeps_personal_bests: ClassVar = False

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        return moved


@register("leader", "nearer-elite")
class NearerElite(_Competitive):
    """Two of the archive's best members compete, and the one at the smaller angle to the particle leads (CMOPSO).

    The angle is measured between objective vectors. The loser serves as the personal guide.
    """

    elite: int = parameter(10, "how many of the archive's best members compete", 1, MAX_POPULATION)

    def guides(self, state: RunState, movers: Array) -> Guides:
        elite = state.archive.take(state.ranked()[: self.elite])
        E, S = elite.F, state.swarm.F.take(movers, 0)
        if state.normalize:
            E, S = state.above_ideal(E), state.above_ideal(S)
        winners, losers = _contests(E, elite.CV, S, state.source)
        third = state.random_members(len(movers))
        return Guides(elite.X.take(losers, 0), elite.X.take(winners, 0), third, elite.F.take(losers, 0))


@register("leader", "pairs")
class Pairs(_Competitive):
    """Particles compete in random pairs. The winner stays where it is, and is the loser's global guide (LMOCSO).

    There are no personal bests, so a particle's own position serves as its personal guide.
    """

    def guides(self, state: RunState, movers: Array) -> Guides:
        swarm, count = state.swarm.take(movers), len(movers)
        order, half = state.rng.permutation(count), count // 2
        # With an odd number, the last one meets itself.
        opponent = np.arange(count)
        opponent[order[:half]], opponent[order[half : 2 * half]] = order[half : 2 * half], order[:half]
        place = swarm.best_first(state.score(swarm.F)).argsort()
        wins = place < place.take(opponent)
        return Guides(swarm.X, swarm.X.take(opponent, 0), state.random_members(count), swarm.F, wins)
