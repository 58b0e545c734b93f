from swarmkit.components.velocity.terms import RandomAcceleration, limited, speed_limit
from swarmkit.core.contracts import Guides
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "smpso")
class Constricted(RandomAcceleration):
    """χ (w v + c1 r1 (p - x) + c2 r2 (g - x)); χ = 2 / (2 - φ - √(φ² - 4φ)) where φ = c1 + c2 > 4, else 1."""

    limit: float | None = speed_limit(0.5)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        self.constrict(state, V, (guides.personal, X), (guides.best, X))
        return limited(state, V, self.limit)
