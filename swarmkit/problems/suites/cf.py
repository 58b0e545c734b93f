"""CF1-10 (Zhang et al., CEC 2009)."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.suites import fronts, linked
from swarmkit.problems.suites.linked import CONE_COS, CONE_SIN, COS, CURVES, SIN, SQUARE, SURFACE, Definition, Linked

_DEFINITIONS = (
    Definition("linear", (0, 1), linked.POWER, linked.POWER, SQUARE),
    Definition("convex", (-1, 1), SIN, COS, SQUARE),
    Definition("concave", (-2, 2), SIN, SIN, linked.GRIEWANK),
    Definition("linear", (-2, 2), SIN, SIN, SQUARE),
    Definition("linear", (-2, 2), CONE_COS, CONE_SIN, linked.SLOW_RIPPLE),
    Definition("parabola", (-2, 2), CONE_COS, CONE_SIN, SQUARE),
    Definition("parabola", (-2, 2), COS, SIN, linked.SLOW_RIPPLE),
    Definition("sphere", (-4, 4), SURFACE, SURFACE, SQUARE),
    Definition("sphere", (-2, 2), SURFACE, SURFACE, SQUARE),
    Definition("sphere", (-2, 2), SURFACE, SURFACE, linked.RIPPLE),
)
_PIECES = {2: ((0, 0), (1 / 16, 1 / 4), (9 / 16, 1)), 3: ((0, 0), (1 / 2, 0.5**0.5), (0.75**0.5, 1))}


def _squashed(v: Array) -> Array:
    decay = np.exp(-4 * np.abs(v))
    return v * decay / (1 + decay)


def _signed_root(v: Array) -> Array:
    return np.sign(v) * np.sqrt(np.abs(v))


class Cf(Linked):
    names = tuple(f"cf{number}" for number in range(1, 11))
    constrained = True

    def _set_up(self) -> tuple[Array, Array]:
        self._number = int(self.name[2:])
        return self._define(_DEFINITIONS[self._number - 1], 10)

    def _compute(self, X: Array) -> tuple[Array, Array]:
        T = self._residuals(X)
        if 4 <= self._number <= 7:
            return self._constrained_in_variables(T)
        F = self._shape(T) + self._cost(T)
        return F, (self._slack_of_two(*F.T) if self.m == 2 else self._slack_of_three(*F.T))[None]

    def _constrained_in_variables(self, T: Array) -> tuple[Array, Array]:
        t, y2, y4 = T[0], T[1].copy(), T[3].copy()
        if self._number <= 5:
            own_cost = np.where(y2 < 1.5 * (1 - np.sqrt(0.5)), np.abs(y2), 0.125 + (y2 - 1) ** 2)
            margin = y2 - t / 2 + 0.25
            slack, T[1] = [_squashed(margin) if self._number == 4 else margin], 0
        else:
            own_cost, T[1], T[3] = y2**2 + y4**2, 0, 0
            rest = 1 - t
            slack = [y2 - _signed_root(rest / 2 - rest**2), y4 - _signed_root(np.sqrt(rest) / 4 - rest / 2)]
        F = self._shape(T) + self._cost(T, averaged=False)
        F[:, 1] += own_cost
        return F, np.array(slack)

    def _slack_of_two(self, f1: Array, f2: Array) -> Array:
        if self._number == 1:
            return f1 + f2 - 1 - np.abs(np.sin(10 * np.pi * (f1 - f2 + 1)))
        u = np.sqrt(f1) if self._number == 2 else f1**2
        margin = u + f2 - 1 - np.sin(2 * np.pi * (u - f2 + 1))
        return _squashed(margin) if self._number == 2 else margin

    def _slack_of_three(self, f1: Array, f2: Array, f3: Array) -> Array:
        # The constraint is singular at f3 = 1; such a point counts as far from feasible.
        rest = np.where(f3 == 1, -1e-16, 1 - f3**2)
        wave = np.sin(2 * np.pi * ((f1**2 - f2**2) / rest + 1))
        return (
            (f1**2 + f2**2) / rest
            - 1
            - (4 * np.abs(wave) if self._number == 8 else (3 if self._number == 9 else 1) * wave)
        )

    def _front(self, points: int) -> Array:
        if self.m == 3:
            return self._front_on_sphere(points)
        if self._number <= 3:
            pieces = _PIECES.get(self._number, ((0, 1),))
            return fronts.curve(CURVES[self._definition.shape], 21 if self._number == 1 else points, pieces)
        if self._number <= 5:
            return fronts.curve(lambda f: np.select([f <= 0.5, f <= 0.75], [1 - f, 0.75 - f / 2], 1.125 - f), points)
        return fronts.curve(
            lambda f: np.select([f <= 0.5, f <= 0.75], [(1 - f) ** 2, (1 - f) / 2], np.sqrt(1 - f) / 4), points
        )

    def _front_on_sphere(self, points: int) -> Array:
        """The allowed values of q = f1² / (1 - f3²): five arcs for CF8, an arc and two bands for the others."""
        if self._number == 8:
            angle, q = np.meshgrid(np.linspace(0, np.pi / 2, max(points // 5, 1), endpoint=False), np.linspace(0, 1, 5))
            arcs = np.stack([np.sqrt(q) * np.cos(angle), np.sqrt(1 - q) * np.cos(angle), np.sin(angle)], axis=-1)
            return np.vstack([arcs.reshape(-1, 3), [0, 0, 1]])
        F = fronts.sphere(3, 2 * points)
        q = F[:, 0] ** 2 / np.maximum(1 - F[:, 2] ** 2, 1e-300)
        return F[(q == 0) | ((q >= 0.25) & (q <= 0.5)) | (q >= 0.75)]
