"""Named real, integer and categorical variables, and the box that the swarm flies in."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, real_number, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_VARIABLES
from swarmkit.kernels import Array

_FORMS = "[low, high], {integer: [low, high]} or {choices: [...]}"


class Variables:
    """In arrays, a categorical variable is the index of its choice."""

    def __init__(self, lower: Any, upper: Any, described: Mapping[str, Any] | Iterable[str] | None) -> None:
        if isinstance(described, Mapping):
            if lower is not None or upper is not None:
                raise InputError("Give the bounds either in `variables` or as `lower` and `upper`, not both.")
            self.names, kinds = names_of("variables", described), list(described.values())
        else:
            kinds = _paired(lower, upper)
            self.names = [f"x{d + 1}" for d in range(len(kinds))]
            if described is not None:
                self.names = names_of("variables", described)
            if len(self.names) != len(kinds):
                raise InputError(f"There are {len(self.names)} variable names but {len(kinds)} bounds.")
        self.n = whole_number("The number of variables", len(kinds), 1, MAX_VARIABLES)
        self.lower, self.upper, self.discrete = np.empty(self.n), np.empty(self.n), np.zeros(self.n, bool)
        self.choices: dict[int, list[Any]] = {}
        for d, kind in enumerate(kinds):
            self._define(d, kind)
        self.all_real = not self.discrete.any()

    def _define(self, d: int, kind: Any) -> None:
        name, bounds, check = self.names[d], kind, real_number
        if isinstance(kind, Mapping) and list(kind) == ["choices"] and _is_list(kind["choices"]):
            self.choices[d] = list(kind["choices"])
            if len({str(choice) for choice in self.choices[d]}) < max(1, len(self.choices[d])):
                raise InputError(f"Variable {name} needs at least one choice, and no two alike.")
            bounds, self.discrete[d] = (0, len(self.choices[d]) - 1), True
        elif isinstance(kind, Mapping) and list(kind) == ["integer"]:
            bounds, check, self.discrete[d] = kind["integer"], whole_number, True
        if not _is_list(bounds) or len(bounds) != 2:
            raise InputError(f"Variable {name} must be {_FORMS}, got {kind!r}.")
        low, high = (check(f"The {end} bound of {name}", bounds[i]) for i, end in enumerate(("lower", "upper")))
        if low > high:
            raise InputError(f"The bounds of {name} are reversed: lower {low:g} is above upper {high:g}.")
        if max(-low, high) > (limit := 1e15 if self.discrete[d] else MAX_BOUND):
            raise InputError(f"The bounds of {name} must lie within ±{limit:g}.")
        self.lower[d], self.upper[d] = low, high

    def box(self) -> tuple[Array, Array]:
        """Discrete ranges are widened by a half, so that their end values are as likely as the others."""
        return self.lower - 0.5 * self.discrete, self.upper + 0.5 * self.discrete

    def snapped(self, X: Array) -> Array:
        """X with its discrete variables rounded."""
        if self.all_real:
            return X
        return np.where(self.discrete, np.clip(np.rint(X), self.lower, self.upper) + 0.0, X)

    def counts(self) -> list[int] | None:
        """How many values each variable has, if none is continuous."""
        finite = (self.discrete | (self.lower == self.upper)).all()
        return (self.upper - self.lower + 1).astype(np.int64).tolist() if finite else None

    def decoded(self, X: Array) -> Array:
        """A copy of X as the user's function sees it: of floats, or of objects if any variable is discrete."""
        if self.all_real:
            return X.copy()
        values = np.empty(X.shape, object)
        for d, column in enumerate(self.columns(self.snapped(X))):
            values[:, d] = column
        return values

    def columns(self, X: Array) -> list[Array]:
        """Each variable's values: floats, integers, or the choices themselves."""
        columns = list(X.T)
        for d in self.discrete.nonzero()[0].tolist():
            columns[d] = whole = columns[d].astype(np.int64)
            if d in self.choices:
                columns[d] = np.fromiter(self.choices[d], object, len(self.choices[d]))[whole]
        return columns

    def admitted(self, X: Array, place: Callable[[int], str]) -> Array:
        """Points that a user gave, if they are possible values. `place` names a row for the error."""
        # Spreadsheets round to 15 digits, which can push a value at a bound across it.
        slack = 1e-12 * np.maximum(np.abs(self.lower), np.abs(self.upper))
        outside = ~((self.lower - slack <= X) & (self.upper + slack >= X))
        for i, d in np.argwhere(outside | (self.discrete & (np.rint(X) != X)))[:1]:
            wanted = "a whole number" if self.discrete[d] else "a number"
            raise InputError(
                f"{place(i)}: {self.names[d]} is {X[i, d]}, not {wanted} from {self.lower[d]:g} to {self.upper[d]:g}."
            )
        return np.clip(X, self.lower, self.upper)

    def check_points(self, X: Any, what: str) -> Array:
        """X as a float array with one point per row."""
        try:
            points = np.array(X, float, order="C", ndmin=2)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must be an array of numbers: {error}") from None
        if points.ndim != 2 or points.shape[1] != self.n:
            raise InputError(f"{what} must have shape (points, {self.n}), got {np.shape(X)}.")
        return points


def names_of(what: str, given: Any) -> list[str]:
    if not isinstance(given, Mapping) and not _is_list(given):
        raise InputError(f"{what} must be a list of names, got {given!r}.")
    for name in given:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Names in {what} must be text, got {name!r}. In YAML, put it in quotes.")
    return [str(name) for name in given]


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | Mapping) and getattr(value, "ndim", 1) > 0


def _paired(lower: Any, upper: Any) -> list[Any]:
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
