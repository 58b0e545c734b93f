import numpy as np

from swarmkit.components.fitness.crowding import Crowding, crowding_distance
from swarmkit.components.search.breeding import Crossing
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import unit_scaled


@kernel
def clones(rows: Array, score: Array, count: int) -> Array:
    """ceil(count x share of score) copies of each row in turn, stopping at `count`.

    Infinite score counts as twice the largest finite one. Negative scores are shifted up to start at 0.
    """
    low = high = 0.0
    for value in score:
        if value < np.inf:
            low, high = min(low, value), max(high, value)
    weight, total = np.empty(len(rows)), 0.0
    for i in range(len(rows)):
        weight[i] = score[i] - low if score[i] < np.inf else 2 * (high - low)
        total += weight[i]
    result, made, i = np.empty(count, np.int64), 0, 0
    while made < count:
        share = weight[i] / total if 0 < total < np.inf else 1 / len(rows)
        for _ in range(min(int(np.ceil(count * share)), count - made)):
            result[made], made = rows[i], made + 1
        i = (i + 1) % len(rows)
    return result


@register("search", "clonal")
class Clonal(Crossing):
    """It clones the least crowded members (AgMOPSO) or the most improved ones (HMOPSO-ARA), and crosses the clones."""

    probability: float = parameter(0.9, "probability that a pair crosses", 0, 1)
    by: str = parameter(
        "sparsity",
        "whether clones are allotted by fitness, by crowding distance, equally, or by a subproblem's improvement",
        choices=("sparsity", "crowding", "equal", "improvement"),
    )
    share: float = parameter(0.2, "how many members are cloned, as a share of the population", 0, 1)

    def propose(self, state: RunState, count: int | None) -> Array:
        count = state.population if count is None else count
        if self.by == "equal":
            # Shuffled, so that chance decides who gets the clones that are left over.
            first = np.resize(state.rng.permutation(len(state.archive.F)), count)
        else:
            first = clones(*self._originals(state), count)
        return self.breed(state, first, first.take(state.draw(len(first), len(first))))

    def _originals(self, state: RunState) -> tuple[Array, Array]:
        subproblems = state.subproblems
        if self.by == "improvement" and len(improved := subproblems.most_improved(self.share)):
            return subproblems.best_by_tchebycheff(improved), subproblems.gain.take(improved)
        by_fitness = self.by == "sparsity"
        score = state.archive_fitness() if by_fitness else crowding_distance(unit_scaled(state.archive.F))
        rows = state.archive.best_first(score)[: max(1, int(self.share * state.population))]
        return rows, score.take(rows)

    def unused(self, state: RunState, setting: str) -> str | None:
        if setting == "share" and self.by == "equal":
            return "every member is cloned"
        if setting == "by" and self.by == "crowding" and isinstance(state.fitness, Crowding):
            return "the fitness estimator is crowding distance already"
        return state.subproblems.never_measured() if setting == "by" and self.by == "improvement" else None
