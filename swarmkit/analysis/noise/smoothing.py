"""One output's true values, as a Gaussian process estimates them from noisy measurements."""

import hashlib

import numpy as np

from swarmkit.components.search.model import gp
from swarmkit.components.search.model.warps import spread
from swarmkit.kernels import Array

FEWEST_MEASUREMENTS = 8
_MOST_FOR_THETA, _MOST_INDUCING = 250, 400
_USUAL_NOISE, _LEAST_NOISE, _NOISE_DEVIATION = 0.01, 1e-9, 3.0
"""A prior on the noise's share of the variance. Without it, a few points pass for exact."""
_NEGLIGIBLE_NOISE = 3e-4
"""As a share of the output's standard deviation."""
_AGREEING_REPEATS = 10
_OUTLYING = 100
"""A value that lies so many usual distances from the median, such as a penalty, would spoil the fit."""
_JITTER = 1e-10


class Smoother:
    """It keeps its last hyperparameters, which take the most time. Its results depend on the arguments alone."""

    def __init__(self) -> None:
        self._data, self._theta = b"", np.empty(0)

    def __call__(self, U: Array, designs: Array, y: Array) -> tuple[Array, Array]:
        """An estimate and its standard error for each row of U, or NaN. `y[i]` was measured at `U[designs[i]]`.

        The standard error is 0 for an output that shows no noise, and NaN if there are too few measurements to tell.
        """
        designs, y = designs[np.isfinite(y)], y[np.isfinite(y)]
        values = means(designs, y, len(U))
        exact = values, np.where(np.isnan(values), np.nan, 0.0)
        if len(y) < FEWEST_MEASUREMENTS:
            return values, np.full(len(U), np.nan)
        repeats = len(y) - len(np.unique(designs))
        if repeats >= _AGREEING_REPEATS and np.allclose(y, values[designs], rtol=1e-12, atol=0):
            return exact
        # Each value counts once, so that a constant penalty stands out however often it is given.
        distinct = np.unique(y)
        usual = np.abs(y - np.median(distinct)) / _OUTLYING <= spread(distinct)
        designs, y = designs[usual], y[usual]
        if y.min() == y.max():
            return exact
        centre, unit = y.mean(), np.ptp(y)
        y = (y - centre) / unit
        theta = self._likeliest_theta(U, designs, y)
        rows, places = np.unique(designs, return_inverse=True)
        estimates, variances, signal = posterior(U[rows], places, y, theta)
        noise = np.sqrt(signal * np.exp(theta[-1]))
        if noise < _NEGLIGIBLE_NOISE * y.std():
            return exact
        errors = np.where(np.isnan(values), np.nan, unit * noise)
        values[rows], errors[rows] = centre + unit * estimates, unit * np.sqrt(variances)
        return values, errors

    def _likeliest_theta(self, U: Array, designs: Array, y: Array) -> Array:
        # The count is rounded down to four binary digits, so that most new measurements need no new fit.
        dropped = max(len(y).bit_length() - 4, 0)
        rows = evenly(len(y) >> dropped << dropped, _MOST_FOR_THETA)
        U, y = U[designs[rows]], y[rows]
        # Rounded, since the caller's scaling changes with each measurement.
        y = ((y - y.mean()) / (y.std() or 1)).round(9) + 0.0
        if (data := hashlib.sha256(U.tobytes() + y.tobytes()).digest()) != self._data:
            self._data, self._theta = data, gp.thorough_fit(U, y, 1, _USUAL_NOISE, _LEAST_NOISE, _NOISE_DEVIATION)[1]
        return self._theta


def means(designs: Array, y: Array, size: int) -> Array:
    """NaN for a design that has no value."""
    counts = np.bincount(designs, minlength=size)
    return np.where(counts > 0, np.bincount(designs, y / counts[designs], size), np.nan)


def evenly(size: int, most: int) -> Array:
    """Rows that are chosen without a look at their values, since that would favour the lucky ones."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


def posterior(U: Array, designs: Array, y: Array, theta: Array) -> tuple[Array, Array, float]:
    """The means and variances of the true values at the rows of U, and the process's likeliest variance.

    This is the sparse process of Snelson and Ghahramani (NIPS 2005), whose cost grows only linearly with the rows. With
    no more rows than inducing points, it is the exact one.
    """
    from scipy.linalg import cholesky, solve_triangular

    Z = (U - U.mean(axis=0)) * 5**0.5 * np.exp(-theta[:-1])
    average, ratio = means(designs, y, len(U)), np.exp(theta[-1])
    inducing = Z[evenly(len(Z), _MOST_INDUCING)]
    V = gp.whitener_of(gp.matern(inducing, inducing)[0], _JITTER) @ gp.matern(inducing, Z)[0]
    # What the inducing points leave unexplained is each design's own.
    own, noise = np.maximum(1 - np.einsum("ij,ij->j", V, V), 0), ratio / np.bincount(designs)
    scaled = V / np.sqrt(own + noise)
    W = solve_triangular(cholesky(np.eye(len(V)) + scaled @ scaled.T, lower=True), V, lower=True)
    shared, trust = W @ (average / (own + noise)) @ W, own / (own + noise)
    scatter = np.square(y - average[designs]).sum() / ratio
    signal = max((average @ ((average - shared) / (own + noise)) + scatter) / len(y), 0.0)
    variances = (1 - trust) ** 2 * np.einsum("ij,ij->j", W, W) + trust * noise
    return shared + trust * (average - shared), signal * variances, signal
