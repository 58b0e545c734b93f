"""Designs with no more digits than a person would type into an instrument."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec
from swarmkit.problems.variables import Variables

_FEWEST_VALUES = 500
"""A continuous range keeps at least so many values, and less than ten times as many."""
_MOST_MORE_DIGITS = 12
_MOST_NUDGED = 100


def with_few_digits(spec: Spec, point: Array, more_digits: int = 0) -> Array:
    """A round point near this one that passes the problem's rules. It has more digits only where those demand it."""
    space = spec.space
    free = np.flatnonzero((space.step == 0) & (space.lower < space.upper))
    span, logs = space.upper - space.lower, space.log
    # On a log scale, the span near a point grows with its value. At most 5 times the value leaves three digits.
    span[logs] = point[logs] * np.minimum(np.log(space.upper[logs] / space.lower[logs]), 5)
    span = span[free]
    decimals = -np.floor(np.log10(span / _FEWEST_VALUES) + 1e-9).astype(int)
    for more in range(more_digits, _MOST_MORE_DIGITS):
        nearest = _rounded(space, point[None], free, decimals + more)
        if spec.screen is None:
            return nearest[0]  # type: ignore[no-any-return]
        # Rounded shares may miss their sum by one in the last digit, which any of them can make up for.
        nudges = np.zeros((min(len(free), _MOST_NUDGED), space.n))
        nudges[np.arange(len(nudges)), free[: len(nudges)]] = 10.0 ** -(decimals + more)[: len(nudges)]
        tries = _rounded(space, np.vstack([nearest, nearest + nudges, nearest - nudges]), free, decimals + more)
        moved, excesses = spec.screen.moved(tries, solve=False)
        passes = np.isclose(moved, tries, rtol=1e-12, atol=0).all(axis=1) & (sum(excesses.values()) == 0)
        if passes.any():
            distances = np.abs((tries - point)[:, free] / span).sum(axis=1)
            return tries[np.where(passes, distances, np.inf).argmin()]  # type: ignore[no-any-return]
    return point


def _rounded(space: Variables, points: Array, free: Array, decimals: Array) -> Array:
    points = points.copy()
    # Unlike NumPy's, Python's rounding gives the number that prints with so few digits.
    points[:, free] = [list(map(round, row, decimals.tolist())) for row in points[:, free].tolist()]
    return space.canonical(np.clip(points, space.lower, space.upper)) + 0.0
