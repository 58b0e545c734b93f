"""One problem's convergence curves and box plots, and the curves that components have logged."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from swarmkit.analysis.indicators import BEST
from swarmkit.app.study.report.figures import style
from swarmkit.app.study.report.grouping import Grid
from swarmkit.app.study.report.runs import LABELS, LOGGED, has_one_objective
from swarmkit.app.study.report.tables import Comparison, quartiles


def convergence(comparison: Comparison, row: int) -> Figure | None:
    """The curves of a single objective, or of IGD if that is the indicator, or else of the hypervolume.

    Before its first feasible point a run is the worst.
    """
    grid = comparison.grid
    indicator = BEST if has_one_objective(grid.row(row)) else "igd" if comparison.indicator == "igd" else "hv"
    figure, (axes,) = style.panels(1, 2.1)
    lines = _draw_curves(axes, grid, row, indicator, 0 if indicator == "hv" else np.inf)
    if not lines:
        return None
    logarithmic = indicator == "igd" or (indicator == BEST and 0 < 100 * axes.dataLim.ymin < axes.dataLim.ymax)
    axes.set(xlabel="evaluations", ylabel=LABELS[indicator], yscale="log" if logarithmic else "linear")
    style.add_legend(figure, lines)
    return figure


def logged(grid: Grid, name: str) -> Figure:
    """A panel for each problem on which a component has logged values under this name."""
    rows = [row for row in range(len(grid.instances)) if any(name in run.logged for run in grid.row(row))]
    rows, lines = rows[: style.MOST_PANELS], dict[str, Any]()
    figure, panels = style.panels(len(rows), 1.6 + style.LINE * style.lines_in(grid.instances, style.TITLE))
    for axes, row in zip(panels, rows, strict=True):
        lines |= _draw_curves(axes, grid, row, LOGGED + name, np.nan)
        style.set_text(axes.set_title, grid.instances[row], style.TITLE)
        axes.set_xlabel("evaluations")
    style.label_rows(panels, name)
    style.add_legend(figure, lines)
    return figure


def _draw_curves(axes: Any, grid: Grid, row: int, name: str, before: float) -> dict[str, Any]:
    """Returns each column's line by its label. A run has the value `before` until its curve starts; NaN is none."""
    lines = {}
    for column, label in enumerate(grid.labels):
        runs = [
            run for run in grid.runs(row, column) if not np.isnan(before) or name.removeprefix(LOGGED) in run.logged
        ]
        curves = [np.reshape(run.curve(name), (-1, 2)).T for run in runs]
        if len(steps := np.unique(np.concatenate([[], *(x for x, _ in curves)]))):
            steps = steps[np.unique(np.linspace(0, len(steps) - 1, 200).astype(int))]
            values = [np.interp(steps, x, y, left=before) if len(x) else np.full(len(steps), before) for x, y in curves]
            low, median, high = np.transpose([quartiles(sample[~np.isnan(sample)]) for sample in np.transpose(values)])
            look, marked = style.line_of(column), (0.03 * (column % 5), 0.15) if len(steps) > 1 else None
            (lines[label],) = axes.plot(steps, median, markevery=marked, **look)
            axes.fill_between(steps, low, high, color=look["color"], alpha=0.15, linewidth=0)
    axes.locator_params(axis="x", nbins=4)
    return lines


def boxes(comparison: Comparison, row: int) -> Figure | None:
    """Runs that found nothing feasible are in the boxes, at a line beyond all the others."""
    places = sorted(place for place in comparison.samples if place[0] == row)
    samples = [np.array(comparison.samples[place]) for place in places]
    if not samples:
        return None
    finite = np.concatenate([sample[np.isfinite(sample)] for sample in samples])
    worst = (finite.min() if comparison.sign > 0 else finite.max()) if len(finite) else 0.0
    edge = worst - comparison.sign * 0.25 * (np.ptp(finite) or abs(worst) or 1) if len(finite) else 1.0
    names = [comparison.grid.labels[column] for _, column in places]
    figure, (axes,) = style.panels(1, 0.6 + len(places) * (0.1 + style.LINE * style.lines_in(names, 26)))
    looks = {"medianprops": {"color": "black"}, "flierprops": {"markersize": 2.5}, "widths": 0.6}
    drawn = [np.where(np.isinf(sample), edge, sample) for sample in samples]
    axes.boxplot(drawn, positions=range(len(places)), orientation="horizontal", **looks)
    if any(np.isinf(sample).any() for sample in samples):
        axes.axvline(edge, color="black", linestyle=":", linewidth=0.8)
        axes.annotate(
            "infeasible", (edge, 1), (0, 2), xycoords=("data", "axes fraction"), textcoords="offset points", ha="right"
        )
    style.set_ticks(axes.yaxis, names, 26)
    counts = [(comparison.feasible(place), len(sample)) for place, sample in zip(places, samples, strict=True)]
    if any(feasible < runs for feasible, runs in counts):
        side = axes.secondary_yaxis("right")
        side.set_ticks(range(len(places)), [f"{feasible} of {runs}" for feasible, runs in counts])
        side.set_ylabel("feasible runs")
    axes.invert_yaxis()
    style.set_text(axes.set_xlabel, comparison.label, 30)
    axes.locator_params(axis="x", nbins=4)
    return figure
