"""Pictures of one run."""

import functools
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from swarmkit.analysis.indicators import LABELS
from swarmkit.analysis.plot_labels import plot_label
from swarmkit.analysis.short_names import short_names
from swarmkit.analysis.view import View
from swarmkit.core.files import replacing
from swarmkit.kernels import Array

if TYPE_CHECKING:
    import pandas

_MOST_BARS, _PANELS_ACROSS, _MOST_DOTS = 20, 4, 2000
_FOUND, _KNOWN = "#1f6fb2", "#bbbbbb"
Names = list[tuple[str, str]]
"""Each objective's name, and what follows it."""


def front_figure(view: View, managed: bool = False, title: str | None = None) -> Figure:
    """With `managed` the figure belongs to pyplot, so notebooks and `pyplot.show()` display it."""
    signs, m = view.roles.senses, len(view.roles.senses)
    size = (6.4 if m <= 3 else max(6.4, 0.7 * m), 4.8)
    if managed:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size)
    else:
        figure = Figure(figsize=size)
    names = [(name, " (max)" if sign < 0 else "") for name, sign in zip(view.objectives(), signs, strict=True)]
    axes: Any = figure.add_subplot(projection="3d" if m == 3 else None)
    F = view.roles.minimized(view.columns()) * signs
    F = F[~np.isnan(F[:, 0])]
    if m == 1:
        _best_over_time(axes, view, *names[0])
    elif m <= 3:
        known = view.true_front(500)
        _scatter(axes, F, None if known is None else known * signs, names)
    else:
        _parallel_coordinates(axes, F, names)
    text, font = plot_label(title or view.name, 56)
    axes.set_title(text, y=1.05 if m > 3 else 1.0, **font)
    return figure


