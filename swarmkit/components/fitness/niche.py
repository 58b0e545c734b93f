"""The niche measure of bi-criterion evolution (Li, Yang and Liu 2016), as AgMOPSO-niche uses it.

The radius moves with every insertion, and with it every score. But scores fall as the radius grows, so those
kept up to date for a larger radius are lower bounds, and few members need scoring exactly. Each member has its own
such radius: the safer it is, the larger, so that it lasts longer.
"""

from dataclasses import field

import numpy as np

from swarmkit.components.fitness.crowding import Crowding
from swarmkit.components.fitness.tracked import TrackedFitness
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp, lesser
from swarmkit.kernels.incremental import FIRST_FREE, SCORE, SCRATCH, insert_all, score_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import (
    WIDTH,
    Lanes,
    filled,
    first_lane,
    fused,
    lane_product,
    lane_sum,
    least_lane,
    load,
    maximum,
    minimum,
    numbered,
    root,
    store,
    where,
)
from swarmkit.kernels.tables import live, position_of_smallest

# Squared distances to the three nearest members; the squared score at the larger radius, and 1 / that radius squared.
_FIRST, _SECOND, _THIRD, _BOUND, _REACH, _SPARE = range(FIRST_FREE, FIRST_FREE + 6)
# For `_undo`: the squared distances to the last newcomer, and two rows as they were before it came.
_TO_NEWCOMER, _OLD_THIRD, _OLD_BOUND, _ROWS = range(_SPARE + 1, _SPARE + 5)
_USUAL_SLACK = 0.1
"""How much larger than the present one a newcomer's squared radius is."""
_TOUCHING, _NEGLIGIBLE = 1e-40, 1e-250


def plain(S: Array) -> Array:
    """What the kernels below keep up to date."""
    distances = np.where(np.eye(len(S), dtype=bool), np.inf, np.linalg.norm(S - S[:, None], axis=2))
    radius = np.sort(distances, axis=1)[:, min(2, len(S) - 2)].mean()
    return np.minimum(distances / radius, 1).prod(axis=1)


@helper
def _measure_from(S: Array, work: Array, size: int, column: int, out: int) -> None:
    """Squared distances to the other members; infinite to the column itself and in leftover lanes."""
    for j in range(0, size, 2 * WIDTH):
        # Two sets of lanes share each objective's step. An odd set at the end is done twice.
        later, one, other = j + WIDTH * (j + WIDTH < size), filled(0.0), filled(0.0)
        for k in range(S.shape[0]):
            step, other_step = load(S, k, j) - S[k, column], load(S, k, later) - S[k, column]
            one, other = fused(step, step, one), fused(other_step, other_step, other)
        store(work, out, j, one)
        store(work, out, later, other)
    last = max(size - 1, 0) // WIDTH * WIDTH
    store(work, out, last, where(live(last, size), load(work, out, last), np.inf))
    work[out, column] = np.inf


@helper
def _sorted_in(first: Lanes, second: Lanes, third: Lanes, distance: Lanes) -> tuple[Lanes, ...]:
    return (
        minimum(first, distance),
        minimum(second, maximum(first, distance)),
        minimum(third, maximum(second, distance)),
    )


@helper
def _adopt_nearest(work: Array, distances: int, size: int, column: int) -> None:
    """The three smallest in the row `distances`."""
    first = second = third = filled(np.inf)
    for j in range(0, size, WIDTH):
        first, second, third = _sorted_in(first, second, third, load(work, distances, j))
    for row in range(_FIRST, _THIRD + 1):
        work[row, column] = least = least_lane(first)
        taken = numbered(0) == first_lane(first == least)
        first, second = where(taken, second, first), where(taken, third, second)


@helper
def _factors(distances: Lanes, inverse_radius: Lanes) -> Lanes:
    return minimum(maximum(distances * inverse_radius, _TOUCHING), 1.0)


@helper
def _product(work: Array, distances: int, size: int, inverse_radius: float) -> float:
    """The squared score that the row `distances` gives."""
    products = filled(1.0)
    for j in range(0, size, WIDTH):
        products *= _factors(load(work, distances, j), inverse_radius)
    product = lane_product(products)
    return product if product > _NEGLIGIBLE else 0.0


@helper
def _inverse_radius(work: Array, size: int) -> float:
    row, total = _THIRD if size > 3 else _SECOND if size > 2 else _FIRST, filled(0.0)
    for j in range(0, size, WIDTH):
        total += where(live(j, size), root(load(work, row, j)), 0.0)
    return 1 / clamp(lane_sum(total) / size, 1e-100, 1e120) ** 2


@helper
def _join(S: Array, work: Array, size: int, extra: Array) -> None:
    _measure_from(S, work, size, size, _TO_NEWCOMER)
    for j in range(0, size, WIDTH):
        distances, third, bounds = load(work, _TO_NEWCOMER, j), load(work, _THIRD, j), load(work, _BOUND, j)
        store(work, _OLD_THIRD, j, third)
        store(work, _OLD_BOUND, j, bounds)
        first, second, third = _sorted_in(load(work, _FIRST, j), load(work, _SECOND, j), third, distances)
        store(work, _FIRST, j, first)
        store(work, _SECOND, j, second)
        store(work, _THIRD, j, third)
        bounds *= _factors(distances, load(work, _REACH, j))
        store(work, _BOUND, j, where(bounds > _NEGLIGIBLE, bounds, 0.0))
    _adopt_nearest(work, _TO_NEWCOMER, size, size)
    work[_REACH, size], work[_BOUND, size] = extra[0], _product(work, _TO_NEWCOMER, size, extra[0])


