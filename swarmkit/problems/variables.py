"""Named variables of every kind, and the box that the swarm flies in."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, real_number, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_VARIABLES
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order

_FORMS = "[low, high], {integer: [low, high]}, {log: [low, high]}, {range: [low, high], step: size} or {choices: [...]}"
_LARGEST_WHOLE = 1e15


class Variables:
    """A point holds the variables' values, with a choice's index in its place.

    The box differs from that: it has the logarithms of log-scaled variables, and knows nothing of steps.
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
        self.all_real = not self.discrete.any()
        self._stepped, self._logs = self.step.nonzero()[0], self.log.nonzero()[0]

    def _define(self, d: int, kind: Any) -> None:
        name, form, bounds, step = self.names[d], "range", kind, None
        if isinstance(kind, Mapping):
            step, forms = kind.get("step"), [key for key in kind if key != "step"]
            form = forms[0] if len(forms) == 1 and forms[0] in ("range", "log", "integer", "choices") else ""
            bounds = kind.get(form)
        if form == "choices" and _is_list(bounds) and step is None:
            # A set's order differs from process to process.
            self.choices[d] = sorted(bounds, key=str) if isinstance(bounds, set | frozenset) else list(bounds)
            if len({str(choice) for choice in self.choices[d]}) < max(1, len(self.choices[d])):
                raise InputError(f"Variable {name} needs at least one choice, and no two alike.")
            form, bounds = "integer", (0, len(self.choices[d]) - 1)
        if form in ("", "choices") or not _is_list(bounds) or len(bounds) != 2:
            raise InputError(f"Variable {name} must be {_FORMS}, got {kind!r:.200}.")
        self.discrete[d], self.log[d] = form == "integer", form == "log"
        check, ends = whole_number if form == "integer" else real_number, zip(("lower", "upper"), bounds, strict=True)
        low, high = (check(f"The {end} bound of {name}", bound) for end, bound in ends)
        if low > high:
            raise InputError(f"The bounds of {name} are reversed: lower {low:g} is above upper {high:g}.")
        if max(-low, high) > (limit := _LARGEST_WHOLE if form == "integer" else MAX_BOUND):
            raise InputError(f"The bounds of {name} must lie within ±{limit:g}.")
        if form == "log" and low <= 0:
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

    def box(self) -> tuple[Array, Array]:
        """Stepped ranges are widened by half a step, so that their end values are as likely as the others."""
        lower, upper = self.lower - self.step / 2, self.upper + self.step / 2
        return self.placed(np.where(self.log, np.maximum(lower, self.lower / 2), lower)), self.placed(upper)

    def placed(self, points: Array) -> Array:
        """Where points lie in the box."""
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
        return self.rounded(X)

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
        return (
            np.rint((self.upper - self.lower) / np.where(self.step > 0, self.step, 1)).astype(np.int64) + 1
        ).tolist()  # type: ignore[no-any-return]

    def decoded(self, points: Array) -> Array:
        """A copy as the user's function sees it: of floats, or of objects if there are integers or choices."""
        if self.all_real:
            return points.copy()
        values = np.empty(points.shape, object)
        for d, column in enumerate(self.columns(points)):
            values[:, d] = column
        return values

    def columns(self, points: Array) -> list[Array]:
        """Each variable's values: floats, integers, or the choices themselves."""
        columns = list(points.T)
        for d in self.discrete.nonzero()[0].tolist():
            columns[d] = whole = columns[d].astype(np.int64)
            if d in self.choices:
                columns[d] = np.fromiter(self.choices[d], object, len(self.choices[d]))[whole]
        return columns

    def encoded(self, rows: Iterable[Iterable[Any]], what: str) -> Array:
        """The opposite of `decoded`."""
        points = [list(row) for row in rows]
        for row in (row for row in points if len(row) == self.n):
            for d, choices in self.choices.items():
                places = [i for i, choice in enumerate(choices) if choice is row[d] or str(choice) == str(row[d])]
                places = places or [i for i, choice in enumerate(choices) if np.ndim(choice) == 0 and choice == row[d]]
                if not places:
                    raise InputError(
                        f"{what}: {self.names[d]} is {row[d]!r}, not one of {', '.join(map(str, choices))}."
                    )
                row[d] = places[0]
        return self.check_points(points, what)

    def admitted(self, points: Array, place: Callable[[int], str]) -> Array:
        """Points that a user gave, if they are possible values. `place` names a row for the error."""
        # Spreadsheets round to 15 digits, which can push a value at a bound across it.
        slack = 1e-12 * np.maximum(np.abs(self.lower), np.where(self.log, np.abs(points), np.abs(self.upper)))
        nearest = self.rounded(np.clip(points, self.lower, self.upper))
        for i, d in np.argwhere(~(np.abs(nearest - points) <= np.where(self.step > 0, 1e-6 * self.step, slack)))[:1]:
            wanted = (
                f"{'a whole number' if self.discrete[d] else 'a number'} from {self.lower[d]:g} to {self.upper[d]:g}"
            )
            steps = f" in steps of {self.step[d]:g}" if self.step[d] not in (0, self.discrete[d]) else ""
            raise InputError(f"{place(i)}: {self.names[d]} is {points[i, d]}, not {wanted}{steps}.")
        return nearest

    def check_points(self, X: Any, what: str) -> Array:
        """X as a float array with one point per row."""
        try:
            points = np.array(X, float, order="C", ndmin=2)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must be an array of numbers: {error}") from None
        if points.ndim != 2 or points.shape[1] != self.n:
            raise InputError(f"{what} must have shape (points, {self.n}), got {np.shape(X)}.")
        return points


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
