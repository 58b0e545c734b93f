"""MOCSOP's environmental selection, a form of NSGA-III's."""

from typing import ClassVar

import numpy as np

from swarmkit.components.archive.fronts import Contenders, WholeFronts
from swarmkit.components.archive.niches import attach, queue_places
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, below
from swarmkit.kernels.directions import SMALLEST_WEIGHT
from swarmkit.kernels.elementary import greater, lesser
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.scaling import scaled
from swarmkit.kernels.sorting import falling_order


@kernel
def _extremes(S: Array) -> tuple[Array, Array, bool]:
    """The point nearest to each axis, each objective's maximum, and whether those points all differ."""
    m = S.shape[1]
    rows, least, points, maxima = np.zeros(m, np.int64), np.full(m, np.inf), np.empty((m, m)), np.zeros(m)
    for i in range(len(S)):
        top = runner_up = 0.0
        for k in range(m):
            top, runner_up = greater(top, S[i, k]), greater(runner_up, lesser(top, S[i, k]))
            maxima[k] = greater(maxima[k], S[i, k])
        for k in range(m):
            value = greater(S[i, k], (runner_up if S[i, k] == top else top) * (1 / SMALLEST_WEIGHT))
            if value < least[k]:
                rows[k], least[k] = i, value
    distinct = True
    for k in range(m):
        maxima[k] = maxima[k] if maxima[k] > 0 else 1.0
        for other in range(m):
            points[k, other] = S[rows[k], other]
            distinct &= other == k or rows[other] != rows[k]
    return points, maxima, distinct


@helper
def _solve_for_ones(A: Array, x: Array) -> None:
    """A x = 1 by elimination with row pivoting; NumPy's solver would cost more than the whole selection."""
    m = len(x)
    for k in range(m):
        x[k] = 1.0
    for k in range(m):
        pivot = k
        for i in range(k, m):
            pivot = i if abs(A[i, k]) > abs(A[pivot, k]) else pivot
        x[k], x[pivot] = x[pivot], x[k]
        for j in range(m):
            A[k, j], A[pivot, j] = A[pivot, j], A[k, j]
        for i in range(k + 1, m):
            factor = A[i, k] / A[k, k]
            x[i] -= factor * x[k]
            for j in range(k, m):
                A[i, j] -= factor * A[k, j]
    for k in range(m - 1, -1, -1):
        for j in range(k + 1, m):
            x[k] -= A[k, j] * x[j]
        x[k] /= A[k, k]


@kernel
def scaled_by_intercepts(S: Array, guard: bool) -> tuple[Array, bool]:
    """S in units of where the plane through its extreme points meets the axes; failing that, of its maxima.

    Also returns whether a negative intercept was all that stood against the plane.
    """
    points, spans, usable = _extremes(S)
    plane, least = np.empty(len(spans)), 0.0
    _solve_for_ones(points, plane)
    for slope in plane:
        usable &= 1e-300 < abs(slope) < 1e300
        least = lesser(least, slope)
    if usable and not (guard and least < 0):
        for k in range(len(spans)):
            spans[k] = 1 / plane[k]
    return scaled(S, np.zeros(len(spans)), spans), usable and least < 0


@kernel
def _open_empty_niches(niche: Array, distance: Array, settled: int, count: int) -> tuple[Array, Array]:
    """Count the settled points per niche, and give place 0 to the nearest candidate of each empty one."""
    filled, nearest, places = np.zeros(count, np.int64), np.full(count, -1), np.full(len(niche), -1)
    for point in range(len(niche)):
        point_niche = niche[point]
        if point < settled:
            filled[point_niche] += 1
            places[point] = 0
        elif filled[point_niche] == 0 and (
            nearest[point_niche] < 0 or distance[point] < distance[nearest[point_niche]]
        ):
            nearest[point_niche] = point
    for point_niche in range(count):
        if nearest[point_niche] >= 0:
            places[nearest[point_niche]], filled[point_niche] = 0, 1
    return filled, places


@kernel
def _choose(niche: Array, distance: Array, order: Array, settled: int, count: int, source: Source) -> Array:
    """The settled points and the candidates of lowest place, ties at random: the emptiest niches fill first."""
    filled, places = _open_empty_niches(niche, distance, settled, count)
    queue_places(niche, order, filled, places)
    at_place = np.zeros(len(niche) + 1, np.int64)
    for point in range(settled, len(niche)):
        at_place[places[point]] += 1
    cut, room = 0, count - settled
    while at_place[cut] < room:
        cut, room = cut + 1, room - at_place[cut]
    chosen, taken, tied = np.empty(count, np.int64), 0, at_place[cut]
    for point in range(len(niche)):
        keep = point < settled or places[point] < cut
        if not keep and places[point] == cut:
            keep = below(source, tied) < room
            tied, room = tied - 1, room - keep
        if keep:
            chosen[taken], taken = point, taken + 1
    return chosen


@register("archive", "reference")
class Reference(WholeFronts):
    """Whole fronts are kept while they fit. The next front fills the emptiest reference directions (NSGA-III)."""

    pick: str = parameter(
        "fitness",
        "how to pick a point for a direction that has one; NSGA-III picks at random",
        choices=("fitness", "random"),
    )
    guard: bool = parameter(True, "normalize by the objectives' maxima if an intercept is not positive")

    needs_several_objectives: ClassVar = True

    met_negative_intercept: bool = remembered("met_negative_intercept", False)

    def unused(self, state: RunState, setting: str) -> str | None:
        return "no intercept was ever negative" if setting == "guard" and not self.met_negative_intercept else None

    def thin(self, state: RunState, contenders: Contenders) -> Array:
        F, settled = contenders.F, contenders.settled
        S, negative = scaled_by_intercepts(state.above_ideal(F), self.guard)
        self.met_negative_intercept |= negative
        niche, distance = attach(state, S)
        score = state.score(F) if self.pick == "fitness" else state.rng.random(len(F))
        return _choose(niche, distance, falling_order(score), settled, state.capacity, state.source)
