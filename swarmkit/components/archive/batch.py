from swarmkit.core.contracts import Archive
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.sorting import falling_order


@register("archive", "batch")
class Batch(Archive):
    """All non-dominated points are kept. If they do not fit, they are scored once and the fittest stay.

    Points with equal objectives are all kept.
    """

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        rows = non_dominated(F, CV)
        if len(rows) > state.capacity:
            rows = rows.take(falling_order(state.score(F.take(rows, 0)))[: state.capacity])
        return state.archive.take_joined(batch, rows)
