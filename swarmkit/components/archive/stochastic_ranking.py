"""SRA's selection (Li, Tang, Li and Yao 2016, IEEE TEVC 20(6), pp. 924-938)."""

import numpy as np

from swarmkit.components.archive.fronts import StoredBestFirst
from swarmkit.components.archive.indicator import USUAL_KAPPA, exponentials, indicator_fitness, least_violating
from swarmkit.components.archive.truncation import OWN, WORK_ROWS, measure
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, uniform
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import unit_scaled
from swarmkit.kernels.tables import as_table, new_table, smallest


@kernel
def _shifted_distances(S: Array) -> Array:
    """Each point's squared shifted distance to the nearest point before it, so that one of two twins scores well."""
    T, work, distances = as_table(S), new_table(WORK_ROWS, len(S)), np.empty(len(S))
    for point in range(len(S)):
        measure(T, point, point, True, work, OWN)
        distances[point] = smallest(work, OWN, point)
    return distances


@kernel
def _bubble_sort(scores: Array, CV: Array, sweeps: int, probability: float, source: Source) -> Array:
    """The rows, best first. Neighbours compare by violation, then with `probability` by score 0, else by score 1."""
    order = np.arange(len(CV))
    for _ in range(sweeps):
        swapped, sinking = False, order[0]
        for place in range(1, len(order)):
            other, by = order[place], int(uniform(source) >= probability)
            worse = scores[by, sinking] < scores[by, other] if CV[sinking] == CV[other] else CV[sinking] > CV[other]
            order[place - 1], sinking = (other, sinking) if worse else (sinking, other)
            swapped |= worse
        order[-1] = sinking
        if not swapped:
            break
    return order


@register("archive", "stochastic-ranking")
class StochasticRanking(StoredBestFirst):
    """The points are sorted by stochastic ranking, and the first ones are kept (SRA).

    This is a bubble sort in which each comparison uses, at random, either IBEA's fitness or the shifted distance.
    """

    p_min: float = parameter(0.4, "least probability of comparing by IBEA's fitness; each update draws one", 0, 1)
    p_max: float = parameter(0.6, "largest such probability", 0, 1)

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        rows = least_violating(CV, state.capacity)
        F, size = F.take(rows, 0), len(rows)
        fitness = indicator_fitness(exponentials(F, USUAL_KAPPA), size)[0, :size]
        scores = np.array([fitness, _shifted_distances(unit_scaled(F))])
        probability = self.p_min + (self.p_max - self.p_min) * state.rng.random()
        # A sweep carries one point to the end, so a large batch needs one for each point that must go.
        sweeps = max((size + 1) // 2, size - state.capacity)
        order = _bubble_sort(scores, CV.take(rows), sweeps, probability, state.source)
        return state.archive.take_joined(batch, rows.take(order[: state.capacity]))
