"""Calling a problem's function, and catching whatever it raises."""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.outcome import Outcome
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import ResultReader
from swarmkit.problems.calling.forks import FORKS, call_guarded, end_child
from swarmkit.problems.command.command import Simulation
from swarmkit.problems.variables import Variables

Function = Callable[[Any], Any]
_FLOATS, _DECODED_AT_ONCE = frozenset((float, np.float64)), 64
_OBJECT_ARRAY = (
    "With integer or categorical variables, x is an object array, so that each keeps its type. "
    "NumPy's functions need its numbers as floats: x.astype(float), or x[:3].astype(float) for a part."
)


class Backlog:
    """Plain floats for consecutive rows of an outcome. Writing them after each call would slow a cheap function."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self._first = outcome, 0
        self.numbers: list[float] = []

    def write(self, next_row: int = 0) -> None:
        """If an interrupt cuts this short, it can be called again."""
        if self.numbers:
            first, (_, m) = self._first, self.outcome.F.shape
            struct.pack_into(f"{len(self.numbers)}d", self.outcome.F.data, 8 * m * first, *self.numbers)
            self.outcome.CV[first : first + len(self.numbers) // m] = 0.0
            self.numbers.clear()
        self._first = next_row


@dataclass
class UserFunction:
    fn: Function | Simulation | None
    constraints: dict[str, Function]
    """The separate functions for "constraints" and "equalities"."""
    vectorized: bool
    space: Variables
    reader: ResultReader
    named: bool = False
    """Whether the functions get a dict in place of an array."""

    def labels(self, ids: Array, run: str = "") -> list[str] | None:
        """What a command names the folders of these evaluations after. `run` tells them from those of other runs."""
        return [f"{id}-{run[:8]}".rstrip("-") for id in ids.tolist()] if isinstance(self.fn, Simulation) else None

    def arguments(self, X: Array) -> Any:
        """Each point as a function of one point gets it."""
        return self.space.named(X) if self.named else self.space.decoded(X)

    def attempt(self, X: Array, labels: Sequence[str] | None = None) -> Outcome:
        outcome = Outcome.blank(len(X), len(self.reader.objectives))
        if not (self.vectorized and len(X) > 1 and self._fill(X, slice(None), outcome) is None):
            # After a vectorized call has raised, going point by point finds the ones at fault.
            for _ in self.attempts(X, backlog := Backlog(outcome), labels):
                pass
            backlog.write()
        return outcome

    def attempts(self, X: Array, backlog: Backlog, labels: Sequence[str] | None = None) -> Iterator[int]:
        """Evaluate point by point, and yield after each how many are done. The caller writes the backlog."""
        outcome = backlog.outcome
        if self.vectorized or self.constraints or self.reader.limits or not callable(self.fn):
            for row in range(len(X)):
                label = str(row) if labels is None else labels[row]
                if (error := self._fill(X[row : row + 1], slice(row, row + 1), outcome, label)) is not None:
                    outcome.fail(row, error)
                yield row + 1
            return
        fn, numbers, array, m = self.fn, backlog.numbers, np.ndarray, len(self.reader.objectives)
        # This loop does what `call_guarded` does, to spare a cheap function the second call.
        forks = FORKS[0]
        for start in range(0, len(X), _DECODED_AT_ONCE):
            for done, x in enumerate(self.arguments(X[start : start + _DECODED_AT_ONCE]), start + 1):
                try:
                    values = fn(x)
                except BaseException as error:
                    if FORKS[0] != forks:
                        end_child(error)
                    if not isinstance(error, Exception | SystemExit):
                        raise
                    outcome.fail(done - 1, _explained(error, x))
                    values = None
                if FORKS[0] != forks:
                    end_child()
                # Most functions take microseconds and return plain floats, which need no reading.
                if (kind := type(values)) is array and values.shape == (m,) and values.dtype == float:
                    kind, values = list, values.tolist()
                elif m == 1 and kind in _FLOATS:
                    kind, values = list, [values]
                if (kind is tuple or kind is list) and len(values) == m:
                    for value in values:
                        if type(value) not in _FLOATS:
                            break
                    else:
                        numbers += values
                        yield done
                        continue
                backlog.write(done)
                if values is not None:
                    self.reader.read(values, [], slice(done - 1, done), outcome, None)
                yield done

    def _fill(self, X: Array, rows: slice, outcome: Outcome, label: str = "") -> Exception | None:
        """Write the results for X into these rows of the outcome, or return what the user's code raised."""
        if self.fn is None:
            raise InputError("This problem has no function. Evaluate the points yourself and call `tell`.")
        try:
            values = self.call(self.fn, X) if callable(self.fn) else self.fn.run(self.space.named(X)[0], label)
            if values is None:
                return RuntimeError("the function returned None") if len(X) > 1 else None
            separate = [(kind, self.call(function, X)) for kind, function in self.constraints.items()]
        except (Exception, SystemExit) as error:
            return _explained(error, X)
        self.reader.read(values, separate, rows, outcome, len(X) if self.vectorized else None)
        return None

    def call(self, function: Function, X: Array) -> Any:
        """Any of the problem's functions, on all of X if they are vectorized, else on its one point."""
        given: Any = self.space.named_columns(X) if self.named and self.vectorized else self.arguments(X)
        try:
            return call_guarded(function, given if self.vectorized else given[0])
        except Exception as error:
            _explained(error, given)
            raise


def _explained(error: BaseException, given: Any) -> Exception:
    if not isinstance(error, Exception):
        return RuntimeError(f"the function called {error!r}")
    of_objects = getattr(given, "dtype", None) == np.dtype(object) and isinstance(
        error, TypeError | AttributeError | ValueError
    )
    if of_objects and any(word in str(error) for word in ("ufunc", "dtype('O')", "object array")):
        error.add_note(_OBJECT_ARRAY)
    return error
