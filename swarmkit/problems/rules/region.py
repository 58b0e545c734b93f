"""The points that satisfy a problem's linear constraints, and moving others there."""

from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.problems.rules.linear import read_linear
from swarmkit.problems.variables import Variables

TOLERANCE = 1e-12
"""A constraint holds to within this share of the size of its terms."""
_MARGIN = 1e-9
_SWEEPS, _SWEEPS_PER_ROUNDING = 3000, 100
_SOLVER_SECONDS, _MOST_SOLUTIONS = 20, 10_000


@helper
def _slide(x: Array, weight: Array, a: Array, gap: float, low: Array, high: Array) -> None:
    """Change a.x by `gap` along the shortest way. What a variable cannot do for its bound, the others make up."""
    for _ in range(len(x)):
        slope, blocked, remaining = 0.0, False, gap
        for d in range(len(x)):
            if x[d] < high[d] if a[d] * gap > 0 else x[d] > low[d]:
                slope += weight[d] * a[d] * a[d]
        if slope == 0:
            return
        for d in range(len(x)):
            wanted = x[d] + gap * (weight[d] * a[d] / slope)
            moved = min(max(wanted, low[d]), high[d])
            blocked |= moved != wanted and moved != x[d]
            remaining, x[d] = remaining - a[d] * (moved - x[d]), moved
        if not blocked:
            return
        gap = remaining


@kernel
def project(
    X: Array, weights: Array, A: Array, lower: Array, upper: Array, low: Array, high: Array, sweeps: int
) -> None:
    """Move each row onto one violated constraint after the other, within the box, until all hold.

    An inequality is overshot by a hair, so that it holds strictly and the sweeps come to an end.
    """
    for i in range(len(X)):
        for _ in range(sweeps):
            settled = True
            for k in range(len(A)):
                value = size = 0.0
                for d in range(X.shape[1]):
                    value, size = value + A[k, d] * X[i, d], size + abs(A[k, d] * X[i, d])
                margin = min(_MARGIN * size, (upper[k] - lower[k]) / 2)
                gap = min(max(value, lower[k] + margin), upper[k] - margin) - value
                if abs(gap) > max(margin / 2, 1e-15 * size):
                    settled = False
                    _slide(X[i], weights[i], A[k], gap, low, high)
            if settled:
                break


