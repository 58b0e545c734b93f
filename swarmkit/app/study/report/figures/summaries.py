"""Figures over all problems: ranks, sensitivity to a setting, and run times."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from swarmkit.analysis import statistics
from swarmkit.app.study.report.figures import style
from swarmkit.app.study.report.labels import joined
from swarmkit.app.study.report.tables import Comparison, quartiles
from swarmkit.kernels import Array

_MOST_ROWS = 50


def alike_spans(ranks: Array, gap: float) -> list[tuple[int, int]]:
    """For ascending ranks, the first and last of each longest stretch that spans no more than the gap."""
    ends = ranks.searchsorted(ranks + gap, "right") - 1
    return [
        (first, int(last)) for first, last in enumerate(ends) if last > first and (not first or last > ends[first - 1])
    ]


def ranks(comparison: Comparison) -> Figure | None:
    """A critical-difference diagram."""
    losses, alpha = comparison.complete_losses(), comparison.method.alpha
    if (p_value := statistics.friedman(losses)) is None:
        return None
    means, (problems, count) = statistics.mean_ranks(losses), losses.shape
    order, gap = means.argsort(kind="stable"), statistics.critical_difference(count, problems, alpha)
    spans = alike_spans(means[order], gap) if p_value < alpha else [(0, count - 1)]
    names = [f"{label} ({mean:.2f})" for label, mean in zip(comparison.grid.labels, means, strict=True)]
    wide = style.lines_in(names, 18) > 1
    letters = 36 if wide else 18
    top, half, step = 0.8 + 0.5 * len(spans), math.ceil(count / 2), 0.4 + 0.6 * style.lines_in(names, letters)
    figure, (axes,) = style.panels(1, 0.65 + 0.2 * (top + half * step), wide=wide)
    for place, column in enumerate(order):
        left = place < half
        end, depth = (1, top + step * place) if left else (count, top + step * (count - 1 - place))
        axes.plot([means[column], means[column], end], [0, depth, depth], color="black", linewidth=0.6, clip_on=False)
        beside = {"xy": (end, depth), "xytext": (-4 if left else 4, 0), "textcoords": "offset points"}
        alignment = {"ha": "right" if left else "left", "va": "center", "annotation_clip": False}
        style.set_text(axes.annotate, names[column], letters, **beside, **alignment)
    bar = {"color": "black", "linewidth": 2.2, "solid_capstyle": "round", "clip_on": False}
    for level, (first, last) in enumerate(spans):
        axes.plot(means[order[[first, last]]], [0.5 + 0.5 * level] * 2, **bar)
    axes.set(xlim=(1, count), xticks=range(1, count + 1, count // 11 + 1))
    axes.set(ylim=(top + step * (half - 0.5), 0), yticks=[])
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    figure.suptitle(f"{problems} problems; Friedman p = {p_value:.2g}; CD = {gap:.2f} at {alpha:g}", fontsize="medium")
    return figure


def sensitivity(comparison: Comparison, key: str) -> Figure | None:
    """The indicator against a swept key; None unless the key's values are numbers."""
    grid, families = comparison.grid, comparison.grid.families(key)
    try:
        curves = [
            sorted((float(value), column) for value, column in family.items() if value != "null") for family in families
        ]
    except ValueError:
        return None
    if not (curves := [curve for curve in curves if len(curve) > 1]):
        return None
    varied, rows = {column for curve in curves for _, column in curve}, min(len(grid.instances), style.MOST_PANELS)
    values = sorted({value for curve in curves for value, _ in curve})
    height, lines = 1.4 + style.LINE * style.lines_in(grid.instances, style.TITLE), {}
    figure, panels = style.panels(rows, height, 0.3)
    for row, axes in enumerate(panels):
        for place, curve in enumerate(curves):
            points = [
                (x, *quartiles(comparison.samples[row, at])) for x, at in curve if (row, at) in comparison.samples
            ]
            if points:
                (x, low, median, high), look, first = np.transpose(points), style.line_of(place), curve[0][1]
                others = {other: part for other, part in grid.parts[first].items() if other != key}
                name = joined(others) if others else "median"
                (lines[name],) = axes.plot(x, median, **look)
                axes.vlines(x, low, high, color=look["color"], linewidth=0.6)
        for place, column in enumerate(sorted(set(range(len(grid.configurations))) - varied), len(curves)):
            if (row, column) in comparison.samples:
                level = [quartiles(comparison.samples[row, column])[1]] * 2
                (lines[grid.labels[column]],) = axes.plot([values[0], values[-1]], level, **style.line_of(place))
        if values[0] > 0 and values[-1] > 20 * values[0]:
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks(values, [f"{value:g}" for value in values])
        style.set_text(axes.set_title, grid.instances[row], style.TITLE)
        style.set_text(axes.set_xlabel, key, style.TITLE)
    if not lines:
        return None
    style.label_rows(panels, comparison.label)
    style.add_legend(figure, lines)
    return figure


def times(comparison: Comparison) -> Figure | None:
    grid, lines = comparison.grid, {}
    rows = range(min(len(grid.instances), _MOST_ROWS))
    figure, (axes,) = style.panels(1, 0.6 + len(rows) * (0.05 + style.LINE * style.lines_in(grid.instances, 26)))
    for column, name in enumerate(grid.labels):
        if present := [row for row in rows if (row, column) in comparison.samples]:
            medians = [np.median(comparison.samples[row, column]) for row in present]
            (lines[name],) = axes.plot(medians, present, **style.line_of(column) | {"linestyle": "none"})
    if not lines:
        return None
    style.set_ticks(axes.yaxis, grid.instances[: len(rows)], 26)
    low, high = axes.dataLim.intervalx
    axes.set(xscale="log" if high > 20 * low > 0 else "linear", xlabel="seconds", ylim=(len(rows) - 0.5, -0.5))
    axes.grid(axis="y", linewidth=0.3)
    style.add_legend(figure, lines)
    return figure
