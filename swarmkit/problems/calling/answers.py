"""Reading what a user's function returns, without ever guessing at it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown, warn
from swarmkit.core.outcome import EQUALITY, INEQUALITY, Outcome
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order, in_row_order
from swarmkit.problems.calling.limits import Limit, MissingOutput

KEY_STARTS = {"constraints": f"{INEQUALITY}g", "equalities": f"{EQUALITY}h"}
_BESIDE_OBJECTIVES = (*KEY_STARTS, "extras")
_RESULT = "the function's result"
_ByKind = list[tuple[str, Any]]
"""Values as the user gave them, each after the word "constraints" or "equalities"."""


class ResultReader:
    """Turns what a function returns into rows of an `Outcome`.

    Throughout, `size` is the number of points, or None for the result of one point that came without rows. `separate`
    holds what the problem's `constraints` and `equalities` functions returned.
    """

    def __init__(self, objectives: list[str], tolerance: float, limits: Sequence[Limit] = ()) -> None:
        self.objectives, self.tolerance, self.limits = objectives, tolerance, limits
        self.limited = sorted({name for limit in limits for name in limit.coefficients} - set(objectives))
        """The extras that the limits name. A result may also hold these beside its objectives."""
        self._oriented: set[str] = set()

    def read(self, values: Any, separate: _ByKind, rows: slice, outcome: Outcome, size: int | None) -> None:
        """Write a result and its constraints into these rows of the outcome."""
        plain = type(values) is np.ndarray and values.dtype == float and values.shape == (size, len(self.objectives))
        if plain and not separate and not self.limits:
            outcome.F[rows], outcome.CV[rows] = values, 0.0
            return None
        labelled = None if type(values) in (tuple, list) and size is None else by_label(values)
        if (
            size is not None
            and isinstance(values, list | tuple)
            and any(by_label(result) is not None for result in values)
        ):
            return self._read_rows(values, separate, rows, outcome, size)
        beside = {key: labelled.pop(key) for key in self._other_keys(labelled)} if labelled is not None else {}
        given = [*separate, *((kind, beside[kind]) for kind in KEY_STARTS if kind in beside)]
        for kind, part in (*given, ("objectives", values)) if size is not None else ():
            self._check_orientation(kind, part, size)
        CV, stated = self._read_constraints(given, rows, outcome, size) if given else (0.0, 0.0)
        if labelled is not None:
            values = self._objectives_by_name(labelled, isinstance(values, Mapping), bool(np.all(CV != 0)), size)
        outcome.F[rows], outcome.CV[rows] = self._objective_rows(values, size), CV
        if given:
            # A skipped simulation leaves some constraints unknown, and the others' violation still counts.
            outcome.CV[rows] = np.where(np.isnan(outcome.F[rows]).any(axis=1) & (stated > 0), stated, CV)
        for part in (beside.get("extras"), {name: beside[name] for name in self.limited if name in beside} or None):
            for row, extras in enumerate(() if part is None else _extras(part, size), rows.start or 0):
                outcome.notes.setdefault(row, {"extras": {}})["extras"].update(extras)
        if self.limits:
            self._apply_limits(rows, outcome)

    def _apply_limits(self, rows: slice, outcome: Outcome) -> None:
        """A point with objectives has failed if a limit cannot be checked. One without them needs no extras."""
        F = outcome.F[rows]
        outputs, complete = dict(zip(self.objectives, F.T, strict=True)), np.asarray(np.isfinite(F).all(axis=1))
        outputs |= {name: np.full(len(F), np.nan) for name in self.limited}
        for place, row in enumerate(range(len(outcome.CV))[rows]):
            extras = outcome.notes.get(row, {}).get("extras", {})
            for name in self.limited:
                if type(value := extras.get(name)) in (int, float):
                    outputs[name][place] = value
                elif complete[place] and (name not in extras or value is not None):
                    outcome.fail(row, _missing_output(name, extras, self.objectives))
        excess = self.set_limits(outputs, rows, outcome)
        outcome.CV[rows] += np.where(complete, excess.sum(axis=0), np.nansum(excess, axis=0))

    def set_limits(self, outputs: Mapping[str, Array], rows: slice, outcome: Outcome) -> Array:
        """Store each limit's values as a constraint's. Returns a row of violations for each; NaN where unknown."""
        with np.errstate(invalid="ignore", over="ignore"):
            for limit in self.limits:
                outcome.set_constraint(limit.key, rows, limit.values(outputs))
        return np.array([self.excess(limit.key, outcome.constraints[limit.key][rows]) for limit in self.limits])

    def _check_orientation(self, kind: str, values: Any, size: int | None) -> None:
        """Columns in a list are an error, but if there are as many as points, they pass for rows."""
        if kind not in self._oriented and type(values) in (list, tuple) and size != 1:
            self._oriented.add(kind)
            if len(values) == size and all(getattr(part, "shape", None) == (size,) for part in values):
                warn(
                    f"The {size} arrays of {kind} are read as one for each of the {size} points. "
                    "If they are columns, join them with np.column_stack."
                )

    def _other_keys(self, labelled: dict[Any, Any]) -> list[str]:
        return [key for key in (*_BESIDE_OBJECTIVES, *self.limited) if key in labelled and key not in self.objectives]

    def _read_rows(self, values: Any, separate: _ByKind, rows: slice, outcome: Outcome, size: int) -> None:
        """A list with each point's own result."""
        if len(values) != size:
            raise InputError(f"The function returned {len(values)} results for {size} points. It needs one per point.")
        columns = [(kind, constraint_columns(kind, given, size)) for kind, given in separate]
        for place, result in enumerate(values):
            if result is not None:
                row = (rows.start or 0) + place
                of_row = [(kind, _Columns((label, G[place:][:1]) for label, G in each)) for kind, each in columns]
                self.read(result, of_row, slice(row, row + 1), outcome, None)

    def _read_constraints(self, given: _ByKind, rows: slice, outcome: Outcome, size: int | None) -> Any:
        """The summed violation, and that of the constraints that are not NaN."""
        CV: Any = 0.0
        stated: Any = 0.0
        counts, taken = dict.fromkeys(KEY_STARTS, 0), set()
        for kind, values in given:
            columns = constraint_columns(kind, values, size)
            for label, G in columns:
                counts[kind] += label is None
                key = KEY_STARTS[kind] + (str(counts[kind]) if label is None else f":{label}")
                if key in taken:
                    raise InputError(f"Two {kind} are named {label}.")
                taken.add(key)
                outcome.set_constraint(key, rows, G)
            if columns:
                excess = self.excess(KEY_STARTS[kind], np.column_stack([G for _, G in columns]))
                CV, stated = CV + excess.sum(axis=1), stated + np.fmax(excess, 0).sum(axis=1)
        return CV, stated

    def excess(self, key: str, G: Array) -> Array:
        """By how much the values of the constraint with this key violate it."""
        return np.maximum(np.abs(G) - self.tolerance if key[0] == EQUALITY else G, 0)  # type: ignore[no-any-return]

    def _objectives_by_name(self, labelled: dict[Any, Any], is_dict: bool, violating: bool, size: int | None) -> Array:
        """A point that violates a constraint needs no objectives."""
        if is_dict:
            for key in (key for key in labelled if key not in self.objectives):
                error = unknown(f"key in {_RESULT}:", key, [*self.objectives, *_BESIDE_OBJECTIVES, *self.limited])
                raise InputError(f'{error}\nOther outputs go under "extras".')
            for name in (name for name in self.objectives if name not in labelled and not violating):
                raise InputError(f"The function's result lacks the objective {name}.")
        skipped = violating and (is_dict or not labelled)
        columns = [
            numbers(values, "The function")
            for values in in_order(labelled, self.objectives, _RESULT, None if skipped else ...)
        ]
        for name, column in zip(self.objectives, columns, strict=True):
            if column.size != (size or 1) and (column.size != 1 or np.isfinite(column).all()):
                raise InputError(f"The function returned {column.size} values of {name} for {size or 1} points.")
        F = np.column_stack([np.broadcast_to(column.ravel(), size or 1) for column in columns])
        return F[0] if size is None else F

    def _objective_rows(self, values: Any, size: int | None) -> Array:
        m = len(self.objectives)
        if size is not None and isinstance(values, list) and (m > 1 or any(map(np.ndim, values))):
            values = [[None] * m if row is None else row for row in values]
        F = numbers(in_row_order(values), "The function", ragged=size is None)
        expected = (m,) if size is None else (size, m)
        if F.shape == expected or (F.ndim == 0 and not np.isfinite(F)):
            return F
        if m == 1 and F.shape == expected[:-1]:
            return F.reshape(expected)
        if size is not None or np.atleast_1d(F.squeeze()).shape != expected:
            hint = " Stack the columns, as np.column_stack does." if F.shape == (m, size) else ""
            hint += " For one objective, set m=1." * (F.shape == expected[:-1])
            raise InputError(f"The function returned shape {F.shape}; m={m} objectives need {expected}.{hint}")
        return F.reshape(m)


