"""A Gaussian process with a Matérn 5/2 kernel and a length scale per coordinate, for one output of mean 0.

As in scikit-learn, `theta` holds the logarithms of the length scales and, last, of the noise's share of the variance.
"""

import numpy as np

from swarmkit.components.search.model.cube import squared_distances
from swarmkit.kernels import Array

_SCALES, _NOISE = np.log([1e-4, 100]), np.log([1e-8, 0.3])
_TOGETHER, _APART = 1.0, 1.5
"""The prior's deviations: of the scales' common level, and of each from that level."""
_STEPS = 15


def first_theta(width: int) -> Array:
    return np.append(np.full(width, np.log(0.5 * width**0.5)), np.log(1e-4))


def matern(A: Array, B: Array) -> tuple[Array, Array, Array]:
    """For points in units of the scales over √5: the correlations, the distances r, and exp(-r)."""
    values = squared_distances(A, B)
    r = np.sqrt(values)
    decay = np.exp(-r)
    values *= 1 / 3
    values += r
    values += 1
    values *= decay
    return values, r, decay


def whitener_of(K: Array, noise: float) -> Array:
    """The inverse of the Cholesky factor of K with the noise."""
    from scipy.linalg import lapack

    while True:
        np.fill_diagonal(K, 1 + noise)
        factor, failed = lapack.dpotrf(K.T, lower=True)
        if not failed:
            return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        noise *= 10


class Gp:
    def __init__(self, U: Array, y: Array, theta: Array) -> None:
        self._centre, self._stretch, self._y = U.mean(axis=0), 5**0.5 * np.exp(-theta[:-1]), y
        self._Z = (U - self._centre) * self._stretch
        self._whitener = whitener_of(matern(self._Z, self._Z)[0], np.exp(theta[-1]))
        white = self._whitener @ y
        self._weights, self._variance = white @ self._whitener, white @ white / len(y)

    def __call__(self, U: Array, deviations: float = 0) -> Array:
        """The mean plus so many standard deviations."""
        from scipy.linalg import blas

        K = matern((U - self._centre) * self._stretch, self._Z)[0]
        mean = K @ self._weights
        if not deviations:
            return mean
        white = blas.dtrmm(1.0, self._whitener, K.T, lower=True, overwrite_b=True)
        return mean + deviations * np.sqrt(self._variance * np.maximum(1 - np.einsum("ij,ij->j", white, white), 0))

    def left_out(self) -> Array:
        """At each point, the mean given all the others."""
        return self._y - self._weights / np.einsum("ij,ij->j", self._whitener, self._whitener)


def negative_log_posterior(theta: Array, U: Array, y: Array) -> tuple[float, Array]:
    """Its value at the likeliest variance, up to a constant, and its gradient."""
    Z, noise = (U - U.mean(axis=0)) * 5**0.5 * np.exp(-theta[:-1]), np.exp(theta[-1])
    K, r, decay = matern(Z, Z)
    whitener = whitener_of(K, noise)
    inverse = whitener.T @ whitener
    weights = inverse @ y
    variance = max(weights @ y / len(y), 1e-300)
    slack = inverse - np.outer(weights / variance, weights)
    pulls = slack * decay * (1 + r)
    of_scales = (pulls.sum(axis=1) @ Z**2 - np.einsum("ij,ij->j", Z, pulls @ Z)) / 3
    unusual = (theta - first_theta(U.shape[1]))[:-1]
    of_prior = (unusual - unusual.mean()) / _APART**2 + unusual.mean() / (len(unusual) * _TOGETHER**2)
    value = len(y) / 2 * np.log(variance) - np.log(whitener.diagonal()).sum() + unusual @ of_prior / 2
    return value, np.append(of_scales + of_prior, noise * slack.trace() / 2)


def likeliest_theta(U: Array, y: Array, start: Array) -> Array:
    """A quick fit during a search, which starts from the last one."""
    from scipy.optimize import minimize

    bounds, limits = [_SCALES] * U.shape[1] + [_NOISE], {"maxfun": _STEPS, "maxiter": _STEPS, "ftol": 1e-3}
    return minimize(negative_log_posterior, start, (U, y), "L-BFGS-B", jac=True, bounds=bounds, options=limits).x


def thorough_fit(
    U: Array, y: Array, scale: float, noise: float, least_noise: float, noise_deviation: float = np.inf
) -> tuple[float, Array]:
    """The least negative log posterior and its theta, for analysing results that may be mostly noise.

    The fit starts from `scale` times the usual length scales, and from `noise`. A finite `noise_deviation` adds a
    log-normal prior around that noise.
    """
    from scipy.optimize import minimize

    def objective(theta: Array) -> tuple[float, Array]:
        (value, gradient), unusual = negative_log_posterior(theta, U, y), (theta[-1] - np.log(noise)) / noise_deviation
        gradient[-1] += unusual / noise_deviation
        return value + unusual**2 / 2, gradient

    start = np.append(first_theta(U.shape[1])[:-1] + np.log(scale), np.log(noise))
    bounds = np.log([(0.02, 100)] * U.shape[1] + [(least_noise, 10)])
    fit = minimize(objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options={"maxfun": 60, "ftol": 1e-5})
    return fit.fun, fit.x