def importance_figure(table: "pandas.DataFrame") -> Figure:
    """A panel of bars for each objective. The variables that matter most to any of them come first."""
    shown = table.loc[table.max(axis=1).sort_values(ascending=False, kind="stable").index[:_MOST_BARS]]
    across, down = min(table.shape[1], _PANELS_ACROSS), -(-table.shape[1] // _PANELS_ACROSS)
    figure = Figure(figsize=(2.4 + 2.6 * across, 0.4 + down * (1.1 + 0.24 * len(shown))), layout="constrained")
    names = [plot_label(name, 36) for name in short_names(list(shown.index), 30)]
    for k, (objective, label) in enumerate(zip(table, short_names(list(table), 30), strict=True)):
        axes, r2 = figure.add_subplot(down, across, k + 1), table.attrs["r2"][objective]
        axes.bar_label(axes.barh(range(len(shown)), shown[objective], color=_FOUND), fmt="%.2f", padding=2, size=8)
        axes.set(xlim=(0, 1.15), xticks=[0, 0.5, 1], ylim=(len(shown) - 0.4, -0.6))
        axes.set_yticks(range(len(shown)), [text if k % across == 0 else "" for text, _ in names])
        for tick, (_, font) in zip(axes.get_yticklabels(), names, strict=True):
            tick.set(**font)
        text, font = plot_label(label, 30, 2)
        axes.set_title(text + ("" if np.isnan(r2) else f"\nR² = {r2:.2f}"), size=10, **font)
    part = f", {len(shown)} of {len(table)} variables" if len(shown) < len(table) else ""
    figure.supxlabel(f"total Sobol index ({table.attrs['points']} points{part})", size=10)
    return figure


def save_small(figure: Figure, file: Path, colours: int) -> None:
    """As a PNG with a palette, which takes a fraction of the space."""
    canvas = figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # Anew, since MLflow may share the old file.
    with replacing(file) as new:
        picture.quantize(colours, Image.Quantize.FASTOCTREE).save(new, "png", compress_type=zlib.Z_RLE)


def _best_over_time(axes: Any, view: View, name: str, suffix: str) -> None:
    """One objective's best feasible value so far, over the feasible evaluations if there is a history."""
    (sign,), (steps, best) = view.roles.senses, np.reshape(view.convergence(), (-1, 2)).T
    if view.history is not None:
        history = view.history()
        counts, feasible = (list(history.values())[-2] != "known").cumsum(), history["cv"] == 0
        values = np.where(feasible, view.roles.minimized_history(history)[:, 0], np.nan)
        dots = feasible.nonzero()[0][:: feasible.sum() // _MOST_DOTS + 1]
        axes.plot(counts[dots], sign * values[dots], ".", color=_KNOWN, markersize=3, label="feasible evaluations")
        if not view.roles.estimated:
            steps, best = counts, np.fmin.accumulate(values)
    label = "best estimate so far" if view.roles.estimated else "best so far"
    axes.plot(
        steps, sign * best, color=_FOUND, drawstyle="steps-post", marker="o", markevery=[-1][: len(best)], label=label
    )
    shown = np.concatenate([line.get_ydata() for line in axes.lines])
    if len(shown := shown[~np.isnan(shown)]) and 0 < 100 * shown.min() < shown.max():
        axes.set_yscale("log")
    text, font = plot_label(name, 42, 1, suffix)
    axes.set_xlabel("evaluations")
    axes.set_ylabel(text, **font)
    axes.figure.legend(loc="lower right", ncols=2, frameon=False, fontsize="small", borderaxespad=0)
    axes.figure.subplots_adjust(left=0.15, bottom=0.15)


def _scatter(axes: Any, F: Array, known: Array | None, names: Names) -> None:
    if known is not None:
        axes.plot(*known.T, ".", color=_KNOWN, markersize=2, label="Pareto front")
    axes.plot(*F.T, "o", color=_FOUND, markersize=4, label="found")
    for axis, (name, suffix) in zip("xyz", names, strict=False):
        text, font = plot_label(name, *((42, 2) if len(names) == 2 else (26, 1)), suffix)
        getattr(axes, f"set_{axis}label")(text, **font)
        if "\n" in text:
            axes.figure.subplots_adjust(left=0.17, bottom=0.16)
    if len(names) == 3:
        axes.view_init(25, 45)
    if known is not None:
        axes.figure.legend(loc="lower right", ncols=2, frameon=False, fontsize="small", borderaxespad=0)


def _parallel_coordinates(axes: Any, F: Array, names: Names) -> None:
    """Each axis runs from its own least to its own largest value."""
    places = np.arange(len(names))
    if len(F):
        low, high = F.min(axis=0), F.max(axis=0)
        heights = (F - low) / np.where(high > low, high - low, 1)
        lines = np.stack([np.broadcast_to(places, F.shape), heights], axis=-1)
        axes.add_collection(LineCollection(list(lines), colors=_FOUND, alpha=0.35, linewidths=0.7))
        letters = min(int(12.5 * axes.figure.get_figwidth() / (len(names) - 0.6)), 20)
        for k, (name, suffix) in enumerate(names):
            text, font = plot_label(name, letters, 4, suffix)
            axes.text(k, 1.01, f"{high[k]:.3g}", ha="center", va="bottom", size=8)
            axes.text(k, -0.01, f"{low[k]:.3g}\n{text}", ha="center", va="top", size=8, linespacing=1.4, **font)
            if "\n" in text:
                axes.figure.subplots_adjust(bottom=0.2)
    axes.figure.subplots_adjust(left=0.07, right=0.93)
    axes.vlines(places, 0, 1, color="#444444", linewidth=0.8)
    axes.set(xlim=(-0.2, len(names) - 0.8), ylim=(0, 1))
    axes.set_axis_off()


@functools.cache
def _panels(*labels: str) -> Figure:
    """Axes and their ticks cost more than what is drawn on them, so the runs of a sweep share them."""
    figure = Figure(figsize=(4.6 * len(labels), 3.9))
    figure.subplots_adjust(left=0.17 / len(labels), right=1 - 0.09 / len(labels), bottom=0.14, top=0.88, wspace=0.26)
    for axes, label in zip(figure.subplots(1, len(labels), squeeze=False)[0], labels, strict=True):
        axes.set(xlabel="evaluations", ylabel=label)
        axes.locator_params(nbins=4)
        # With fixed places, matplotlib need not measure the ticks.
        axes.set_title("", y=1)
        axes.xaxis.set_label_coords(0.5, -0.11)
        axes.yaxis.set_label_coords(-0.16, 0.5)
    return figure


def _emptied(figure: Figure) -> Figure:
    for artist in [*figure.legends, *(artist for axes in figure.axes for artist in (*axes.lines, *axes.collections))]:
        artist.remove()
    for axes in figure.axes:
        axes.relim()
    return figure


def convergence_figure(curves: Mapping[str, Sequence[tuple[int, float]]]) -> Figure:
    """One panel for each indicator's (evaluations, value) points. The next call draws on the same figure."""
    figure = _emptied(_panels(*(LABELS[name] for name in curves)))
    for axes, points in zip(figure.axes, curves.values(), strict=True):
        axes.plot(*zip(*points, strict=True), ".-", color=_FOUND)
    return figure


def stages_figure(stages: Mapping[str, Mapping[str, Sequence[tuple[int, float]]]]) -> Figure:
    """Each stage's share of the evaluations since the moment before, and its points in the front."""
    figure = _emptied(_panels("% of the evaluations", "points in the front"))
    spent, front = (np.array(list(stages[kind].values())) for kind in ("spent", "front"))
    edges, spending = np.append(0, spent[0, :, 0]), np.diff(spent[:, :, 1], prepend=0)
    shares = 100 * spending / np.maximum(spending.sum(axis=0), 1)
    colours = [*(f"C{k}" for k in range(len(spent) - 1)), _KNOWN]
    for axes, heights in zip(figure.axes, (shares, front[:, :, 1]), strict=True):
        layers = axes.stackplot(edges, np.column_stack([heights[:, 0], heights]), step="pre", colors=colours)
        axes.margins(0)
    names = [plot_label(name, 24)[0] for name in stages["spent"]]
    figure.legend(layers, names, loc="upper center", ncols=min(len(names), 7), frameon=False, fontsize="small")
    return figure
