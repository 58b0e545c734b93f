"""Linear constraints as users write them: SciPy's objects, mappings, or text such as "a + 2 * b <= 1"."""

from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.limits import MAX_LINEAR_COEFFICIENTS
from swarmkit.core.text import printable
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.comparisons import comparisons_in
from swarmkit.problems.variables import Variables

Rows = tuple[Array, Array, Array]
"""lower <= A x <= upper, as (A, lower, upper)."""
_KEYS = {"A": "A", "lower": "lower", "lb": "lower", "upper": "upper", "ub": "upper"}


def read_linear(given: Any, space: Variables) -> tuple[Rows, list[str]]:
    """All the constraints, and a name for each."""
    parts: list[Rows] = []
    names: list[str] = []
    places = {name: d for d, name in enumerate(space.names)}
    for entry in given if isinstance(given, list | tuple) else [given]:
        parts.append(rows := _from_text(entry, places) if isinstance(entry, str) else _from_matrix(entry, space))
        names += [
            f"'{printable(entry, 200)}'" if isinstance(entry, str) else f"row {len(names) + k + 1}"
            for k in range(len(rows[0]))
        ]
        _check_size(len(names), space)
    A, lower, upper = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    for row in (~np.isfinite(A).all(axis=1) | np.isnan(lower) | np.isnan(upper)).nonzero()[0][:1]:
        raise InputError(f"linear, {names[row]}: the coefficients must be finite, and the limits numbers.")
    for d in (d for d in (*space.choices, *space.conditions) if A[:, d].any()):
        kind = "a choice" if d in space.choices else "conditional, so it may have no value"
        raise InputError(f"linear involves {space.names[d]}, which is {kind}. State that rule with precheck.")
    return (A, lower, upper), names


def _check_size(rows: int, space: Variables) -> None:
    if rows * space.n > MAX_LINEAR_COEFFICIENTS:
        raise InputError(f"linear has more than the limit of {MAX_LINEAR_COEFFICIENTS:,} constraints x variables.")


def _from_matrix(given: Any, space: Variables) -> Rows:
    parts = (
        by_label(given) if isinstance(given, dict) else {key: getattr(given, key, None) for key in ("A", "lb", "ub")}
    )
    if parts is None or parts.get("A") is None:
        raise InputError(
            f"linear takes scipy.optimize.LinearConstraint, text such as 'a + b <= 1', or a mapping with A, lower "
            f"and upper; got {given!r:.200}."
        )
    for key in (key for key in parts if key not in _KEYS):
        raise unknown("key of linear:", key, ("A", "lower", "upper"))
    parts = {_KEYS[key]: value for key, value in parts.items() if value is not None}
    _check_size(getattr(parts["A"], "shape", [0])[0] if getattr(parts["A"], "ndim", 0) == 2 else 0, space)
    try:
        A = np.array(_coefficients(parts["A"], space), float, ndmin=2)
        ends = [np.array(parts.get(key, end), float) for key, end in (("lower", -np.inf), ("upper", np.inf))]
        lower, upper = (np.broadcast_to(end, len(A)) for end in ends)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            "linear needs numbers: a matrix A, and for each of its rows a lower and an upper limit."
        ) from None
    if A.ndim != 2 or A.shape[1] != space.n:
        raise InputError(
            f"linear's matrix has shape {A.shape}, but needs a column for each of the {space.n} variables."
        )
    return A, lower, upper


def _coefficients(given: Any, space: Variables) -> Any:
    if (labelled := by_label(given)) is not None:
        return np.array(np.broadcast_arrays(*in_order(labelled, space.names, "linear", 0.0))).T
    if isinstance(given, list | tuple):
        return [_coefficients(row, space) for row in given]
    return given.toarray() if hasattr(given, "toarray") else given


def _from_text(text: str, places: dict[str, int]) -> Rows:
    try:
        comparisons = comparisons_in(text)
    except ValueError:
        comparisons = []
    if not comparisons or any(comparison.relation in ("<", ">") for comparison in comparisons):
        raise InputError(
            f"Cannot read the linear constraint '{text:.200}'. Write sums of variables times numbers, joined by "
            "<=, >= or =, as in 'a + 2 * b <= 1'. For other rules, use precheck."
        )
    A = np.zeros((len(comparisons), len(places)))
    for row, comparison in enumerate(comparisons):
        for name, coefficient in comparison.coefficients.items():
            if name not in places:
                raise unknown(f"variable in '{text:.200}':", name, places)
            A[row, places[name]] = coefficient
    lower = [-np.inf if relation == "<=" else bound for _, relation, bound, _ in comparisons]
    upper = [np.inf if relation == ">=" else bound for _, relation, bound, _ in comparisons]
    return A, np.array(lower), np.array(upper)
