"""The report's tables, as text cells that each output format lays out."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.analysis.indicators import coverage
from swarmkit.analysis.statistics import ALIKE, BETTER, TOO_FEW, WORSE
from swarmkit.app.study.report.grouping import Grid
from swarmkit.app.study.report.runs import LABELS
from swarmkit.kernels import Array

Place = tuple[int, int]
_SIZES = ("m", "n", "N", "evaluations")
_HUGE = 1e300


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str
    best: set[Place] = field(default_factory=set)
    """The (row, column) places to set in bold."""
    name: str = "table"
    """The stem of its file and of its LaTeX label."""
    lead: int = 1
    """The number of leading columns, which name a row."""
    body: int | None = None
    """The number of rows above the summary rows."""

    def column_parts(self, most: int) -> list[range]:
        """The columns after the leading ones, split evenly."""
        return even_parts(self.lead, len(self.header), most)

    def with_sizes(self, grid: Grid) -> "Table":
        """Adds each problem's sizes to a table that has a row for each instance."""
        leads = [[name, *grid.sizes(row)] for row, name in enumerate(grid.problems)]
        leads += [[row[0], *[""] * len(_SIZES)] for row in self.rows[len(leads) :]]
        return replace(
            self,
            header=[self.header[0], *_SIZES, *self.header[1:]],
            rows=[[*lead, *row[1:]] for lead, row in zip(leads, self.rows, strict=True)],
            note=f"{self.note} m: objectives, n: variables, N: population.",
            best={(row, column + len(_SIZES)) for row, column in self.best},
            lead=1 + len(_SIZES),
            body=len(grid.problems),
        )


class Method(NamedTuple):
    baseline: int = 0
    holm: bool = False
    alpha: float = 0.05
    median: bool = False


