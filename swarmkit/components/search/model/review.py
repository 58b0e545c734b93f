"""Choosing each output's recipe: the one that best predicts the better points when they are left out."""

import numpy as np

from swarmkit.components.search.model.forecast import GP, Recipes, groups
from swarmkit.components.search.model.gp import Gp, likeliest_shape
from swarmkit.components.search.model.rbf import LINEAR, TAILS, Rbf, terms
from swarmkit.components.search.model.training import TrainingSet
from swarmkit.components.search.model.warps import LOG_ABOVE, PLAIN, WARPS, Warp, spread
from swarmkit.kernels import Array

_MOST_GPS = 6
"""The RBFs share their work, but each process costs as much again."""
_POINTS_FOR_SHAPES = 100
_NEGLIGIBLE_LOSS = 1e-4


class Contest:
    """The recipes that have been tried on one output, whose values go from the best point to the worst."""

    def __init__(self, y: Array, warps: tuple[int, ...], is_limit: bool) -> None:
        self.warps = {kind: Warp(y, kind) for kind in warps}
        self._y, self._is_limit = y[: max(len(y) // 2, 10)], is_limit
        self._centre, self._unit = 0 if is_limit else np.median(self._y), spread(self._y)
        self._loss, self._guess = np.inf, self._y
        self.kind, self.warp = LINEAR, PLAIN

    def enter(self, kind: int, warp: int, left_out: Array) -> None:
        guess = self.warps[warp].undone(left_out[: len(self._y)])
        if (loss := np.abs(self._squashed(guess) - self._squashed(self._y)).mean()) < self._loss:
            self.kind, self.warp, self._loss, self._guess = kind, warp, loss, guess

    @property
    def settled(self) -> bool:
        """Whether the best so far is exact, or for a constraint, right about which side each point is on."""
        return self._loss < _NEGLIGIBLE_LOSS or (self._is_limit and np.array_equal(self._guess > 0, self._y > 0))

    @property
    def error(self) -> float:
        return float(np.median(np.abs(self._guess - self._y)))

    def _squashed(self, values: Array) -> Array:
        """Errors count less far from the usual values, or from a constraint's edge."""
        return np.arcsinh((values - self._centre) / self._unit)


def reviewed(recipes: Recipes, training: TrainingSet, U: Array, reshape: bool) -> Recipes:
    """The recipes that do best now. With `reshape`, the processes' length scales are fitted anew."""
    (kinds, warps, errors, shapes), places = (array.copy() for array in recipes), _MOST_GPS
    for rows, columns in groups(training.Y):
        points, some = U[rows], np.linspace(0, len(rows) - 1, min(len(rows), _POINTS_FOR_SHAPES)).astype(np.int64)
        contests = {k: Contest(training.Y[rows, k], _warps_for(training, k), k >= training.m) for k in columns}
        _enter_rbfs(list(contests.values()), points)
        for k, contest in contests.items():
            if places and not contest.settled and k not in training.tolerances:
                places -= 1
                if reshape:
                    values = contest.warps[warps[k] if kinds[k] == GP else contest.warp].values
                    shapes[k] = likeliest_shape(points[some], values[some], shapes[k])
                for kind, warp in contest.warps.items():
                    contest.enter(GP, kind, Gp(points, warp.values, shapes[k]).left_out())
            kinds[k], warps[k], errors[k] = contest.kind, contest.warp, contest.error
    return Recipes(kinds, warps, errors, shapes)


def _enter_rbfs(contests: list[Contest], U: Array) -> None:
    entries = [(contest, kind) for contest in contests for kind in contest.warps]
    Y = np.column_stack([contest.warps[kind].values for contest, kind in entries])
    for tail in TAILS:
        if tail == LINEAR or terms(tail, U.shape[1]) + 2 < len(U):
            for (contest, kind), left_out in zip(entries, Rbf(U, Y, tail).left_out().T, strict=True):
                contest.enter(tail, kind, left_out)


def _warps_for(training: TrainingSet, column: int) -> tuple[int, ...]:
    """Failure has two values only, and Newton's steps need an equality as it is."""
    if column == training.m or column in training.tolerances:
        return (PLAIN,)
    return (PLAIN, LOG_ABOVE) if column < training.m else tuple(WARPS)
