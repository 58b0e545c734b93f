"""Archives that keep whole fronts while they fit, and so hold dominated points too."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from swarmkit.core.contracts import Archive
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks
from swarmkit.kernels.jit import kernel


@kernel
def _leading_fronts(ranks: Array, capacity: int) -> tuple[Array, int]:
    """The rows of the fronts that first reach `capacity`, the last one at the end, and where it starts."""
    counts = np.zeros(len(ranks), np.int64)
    for rank in ranks:
        counts[rank] += 1
    last = settled = 0
    while settled + counts[last] < min(capacity, len(ranks)):
        settled += counts[last]
        last += 1
    rows, early, late = np.empty(settled + counts[last], np.int64), 0, settled
    for row in range(len(ranks)):
        if ranks[row] < last:
            rows[early], early = row, early + 1
        elif ranks[row] == last:
            rows[late], late = row, late + 1
    return rows, settled


class Contenders(NamedTuple):
    """The fronts that fit, which are the first `settled` rows, and then the one that does not."""

    F: Array
    CV: Array
    ranks: Array
    settled: int


class WholeFronts(Archive):
    @abstractmethod
    def thin(self, state: RunState, contenders: Contenders) -> Array:
        """The `state.capacity` rows that stay."""

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        return state.archive.take_joined(batch, self.survivors(state, *state.archive.joined_values(batch)))

    def survivors(self, state: RunState, F: Array, CV: Array) -> Array:
        ranks = front_ranks(F, CV)
        rows, settled = _leading_fronts(ranks, state.capacity)
        if len(rows) > state.capacity:
            rows = rows.take(self.thin(state, Contenders(F.take(rows, 0), CV.take(rows), ranks.take(rows), settled)))
        return rows


class StoredBestFirst(Archive):
    """Members keep the order in which they won their places, with the losers still around them."""

    def ranked_rows(self, state: RunState) -> Array:
        return np.arange(state.archive.size)


@register("archive", "fronts")
class Fronts(StoredBestFirst):
    """Whole fronts are kept while they fit. The next front is scored once, and its fittest fill the rest (NSGA-II)."""

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        ranks = front_ranks(F, CV)
        rows, _ = _leading_fronts(ranks, state.capacity)
        order = state.by_front_and_score(F.take(rows, 0), ranks.take(rows))
        return state.archive.take_joined(batch, rows.take(order[: state.capacity]))
