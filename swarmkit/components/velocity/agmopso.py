import numpy as np

from swarmkit.components.velocity.terms import RandomInertia, acceleration, pull
from swarmkit.core.contracts import Guides
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "agmopso")
class ArchiveGuided(RandomInertia):
    """w v + F1 (p - x) + F2 (t - g), where F1 is p's distance from the ideal point along its subproblem."""

    f1_cap: float | None = parameter(1.0, "largest F1; null for the paper's raw distance", 0, 1000)
    f2: float = acceleration(0.5, "weight of the difference between the third and global guides")

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        self.apply_inertia(state, V)
        f1 = np.vecdot(state.above_ideal(guides.personal_F), state.subproblems.directions.take(movers, 0))
        pull(V, f1 if self.f1_cap is None else np.minimum(f1, self.f1_cap), guides.personal, X)
        pull(V, np.full(len(V), self.f2), guides.third, guides.best)
        return V
