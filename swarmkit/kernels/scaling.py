"""Bringing objectives to comparable units."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp, greater, lesser
from swarmkit.kernels.jit import helper, kernel

# Penalty values such as 1e308 must survive being scaled, squared and summed.
_FAR = 1e100


@helper
def rescale(value: float, low: float, span: float) -> float:
    return clamp((value - low) / span, -_FAR, _FAR)


@helper
def usable_span(low: float, high: float, fallback: float) -> float:
    span = lesser(high - low, 1e308)
    return span if span > 0 else fallback


@kernel
def widen(F: Array, low: Array, high: Array) -> None:
    """Extend the box from `low` to `high`, in place, to hold F."""
    for i in range(F.shape[0]):
        for k in range(F.shape[1]):
            low[k] = lesser(low[k], F[i, k])
            high[k] = greater(high[k], F[i, k])


@kernel
def scaled(F: Array, low: Array, span: Array) -> Array:
    S = np.empty(F.shape)
    for i in range(F.shape[0]):
        for k in range(F.shape[1]):
            S[i, k] = rescale(F[i, k], low[k], span[k])
    return S


@kernel
def spans_above(F: Array, ideal: Array, worst: Array) -> Array:
    """How far F reaches above the ideal point; where it does not, how far `worst` does."""
    span = np.empty(F.shape[1])
    for k in range(F.shape[1]):
        high = ideal[k]
        for i in range(F.shape[0]):
            high = greater(high, F[i, k])
        span[k] = usable_span(ideal[k], high, usable_span(ideal[k], worst[k], 1.0))
    return span


@kernel
def unit_scaled(F: Array) -> Array:
    """Each objective scaled to [0, 1] by its own extremes; 0 where it is constant."""
    low, span = np.full(F.shape[1], np.inf), np.full(F.shape[1], -np.inf)
    widen(F, low, span)
    for k in range(len(span)):
        span[k] = usable_span(low[k], span[k], 1.0)
    return scaled(F, low, span)


@kernel
def columns(F: Array) -> Array:
    """F with one row per objective, the layout in which loops over points vectorize."""
    T = np.empty((F.shape[1], F.shape[0]))
    for i in range(F.shape[0]):
        for k in range(F.shape[1]):
            T[k, i] = F[i, k]
    return T
