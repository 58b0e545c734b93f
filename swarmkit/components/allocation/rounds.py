import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("allocation", "rounds")
class Rounds(Allocation):
    """A few particles move at a time, in random order, until each has had its turn (MOEA/D-DE)."""

    size: int = parameter(10, "how many particles move together; the original has 1, which is slow", 1, MAX_POPULATION)

    waiting: Array = remembered("waiting", np.empty(0, np.int64))

    def movers(self, state: RunState) -> Array:
        waiting = self.waiting if len(self.waiting) else state.rng.permutation(state.population)
        self.waiting = waiting[self.size :]
        return np.sort(waiting[: self.size])
