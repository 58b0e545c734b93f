"""Linear constraints as users write them: SciPy's objects, mappings, or text such as "a + 2 * b <= 1"."""

import ast
import itertools
import re
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.limits import MAX_LINEAR_COEFFICIENTS
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.variables import Variables

Rows = tuple[Array, Array, Array]
"""lower <= A x <= upper, as (A, lower, upper)."""
_KEYS = {"A": "A", "lower": "lower", "lb": "lower", "upper": "upper", "ub": "upper"}


def read_linear(given: Any, space: Variables) -> tuple[Rows, list[str]]:
    """All the constraints, and a name for each."""
    parts: list[Rows] = []
    names: list[str] = []
    for entry in given if isinstance(given, list | tuple) else [given]:
        parts.append(rows := _from_text(entry, space) if isinstance(entry, str) else _from_matrix(entry, space))
        names += [f"'{entry}'" if isinstance(entry, str) else f"row {len(names) + k + 1}" for k in range(len(rows[0]))]
        _check_size(len(names), space)
    A, lower, upper = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    for row in (~np.isfinite(A).all(axis=1) | np.isnan(lower) | np.isnan(upper)).nonzero()[0][:1]:
        raise InputError(f"linear, {names[row]}: the coefficients must be finite, and the limits numbers.")
    for d in (d for d in space.choices if A[:, d].any()):
        raise InputError(f"linear involves {space.names[d]}, which is a choice. State that rule with precheck.")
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


def _from_text(text: str, space: Variables) -> Rows:
    """The text is parsed, never run. A name that is no identifier goes in quotes."""
    places = {name: d for d, name in enumerate(space.names)}

    def terms(node: ast.AST) -> Array:
        """The coefficients, and last, the constant."""
        coefficients = np.zeros(space.n + 1)
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            coefficients[-1] = node.value
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            if node.value not in places:
                raise unknown(f"variable in '{text}':", node.value, places)
            coefficients[places[node.value]] = 1
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd | ast.USub):
            coefficients = terms(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
        elif isinstance(node, ast.BinOp):
            coefficients = _combined(terms(node.left), node.op, terms(node.right))
        else:
            raise ValueError
        return coefficients

    try:
        tree = ast.parse(_as_python(text), mode="eval").body
        if not isinstance(tree, ast.Compare) or not all(isinstance(op, ast.LtE | ast.GtE | ast.Eq) for op in tree.ops):
            raise ValueError
        sides = [terms(side) for side in (tree.left, *tree.comparators)]
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, OverflowError):
        raise InputError(
            f"Cannot read the linear constraint '{text:.200}'. Write sums of variables times numbers, joined by "
            "<=, >= or =, as in 'a + 2 * b <= 1'. For other rules, use precheck."
        ) from None
    rows = np.array([left - right for left, right in itertools.pairwise(sides)])
    lower = np.where([isinstance(op, ast.LtE) for op in tree.ops], -np.inf, -rows[:, -1])
    return rows[:, :-1], lower, np.where([isinstance(op, ast.GtE) for op in tree.ops], np.inf, -rows[:, -1])


def _as_python(text: str) -> str:
    """Every name goes into quotes, since `lambda` and `yield` are good names too."""

    def translated(token: re.Match[str]) -> str:
        return repr(token["name"]) if token["name"] else {"=": "==", "≤": "<=", "≥": ">="}.get(token[0], token[0])

    return re.sub(r"""'[^']*'|"[^"]*"|[\d.]+(?:[eE][-+]?\d+)?|(?P<name>\w+)|[<>=]=|.""", translated, text.strip())


def _combined(left: Array, operator: ast.operator, right: Array) -> Array:
    if isinstance(operator, ast.Add | ast.Sub):
        return left + right if isinstance(operator, ast.Add) else left - right
    if isinstance(operator, ast.Mult) and not (left[:-1].any() and right[:-1].any()):
        return left * right[-1] if left[:-1].any() else right * left[-1]  # type: ignore[no-any-return]
    if isinstance(operator, ast.Div) and not right[:-1].any() and right[-1]:
        return left / right[-1]  # type: ignore[no-any-return]
    raise ValueError
