"""The search on the models: candidates are bred, the best of them climb, and a few are picked."""

from typing import NamedTuple

import numpy as np

from swarmkit.components.search.model.cube import Cube, squared_distances
from swarmkit.components.search.model.forecast import Forecast
from swarmkit.components.search.model.lessons import Lessons
from swarmkit.components.search.model.merit import Merit, feasible
from swarmkit.components.search.model.steps import children, stepped
from swarmkit.kernels import Array

_CHILDREN, _STRANGERS = 160, 32
_CLIMBERS, _TRIES, _ROUNDS = 24, 4, 6
_SHORTLIST = 48
_NEWTON_STEPS = 4
_NEAREST = 1e-6
"""No pick comes closer than this to another point, on the unit cube."""


class Candidates(NamedTuple):
    X: Array
    U: Array
    Y: Array
    merit: Array
    """-inf for a point that would not be evaluated."""

    def take(self, rows: Array) -> "Candidates":
        return Candidates(*(own[rows] for own in self))

    def joined(self, other: "Candidates") -> "Candidates":
        return Candidates(*map(np.concatenate, zip(self, other, strict=True)))


class Planner:
    def __init__(self, cube: Cube, lessons: Lessons, forecast: Forecast, rng: np.random.Generator) -> None:
        self._cube, self._forecast, self._rng, self._merit = cube, forecast, rng, Merit(lessons, rng)
        self._good = lessons.X[: max(min(len(lessons.front), len(lessons.X) // 2), 10)]
        self._taken, self._projects = cube.of(lessons.X), bool(lessons.tolerances)

    def reckon_with(self, pending: Array) -> None:
        if len(pending):
            U = self._cube.of(pending)
            self._merit.expect(self._forecast(U))
            self._taken = np.vstack([self._taken, U])

    def plan(self, count: int, evaluated: Array) -> Array:
        cube, rng = self._cube, self._rng
        bred = children(cube, self._good, max(_CHILDREN, 2 * count), rng)
        first = self._judged(np.vstack([bred, cube.uniform(rng, _STRANGERS)]))
        climbers = first.take(np.argsort(-first.merit, kind="stable")[:_CLIMBERS])
        for _ in range(_ROUNDS):
            tries = self._judged(stepped(cube, np.tile(climbers.X, (_TRIES, 1)), self._good, rng))
            both = climbers.joined(tries)
            climbers = both.take(both.merit.reshape(-1, _CLIMBERS).argmax(axis=0) * _CLIMBERS + np.arange(_CLIMBERS))
        return self._picked(climbers.joined(first), count, np.vstack([self._taken, cube.of(evaluated)]))

    def _judged(self, X: Array) -> Candidates:
        X, passed = self._cube.settled(X)
        if self._projects:
            X, passed = self._cube.settled(self._onto_equalities(X))
        U = self._cube.of(X)
        Y = self._forecast(U)
        new = squared_distances(U, self._taken).min(axis=1) > _NEAREST**2
        return Candidates(X, U, Y, np.where(passed & new & np.isfinite(Y).all(axis=1), self._merit(Y), -np.inf))

    def _onto_equalities(self, X: Array) -> Array:
        """Newton's shortest steps on the models, in the continuous variables that no bound holds back."""
        cube, own, X, U = self._cube, self._cube.ordered, X.copy(), self._cube.of(X)
        place, free = U[:, : len(own)], np.tile(cube.smooth, (len(X), 1))
        for _ in range(_NEWTON_STEPS):
            values, gradients = self._forecast.equalities(U)
            J = gradients[:, :, : len(own)] * free[:, None]
            normal = J @ J.transpose(0, 2, 1)
            damping = 1e-10 * (1 + np.einsum("ijj->i", normal))[:, None, None] * np.eye(values.shape[1])
            place -= (np.linalg.solve(normal + damping, values[..., None]) * J).sum(axis=1)
            free &= (place >= 0) & (place <= 1)
            np.clip(place, 0, 1, out=place)
        X[:, own] = cube.lower[own] + place * cube.range[own]
        return X

    def _picked(self, pool: Candidates, count: int, taken: Array) -> Array:
        """Each pick joins the front as forecast. Where none promises a gain, every other one explores."""
        room, picks = squared_distances(pool.U, taken).min(axis=1), []
        allowed, merits = pool.merit > -np.inf, pool.merit
        # Only a shortlist is judged again after each pick.
        merits[np.argsort(-merits, kind="stable")[_SHORTLIST + 4 * count : np.count_nonzero(merits > 0)]] = 0
        for turn in range(count):
            allowed &= room > _NEAREST**2
            merits = np.where(allowed, merits, -np.inf)
            row = np.lexsort((room, merits))[-1]
            if not allowed.any() or (merits[row] <= 0 and turn % 2):
                row = np.lexsort((room, feasible(merits), allowed))[-1]
            picks.append(row)
            room = np.minimum(room, squared_distances(pool.U, pool.U[[row]])[:, 0])
            self._merit.expect(pool.Y[[row]])
            if len(hopeful := (merits > 0).nonzero()[0]):
                merits[hopeful] = self._merit(pool.Y[hopeful])
        return pool.X[picks]
