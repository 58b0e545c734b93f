"""An indicator that a user has registered."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, boolean, real_number, warn
from swarmkit.kernels import Array

RESERVED = frozenset({
    *("hv", "hv_own_scale", "igd", "igd_plus", "igd_normalized", "gd", "spread", "feasible_rate", "coverage", "all"),
    *("seconds", "evaluations", "points", "failures", "feasible", "cut_short", "current", "folder"),
    *("algorithm", "problem", "configuration", "m", "seed", "mlflow_run"),
})  # fmt: skip
"""Names that released metrics and columns have. Any other name may be some user's, so this set never grows."""


@dataclass(frozen=True, eq=False)
class UserIndicator:
    name: str
    definition: Callable[..., Any]
    """A function of the front and the reference front, or a class whose instances are such functions."""
    larger_is_better: bool

    @classmethod
    def of(cls, name: str, definition: Any, larger_is_better: bool | None) -> "UserIndicator":
        """Raises InputError if the name is taken, or if the definition cannot be called with two fronts."""
        if name.lower() in RESERVED:
            raise InputError(f"swarmkit uses the name '{name}' itself. Give your indicator another name.")
        if larger_is_better is None:
            larger_is_better = getattr(definition, "larger_is_better", False)
        indicator = cls(name, definition, boolean("larger_is_better", larger_is_better))
        try:
            inspect.signature(indicator._function()).bind("F", "reference")
        except TypeError as error:
            raise InputError(
                f"The indicator {name} must be a function of (F, reference), or a class that needs no arguments and "
                f"has the method __call__(self, F, reference): {error}."
            ) from None
        return indicator

    def measure(self, F: Array, reference: Array | None) -> float | None:
        """The value for a feasible, minimized front. If the user's code fails, this warns and returns None."""
        try:
            value = self._function()(F.copy(), None if reference is None else reference.copy())
            return real_number("Its value", value.item() if isinstance(value, np.ndarray) else value)
        except (Exception, SystemExit) as error:
            hint = " The problem has no known front, so the reference was None." * (reference is None)
            cause = f"{type(error).__name__}: {error!s:.300}".rstrip(".")
            warn(f"The indicator {self.name} failed, so the run has no value for it. {cause}.{hint}")
            return None

    def _function(self) -> Any:
        return self.definition() if isinstance(self.definition, type) else self.definition
