"""The median runs' fronts, side by side on common axes."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from swarmkit.analysis.indicators import Frame
from swarmkit.app.run.front_file import read_front
from swarmkit.app.study.report.figures import style
from swarmkit.app.study.report.grouping import Grid
from swarmkit.app.study.report.runs import Run, known_front
from swarmkit.app.study.report.tables import Comparison
from swarmkit.kernels import Array

_GREY, _MOST_POINTS, _MOST_LINES = "0.68", 1000, 300


def reference_kind(grid: Grid, row: int) -> str:
    return "true" if grid.row(row)[0].reference is None else "pooled"


def median_run(comparison: Comparison, runs: list[Run]) -> Run:
    """Of two runs in the middle, it takes the worse."""
    return sorted(runs, key=lambda run: comparison.sign * run.value(comparison.indicator))[(len(runs) - 1) // 2]


def median_fronts(comparison: Comparison, row: int) -> Figure | None:
    grid, runs = comparison.grid, comparison.grid.row(row)
    chosen = {column: median_run(comparison, runs) for (at, column), runs in sorted(grid.cells.items()) if at == row}
    fronts = {column: F for column, run in chosen.items() if (F := run.front()) is not None}
    folder = next(filter(None, (run.folder() for run in chosen.values())), None)
    if folder is None:
        return None
    (columns, roles), known = read_front(folder), runs[0].reference
    m, known = len(roles.senses), known_front(runs, _MOST_POINTS) if known is None else known
    names, known = roles.objectives(columns), np.empty((0, m)) if known is None else known
    if m == 1 or not len(everything := np.vstack([known, *fronts.values()])):
        return None
    options = {"subplot_kw": {"projection": "3d"}} if m == 3 else {"sharex": True, "sharey": True}
    height = 1.6 + style.LINE * style.lines_in(grid.labels, style.TITLE)
    figure, panels = style.panels(len(fronts), height, **options)
    if m == 3:
        # The layout leaves no room for the names of three-dimensional axes.
        figure.set_layout_engine("constrained", w_pad=0.08, rect=(0.025, 0.01, 0.965, 0.99))
    frame = Frame.around((known if len(known) else everything) * roles.senses)
    for axes, (column, F) in zip(panels, fronts.items(), strict=True):
        style.set_text(axes.set_title, grid.labels[column], style.TITLE, y=0.88 if m == 3 else 1)
        if not len(F):
            getattr(axes, "text2D", axes.text)(0.5, 0.5, "nothing feasible", ha="center", transform=axes.transAxes)
        if m <= 3:
            _points(axes, names, *(points * roles.senses for points in (F, known, everything)))
        else:
            _lines(axes, *(frame.unit_scaled(points * roles.senses) for points in (F, known)))
    for axes in panels if m != 3 else ():
        if not axes.get_xticklabels():
            axes.set_xlabel("")
        if not axes.get_subplotspec().is_first_col():
            axes.set_ylabel("")
    if m > 3:
        figure.supylabel("scaled to the grey front", fontsize="medium")
    return figure


def _points(axes: Any, names: list[str], F: Array, known: Array, everything: Array) -> None:
    axes.plot(*_thinned(known, _MOST_POINTS).T, ".", color=_GREY, markersize=1.5, markeredgewidth=0)
    axes.plot(*_thinned(F, _MOST_POINTS).T, "o", color="black", markersize=1.8, markeredgewidth=0)
    low, high = everything.min(axis=0), everything.max(axis=0)
    margins = 0.04 * np.where(high > low, high - low, 1)
    for axis, name, start, end in zip("xyz", names, low - margins, high + margins, strict=False):
        getattr(axes, f"set_{axis}lim")(start, end)
        style.set_text(getattr(axes, f"set_{axis}label"), name, 20, labelpad=-7 if len(names) == 3 else 2)
    axes.locator_params(nbins=3)
    if len(names) == 3:
        axes.view_init(22, 25)
        axes.grid(False)
        axes.tick_params(pad=-4, labelsize=6)
        axes.set_box_aspect(None, zoom=0.85)


def _lines(axes: Any, F: Array, known: Array) -> None:
    places = np.arange(1, F.shape[1] + 1)
    for points, colour, width in ((known, _GREY, 0.8), (F, "black", 0.2)):
        heights = _thinned(points, _MOST_LINES)
        lines = np.stack([np.broadcast_to(places, heights.shape), heights], axis=-1)
        axes.add_collection(LineCollection(list(lines), colors=colour, linewidths=width))
    axes.autoscale_view()
    axes.set(xlabel="objective", xticks=places[:: len(places) // 11 + 1], xlim=(1, places[-1]))


def _thinned(F: Array, most: int) -> Array:
    return F if len(F) <= most else F[np.random.default_rng(0).choice(len(F), most, replace=False)]
