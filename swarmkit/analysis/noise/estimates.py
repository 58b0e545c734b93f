"""Each design's estimated objectives and constraints, and whether it counts as feasible."""

import collections
from typing import NamedTuple

import numpy as np

from swarmkit.analysis.columns import Columns, History, free_name
from swarmkit.analysis.noise.smoothing import Smoother, evenly, means
from swarmkit.analysis.pareto_front import Candidates
from swarmkit.components.search.model.blas import one_thread
from swarmkit.components.search.model.cube import one_hot
from swarmkit.core.log import Evaluations, Log
from swarmkit.core.outcome import EQUALITY, is_limit
from swarmkit.core.solutions import Solutions
from swarmkit.kernels import Array
from swarmkit.problems.variables import Variables

MARGIN = 1.5
"""The standard errors by which a design must clear each constraint."""
_MOST_ROWS, _MOST_CELLS, _ROWS_AT_LEAST = 10_000, 2_000_000, 500


class Estimate(NamedTuple):
    """An output at each design."""

    values: Array
    errors: Array


class Estimates(NamedTuple):
    """Row i of each array is a design that may enter the front. They go by rising id."""

    designs: Solutions
    """With estimated objectives and violations, and the id of the first evaluation that succeeded."""
    ranked_violations: Array
    """The violations by which the front is chosen: with the margin, unless no design clears it."""
    objectives: dict[str, Estimate]
    """Minimized."""
    extras: dict[str, Estimate]
    """Those that the limits name."""
    constraints: dict[str, Estimate]
    """By their keys, with the limits."""
    doubtful: bool
    """Whether some designs are estimated to be feasible, but none by the margin."""

    def joined(self, candidates: Candidates, ids: Array, places: int) -> Candidates:
        rows = np.isin(self.designs.serial, ids)
        violations = self.ranked_violations[rows]
        return candidates.with_points(self.designs.serial[rows], self.designs.F[rows], violations, places)

    def front(self, places: int) -> Solutions:
        candidates = self.joined(Candidates.none(self.designs.F.shape[1]), self.designs.serial, places)
        return self.designs.take(self.rows_of(candidates.spread(places).ids))

    def rows_of(self, ids: Array) -> Array:
        return self.designs.serial.searchsorted(ids)

    def completed(self, columns: Columns, ids: Array, extras: dict[str, str]) -> Columns:
        """A front's columns with the estimates and their errors. `extras` has the column of each extra."""
        rows, limited = self.rows_of(ids), {extras[name]: own for name, own in self.extras.items() if name in extras}
        columns = columns | {name: own.values[rows] for name, own in limited.items()}
        for name, own in (self.objectives | limited).items():
            columns[free_name(f"{name}_se", columns)] = own.errors[rows]
        for key, own in self.constraints.items():
            if not is_limit(key):
                columns[name := free_name(key[1:], columns)] = own.values[rows]
                columns[free_name(f"{name}_se", columns)] = own.errors[rows]
        return columns


