"""An archive that keeps good points in every direction, even dominated or infeasible ones."""

from dataclasses import field
from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Archive
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import unit_directions
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.scaling import columns

_USUAL_COUNT, _LATTICE_COUNTS = 24, {3: 28, 4: 20}


@kernel
def _placed(F: Array, scaled_by: int, ideal: Array, directions: Array) -> tuple[Array, Array]:
    """Each row's nearest direction and its sum, with objectives scaled from `ideal` to the worst of the first rows."""
    (size, m), count = F.shape, len(directions)
    stripe, total, span, along = np.zeros(size, np.int64), np.zeros(size), np.zeros(F.shape[1]), np.empty(count)
    by_objective = columns(directions)
    for row in range(scaled_by):
        for k in range(m):
            span[k] = max(span[k], F[row, k] - ideal[k])
    for row in range(size):
        along[:] = 0
        for k in range(m):
            scaled = (F[row, k] - ideal[k]) / (span[k] if span[k] > 0 else 1.0)
            total[row] += scaled
            for j in range(count):
                along[j] += scaled * by_objective[k, j]
        nearest, most = 0, along[0]
        for j in range(count):
            nearest, most = (j, along[j]) if along[j] > most else (nearest, most)
        stripe[row] = nearest
    return stripe, total


@helper
def _beats(CV: Array, total: Array, row: int, other: int, strict: int) -> bool:
    return CV[row] < CV[other] if strict and CV[row] != CV[other] else total[row] < total[other]


@kernel
def _winners(F: Array, CV: Array, members: int, ideal: Array, directions: Array) -> tuple[Array, Array]:
    """The rows that win a stripe, ascending, and what each has gained over the first `members` rows."""
    stripe, total = _placed(F, members or len(F), ideal, directions)
    gains = np.full(len(F), -1.0)
    for strict in range(2):
        best, before = np.full(len(directions), -1), np.full(len(directions), -1)
        for row in range(len(F)):
            if best[stripe[row]] < 0 or _beats(CV, total, row, best[stripe[row]], strict):
                best[stripe[row]] = row
                if row < members:
                    before[stripe[row]] = row
        for j in range(len(directions)):
            row, old, gain = best[j], before[j], 0.0
            if old >= 0:
                gain = 1 - CV[row] / CV[old] if strict and CV[row] < CV[old] else min(total[old] - total[row], 1.0)
            if row >= 0:
                gains[row] = max(gains[row], gain)
    rows, found = np.empty(len(F), np.int64), 0
    for row in range(len(F)):
        if gains[row] >= 0:
            rows[found], gains[found], found = row, gains[row], found + 1
    return rows[:found], gains[:found]


@register("archive", "stripes")
class Stripes(Archive):
    """Each reference direction keeps its two best points, one with regard to the constraints and one without.

    The best point is the one with the least sum of scaled objectives. This is the archive of the reserve in `auto`.
    """

    directions: int | None = parameter(
        None, "how many, up to half the capacity; null means 28 for 3 objectives, 20 for 4, and else 24", 1
    )

    _gains: Array = field(default_factory=lambda: np.empty(0), init=False, repr=False, compare=False)

    needs_several_objectives: ClassVar = True

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        count = min(self.directions or _LATTICE_COUNTS.get(state.m, _USUAL_COUNT), state.capacity // 2)
        F, CV = state.archive.joined_values(batch)
        rows, self._gains = _winners(F, CV, state.archive.size, state.ideal, unit_directions(state.m, count))
        return state.archive.take_joined(batch, rows)

    def gains(self, state: RunState, before: Solutions) -> Array:
        """Over the best old member of its stripe: the share of the violation that went, or else the fall of the sum."""
        return self._gains
