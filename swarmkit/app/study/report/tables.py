"""The report's tables, as text cells that each output format lays out."""

import collections
from dataclasses import dataclass, field

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.analysis.indicators import LABELS, LARGER_IS_BETTER
from swarmkit.app.study.report.grouping import Grid
from swarmkit.kernels import Array

_MARKS = (statistics.BETTER, statistics.WORSE, statistics.ALIKE)


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str
    best: set[tuple[int, int]] = field(default_factory=set)
    """The (row, column) places to set in bold."""


class Comparison:
    """One indicator over the grid, with every configuration tested against the baseline."""

    def __init__(self, grid: Grid, indicator: str, baseline: int, holm: bool, alpha: float) -> None:
        self.grid, self.indicator, self._baseline, self._holm, self._alpha = (grid, indicator, baseline, holm, alpha)
        self.samples = {place: [run.value(indicator) for run in runs] for place, runs in grid.cells.items()}
        self.means = np.full((len(grid.instances), len(grid.configurations)), np.nan)
        for place, sample in self.samples.items():
            self.means[place] = np.mean(sample)
        sign = 1 if LARGER_IS_BETTER[indicator] else -1
        self._losses = -sign * self.means
        tests = {
            (row, column): statistics.rank_sum(sample, self.samples[row, baseline])
            for (row, column), sample in self.samples.items()
            if column != baseline and (row, baseline) in self.samples
        }
        p_values = [p_value for p_value, _ in tests.values()]
        self.p_values = dict(zip(tests, statistics.holm(p_values) if holm and tests else p_values, strict=True))
        self.marks = {place: statistics.mark(p, sign * tests[place][1], alpha) for place, p in self.p_values.items()}

    def sd(self, place: tuple[int, int]) -> float | None:
        sample = self.samples[place]
        return float(np.std(sample, ddof=1)) if len(sample) > 1 and np.isfinite(sample).all() else None

    def table(self) -> Table:
        grid, columns = self.grid, range(len(self.grid.configurations))
        counts = {len(sample) for sample in self.samples.values()}
        rows = [
            [name, *(self._cell((row, column), len(counts) > 1) for column in columns)]
            for row, name in enumerate(grid.instances)
        ]
        direction = "larger" if LARGER_IS_BETTER[self.indicator] else "smaller"
        note = f"Mean (sd) of {'[n]' if len(counts) > 1 else min(counts)} runs; {direction} is better."
        if np.isinf(self.means).any():
            note += " inf: some run found nothing feasible."
        best = set()
        if len(columns) > 1:
            rows += [["/".join(_MARKS), *map(self._tally, columns)], *self._rank_rows()]
            note += self._method()
            leads = self._losses == np.nanmin(self._losses, axis=1, keepdims=True)
            best = {(int(row), int(column) + 1) for row, column in np.argwhere(leads)}
        return Table(LABELS[self.indicator], ["problem", *grid.configurations], rows, note, best)

    def effects(self) -> Table:
        """Each swept key's values, compared where everything else is equal."""
        rows = []
        for key, own in self.grid.factors.items():
            values, blocks = list(dict.fromkeys(own)), self._blocks(key)
            if len(blocks):
                ranks = statistics.mean_ranks(blocks)
                wins = (blocks == blocks.min(axis=1, keepdims=True)).sum(axis=0)
                for value, rank, won in zip(values, ranks, wins, strict=True):
                    rows.append([key, value.replace('"', ""), f"{rank:.2f}", f"{won} of {len(blocks)}"])
        note = "Ranks of the mean, 1 being best, over each problem and each setting of the other swept keys."
        title = f"Effect of each swept key on {LABELS[self.indicator]}"
        return Table(title, ["key", "value", "mean rank", "best in"], rows, note)

    def _blocks(self, key: str) -> Array:
        """One row of losses for each instance and setting of the other keys in which all values occur."""
        factors, values = self.grid.factors, list(dict.fromkeys(self.grid.factors[key]))
        groups: dict[tuple[str, ...], dict[str, int]] = collections.defaultdict(dict)
        for column, value in enumerate(factors[key]):
            groups[tuple(own[column] for other, own in factors.items() if other != key)][value] = column
        whole = [self._losses[:, [g[value] for value in values]] for g in groups.values() if len(g) == len(values)]
        return _complete(np.vstack(whole)) if whole else np.empty((0, len(values)))

    def _cell(self, place: tuple[int, int], with_count: bool) -> str:
        if place not in self.samples:
            return ""
        sd, mean = self.sd(place), self.means[place]
        parts = [f"{mean:#.5g}" if self.indicator == "hv" else f"{mean:.4e}", "" if sd is None else f"({sd:.1e})"]
        parts += [f"[{len(self.samples[place])}]" if with_count else "", self.marks.get(place, "")]
        return " ".join(filter(None, parts))

    def _tally(self, column: int) -> str:
        marks = [mark for (_, own), mark in self.marks.items() if own == column]
        return "baseline" if column == self._baseline else "/".join(str(marks.count(mark)) for mark in _MARKS)

    def _rank_rows(self) -> list[list[str]]:
        losses = _complete(self._losses)
        return [["Friedman rank", *(f"{rank:.2f}" for rank in statistics.mean_ranks(losses))]] if len(losses) else []

    def _method(self) -> str:
        correction = ", Holm-corrected over this table" if self._holm else ""
        text = f" +/-/≈: better than, worse than or like the baseline (Wilcoxon rank-sum, {self._alpha:g}{correction})."
        losses = _complete(self._losses)
        if 0 < len(losses) < len(self._losses):
            text += f" Ranks cover the {len(losses)} problems that every column ran on."
        p_value = statistics.friedman(losses)
        return text if p_value is None else f"{text} Friedman test: p = {p_value:.2g}."


def _complete(losses: Array) -> Array:
    return losses[~np.isnan(losses).any(axis=1)]
