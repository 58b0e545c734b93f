from swarmkit.components.velocity.terms import RandomAcceleration
from swarmkit.core.contracts import Guides
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "mocsop")
class Competitive(RandomAcceleration):
    """w v + c r (g - x)."""

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        self.add_pull(state, V, guides.best, X)
        return V
