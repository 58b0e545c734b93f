"""A function with bounds, as users state it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, boolean, real_number, unknown, warn, whole_number
from swarmkit.core.limits import MAX_FRONT_POINTS, MAX_OBJECTIVES
from swarmkit.kernels import Array
from swarmkit.problems.calling.answers import ResultReader
from swarmkit.problems.calling.function import Function, UserFunction
from swarmkit.problems.calling.labels import by_label
from swarmkit.problems.calling.limits import read_limits
from swarmkit.problems.command.command import Command, Simulation
from swarmkit.problems.rules.screen import Screen
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables.points import front_points
from swarmkit.problems.variables import Variables, names_of


class Problem:
    """An objective function with its variables and constraints.

    Before `fn` sees a point, it is moved to satisfy `linear`, then replaced by `repair(x)`, and dropped at no cost
    unless it passes `precheck`.

    Parameters
    ----------
    fn : callable, Command or None
        `fn(x)` returns m values, or a dict by the objectives' names that may also hold "constraints", "equalities"
        and "extras". With one objective, it may return a plain number. None if you evaluate the points yourself.
    lower, upper : sequence of float, optional
        The bounds, unless `variables` has them.
    m : int, optional
        The number of objectives; by default that of `objectives`, else 2.
    vectorized : bool
        Whether every function takes and returns one row per point.
    named : bool
        Whether every function gets a dict by the variables' names, in place of an array.
    noisy : bool
        Whether the same point gives other results each time. Repeats are then evaluated and kept, and the result holds
        a model's estimates with their standard errors.
    limits : str or sequence of str, optional
        Constraints on objectives and extras, such as "pascals <= 60".
    constraints : callable, optional
        A point is feasible where all of `constraints(x)` are at most 0.
    equalities : callable, optional
        A point is feasible where all of `equalities(x)` are within `tolerance` of 0.
    tolerance : float
        How far from 0 an equality may be and still count as met.
    linear : scipy.optimize.LinearConstraint, str, dict or a list of them, optional
        Constraints that every point given to `fn` satisfies, such as "a + b <= 1".
    precheck : callable, optional
        Like `constraints`, but cheap. Where it is above 0, `fn` is not called and no budget is spent.
    repair : callable, optional
        `repair(x)` returns the point to evaluate in its place.
    variables : mapping or sequence of str, optional
        Their names, or each name with `[low, high]`, `{"range": [low, high], "step": step}`, `{"log": [low, high]}`,
        `{"integer": [low, high]}` or `{"choices": [...]}`. A dict may add `"scale": "log"`, or a condition such as
        `"when": {"kernel": ["rbf"]}`. A new variable's `"earlier"` is the value that it had in `known` points.
    objectives : sequence of str, optional
        Their names; by default f1, f2 and so on.
    maximize : str, or sequence of str or int
        The objectives to maximize, by name or by index.
    name : str, optional
        By default the function's.
    front : array, data frame or path, optional
        Points of the true Pareto front, for indicators and plots.

    Attributes
    ----------
    m, n : int
        The numbers of objectives and of variables.
    lower, upper : ndarray
        The bounds.
    variables, objectives : list of str
        The names.
    name : str
        The problem's name.

    Examples
    --------
    >>> swarmkit.Problem(
    ...     lambda x: {"cost": x[0] * x[1], "life": x[0] + x[1]},
    ...     variables={"thickness": [0.5, 2], "bolts": {"integer": [2, 8]}},
    ...     objectives=["cost", "life"],
    ...     maximize="life",
    ...     name="flange",
    ... )
    <Problem flange: 2 objectives, 2 variables>
    """

    def __init__(
        self,
        fn: Function | Command | None,
        lower: Any = None,
        upper: Any = None,
        m: int | None = None,
        *,
        vectorized: bool = False,
        named: bool = False,
        noisy: bool = False,
        limits: Iterable[str] | str | None = None,
        constraints: Function | None = None,
        equalities: Function | None = None,
        tolerance: float = 1e-4,
        linear: Any = None,
        precheck: Function | None = None,
        repair: Function | None = None,
        variables: Mapping[str, Any] | Iterable[str] | None = None,
        objectives: Iterable[str] | None = None,
        maximize: Iterable[str | int] | str = (),
        name: str | None = None,
        front: Any = None,
    ) -> None:
        given = {"constraints": constraints, "equalities": equalities}
        for label, function in (given | {"fn": fn, "precheck": precheck, "repair": repair}).items():
            if function is not None and not callable(function) and not (label == "fn" and isinstance(fn, Command)):
                raise InputError(f"{label} must be a function, got {function!r}.")
        space = Variables(lower, upper, variables)
        self.lower, self.upper, self.variables, self.n = space.lower, space.upper, space.names, space.n
        self._name_objectives(m, objectives)
        separate = {kind: function for kind, function in given.items() if function is not None}
        reader = ResultReader(self.objectives, real_number("tolerance", tolerance, 0), read_limits(limits, space.names))
        if boolean("vectorized", vectorized) and isinstance(fn, Command):
            raise InputError("A command runs once for each point, so it cannot be vectorized.")
        main = Simulation(fn, space.names, self.objectives, reader.limited) if isinstance(fn, Command) else fn
        self.name = str(name or (main.name if isinstance(main, Simulation) else getattr(fn, "__name__", "problem")))
        user_function = UserFunction(main, separate, vectorized, space, reader, boolean("named", named))
        self._spec = Spec(self, space, self._signs_of(maximize), user_function, bool(separate), boolean("noisy", noisy))
        region = None
        if linear is not None and not (isinstance(linear, list | tuple) and not linear):
            from swarmkit.problems.rules.region import Region

            region = Region(linear, space)
        if region or precheck or repair:
            self._spec.screen = Screen(user_function, region, repair, precheck)
        if front is not None:
            self._spec.front = front_points(front, self._spec)

    def _name_objectives(self, m: int | None, objectives: Any) -> None:
        names = None if objectives is None else names_of("objectives", objectives)
        count = m if m is not None else 2 if names is None else len(names)
        self.m = whole_number("m, the number of objectives,", count, 1, MAX_OBJECTIVES)
        self.objectives = [f"f{k + 1}" for k in range(self.m)] if names is None else names
        if len(self.objectives) != self.m:
            raise InputError(f"m is {self.m}, but {len(self.objectives)} objectives are named.")
        taken = {"cv"}
        for name in self.variables + self.objectives:
            if (folded := name.strip().casefold()) in taken:
                raise InputError(f"The name '{name}' is taken: names must differ in more than case, and from 'cv'.")
            taken.add(folded)

    def _signs_of(self, maximize: Any) -> Array:
        signs = np.ones(self.m)
        flags = by_label(maximize)
        if flags is not None and all(isinstance(flag, bool | np.bool_) for flag in flags.values()):
            maximize = [name for name, flag in flags.items() if flag]
        for entry in [maximize] if isinstance(maximize, str) or not np.iterable(maximize) else maximize:
            if isinstance(entry, bool) or (entry not in self.objectives and entry not in range(self.m)):
                raise unknown("objective to maximize:", entry, self.objectives)
            signs[self.objectives.index(entry) if isinstance(entry, str) else int(entry)] = -1
        return signs

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.m} objective{'s' * (self.m > 1)}, {self.n} variable{'s' * (self.n > 1)}>"

    def evaluate(self, X: Any) -> tuple[Array, Array]:
        """Call the function, outside any run.

        Parameters
        ----------
        X : array, data frame or list of dict
            One point, or a row for each. Values between a variable's steps are rounded, with a warning.

        Returns
        -------
        F : ndarray
            A row of objectives for each point. Where the function raises, it is NaN, with a warning.
        CV : ndarray
            Each point's summed violation.

        Examples
        --------
        >>> F, CV = swarmkit.get_problem("zdt1", n=2).evaluate([0.25, 0])
        >>> F.tolist(), CV.tolist()
        ([[0.25, 0.5]], [0.0])
        """
        space = self._spec.space
        if (labelled := by_label(X)) is not None:
            # A table of results has more columns than the variables.
            wanted = {name: labelled[name] for name in space.names if name in labelled}
            size = max((len(column) for column in wanted.values() if np.ndim(column)), default=1)
            enough = len(wanted) == self.n or (wanted and space.conditions and labelled.keys() & set(self.objectives))
            columns = space.in_order(wanted if enough else labelled, "X", [None] * size)
            X = space.encoded(zip(*(column if np.ndim(column) else [column] for column in columns), strict=True), "X")
        elif isinstance(X, list) and X and all(isinstance(point, Mapping) for point in X):
            X = space.encoded((space.in_order(point, "X", None) for point in X), "X")
        points = space.check_points(X, "X")
        if np.count_nonzero(space.step):
            points = space.rounded_with_notice(points, lambda row: f"X, row {row}")
        outcome = self._spec.attempt(points)
        if outcome.trace:
            warn(f"The function of problem '{self.name}' raised:\n{outcome.trace}")
        return outcome.F, outcome.CV

    def front(self, points: int = 1000) -> Array | None:
        """Points of the true Pareto front.

        Parameters
        ----------
        points : int
            About how many points to return. A front that you gave is always returned whole.

        Returns
        -------
        ndarray or None
            None if the front is not known.

        Examples
        --------
        >>> swarmkit.get_problem("zdt1").front(50).shape
        (50, 2)
        """
        points = whole_number("points", points, 1, MAX_FRONT_POINTS)
        return self._front(points) if self._spec.front is None else self._spec.front.copy()

    def _front(self, points: int) -> Array | None:
        return None


def spec_of(problem: Problem) -> Spec:
    return problem._spec  # noqa: SLF001, the engine reaches the private part only through here
