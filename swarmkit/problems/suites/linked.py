"""What UF, CF and LZ09 share: each variable has a target that depends on the first, and missing it costs."""

from typing import NamedTuple

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import cos, power, sin
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import columns
from swarmkit.problems.suites import shapes
from swarmkit.problems.suites.benchmark import Benchmark

# Targets. With a = 6πt + jπ/n: sin a, cos a, those times 0.8t or times 0.3t² cos 4a + 0.6t, and three others.
SIN, COS, CONE_SIN, CONE_COS, WAVY_SIN, WAVY_COS, SLOW_CONE_COS, POWER, SURFACE = range(9)
# Costs of a residual y: y², 4y² - cos 8πy + 1, 2y² - cos 4πy + 1, |y| / (1 + e^2|y|), and Griewank's form.
SQUARE, RIPPLE, SLOW_RIPPLE, PLATEAU, GRIEWANK = range(5)


@kernel
def _subtract_targets(T: Array, m: int, odd_target: int, even_target: int) -> None:
    n, size = T.shape
    t, second = T[0], T[1]
    for j in range(m, n + 1):
        y, phase, target = T[j - 1], j * np.pi / n, odd_target if j % 2 else even_target
        if target == POWER:
            exponent = 0.5 + 1.5 * (j - 2) / (n - 2)
            for i in range(size):
                y[i] -= power(t[i], exponent)
        elif target == SURFACE:
            for i in range(size):
                y[i] -= 2 * second[i] * sin(2 * np.pi * t[i] + phase)
        else:
            wavy = target in (WAVY_SIN, WAVY_COS)
            pace = 1 / 3 if target == SLOW_CONE_COS else 1.0
            lead = 0.0 if target in (SIN, CONE_SIN, WAVY_SIN) else np.pi / 2
            for i in range(size):
                angle = 6 * np.pi * t[i] + phase
                height = 1.0 if target <= COS else 0.8 * t[i]
                if wavy:
                    height = 0.3 * t[i] * t[i] * cos(4 * angle) + 0.6 * t[i]
                y[i] -= height * sin(angle * pace + lead)


@kernel
def _costs(T: Array, m: int, cost: int, averaged: bool, count_within_set: bool) -> Array:
    """The cost of each index set J_k, which holds the j >= m with (j - 1) mod m = k - 1."""
    n, size = T.shape
    D, total, product = np.empty((size, m)), np.empty(size), np.empty(size)
    for k in range(m):
        count = 0
        for i in range(size):
            total[i], product[i] = 0.0, 1.0
        for j in range(k + 1 if k + 1 == m else k + 1 + m, n + 1, m):
            y, count = T[j - 1], count + 1
            if cost == SQUARE:
                for i in range(size):
                    total[i] += y[i] * y[i]
            elif cost == PLATEAU:
                for i in range(size):
                    total[i] += abs(y[i]) / (1 + power(np.e, 2 * abs(y[i])))
            elif cost == GRIEWANK:
                frequency = 20 * np.pi / np.sqrt(count if count_within_set else j)
                for i in range(size):
                    total[i] += 4 * y[i] * y[i]
                    product[i] *= cos(frequency * y[i])
            else:
                steepness = 4.0 if cost == RIPPLE else 2.0
                for i in range(size):
                    total[i] += steepness * y[i] * y[i] + (1 - cos(2 * steepness * np.pi * y[i]))
        for i in range(size):
            D[i, k] = (total[i] + (2 - 2 * product[i])) * (2 / count if averaged else 1.0)
    return D


class Definition(NamedTuple):
    shape: str
    box: tuple[float, float]
    odd_target: int
    even_target: int
    cost: int


CURVES = {
    "convex": lambda t: 1 - np.sqrt(t),
    "concave": lambda t: 1 - t * t,
    "linear": lambda t: 1 - t,
    "parabola": lambda t: (1 - t) ** 2,
}


class Linked(Benchmark):
    def _define(self, definition: Definition, usual_n: int) -> tuple[Array, Array]:
        self._definition = definition
        self._fix_objectives(2 if definition.shape in CURVES else 3)
        self._set_variables(usual_n, self.m + 2)
        return self._box(self.m - 1, *definition.box)

    def _residuals(self, X: Array) -> Array:
        """One row per variable: the position variables as they are, the others minus their targets."""
        T = columns(X)
        _subtract_targets(T, self.m, self._definition.odd_target, self._definition.even_target)
        return T

    def _cost(self, T: Array, averaged: bool = True, count_within_set: bool = False) -> Array:
        return _costs(T, self.m, self._definition.cost, averaged, count_within_set)

    def _shape(self, T: Array) -> Array:
        if self.m == 3:
            return shapes.spherical(T[:2])
        return np.column_stack([T[0], CURVES[self._definition.shape](T[0])])
