"""What the models learn from: a bounded choice of the evaluations, as outputs that are all better when smaller."""

from typing import NamedTuple

import numpy as np

from swarmkit.components.search.model.warps import spread
from swarmkit.core.log import Evaluations
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks

MOST_CONSTRAINTS = 40
_FAILED, _WORKED = 1.0, -0.7
"""The output that stands for failure is 0 short of halfway, so that most points near the edge work."""
_HUGE = 1e100


class TrainingSet(NamedTuple):
    """The rows go from best to worst."""

    id: Array
    X: Array
    Y: Array
    """The objectives, an output that is positive for failures, and the constraints. NaN where unknown."""
    m: int
    outputs: Array
    """For each column of Y, a number that stays the same throughout the run."""
    tolerances: dict[int, float]
    """The tolerance of each column that is an equality."""
    units: Array
    """A usual size of each column."""
    front: Array
    """The objectives of the best points."""

    @property
    def has_feasible(self) -> bool:
        return len(self.front) > 0 and not self.violations(self.Y[:1])[0] > 0

    def violations(self, Y: Array) -> Array:
        """The summed violation of each row, with each constraint in its own unit."""
        excess = Y.copy()
        for column, tolerance in self.tolerances.items():
            excess[:, column] = np.abs(Y[:, column]) - tolerance
        return (np.fmax(excess, 0) / self.units)[:, self.m :].sum(axis=1)


def training_set(found: Evaluations, equalities: dict[int, float], most: int, rng: np.random.Generator) -> TrainingSet:
    """Up to `most` points. Half of them are the best by violation and rank, and the others the latest."""
    m, G = found.F.shape[1], np.where(np.isfinite(found.G), found.G, np.nan)
    broken = G > 0
    for column, tolerance in equalities.items():
        broken[:, column] = np.abs(G[:, column]) > tolerance
    limits = np.sort(np.argsort(-broken.sum(axis=0), kind="stable")[:MOST_CONSTRAINTS])
    # A violation that none of these explains, as in a table of known points with the sum only, counts as a failure.
    failed = np.isnan(found.CV) | ((found.CV > 0) & ~broken[:, limits].any(axis=1))
    # A known point that lacks a constraint teaches its other outputs, but has neither failed nor a rank.
    failed &= ~found.unchecked()
    Y = np.column_stack([found.F, np.where(failed, _FAILED, _WORKED), G[:, limits]]).clip(-_HUGE, _HUGE)
    for column, k in enumerate(limits.tolist(), m + 1):
        if k not in equalities:
            Y[:, column] = _negative_where_met(Y[:, column], found.CV == 0)
    tolerances = {m + 1 + place: equalities[k] for place, k in enumerate(limits.tolist()) if k in equalities}
    units = np.array([spread(y[np.isfinite(y)]) if np.isfinite(y).any() else 1.0 for y in Y.T])
    whole = TrainingSet(found.id, found.X, Y, m, np.append(np.arange(m + 1), m + 1 + limits), tolerances, units, Y)

    complete = np.isfinite(found.F).all(axis=1) & ~found.unchecked()
    ranks, violations = np.full(len(Y), len(Y)), whole.violations(Y)
    ranks[complete] = front_ranks(np.ascontiguousarray(Y[complete, :m]), violations[complete])
    order = np.lexsort((rng.random(len(Y)), violations, ranks))
    latest = np.sort(order[most // 2 :])[::-1][: most - most // 2]
    rows = np.append(order[: most // 2], order[np.isin(order, latest)])
    front = Y[order[ranks[order] == 0][: 2 * most], :m]
    return whole._replace(id=found.id[rows], X=found.X[rows], Y=Y[rows], front=front)


def _negative_where_met(g: Array, feasible: Array) -> Array:
    """A constraint that is 0 or missing wherever it holds gets a value there, or its model would hover about 0."""
    if (g < 0).any() or not (g > 0).any():
        return g
    return np.where((g == 0) | feasible, _WORKED * np.median(g[g > 0]), g)
