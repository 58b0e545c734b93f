"""One problem's convergence curves and box plots."""

import numpy as np
from matplotlib.figure import Figure

from swarmkit.app.study.report.figures import style
from swarmkit.app.study.report.runs import LABELS
from swarmkit.app.study.report.tables import Comparison, quartiles


def convergence(comparison: Comparison, row: int) -> Figure | None:
    """Of IGD if that is the indicator, else of the hypervolume. Before its first feasible point a run is the worst."""
    grid, indicator = comparison.grid, "igd" if comparison.indicator == "igd" else "hv"
    worst, (figure, (axes,)), lines = np.inf if indicator == "igd" else 0, style.panels(1, 2.1), {}
    for column, name in enumerate(grid.configurations):
        curves = [np.reshape(run.curve(indicator), (-1, 2)).T for run in grid.runs(row, column)]
        if len(steps := np.unique(np.concatenate([[], *(x for x, _ in curves)]))):
            steps = steps[np.unique(np.linspace(0, len(steps) - 1, 60).astype(int))]
            values = [np.interp(steps, x, y, left=worst) if len(x) else np.full(len(steps), worst) for x, y in curves]
            low, median, high = np.transpose([quartiles(sample) for sample in np.transpose(values)])
            look = style.line_of(column)
            (lines[name],) = axes.plot(steps, median, markevery=(0.03 * (column % 5), 0.15), **look)
            axes.fill_between(steps, low, high, color=look["color"], alpha=0.15, linewidth=0)
    if not lines:
        return None
    axes.set(xlabel="evaluations", ylabel=LABELS[indicator], yscale="log" if indicator == "igd" else "linear")
    axes.locator_params(axis="x", nbins=4)
    style.add_legend(figure, lines)
    return figure


def boxes(comparison: Comparison, row: int) -> Figure | None:
    """Runs that found nothing feasible are in the boxes, at a line beyond all the others."""
    places = sorted(place for place in comparison.samples if place[0] == row)
    samples = [np.array(comparison.samples[place]) for place in places]
    if not samples:
        return None
    finite = np.concatenate([sample[np.isfinite(sample)] for sample in samples])
    edge = finite.max() + 0.25 * (np.ptp(finite) or finite.max() or 1) if len(finite) else 1.0
    figure, (axes,) = style.panels(1, 0.6 + 0.27 * len(places))
    looks = {"medianprops": {"color": "black"}, "flierprops": {"markersize": 2.5}, "widths": 0.6}
    drawn = [np.minimum(sample, edge) for sample in samples]
    axes.boxplot(drawn, positions=range(len(places)), orientation="horizontal", **looks)
    if any(np.isinf(sample).any() for sample in samples):
        axes.axvline(edge, color="black", linestyle=":", linewidth=0.8)
        axes.annotate(
            "infeasible", (edge, 1), (0, 2), xycoords=("data", "axes fraction"), textcoords="offset points", ha="right"
        )
    names = [comparison.grid.configurations[column] for _, column in places]
    style.set_ticks(axes.yaxis, names)
    counts = [(comparison.feasible(place), len(sample)) for place, sample in zip(places, samples, strict=True)]
    if any(feasible < runs for feasible, runs in counts):
        side = axes.secondary_yaxis("right")
        side.set_ticks(range(len(places)), [f"{feasible} of {runs}" for feasible, runs in counts])
        side.set_ylabel("feasible runs")
    axes.invert_yaxis()
    axes.set(xlabel=LABELS[comparison.indicator])
    axes.locator_params(axis="x", nbins=4)
    return figure
