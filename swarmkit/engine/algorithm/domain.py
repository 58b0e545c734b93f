"""A problem's variables and rules, as components may see them."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec


class ProblemDomain:
    def __init__(self, spec: Spec) -> None:
        self._space, self._screen, self._box = spec.space, spec.screen, spec.space.box()
        self.stepped, self.choices = spec.space.step > 0, np.zeros(spec.space.n, np.int64)
        self.choices[list(spec.space.choices)] = list(map(len, spec.space.choices.values()))
        self.choices[spec.space.numeric_choices if spec.space.ranked else []] = 0

    def settled(self, X: Array) -> tuple[Array, Array]:
        points, passed = self._space.snapped(X), np.ones(len(X), bool)
        if self._screen is not None and len(X):
            points, excesses = self._screen.moved(points, solve=False)
            passed = sum(excesses.values(), np.zeros(len(X))) == 0
        return np.clip(self._space.placed(points), *self._box), passed
