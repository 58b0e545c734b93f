"""Local searches from random starts, for when the front has settled and other basins may be better."""

from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Search, Tagged
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import weight_vectors
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.rows import copy_row
from swarmkit.kernels.scaling import rescale, scaled, spans_above

_FIRST_STEP, _LAST_STEP = 0.15, 0.004
"""As shares of the ranges."""
_DRAWS = 5
"""A scout starts from the best of so many random points."""
_PACES = np.exp([-0.1, 0.4])
"""A step's factors after a failure and after a success. They balance where one step in five succeeds."""
_LIFE = 25
"""Evaluations per variable that a scout gets at most."""
_CHECKS, _LAST_PROGRESS = 20, 0.75
_DIRECTIONS = 32


def reach(S: Array) -> float:
    """How far a set has come, as the mean over some directions of its least Tchebycheff value. Less is better."""
    weights = weight_vectors(S.shape[1], max(_DIRECTIONS, S.shape[1]))
    return float((S[:, None] * weights).max(axis=2).min(axis=0).mean())


@kernel
def _climb(
    held: tuple[Array, ...], new: tuple[Array, ...], tags: Array, ideal: Array, span: Array, paces: Array
) -> None:
    """Move each scout to its new point if that is better, and lengthen or shorten its step."""
    (X, F, CV, weights, steps, ages, lives), (new_X, new_F, new_CV) = held, new
    for row in range(len(tags)):
        scout, gain = tags[row, 0], 0.0
        # With evaluations in flight, a result may come back after its scout has started anew.
        if lives[scout] != tags[row, 1]:
            continue
        for k in range(F.shape[1]):
            step = rescale(F[scout, k], ideal[k], span[k]) - rescale(new_F[row, k], ideal[k], span[k])
            gain += step * weights[scout, k]
        better = gain > 0 if new_CV[row] == CV[scout] else new_CV[row] < CV[scout]
        drawing = ages[scout] <= _DRAWS or CV[scout] == np.inf
        steps[scout] = _FIRST_STEP if drawing else min(steps[scout] * paces[int(better)], 0.5)
        if better:
            copy_row(new_X, row, X, scout)
            copy_row(new_F, row, F, scout)
            CV[scout] = new_CV[row]


@register("search", "scouts")
class Scouts(Search):
    """While the front does not improve, hill climbers start from random points and look for better basins."""

    share: float = parameter(0.6, "their share of the evaluations while the front does not improve", 0, 1)
    still: float = parameter(0.002, "the least move of the front, relative to its size, that counts as improvement", 0)

    check_at: int = remembered("check_at", 0)
    allowance: int = remembered("allowance", 0)
    before: Array = remembered("before", np.empty(0))
    violation: float = remembered("violation", 0.0)
    """The archive's objectives and least violation at the last check."""
    X: Array = remembered("X", np.empty(0))
    F: Array = remembered("F", np.empty(0))
    CV: Array = remembered("CV", np.empty(0))
    weights: Array = remembered("weights", np.empty(0))
    steps: Array = remembered("steps", np.empty(0))
    ages: Array = remembered("ages", np.empty(0))
    lives: Array = remembered("lives", np.empty(0))
    """A row for each scout."""

    reads_archive_only: ClassVar = True

    def claim(self, state: RunState) -> int:
        if state.stages == 1:
            return self._count(state)
        if state.evaluations >= self.check_at:
            self._check(state)
        return self._count(state) if self.allowance > 0 else 0

    def propose(self, state: RunState, count: int | None) -> Tagged:
        if not len(self.X):
            self._recruit(state)
        count = self._count(state) if count is None else count
        self.allowance -= count
        self._restart(state, (self.steps < _LAST_STEP) | (self.ages > _DRAWS + _LIFE * state.n))
        scouts, rng = np.arange(count) % len(self.X), state.rng
        self.ages += np.bincount(scouts, minlength=len(self.X))
        X = rng.standard_normal((count, state.n)) * state.range * self.steps.take(scouts)[:, None]
        X += self.X.take(scouts, 0)
        if len(drawing := ((self.ages <= _DRAWS) | (self.CV == np.inf)).take(scouts).nonzero()[0]):
            X[drawing] = state.lower + rng.random((len(drawing), state.n)) * state.range
        X = np.minimum(np.maximum(X, state.lower), state.upper)
        return Tagged(X, np.array([scouts, self.lives.take(scouts)]).T.copy())

    def learn(self, state: RunState, batch: Solutions, tags: Array) -> None:
        held = self.X, self.F, self.CV, self.weights, self.steps, self.ages, self.lives
        span, paces = spans_above(state.archive.F, state.ideal, state.worst), _PACES ** min(1, (5 / state.n) ** 0.5)
        _climb(held, batch[:3], tags, state.ideal, span, paces)

    def unused(self, state: RunState, setting: str) -> str | None:
        return None if len(self.X) else "the front never stood still with enough of the budget left"

    def _count(self, state: RunState) -> int:
        return max(state.population // 4, 4)

    def _check(self, state: RunState) -> None:
        archive, window = state.archive, max(state.horizon // _CHECKS, 10 * state.population)
        violation = float(archive.CV.min())
        F = archive.F[archive.CV == violation]
        # Scouts that cannot come to rest before the end are of no use.
        left = self.share * (_LAST_PROGRESS * state.horizon - state.evaluations)
        worthwhile = left > (0 if len(self.X) else self._count(state) * _LIFE * state.n)
        settled = False
        if worthwhile and len(self.before) and violation >= 0.99 * self.violation:
            span = spans_above(F, state.ideal, state.worst)
            settled = reach(scaled(self.before, state.ideal, span)) - reach(scaled(F, state.ideal, span)) < self.still
        self.allowance = int(self.share * window) if settled else 0
        self.check_at, self.before, self.violation = state.evaluations + window, F, violation

    def _recruit(self, state: RunState) -> None:
        count = self._count(state)
        self.X, (self.F, self.weights) = np.zeros((count, state.n)), np.zeros((2, count, state.m))
        (self.CV, self.steps), (self.ages, self.lives) = np.zeros((2, count)), np.zeros((2, count), np.int64)

    def _restart(self, state: RunState, ended: Array) -> None:
        if count := np.count_nonzero(ended):
            self.CV[ended], self.steps[ended], self.ages[ended] = np.inf, _FIRST_STEP, 0
            self.lives[ended] += 1
            self.weights[ended] = state.rng.dirichlet(np.ones(state.m), count)
