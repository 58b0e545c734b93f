"""MOPSO's adaptive grid (Coello, Pulido and Lechuga 2004, doi:10.1109/TEVC.2004.826067)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.components.fitness.tracked import TrackedFitness
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp
from swarmkit.kernels.incremental import FIRST_FREE, ROW, SCORE, insert_all, score_all
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, lane_sum, load, store, where
from swarmkit.kernels.tables import live

# How many members share each one's cell, itself included; then the cell's place along each objective.
_COUNT, _CELL = FIRST_FREE, FIRST_FREE + 1


def plain(S: Array, cells: int) -> Array:
    """What the kernels below keep up to date, before they break ties."""
    places = np.floor(S * cells) - (S == 1)
    return -(places == places[:, None]).all(axis=2).sum(axis=1)


@helper
def _cell_mates(work: Array, m: int, size: int, j: int) -> Lanes:
    """1 in the lanes that share the cell of column `size`."""
    same = live(j, size)
    for row in range(_CELL, _CELL + m):
        same = same & (load(work, row, j) == work[row, size])
    return where(same, 1.0, 0.0)


@helper
def _join(S: Array, work: Array, size: int, extra: Array) -> None:
    # Where cells far outnumber the points, each point is alone in its own, and the archive drifts into one spot.
    cells = extra[1, 0] or clamp(np.rint(100 ** (1 / (S.shape[0] - 1))), 2.0, 30.0)
    for k in range(S.shape[0]):
        # The upper end of the range belongs to the last cell.
        work[_CELL + k, size] = np.floor(S[k, size] * cells) - (S[k, size] == 1)
    total = filled(0.0)
    for j in range(0, size, WIDTH):
        mates = _cell_mates(work, S.shape[0], size, j)
        store(work, _COUNT, j, load(work, _COUNT, j) + mates)
        total += mates
    work[_COUNT, size] = 1 + lane_sum(total)


@helper
def _leave(S: Array, work: Array, size: int, extra: Array) -> None:
    for j in range(0, size, WIDTH):
        store(work, _COUNT, j, load(work, _COUNT, j) - _cell_mates(work, S.shape[0], size, j))


@helper
def _rate(S: Array, work: Array, size: int, extra: Array) -> None:
    # The window into the draws moves with each newcomer, so every tie is broken afresh.
    window = int(work[ROW, size - 1]) - (size - 1)
    for j in range(0, size, WIDTH):
        store(work, SCORE, j, load(extra, 0, window + j) - load(work, _COUNT, j))


@kernel
def _score(F: Array, rows: int, extra: Array) -> Array:
    return score_all(F, rows, extra, _join, _rate)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, _join, _leave, _leave, _rate)


def divisions() -> Any:
    return parameter(
        None, "cells along each objective; null means 30, 10, 5, 3, 3 for m = 2 to 6, and 2 above", 1, 10_000
    )


@register("fitness", "grid")
@dataclass
class Grid(TrackedFitness):
    """A point scores higher the fewer points share its cell of a grid over the objectives (MOPSO).

    The score is minus that number, plus a random number of up to 1/2 that breaks ties.
    """

    divisions: int | None = divisions()

    score_kernel, insert_kernel, work_rows, work_rows_per_objective = _score, _insert, _CELL, 1

    def extra(self, size: int, rng: np.random.Generator) -> Array:
        """A row of draws, and one that starts with the setting."""
        extra = rng.random((2, size + WIDTH)) / 2
        extra[1, 0] = self.divisions or 0
        return extra
