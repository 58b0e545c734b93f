"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff 2017), with PlatEMO's group sizes."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import cos, greater
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.scaling import columns
from swarmkit.problems.suites import fronts, shapes
from swarmkit.problems.suites.benchmark import Benchmark

_SPHERE, _SCHWEFEL, _RASTRIGIN, _ROSENBROCK, _GRIEWANK, _ACKLEY = range(6)
# The landscapes of the odd and the even groups.
_LANDSCAPES = (
    (_SPHERE, _SPHERE),
    (_GRIEWANK, _SCHWEFEL),
    (_RASTRIGIN, _ROSENBROCK),
    (_ACKLEY, _GRIEWANK),
    (_SPHERE, _SPHERE),
    (_ROSENBROCK, _SCHWEFEL),
    (_ACKLEY, _ROSENBROCK),
    (_GRIEWANK, _SPHERE),
    (_SPHERE, _ACKLEY),
)


@helper
def _add_landscape(Z: Array, landscape: int, g: Array, squares: Array, other: Array) -> None:
    width, size = Z.shape
    for i in range(size):
        squares[i], other[i] = 0.0, 1.0 if landscape == _GRIEWANK else 0.0
    for d in range(width):
        z = Z[d]
        for i in range(size):
            squares[i] += z[i] * z[i]
        if landscape == _SCHWEFEL:
            for i in range(size):
                other[i] = greater(other[i], abs(z[i]))
        elif landscape == _GRIEWANK:
            frequency = 1 / np.sqrt(d + 1)
            for i in range(size):
                other[i] *= cos(z[i] * frequency)
        elif landscape in (_RASTRIGIN, _ACKLEY):
            for i in range(size):
                other[i] += cos(2 * np.pi * z[i])
        elif landscape == _ROSENBROCK and d + 1 < width:
            for i in range(size):
                other[i] += 100 * (z[i] * z[i] - Z[d + 1, i]) ** 2 + (z[i] - 1) ** 2
    for i in range(size):
        if landscape == _SPHERE:
            g[i] += squares[i]
        elif landscape == _RASTRIGIN:
            g[i] += squares[i] + 10 * (width - other[i])
        elif landscape == _GRIEWANK:
            g[i] += 1 + squares[i] / 4000 - other[i]
        elif landscape == _ACKLEY:
            g[i] += 20 - 20 * np.exp(-0.2 * np.sqrt(squares[i] / width)) + np.e - np.exp(other[i] / width)
        else:
            g[i] += other[i]


@kernel
def _group_values(X: Array, linkage: Array, widths: Array, blocks: int, landscapes: tuple[int, int]) -> Array:
    """g for each group, one row each."""
    size, m = len(X), len(widths)
    G, start = np.zeros((m, size)), m - 1
    squares, other, shift = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        shift[i] = 10 * X[i, 0]
    for group in range(m):
        Z = np.empty((widths[group], size))
        for _ in range(blocks):
            for d in range(len(Z)):
                for i in range(size):
                    Z[d, i] = linkage[start] * X[i, start] - shift[i]
                start += 1
            _add_landscape(Z, landscapes[group % 2], G[group], squares, other)
        for i in range(size):
            G[group, i] /= blocks * widths[group]
    return G


class Lsmop(Benchmark):
    names = tuple(f"lsmop{number}" for number in range(1, 10))
    blocks, variables_per_objective = 5, 100

    def _set_up(self) -> tuple[Array, Array]:
        self._number, self.m = self.bases.get(self.name) or int(self.name[-1]), self.m or 3
        chaos = [0.342]
        while len(chaos) < self.m:
            chaos.append(3.8 * chaos[-1] * (1 - chaos[-1]))
        shares = np.array(chaos) / sum(chaos)
        self._set_variables(
            self.variables_per_objective * self.m, int(np.ceil(self.blocks / shares.min())) + self.m - 1
        )
        self._widths = (shares * (self.n - self.m + 1) / self.blocks).astype(np.int64)
        place = np.arange(1, self.n + 1) / self.n
        self._linkage = 1 + (place if self._number <= 4 else np.cos(np.pi / 2 * place))
        return self._box(self.m - 1, 0, 10)

    def _compute(self, X: Array) -> tuple[Array, None]:
        P = columns(X[:, : self.m - 1].copy())
        G = _group_values(X, self._linkage, self._widths, self.blocks, _LANDSCAPES[self._number - 1])
        if self._number == 9:
            return shapes.disconnected(P, 2 + sum(G)), None
        if self._number >= 5:
            G[:-1] += G[1:].copy()
        F = self._shape(P)
        F *= 1 + G.T
        return F, None

    def _shape(self, P: Array) -> Array:
        return shapes.linear(P) if self._number <= 4 else shapes.spherical(P)

    def _front(self, points: int) -> Array:
        if self._number == 9:
            return fronts.disconnected_front(self.m, points)
        return fronts.simplex(self.m, points) if self._number <= 4 else fronts.sphere(self.m, points)
