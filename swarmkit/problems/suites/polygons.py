"""MaF8 and MaF9: the distances from a point in the plane to the vertices of a regular polygon, or to its edges."""

import numpy as np

from swarmkit.core.errors import whole_number
from swarmkit.core.limits import MAX_OBJECTIVES
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.problems.suites import fronts
from swarmkit.problems.suites.benchmark import Benchmark

_ROUNDING = 1e-12


@helper
def _beyond(x: float, y: float, normals: Array, apothem: float) -> float:
    """How far the point lies outside the polygon's edges."""
    reach = -np.inf
    for k in range(len(normals)):
        reach = max(reach, normals[k, 0] * x + normals[k, 1] * y)
    return reach - apothem


@kernel
def _forbidden_depth(X: Array, regions: Array, normals: Array, apothem: float) -> Array:
    """Above 0 inside a region, which is a rectangle less the polygon and its mirror image in the rectangle's centre."""
    depths = np.empty(len(X))
    for i in range(len(X)):
        x, y, deepest = X[i, 0], X[i, 1], -np.inf
        for r in range(len(regions)):
            u, v, centre, length, width = regions[r, 0], regions[r, 1], regions[r, 2], regions[r, 3], regions[r, 4]
            depth = min(length - abs(u * x + v * y - centre), width - abs(v * x - u * y))
            if depth > deepest:
                deepest = max(deepest, min(depth, _beyond(2 * centre * u - x, 2 * centre * v - y, normals, apothem)))
        depths[i] = min(deepest, _beyond(x, y, normals, apothem) - _ROUNDING)
    return depths


class Polygon(Benchmark):
    names = ("maf8", "maf9")

    def _set_up(self) -> tuple[Array, Array]:
        self.m = whole_number(f"problem.m for {self.name}", self.m or 10, 3, MAX_OBJECTIVES)
        self.n = whole_number(f"problem.n for {self.name}", self.n or 2, 2, 2)
        places = np.arange(1, self.m + 1)
        self._vertices, self._normals = self._towards(places), self._towards(places + 0.5)
        self._apothem = np.cos(np.pi / self.m)
        self.constrained = self.name == "maf9" and self.m >= 5
        if self.constrained:
            self._regions = np.vstack([self._regions_over(edges) for edges in range(1, (self.m + 1) // 2 - 1)])
        return self._box(0, -10_000, 10_000)

    def _towards(self, places: Array) -> Array:
        return np.column_stack([np.sin(2 * np.pi * places / self.m), np.cos(2 * np.pi * places / self.m)])

    def _regions_over(self, edges: int) -> Array:
        """For each run of so many edges, the rectangle on its chord whose centre is where the next edges' lines meet.

        A row holds the centre's direction and distance, and half the rectangle's length and width.
        """
        centre, angle = self._apothem / np.cos((edges + 1) * np.pi / self.m), edges * np.pi / self.m
        sizes = np.tile([centre, centre - np.cos(angle), np.sin(angle)], (self.m, 1))
        return np.hstack([self._towards(np.arange(self.m) + edges / 2), sizes])

    def _past_edges(self, X: Array) -> Array:
        return X[:, :1] * self._normals[:, 0] + X[:, 1:] * self._normals[:, 1] - self._apothem

    def _compute(self, X: Array) -> tuple[Array, Array | None]:
        if self.name == "maf8":
            return np.hypot(X[:, :1] - self._vertices[:, 0], X[:, 1:] - self._vertices[:, 1]), None
        slack = -_forbidden_depth(X, self._regions, self._normals, self._apothem)[None] if self.constrained else None
        return np.abs(self._past_edges(X)), slack

    def _front(self, points: int) -> Array:
        """The vertices, at which the objectives are largest, and a grid inside."""
        share = self.m * np.sin(2 * np.pi / self.m) / 8
        grid = 2 * fronts.cube(2, round(points / share)).T - 1
        return self._compute(np.vstack([self._vertices, grid[self._past_edges(grid).max(axis=1) < -_ROUNDING]]))[0]