class Estimator:
    """Follows a run's history. The estimates depend on the history alone, not on when they were asked for before."""

    def __init__(self) -> None:
        self._smoothers: dict[tuple[str, str], Smoother] = collections.defaultdict(Smoother)
        self._estimates: Estimates | None = None
        self._arrivals = -1

    def __call__(self, history: History) -> Estimates | None:
        """None while no design has both its objectives and a violation."""
        if history.arrivals != self._arrivals:
            with one_thread(), np.errstate(invalid="ignore", over="ignore"):
                self._estimates, self._arrivals = self._estimated(history), history.arrivals
        return self._estimates

    def _estimated(self, history: History) -> Estimates | None:
        log, space, reader = history.log, history.spec.space, history.spec.function.reader
        found = log.evaluations(_ids_to_read(history))
        if not len(usable := (~np.isnan(found.F[:, 0]) & ~np.isnan(found.CV)).nonzero()[0]):
            return None
        first, designs = _designs(found.X)
        U, rows = _on_unit_cube(space, found.X[first]), np.sort(usable[np.unique(designs[usable], True)[1]])

        def estimate(kind: str, name: str, y: Array) -> Estimate:
            # A constraint that is 0 wherever it holds could never clear a margin.
            if kind == "constraint" and name[0] != EQUALITY and np.fmin.reduce(y) == 0:
                values, errors = means(designs[~np.isnan(y)], y[~np.isnan(y)], len(U)), np.full(len(U), np.nan)
            else:
                values, errors = self._smoothers[kind, name](U, designs, y)
            return Estimate(values[designs[rows]], errors[designs[rows]])

        objectives = {name: estimate("output", name, y) for name, y in zip(reader.objectives, found.F.T, strict=True)}
        extras = {name: estimate("output", name, y) for name, y in _extras(log, found, reader.limited).items()}
        measured = dict(zip(log.constraints, found.G.T, strict=True))
        constraints = {key: estimate("constraint", key, y) for key, y in measured.items() if not is_limit(key)}
        F = np.column_stack([own.values for own in objectives.values()])
        outputs = dict(zip(objectives, (F * history.spec.signs).T, strict=True))
        outputs |= {name: own.values for name, own in extras.items()}
        for limit in reader.limits:
            parts = [factor * (objectives | extras)[name].errors for name, factor in limit.coefficients.items()]
            constraints[limit.key] = Estimate(limit.values(outputs), np.hypot.reduce(np.abs(parts)))

        # A violation that was given only as a sum stays as it was measured.
        rest = found.CV - sum(np.nan_to_num(reader.excess(key, y)) for key, y in measured.items())
        rest, checked = np.where(rest > 1e-9 * found.CV, rest, 0), ~np.isnan(found.CV)
        CV = cautious = means(designs[checked], rest[checked], len(U))[designs[rows]]
        for key, (values, errors) in constraints.items():
            worst = (np.abs(values) if key[0] == EQUALITY else values) + MARGIN * np.nan_to_num(errors)
            CV = CV + np.nan_to_num(reader.excess(key, values))
            cautious = cautious + np.nan_to_num(reader.excess(key, worst))
        points, ranked = Solutions(found.X[rows], F, CV, found.id[rows]), CV if cautious.all() else cautious
        return Estimates(points, ranked, objectives, extras, constraints, bool(cautious.all() and not CV.all()))


def _ids_to_read(history: History) -> Array:
    """The evaluations that did not fail. If there are too many, half are the latest and half are spread evenly."""
    pieces = [np.empty(0, np.int64)]
    for ids in history.pieces():
        _, F, CV = history.log.results(ids)
        pieces.append(ids[~np.isnan(F[:, 0]) | ~np.isnan(CV)])
    space = history.spec.space
    width = space.n + sum(len(space.choices[d]) for d in _unordered(space))
    ids, half = np.concatenate(pieces), min(_MOST_ROWS, max(_MOST_CELLS // width, _ROWS_AT_LEAST)) // 2
    return np.append(ids[evenly(max(len(ids) - half, 0), half)], ids[-half:])


def _designs(X: Array) -> tuple[Array, Array]:
    """The first row of each distinct point, ascending, and each row's place among those."""
    _, first, places = np.unique(X + 0.0, axis=0, return_index=True, return_inverse=True)
    return np.unique(first[places.ravel()], return_inverse=True)


def _unordered(space: Variables) -> list[int]:
    return [d for d, choices in space.choices.items() if len(choices) > 2 and d not in space.numeric_choices]


def _on_unit_cube(space: Variables, points: Array) -> Array:
    (lower, upper), unordered = space.box(), _unordered(space)
    U = (space.placed(points) - lower) / np.where(upper > lower, upper - lower, 1)
    return np.hstack([np.delete(U, unordered, 1), *(one_hot(points[:, d], len(space.choices[d])) for d in unordered)])


def _extras(log: Log, found: Evaluations, names: list[str]) -> dict[str, Array]:
    given = [note.get("extras", {}) for note in log.notes_of(found.id)] if names else []
    return {
        name: np.array([row[name] if type(row.get(name)) in (int, float) else np.nan for row in given], float)
        for name in names
    }
