"""The violations of known points under the problem as it is now, which may have changed since they were evaluated."""

import numpy as np

from swarmkit.core.errors import warn
from swarmkit.core.outcome import Outcome, names_of_constraints
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import ResultReader
from swarmkit.problems.spec import Spec

_ROUNDING = 1e-3


def of_rules(spec: Spec, points: Array) -> Array:
    """The violation of the linear constraints and the precheck. Tables are rounded, so a nearly right sum passes."""
    rules = spec.screen.excesses(points, _ROUNDING) if spec.screen is not None and len(points) else {}
    return sum(rules.values(), np.zeros(len(points)))


def without_limits(cv: Array, limits: dict[str, Array], reader: ResultReader) -> Array:
    """A table's cv, less what the limits of its own time have added to it."""
    if not limits:
        return cv
    rest = cv - np.nansum([reader.excess(key, values) for key, values in limits.items()], axis=0)
    return np.where(rest > 1e-9 * cv, rest, 0.0)


def excesses_of_columns(outcome: Outcome, cv: Array | None, reader: ResultReader) -> dict[str, Array]:
    """By how much each point violates each constraint that has a column; NaN where that is unknown."""
    excesses = {key: reader.excess(key, values) for key, values in outcome.constraints.items()}
    for key, excess in excesses.items():
        # Some functions return a constraint only where it is violated. Its other cells are empty, and cv tells.
        if cv is not None and (given := excess[~np.isnan(excess)]).size and given.all():
            excesses[key] = np.where(np.isnan(excess) & np.isfinite(cv), 0.0, excess)
    return excesses


def summed(excesses: dict[str, Array], complete: Array, source: str) -> Array:
    """NaN for a point that has objectives but lacks a constraint. A part of its violation would mislead the search."""
    CV = np.nansum([np.zeros(len(complete)), *excesses.values()], axis=0)
    lacking = {key: np.isnan(excess) & complete for key, excess in excesses.items()}
    if keys := [key for key, rows in lacking.items() if rows.any()]:
        CV[np.any([lacking[key] for key in keys], axis=0)] = np.nan
        warn_of_unchecked(int(np.isnan(CV).sum()), keys, source)
    return CV  # type: ignore[no-any-return]


def warn_of_unchecked(count: int, keys: list[str], source: str = "known") -> None:
    warn(
        f"{count:,} points of {source} have no value for {names_of_constraints(keys)}, so they are not known to be "
        "feasible and stay out of the front. Add the values, or give the points as `initial` to evaluate them again."
    )
