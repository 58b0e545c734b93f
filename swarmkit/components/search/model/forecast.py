"""A model of each output, fitted by its recipe."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from swarmkit.components.search.model.cube import squared_distances
from swarmkit.components.search.model.gp import Gp, first_theta
from swarmkit.components.search.model.rbf import LINEAR, TAILS, Rbf
from swarmkit.components.search.model.training import TrainingSet
from swarmkit.components.search.model.warps import PLAIN, Warp
from swarmkit.kernels import Array

GP = len(TAILS)
"""The kinds of model are the tails of an RBF, and this."""
_OPTIMISM = 1.0
"""The standard deviations by which a process lowers an objective, so that it looks where it knows little."""
_CAUTION = 0.5
"""The usual errors by which a constraint is raised, so that most points at its edge are feasible."""


class Recipes(NamedTuple):
    """How to model each output, with a row for each."""

    kinds: Array
    warps: Array
    errors: Array
    """The usual size of the errors."""
    thetas: Array

    @classmethod
    def first(cls, outputs: int, width: int) -> "Recipes":
        thetas = np.tile(first_theta(width), (outputs, 1))
        return cls(np.full(outputs, LINEAR), np.full(outputs, PLAIN), np.zeros(outputs), thetas)


def groups(Y: Array) -> list[tuple[Array, list[int]]]:
    """The columns that vary, by the rows in which they are known."""
    known, groups = np.isfinite(Y), defaultdict(list)
    for column in np.flatnonzero(np.fmax.reduce(Y) > np.fmin.reduce(Y)).tolist():
        groups[known[:, column].tobytes()].append(column)
    return [(known[:, columns[0]].nonzero()[0], columns) for columns in groups.values()]


class Forecast:
    """Optimistic about the objectives, and cautious about the constraints."""

    def __init__(self, recipes: Recipes, training: TrainingSet, U: Array, optimistic: bool = True) -> None:
        self._optimism = _OPTIMISM * optimistic
        Y, self._m, self._equalities = training.Y, training.m, list(training.tolerances)
        self._least = np.nan_to_num(np.fmin.reduce(Y))
        # A least value that many points share is a floor, as that of a penalty.
        self._floors = np.where((Y == self._least).sum(axis=0) > 2, self._least, -np.inf)[: self._m]
        self._margins = _CAUTION * recipes.errors
        self._margins[[*range(self._m + 1), *self._equalities]] = 0
        self._failed, self._U, self._stretch = Y[:, self._m] > 0, U, np.exp(-recipes.thetas[self._m, :-1])
        self._warps: dict[int, Warp] = {}
        self._gps: dict[int, Gp] = {}
        self._rbfs: list[tuple[Rbf, list[int]]] = []
        for rows, columns in groups(Y):
            self._warps |= {column: Warp(Y[rows, column], recipes.warps[column]) for column in columns}
            for kind in sorted(set(recipes.kinds[columns].tolist())):
                chosen = [column for column in columns if recipes.kinds[column] == kind]
                if kind == GP:
                    self._gps |= {k: Gp(U[rows], self._warps[k].values, recipes.thetas[k]) for k in chosen}
                else:
                    warped = np.column_stack([self._warps[k].values for k in chosen])
                    self._rbfs.append((Rbf(U[rows], warped, kind), chosen))

    def __call__(self, U: Array) -> Array:
        Y = np.tile(self._least, (len(U), 1))
        for rbf, columns in self._rbfs:
            Y[:, columns] = rbf(U)
        for column, gp in self._gps.items():
            Y[:, column] = gp(U, -self._optimism if column < self._m else 0)
        for column, warp in self._warps.items():
            Y[:, column] = warp.undone(Y[:, column])
        if self._failed.any() and not self._failed.all():
            Y[:, self._m] = np.maximum(Y[:, self._m], self._nearness_to_failure(U))
        Y[:, : self._m] = np.maximum(Y[:, : self._m], self._floors)
        return Y + self._margins

    def _nearness_to_failure(self, U: Array) -> Array:
        """Positive if the nearest point has failed. A smooth model alone forgets failures away from them."""
        squares = squared_distances(U * self._stretch, self._U * self._stretch)
        bad, good = squares[:, self._failed].min(axis=1), squares[:, ~self._failed].min(axis=1)
        return (good - bad) / (good + bad + 1e-300)

    def equalities(self, U: Array) -> tuple[Array, Array]:
        """Their values (points, equalities) and gradients (points, equalities, coordinates), each in its own unit."""
        values, gradients = [], []
        for rbf, columns in self._rbfs:
            if places := [place for place, column in enumerate(columns) if column in self._equalities]:
                images = rbf(U)
                for place in places:
                    warp = self._warps[columns[place]]
                    values.append(warp.undone(images[:, place]) / warp.slope)
                    gradients.append(rbf.gradient(U, place))
        shape = len(values), *U.shape
        return np.reshape(values, shape[:2]).T, np.reshape(gradients, shape).transpose(1, 0, 2)
