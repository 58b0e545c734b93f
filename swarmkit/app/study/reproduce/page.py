"""A paper's reproduction as Markdown, and its cells as CSV."""

import numpy as np

from swarmkit.app.study.reproduce.protocol import Cell, Protocol
from swarmkit.app.study.reproduce.samples import Samples
from swarmkit.app.study.reproduce.verdicts import AGREES, BETTER, WORSE, Ranking, Share, mean, rankings, tally, verdict
from swarmkit.core.files import csv_text

_HEADER = ["table", "preset", "problem", "m", "indicator", "published (sd)", "measured (sd)", "runs"]
_SIGNS = {AGREES: "=", BETTER: "+", WORSE: "-"}
_RULE = (
    "A cell agrees if the mean is within one published sd, or 1% of a hypervolume or 10% of an IGD, whichever is "
    "larger. It holds if it agrees or is better. Unfit cells are counted, but are too doubtful to pass or fail by."
)


def markdown(protocol: Protocol, samples: Samples) -> str:
    main_cells = [cell for cell in protocol.cells if cell.own]
    parts = [f"## {protocol.title}", *_own_tables(main_cells, samples)]
    for ranking in rankings(protocol.cells, {ablation.column for ablation in protocol.ablations}, samples):
        parts += _side_by_side(ranking, samples)
    if protocol.ablations:
        parts.append("Ablations: on how many problems the whole algorithm is better, alike and worse (rank-sum, 5%).")
        rows = [[a.column, a.claim, *map(str, tally(a, samples))] for a in protocol.ablations]
        parts.append(markdown_table(["column", "the paper finds", "better", "alike", "worse", "too few runs"], rows))
    if changes := dict.fromkeys(change for cell in protocol.all_cells() for change in cell.changes):
        parts += ["Changed from the paper's protocol or from our presets:", "\n".join(f"- {text}" for text in changes)]
    if protocol.cells:
        parts += [_RULE, _shares(protocol.cells, samples)]
    if (share := Share.of(main_cells, samples)).judged:
        parts.append(
            f"**{share.hold} of {share.judged} cells hold ({share.hold / share.judged:.0%}) in the paper's own "
            f"columns, and {share.agree} agree on both sides ({share.agree / share.judged:.0%}).**"
        )
    return "\n\n".join(parts) + "\n"


def cells_as_csv(protocols: dict[str, Protocol], samples: Samples) -> str:
    names = "paper table column problem m indicator published published_sd mean sd seeds verdict note overrides"
    rows = [
        [
            *(paper, cell.table, cell.column, cell.problem, cell.m, cell.indicator, cell.value, cell.sd or None),
            *(float(f"{mean(cell, samples):.5g}"), _spread(cell, samples), _seeds(samples(cell))),
            *(verdict(cell, samples), _note(cell, samples)),
            " ".join(f"{key}={value}" for key, value in cell.overrides().items()),
        ]
        for paper, protocol in protocols.items()
        for cell in protocol.cells
    ]
    return csv_text([names.split(), *rows])


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    """Padded so that it reads in a terminal too; the last column is left ragged."""
    widths = [max(len(row[column]) for row in (header, *rows)) for column in range(len(header) - 1)] + [3]
    lines = (header, ["-" * width for width in widths], *rows)
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def _own_tables(cells: list[Cell], samples: Samples) -> list[str]:
    parts = []
    if judged := [cell for cell in cells if not cell.apart]:
        rows = [[*_row(cell, samples), verdict(cell, samples), _note(cell, samples)] for cell in judged]
        parts.append(markdown_table([*_HEADER, "verdict", "remark, or likely cause of the miss"], rows))
    if apart := [cell for cell in cells if cell.apart]:
        parts.append("Listed apart, because the printed value cannot be compared with ours:")
        parts.append(markdown_table([*_HEADER, "reason"], [[*_row(cell, samples), cell.apart] for cell in apart]))
    return parts


def _side_by_side(ranking: Ranking, samples: Samples) -> list[str]:
    names, first = [cell.column for cell in ranking.rows[0]], ranking.rows[0][0]
    values = [[row[0].problem, str(row[0].m), *(_both(cell, samples) for cell in row)] for row in ranking.rows]
    standings = [
        [name, f"{printed:.2f}", f"{measured:.2f}", *(map(str, ranking.against_first(place)) if place else [""] * 3)]
        for place, (name, printed, measured) in enumerate(zip(names, *ranking.mean_ranks(), strict=True))
    ]
    header = ["column", "mean rank, published", "measured", f"{names[0]} ahead, published", "measured", "same order"]
    swapped = "; ".join(f"{names[a]} and {names[b]}" for a, b in ranking.swapped())
    return [
        f"Published / measured {first.indicator}: = agrees, + better, - worse, ? unfit.",
        markdown_table(["problem", "m", *names], values),
        markdown_table(header, standings),
        f"Over {f'these {len(values)} problems' if len(values) > 1 else 'this problem'} the paper's ranking "
        + (f"**does not hold** for {swapped}." if swapped else "**holds**."),
    ]


def _shares(cells: list[Cell], samples: Samples) -> str:
    rows = []
    for column in dict.fromkeys(cell.column for cell in sorted(cells, key=lambda cell: not cell.own)):
        column_cells = [cell for cell in cells if cell.column == column]
        every = Share.of(column_cells, samples)
        fit = Share.of((cell for cell in column_cells if not cell.unfit), samples)
        runs = sorted(len(samples(cell)) for cell in column_cells)
        counts = (*every, every.judged - fit.judged, fit.hold, fit.agree, len(column_cells) - every.judged)
        rows.append([column, str(runs[0]) if runs[0] == runs[-1] else f"{runs[0]} to {runs[-1]}", *map(str, counts)])
    header = ["column", "runs", "cells", "hold", "agree", "unfit", "of the others, hold", "agree", "listed apart"]
    return markdown_table(header, rows)


def _note(cell: Cell, samples: Samples) -> str:
    cause = cell.if_missed if verdict(cell, samples) == WORSE else ""
    return "; ".join(filter(None, [cell.apart, cell.unfit and f"unfit: {cell.unfit}", cell.remark, cause]))


def _both(cell: Cell, samples: Samples) -> str:
    return f"{cell.value:.4g} / {mean(cell, samples):.4g} {_SIGNS[verdict(cell, samples)]}{'?' * bool(cell.unfit)}"


def _spread(cell: Cell, samples: Samples) -> float | None:
    values = list(samples(cell).values())
    return float(f"{np.std(values, ddof=1):.2g}") if len(values) > 1 and np.isfinite(values).all() else None


def _seeds(sample: dict[int, float]) -> str:
    first, last = min(sample), max(sample)
    return f"{first} to {last}" if last - first + 1 == len(sample) > 1 else " ".join(map(str, sample))


def _row(cell: Cell, samples: Samples) -> list[str]:
    published, spread = "" if cell.value is None else f"{cell.value:.5g} ({cell.sd:.1e})", _spread(cell, samples)
    measured = f"{mean(cell, samples):.5g}" + ("" if spread is None else f" ({spread:.1e})")
    names = [cell.table, cell.overrides()["algorithm"], cell.problem, str(cell.m), cell.indicator]
    return [*names, published, measured, str(len(samples(cell)))]