def _missing_output(name: str, extras: dict[str, Any], objectives: list[str]) -> MissingOutput:
    if name in extras:
        return MissingOutput(f"A limit names {name}, which is {extras[name]!r:.80}, not a number.")
    given = ", ".join([*objectives, *extras])
    return MissingOutput(f"A limit names {name}, but the result has no such objective or extra. It has: {given}.")


class _Columns(list[tuple[Any, Array]]):
    """Constraints that have been read: each one's label, if any, and its values."""


def constraint_columns(kind: str, values: Any, size: int | None) -> _Columns:
    if isinstance(values, _Columns):
        return values
    if (labelled := by_label(values)) is None and size is not None and isinstance(values, list | tuple):
        # One labelled result for each point.
        each = [by_label(result) for result in values]
        labelled = (
            {label: [(result or {}).get(label) for result in each] for label in each[0]} if each and each[0] else None
        )
    if labelled is not None:
        parts = {label: constraint_columns(kind, part, size) for label, part in labelled.items()}
        return _Columns(
            (label if len(columns) == 1 else f"{label}[{place if inner is None else inner}]", G)
            for label, columns in parts.items()
            for place, (inner, G) in enumerate(columns)
        )
    if holds_truth_values(values):
        wanted = (
            "0 where satisfied, such as a - b" if kind == "equalities" else "<= 0 where feasible, such as a - limit"
        )
        raise InputError(f"{kind} must return numbers that are {wanted}; not true or false.")
    G = numbers(in_row_order(values), kind, ragged=size is None)
    if size is not None and G.shape[:1] != (size,) and (G.ndim or np.isfinite(G)):
        raise InputError(f"{kind} returned shape {G.shape} for {size} points; it needs one row per point.")
    rows = G.reshape(size if G.ndim and size else 1, -1)
    return _Columns((None, np.broadcast_to(column, size or 1)) for column in rows.T)


