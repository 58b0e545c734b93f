"""Leaders whose personal bests are the incumbents of scalarized subproblems."""

import numpy as np

from swarmkit.components.scalarizing import Scalarizing
from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.limits import MAX_NEIGHBOURS, MAX_POPULATION
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.core.subproblems import USUAL_NEIGHBOURS
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, another_below, below, uniform
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.subproblems import Scalarizer, serves_better


@helper
def _draw_next(pool: Array, drawn: int, size: int, source: Source) -> int:
    """One step of a shuffle of the first `size` entries."""
    other = drawn + below(source, size - drawn)
    pool[drawn], pool[other] = pool[other], pool[drawn]
    return pool[drawn]


@kernel
def _mates(movers: Array, neighbours: Array, locality: float, local: Array, source: Source) -> Array:
    """Two different subproblems of each mover's pool. Notes in `local` whether that is its neighbourhood."""
    mates = np.empty((2, len(movers)), np.int64)
    for i, mover in enumerate(movers):
        local[mover] = uniform(source) < locality
        size = neighbours.shape[1] if local[mover] else len(neighbours)
        a = below(source, size)
        b = another_below(source, size, a)
        mates[0, i], mates[1, i] = (neighbours[mover, a], neighbours[mover, b]) if local[mover] else (a, b)
    return mates


@kernel
def _replace(
    S: Array,
    CV: Array,
    movers: Array,
    local: Array,
    neighbours: Array,
    weights: Array,
    scalarizer: Scalarizer,
    most: int,
    source: Source,
) -> Array:
    """S holds the incumbents and then the movers' points. Returns each subproblem's row once all have been offered."""
    holder, turns, pool = np.arange(len(weights)), np.arange(len(movers)), np.empty(len(weights), np.int64)
    for turn in range(len(movers)):
        i = _draw_next(turns, turn, len(movers), source)
        mover, row, replaced = movers[i], len(weights) + i, 0
        size = neighbours.shape[1] if local[mover] else len(weights)
        for j in range(size):
            pool[j] = neighbours[mover, j] if local[mover] else j
        for drawn in range(size):
            j = _draw_next(pool, drawn, size, source)
            if serves_better(S, CV, row, holder[j], weights, j, scalarizer):
                holder[j], replaced = row, replaced + 1
                if replaced == most:
                    break
    return holder


@register("leader", "neighbourhood")
class Neighbourhood(Scalarizing, Leader):
    """The guides are the best points of the particle's subproblem and of two of its neighbours (MOEA/D-DE).

    After the move, the new point replaces the best points of those neighbouring subproblems that it solves better.
    """

    neighbours: int = parameter(USUAL_NEIGHBOURS, "subproblems in a neighbourhood", 2, MAX_NEIGHBOURS)
    locality: float = parameter(0.9, "probability of using the neighbours, and not all subproblems", 0, 1)
    replacements: int = parameter(2, "the most subproblems whose best point one new point replaces", 1, MAX_POPULATION)

    local: Array = remembered("local", np.empty(0, bool))

    def guides(self, state: RunState, movers: Array) -> Guides:
        if not len(self.local):
            self.local = np.ones(state.population, bool)
        neighbours, held = state.subproblems.neighbours(self.neighbours), state.personal_best
        best, third = held.X.take(_mates(movers, neighbours, self.locality, self.local, state.source), 0)
        return Guides(held.X.take(movers, 0), best, third, held.F.take(movers, 0))

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        (F, CV), subproblems = state.personal_best.joined_values(moved), state.subproblems
        pools = movers, self.local, subproblems.neighbours(self.neighbours)
        rules = subproblems.weights, self.scalarizer, self.replacements
        rows = _replace(state.above_ideal(F), CV, *pools, *rules, state.source)
        state.personal_best = state.personal_best.take_joined(moved, rows)
        return moved

    def unused(self, state: RunState, setting: str) -> str | None:
        if setting == "neighbours":
            return state.subproblems.all_neighbours(self.neighbours)
        return super().unused(state, setting)


@kernel
def _no_worse(S: Array, CV: Array, movers: Array, weights: Array, scalarizer: Scalarizer) -> Array:
    """Whether each mover's point, in the rows after the incumbents, is as good as its own subproblem's."""
    result = np.empty(len(movers), np.bool_)
    for i, mover in enumerate(movers):
        result[i] = not serves_better(S, CV, mover, len(weights) + i, weights, mover, scalarizer)
    return result


@register("leader", "ageing")
class Ageing(Scalarizing, Leader):
    """A particle follows its subproblem's best point, and restarts when it stops improving (dMOPSO).

    The personal guide is the particle's best position by its own subproblem. The archive's members are shuffled, and
    handed out in turn as global guides.
    """

    patience: int = parameter(2, "how many moves without improvement lead to a restart", 1, 1_000_000)
    centre: str | None = parameter(
        None,
        "whether a particle restarts around (g - p)/2 or (g + p)/2; null means the latter if `normalize` is set",
        choices=("half-difference", "midpoint"),
    )

    ages: Array = remembered("ages", np.empty(0, np.int64))

    def guides(self, state: RunState, movers: Array) -> Guides:
        if not len(self.ages):
            self.ages = np.zeros(state.population, np.int64)
        bests, members = state.personal_best, state.archive
        personal = bests.X.take(movers, 0)
        best = members.X.take(state.rng.permutation(members.size).take(movers, mode="wrap"), 0)
        aged = self.ages.take(movers) >= self.patience
        p, g = personal[aged], best[aged]
        centre = (g + p) / 2 if self._from_midpoint(state) else (g - p) / 2
        landing = centre + np.abs(g - p) * state.rng.standard_normal(p.shape)
        third = state.random_members(len(movers))
        return Guides(personal, best, third, bests.F.take(movers, 0), restart=(aged, landing))

    def _from_midpoint(self, state: RunState) -> bool:
        return state.normalize if self.centre is None else self.centre == "midpoint"

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        (F, CV), ages = state.personal_best.joined_values(moved), self.ages.take(movers)
        no_worse = _no_worse(state.above_ideal(F), CV, movers, state.subproblems.weights, self.scalarizer)
        replaces = (ages >= self.patience) | no_worse
        self.ages[movers] = np.where(replaces, 0, ages + 1)
        state.personal_best = state.personal_best.replaced(movers, moved, replaces)
        return moved
