"""One incumbent per weight vector, as in MOEA/D."""

import numpy as np

from swarmkit.components.scalarizing import Scalarizing
from swarmkit.core.contracts import Archive
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import weight_vectors
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.subproblems import Scalarizer, scalarized


@kernel
def _incumbents(S: Array, CV: Array, members: int, weights: Array, scalarizer: Scalarizer) -> Array:
    """Weight j's best of row j, if that is one of the `members`, and of the rows after them."""
    best = np.empty(len(weights), np.int64)
    for j in range(len(weights)):
        holder = j if j < members else members
        least = CV[holder], scalarized(S, holder, weights, j, scalarizer)
        for row in range(members, len(S)):
            value = CV[row], scalarized(S, row, weights, j, scalarizer)
            if value < least:
                holder, least = row, value
        best[j] = holder
    return best


@register("archive", "per-weight")
class PerWeight(Scalarizing, Archive):
    """Each weight vector keeps the point that minimizes its scalarizing function (dMOPSO).

    One point may be the best for several weight vectors.
    """

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        weights = weight_vectors(state.m, state.capacity)
        rows = _incumbents(state.above_ideal(F), CV, state.archive.size, weights, self.scalarizer)
        return state.archive.take_joined(batch, rows)
