"""Convergence and box plots, one figure per instance."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from swarmkit.analysis.indicators import LABELS
from swarmkit.analysis.lettering import lettering
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison


def instance_figure(comparison: Comparison, row: int) -> Figure:
    grid = comparison.grid
    columns = [column for column in range(len(grid.configurations)) if grid.runs(row, column)]
    figure = Figure(figsize=(11, max(3.4, 1 + 0.32 * len(columns))), layout="constrained")
    curves, boxes = figure.subplots(1, 2)
    colours = [colormaps["tab10" if len(grid.configurations) <= 10 else "tab20"](column % 20) for column in columns]
    for column, colour in zip(columns, colours, strict=True):
        _draw_convergence(curves, grid.runs(row, column), colour)
    curves.set(xlabel="evaluations", ylabel="hypervolume: median, quartiles")
    samples = [np.array(comparison.samples[row, column]) for column in columns]
    labels = [lettering(grid.configurations[column], 40, 3) for column in columns]
    drawn = boxes.boxplot(
        [sample[np.isfinite(sample)] for sample in samples],
        tick_labels=[text for text, _ in labels],
        orientation="horizontal",
        patch_artist=True,
        medianprops={"color": "black"},
    )
    for box, label, (_, font), colour in zip(drawn["boxes"], boxes.get_yticklabels(), labels, colours, strict=True):
        box.set_facecolor(colour)
        label.set(color=colour, **font)
    boxes.invert_yaxis()
    boxes.set(xlabel=f"final {LABELS[comparison.indicator]}")
    boxes.locator_params(axis="x", nbins=5)
    title, font = lettering(grid.instances[row], 100)
    figure.suptitle(title, **font)
    return figure


def _draw_convergence(axes: Any, runs: list[Run], colour: Any) -> None:
    curves = [np.array(run.curve).T for run in runs if run.curve]
    if curves:
        steps = np.unique(np.concatenate([curve[0] for curve in curves]))
        low, median, high = np.percentile([np.interp(steps, x, y, left=0) for x, y in curves], [25, 50, 75], axis=0)
        axes.plot(steps, median, color=colour)
        axes.fill_between(steps, low, high, color=colour, alpha=0.2, linewidth=0)
