"""The search on the models: candidates are bred, the best of them climb, and a few are picked."""

import functools
from typing import NamedTuple

import numpy as np

from swarmkit.components.search.model.acquisition import Acquisition, feasible
from swarmkit.components.search.model.cube import Cube, squared_distances
from swarmkit.components.search.model.forecast import Forecast
from swarmkit.components.search.model.steps import children, stepped
from swarmkit.components.search.model.training import TrainingSet
from swarmkit.kernels import Array

_CHILDREN, _RANDOM_POINTS = 160, 32
_CLIMBERS, _TRIES, _ROUNDS = 24, 4, 6
_SHORTLIST = 48
_NEWTON_STEPS = 4
_NEAREST = 1e-6
"""No pick comes closer than this to another point, on the unit cube."""
_PARENTS_OF_ONE, _CHILDREN_OF_ONE = 5, 400
_DISTANCES, _POINTS_BEFORE_SHRINKING = (0.13, 0.03), 8
"""For one objective: the largest and least distance as shares of the cube's diagonal, and the points per coordinate."""


class Candidates(NamedTuple):
    X: Array
    U: Array
    Y: Array
    score: Array
    """-inf for a point that would not be evaluated."""

    def take(self, rows: Array) -> "Candidates":
        return Candidates(*(array[rows] for array in self))

    def joined(self, other: "Candidates") -> "Candidates":
        return Candidates(*map(np.concatenate, zip(self, other, strict=True)))


