"""UF1-10 (Zhang et al., CEC 2009)."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.suites import fronts, linked
from swarmkit.problems.suites.linked import CURVES, SIN, SURFACE, Definition, Linked

_DEFINITIONS = {
    "uf1": Definition("convex", (-1, 1), SIN, SIN, linked.SQUARE),
    "uf2": Definition("convex", (-1, 1), linked.WAVY_COS, linked.WAVY_SIN, linked.SQUARE),
    "uf3": Definition("convex", (0, 1), linked.POWER, linked.POWER, linked.GRIEWANK),
    "uf4": Definition("concave", (-2, 2), SIN, SIN, linked.PLATEAU),
    "uf5": Definition("linear", (-1, 1), SIN, SIN, linked.SLOW_RIPPLE),
    "uf6": Definition("linear", (-1, 1), SIN, SIN, linked.GRIEWANK),
    "uf7": Definition("linear", (-1, 1), SIN, SIN, linked.SQUARE),
    "uf8": Definition("sphere", (-2, 2), SURFACE, SURFACE, linked.SQUARE),
    "uf9": Definition("plane", (-2, 2), SURFACE, SURFACE, linked.SQUARE),
    "uf10": Definition("sphere", (-2, 2), SURFACE, SURFACE, linked.RIPPLE),
}


class Uf(Linked):
    names = tuple(_DEFINITIONS)

    def _set_up(self) -> tuple[Array, Array]:
        return self._define(_DEFINITIONS[self.name], 30)

    def _compute(self, X: Array) -> tuple[Array, None]:
        T = self._residuals(X)
        return self._shape(T) + self._cost(T), None

    def _shape(self, T: Array) -> Array:
        t = T[0]
        if self.name == "uf9":
            bump = np.maximum(0, 1.1 * (1 - 4 * (2 * t - 1) ** 2))
            return np.column_stack([(bump / 2 + t) * T[1], (bump / 2 + 1 - t) * T[1], 1 - T[1]])
        F = super()._shape(T[:1] ** 0.2 if self.name == "uf7" else T)
        if self.name == "uf5":
            F += 0.15 * np.abs(np.sin(20 * np.pi * t))[:, None]
        elif self.name == "uf6":
            F += 0.7 * np.maximum(0, np.sin(4 * np.pi * t))[:, None]
        return F

    def _front(self, points: int) -> Array:
        if self.name == "uf9":
            F = fronts.simplex(3, 2 * points)
            return F[np.abs(F[:, 0] - F[:, 1]) >= (1 - F[:, 2]) / 2 - 1e-12]
        if self.m == 3:
            return fronts.sphere(3, points)
        pieces = ((0, 0), (0.25, 0.5), (0.75, 1)) if self.name == "uf6" else ((0, 1),)
        return fronts.curve(CURVES[self._definition.shape], 21 if self.name == "uf5" else points, pieces)
