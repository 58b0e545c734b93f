"""LIR-CMOP1-14, which have large infeasible regions (Fan et al. 2019, doi:10.1007/s00500-019-03794-x)."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.suites import fronts
from swarmkit.problems.suites.benchmark import Benchmark
from swarmkit.problems.suites.feasible_fronts import Distances
from swarmkit.problems.suites.shapes import spherical

_OFFSET, _RADIUS = 0.7057, 1.7057
_CONVEX = (2, 4, 5, 7, 10, 11)
# The centre and the two axes of each infeasible ellipse.
_ELLIPSES = {
    5: ((1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8)),
    6: ((1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8)),
    **dict.fromkeys((7, 8), ((1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12), (3.5, 3.5, 2.5, 10))),
    9: ((1.4, 1.4, 1.5, 6),),
    10: ((1.1, 1.2, 2, 4),),
    11: ((1.2, 1.2, 1.5, 5),),
    12: ((1.6, 1.6, 1.5, 6),),
}
_WAVE_LEVELS = {9: 2, 10: 1, 11: 2.1, 12: 2.5}
# The inner and outer radius of each infeasible shell.
_SHELLS = {13: ((2, 3), (1.8, 1.9)), 14: ((2, 3), (1.8, 1.9), (1.6, 1.75))}


class LirCmop(Benchmark):
    names = tuple(f"lircmop{number}" for number in range(1, 15))
    constrained = True

    def _set_up(self) -> tuple[Array, Array]:
        self._number = int(self.name.removeprefix("lircmop"))
        self._fix_objectives(3 if self._number in _SHELLS else 2)
        # With fewer than two variables each, the distances cannot reach all of the front.
        self._set_variables(30, 5)
        return self._box(0, 0, 1)

    def _compute(self, X: Array) -> tuple[Array, Array]:
        if self._number in _SHELLS:
            radius = _RADIUS + 10 * np.square(X[:, 2:] - 0.5).sum(axis=1)
            slack = [(radius**2 - outer**2) * (radius**2 - inner**2) for inner, outer in _SHELLS[self._number]]
            return radius[:, None] * spherical(np.ascontiguousarray(X[:, :2].T)), np.array(slack)
        angle = np.pi / 2 * X[:, :1] * (np.arange(1, self.n + 1) / self.n if self._number >= 5 else np.ones(self.n))
        odd, even = X[:, 2::2] - np.sin(angle[:, 2::2]), X[:, 1::2] - np.cos(angle[:, 1::2])
        g, shape = np.column_stack([np.square(odd).sum(axis=1), np.square(even).sum(axis=1)]), self._shape(X[:, 0])
        if self._number <= 4:
            return shape + g, np.vstack([(0.51 - g.T) * (g.T - 0.5), *self._slack_of_position(X[:, 0])])
        F = shape + 10 * g + _OFFSET if self._number <= 8 else _RADIUS * shape * (1 + 10 * g)
        return F, self._slack_of_objectives(*F.T)

    def _shape(self, position: Array) -> Array:
        return np.column_stack([position, 1 - (np.sqrt(position) if self._number in _CONVEX else position**2)])

    def _slack_of_position(self, position: Array) -> list[Array]:
        return [np.sin(20 * np.pi * position) - 0.5] if self._number in (3, 4) else []

    def _slack_of_objectives(self, f1: Array, f2: Array) -> Array:
        slack = [
            ((f1 - p + f2 - q) / a) ** 2 / 2 + ((f2 - q - f1 + p) / b) ** 2 / 2 - 0.1
            for p, q, a, b in _ELLIPSES[self._number]
        ]
        if self._number in _WAVE_LEVELS:
            wave = np.sin(4 * np.pi * (f1 - f2) / np.sqrt(2))
            slack.append((f1 + f2) / np.sqrt(2) - wave - _WAVE_LEVELS[self._number])
        return np.array(slack)

    def _front(self, points: int) -> Array:
        if self._number in _SHELLS:
            return fronts.sphere(3, points) * (_RADIUS if self._number == 13 else 1.75)
        distances = Distances(self._shifted, 0.5, 0.5) if self._number <= 4 else Distances(self._stretched, 1, 4)
        return distances.curve(np.linspace(0, 1, 1001), points)

    def _shifted(self, P: Array, g: Array) -> tuple[Array, Array]:
        return self._shape(P[:, 0]) + g[:, None], -np.column_stack([g - 0.5, *self._slack_of_position(P[:, 0])])

    def _stretched(self, P: Array, factor: Array) -> tuple[Array, Array]:
        """The two distances reach all that lies behind the unconstrained front, and so does stretching that front."""
        shape = self._shape(P[:, 0]) * factor[:, None]
        F = shape + _OFFSET if self._number <= 8 else _RADIUS * shape
        return F, -self._slack_of_objectives(*F.T).T