class Planner:
    def __init__(self, cube: Cube, training: TrainingSet, forecast: Forecast, rng: np.random.Generator) -> None:
        self._cube, self._forecast, self._rng, self._acquisition = cube, forecast, rng, Acquisition(training, rng)
        self._good = training.X[: max(min(len(training.front), len(training.X) // 2), 10)]
        self._taken, self._has_equalities = cube.of(training.X), bool(training.tolerances)
        # Where evaluations fail, good objectives are as likely to be the model's invention.
        self._seeks_objectives = not training.has_feasible and bool(np.isfinite(training.Y[:, : training.m]).all())

    def avoid_pending(self, pending: Array) -> None:
        if len(pending):
            U = self._cube.of(pending)
            self._acquisition.expect(self._forecast(U))
            self._taken = np.vstack([self._taken, U])

    def plan(self, count: int, evaluated: Array) -> Array:
        climbers, (first, *_) = self._searched(max(_CHILDREN, 2 * count))
        return self._picked(climbers.joined(first), count, np.vstack([self._taken, self._cube.of(evaluated)]))

    def _searched(self, count: int) -> tuple[Candidates, list[Candidates]]:
        """The climbers at their end, and the candidates of each round, starting from so many children."""
        cube, rng = self._cube, self._rng
        first = self._scored(np.vstack([children(cube, self._good, count, rng), cube.uniform(rng, _RANDOM_POINTS)]))
        climbers, rounds = first.take(np.argsort(-first.score, kind="stable")[:_CLIMBERS]), [first]
        for _ in range(_ROUNDS):
            tries = self._scored(stepped(cube, np.tile(climbers.X, (_TRIES, 1)), self._good, rng))
            both = climbers.joined(tries)
            climbers = both.take(both.score.reshape(-1, _CLIMBERS).argmax(axis=0) * _CLIMBERS + np.arange(_CLIMBERS))
            rounds.append(tries)
        return climbers, rounds

    def _scored(self, X: Array) -> Candidates:
        X, passed = self._cube.settled(X)
        if self._has_equalities:
            X, passed = self._cube.settled(self._onto_equalities(X))
        U = self._cube.of(X)
        Y = self._forecast(U)
        new = squared_distances(U, self._taken).min(axis=1) > _NEAREST**2
        return Candidates(X, U, Y, np.where(passed & new & np.isfinite(Y).all(axis=1), self._acquisition(Y), -np.inf))

    def _onto_equalities(self, X: Array) -> Array:
        """Newton's shortest steps on the models, in the continuous variables that no bound holds back."""
        cube, ordered, X, U = self._cube, self._cube.ordered, X.copy(), self._cube.of(X)
        place, free = U[:, : len(ordered)], np.tile(cube.smooth, (len(X), 1))
        for _ in range(_NEWTON_STEPS):
            values, gradients = self._forecast.equalities(U)
            J = gradients[:, :, : len(ordered)] * free[:, None]
            normal = J @ J.transpose(0, 2, 1)
            damping = 1e-10 * (1 + np.einsum("ijj->i", normal))[:, None, None] * np.eye(values.shape[1])
            place -= (np.linalg.solve(normal + damping, values[..., None]) * J).sum(axis=1)
            free &= (place >= 0) & (place <= 1)
            np.clip(place, 0, 1, out=place)
        X[:, ordered] = cube.lower[ordered] + place * cube.range[ordered]
        return X

    def _picked(self, pool: Candidates, count: int, taken: Array) -> Array:
        """Each pick joins the front as forecast. Where none promises a gain, every other one explores.

        Until a point is feasible, that one seeks good objectives whatever the constraints, since a search for the
        least violation alone settles in a local minimum.
        """
        nearest, picks = squared_distances(pool.U, taken).min(axis=1), []
        allowed, scores = pool.score > -np.inf, pool.score
        # Only a shortlist is scored again after each pick.
        scores[np.argsort(-scores, kind="stable")[_SHORTLIST + 4 * count : np.count_nonzero(scores > 0)]] = 0
        for turn in range(count):
            allowed &= nearest > _NEAREST**2
            scores = np.where(allowed, scores, -np.inf)
            row = np.lexsort((nearest, scores))[-1]
            if not allowed.any() or (scores[row] <= 0 and turn % 2):
                seeks = self._seeks_objectives
                preference = self._acquisition.ignoring_constraints(pool.Y, self._rng) if seeks else nearest
                row = np.lexsort((preference, feasible(scores), allowed))[-1]
            picks.append(row)
            nearest = np.minimum(nearest, squared_distances(pool.U, pool.U[[row]])[:, 0])
            self._acquisition.expect(pool.Y[[row]])
            if len(promising := (scores > 0).nonzero()[0]):
                scores[promising] = self._acquisition(pool.Y[promising])
        return pool.X[picks]


class SingleObjectivePlanner(Planner):
    """The best forecast, and then the best at several distances from all other points.

    The best forecasts alone would crowd around the best point, where they teach the model nothing. The idea is that of
    Regis and Shoemaker (2005, doi:10.1007/s10898-004-0570-0).
    """

    def avoid_pending(self, pending: Array) -> None:
        self._taken = np.vstack([self._taken, self._cube.of(pending)])

    def plan(self, count: int, evaluated: Array) -> Array:
        if self._seeks_objectives:
            return super().plan(count, evaluated)
        self._good, width = self._good[:_PARENTS_OF_ONE], self._cube.width
        pool = functools.reduce(Candidates.joined, self._searched(_CHILDREN_OF_ONE)[1])
        nearest = squared_distances(pool.U, np.vstack([self._taken, self._cube.of(evaluated)])).min(axis=1)
        shrinking = min(_POINTS_BEFORE_SHRINKING * width / len(evaluated), 1) ** 1.5
        distances, picks = np.geomspace(*_DISTANCES, count - 1) * width**0.5 * shrinking, []
        for distance in (_NEAREST, *np.maximum(distances, _NEAREST)):
            allowed = (pool.score > -np.inf) & (nearest > _NEAREST**2)
            row = np.lexsort((pool.score, np.minimum(nearest, distance**2), feasible(pool.score), allowed))[-1]
            picks.append(row)
            nearest = np.minimum(nearest, squared_distances(pool.U, pool.U[[row]])[:, 0])
        return pool.X[picks]
