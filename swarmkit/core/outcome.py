"""What evaluating some points gave."""

import traceback
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swarmkit.kernels import Array

INEQUALITY, EQUALITY = "<", "="
"""The first character of a key in `constraints`. The constraint's name follows."""
LIMIT = "limit:"
"""How the name of a constraint starts if it is one of the problem's limits."""


def is_limit(key: str) -> bool:
    return key.startswith(LIMIT, 1)


def names_of_constraints(keys: list[str]) -> str:
    """For a message."""
    return ", ".join(f"'{key[1:]}'" for key in keys[:10]) + ", ..." * (len(keys) > 10)


@dataclass
class Outcome:
    """Objectives in the user's sign, and violations. A row that is not finite has failed, unless it has a violation."""

    F: Array
    CV: Array
    constraints: dict[str, Array] = field(default_factory=dict)
    """Each constraint's own signed values."""
    notes: dict[int, dict[str, Any]] = field(default_factory=dict)
    """By row, what is no number: the "error" of a failure, and the "extras"."""
    error: Exception | None = None
    """The first exception that the function raised, and below, its traceback."""
    trace: str | None = None

    @classmethod
    def blank(cls, size: int, m: int) -> "Outcome":
        F, CV = np.empty((size, m)), np.empty(size)
        F[:] = CV[:] = np.nan
        return cls(F, CV)

    @classmethod
    def of_failure(cls, m: int, error: Exception) -> "Outcome":
        outcome = cls.blank(1, m)
        outcome.fail(0, error)
        return outcome

    def fail(self, row: int, error: Exception) -> None:
        self.notes.setdefault(row, {})["error"] = f"{type(error).__name__}: {error}"[:1000]
        if self.error is None:
            self.error, self.trace = error, "".join(traceback.format_exception(error))

    def set_constraint(self, key: str, rows: slice, values: Array) -> None:
        if key not in self.constraints:
            self.constraints[key] = np.full(len(self.CV), np.nan)
        self.constraints[key][rows] = values

    def succeeded(self) -> Array:
        return (np.isfinite(self.F).all(axis=1) | (self.CV > 0)) & np.isfinite(self.CV)

    def take(self, rows: Array) -> "Outcome":
        places = {row: place for place, row in enumerate(rows.tolist())} if self.notes else {}
        notes = {places[row]: note for row, note in self.notes.items() if row in places}
        constraints = {key: values.take(rows) for key, values in self.constraints.items()}
        return Outcome(self.F.take(rows, 0), self.CV.take(rows), constraints, notes, self.error, self.trace)
