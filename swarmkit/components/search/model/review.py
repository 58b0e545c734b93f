"""Choosing each output's recipe: the one that best predicts the better points when they are left out."""

import numpy as np

from swarmkit.components.search.model.forecast import GP, Recipes, groups
from swarmkit.components.search.model.gp import Gp, likeliest_theta
from swarmkit.components.search.model.rbf import LINEAR, TAILS, Rbf, terms
from swarmkit.components.search.model.training import TrainingSet
from swarmkit.components.search.model.warps import LOG_ABOVE, PLAIN, WARPS, Warp, spread
from swarmkit.kernels import Array

_MOST_GPS = 6
"""The RBFs share their work, but each process costs as much again."""
_POINTS_FOR_THETA = 100
_NEGLIGIBLE_LOSS = 1e-4


class CrossValidation:
    """The recipes that have been tried on one output, whose values go from the best point to the worst."""

    def __init__(self, y: Array, warps: tuple[int, ...], is_constraint: bool) -> None:
        self.warps = {kind: Warp(y, kind) for kind in warps}
        self._y, self._is_constraint = y[: max(len(y) // 2, 10)], is_constraint
        self._centre, self._unit = 0 if is_constraint else np.median(self._y), spread(self._y)
        self._loss, self._guess = np.inf, self._y
        self.kind, self.warp = LINEAR, PLAIN

    def consider(self, kind: int, warp: int, left_out: Array) -> None:
        guess = self.warps[warp].undone(left_out[: len(self._y)])
        if (loss := np.abs(self._squashed(guess) - self._squashed(self._y)).mean()) < self._loss:
            self.kind, self.warp, self._loss, self._guess = kind, warp, loss, guess

    @property
    def is_good_enough(self) -> bool:
        """Whether the best so far is exact, or for a constraint, right about which side each point is on."""
        return self._loss < _NEGLIGIBLE_LOSS or (self._is_constraint and np.array_equal(self._guess > 0, self._y > 0))

    @property
    def error(self) -> float:
        return float(np.median(np.abs(self._guess - self._y)))

    def _squashed(self, values: Array) -> Array:
        """Errors count less far from the usual values, or from a constraint's edge."""
        return np.arcsinh((values - self._centre) / self._unit)


def best_recipes(recipes: Recipes, training: TrainingSet, U: Array, refit: bool) -> Recipes:
    """The recipes that do best now. With `refit`, the processes' length scales are fitted anew."""
    (kinds, warps, errors, thetas), places = (array.copy() for array in recipes), _MOST_GPS
    for rows, columns in groups(training.Y):
        points, some = U[rows], np.linspace(0, len(rows) - 1, min(len(rows), _POINTS_FOR_THETA)).astype(np.int64)
        validations = {
            k: CrossValidation(training.Y[rows, k], _warps_for(training, k), k >= training.m) for k in columns
        }
        _try_rbfs(list(validations.values()), points)
        for k, validation in validations.items():
            if places and not validation.is_good_enough and k not in training.tolerances:
                places -= 1
                if refit:
                    values = validation.warps[warps[k] if kinds[k] == GP else validation.warp].values
                    thetas[k] = likeliest_theta(points[some], values[some], thetas[k])
                for kind, warp in validation.warps.items():
                    validation.consider(GP, kind, Gp(points, warp.values, thetas[k]).left_out())
            kinds[k], warps[k], errors[k] = validation.kind, validation.warp, validation.error
    return Recipes(kinds, warps, errors, thetas)


def _try_rbfs(validations: list[CrossValidation], U: Array) -> None:
    entries = [(validation, kind) for validation in validations for kind in validation.warps]
    Y = np.column_stack([validation.warps[kind].values for validation, kind in entries])
    for tail in TAILS:
        if tail == LINEAR or terms(tail, U.shape[1]) + 2 < len(U):
            for (validation, kind), left_out in zip(entries, Rbf(U, Y, tail).left_out().T, strict=True):
                validation.consider(tail, kind, left_out)


def _warps_for(training: TrainingSet, column: int) -> tuple[int, ...]:
    """Failure has two values only, and Newton's steps need an equality as it is."""
    if column == training.m or column in training.tolerances:
        return (PLAIN,)
    return (PLAIN, LOG_ABOVE) if column < training.m else tuple(WARPS)
