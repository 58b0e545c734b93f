"""Cubic radial basis functions with a polynomial tail, for several outputs at once."""

import numpy as np

from swarmkit.components.search.model.cube import squared_distances
from swarmkit.kernels import Array

LINEAR, SQUARES, QUADRATIC = TAILS = range(3)
# These keep the system regular when points repeat, lie in a plane, or are fewer than the tail's terms.
_NUGGET, _RIDGE = 1e-11, 1e-9


def terms(tail: int, width: int) -> int:
    return 1 + width + (0, width, width * (width + 1) // 2)[tail]


class Rbf:
    def __init__(self, U: Array, Y: Array, tail: int) -> None:
        self._centre, self._tail, size = U.mean(axis=0), tail, len(U)
        self._U, width = U - self._centre, U.shape[1]
        self._pairs = np.triu_indices(width) if tail == QUADRATIC else (np.arange(width * tail),) * 2
        P = self._polynomials(self._U)
        self._system = np.block([[self._cubes(self._U), P], [P.T, np.zeros((P.shape[1],) * 2)]])
        np.fill_diagonal(self._system, np.where(np.arange(len(self._system)) < size, _NUGGET, -_RIDGE))
        solution = np.linalg.solve(self._system, np.vstack([Y, np.zeros((P.shape[1], Y.shape[1]))]))
        self._Y, self._weights, self._coefficients = Y, solution[:size], solution[size:]

    def __call__(self, U: Array) -> Array:
        U = U - self._centre
        return self._cubes(U) @ self._weights + self._polynomials(U) @ self._coefficients

    def left_out(self) -> Array:
        """At each point, what a fit to all the others predicts, by Rippa's formula."""
        return self._Y - self._weights / np.linalg.inv(self._system).diagonal()[: len(self._Y), None]

    def gradient(self, U: Array, output: int) -> Array:
        U, width, coefficients = U - self._centre, U.shape[1], self._coefficients[1:, output]
        pulls = 3 * np.sqrt(squared_distances(U, self._U)) * self._weights[:, output]
        curvature = np.zeros((width, width))
        curvature[self._pairs] = coefficients[width:]
        of_tail = coefficients[:width] + U @ (curvature + curvature.T)
        return pulls.sum(axis=1, keepdims=True) * U - pulls @ self._U + of_tail

    def _cubes(self, U: Array) -> Array:
        squares = squared_distances(U, self._U)
        squares *= np.sqrt(squares)
        return squares

    def _polynomials(self, U: Array) -> Array:
        return np.hstack([np.ones((len(U), 1)), U, U[:, self._pairs[0]] * U[:, self._pairs[1]]])
