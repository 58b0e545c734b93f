"""The equations of competitive swarms, in which a loser learns from a winner. They have no settings."""

from swarmkit.components.velocity.terms import pull, pull_each, scale
from swarmkit.core.contracts import Guides, Move, Velocity
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "cmopso")
class PerVariable(Velocity):
    """r1 v + r2 (g - x), with r drawn per variable."""

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array:
        V *= state.rng.random(V.shape)
        pull_each(V, 1.0, guides.best, X, state.source)
        return V


@register("velocity", "lmocso")
class TwoStage(Velocity):
    """v' = r1 v + r2 (g - x), with r drawn per particle; the step is v' + r1 (v' - v)."""

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Move:
        (r1, r2), new = state.rng.random((2, len(V))), V.copy()
        scale(new, r1)
        pull(new, r2, guides.best, X)
        step = new.copy()
        pull(step, r1, new, V)
        return Move(new, step)
