"""A paper's reproduction as Markdown."""

import collections
from collections.abc import Callable

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.app.study.reproduce.protocol import Ablation, Cell, Protocol

Values = Callable[[Cell], list[float]]
_HEADER = ["table", "preset", "problem", "m", "indicator", "published (sd)", "measured (sd)", "runs"]


def markdown(protocol: Protocol, values: Values) -> str:
    judged = [cell for cell in protocol.cells if not cell.apart]
    holds = [cell.holds(float(np.mean(values(cell)))) for cell in judged]
    apart = [cell for cell in protocol.cells if cell.apart]
    parts = [f"## {protocol.title}"]
    if judged:
        rows = [
            [*_row(cell, values), "yes" if held else "**no**", "; ".join(filter(None, _notes(cell, held)))]
            for cell, held in zip(judged, holds, strict=True)
        ]
        parts.append(markdown_table([*_HEADER, "holds", "remark, or likely cause of the miss"], rows))
    if apart:
        parts.append("Listed apart, because the protocol cannot be recovered:")
        parts.append(markdown_table([*_HEADER, "reason"], [[*_row(cell, values), cell.apart] for cell in apart]))
    if protocol.ablations:
        parts.append("Ablations: on how many problems the whole algorithm is better, alike and worse (rank-sum, 5%).")
        rows = [[a.algorithm, a.claim, *_tally(a, values)] for a in protocol.ablations]
        parts.append(markdown_table(["preset", "the paper finds", "better", "alike", "worse"], rows))
    if judged:
        parts.append(f"**{sum(holds)} of {len(judged)} cells hold ({sum(holds) / len(judged):.0%}).**")
    return "\n\n".join(parts) + "\n"


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    """Padded so that it reads in a terminal too; the last column is left ragged."""
    widths = [max(len(row[column]) for row in (header, *rows)) for column in range(len(header) - 1)] + [3]
    lines = (header, ["-" * width for width in widths], *rows)
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def _notes(cell: Cell, held: bool) -> list[str]:
    return [cell.remark, "" if held else cell.if_missed]


def _row(cell: Cell, values: Values) -> list[str]:
    sample = values(cell)
    published = "" if cell.value is None else f"{cell.value:.5g} ({cell.sd:.1e})"
    measured = f"{np.mean(sample):.5g}" + (f" ({np.std(sample, ddof=1):.1e})" if len(sample) > 1 else "")
    return [
        cell.table,
        cell.algorithm,
        cell.problem,
        str(cell.m),
        cell.indicator,
        published,
        measured,
        str(len(sample)),
    ]


def _tally(ablation: Ablation, values: Values) -> list[str]:
    marks: collections.Counter[str] = collections.Counter()
    for whole, ablated in ablation.pairs:
        p_value, above = statistics.rank_sum(values(whole), values(ablated))
        marks[statistics.mark(p_value, above if whole.indicator == "hv" else -above)] += 1
    return [str(marks[mark]) for mark in (statistics.BETTER, statistics.ALIKE, statistics.WORSE)]
