from swarmkit.components.velocity.terms import RandomAcceleration, acceleration
from swarmkit.core.contracts import Guides
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "omopso")
class Unconstricted(RandomAcceleration):
    """w v + c1 r1 (p - x) + c2 r2 (g - x), with r drawn per particle, and no speed limit."""

    c_max: float = acceleration(2.0, "largest acceleration")

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        self.add_pull(state, V, guides.personal, X)
        self.add_pull(state, V, guides.best, X)
        return V