class Region:
    def __init__(self, given: Any, space: Variables) -> None:
        (self.A, self.lower, self.upper), self.names = read_linear(given, space)
        self._space, self._involved = space, self.A.any(axis=0)
        self._stepped = np.flatnonzero(self._involved & (space.step > 0))
        self._solutions: dict[bytes, Array | None] = {}
        self._refuse_if_empty()

    def excess(self, points: Array, tolerance: float = TOLERANCE) -> Array:
        """By how much each point violates each constraint; 0 within the tolerance."""
        values = points @ self.A.T
        excess = np.maximum(self.lower - values, values - self.upper)
        return np.where(excess > tolerance * (np.abs(points) @ np.abs(self.A.T)), excess, 0.0)

    def outside(self, points: Array, tolerance: float = TOLERANCE) -> Array:
        return np.flatnonzero(self.excess(points, tolerance).any(axis=1))

    def nearby(self, points: Array, solve: bool = True) -> Array:
        """The points that are inside, and for each of the others, one inside that is close to it.

        Without `solve`, those that only the slow solver could bring inside stay outside.
        """
        points, rows = points.copy(), self.outside(points, 1e-15)
        moved = self._rounded_one_by_one(points[rows])
        for row in self.outside(moved) if solve else ():
            point = points[rows[row]]
            if (key := point[self._involved].tobytes()) not in self._solutions:
                self._solutions = {} if len(self._solutions) > _MOST_SOLUTIONS else self._solutions
                self._solutions[key] = self._solved(point)
            if (solved := self._solutions[key]) is not None:
                moved[row, self._involved] = solved[self._involved]
        points[rows] = moved
        return points

    def _scales(self, points: Array) -> Array:
        """A step counts by its share of the range, or for a log-scaled variable, of its value."""
        space = self._space
        return np.where(space.log, points, np.broadcast_to(space.upper - space.lower, points.shape))

    def _projected(self, points: Array, fixed: Array, sweeps: int) -> Array:
        scales, points = self._scales(points) * self._involved, points.copy()
        weights = (scales / np.maximum(scales.max(axis=1, keepdims=True), 1e-300)) ** 2
        weights[:, fixed] = 0
        project(points, weights, self.A, self.lower, self.upper, self._space.lower, self._space.upper, sweeps)
        return points

    def _rounded_one_by_one(self, points: Array) -> Array:
        """Those still free make up for each stepped variable's rounding. If they cannot, it goes the other way."""
        space, points = self._space, self._projected(points, self._stepped[:0], _SWEEPS)
        for count, d in enumerate(self._stepped, 1):
            near, far = points.copy(), points.copy()
            near[:, d] = space.rounded(points)[:, d]
            far[:, d] = near[:, d] + space.step[d] * np.sign(points[:, d] - near[:, d])
            far[:, d] = space.rounded(far)[:, d]
            points = self._projected(near, self._stepped[:count], _SWEEPS_PER_ROUNDING)
            stuck = self.outside(points, 1e-6)
            points[stuck] = self._projected(far[stuck], self._stepped[:count], _SWEEPS_PER_ROUNDING)
        return self._projected(points, self._stepped, _SWEEPS) if len(self._stepped) else points

    def _solved(self, point: Array) -> Array | None:
        """The nearest point in the sum of distances, by a mixed-integer program; None if there is none."""
        from scipy import optimize, sparse

        space, involved = self._space, np.flatnonzero(self._involved)
        origin, span, step = space.lower[involved], (space.upper - space.lower)[involved], space.step[involved]
        unit = np.where(step > 0, step, np.where(span > 0, span, 1))
        # The unknowns are the variables in those units, and their distances from the point.
        A, shift, target = self.A[:, involved] * unit, self.A[:, involved] @ origin, (point[involved] - origin) / unit
        size, most = np.maximum(np.abs(A).max(axis=1), 1e-300), np.rint(span / unit)
        eye = sparse.identity(len(involved))
        limits = [
            (np.hstack([A, 0 * A]) / size[:, None], (self.lower - shift) / size, (self.upper - shift) / size),
            (sparse.hstack([eye, -eye]), -np.inf, target),
            (sparse.hstack([eye, eye]), target, np.inf),
        ]
        found = optimize.milp(
            np.concatenate([0 * most, 1 / np.maximum(most, 1)]),
            constraints=[optimize.LinearConstraint(*limit) for limit in limits],
            integrality=np.concatenate([step > 0, 0 * step]),
            bounds=(0, np.concatenate([most, most + np.inf])),
            options={"time_limit": _SOLVER_SECONDS, "mip_rel_gap": 0.5},
        )
        if found.x is None:
            return None
        point = point.copy()
        point[involved] = np.clip(origin + unit * found.x[: len(involved)], origin, space.upper[involved])
        return self._polished(space.rounded(point[None])[0])

    def _polished(self, point: Array) -> Array:
        """The solver's tolerance is wider than ours. So the constraints that bind are solved as equations."""
        space = self._space
        for _ in range(3):
            if not len(self.outside(point[None], 1e-15)):
                break
            values, slack = self.A @ point, 1e-7 * (np.abs(self.A) @ np.abs(point))
            binding = (values < self.lower + slack) | (values > self.upper - slack)
            free = (space.step == 0) & (point > space.lower) & (point < space.upper)
            gaps = np.clip(values, self.lower, self.upper) - values
            point[free] += np.linalg.lstsq(self.A[binding][:, free], gaps[binding])[0]
            point = np.clip(point, space.lower, space.upper)
        return point

    def _refuse_if_empty(self) -> None:
        space, rising, falling = self._space, np.maximum(self.A, 0), np.minimum(self.A, 0)
        least, most = rising @ space.lower + falling @ space.upper, rising @ space.upper + falling @ space.lower
        slack = TOLERANCE * np.maximum(np.abs(least), np.abs(most))
        for k in (np.maximum(least - slack, self.lower) > np.minimum(most + slack, self.upper)).nonzero()[0][:1]:
            raise InputError(
                f"No point satisfies the linear constraint {self.names[k]}: it asks for {self.lower[k]:g} to "
                f"{self.upper[k]:g}, and within the bounds, its sum runs from {least[k]:g} to {most[k]:g}."
            )
        if self.excess(self.nearby(space.rounded((space.lower + space.upper)[None] / 2))).any():
            steps = " and steps" if len(self._stepped) else ""
            raise InputError(
                f"No point within the variables' bounds{steps} satisfies all the linear constraints at once."
            )
