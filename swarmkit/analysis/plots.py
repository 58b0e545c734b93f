"""Pictures of one run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from swarmkit.analysis.indicators import LABELS
from swarmkit.analysis.lettering import lettering
from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec

_FOUND, _KNOWN = "#1f6fb2", "#bbbbbb"
Names = list[tuple[str, str]]
"""Each objective's name, and what follows it."""


def front_figure(F: Array, spec: Spec, managed: bool = False, title: str | None = None) -> Figure:
    """With `managed` the figure belongs to pyplot, so notebooks and `pyplot.show()` display it."""
    problem = spec.problem
    size = (6.4 if problem.m <= 3 else max(6.4, 0.7 * problem.m), 4.8)
    if managed:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size)
    else:
        figure = Figure(figsize=size)
    names = [(name, " (max)" if sign < 0 else "") for name, sign in zip(problem.objectives, spec.signs, strict=True)]
    axes: Any = figure.add_subplot(projection="3d" if problem.m == 3 else None)
    F = F[~np.isnan(F[:, 0])]
    if problem.m <= 3:
        _scatter(axes, F, problem.front(500), names)
    else:
        _parallel_coordinates(axes, F, names)
    text, font = lettering(title or problem.name, 56)
    axes.set_title(text, y=1.05 if problem.m > 3 else 1.0, **font)
    return figure


def _scatter(axes: Any, F: Array, known: Array | None, names: Names) -> None:
    if known is not None:
        axes.plot(*known.T, ".", color=_KNOWN, markersize=2, label="Pareto front")
    axes.plot(*F.T, "o", color=_FOUND, markersize=4, label="found")
    for axis, (name, suffix) in zip("xyz", names, strict=False):
        text, font = lettering(name, *((42, 2) if len(names) == 2 else (26, 1)), suffix)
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
            text, font = lettering(name, letters, 4, suffix)
            axes.text(k, 1.01, f"{high[k]:.3g}", ha="center", va="bottom", size=8)
            axes.text(k, -0.01, f"{low[k]:.3g}\n{text}", ha="center", va="top", size=8, linespacing=1.4, **font)
            if "\n" in text:
                axes.figure.subplots_adjust(bottom=0.2)
    axes.figure.subplots_adjust(left=0.07, right=0.93)
    axes.vlines(places, 0, 1, color="#444444", linewidth=0.8)
    axes.set(xlim=(-0.2, len(names) - 0.8), ylim=(0, 1))
    axes.set_axis_off()


def convergence_figure(curves: Mapping[str, Sequence[tuple[int, float]]]) -> Figure:
    """One panel for each indicator's (evaluations, value) points."""
    figure = Figure(figsize=(4.6 * len(curves), 3.6))
    panels = figure.subplots(1, len(curves), squeeze=False)[0]
    figure.subplots_adjust(left=0.17 / len(curves), right=0.97, bottom=0.15, top=0.95, wspace=0.28)
    for axes, (name, points) in zip(panels, curves.items(), strict=True):
        axes.plot(*zip(*points, strict=True), ".-", color=_FOUND)
        axes.set(xlabel="evaluations", ylabel=LABELS[name])
        axes.locator_params(nbins=4)
    return figure
