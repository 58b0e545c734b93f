"""Finding points that were never proposed, when the stages have little but repeats and rejected points to offer."""

import math

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec
from swarmkit.problems.variables import Variables

_REPEATS_PER_NEW_POINT = 10
_NEAR_TRIES, _RANDOM_TRIES, _MOST_TRIES = 2, 4, 1000
_LARGEST_GRID = 10_000_000


def uniform_points(space: Variables, rng: np.random.Generator, count: int) -> Array:
    lower, upper = space.box()
    return np.minimum(lower + rng.random((count, space.n)) * (upper - lower), upper)


class Explorer:
    """Tries neighbours of the best points, then random points, and at last walks through a finite problem's grid."""

    def __init__(self, spec: Spec, population: int) -> None:
        space, self._region = spec.space, spec.screen.region if spec.screen else None
        self._space, self._population, self._patience = space, population, _REPEATS_PER_NEW_POINT * population
        counts = space.counts()
        small = counts is not None and sum(map(math.log, counts)) <= math.log(_LARGEST_GRID)
        self._counts = counts if small else None
        self.repeats = self.misses = self.walked = 0

    @property
    def due(self) -> bool:
        return self.repeats >= self._patience

    @property
    def exhausted(self) -> bool:
        return self.misses >= _MOST_TRIES if self._counts is None else self.walked >= math.prod(self._counts)

    def count(self, proposed: int, new: int) -> None:
        self.repeats = min(max(self.repeats + proposed - (1 + _REPEATS_PER_NEW_POINT) * new, 0), self._patience)
        if new:
            self.misses = 0

    def propose(self, best: Array, rng: np.random.Generator) -> Array:
        self.misses += 1
        if self.misses > _RANDOM_TRIES and self._counts is not None:
            return self._walk(self._counts)
        X = uniform_points(self._space, rng, self._population)
        if self.misses > _NEAR_TRIES or not len(best):
            return X
        redrawn = rng.random(X.shape) < self.misses / self._space.n
        return np.where(redrawn, X, best[rng.integers(len(best), size=len(X))])

    def _walk(self, counts: list[int]) -> Array:
        space, stride = self._space, self._population * min(self.misses - _RANDOM_TRIES, 100)
        places = np.arange(self.walked, min(self.walked + stride, math.prod(counts)))
        self.walked += len(places)
        steps = places[:, None] // np.cumprod([1, *counts[:-1]]) % counts
        points = space.rounded(space.lower + steps * space.step)
        # Those outside would only be moved to others that the walk reaches anyway.
        return space.placed(points if self._region is None else np.delete(points, self._region.outside(points), 0))
