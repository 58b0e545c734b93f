"""What the built-in problems share. A suite is a dataclass whose fields are its config."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from swarmkit.core.errors import InputError, whole_number
from swarmkit.core.limits import MAX_OBJECTIVES, MAX_VARIABLES
from swarmkit.core.outcome import INEQUALITY, Outcome
from swarmkit.core.parameters import parameter, settings
from swarmkit.core.threads import over_rows
from swarmkit.kernels import Array
from swarmkit.problems.problem import Problem


@dataclass(eq=False, repr=False)
class Benchmark(Problem):
    name: str
    m: int = parameter(None, "objectives", 2, MAX_OBJECTIVES)
    n: int = parameter(None, "variables", 1, MAX_VARIABLES)

    names: ClassVar[tuple[str, ...]]
    bases: ClassVar[dict[str, int]] = {}
    """For a suite that builds on another, the number of each problem's model there."""
    constrained = False
    comparable_units: ClassVar[bool] = True

    def __post_init__(self) -> None:
        space = self._set_up()
        lower, upper = space if isinstance(space, tuple) else (None, None)
        variables = None if isinstance(space, tuple) else {f"x{d + 1}": kind for d, kind in enumerate(space)}
        Problem.__init__(self, None, lower, upper, self.m, variables=variables, vectorized=True, name=self.name)
        self._spec.comparable_units = self.comparable_units
        self._spec.constrained, self._spec.compiled = self.constrained, self._attempt
        self._spec.benchmark = {key: getattr(self, key) for key in settings(type(self))}

    def _set_up(self) -> tuple[Array, Array] | list[Any]:
        """Fill in the settings left at None, check them, and return the bounds, or a list of the variables' kinds."""
        raise NotImplementedError

    def _compute(self, X: Array) -> tuple[Array, Array | None]:
        """The objectives, and the constraints as one row each, satisfied where >= 0."""
        raise NotImplementedError

    def _fix_objectives(self, m: int) -> None:
        if self.m not in (None, m):
            raise InputError(f"{self.name} has {m} objectives; problem.m={self.m} is not possible.")
        self.m = m

    def _set_variables(self, usual: int, least: int) -> None:
        self.n = whole_number(f"problem.n for {self.name} with m={self.m}", self.n or usual, least, MAX_VARIABLES)

    def _box(self, leading: int, low: float, high: float) -> tuple[Array, Array]:
        """[0, 1] for the leading variables, [low, high] for the rest."""
        is_leading = np.arange(self.n) < leading
        return np.where(is_leading, 0.0, low), np.where(is_leading, 1.0, high)

    def _attempt(self, X: Array, threads: int, seed: int) -> Outcome:
        parts = over_rows(threads, X.size, self._compute, (X,))
        F, slack = parts[0]
        if len(parts) > 1:
            F = np.concatenate([part[0] for part in parts])
            slack = None if slack is None else np.concatenate([part[1] for part in parts], axis=1)
        if slack is None:
            return Outcome(F, np.zeros(len(X)))
        limits = {f"{INEQUALITY}g{k + 1}": -row for k, row in enumerate(slack)}
        return Outcome(F, sum(np.maximum(row, 0.0) for row in limits.values()) + 0.0, limits)  # type: ignore[arg-type]


@dataclass(eq=False, repr=False)
class Shiftable(Benchmark):
    """Suites whose optima lie at the centre or on a bound, where some operators land for free."""

    shifted: bool = parameter(False, "move the optimum of each distance variable to a different place inside its range")

    def _unshifted(self, X: Array, optimum_at_centre: bool) -> Array:
        """The points of the plain problem that X stands for."""
        if not self.shifted:
            return X
        low, span = self.lower[self.m - 1 :], (self.upper - self.lower)[self.m - 1 :]
        # Golden-ratio steps spread the optima over 0.15..0.4 and 0.6..0.85 of the range.
        place = 0.15 + 0.5 * (np.arange(1, len(low) + 1) * 0.6180339887498949 % 1)
        offset = (X[:, self.m - 1 :] - low) / span - np.where(place < 0.4, place, place + 0.2)
        return np.hstack([X[:, : self.m - 1], low + span * (0.5 + offset if optimum_at_centre else np.abs(offset))])
