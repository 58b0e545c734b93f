from swarmkit.components.velocity.terms import acceleration, limited, pull_each, speed_limit
from swarmkit.core.contracts import Guides, Velocity
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "cmpso")
class Coevolutionary(Velocity):
    """w v + c1 r1 (p - x) + c2 r2 (g - x) + c3 r3 (t - x), with r per variable and w falling with the budget."""

    w_start: float = parameter(0.9, "inertia at the start", 0, 1)
    w_end: float = parameter(0.4, "inertia at the end of the budget", 0, 1)
    c1: float = acceleration(4 / 3, "pull of the personal guide")
    c2: float = acceleration(4 / 3, "pull of the global guide")
    c3: float = acceleration(4 / 3, "pull of the third guide")
    limit: float | None = speed_limit(0.2)

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        V *= self.w_start + (self.w_end - self.w_start) * state.progress
        pull_each(V, self.c1, guides.personal, X, state.source)
        pull_each(V, self.c2, guides.best, X, state.source)
        pull_each(V, self.c3, guides.third, X, state.source)
        return limited(state, V, self.limit)
