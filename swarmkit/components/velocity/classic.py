from swarmkit.components.velocity.terms import acceleration, limited, pull_each, speed_limit
from swarmkit.core.contracts import Guides, Velocity
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "classic")
class Classic(Velocity):
    """w v + c1 r1 (p - x) + c2 r2 (g - x), with r drawn per variable."""

    w: float = parameter(0.4, "inertia", 0, 1)
    c1: float = acceleration(1.5, "pull of the personal guide")
    c2: float = acceleration(1.5, "pull of the global guide")
    limit: float | None = speed_limit(0.5)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        V *= self.w
        pull_each(V, self.c1, guides.personal, X, state.source)
        pull_each(V, self.c2, guides.best, X, state.source)
        return limited(state, V, self.limit)
