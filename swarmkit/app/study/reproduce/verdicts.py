"""What the measured values say about a paper's columns and about their order."""

import collections
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.app.study.reproduce.protocol import Ablation, Cell
from swarmkit.app.study.reproduce.samples import Samples
from swarmkit.kernels import Array

AGREES, BETTER, WORSE, APART = "agrees", "better", "worse", "apart"
_ALPHA = 0.05


def mean(cell: Cell, samples: Samples) -> float:
    return float(np.mean(list(samples(cell).values())))


def verdict(cell: Cell, samples: Samples) -> str:
    if cell.apart or cell.value is None:
        return APART
    return AGREES if cell.agrees(measured := mean(cell, samples)) else BETTER if cell.holds(measured) else WORSE


class Share(NamedTuple):
    judged: int
    hold: int
    agree: int

    @classmethod
    def of(cls, cells: Iterable[Cell], samples: Samples) -> "Share":
        count = collections.Counter(verdict(cell, samples) for cell in cells)
        return cls(count.total() - count[APART], count[AGREES] + count[BETTER], count[AGREES])


class Ranking(NamedTuple):
    """Columns side by side on the same problems. The paper's own, if it is among them, comes first."""

    rows: list[list[Cell]]
    printed: Array
    measured: Array
    """Losses, one for each cell."""

    def mean_ranks(self) -> tuple[Array, Array]:
        return statistics.mean_ranks(self.printed), statistics.mean_ranks(self.measured)

    def swapped(self) -> list[tuple[int, int]]:
        """The pairs of columns whose mean ranks are not in the printed order."""
        printed, measured = self.mean_ranks()
        pairs = itertools.combinations(range(len(printed)), 2)
        return [(a, b) for a, b in pairs if np.sign(printed[a] - printed[b]) != np.sign(measured[a] - measured[b])]

    def against_first(self, column: int) -> tuple[int, int, int]:
        """On how many problems the first column is ahead in print, is ahead here, and the two orders are the same."""
        printed, measured = (np.sign(losses[:, column] - losses[:, 0]) for losses in (self.printed, self.measured))
        return int((printed > 0).sum()), int((measured > 0).sum()), int((printed == measured).sum())


def rankings(cells: list[Cell], ablated: set[str], samples: Samples) -> list[Ranking]:
    """One for the rivals and one for the ablations, for each indicator and set of columns that the paper prints."""
    rows = collections.defaultdict(list)
    judged = sorted((cell for cell in cells if verdict(cell, samples) != APART), key=lambda cell: not cell.own)
    for cell in judged:
        for with_ablations in (False, True) if cell.own else (cell.column in ablated,):
            rows[with_ablations, cell.instance].append(cell)
    groups = collections.defaultdict(list)
    for _, row in sorted(rows.items(), key=lambda item: item[0][0]):
        if len(row) > 1:
            groups[row[0].indicator, *(cell.column for cell in row)].append(row)
    return [
        Ranking(
            group,
            np.array([[cell.loss(cell.value or 0.0) for cell in row] for row in group]),
            np.array([[cell.loss(mean(cell, samples)) for cell in row] for row in group]),
        )
        for columns, group in groups.items()
        # A few rows lack a column, where a printed value is illegible.
        if not any(set(columns) < set(other) and len(groups[other]) > len(group) for other in groups)
    ]


def tally(ablation: Ablation, samples: Samples) -> list[int]:
    """On how many problems the whole algorithm is better, alike and worse by rank sums, or has too few runs."""
    marks = []
    for whole, ablated in ablation.pairs:
        pair = list(samples(whole).values()), list(samples(ablated).values())
        marks.append(statistics.stratified_rank_sum([pair]).mark(-whole.loss(1), _ALPHA))
    return [marks.count(mark) for mark in (statistics.BETTER, statistics.ALIKE, statistics.WORSE, statistics.TOO_FEW)]
