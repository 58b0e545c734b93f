"""RVEA's angle-penalized distance, as LMOCSO uses it (Tian et al. 2020, doi:10.1109/TCYB.2019.2906383)."""

import functools

import numpy as np

from swarmkit.components.archive.niches import attach
from swarmkit.core.contracts import Archive
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.directions import unit_directions
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.jit import kernel


@functools.lru_cache(maxsize=8)
def _gaps(m: int, count: int) -> Array:
    """Each direction's angle to its nearest neighbour."""
    directions = unit_directions(m, count)
    gaps = np.arccos([min(np.partition(directions @ direction, -2)[-2], 1 - 1e-15) for direction in directions])
    gaps.flags.writeable = False
    return gaps


@kernel
def _winners(S: Array, CV: Array, niche: Array, away: Array, gaps: Array, penalty: float) -> Array:
    """For each direction its point of least violation, and then of least penalized distance; -1 if it has none."""
    best, least = np.full(len(gaps), -1), np.empty(len(gaps))
    for i in range(len(S)):
        own, squared = niche[i], 0.0
        for k in range(S.shape[1]):
            squared += S[i, k] ** 2
        angle = np.arcsin(min(np.sqrt(away[i] / squared), 1.0)) if squared > 0 else 0.0
        value = (1 + penalty * angle / gaps[own]) * np.sqrt(squared)
        if best[own] < 0 or (CV[i], value) < (CV[best[own]], least[own]):
            best[own], least[own] = i, value
    return best


@register("archive", "angle-penalty")
class AnglePenalty(Archive):
    """Each direction keeps its non-dominated point of least (1 + m t^α θ/γ) |f|, if it has any (LMOCSO)."""

    alpha: float = parameter(2.0, "larger values put off the penalty on the angle", 0, 100)

    def update(self, state: RunState, batch: Solutions) -> Solutions:
        F, CV = state.archive.joined_values(batch)
        # Violation counts as one more objective here. Else an infeasible swarm would shrink to one point.
        rows = non_dominated(np.column_stack((F, CV)) if np.count_nonzero(CV) else F, np.zeros(len(F)))
        S = state.above_ideal(F.take(rows, 0))
        S -= S.min(axis=0)
        penalty = state.m * state.progress**self.alpha
        best = _winners(S, CV.take(rows), *attach(state, S), _gaps(state.m, state.capacity), penalty)
        return state.archive.take_joined(batch, rows.take(best[best >= 0]))
