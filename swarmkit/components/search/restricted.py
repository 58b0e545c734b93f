"""C-TAEA's restricted mating (Li, Chen, Fu and Yao 2019, doi:10.1109/TEVC.2018.2855411)."""

from typing import ClassVar

import numpy as np

from swarmkit.components.search.breeding import Crossing
from swarmkit.core.parameters import member_name
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import dominates, front_ranks


@register("search", "sbx-two-archives")
class SbxTwoArchives(Crossing):
    """It breeds by SBX and mutation from the parents in two archives, its own and a partner's (C-TAEA).

    The archive that holds more of their joint non-dominated points is favoured as a source of parents.
    """

    second: str | None = member_name("the partner, or main, that has the second archive", compared=True)

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        own, count = state.archive, state.population if count is None else count
        other: Solutions = own if self.second is None else state.partners[self.second].archive
        other = other if other.size else own
        both = own.joined(other)
        leading = front_ranks(both.F, np.zeros(both.size)) == 0
        own_share, other_share = leading[: own.size].sum() / both.size, leading[own.size :].sum() / both.size
        from_own = np.concatenate((np.full(count, own_share > other_share), state.rng.random(count) < own_share))
        a, b = (
            np.where(from_own, state.draw(own.size, 2 * count), own.size + state.draw(other.size, 2 * count))
            for _ in range(2)
        )
        # The tournament does not rank infeasible points. The first entrant wins a draw, and is a random one.
        infeasible = 1.0 * (both.CV > 0)
        beaten = dominates(both.F.take(b, 0), infeasible.take(b), both.F.take(a, 0), infeasible.take(a))
        winners = np.where(beaten & (infeasible.take(b) == 0), b, a)
        return self.breed(state, winners[:count], winners[count:], both.X)
