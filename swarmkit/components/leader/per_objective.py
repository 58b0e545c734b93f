import numpy as np

from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel


@helper
def _beats(cv: float, value: float, other_cv: float, other_value: float) -> bool:
    return cv < other_cv or (cv == other_cv and value < other_value)


@kernel
def _champions(F: Array, CV: Array, movers: Array) -> Array:
    """For each mover, the best row of its own swarm. Particle i serves objective i m // N."""
    size, m = F.shape
    best = np.full(m, -1)
    for i in range(size):
        k = i * m // size
        if best[k] < 0 or _beats(CV[i], F[i, k], CV[best[k]], F[best[k], k]):
            best[k] = i
    rows = np.empty(len(movers), np.int64)
    for j in range(len(movers)):
        rows[j] = best[movers[j] * m // size]
    return rows


@kernel
def _improved(F: Array, CV: Array, movers: Array, moved_F: Array, moved_CV: Array) -> Array:
    better = np.empty(len(movers), np.bool_)
    for j in range(len(movers)):
        i = movers[j]
        k = i * F.shape[1] // len(F)
        better[j] = _beats(moved_CV[j], moved_F[j, k], CV[i], F[i, k])
    return better


@register("leader", "per-objective")
class PerObjective(Leader):
    """The particles form one swarm for each objective, and follow their own swarm's best point (CMPSO).

    A particle's personal best is also judged by that one objective.
    """

    def guides(self, state: RunState, movers: Array) -> Guides:
        bests = state.personal_best
        best = bests.X.take(_champions(bests.F, bests.CV, movers), 0)
        return Guides(bests.X.take(movers, 0), best, state.random_members(len(movers)), bests.F.take(movers, 0))

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        """The archive is offered the personal bests, not the new positions."""
        bests = state.personal_best
        state.personal_best = bests.replaced(movers, moved, _improved(bests.F, bests.CV, movers, moved.F, moved.CV))
        return state.personal_best
