"""Results that users computed themselves, and hand in through `tell` or `observe`."""

from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.outcome import Outcome
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import KEY_STARTS, holds_truth_values, numbers
from swarmkit.problems.calling.labels import by_label, in_row_order
from swarmkit.problems.spec import Spec


def outcome_of_points(spec: Spec, X: Array, values: list[Any], have_violations: bool = False) -> Outcome:
    """For each point, what the function would return. Constraints that it lacks are computed."""
    if len(values) != len(X):
        raise InputError(f"F has {len(values)} rows for the {len(X)} points that were asked.")
    function, outcome = spec.function, Outcome.blank(len(X), len(spec.signs))
    for row, result in enumerate(values):
        if result is not None:
            stated = KEY_STARTS if have_violations else KEY_STARTS.keys() & (by_label(result) or {}).keys()
            if spec.constrained and not function.constraints and not stated:
                raise InputError('This problem has constraints. Give their values under "constraints", or CV to tell.')
            wanted = (kind for kind in function.constraints if kind not in stated)
            separate = [(kind, function.call(function.constraints[kind], X[row : row + 1])) for kind in wanted]
            function.reader.read(result, separate, slice(row, row + 1), outcome, None)
    # With violations, the user answers for the limits on extras too.
    if outcome.error is not None and not have_violations:
        raise outcome.error
    return outcome


def outcome_of_batch(spec: Spec, X: Array, F: Any, CV: Any) -> Outcome:
    size, m = len(X), len(spec.signs)
    if (table := by_label(F)) is not None:
        CV = table.pop("cv", None) if CV is None else CV
        table = {name: column for name, column in table.items() if name != "cv" and name not in spec.problem.variables}
        outcome = outcome_of_points(spec, X, _rows_of(table, size, isinstance(F, dict)), CV is not None)
    elif isinstance(F, list | tuple) and any(by_label(result) is not None for result in F):
        outcome = outcome_of_points(spec, X, list(F), CV is not None)
    else:
        has_rows = isinstance(F, list) and (m > 1 or any(map(np.ndim, F)))
        rows = [[None] * m if row is None else row for row in F] if has_rows else in_row_order(F)
        values = np.array(numbers(rows, "F"), order="C")
        if m == 1 and values.ndim < 2:
            values = values.reshape(-1, 1)
        if values.shape != (size, m):
            raise InputError(f"F and CV must have shapes {(size, m)} and {(size,)}, but F has {values.shape}.")
        outcome = (
            outcome_of_points(spec, X, list(values), CV is not None)
            if (spec.constrained and CV is None) or spec.function.reader.limits
            else Outcome(values, np.zeros(size))
        )
    if CV is not None:
        reader, outcome.CV, outcome.error, outcome.trace = spec.function.reader, _violations(CV, size), None, None
        for note in outcome.notes.values():
            note.pop("error", None)
        for key in (limit.key for limit in reader.limits if limit.key in outcome.constraints):
            outcome.CV = np.maximum(outcome.CV, np.nan_to_num(reader.excess(key, outcome.constraints[key])))
    return outcome


def _rows_of(table: dict[Any, Any], size: int, is_dict: bool) -> list[Any]:
    """A data frame's rows stay pandas objects, whose labels are read more leniently than a dict's keys."""
    columns = {}
    for name, column in table.items():
        columns[name] = _rows_of(inner, size, True) if (inner := by_label(column)) is not None else column
        if np.ndim(columns[name]) == 0 or len(columns[name]) != size:
            raise InputError(f"{name} needs a value for each of the {size} points that were asked.")
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if is_dict:
        return rows
    import pandas

    return [pandas.Series(row, dtype=object) for row in rows]


def _violations(given: Any, size: int) -> Array:
    CV = np.array(numbers(in_row_order(given), "CV"))
    if CV.shape not in ((size,), (size, 1)):
        raise InputError(f"CV must have shape {(size,)}, got {CV.shape}.")
    if holds_truth_values(given) or (CV < 0).any():
        raise InputError("CV is the summed violation: 0 where feasible, and never negative, true or false.")
    return CV.reshape(size)