def holds_truth_values(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return any(map(holds_truth_values, values))
    if hasattr(values, "iloc"):
        values = values.to_numpy(object) if np.any(values.dtypes != np.float64) else None
    if isinstance(values, np.ndarray) and values.dtype == object:
        return holds_truth_values(values.ravel().tolist())
    return isinstance(values, bool) or "bool" in str(getattr(values, "dtype", ""))


def numbers(values: Any, source: str, ragged: bool = False) -> Array:
    """None becomes NaN, as does a masked value, and a complex number, which Python makes of (-1) ** 0.5.

    With `ragged`, numbers and vectors that stand side by side are joined.
    """
    try:
        array = np.asanyarray(values)
    except ValueError:
        if ragged and isinstance(values, list | tuple):
            return np.concatenate([numbers(part, source, True).ravel() for part in values])
        shapes = ", ".join(str(numbers(part, source, True).shape) for part in list(values)[:8])
        raise InputError(f"{source} returned parts of different shapes: {shapes}.") from None
    if hasattr(array, "filled"):
        array = array.astype(float).filled(np.nan)
    try:
        if array.dtype.kind == "c":
            return np.where(array.imag == 0, array.real, np.nan)
        if array.dtype.kind in "mM":
            raise TypeError
        return np.asarray(array, float)
    except (TypeError, ValueError):
        if array.dtype == object and array.ndim:
            return np.array([numbers(item, source) for item in array.ravel()]).reshape(array.shape)
        if isinstance(values, complex) or type(values).__name__ == "NAType":
            return np.array(np.nan)
        raise InputError(f"{source} must return numbers, got {values!r:.200}.") from None


def _extras(given: Any, size: int | None) -> list[dict[str, Any]]:
    """Each point's extra outputs, as JSON can hold them."""
    if size is not None and isinstance(given, list | tuple) and by_label(given) is None and len(given) == size:
        return [_extras(entry or {}, None)[0] for entry in given]
    if (labelled := by_label(given)) is None:
        raise InputError(f'"extras" must be a dict of names and values, got {given!r:.200}.')
    plain = {
        str(name): json.loads(json.dumps(value, default=_plain, skipkeys=True)) for name, value in labelled.items()
    }
    if size is None:
        return [plain]
    for name, value in plain.items():
        if isinstance(value, list) and len(value) != size:
            raise InputError(f"The function returned {len(value)} values of the extra {name} for {size} points.")
    return [
        {name: value[row] if isinstance(value, list) else value for name, value in plain.items()} for row in range(size)
    ]


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") and not isinstance(value, np.longdouble) else str(value)
