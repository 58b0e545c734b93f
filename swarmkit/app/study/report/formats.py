"""Tables as plain text, LaTeX and HTML. Names that users chose stay text in each."""

import base64
import html
import re
import textwrap
from collections.abc import Sequence

from swarmkit.app.study.report.tables import Table
from swarmkit.core.text import padded, printable, width_of

_LATEX_COLUMNS = 5
_LATEX_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "≈": r"$\approx$",
}
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1150px; margin: 2em auto; padding: 0 1em; color: #222 }
.wide { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .9em; text-align: left; border-bottom: 1px solid #ddd } td { white-space: nowrap }
th { border-bottom: 2px solid #888 } .best { font-weight: 600; background: #eef5fb }
p { color: #555 } img { width: 100% }
"""


def as_text(table: Table) -> str:
    lines = [[printable(cell, 200) for cell in line] for line in (table.header, *table.rows)]
    widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    body = ("  ".join(map(padded, line, widths)).rstrip() for line in lines)
    return "\n".join([table.title, *body, textwrap.fill(table.note, 110), ""])


def as_latex(tables: Sequence[Table]) -> str:
    """A whole document. A wide table is split by columns, and a long one breaks across pages."""
    lines = [r"\documentclass{article}", r"\usepackage[landscape,margin=15mm]{geometry}"]
    lines += [r"\usepackage{booktabs,longtable}", r"\begin{document}", r"\small"]
    for table in tables:
        for start in range(1, len(table.header), _LATEX_COLUMNS):
            lines += _longtable(table, [0, *range(start, min(start + _LATEX_COLUMNS, len(table.header)))])
    return "\n".join([*lines, r"\end{document}", ""])


def _longtable(table: Table, columns: list[int]) -> list[str]:
    def line(cells: list[str], row: int) -> str:
        texts = (
            (r"\textbf" if (row, column) in table.best else "") + f"{{{_latex(cells[column])}}}" for column in columns
        )
        return " & ".join(texts) + r" \\"

    return [
        r"\begin{longtable}{" + "p{37mm}" * len(columns) + "}",
        rf"\caption{{{_latex(f'{table.title}. {table.note}')}}} \\",
        rf"\toprule {line(table.header, -1)} \midrule \endfirsthead",
        rf"\toprule {line(table.header, -1)} \midrule \endhead",
        *(line(cells, row) for row, cells in enumerate(table.rows)),
        r"\bottomrule",
        r"\end{longtable}",
    ]


def _latex(text: str) -> str:
    """Characters that pdfLaTeX's default fonts lack are written as code points."""
    plain = re.compile(r"[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ý]")
    escaped = "".join(_LATEX_SYMBOLS.get(c) or (c if plain.match(c) else f"[U+{ord(c):04X}]") for c in text)
    return re.sub(r"(?<= )-$", "$-$", escaped)


def as_html(title: str, remarks: Sequence[str], tables: Sequence[Table], pictures: dict[str, bytes]) -> str:
    """One page that needs no other file. `pictures` are PNGs by caption."""
    parts = ['<!doctype html><html lang="en"><meta charset="utf-8">', '<link rel="icon" href="data:,">']
    parts += [_tag("title", title), f"<style>{_STYLE}</style>", _tag("h1", title)]
    parts += [_tag("p", remark) for remark in remarks]
    for table in tables:
        parts += [
            _tag("h2", table.title),
            '<div class="wide"><table><tr>',
            *(_tag("th", cell) for cell in table.header),
        ]
        for row, cells in enumerate(table.rows):
            parts += ["</tr><tr>", *(_tag("td", cell, (row, at) in table.best) for at, cell in enumerate(cells))]
        parts += ["</tr></table></div>", _tag("p", table.note)]
    parts.append(_tag("h2", "Convergence and spread"))
    for caption, picture in pictures.items():
        parts.append(
            f'<img alt="{html.escape(caption)}" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        )
    return "\n".join([*parts, "</html>", ""])


def _tag(name: str, text: str, best: bool = False) -> str:
    attribute = ' class="best"' if best else ""
    return f"<{name}{attribute}>{html.escape(text)}</{name}>"
