import math
from typing import ClassVar

import numpy as np

from swarmkit.components.search.breeding import Crossing
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState, share_of
from swarmkit.kernels import Array


@register("search", "genetic")
class Genetic(Crossing):
    """Parents are chosen by tournaments in the archive, and bred by SBX and polynomial mutation (NSGA-II)."""

    probability: float = parameter(0.9, "probability that a pair crosses", 0, 1)
    bounded: bool = parameter(True, "use Deb's bounded SBX, and not plain SBX clamped to the bounds")
    entrants: int = parameter(2, "members drawn for each tournament; 1 mates at random", 1, 100)
    children: float | None = parameter(
        None, "children in a generation, as a share of the population; null means 1", 0.001, 10
    )

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        count = share_of(state.population, self.children or 1) if count is None else count
        pairs = self._winners(state, count + count % 2).reshape(-1, 2)
        return self.breed(state, pairs.ravel()[:count], pairs[:, ::-1].ravel()[:count])

    def _winners(self, state: RunState, count: int) -> Array:
        """Entrants are dealt from shuffles of the archive, as in Deb's code, so that all compete equally often."""
        ranked, entries = state.ranked(), count * self.entrants
        places = state.rng.random((math.ceil(entries / len(ranked)), len(ranked))).argsort(axis=1)
        return ranked.take(np.minimum.reduce(places.ravel()[:entries].reshape(count, -1).T.copy()))