class Comparison:
    """One indicator over the grid, with every configuration tested against the baseline."""

    def __init__(self, grid: Grid, indicator: str, method: Method) -> None:
        self.grid, self.indicator, self.method = grid, indicator, method
        example = grid.row(0)[0]
        self.label = indicator if indicator in example.user_indicators else LABELS[indicator]
        samples = {place: [run.value(indicator) for run in runs] for place, runs in grid.cells.items()}
        self.samples = {place: sample for place, sample in samples.items() if not np.isnan(sample).any()}
        self.centres = np.full((len(grid.instances), len(grid.configurations)), np.nan)
        self.sign, self.losses = 1 if example.larger_is_better(indicator) else -1, self.centres.copy()
        for place, sample in self.samples.items():
            by_median = method.median and indicator != "feasible_rate"
            self.centres[place] = quartiles(sample)[1] if by_median else np.mean(sample)
            # Among infinite values, fewer infeasible runs are better.
            finite = np.isfinite(self.centres[place])
            self.losses[place] = -self.sign * self.centres[place] if finite else _HUGE * np.isinf(sample).mean()
        pairs = {
            (row, column): (sample, self.samples[row, method.baseline])
            for (row, column), sample in self.samples.items()
            if column != method.baseline and (row, method.baseline) in self.samples
        }
        self.p_values, self.marks = tested(pairs, self.sign, method)

    def sd(self, place: Place) -> float | None:
        sample = self.samples[place]
        return float(np.std(sample, ddof=1)) if len(sample) > 1 and np.isfinite(sample).all() else None

    def iqr(self, place: Place) -> float | None:
        low, _, high = quartiles(self.samples[place])
        return high - low if len(self.samples[place]) > 1 and np.isfinite([low, high]).all() else None

    def feasible(self, place: Place) -> int:
        return sum(run.feasible for run in self.grid.cells[place])

    def complete_losses(self) -> Array:
        """The losses on the instances that every column ran on."""
        return _complete(self.losses)

    def table(self) -> Table:
        grid, columns = self.grid, range(len(self.grid.configurations))
        counts = {len(sample) for sample in self.samples.values()} or {0}
        rows = [
            [name, *(self._cell((row, column), len(counts) > 1) for column in columns)]
            for row, name in enumerate(grid.instances)
        ]
        statistic = "Median (IQR)" if self.method.median else "Mean (sd)"
        statistic = "The share with a feasible point" if self.indicator == "feasible_rate" else statistic
        note = f"{statistic} of {'[n]' if len(counts) > 1 else min(counts)} runs; "
        note += f"{'larger' if self.sign > 0 else 'smaller'} is better."
        if any("/" in cell for row in rows for cell in row[1:]):
            worst = 0 if self.indicator == "hv" else -self.sign * np.inf
            note += f" [k/n]: only k of n runs found a feasible point; the others count as {worst}."
        best = set()
        if len(columns) > 1:
            rows += [_tallies(self.marks, len(columns), self.method), *self._rank_rows()]
            note += " The best is bold." + _note_on_marks(self.marks, self.method) + self._note_on_ranks()
            losses = np.where(np.isfinite(self.centres), self.losses, np.inf)
            leads = (losses == losses.min(axis=1, keepdims=True)) & (losses < losses.max(axis=1, keepdims=True))
            best = {(int(row), int(column) + 1) for row, column in np.argwhere(leads)}
        return Table(self.label, ["problem", *grid.labels], rows, note, best, self.indicator)

    def effects(self) -> Table:
        """Each swept key's values, compared where everything else is equal."""
        rows = []
        for key in self.grid.factors:
            families = self.grid.families(key)
            values = list(max(families, key=len, default=()))
            whole = [
                self.losses[:, [family[value] for value in values]]
                for family in families
                if family.keys() >= set(values)
            ]
            if whole and len(blocks := _complete(np.vstack(whole))):
                wins = (blocks == blocks.min(axis=1, keepdims=True)).sum(axis=0)
                for value, rank, won in zip(values, statistics.mean_ranks(blocks), wins, strict=True):
                    rows.append([key, value.replace('"', ""), f"{rank:.2f}", f"{won} of {len(blocks)}"])
        note = "Ranks, 1 being best, over each problem and each setting of the other swept keys."
        title, header = f"Effect of each swept key on {self.label}", ["key", "value", "mean rank", "best in"]
        return Table(title, header, rows, note, name=f"effects-{self.indicator}", lead=2)

    def post_hoc(self) -> Table | None:
        losses, names, alpha = self.complete_losses(), self.grid.labels, self.method.alpha
        if (friedman := statistics.friedman(losses)) is None:
            return None
        p_values = statistics.nemenyi(ranks := statistics.mean_ranks(losses), len(losses))
        rows = [
            [name, f"{ranks[row]:.2f}", *("" if row == at else f"{p:.2g}" for at, p in enumerate(p_values[row]))]
            for row, name in enumerate(names)
        ]
        gap = statistics.critical_difference(len(names), len(losses), alpha)
        note = f"Nemenyi's p-values over {len(losses)} problems, after Friedman's test with p = {friedman:.2g}. "
        note += f"The critical difference at {alpha:g} is {gap:.2f}."
        note += " No ranks can differ by that much: there are too few problems." * (gap > len(names) - 1)
        best = {(int(row), int(column) + 2) for row, column in np.argwhere(p_values < alpha) if friedman < alpha}
        title = f"Post-hoc test of the ranks in {self.label}"
        return Table(title, ["", "mean rank", *names], rows, note, best, f"post-hoc-{self.indicator}", 2)

    def _cell(self, place: Place, with_count: bool) -> str:
        if place not in self.samples:
            return ""
        centre, runs, feasible = self.centres[place], len(self.samples[place]), self.feasible(place)
        width = None if self.indicator == "feasible_rate" else self.iqr(place) if self.method.median else self.sd(place)
        forms = {"hv": "#.5g", "feasible_rate": ".2f", "seconds": "#.3g"}
        parts = [format(centre, forms.get(self.indicator, ".4e")), "" if width is None else f"({width:.1e})"]
        partly = feasible < runs and self.indicator not in ("seconds", "feasible_rate")
        parts += [f"[{feasible}/{runs}]" if partly else f"[{runs}]" * with_count, self.marks.get(place, "")]
        return " ".join(filter(None, parts))

    def _rank_rows(self) -> list[list[str]]:
        losses = self.complete_losses()
        return [["Friedman rank", *(f"{rank:.2f}" for rank in statistics.mean_ranks(losses))]] if len(losses) else []

    def _note_on_ranks(self) -> str:
        losses = self.complete_losses()
        text = f" Ranks cover the {len(losses)} problems that every column has." * (0 < len(losses) < len(self.losses))
        p_value = statistics.friedman(losses)
        return text if p_value is None else f"{text} Friedman test: p = {p_value:.2g}."


