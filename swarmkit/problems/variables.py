"""Named variables of every kind, and the box that the swarm flies in."""

import copy
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, real_number, warn, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_VARIABLES
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order
from swarmkit.problems.conditions import Conditions, inactive, read_conditions

_FORMS = "[low, high], {integer: [low, high]}, {log: [low, high]}, {range: [low, high], step: size} or {choices: [...]}"
_MODIFIERS = ("step", "scale", "when", "earlier")
_LARGEST_WHOLE = 1e15


class Variables:
    """A point holds the variables' values, with a choice's index in its place, and a fixed value if it is inactive.

    The box differs from that: it has the logarithms of log-scaled variables and the ranks of choices that are numbers,
    and knows nothing of steps or conditions.
    """

    def __init__(self, lower: Any, upper: Any, described: Mapping[str, Any] | Iterable[str] | None) -> None:
        if (labelled := by_label(described)) and not all(isinstance(value, str) for value in labelled.values()):
            described = labelled
        if isinstance(described, Mapping):
            if lower is not None or upper is not None:
                raise InputError("Give the bounds either in `variables` or as `lower` and `upper`, not both.")
            self.names, kinds = names_of("variables", described), list(described.values())
        else:
            names = None if described is None else names_of("variables", described)
            kinds = _paired(lower, upper, names)
            self.names = [f"x{d + 1}" for d in range(len(kinds))] if names is None else names
            if len(self.names) != len(kinds):
                raise InputError(f"There are {len(self.names)} variable names but {len(kinds)} bounds.")
        self.n = whole_number("The number of variables", len(kinds), 1, MAX_VARIABLES)
        self.lower, self.upper, self.step = np.empty(self.n), np.empty(self.n), np.zeros(self.n)
        self.discrete, self.log = np.zeros(self.n, bool), np.zeros(self.n, bool)
        """Which are integers or choices, and which are log-scaled."""
        self.choices: dict[int, list[Any]] = {}
        self._grids = np.ones((3, self.n))
        for d, kind in enumerate(kinds):
            self._define(d, kind)
        self._stepped, self._logs = self.step.nonzero()[0], self.log.nonzero()[0]
        self.numeric_choices = [d for d, choices in self.choices.items() if all(map(_is_number, choices))]
        self.ranked = True
        """Whether those have their order in the box."""
        orders = {d: np.argsort(np.array(self.choices[d], float)) for d in self.numeric_choices}
        self._orders = {d: order for d, order in orders.items() if (np.diff(order) != 1).any()}
        """For numbers that are not listed in rising order, the index of each rank."""
        self.conditions: Conditions = {}
        if whens := {d: kind["when"] for d, kind in enumerate(kinds) if isinstance(kind, Mapping) and "when" in kind}:
            # The middle of the box is nearest to the values that a model sees where the variable is active.
            self.when_inactive = self.snapped(np.mean(self.box(), axis=0)[None])[0]
            self.conditions = read_conditions(whens, self.names, self._parents_value)
        self.all_real = not self.discrete.any() and not self.conditions
        self.earlier = {
            d: self._stated_value(d, kind["earlier"], f"`earlier` of {self.names[d]}")
            for d, kind in enumerate(kinds)
            if isinstance(kind, Mapping) and "earlier" in kind
        }
        """For variables that were added to the problem, the value that they had in the points from before."""

    def unranked(self) -> "Variables":
        """The same with all choices unordered and as listed, which is how the box of earlier releases had them."""
        space = copy.copy(self)
        space.ranked, space._orders = False, {}  # noqa: SLF001
        return space

    def _define(self, d: int, kind: Any) -> None:
        name, form, bounds, step, scale = self.names[d], "range", kind, None, None
        if isinstance(kind, Mapping):
            step, scale, forms = kind.get("step"), kind.get("scale"), [key for key in kind if key not in _MODIFIERS]
            form = forms[0] if len(forms) == 1 and forms[0] in ("range", "log", "integer", "choices") else ""
            bounds = kind.get(form)
        if scale not in {"choices": (None,), "log": (None, "log")}.get(form, (None, "log", "linear")):
            raise InputError(f"Variable {name} cannot have the scale {scale!r}. A range or an integer may have 'log'.")
        if form == "choices" and _is_list(bounds) and step is None:
            # A set's order differs from process to process.
            self.choices[d] = sorted(bounds, key=str) if isinstance(bounds, set | frozenset) else list(bounds)
            if len({str(choice) for choice in self.choices[d]}) < max(1, len(self.choices[d])):
                raise InputError(f"Variable {name} needs at least one choice, and no two alike.")
            form, bounds = "integer", (0, len(self.choices[d]) - 1)
        if form in ("", "choices") or not _is_list(bounds) or len(bounds) != 2:
            raise InputError(f"Variable {name} must be {_FORMS}, got {kind!r:.200}.")
        self.discrete[d], self.log[d] = form == "integer", "log" in (form, scale)
        check, ends = whole_number if form == "integer" else real_number, zip(("lower", "upper"), bounds, strict=True)
        low, high = (check(f"The {end} bound of {name}", bound) for end, bound in ends)
        if low > high:
            raise InputError(f"The bounds of {name} are reversed: lower {low:g} is above upper {high:g}.")
        if max(-low, high) > (limit := _LARGEST_WHOLE if form == "integer" else MAX_BOUND):
            raise InputError(f"The bounds of {name} must lie within ±{limit:g}.")
        if self.log[d] and low <= 0:
            raise InputError(f"{name} is log-scaled, so its lower bound must be above 0, got {low:g}.")
        self.lower[d], self.upper[d] = low, high
        if step is not None or form == "integer":
            self._set_step(d, 1 if step is None else check(f"The step of {name}", step))

    def _set_step(self, d: int, step: float) -> None:
        """Values are (offset + k x stride) / unit, all whole numbers, so that 3 steps of 0.1 make 0.3 exactly."""
        name, span = self.names[d], self.upper[d] - self.lower[d]
        if step <= 0 or 0 < span < step * (1 - 1e-9) or span > 2 * _LARGEST_WHOLE * step:
            raise InputError(f"The step of {name} must be above 0 and fit its range of {span:g}, got {step:g}.")
        low, size = _as_written(self.lower[d]), _as_written(step)
        unit = math.lcm(low.denominator, size.denominator)
        last = low + size * math.floor((_as_written(self.upper[d]) - low) / size + Fraction(1, 10**9))
        self.step[d], self.upper[d] = step, min(float(last), self.upper[d])
        if unit < 1e22:
            self._grids[:, d] = low % size * unit, size * unit, unit
        else:
            self._grids[:, d] = low % size, size, 1

    def _parents_value(self, d: int, value: Any, what: str) -> float:
        if not self.step[d]:
            raise InputError(f"{what} names {self.names[d]}, which is continuous. Name a choice or an integer.")
        return self._stated_value(d, value, what)

    def _stated_value(self, d: int, value: Any, what: str) -> float:
        """A value from `when` or `earlier`, as the number that a point has for it."""
        if d in self.choices:
            return self._index_of(d, value, what)
        point, plain = self.lower[None].copy(), copy.copy(self)
        point[0, d], plain.conditions = real_number(f"Each value of {self.names[d]} in {what}", value), {}
        return float(plain.admitted(point, lambda row: what)[0, d])

    def is_optional(self, d: int) -> bool:
        """Whether a table may lack the variable's value."""
        return d in self.conditions or d in self.earlier

    def box(self) -> tuple[Array, Array]:
        """Stepped ranges are widened by half a step, so that their end values are as likely as the others."""
        lower, upper = self.lower - self.step / 2, self.upper + self.step / 2
        return self._scaled(np.where(self.log, np.maximum(lower, self.lower / 2), lower)), self._scaled(upper)

    def placed(self, points: Array) -> Array:
        """Where points lie in the box."""
        X = self._scaled(points.copy() if self._orders else points)
        for d, order in self._orders.items():
            X[..., d] = order.argsort()[points[..., d].astype(np.int64)]
        return X

    def _scaled(self, points: Array) -> Array:
        if not len(self._logs):
            return points
        X = points.copy()
        X[..., self._logs] = np.log(points[..., self._logs])
        return X

    def snapped(self, X: Array) -> Array:
        """The points that these places in the box stand for."""
        if len(logs := self._logs):
            (low, high), places, X = (self.lower[logs], self.upper[logs]), X[:, logs], X.copy()
            inside = np.clip(np.exp(places), low, high)
            X[:, logs] = np.where(places <= np.log(low), low, np.where(places >= np.log(high), high, inside))
        points = self.rounded(X)
        for d, order in self._orders.items():
            points[:, d] = order[points[:, d].astype(np.int64)]
        return self.canonical(points)

    def canonical(self, points: Array) -> Array:
        """With the inactive variables at their fixed values, so that points which differ only there are equal."""
        return np.where(inactive(self.conditions, points), self.when_inactive, points) if self.conditions else points

    def rounded(self, points: Array) -> Array:
        """Each stepped variable at its nearest value."""
        if not len(stepped := self._stepped):
            return points
        (offset, stride, unit), points = self._grids[:, stepped], points.copy()
        values = (offset + stride * np.rint((points[:, stepped] * unit - offset) / stride)) / unit
        points[:, stepped] = np.clip(values, self.lower[stepped], self.upper[stepped]) + 0.0
        return points

    def counts(self) -> list[int] | None:
        """How many values each variable has, if none is continuous."""
        if not ((self.step > 0) | (self.lower == self.upper)).all():
            return None
        steps = (self.upper - self.lower) / np.where(self.step > 0, self.step, 1)
        return [round(count) + 1 for count in steps.tolist()]

    def decoded(self, points: Array) -> Array:
        """A copy as the user's function sees it: of floats, or of objects if there are integers or choices."""
        if self.all_real:
            return points.copy()
        values = np.empty(points.shape, object)
        for d, column in enumerate(self.columns(points)):
            values[:, d] = column
        return values

    def columns(self, points: Array) -> list[Array]:
        """Each variable's values: floats, integers, or the choices themselves; None where it is inactive."""
        columns = list(points.T)
        for d in self.discrete.nonzero()[0].tolist():
            columns[d] = whole = columns[d].astype(np.int64)
            if d in self.choices:
                columns[d] = np.fromiter(self.choices[d], object, len(self.choices[d]))[whole]
        if self.conditions:
            marks = inactive(self.conditions, points)
            for d in self.conditions:
                columns[d] = columns[d].astype(object)
                columns[d][marks[:, d]] = None
        return columns

    def named(self, points: Array) -> list[dict[str, Any]]:
        """For each point, its active variables by name."""
        rows = [dict(zip(self.names, row, strict=True)) for row in self.decoded(points).tolist()]
        for row, d in np.argwhere(inactive(self.conditions, points)).tolist() if self.conditions else ():
            del rows[row][self.names[d]]
        return rows

    def named_columns(self, points: Array) -> dict[str, Array]:
        """Numbers come in arrays that NumPy can compute with, so an inactive one is NaN."""
        columns = self.columns(points.copy())
        for d in {*self.numeric_choices, *(self.conditions.keys() - self.choices.keys())}:
            columns[d] = np.array(columns[d].tolist(), float if d in self.conditions else None)
        return dict(zip(self.names, columns, strict=True))

    def in_order(self, labelled: Mapping[Any, Any], what: str, empty: Any) -> list[Any]:
        """The values by the variables' names. `empty` stands in for a conditional variable that is left out."""
        given = {str(label).strip().casefold() for label in labelled}
        left_out = [self.names[d] for d in self.conditions if self.names[d].strip().casefold() not in given]
        return in_order({**labelled, **dict.fromkeys(left_out, empty)}, self.names, what)

    def encoded(self, rows: Iterable[Iterable[Any]], what: str) -> Array:
        """The opposite of `decoded`, but with NaN where a conditional variable is empty."""
        points, special = [list(row) for row in rows], sorted({*self.choices, *self.conditions})
        for row in (row for row in points if len(row) == self.n):
            for d in special:
                if d in self.conditions and _is_empty(row[d]) and not any(map(_is_empty, self.choices.get(d, ()))):
                    row[d] = np.nan
                elif d in self.choices:
                    row[d] = self._index_of(d, row[d], what)
        return self.check_points(points, what)

    def _index_of(self, d: int, value: Any, what: str) -> int:
        choices = self.choices[d]
        places = [i for i, choice in enumerate(choices) if choice is value or str(choice) == str(value)]
        places = places or [i for i, choice in enumerate(choices) if _is_equal(choice, value)]
        if not places:
            raise InputError(f"{what}: {self.names[d]} is {value!r}, not one of {', '.join(map(str, choices))}.")
        return places[0]

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The nearest possible points, and marks on the values that were not possible. Inactive ones do not count."""
        # Spreadsheets round to 15 digits, which can push a value at a bound across it.
        slack = 1e-12 * np.maximum(np.abs(self.lower), np.where(self.log, np.abs(points), np.abs(self.upper)))
        nearest = self.rounded(np.clip(points, self.lower, self.upper))
        possible = np.abs(nearest - points) <= np.where(self.step > 0, 1e-6 * self.step, slack)
        return self.canonical(nearest), ~(possible | inactive(self.conditions, nearest))

    def admitted(self, points: Array, place: Callable[[int], str]) -> Array:
        """Points that a user gave, if they are possible values. `place` names a row for the error."""
        nearest, impossible = self.nearest(points)
        for i, d in np.argwhere(impossible)[:1]:
            raise InputError(f"{place(i)}: {self.objection(d, points[i, d])}.")
        return nearest

    def rounded_with_notice(self, points: Array, place: Callable[[int], str]) -> Array:
        """For points that may lie between the steps, and in a continuous variable also beyond the bounds."""
        nearest, impossible = self.nearest(points)
        impossible &= (self.step > 0) | (np.isnan(points) & np.isin(np.arange(self.n), list(self.conditions)))
        for i, d in np.argwhere(impossible & ~(np.abs(nearest - points) <= self.step * (0.5 + 1e-6)))[:1]:
            raise InputError(f"{place(i)}: {self.objection(d, points[i, d])}.")
        for i, d in np.argwhere(impossible)[:1]:
            warn(f"{place(i)}: {self.objection(d, points[i, d])}. Such values are rounded.")
        return self.canonical(np.where(self.step > 0, nearest, points))

    def objection(self, d: int, value: float) -> str:
        """Why the variable cannot have this value, for a message."""
        if d in self.conditions and math.isnan(value):
            return f"{self.names[d]} is empty, although it is active"
        kind = "the index of a choice," if d in self.choices else "a whole number" if self.discrete[d] else "a number"
        steps = f" in steps of {self.step[d]:g}" if self.step[d] not in (0, self.discrete[d]) else ""
        return f"{self.names[d]} is {value}, not {kind} from {self.lower[d]:g} to {self.upper[d]:g}{steps}"

    def check_points(self, X: Any, what: str) -> Array:
        """X as a float array with one point per row."""
        try:
            points = np.array(X, float, order="C", ndmin=2)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must be an array of numbers: {error}") from None
        if points.ndim != 2 or points.shape[1] != self.n:
            raise InputError(f"{what} must have shape (points, {self.n}), got {np.shape(X)}.")
        return points


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and not math.isnan(value)


def _is_empty(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or (isinstance(value, float) and math.isnan(value))


def _is_equal(choice: Any, value: Any) -> bool:
    if _is_empty(choice) or _is_empty(value):
        return _is_empty(choice) and _is_empty(value)
    return np.ndim(choice) == np.ndim(value) == 0 and bool(choice == value)


def _as_written(value: float) -> Fraction:
    """0.1 is a tenth, 1 / 3 a third, and 0.1 + 0.2 three tenths."""
    simple = Fraction(value).limit_denominator(1000)
    return simple if math.isclose(simple, value, rel_tol=1e-15) else Fraction(repr(float(value)))


def names_of(what: str, given: Any) -> list[str]:
    if not isinstance(given, Mapping) and not _is_list(given):
        hint = " In YAML, a colon needs a space after it." if isinstance(given, str) and ":" in given else ""
        raise InputError(f"{what} must be a list of names, got {given!r:.200}.{hint}")
    for name in given:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Names in {what} must be text, got {name!r}. In YAML, put it in quotes.")
    return [str(name) for name in given]


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | Mapping) and getattr(value, "ndim", 1) > 0


def _paired(lower: Any, upper: Any, names: list[str] | None) -> list[Any]:
    """Bounds with labels go by the variables' names, or without those, by each other's labels."""
    labelled = by_label(lower), by_label(upper)
    order = names or next((list(labels) for labels in labelled if labels is not None), [])
    lower, upper = (
        bound if labels is None else in_order(labels, order, what)
        for bound, labels, what in zip((lower, upper), labelled, ("lower", "upper"), strict=True)
    )
    if not _is_list(lower) and not _is_list(upper):
        raise InputError(f"lower and upper need one value per variable, got {lower!r} and {upper!r}.")
    size = len(lower if _is_list(lower) else upper)
    whole_number("The number of variables", size, 1, MAX_VARIABLES)
    lower, upper = (
        bound.tolist() if hasattr(bound, "tolist") and _is_list(bound) else bound if _is_list(bound) else [bound] * size
        for bound in (lower, upper)
    )
    if len(lower) != len(upper):
        raise InputError(f"lower has {len(lower)} values but upper has {len(upper)}.")
    return list(zip(lower, upper, strict=True))
