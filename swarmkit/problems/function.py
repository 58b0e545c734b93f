"""Calling a problem's function, and turning whatever it returns or raises into arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.outcome import EQUALITY, INEQUALITY, Outcome
from swarmkit.kernels import Array
from swarmkit.problems.variables import Variables

Function = Callable[[Array], Any]
_KEY_STARTS = {"constraints": f"{INEQUALITY}g", "equalities": f"{EQUALITY}h"}


@dataclass
class UserFunction:
    fn: Function | None
    limits: dict[str, Function]
    """The separate functions for "constraints" and "equalities"."""
    vectorized: bool
    tolerance: float
    space: Variables
    objectives: list[str]

    def callables(self) -> dict[str, Any]:
        return {"fn": self.fn, **self.limits}

    def violations(self, limits: dict[str, Array]) -> Array:
        """The sum of each point's excesses over its constraints."""
        excess = (np.abs(G) - self.tolerance if key[0] == EQUALITY else G for key, G in limits.items())
        return np.maximum(np.array(list(excess)), 0).sum(axis=0)  # type: ignore[no-any-return]

    def attempt(self, X: Array) -> Outcome:
        outcome = Outcome.blank(len(X), len(self.objectives))
        if not (self.vectorized and len(X) > 1 and self._fill(X, slice(None), outcome) is None):
            # After a vectorized call has raised, going point by point finds the ones at fault.
            for row in range(len(X)):
                self.attempt_row(X, row, outcome)
        return outcome

    def attempt_row(self, X: Array, row: int, outcome: Outcome) -> None:
        rows = slice(row, row + 1)
        if (error := self._fill(X[rows], rows, outcome)) is not None:
            outcome.fail(row, error)

    def _fill(self, X: Array, rows: slice, outcome: Outcome) -> Exception | None:
        """Write the results for X into these rows of the outcome, or return what the user's code raised."""
        if self.fn is None:
            raise InputError("This problem has no function. Evaluate the points yourself and call `tell`.")
        try:
            values = self._call(self.fn, X)
            if values is None:
                return RuntimeError("the function returned None") if len(X) > 1 else None
            limits = [(kind, self._call(function, X)) for kind, function in self.limits.items()]
        except (Exception, SystemExit) as error:
            return error if isinstance(error, Exception) else RuntimeError(f"the function called {error!r}")
        self.read(values, limits, rows, outcome, len(X) if self.vectorized else None)
        return None

    def _call(self, function: Function, X: Array) -> Any:
        given = self.space.decoded(X)
        return function(given if self.vectorized else given[0])

    def outcome_of(self, X: Array, values: Any) -> Outcome:
        """What `fn` would return for the one point in X, as an outcome. The constraints' functions are called."""
        outcome = Outcome.blank(1, len(self.objectives))
        if values is not None:
            given = values.keys() if isinstance(values, Mapping) else ()
            limits = [(kind, self._call(function, X)) for kind, function in self.limits.items() if kind not in given]
            self.read(values, limits, slice(None), outcome, None)
        return outcome

    def read(self, values: Any, limits: list[tuple[str, Any]], rows: slice, outcome: Outcome, size: int | None) -> None:
        """`size` is the number of points, or None for the result of one point that came without rows."""
        if isinstance(values, Mapping):
            limits += [(kind, values[kind]) for kind in _KEY_STARTS if kind in values]
            values = self._by_name(values)
        F, CV, counts = self._objective_rows(values, size), 0.0, dict.fromkeys(_KEY_STARTS, 0)
        for kind, given in limits:
            G = _limit_rows(kind, given, size)
            CV = CV + np.maximum(np.abs(G) - self.tolerance if kind == "equalities" else G, 0).sum(axis=1)
            for column in G.T:
                counts[kind] += 1
                outcome.set_limit(f"{_KEY_STARTS[kind]}{counts[kind]}", rows, column)
        outcome.F[rows], outcome.CV[rows] = F, CV

    def _by_name(self, values: Mapping[str, Any]) -> Any:
        for key in values:
            if key not in (allowed := [*self.objectives, *_KEY_STARTS]):
                raise unknown("key in the function's result:", key, allowed)
        if missing := [name for name in self.objectives if name not in values]:
            raise InputError(f"The function's result lacks the objective {missing[0]}.")
        return _numbers([values[name] for name in self.objectives], "The function").T

    def _objective_rows(self, values: Any, size: int | None) -> Array:
        F, m = _numbers(values, "The function"), len(self.objectives)
        expected = (m,) if size is None else (size, m)
        if F.ndim == 0 and not np.isfinite(F):
            return F
        if F.shape != expected and (size is not None or F.squeeze().shape != expected):
            raise InputError(f"The function returned shape {F.shape}; m={m} objectives need {expected}.")
        return F.reshape(-1, m)


def _limit_rows(kind: str, values: Any, size: int | None) -> Array:
    G = _numbers(values, kind)
    if size is not None and G.shape[:1] != (size,) and (G.ndim or np.isfinite(G)):
        raise InputError(f"{kind} returned shape {G.shape} for {size} points; it needs one row per point.")
    return G.reshape(size if G.ndim and size else 1, -1)


def _numbers(values: Any, source: str) -> Array:
    """None becomes NaN, and so does a complex number, which Python makes of (-1) ** 0.5."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            return np.where(array.imag == 0, array.real, np.nan)
        if array.dtype.kind == "b" and source == "constraints":
            raise InputError("constraints must return numbers that are <= 0 where feasible, not true or false.")
        return array.astype(float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{source} must return numbers, got {values!r:.200}.") from None
