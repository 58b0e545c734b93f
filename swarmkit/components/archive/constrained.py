import numpy as np

from swarmkit.components.archive.niches import attach, queue_places
from swarmkit.core.contracts import Archive
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState


@register("archive", "constrained")
class Constrained(Archive):
    """Feasible points come first, and well-spread infeasible ones fill any room that is left (C-AgMOPSO).

    If there are more feasible points than fit, it works like `steady`.
    """

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        feasible, infeasible = (CV == 0).nonzero()[0], CV.nonzero()[0]
        room = state.capacity - len(feasible)
        if room < 0:
            # Members may dominate each other here, so all enter anew.
            return state.archive.take_joined(batch, feasible.take(state.insert(F.take(feasible, 0), 0, state.capacity)))
        if len(infeasible) > room:
            infeasible = infeasible.take(CV.take(infeasible).argsort(kind="stable"))
            niche, _ = attach(state, state.above_ideal(F.take(infeasible, 0)))
            passes = np.full(len(niche), -1)
            queue_places(niche, np.arange(len(niche)), np.zeros(state.capacity, np.int64), passes)
            infeasible = infeasible.take(passes.argsort(kind="stable")[:room])
        return state.archive.take_joined(batch, np.concatenate([feasible, infeasible]))