def coverage_table(grid: Grid, method: Method) -> Table:
    """Runs are paired in the order of their seeds."""
    pairs, columns = {}, [column for column in range(len(grid.configurations)) if column != method.baseline]
    for row, column in itertools.product(range(len(grid.instances)), columns):
        these, others = (sorted(grid.runs(row, at), key=lambda run: run.seed) for at in (column, method.baseline))
        fronts = [
            (A, B)
            for a, b in zip(these, others, strict=False)
            if (A := a.front()) is not None and (B := b.front()) is not None
        ]
        if fronts:
            pairs[row, column] = [coverage(A, B) for A, B in fronts], [coverage(B, A) for A, B in fronts]
    marks, centre = tested(pairs, 1, method)[1], np.median if method.median else np.mean
    cells = {
        place: f"{centre(ours):.3f} / {centre(theirs):.3f} {marks[place]}" for place, (ours, theirs) in pairs.items()
    }
    rows = [[name, *(cells.get((row, column), "") for column in columns)] for row, name in enumerate(grid.instances)]
    tallies = _tallies(marks, len(grid.configurations), method)
    rows.append([tallies[0], *(tallies[column + 1] for column in columns)])
    note = f"The share of the points of {grid.labels[method.baseline]}, the baseline, that a column dominates "
    note += f"or equals / the reverse. {'Medians' if method.median else 'Means'} over pairs of runs."
    note += _note_on_marks(marks, method)
    return Table("coverage", ["problem", *(grid.labels[at] for at in columns)], rows, note, name="coverage")


def configurations_table(grid: Grid) -> Table | None:
    """What the labels stand for, if they are shortened."""
    if grid.labels == grid.configurations:
        return None
    rows = [list(names) for names in zip(grid.labels, grid.configurations, strict=True)]
    note = "The labels of the tables and figures, and the settings that set each configuration apart."
    return Table("configurations", ["label", "settings"], rows, note, name="configurations", lead=2)


def logged_table(grid: Grid) -> Table:
    """The values that components have logged, at the end of the runs."""
    rows = []
    for name, (row, instance) in itertools.product(grid.logged_names(), enumerate(grid.instances)):
        cells = [grid.runs(row, column) for column in range(len(grid.labels))]
        samples = [[run.logged[name] for run in runs if name in run.logged] for runs in cells]
        if any(samples):
            rows.append([name, instance, *(f"{np.median(sample):.4g}" if sample else "" for sample in samples)])
    note = "The last value that a component passed to state.log, as the median of the runs that logged one."
    return Table("logged values", ["name", "problem", *grid.labels], rows, note, name="logged", lead=2)


def even_parts(start: int, stop: int, most: int) -> list[range]:
    size = math.ceil((stop - start) / math.ceil((stop - start) / most)) if stop > start else 1
    return [range(first, min(first + size, stop)) for first in range(start, max(stop, start + 1), size)]


def quartiles(sample: list[float]) -> tuple[float, float, float]:
    """Infinite values are sorted like others, and a quartile that draws on one is infinite."""
    found = np.percentile(np.clip(sample, -_HUGE, _HUGE), [25, 50, 75])
    low, median, high = np.where(np.abs(found) > _HUGE / 8, np.copysign(np.inf, found), found).tolist()
    return low, median, high


def tested(
    pairs: Mapping[Place, statistics.Pair], sign: int, method: Method
) -> tuple[dict[Place, float], dict[Place, str]]:
    """The p-value and the mark of each pair of samples."""
    tests = statistics.rank_sum_tests({place: [pair] for place, pair in pairs.items()}, method.holm).items()
    return {at: test.p_value for at, test in tests}, {at: test.mark(sign, method.alpha) for at, test in tests}


def _tallies(marks: dict[Place, str], columns: int, method: Method) -> list[str]:
    kinds = [BETTER, WORSE, ALIKE, *[TOO_FEW] * (TOO_FEW in marks.values())]
    by_column = [[mark for (_, marked), mark in marks.items() if marked == column] for column in range(columns)]
    tallies = ["/".join(str(column_marks.count(kind)) for kind in kinds) for column_marks in by_column]
    return ["/".join(kinds), *("baseline" if at == method.baseline else tally for at, tally in enumerate(tallies))]


def _note_on_marks(marks: dict[Place, str], method: Method) -> str:
    correction = ", Holm-corrected over this table" if method.holm else ""
    text = " +/-/≈: better than, worse than or not shown to differ from the baseline "
    text += f"(Wilcoxon rank-sum, {method.alpha:g}{correction})."
    if TOO_FEW not in marks.values():
        return text
    level = method.alpha / (len(marks) if method.holm else 1)
    enough = next((size for size in range(1, 100) if statistics.least_p_value(size, size) < level), 100)
    return f"{text} ?: too few runs to detect any difference; that takes at least {enough} seeds."


def _complete(losses: Array) -> Array:
    return losses[~np.isnan(losses).any(axis=1)]
