import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.limits import MAX_NEIGHBOURS
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.core.subproblems import USUAL_NEIGHBOURS
from swarmkit.kernels import Array


@register("allocation", "adaptive")
class Adaptive(Allocation):
    """A particle moves more often if its subproblem has lately improved more than its neighbours (HMOPSO-ARA)."""

    floor: float = parameter(0.15, "least probability of moving", 0.01, 1)
    neighbours: int = parameter(USUAL_NEIGHBOURS, "subproblems in a neighbourhood", 1, MAX_NEIGHBOURS)

    chance: Array = remembered("chance", np.ones(1))
    based_on: int = remembered("based_on", 0)

    def movers(self, state: RunState) -> Array:
        subproblems = state.subproblems
        gains = subproblems.gains()
        if subproblems.measurements != self.based_on:
            neighbours = subproblems.neighbours(self.neighbours)
            standing = (1 + (gains[neighbours] < gains[:, None]).sum(axis=1)) / neighbours.shape[1]
            self.chance = self.floor + (1 - self.floor) / (1 + 0.15 * np.exp(-20 * (standing - 0.5)))
            self.based_on = subproblems.measurements
        return (state.rng.random(state.population) < self.chance).nonzero()[0]

    def unused(self, state: RunState, setting: str) -> str | None:
        reason = state.subproblems.all_neighbours(self.neighbours) if setting == "neighbours" else None
        return reason or state.subproblems.never_measured()
