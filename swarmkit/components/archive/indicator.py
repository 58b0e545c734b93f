"""IBEA's selection by the additive epsilon indicator (Zitzler and Künzli 2004, doi:10.1007/978-3-540-30217-9_84)."""

import numpy as np

from swarmkit.components.archive.fronts import StoredBestFirst
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, fused, load, minimum, store
from swarmkit.kernels.scaling import unit_scaled
from swarmkit.kernels.tables import as_table, new_table

USUAL_KAPPA = 0.05
LEAST_KAPPA = 0.002
"""Below this, exp(1/κ) would soon overflow."""


def least_violating(CV: Array, count: int) -> Array:
    """The `count` rows of least violation and any that tie with them. The others must not affect their scores."""
    last = min(count, len(CV)) - 1
    return (CV <= np.partition(CV, last)[last]).nonzero()[0]


def exponentials(F: Array, kappa: float) -> Array:
    """A table of exp(f/κ), for objectives scaled to [0, 1]. On that scale IBEA's c, the largest |I|, is 1."""
    # A range above the largest float is scaled to more than 1.
    return as_table(np.exp(np.minimum(unit_scaled(F), 1) / kappa))


@helper
def _add_terms(E: Array, size: int, point: int, sign: float, fitness: Array) -> None:
    """Add ±exp(-I(point, x)/κ) for every other x. It is the least ratio of their exponentials, so it needs no exp."""
    before = fitness[0, point]
    for j in range(0, size, WIDTH):
        term = load(E, 0, j) * (1 / E[0, point])
        for k in range(1, E.shape[0]):
            term = minimum(term, load(E, k, j) * (1 / E[k, point]))
        store(fitness, 0, j, fused(term, sign, load(fitness, 0, j)))
    fitness[0, point] = before


@kernel
def indicator_fitness(E: Array, size: int) -> Array:
    """A table whose one row holds, for each x, the sum of -exp(-I(y, x)/κ) over the other points y."""
    fitness = new_table(1, size)
    for point in range(size):
        _add_terms(E, size, point, -1.0, fitness)
    return fitness


@kernel
def _drop_worst(E: Array, CV: Array, fitness: Array, count: int) -> Array:
    """Marks the `count` points that are left when the worst goes each time, and keeps `fitness` up to date."""
    size, stays = len(CV), np.ones(len(CV), np.bool_)
    for _ in range(size - count):
        worst, violation, least = 0, -1.0, np.inf
        for point in range(size):
            if stays[point] and (CV[point] > violation or (CV[point] == violation and fitness[0, point] < least)):
                worst, violation, least = point, CV[point], fitness[0, point]
        stays[worst] = False
        _add_terms(E, size, worst, 1.0, fitness)
    return stays


@register("archive", "indicator")
class Indicator(StoredBestFirst):
    """The point with the least IBEA fitness is dropped and the rest are scored again, until all fit (IBEA).

    A point's fitness is the sum of -exp(-I/κ) over the other points, where I is the additive epsilon indicator.
    """

    kappa: float = parameter(USUAL_KAPPA, "smaller values give more weight to dominance", LEAST_KAPPA, 100)

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        rows = least_violating(CV, state.capacity)
        E, CV = exponentials(F.take(rows, 0), self.kappa), CV.take(rows)
        fitness = indicator_fitness(E, len(rows))
        kept = _drop_worst(E, CV, fitness, state.capacity).nonzero()[0]
        order = np.lexsort((-fitness[0].take(kept), CV.take(kept)))
        return state.archive.take_joined(batch, rows.take(kept.take(order)))
