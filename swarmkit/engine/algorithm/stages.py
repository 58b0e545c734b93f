"""The two kinds of stage in a generation: the swarm's flight and a search."""

from typing import Any

import numpy as np

from swarmkit.core import contracts
from swarmkit.core.errors import InputError
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.components import Components
from swarmkit.kernels import Array
from swarmkit.kernels.checks import all_within

Carried = tuple[Array, ...]
"""What a stage gets back with its results: arrays with a row for each point."""


class Flight:
    """Its batch carries the movers and their new velocities, which count only once the results are in."""

    name, reads_archive_only = "flight", False

    def __init__(self, components: Components, allocation: contracts.Allocation) -> None:
        self._allocation = allocation
        assert components.leader is not None and components.velocity is not None
        self._components, self._leader, self._velocity = components, components.leader, components.velocity

    def propose(self, state: RunState) -> tuple[Array, Carried]:
        components = self._components
        movers = np.asarray(self._allocation.movers(state), np.int64)
        if not len(movers):
            return state.swarm.X[:0], ()
        guides = self._leader.guides(state, movers)
        # Kernels do not check shapes, and a user's leader may get them wrong.
        if not guides.personal.shape == guides.best.shape == guides.third.shape == (len(movers), state.n):
            raise InputError(f"Each of the leader's guides must have shape {(len(movers), state.n)}.")
        start = components.swarm.start(state, movers, guides)
        move = self._velocity.update(state, movers, start, state.velocity.take(movers, 0), guides)
        separate = isinstance(move, contracts.Move)
        V = as_points(move[0] if separate else move, len(movers), state.n, "The velocity")
        X = start + (as_points(move[1], len(movers), state.n, "The velocity's step") if separate else V)
        if guides.resting is not None:
            rows = guides.resting.nonzero()[0]
            X[rows], V[rows] = start.take(rows, 0), state.velocity.take(movers.take(rows), 0)
        if (restart := getattr(guides, "restart", None)) is not None:
            rows = restart[0].nonzero()[0]
            X[rows], V[rows] = as_points(restart[1], len(rows), state.n, "The leader's restart"), 0
        components.bounds.confine(state, X, V)
        components.mutation.perturb(state, X)
        X = within_bounds(state, X, "The flight's velocity, bounds rule or mutation")
        return X, (movers, V)

    def learn(self, state: RunState, moved: Solutions, carried: Carried, failed: Carried | None) -> Solutions:
        """Move the particles whose evaluation succeeded, and stop the others. Returns the points for the archive."""
        if failed is not None:
            state.velocity[failed[0]] = 0
        if not moved.size:
            return moved
        movers, V = carried
        state.velocity[movers] = V
        state.swarm = state.swarm.replaced(movers, moved)
        return self._leader.remember(state, movers, moved)


class SearchStage:
    def __init__(self, components: Components, allocation: contracts.Allocation, key: str) -> None:
        self._search, self._allocation, self.name = components.search[key], allocation, f"search.{key}"
        plans_ahead = allocation.reads_archive_only or type(allocation).quota is contracts.Allocation.quota
        self.reads_archive_only = plans_ahead and self._search.reads_archive_only

    def propose(self, state: RunState) -> tuple[Array, Carried]:
        quota = 0 if self._search.claim(state) == 0 else self._allocation.quota(state)
        if quota == 0:
            return state.swarm.X[:0], ()
        given = self._search.propose(state, quota)
        points, *tags = given if isinstance(given, contracts.Tagged) else (given,)
        X = within_bounds(state, as_points(points, None, state.n, self.name), self.name)
        return X, tuple(tags)

    def learn(self, state: RunState, offspring: Solutions, carried: Carried, failed: Carried | None) -> Solutions:
        for tags in carried:
            self._search.learn(state, offspring, tags)
        return offspring


def as_points(given: Any, size: int | None, n: int, source: str) -> Array:
    points = np.ascontiguousarray(given, float)
    if points.ndim != 2 or points.shape[1] != n or size not in (None, len(points)):
        raise InputError(f"{source} returned shape {np.shape(given)}, not ({size or 'points'}, {n}).")
    return points


def within_bounds(state: RunState, X: Array, source: str) -> Array:
    if not all_within(X, state.lower, state.upper):
        raise InputError(f"{source} made a point that is NaN or out of bounds.")
    return X
