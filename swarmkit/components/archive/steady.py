import numpy as np

from swarmkit.core.contracts import Archive
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


def insert_least_violating(state: RunState, F: Array, CV: Array, members: int, capacity: int) -> Array:
    """The rows that stay when those after the first `members` enter one at a time, under the dominance rule."""
    if not np.count_nonzero(CV):
        return state.insert(F, members, capacity)
    rows = (CV.min() == CV).nonzero()[0]
    return rows.take(state.insert(F.take(rows, 0), int(rows.searchsorted(members)), capacity))


@register("archive", "steady")
class Steady(Archive):
    """Non-dominated points enter one at a time. Whenever the archive overflows, its least fit member is dropped."""

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        return state.archive.take_joined(
            batch, insert_least_violating(state, F, CV, state.archive.size, state.capacity)
        )
