"""One objective as a Gaussian process, fitted more thoroughly than during a search."""

import numpy as np

from swarmkit.components.search.model import gp
from swarmkit.components.search.model.cube import squared_distances
from swarmkit.kernels import Array

_SCALES, _NOISE = np.log([0.02, 100]), np.log([1e-6, 10])
_STARTS = ((1, 1e-2), (0.3, 1e-4))
"""A factor on the usual length scales, and the noise. From the first alone, ripples can pass for noise."""
_ROWS_AT_ONCE = 1024


class Model:
    """It predicts the objective scaled to a mean of 0 and a variance of 1."""

    def __init__(self, U: Array, y: Array) -> None:
        from scipy.optimize import minimize

        # Huge penalties would overflow when squared.
        y = y / np.abs(y).max()
        y = (y - y.mean()) / y.std()
        bounds, limits = [_SCALES] * U.shape[1] + [_NOISE], {"maxfun": 60, "ftol": 1e-5}
        scales = gp.first_shape(U.shape[1])[:-1]
        starts = (np.append(scales + np.log(factor), np.log(noise)) for factor, noise in _STARTS)
        fits = (
            minimize(gp.surprise, start, (U, y), "L-BFGS-B", True, bounds=bounds, options=limits) for start in starts
        )
        shape = min(fits, key=lambda fit: fit.fun).x
        self._U, self._y, self._scales, self._gp = U, y, np.exp(shape[:-1]), gp.Gp(U, y, shape)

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
