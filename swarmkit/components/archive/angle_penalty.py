"""Selection by angle-penalized distance.

It comes from RVEA (Cheng et al. 2016, doi:10.1109/TEVC.2016.2519378). LMOCSO (Tian et al. 2020,
doi:10.1109/TCYB.2019.2906383) uses it with fixed directions.
"""

import functools
from typing import ClassVar

import numpy as np

from swarmkit.components.archive.niches import attach
from swarmkit.core.contracts import Archive
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import nearest_directions, unit_directions
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.jit import kernel


def _gaps_between(directions: Array) -> Array:
    """Each direction's angle to its nearest neighbour."""
    return np.arccos([min(np.partition(directions @ direction, -2)[-2], 1 - 1e-15) for direction in directions])


@functools.lru_cache(maxsize=8)
def _gaps(m: int, count: int) -> Array:
    gaps = _gaps_between(unit_directions(m, count))
    gaps.flags.writeable = False
    return gaps


@kernel
def _winners(S: Array, CV: Array, niche: Array, away: Array, gaps: Array, penalty: float) -> Array:
    """For each direction its point of least violation, and then of least penalized distance; -1 if it has none."""
    best, least = np.full(len(gaps), -1), np.empty(len(gaps))
    for i in range(len(S)):
        direction, squared = niche[i], 0.0
        for k in range(S.shape[1]):
            squared += S[i, k] ** 2
        angle = np.arcsin(min(np.sqrt(away[i] / squared), 1.0)) if squared > 0 else 0.0
        value = (1 + penalty * angle / gaps[direction]) * np.sqrt(squared)
        if best[direction] < 0 or (CV[i], value) < (CV[best[direction]], least[direction]):
            best[direction], least[direction] = i, value
    return best


@register("archive", "angle-penalty")
class AnglePenalty(Archive):
    """Each reference direction keeps its non-dominated point of least angle-penalized distance (LMOCSO).

    That distance is (1 + m t^α θ/γ) ‖f‖. Here ‖f‖ is the point's distance from the ideal point, θ its angle to the
    direction, γ the angle between that direction and the nearest other one, and t the run's progress from 0 to 1.
    """

    alpha: float = parameter(2.0, "α; with larger values, the angle counts only later in the run", 0, 100)

    needs_several_objectives: ClassVar = True

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        # Violation counts as one more objective here. Else an infeasible swarm would shrink to one point.
        rows = non_dominated(np.column_stack((F, CV)) if np.count_nonzero(CV) else F, np.zeros(len(F)))
        S = state.above_ideal(F.take(rows, 0))
        S -= S.min(axis=0)
        penalty = state.m * state.progress**self.alpha
        best = _winners(S, CV.take(rows), *attach(state, S), _gaps(state.m, state.capacity), penalty)
        return state.archive.take_joined(batch, rows.take(best[best >= 0]))


@register("archive", "reference-vectors")
class ReferenceVectors(AnglePenalty):
    """It works like `angle-penalty`, but may keep dominated points, and adapts its directions (RVEA).

    From time to time, the directions are stretched to fit the ranges of the objectives.
    """

    period: float = parameter(0.1, "share of the budget between adaptations of the directions; 1 for none", 1e-3, 1)

    directions: Array = remembered("directions", np.empty((0, 0)))
    gaps: Array = remembered("gaps", np.empty(0))
    adapted_at: float = remembered("adapted_at", 0.0)

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        if not len(self.directions):
            self._adapt(state, np.ones(state.m))
        F, CV = state.archive.joined_values(batch)
        S, niche, away = state.above_ideal(F), np.empty(len(F), np.int64), np.empty(len(F))
        S -= S.min(axis=0)
        nearest_directions(S, niche, away, self.directions)
        best = _winners(S, CV, niche, away, self.gaps, state.m * state.progress**self.alpha)
        rows = best[best >= 0]
        due = state.progress // self.period > self.adapted_at // self.period
        # A range of 0 would merge directions, so the adaptation then waits.
        if due and (ranges := np.ptp(S.take(rows, 0), axis=0)).all():
            self._adapt(state, ranges / ranges.max())
            self.adapted_at = state.progress
        return state.archive.take_joined(batch, rows)

    def _adapt(self, state: RunState, ranges: Array) -> None:
        stretched = unit_directions(state.m, state.capacity) * ranges
        self.directions = stretched / np.linalg.norm(stretched, axis=1, keepdims=True)
        self.gaps = _gaps_between(self.directions)
