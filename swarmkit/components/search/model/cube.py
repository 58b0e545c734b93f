"""The variables as the models see them: on the unit cube, with a coordinate of its own for each choice."""

import numpy as np

from swarmkit.core.state import RunState
from swarmkit.kernels import Array


class Cube:
    def __init__(self, state: RunState) -> None:
        self.lower, self.upper, self.range, self._domain = state.lower, state.upper, state.range, state.domain
        self.choices = np.zeros(state.n, np.int64) if state.domain is None else state.domain.choices
        stepped = np.zeros(state.n, bool) if state.domain is None else state.domain.stepped
        # Two choices are as good as ordered.
        self.unordered = (self.choices > 2).nonzero()[0]
        self.ordered = ((self.choices <= 2) & (self.range > 0)).nonzero()[0]
        """The variables behind the first coordinates."""
        self.smooth = ~stepped[self.ordered]
        """Which of those are continuous."""
        self.width = len(self.ordered) + int(self.choices[self.unordered].sum())

    def of(self, X: Array) -> Array:
        """The coordinates of these points."""
        ordered = self.ordered
        choices = (one_hot(np.rint(X[:, d]), self.choices[d]) for d in self.unordered)
        return np.hstack([(X[:, ordered] - self.lower[ordered]) / self.range[ordered], *choices])

    def uniform(self, rng: np.random.Generator, count: int) -> Array:
        return self.lower + rng.random((count, len(self.range))) * self.range

    def settled(self, X: Array) -> tuple[Array, Array]:
        """The points that would be evaluated in place of these, and whether they would."""
        X = np.clip(X, self.lower, self.upper)
        return (X, np.ones(len(X), bool)) if self._domain is None else self._domain.settled(X)


def one_hot(codes: Array, count: int) -> Array:
    """A coordinate for each of `count` choices. Two different choices are 1 apart, as are the ends of a range."""
    return (codes[:, None] == np.arange(count)) * 0.5**0.5


def squared_distances(A: Array, B: Array) -> Array:
    squares = A @ (-2 * B.T)
    squares += np.einsum("ij,ij->i", A, A)[:, None]
    squares += np.einsum("ij,ij->i", B, B)
    return np.maximum(squares, 0, out=squares)
