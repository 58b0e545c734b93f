"""Random points near good ones. They cost no evaluation, so their sizes vary widely."""

import numpy as np

from swarmkit.components.search.model.cube import Cube
from swarmkit.kernels import Array

_SHORTEST, _LONGEST = 1e-3, 0.5


def stepped(cube: Cube, X: Array, good: Array, rng: np.random.Generator) -> Array:
    """Each row after a Gaussian step or one along the difference of two good points, in a few variables or in all."""
    size, n = X.shape
    lengths = _SHORTEST * (_LONGEST / _SHORTEST) ** rng.random((size, 1))
    a, b = good[rng.integers(len(good), size=(2, size))]
    gaussian = rng.normal(size=X.shape) * lengths * cube.range
    steps = np.where(rng.random((size, 1)) < 0.6, gaussian, (a - b) * np.sqrt(2 * lengths))
    moving = rng.random(X.shape) < rng.choice([0, 2 / n, 1, 1], (size, 1))
    moving[np.arange(size), rng.integers(n, size=size)] = True
    X = X + steps * moving
    if len(unordered := (cube.choices > 0).nonzero()[0]):
        # A step means nothing to a choice, which is drawn anew at times.
        redrawn = moving[:, unordered] & (rng.random((size, len(unordered))) < 0.5 / len(unordered) ** 0.5)
        X[:, unordered] = np.where(redrawn, cube.uniform(rng, size)[:, unordered], (X - steps * moving)[:, unordered])
    return X


def children(cube: Cube, good: Array, count: int, rng: np.random.Generator) -> Array:
    """Steps from good points, from crossings of two, and from those with a variable drawn anew."""
    X, mates = good[rng.integers(len(good), size=(2, count))]
    kind = rng.integers(3, size=(count, 1))
    X = np.where((kind == 1) & (rng.random(X.shape) < 0.5), mates, X)
    redrawn = (kind == 2) & (np.arange(X.shape[1]) == rng.integers(X.shape[1], size=(count, 1)))
    return np.where(redrawn, cube.uniform(rng, count), stepped(cube, X, good, rng))
