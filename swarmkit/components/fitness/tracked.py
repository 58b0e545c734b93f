"""The shared face of estimators whose kernels follow `swarmkit.kernels.incremental`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Fitness
from swarmkit.kernels import Array
from swarmkit.kernels.incremental import SCORE


class TrackedFitness(Fitness):
    score_kernel: ClassVar[Callable[..., Array]]
    insert_kernel: ClassVar[Callable[..., Array]]
    work_rows: ClassVar[int]
    work_rows_per_objective: ClassVar[int] = 0

    def extra(self, size: int, rng: np.random.Generator) -> Array:
        """Settings, random draws and scalar memory for the kernels, for up to `size` points."""
        return np.zeros(1)

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        rows = self.work_rows + self.work_rows_per_objective * F.shape[1]
        return type(self).score_kernel(F, rows, self.extra(len(F), rng))

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        rows = self.work_rows + self.work_rows_per_objective * F.shape[1]
        return type(self).insert_kernel(F, members, capacity, rows, self.extra(len(F), rng))


@dataclass
class RecallingFitness(TrackedFitness):
    """Leaders have the archive scored just before points enter it. This keeps that work for the insertion.

    Its `score_kernel` returns a `scored_table`, and its `insert_kernel` takes one. Its `join` must not use `extra`.
    """

    _scored: Array | None = field(default=None, init=False, repr=False, compare=False)

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        self._scored = super().score(F, rng)
        return self._scored[SCORE, : len(F)]

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        extra = self.extra(len(F), rng)
        return type(self).insert_kernel(F, members, capacity, self.work_rows, extra, self.scored_table)

    @property
    def scored_table(self) -> Array:
        return np.empty((0, 0)) if self._scored is None else self._scored
