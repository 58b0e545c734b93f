"""Figures for print: the size of a column or a page, embedded outline fonts, and lines that differ in grey too."""

import contextlib
import math
from typing import Any

from matplotlib import colormaps, rc_context
from matplotlib.figure import Figure

from swarmkit.analysis.plot_labels import plot_label

COLUMN, PAGE = 3.45, 7.1
"""In inches."""
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2, 2.5)))
_MARKERS = "os^Dv<>PX*h"


def printed() -> contextlib.AbstractContextManager[None]:
    sizes = {"font.size": 7.5, "axes.titlesize": 7.5, "legend.fontsize": 7, "xtick.labelsize": 7, "ytick.labelsize": 7}
    lines = {"lines.linewidth": 1.0, "lines.markersize": 3.5, "axes.linewidth": 0.6, "legend.frameon": False}
    settings: Any = sizes | lines | {"pdf.fonttype": 42, "text.usetex": False}
    return rc_context(settings)


def line_of(column: int) -> dict[str, Any]:
    look = {"linestyle": _DASHES[column % len(_DASHES)], "marker": _MARKERS[column % len(_MARKERS)]}
    return look | {"color": colormaps["tab10"](column % 10), "markerfacecolor": "white" if column % 2 else None}


def panels(count: int, height: float, extra: float = 0.0, **options: Any) -> tuple[Figure, list[Any]]:
    """Up to five in a row, in rows that are about equally full. One panel is a column wide."""
    rows = math.ceil(count / 5)
    across = math.ceil(count / rows)
    width = min(PAGE, max(COLUMN, 2.3 * across))
    figure = Figure(figsize=(width, rows * height + extra), layout="constrained")
    every = list(figure.subplots(rows, across, squeeze=False, **options).flat)
    for axes in every[count:]:
        axes.remove()
    return figure, every[:count]


def set_text(setter: Any, name: str, width: int, lines: int = 2, **options: Any) -> Any:
    text, font = plot_label(name, width, lines)
    return setter(text, **font, **options)


def set_ticks(axis: Any, names: list[str], width: int = 26) -> None:
    labels = [plot_label(name, width, 2) for name in names]
    axis.set_ticks(range(len(names)), [text for text, _ in labels])
    for label, (_, font) in zip(axis.get_ticklabels(), labels, strict=True):
        label.set(**font)


def add_legend(figure: Figure, lines: dict[str, Any]) -> None:
    """Below the panels, for which the figure grows."""
    labels = [plot_label(name, 40, 2) for name in lines]
    longest = max(len(line) for text, _ in labels for line in text.split("\n"))
    across = max(1, min(len(lines), int(figure.get_figwidth() / (0.4 + 0.05 * longest))))
    legend = figure.legend(
        list(lines.values()),
        [""] * len(lines),
        loc="outside lower center",
        ncols=across,
        handlelength=3,
        columnspacing=1,
    )
    for entry, (text, font) in zip(legend.get_texts(), labels, strict=True):
        entry.set(text=text, **font)
    figure.set_figheight(figure.get_figheight() + 0.16 * math.ceil(len(lines) / across))
