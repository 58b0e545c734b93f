"""ZDT1-4 and 6 (Zitzler, Deb and Thiele 2000)."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import cos, sin
from swarmkit.kernels.jit import kernel
from swarmkit.problems.suites.benchmark import Shiftable
from swarmkit.problems.suites.fronts import curve

# The non-dominated ranges of f1, rounded inwards.
_PIECES = {
    3: (
        (0.0, 0.0830015349),
        (0.1822287281, 0.2577623633),
        (0.4093136749, 0.4538821040),
        (0.6183967945, 0.6525117038),
        (0.8233317984, 0.8518328654),
    ),
    6: ((0.2807753189, 1.0),),
}


@kernel
def _second(first: Array, g: Array, number: int) -> Array:
    second = np.empty(len(first))
    for i in range(len(first)):
        ratio = first[i] / g[i]
        drop = ratio * ratio if number == 2 or number == 6 else np.sqrt(ratio)
        second[i] = g[i] * (1 - drop - (ratio * sin(10 * np.pi * first[i]) if number == 3 else 0.0))
    return second


@kernel
def _zdt(X: Array, number: int) -> Array:
    size, n = X.shape
    first, g, F = np.empty(size), np.zeros(size), np.empty((size, 2))
    for d in range(1, n):
        for i in range(size):
            x = X[i, d]
            g[i] += x * x - 10 * cos(4 * np.pi * x) + 10 if number == 4 else x
    for i in range(size):
        x = X[i, 0]
        if number == 6:
            first[i], g[i] = 1 - np.exp(-4 * x) * sin(6 * np.pi * x) ** 6, 1 + 9 * (g[i] / (n - 1)) ** 0.25
        else:
            first[i], g[i] = x, 1 + (g[i] if number == 4 else 9 * g[i] / (n - 1))
    second = _second(first, g, number)
    for i in range(size):
        F[i, 0], F[i, 1] = first[i], second[i]
    return F


class Zdt(Shiftable):
    names = tuple(f"zdt{number}" for number in (1, 2, 3, 4, 6))

    def _set_up(self) -> tuple[Array, Array]:
        self._number = int(self.name[-1])
        self._fix_objectives(2)
        self._set_variables(30 if self._number <= 3 else 10, 2)
        return self._box(1, -5, 5) if self._number == 4 else self._box(1, 0, 1)

    def _compute(self, X: Array) -> tuple[Array, None]:
        return _zdt(self._unshifted(X, self._number == 4), self._number), None

    def _front(self, points: int) -> Array:
        pieces = _PIECES.get(self._number, ((0, 1),))
        return curve(lambda first: _second(first, np.ones(points), self._number), points, pieces)
