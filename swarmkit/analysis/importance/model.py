"""One objective as a Gaussian process, fitted more thoroughly than during a search."""

import numpy as np

from swarmkit.components.search.model import gp
from swarmkit.components.search.model.cube import squared_distances
from swarmkit.kernels import Array

_STARTS = ((1, 1e-2), (0.3, 1e-4))
"""A factor on the usual length scales, and the noise. From the first alone, ripples can pass for noise."""
_ROWS_AT_ONCE = 1024


class Model:
    """It predicts the objective scaled to a mean of 0 and a variance of 1."""

    def __init__(self, U: Array, y: Array) -> None:
        # Huge penalties would overflow when squared.
        y = y / np.abs(y).max()
        y = (y - y.mean()) / y.std()
        fits = (gp.thorough_fit(U, y, scale, noise, least_noise=1e-6) for scale, noise in _STARTS)
        theta = min(fits, key=lambda fit: fit[0])[1]
        self._U, self._y, self._scales, self._gp = U, y, np.exp(theta[:-1]), gp.Gp(U, y, theta)

    def r2(self, everywhere: Array) -> float:
        """The share of the variance that is explained when each point is predicted from the others.

        A point counts for as many of these places as are nearest to it. Otherwise the clusters that a search leaves,
        whose points predict each other easily, would hide a poor fit in the rest of the space.
        """
        nearest = squared_distances(everywhere / self._scales, self._U / self._scales).argmin(axis=1)
        y, errors = self._y[nearest], (self._y - self._gp.left_out())[nearest]
        return float(1 - np.mean(errors**2) / y.var()) if np.mean(errors**2) < y.var() else 0.0

    def __call__(self, U: Array) -> Array:
        return np.concatenate([self._gp(U[start : start + _ROWS_AT_ONCE]) for start in range(0, len(U), _ROWS_AT_ONCE)])


def spread_rows(U: Array, most: int) -> Array:
    """Distinct points, each the furthest from those before it. A search leaves clusters, which teach little."""
    rows: list[int] = []
    distances = np.full(len(U), np.inf)
    while len(rows) < most and distances.any():
        rows.append(row := int(distances.argmax()))
        distances = np.minimum(distances, ((U - U[row]) ** 2).sum(axis=1))
    return np.array(rows, np.int64)
