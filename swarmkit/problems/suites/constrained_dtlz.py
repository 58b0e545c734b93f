"""The C-DTLZ problems (Jain and Deb 2014), and DTLZ8 and 9 (Deb, Thiele, Laumanns and Zitzler 2005)."""

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.kernels import Array
from swarmkit.kernels.directions import quasi_random
from swarmkit.problems.suites.benchmark import Benchmark
from swarmkit.problems.suites.dtlz import Dtlz


class ConstrainedDtlz(Dtlz):
    names = ("c1-dtlz1", "c2-dtlz2", "c3-dtlz1", "c3-dtlz4")
    constrained = True

    def _usual_distance_variables(self) -> int:
        return 10 if self.name == "c2-dtlz2" else 5

    def _compute(self, X: Array) -> tuple[Array, Array]:
        F, _ = super()._compute(X)
        return F, self._slack(F)

    def _slack(self, F: Array) -> Array:
        total, squares = F.sum(axis=1), np.square(F).sum(axis=1)
        if self.name == "c1-dtlz1":
            return (1 - F[:, -1] / 0.6 - 2 * (total - F[:, -1]))[None]
        if self.name == "c2-dtlz2":
            nearest = squares + 1 - 2 * np.maximum(F.max(axis=1), total / np.sqrt(self.m))
            return ({2: 0.2, 3: 0.4}.get(self.m, 0.5) ** 2 - nearest)[None]
        return F.T + total - 1 if self.name == "c3-dtlz1" else squares - 0.75 * F.T**2 - 1

    def _front(self, points: int) -> Array:
        F = super()._front(points)
        if self.name == "c2-dtlz2":
            return F[self._slack(F)[0] >= 0]
        if self.name == "c1-dtlz1":
            return F
        # Move each point along its ray until the tightest constraint just holds.
        reach = self._slack(F).min(axis=0) + 1
        return F / (reach if self.name == "c3-dtlz1" else np.sqrt(reach))[:, None]


class BlockDtlz(Benchmark):
    names = ("dtlz8", "dtlz9")
    constrained = True

    def _set_up(self) -> tuple[Array, Array]:
        self.m = self.m or 3
        if self.name == "dtlz8" and self.m < 3:
            raise InputError("dtlz8 needs problem.m of at least 3.")
        self._set_variables(10 * self.m, self.m)
        if self.n % self.m:
            raise InputError(f"{self.name} needs problem.n to be a multiple of m={self.m}, got {self.n}.")
        return self._box(0, 0, 1)

    def _compute(self, X: Array) -> tuple[Array, Array]:
        blocks = X.reshape(len(X), self.m, self.n // self.m)
        if self.name == "dtlz9":
            F = (blocks**0.1).sum(axis=2)
            return F, F[:, -1] ** 2 + F.T[:-1] ** 2 - 1
        F = blocks.mean(axis=2)
        two_smallest = np.sort(F[:, :-1], axis=1)[:, :2].sum(axis=1)
        return F, np.vstack([F[:, -1] + 4 * F.T[:-1] - 1, 2 * F[:, -1] + two_smallest - 1])

    def _front(self, points: int) -> Array:
        if self.name == "dtlz9":
            angle = np.linspace(0, np.pi / 2, points)
            return np.column_stack([np.cos(angle)] * (self.m - 1) + [np.sin(angle)])
        last = np.linspace(1 / 3, 1, max(points // 10, 2))
        line = np.column_stack([(1 - last) / 4] * (self.m - 1) + [last])
        # On the flat part one objective is the smallest, and the others equal the second smallest.
        height, share, which = quasi_random(max(points - len(line), 0), 3).T
        last = (1 - np.sqrt(height)) / 3
        smallest = (1 - last) / 4 + share * (1 - 3 * last) / 4
        flat = np.column_stack([1 - 2 * last - smallest] * (self.m - 1) + [last])
        flat[np.arange(len(flat)), (which * (self.m - 1)).astype(int)] = smallest
        return np.vstack([line, flat])
