import numpy as np

from swarmkit.core.contracts import Guides, Velocity
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "difference")
class Difference(Velocity):
    """f (t - g), with no inertia. This is the step of differential evolution (MOEA/D-DE)."""

    f: float = parameter(0.5, "weight of the difference", 0, 10)
    cr: float = parameter(1.0, "probability that a variable takes the step; one always does", 0, 1)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        V = self.f * (guides.third - guides.best)
        if self.cr < 1:
            crosses = state.rng.random(V.shape) < self.cr
            crosses[np.arange(len(V)), state.draw(state.n, len(V))] = True
            V *= crosses
        return V