@helper
def _leave(S: Array, work: Array, size: int, extra: Array) -> None:
    _measure_from(S, work, size, size, _SPARE)
    for j in range(0, size, WIDTH):
        distances = load(work, _SPARE, j)
        store(work, _BOUND, j, load(work, _BOUND, j) / _factors(distances, load(work, _REACH, j)))
        bereft = live(j, size) & (distances <= load(work, _THIRD, j))
        while first_lane(bereft) < WIDTH:
            lane = first_lane(bereft)
            _measure_from(S, work, size, j + lane, SCRATCH)
            _adopt_nearest(work, SCRATCH, size, j + lane)
            bereft = bereft & (numbered(0) > lane)


@helper
def _undo(S: Array, work: Array, size: int, extra: Array) -> None:
    for j in range(0, size, WIDTH):
        distances, first, second = load(work, _TO_NEWCOMER, j), load(work, _FIRST, j), load(work, _SECOND, j)
        store(work, _FIRST, j, where(distances <= first, second, first))
        store(work, _SECOND, j, where(distances <= second, load(work, _THIRD, j), second))
        store(work, _THIRD, j, load(work, _OLD_THIRD, j))
        store(work, _BOUND, j, load(work, _OLD_BOUND, j))


@helper
def _renew_bound(work: Array, size: int, column: int, inverse: float, least: float) -> None:
    """From its distances in SCRATCH, at the largest of a few radii that keeps it clear of the least score."""
    work[_REACH, column], work[_BOUND, column], slack = inverse, work[SCORE, column], 0.4
    while slack > 0.005 and work[SCORE, column] > least:
        bound = _product(work, SCRATCH, size, inverse / (1 + slack))
        if bound > 2 * least or slack < 0.02:
            work[_REACH, column], work[_BOUND, column] = inverse / (1 + slack), bound
            break
        slack /= 3
    factor = clamp(work[_TO_NEWCOMER, column] * work[_REACH, column], _TOUCHING, 1.0)
    work[_OLD_BOUND, column] = work[_BOUND, column] / factor


@helper
def _rate_contenders(S: Array, work: Array, size: int, extra: Array) -> None:
    """Exact squared scores for the members that may be the weakest; infinity for the rest."""
    inverse = _inverse_radius(work, size)
    for j in range(0, size, WIDTH):
        store(work, _SPARE, j, where(load(work, _REACH, j) <= inverse, load(work, _BOUND, j) * (1 - 1e-9), 0.0))
        store(work, SCORE, j, filled(np.inf))
    extra[0], newcomer = inverse / (1 + _USUAL_SLACK), size - 1
    work[SCORE, newcomer] = least = _product(work, _TO_NEWCOMER, newcomer, inverse)
    work[_SPARE, newcomer] = np.inf
    for _ in range(size):
        contender = position_of_smallest(work, _SPARE, size)
        if work[_SPARE, contender] > least:
            return
        _measure_from(S, work, size, contender, SCRATCH)
        work[SCORE, contender], work[_SPARE, contender] = _product(work, SCRATCH, size, inverse), np.inf
        least = lesser(least, work[SCORE, contender])
        _renew_bound(work, size, contender, inverse, least)


@helper
def _rate_all(S: Array, work: Array, size: int, extra: Array) -> None:
    inverse = _inverse_radius(work, size)
    for j in range(size):
        _measure_from(S, work, size, j, SCRATCH)
        work[SCORE, j] = np.sqrt(_product(work, SCRATCH, size, inverse))


@kernel
def _score(F: Array, rows: int, extra: Array) -> Array:
    return score_all(F, rows, extra, _join, _rate_all)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, _join, _leave, _undo, _rate_contenders)


@register("fitness", "niche")
class Niche(TrackedFitness):
    """The niche measure, which is 1 for an isolated point and falls as others come near it (AgMOPSO).

    It is the product of min(1, d / r) over the other points, where d is the distance to each. The radius r is the mean
    distance from a point to its third nearest neighbour.
    """

    crowding_for_two: bool = parameter(False, "use crowding distance when there are two objectives")

    _reach: Array = field(default_factory=lambda: np.full(1, 1e300), init=False, repr=False, compare=False)

    score_kernel, insert_kernel, work_rows = _score, _insert, _ROWS

    def extra(self, size: int, rng: np.random.Generator) -> Array:
        """The last reach that a newcomer got. Any value gives the same result, but a good one saves work."""
        return self._reach

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        return self._estimator(F).score(F, rng)

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        return self._estimator(F).insert(F, members, capacity, rng)

    def unused(self, state: RunState, setting: str) -> str | None:
        return f"the problem has {state.m} objectives" if setting == "crowding_for_two" and state.m > 2 else None

    def _estimator(self, F: Array) -> TrackedFitness:
        return Crowding() if self.crowding_for_two and F.shape[1] == 2 else super()  # type: ignore[return-value]
