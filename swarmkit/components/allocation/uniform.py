import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("allocation", "uniform")
class Uniform(Allocation):
    """Every particle moves in every generation."""

    def movers(self, state: RunState) -> Array:
        return np.arange(state.population)
