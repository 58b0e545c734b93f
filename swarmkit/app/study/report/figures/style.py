"""Figures for print: the size of a column or a page, embedded outline fonts, and lines that differ in grey too."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib import colormaps, rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from swarmkit.analysis.plot_labels import plot_label

COLUMN, PAGE = 3.45, 7.1
"""In inches."""
LINE = 0.125
"""The height of a line of text, in inches."""
TITLE = 22
"""The letters in a line of a panel's title."""
MOST_PANELS = 25
_MOST_LINES, _NAME = 20, "name"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2, 2.5)))
_MARKERS = "os^Dv<>PX*h"


def printed() -> contextlib.AbstractContextManager[None]:
    sizes = {"font.size": 7.5, "axes.titlesize": 7.5, "legend.fontsize": 7, "xtick.labelsize": 7, "ytick.labelsize": 7}
    lines = {"lines.linewidth": 1.0, "lines.markersize": 3.5, "axes.linewidth": 0.6, "legend.frameon": False}
    # Without hinting, a text is as wide in the PDF as in the PNG, so one layout serves both.
    text = {"text.hinting": "no_hinting", "figure.dpi": 150}
    settings: Any = sizes | lines | text | {"pdf.fonttype": 42, "text.usetex": False, "axes.formatter.useoffset": False}
    return rc_context(settings)


def line_of(column: int) -> dict[str, Any]:
    look = {"linestyle": _DASHES[(column + column // 10) % len(_DASHES)], "marker": _MARKERS[column % len(_MARKERS)]}
    return look | {"color": colormaps["tab10"](column % 10), "markerfacecolor": "white" if column % 2 else None}


def panels(
    count: int, height: float, extra: float = 0.0, wide: bool = False, **options: Any
) -> tuple[Figure, list[Any]]:
    """Up to four in a row, or of many five, in rows about equally full. One panel is a column wide, unless `wide`."""
    rows = math.ceil(count / (4 if count <= 16 else 5))
    across = math.ceil(count / rows)
    width = PAGE if wide else min(PAGE, max(COLUMN, 2.3 * across))
    figure = Figure(figsize=(width, rows * height + extra), layout="constrained")
    every = list(figure.subplots(rows, across, squeeze=False, **options).flat)
    for axes in every[count:]:
        axes.remove()
    for axes in every[max(count - across, 0) : count]:
        axes.tick_params(labelbottom=True)
    return figure, every[:count]


def lines_in(names: Iterable[str], width: int) -> int:
    """How many lines the longest name takes, at so many letters to a line. Names are wrapped and not cut."""
    return max((plot_label(name, width, _MOST_LINES)[0].count("\n") + 1 for name in names), default=1)


def set_text(setter: Any, name: str, width: int, **options: Any) -> Any:
    text, font = plot_label(name, width, _MOST_LINES)
    return setter(text, **font, **options)


def label_rows(panels: list[Any], name: str) -> None:
    """Name the vertical axis of the first panel in each row."""
    for axes in panels:
        if axes.get_subplotspec().is_first_col():
            set_text(axes.set_ylabel, name, 20)


def set_ticks(axis: Any, names: list[str], width: int) -> None:
    labels = [plot_label(name, width, _MOST_LINES) for name in names]
    axis.set_ticks(range(len(names)), [text for text, _ in labels])
    for label, (_, font) in zip(axis.get_ticklabels(), labels, strict=True):
        label.set(gid=_NAME, **font)


def add_legend(figure: Figure, lines: dict[str, Any]) -> None:
    """Below the panels, in as many columns as fit. The figure grows by its height."""
    labels, renderer = [plot_label(name, 44, _MOST_LINES) for name in lines], FigureCanvasAgg(figure).get_renderer()
    for across in range(min(len(lines), 5), 0, -1):
        options: Any = {"loc": "outside lower center", "ncols": across, "handlelength": 3, "columnspacing": 1}
        legend = figure.legend(list(lines.values()), [""] * len(lines), **options)
        for entry, (text, font) in zip(legend.get_texts(), labels, strict=True):
            entry.set(text=text, **font)
        box = legend.get_window_extent(renderer)
        if box.width / figure.dpi < figure.get_figwidth() - 0.1 or across == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def settle_layout(figure: Figure) -> None:
    """Fix the places of the panels, and hide each number on an axis that would overprint other text."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    every = [axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis, getattr(axes, "zaxis", None)) if axis]
    taken = [axis.label.get_window_extent(renderer) for axis in every if axis.label.get_text()]
    for label in itertools.chain.from_iterable(map(_numbers_on, every)):
        box = label.get_window_extent(renderer)
        if box.padded(2, 0).count_overlaps(taken):
            label.set_visible(False)
        else:
            taken.append(box)


def _numbers_on(axis: Any) -> Iterator[Text]:
    """Those of the major ticks come first, so that they are the ones that stay."""
    low, high = sorted(axis.get_view_interval())
    for tick in (*axis.get_major_ticks(), *axis.get_minor_ticks()):
        for label in (tick.label1, tick.label2):
            if label.get_visible() and label.get_text() and label.get_gid() != _NAME and low <= tick.get_loc() <= high:
                yield label
