"""DTLZ1-7 (Deb, Thiele, Laumanns and Zitzler 2005)."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import cos, power
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import columns
from swarmkit.problems.suites import fronts, shapes
from swarmkit.problems.suites.benchmark import Shiftable


@kernel
def distance(T: Array, number: int) -> Array:
    """g, from the distance variables."""
    count, size = T.shape
    g = np.zeros(size)
    for d in range(count):
        x = T[d]
        if number == 1 or number == 3:
            for i in range(size):
                g[i] += 100 * ((x[i] - 0.5) * (x[i] - 0.5) + (1 - cos(20 * np.pi * (x[i] - 0.5))))
        elif number == 6:
            for i in range(size):
                g[i] += power(x[i], 0.1)
        elif number == 7:
            for i in range(size):
                g[i] += 9 / count * x[i]
        else:
            for i in range(size):
                g[i] += (x[i] - 0.5) * (x[i] - 0.5)
    return g


class Dtlz(Shiftable):
    names = tuple(f"dtlz{number}" for number in range(1, 8))

    def _set_up(self) -> tuple[Array, Array]:
        self._number, self.m = self.bases.get(self.name) or int(self.name[-1]), self.m or 3
        self._set_variables(self.m - 1 + self._usual_distance_variables(), self.m)
        return self._box(0, 0, 1)

    def _usual_distance_variables(self) -> int:
        return {1: 5, 7: 20}.get(self._number, 10)

    def _compute(self, X: Array) -> tuple[Array, Array | None]:
        T, number = columns(self._unshifted(X, self._number <= 5)), self._number
        P, g = T[: self.m - 1], distance(T[self.m - 1 :], number)
        if number == 7:
            return shapes.disconnected(P, 2 + g), None
        if number == 4:
            P = P**100
        elif number in (5, 6):
            P[1:] = (1 + 2 * g * P[1:]) / (2 * (1 + g))
        return (0.5 * shapes.linear(P) if number == 1 else shapes.spherical(P)) * (1 + g)[:, None], None

    def _front(self, points: int) -> Array:
        if self._number in (5, 6):
            P = np.full((self.m - 1, points), 0.5)
            P[0] = np.linspace(0, 1, points)
            return shapes.spherical(P)
        if self._number == 7:
            return fronts.disconnected_front(self.m, points)
        return fronts.simplex(self.m, points) / 2 if self._number == 1 else fronts.sphere(self.m, points)
