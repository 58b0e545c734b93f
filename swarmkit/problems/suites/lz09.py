"""F1-F9 of Li and Zhang (2009)."""

from dataclasses import dataclass

from swarmkit.core.parameters import parameter
from swarmkit.kernels import Array
from swarmkit.problems.suites import fronts, linked
from swarmkit.problems.suites.linked import CONE_SIN, CURVES, POWER, SIN, SQUARE, Definition, Linked

_DEFINITIONS = {
    "lz09-f1": Definition("convex", (0, 1), POWER, POWER, SQUARE),
    "lz09-f2": Definition("convex", (-1, 1), SIN, SIN, SQUARE),
    "lz09-f3": Definition("convex", (-1, 1), linked.CONE_COS, CONE_SIN, SQUARE),
    "lz09-f4": Definition("convex", (-1, 1), linked.SLOW_CONE_COS, CONE_SIN, SQUARE),
    "lz09-f5": Definition("convex", (-1, 1), linked.WAVY_COS, linked.WAVY_SIN, SQUARE),
    "lz09-f6": Definition("sphere", (-2, 2), linked.SURFACE, linked.SURFACE, SQUARE),
    "lz09-f7": Definition("convex", (0, 1), POWER, POWER, linked.RIPPLE),
    "lz09-f8": Definition("convex", (0, 1), POWER, POWER, linked.GRIEWANK),
    "lz09-f9": Definition("concave", (-1, 1), SIN, SIN, SQUARE),
}


@dataclass(eq=False, repr=False)
class Lz09(Linked):
    form: str = parameter(
        "paper", "the paper's form or jMetal's, which has the same fronts but other values", choices=("paper", "jmetal")
    )

    names = tuple(_DEFINITIONS)

    def _set_up(self) -> tuple[Array, Array]:
        definition, small = _DEFINITIONS[self.name], "678"
        if self.form == "jmetal":
            definition, small = definition._replace(box=(0, 1)), "1678"
        return self._define(definition, 10 if self.name[-1] in small else 30)

    def _compute(self, X: Array) -> tuple[Array, None]:
        if self.form == "paper":
            T = self._residuals(X)
            return self._shape(T) + self._cost(T), None
        X, reach = X.copy(), self.m - 1
        X[:, reach:] = reach * (2 * X[:, reach:] - 1)
        T = self._residuals(X)
        return self._shape(T) + self._cost(T, count_within_set=True)[:, [1, 0, 2][: self.m]], None

    def _front(self, points: int) -> Array:
        return fronts.sphere(3, points) if self.m == 3 else fronts.curve(CURVES[self._definition.shape], points)
