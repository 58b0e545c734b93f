from swarmkit.components.velocity.terms import RandomAcceleration, limited, speed_limit
from swarmkit.core.contracts import Guides
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "nmpso")
class ThreeTerm(RandomAcceleration):
    """w v + c1 r1 (p - x) + c2 r2 (g - x) + c3 r3 (g - p)."""

    limit: float | None = speed_limit(0.5)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        self.add_pull(state, V, guides.personal, X)
        self.add_pull(state, V, guides.best, X)
        self.add_pull(state, V, guides.best, guides.personal)
        return limited(state, V, self.limit)


@register("velocity", "nmpso-constricted")
class ConstrictedThreeTerm(ThreeTerm):
    """χ (w v + c1 r1 (p - x) + c2 r2 (g - x) + c3 r3 (g - p)), where χ is the constriction factor of `smpso`."""

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        self.constrict(state, V, (guides.personal, X), (guides.best, X), (guides.best, guides.personal))
        return limited(state, V, self.limit)
