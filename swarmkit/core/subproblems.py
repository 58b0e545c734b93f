"""The run as single-objective subproblems, one per particle, and how much each has lately improved."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.core.threads import over_rows
from swarmkit.kernels import Array
from swarmkit.kernels.directions import neighbourhoods, unit_directions, weight_vectors
from swarmkit.kernels.sorting import falling_order
from swarmkit.kernels.subproblems import least_pbi, least_tchebycheff

GAIN_PERIOD = 20
USUAL_NEIGHBOURS = 20


class _State(Protocol):
    """The part of an algorithm's state that the subproblems read."""

    m: int
    population: int
    generation: int
    threads: int
    archive: Solutions

    def draw(self, options: int, count: int) -> Array: ...

    def above_ideal(self, F: Array) -> Array: ...


class Subproblems:
    """Weight vectors and neighbourhoods are built when first asked for."""

    def __init__(self, state: _State) -> None:
        self._state = state
        self.baseline = np.empty((0, state.m))
        """Each subproblem's best objectives when the gains were last measured."""
        self.measured_at = self.measurements = 0
        self.gain = np.zeros(state.population)
        self._ordered = self._order = np.empty(0, np.int64)
        """The gains that were last sorted, and their order."""

    @property
    def weights(self) -> Array:
        return weight_vectors(self._state.m, self._state.population)

    @property
    def directions(self) -> Array:
        return unit_directions(self._state.m, self._state.population)

    def neighbours(self, size: int) -> Array:
        return neighbourhoods(self._state.m, self._state.population, size)

    def random_neighbours(self, rows: Array, size: int) -> Array:
        neighbours = self.neighbours(size)
        return neighbours[rows, self._state.draw(neighbours.shape[1], len(rows))]

    def best_by_pbi(self, theta: float) -> Array:
        """For each subproblem, the archive's row with the least penalty-based boundary intersection."""
        return self._best(least_pbi, self.directions, theta)

    def best_by_tchebycheff(self, rows: Array | None = None) -> Array:
        return self._best(least_tchebycheff, self.weights if rows is None else self.weights.take(rows, 0))

    def gains(self) -> Array:
        """Relative fall of each Tchebycheff value over the last measured 20 generations; 0 before that."""
        state = self._state
        if len(self.baseline) and state.generation < self.measured_at + GAIN_PERIOD:
            return self.gain
        best = state.archive.F[self.best_by_tchebycheff()]
        if len(self.baseline):
            old, new = ((state.above_ideal(F) / self.weights).max(axis=1) for F in (self.baseline, best))
            self.gain = np.divide(old - new, old, out=np.zeros_like(old), where=old > new)
            self.measurements += 1
        self.baseline, self.measured_at = best, state.generation
        return self.gain

    def most_improved(self, share: float) -> Array:
        """The share of subproblems with the largest gains, largest first; none while nothing has gained."""
        gains = self.gains()
        if self._ordered is not gains:
            self._ordered, self._order = gains, falling_order(gains)[: len(gains) * bool(gains.any())]
        return self._order[: max(1, int(share * len(gains)))].copy()

    def all_neighbours(self, size: int) -> str | None:
        """Why neighbourhoods of this size are no different from the usual ones, if so."""
        same = self._state.population <= min(size, USUAL_NEIGHBOURS)
        return "a neighbourhood holds the whole population either way" if same else None

    def never_measured(self) -> str | None:
        return None if self.measurements else f"gains are first measured after {GAIN_PERIOD} generations"

    def _best(self, search: Callable[..., None], vectors: Array, *settings: float) -> Array:
        state = self._state
        S, best = state.above_ideal(state.archive.F), np.empty(len(vectors), np.int64)
        over_rows(state.threads, len(vectors) * S.size / 16, search, (vectors, best), S, *settings)
        return best
