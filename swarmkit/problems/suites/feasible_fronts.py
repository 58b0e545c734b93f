"""Fronts of constrained problems whose objectives all grow with one distance from the unconstrained front.

At each position only the least feasible distance can be optimal. So a front is found by a search over distances.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swarmkit.kernels import Array

# Many fronts lie exactly on a constraint's boundary, where rounding decides the sign.
_ROUNDING = 1e-12
_PRECISION = 1e-7
# Enough scans to find a feasible band that narrows to a single distance, as at the ends of MW12.
_STEPS = (48, *[9] * 20)
_CHUNK = 1024
_HALVINGS = 14
_LEAST_POINTS = 1000


class Distances(NamedTuple):
    """A problem in terms of positions and distances, and the range of distances that holds its front."""

    evaluate: Callable[[Array, Array], tuple[Array, Array]]
    """From rows of positions and their distances to rows of objectives and of constraints, which hold where <= 0."""
    low: float
    high: float

    def curve(self, positions: Array, points: int) -> Array:
        """A two-objective front, evenly spaced along its pieces. `positions` is a rising grid that meets each piece."""
        import moocore

        F = self._nearest_feasible(positions[:, None])
        for halving in range(_HALVINGS + 1):
            optimal = np.isfinite(F.sum(axis=1))
            if not optimal.any():
                return F[optimal]
            optimal[optimal] = moocore.is_nondominated(F[optimal])
            spacing = np.linalg.norm(np.ptp(F[optimal], axis=0)) / max(points, _LEAST_POINTS)
            narrow = np.linalg.norm(np.diff(F, axis=0), axis=1) <= spacing
            wide = np.flatnonzero((optimal[:-1] | optimal[1:]) & ~narrow)
            if halving == _HALVINGS or not len(wide):
                break
            middles = (positions[wide] + positions[wide + 1]) / 2
            positions = np.insert(positions, wide + 1, middles)
            F = np.insert(F, wide + 1, self._nearest_feasible(middles[:, None]), axis=0)
        return _thinned(F[optimal], points)

    def surface(self, positions: Callable[[int], Array], points: int) -> Array:
        """A front of more objectives. `positions` gives about so many evenly spread ones."""
        trial = self._optimal(positions(_LEAST_POINTS))
        return self._optimal(positions(points * _LEAST_POINTS // max(len(trial), _LEAST_POINTS // 10)))

    def _optimal(self, P: Array) -> Array:
        import moocore

        F = self._nearest_feasible(P)
        F = F[np.isfinite(F).all(axis=1)]
        return F[moocore.is_nondominated(F)] if len(F) else F

    def _nearest_feasible(self, P: Array) -> Array:
        """The objectives at each position's least feasible distance, or NaN where it has none."""
        with np.errstate(invalid="ignore", divide="ignore"):
            least = np.concatenate([self._least_distance(P[i : i + _CHUNK]) for i in range(0, len(P), _CHUNK)])
            return np.where(np.isfinite(least)[:, None], self.evaluate(P, np.minimum(least, self.high))[0], np.nan)

    def _least_distance(self, P: Array) -> Array:
        """Scan the range, and then ever more finely each step in which the feasible region may begin."""
        first, last = self._violation(P, np.tile([self.low, self.high], (len(P), 1))).T
        least = np.where(first <= _ROUNDING, self.low, np.inf)
        # A violation that is the same at both ends comes from the position alone.
        rows = np.flatnonzero((first > _ROUNDING) & (first != last))
        low, high = np.full(len(rows), self.low), np.full(len(rows), self.high)
        for steps in _STEPS:
            if not len(rows):
                break
            grid = np.linspace(low, high, steps, axis=1)
            V = self._violation(P[rows], grid)
            reached = np.logical_or.accumulate(V <= _ROUNDING, axis=1)
            entering, step = np.nonzero(reached[:, 1:] & ~reached[:, :-1])
            np.minimum.at(least, rows[entering], grid[entering, step + 1])
            coarse = (high - low)[entering] > _PRECISION * steps
            entering, step = entering[coarse], step[coarse]
            # A feasible band thinner than a step shows as a dip of the violation, to near zero.
            before, here, after = V[:, :-2], V[:, 1:-1], V[:, 2:]
            dips = (here < before) & (here <= after) & (2 * here < np.maximum(before, after)) & ~reached[:, 1:-1]
            dipping, start = np.nonzero(dips)
            rows = np.concatenate([rows[entering], rows[dipping]])
            low = np.concatenate([grid[entering, step], grid[dipping, start]])
            high = np.concatenate([grid[entering, step + 1], grid[dipping, start + 2]])
        return least

    def _violation(self, P: Array, distances: Array) -> Array:
        """The largest constraint value, for a row of distances at each position."""
        _, G = self.evaluate(P.repeat(distances.shape[1], axis=0), distances.ravel())
        return np.asfortranarray(G).max(axis=1).reshape(distances.shape)


def _thinned(F: Array, points: int) -> Array:
    """About so many points at even steps along a two-objective front, and the start of each of its pieces."""
    F = F[F[:, 0].argsort()]
    gaps, size = np.linalg.norm(np.diff(F, axis=0, prepend=F[:1]), axis=1), np.linalg.norm(F[-1] - F[0])
    jumps = gaps > size / 100
    travelled = np.cumsum(np.where(jumps, 0, gaps))
    # Where a front is little more than isolated points, its few short arcs must not outweigh them in IGD.
    step = travelled[-1] / max(points - 1, 1) if travelled[-1] > size / 20 else size / 100
    kept = jumps | (np.diff(travelled // step, prepend=-1) > 0)
    kept[-1] = True
    return F[kept]
