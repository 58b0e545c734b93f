"""Calling a problem's function, and catching whatever it raises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from swarmkit.core.errors import InputError
from swarmkit.core.outcome import Outcome
from swarmkit.kernels import Array
from swarmkit.problems.answers import Reader
from swarmkit.problems.variables import Variables

Function = Callable[[Array], Any]
_OBJECT_ARRAY = (
    "With integer or categorical variables, x is an object array, so that each keeps its type. "
    "NumPy's functions need its numbers as floats: x.astype(float), or x[:3].astype(float) for a part."
)


@dataclass
class UserFunction:
    fn: Function | None
    limits: dict[str, Function]
    """The separate functions for "constraints" and "equalities"."""
    vectorized: bool
    space: Variables
    reader: Reader

    def attempt(self, X: Array) -> Outcome:
        outcome = Outcome.blank(len(X), len(self.reader.objectives))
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
            values = self.call(self.fn, X)
            if values is None:
                return RuntimeError("the function returned None") if len(X) > 1 else None
            limits = [(kind, self.call(function, X)) for kind, function in self.limits.items()]
        except (Exception, SystemExit) as error:
            return error if isinstance(error, Exception) else RuntimeError(f"the function called {error!r}")
        self.reader.read(values, limits, rows, outcome, len(X) if self.vectorized else None)
        return None

    def call(self, function: Function, X: Array) -> Any:
        """Any of the problem's functions, on all of X if they are vectorized, else on its one point."""
        given = self.space.decoded(X)
        try:
            return function(given if self.vectorized else given[0])
        except (TypeError, AttributeError, ValueError) as error:
            if given.dtype == object and any(word in str(error) for word in ("ufunc", "dtype('O')", "object array")):
                error.add_note(_OBJECT_ARRAY)
            raise
