"""DSPCMDE's selection and offspring (Yu et al. 2022), from the formulas in PlatEMO. The paper was not consulted."""

import numpy as np

import swarmkit
from swarmkit import toolkit


def places(F, CV=None):
    """Each point's place in NSGA-II's order, from 0: by front, then by crowding distance."""
    fronts, crowding = toolkit.non_dominated_sort(F, CV), np.full(len(F), np.inf)
    for front in np.flatnonzero(np.bincount(fronts) > 2):
        crowding[fronts == front] = toolkit.crowding_distance(F[fronts == front])
    return np.lexsort((-crowding, fronts)).argsort()


@swarmkit.register("archive", "two-rankings")
class TwoRankings:
    """Keep the best by a blend of two places: one that ignores the constraints, and one that puts them first."""

    preference: float = 0.5  # From 1, where only the objectives count, to 0, where the constraints come first.

    def update(self, state, batch):
        pool = state.archive.joined(batch)
        weight = (1 - np.cos(np.pi * self.preference)) / 2
        blend = weight * places(pool.F) + (1 - weight) * places(pool.F, pool.CV)
        return pool.take(np.argsort(blend, kind="stable")[: state.capacity])


@swarmkit.register("search", "two-differences")
class TwoDifferences:
    """One child per member, by DE/current-to-rand/1 or DE/rand-to-best/1/bin with equal probability."""

    def propose(self, state, count):
        members, rng = state.archive, state.rng
        count = members.size if count is None else count
        own = members.X[np.arange(count) % members.size]
        a, b, c = members.X[rng.integers(members.size, size=(3, count))]
        best = rng.choice(members.X[toolkit.non_dominated_sort(members.F, members.CV) == 0])
        pull, difference = rng.random((count, 1)), rng.choice([0.6, 0.8, 1.0], (count, 1)) * (b - c)

        crosses = rng.random(own.shape) < rng.choice([0.1, 0.2, 1.0], (count, 1))
        crosses[np.arange(count), rng.integers(state.n, size=count)] = True
        to_best = np.where(crosses, a + pull * (best - a) + difference, own)
        to_random = own + pull * (a - own) + difference
        return np.where(rng.random((count, 1)) < 0.5, to_best, to_random).clip(state.lower, state.upper)
