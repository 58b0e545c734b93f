import numpy as np

from swarmkit.components.velocity.terms import RandomAcceleration, acceleration
from swarmkit.core.contracts import Guides
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "mmopso")
class EitherGuide(RandomAcceleration):
    """w v + c r (p - x) with probability δ, else w v + c r (g - x)."""

    c_max: float = acceleration(2.0, "largest acceleration")
    delta: float = parameter(0.9, "probability of following the personal guide", 0, 1)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        personal = state.rng.random((len(V), 1)) < self.delta
        self.add_pull(state, V, np.where(personal, guides.personal, guides.best), X)
        return V
