"""Limits on objectives and extra outputs, such as "pascals <= 60". Each is a constraint of its own."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmkit.core.errors import InputError
from swarmkit.core.outcome import EQUALITY, INEQUALITY, LIMIT
from swarmkit.kernels import Array
from swarmkit.problems.comparisons import Comparison, comparisons_in


class MissingOutput(InputError):
    """A result has no number for an extra output that a limit names."""


class Limit(NamedTuple):
    key: str
    """As `Outcome.constraints` has it."""
    coefficients: dict[str, float]
    bound: float

    def values(self, outputs: Mapping[str, Array]) -> Array:
        """Unscaled, and at most 0 where an inequality holds."""
        return sum(factor * outputs[name] for name, factor in self.coefficients.items()) - self.bound  # type: ignore[return-value]


def read_limits(given: Any, variables: list[str]) -> list[Limit]:
    texts = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    found: dict[str, Limit] = {}
    for text in texts:
        try:
            comparisons = comparisons_in(text if isinstance(text, str) else "")
        except ValueError:
            comparisons = []
        if not comparisons or not all(any(comparison.coefficients.values()) for comparison in comparisons):
            raise InputError(
                f"Cannot read the limit {text!r:.200}. Compare an objective or an extra output with a number, without "
                "units, as in 'pascals <= 60' or '10 <= gain <= 20'. A name with special characters goes in quotes."
            )
        for name in (name for comparison in comparisons for name in comparison.coefficients if name in variables):
            raise InputError(f"The limit '{text}' names the variable {name}. State that by its bounds, or with linear.")
        found |= {limit.key: limit for limit in map(_limit_of, comparisons)}
    return list(found.values())


def _limit_of(comparison: Comparison) -> Limit:
    coefficients, relation, bound, text = comparison
    sign = -1 if relation.startswith(">") else 1
    # A strict limit is broken at the bound itself, which matters for counts.
    bound = math.nextafter(sign * bound, -math.inf) if relation in ("<", ">") else sign * bound
    key = f"{EQUALITY if relation == '=' else INEQUALITY}{LIMIT}{text}"
    return Limit(key, {name: sign * factor for name, factor in coefficients.items()}, bound)
