"""MaF1-7 and MaF10-15 (Cheng et al. 2017, doi:10.1007/s40747-017-0039-7), as PlatEMO defines them.

With them, the inverted DTLZ1 and DTLZ2 (Jain and Deb 2014, doi:10.1109/TEVC.2013.2281534).
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from swarmkit.core.errors import whole_number
from swarmkit.core.limits import MAX_OBJECTIVES
from swarmkit.kernels import Array
from swarmkit.kernels.scaling import columns
from swarmkit.problems.suites import fronts, shapes
from swarmkit.problems.suites.benchmark import Benchmark
from swarmkit.problems.suites.dtlz import Dtlz, distance
from swarmkit.problems.suites.lsmop import Lsmop
from swarmkit.problems.suites.wfg import Wfg, Wfg1


class MafOfDtlz(Dtlz):
    """Each takes its distance function and its default size from a DTLZ problem."""

    bases: ClassVar = {
        "idtlz1": 1,
        "idtlz2": 2,
        "maf1": 2,
        "maf2": 2,
        "maf3": 3,
        "maf4": 3,
        "maf5": 4,
        "maf6": 5,
        "maf7": 7,
    }
    names = tuple(bases)

    def _compute(self, X: Array) -> tuple[Array, Array | None]:
        if self.name == "maf7":
            return super()._compute(X)
        T = columns(self._unshifted(X, True))
        P, tail = T[: self.m - 1], T[self.m - 1 :]
        if self.name == "maf2":
            groups = np.split(tail, len(tail) // self.m * np.arange(1, self.m))
            return self._patch(P) * (1 + np.column_stack([distance(group, 2) for group in groups]) / 4), None
        g = distance(tail, self._number)
        if self.name == "maf5":
            P = P**100
        elif self.name == "maf6":
            P[1:], g = (1 + 2 * g * P[1:]) / (2 + 2 * g), 100 * g
        shape = shapes.linear(P) if self.name in ("idtlz1", "maf1") else shapes.spherical(P)
        return self._objectives(shape, 1 + g[:, None]), None

    def _objectives(self, shape: Array, radius: Array | float) -> Array:
        """From points of the unit simplex or sphere, and their 1 + g."""
        F = radius * (shape if self.name in ("maf3", "maf5", "maf6") else 1 - shape)
        if self.name == "maf3":
            F *= F
            F[:, :-1] *= F[:, :-1]
        scales = 2.0 ** np.arange(1, self.m + 1)
        return F * {"idtlz1": 0.5, "maf4": scales, "maf5": scales[::-1]}.get(self.name, 1.0)  # type: ignore[operator]

    @staticmethod
    def _patch(P: Array) -> Array:
        return shapes.spherical(P / 2 + 0.25)

    def _front(self, points: int) -> Array:
        if self.name in ("maf6", "maf7"):
            return super()._front(points)
        if self.name == "maf2":
            # The corners at which an objective is largest set the hypervolume's frame.
            P = np.hstack([np.eye(self.m - 1, self.m), fronts.cube(self.m - 1, points)])
            return self._patch(np.ascontiguousarray(np.unique(P, axis=1)))
        spread = fronts.simplex if self.name in ("idtlz1", "maf1") else fronts.sphere
        return self._objectives(spread(self.m, points), 1.0)


class MafOfWfg(Wfg):
    bases: ClassVar = {"maf11": 2, "maf12": 9}
    names = tuple(bases)

    def _usual_sizes(self) -> tuple[int, int]:
        return self.m - 1, 10


@dataclass(eq=False, repr=False)
class Maf10(MafOfWfg, Wfg1):
    bases: ClassVar = {"maf10": 1}
    names = ("maf10",)


class Maf13(Benchmark):
    names = ("maf13",)

    def _set_up(self) -> tuple[Array, Array]:
        self.m = whole_number("problem.m for maf13", self.m or 3, 3, MAX_OBJECTIVES)
        self._set_variables(5, 5)
        return self._box(2, -2, 2)

    def _compute(self, X: Array) -> tuple[Array, None]:
        T, phases = columns(X), np.arange(3, self.n + 1)[:, None] * np.pi / self.n
        squares = (T[2:] - 2 * T[1] * np.sin(2 * np.pi * T[0] + phases)) ** 2
        groups = squares[1::3], squares[2::3], squares[::3], squares[1:]
        *first, further = (2 * sum(group) / len(group) for group in groups)
        return self._extended(shapes.spherical(T[:2])[:, ::-1] + np.column_stack(first), further), None

    def _extended(self, F: Array, distance: Array | float) -> Array:
        further = F[:, 0] ** 2 + F[:, 1] ** 10 + F[:, 2] ** 10 + distance
        return np.column_stack([F, *[further] * (self.m - 3)])

    def _front(self, points: int) -> Array:
        return self._extended(fronts.sphere(3, points), 0.0)


class MafOfLsmop(Lsmop):
    bases: ClassVar = {"maf14": 3, "maf15": 8}
    names = tuple(bases)
    blocks, variables_per_objective = 2, 20

    def _shape(self, P: Array) -> Array:
        return 1 - shapes.spherical(P) if self.name == "maf15" else shapes.linear(P)

    def _front(self, points: int) -> Array:
        return 1 - fronts.sphere(self.m, points) if self.name == "maf15" else fronts.simplex(self.m, points)
