"""Increasing maps of an output, under which it may be easier to model. None depends on the output's units."""

import numpy as np

from swarmkit.kernels import Array

PLAIN, LOG_ABOVE, LOG_BELOW = WARPS = range(3)
"""The values, or the logarithm of their distance from just under the least, or from just over the largest."""
_OFFSET = 0.1


def spread(y: Array) -> float:
    """A usual distance from the median, which outliers do not change; 1 if all are equal."""
    distances = np.abs(y - np.median(y))
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0


class Warp:
    """`values` are y's images, with mean 0 and deviation 1."""

    def __init__(self, y: Array, kind: int) -> None:
        self._sign = (0, 1, -1)[kind]
        self._end = y.max() if kind == LOG_BELOW else y.min()
        distances = np.abs(y - self._end)
        self._unit = 1.0
        if distances.any():
            self._unit = _OFFSET * np.median(distances[distances > 0]) if self._sign else distances.max()
        images = self._sign * np.log1p(distances / self._unit) if self._sign else distances / self._unit
        self._mean, self._deviation = images.mean(), images.std()
        self.values = (images - self._mean) / (self._deviation or 1)

    @property
    def slope(self) -> float:
        """The slope of `undone`, if the warp is plain."""
        return float(self._unit * self._deviation)

    def undone(self, values: Array) -> Array:
        images = values * self._deviation + self._mean
        if self._sign:
            images = self._sign * np.expm1(np.minimum(self._sign * images, 100))
        return self._end + self._unit * images
