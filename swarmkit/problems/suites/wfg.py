"""WFG1-9 (Huband, Hingston, Barone and While 2006)."""

from dataclasses import dataclass

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.limits import MAX_VARIABLES
from swarmkit.core.parameters import parameter
from swarmkit.kernels import Array
from swarmkit.kernels.directions import SMALLEST_WEIGHT
from swarmkit.problems.suites import fronts, shapes
from swarmkit.problems.suites import wfg_transformations as step
from swarmkit.problems.suites.benchmark import Benchmark


@dataclass(eq=False, repr=False)
class Wfg(Benchmark):
    k: int = parameter(None, "position variables, a multiple of m - 1", 1, MAX_VARIABLES)

    names = tuple(f"wfg{number}" for number in range(2, 10))

    def _set_up(self) -> tuple[Array, Array]:
        self._number, self.m = self.bases.get(self.name) or int(self.name[-1]), self.m or 3
        positions, distances = self._usual_sizes()
        self.k = self.k or positions
        if self.k % (groups := self.m - 1):
            raise InputError(
                f"problem.k={self.k} is impossible for m={self.m}: it must be a multiple of m - 1 "
                f"({groups}, {2 * groups}, {3 * groups}, ...)."
            )
        self._set_variables(self.k + distances, self.k + 1)
        if self._number in (2, 3) and (self.n - self.k) % 2:
            raise InputError(f"{self.name} needs an even n - k, got n={self.n} and k={self.k}.")
        self._edges = np.append(np.arange(0, self.k + 1, self.k // groups), self.n)
        self._scales = 2.0 * np.arange(1, self.m + 1)
        return np.zeros(self.n), 2.0 * np.arange(1, self.n + 1)

    def _usual_sizes(self) -> tuple[int, int]:
        """How many position and distance variables there are by default."""
        return max(4, 2 * (self.m - 1)), 20

    def _compute(self, X: Array) -> tuple[Array, None]:
        T = self._transform(step.normalized(X))
        P, distance = T[:-1], T[-1]
        if self._number == 3:
            P[1:] = distance * (P[1:] - 0.5) + 0.5
        return step.objectives(self._shape(P), distance), None

    def _transform(self, Y: Array) -> Array:
        number, k, n, edges = self._number, self.k, self.n, self._edges
        if number == 4:
            step.shift_multimodal(Y, 30.0, 10.0)
        elif number == 5:
            step.shift_deceptive(Y)
        elif number == 9:
            step.bias_by_others(Y, 0, n - 1, True)
            step.shift_deceptive(Y[:k])
            step.shift_multimodal(Y[k:], 30.0, 95.0)
        else:
            if number in (7, 8):
                step.bias_by_others(Y, *((0, k, True) if number == 7 else (k, n, False)))
            step.shift_linear(Y[k:])
        if number in (2, 3):
            Y = np.vstack([Y[:k], step.reduce_nonseparable(Y, np.arange(k, n + 1, 2))])
            edges = np.minimum(edges, len(Y))
        return step.reduce_nonseparable(Y, edges) if number in (6, 9) else step.reduce_sums(Y, edges, False)

    def _shape(self, P: Array) -> Array:
        if self._number == 3:
            return shapes.linear(P)
        C, S = shapes.quarter_circle(P)
        if self._number > 3:
            return shapes.products(S, C)
        F = shapes.products(1 - C, 1 - S)
        F[:, -1] = self._last_shape(P[0])
        return F

    def _last_shape(self, x: Array) -> Array:
        if self._number == 1:
            return 1 - x + np.sin(10 * np.pi * x) / (10 * np.pi)
        return 1 - x * np.cos(5 * np.pi * x) ** 2

    def _front(self, points: int) -> Array:
        if self._number > 3:
            return fronts.sphere(self.m, points) * self._scales
        P = np.full((self.m - 1, points), 0.5)
        P[0] = np.linspace(0, 1, points)
        if self._number < 3:
            P = self._positions_towards(np.maximum(fronts.simplex(self.m, points), SMALLEST_WEIGHT))
        return np.maximum(self._shape(P), 0) * self._scales

    def _positions_towards(self, W: Array) -> Array:
        """The position parameters at which the convex shape lies in each direction, where it is non-dominated."""
        P, reach = np.empty((self.m - 1, len(W))), W[:, 0]
        for k in range(1, self.m - 1):
            # (1 - sin θ) / (1 - cos θ) = ρ has the solution tan(θ/2) = 1 / (1 + √(2ρ)).
            angle = 2 * np.arctan(1 / (1 + np.sqrt(2 * W[:, k] / reach)))
            P[-k], reach = angle * 2 / np.pi, reach / (2 * np.sin(angle / 2) ** 2)
        grid = np.linspace(0, 1, 100_001)
        last, rise = self._last_shape(grid), 1 - np.cos(grid * np.pi / 2)
        if self.m == 2:
            chosen = np.searchsorted(rise, W[:, 0] - SMALLEST_WEIGHT)
        else:
            chosen = np.searchsorted(np.maximum.accumulate(np.arctan2(rise, last)), np.arctan2(reach, W[:, -1]))
        chosen = np.minimum(chosen, len(grid) - 1)
        P[0] = grid[chosen]
        return P.compress((last <= np.minimum.accumulate(last) + 1e-15)[chosen], axis=1)


@dataclass(eq=False, repr=False)
class Wfg1(Wfg):
    """Its steep bias makes rounding decide how close an optimizer can come, so libraries' results differ."""

    rounding: int | str | None = parameter(
        None, "decimals kept after the flat bias (PlatEMO), or float32 (jMetal)", choices=(4, 6, "float32")
    )

    names = ("wfg1",)

    def _transform(self, Y: Array) -> Array:
        tail = Y[self.k :]
        if self.rounding == "float32":
            tail[:] = tail.astype(np.float32) - np.float32(step.OPTIMUM)
            tail += step.OPTIMUM
        step.shift_linear(tail)
        step.bias_flat(tail)
        if self.rounding == "float32":
            # jMetal gets the bias by subtracting from 0.8, which leaves float32's resolution there.
            tail[:] = np.float32(0.8) - (0.8 - tail).astype(np.float32)
        elif self.rounding:
            tail.round(int(self.rounding), out=tail)
        step.bias_polynomial(Y)
        return step.reduce_sums(Y, self._edges, True)
