import numpy as np

from swarmkit.components.archive.steady import insert_least_violating
from swarmkit.core.contracts import Archive
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks


@register("archive", "growing")
class Growing(Archive):
    """It works like `steady`, but starts small, so that it converges sooner, and grows to its full size later.

    If few points are non-dominated, it is filled up from the next fronts, which keeps it diverse.
    """

    start: int = parameter(60, "the size at the start, unless the population is smaller", 2, MAX_POPULATION)
    full_at: float = parameter(0.9, "the share of the horizon at which the size reaches the capacity", 0.01, 1)
    curve: float = parameter(6.0, "the size grows with the run's progress raised to this power", 0, 100)
    least: float = parameter(0.7, "dominated points fill it up to this share of its starting size", 0, 1)

    leading: int = remembered("leading", 0)
    """How many members, stored first, are non-dominated."""

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        first = min(self.start, state.population, state.capacity)
        size = int(first + (state.capacity - first) * min(state.progress / self.full_at, 1) ** self.curve)
        F, CV = state.archive.joined_values(batch)
        # The size falls when the horizon grows, and then all enter anew.
        rows = insert_least_violating(state, F, CV, self.leading if self.leading <= size else 0, size)
        self.leading, room = len(rows), int(self.least * first) - len(rows)
        if room > 0:
            rows = np.concatenate([rows, self._runners_up(state, F, CV, rows)[:room]])
        return state.archive.take_joined(batch, rows)

    def _runners_up(self, state: RunState, F: Array, CV: Array, taken: Array) -> Array:
        others = np.delete(np.arange(len(F)), taken)
        if len(others) < 2:
            return others
        F = F.take(others, 0)
        return others.take(np.lexsort((-state.score(F), front_ranks(F, CV.take(others)))))

    def unused(self, state: RunState, setting: str) -> str | None:
        if setting == "start" and state.population <= min(self.start, Growing.start):
            return "the population is smaller, so it sets the starting size"
        if setting in ("full_at", "curve") and state.capacity <= min(self.start, state.population):
            return "the archive has its full size from the start"
        return None
