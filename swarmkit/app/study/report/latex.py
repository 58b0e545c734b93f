"""Tables and figures as floats for a paper, which need booktabs and graphicx. Names that users chose stay text."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from swarmkit.app.study.report.tables import Table, even_parts
from swarmkit.core.text import printable

_COLUMNS, _LINES, _LETTERS = 5, 44, 20
"""The most that a float holds beside its leading columns, and the width of a name's lines."""
_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "≈": r"$\approx$",
    "–": "--",
    "…": r"\ldots{}",
}
_PLAIN = re.compile(r"[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ý]")
_SIZE = re.compile(r"[\d,.–]*")
_NUMBER = re.compile(r"[-+.\d]+(e[-+]\d+)?( .*)?|inf( .*)?")


def document(inputs: Iterable[str]) -> str:
    """A whole document of these texts."""
    lines = [r"\documentclass{article}", r"\usepackage[margin=15mm]{geometry}", r"\usepackage{booktabs,graphicx}"]
    return "\n".join([*lines, r"\begin{document}", *(rf"{line}\clearpage" for line in inputs), r"\end{document}", ""])


def floats(table: Table) -> str:
    """A wide or long table is split evenly. What is still wider than the page is scaled down."""
    height = max(len(_lines(cell)) for row in table.rows for cell in row[: table.lead])
    row_parts, column_parts = even_parts(0, len(table.rows), _LINES // height), table.column_parts(_COLUMNS)
    pieces = [(rows, columns) for columns in column_parts for rows in row_parts]
    return "".join(_float(table, *piece, count, len(pieces)) for count, piece in enumerate(pieces, 1))


def figure(path: str, name: str, caption: str, wide: bool) -> str:
    kind, picture = "figure*" if wide else "figure", _fitted(rf"\includegraphics{{{path}}}")
    legend = rf"\caption{{{escaped(caption)}}}\label{{fig:{name}}}"
    return "\n".join([rf"\begin{{{kind}}}[tp]", r"\centering", picture, legend, rf"\end{{{kind}}}", ""])


def escaped(text: str) -> str:
    """Characters that pdfLaTeX's default fonts lack are written as code points."""
    text = "".join(_SYMBOLS.get(c) or (c if _PLAIN.match(c) else f"[U+{ord(c):04X}]") for c in text)
    return re.sub(r"(?<= )-$|(?<=\+/)-(?=/)", "$-$", text)


def _float(table: Table, rows: range, columns: range, count: int, of: int) -> str:
    def line(cells: Sequence[str], row: int) -> str:
        shown = [*range(table.lead), *columns]
        texts = (_cell(cells[at], row < 0 or at < table.lead, (row, at) in table.best, at > 0) for at in shown)
        return r"\midrule " * (row == table.body) + " & ".join(texts) + r" \\"

    title = table.title[:1].upper() + table.title[1:] + f", part {count} of {of}" * (of > 1)
    sides = ("r" if at and all(_SIZE.fullmatch(row[at]) for row in table.rows) else "l" for at in range(table.lead))
    head = rf"\begin{{tabular}}{{@{{}}{''.join(sides)}{'l' * len(columns)}@{{}}}}"
    body = [head, r"\toprule", line(table.header, -1), r"\midrule", *(line(table.rows[row], row) for row in rows)]
    return "\n".join([
        r"\begin{table*}[tp]",
        rf"\caption{{{escaped(title)}.}}\label{{tab:{table.name}{f'-{count}' * (count > 1)}}}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        _fitted("\n".join([*body, r"\bottomrule", r"\end{tabular}"])),
        rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {escaped(table.note)}}}",
        r"\end{table*}",
        "",
    ])  # fmt: skip


def _fitted(box: str) -> str:
    return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{box}}}"


def _cell(text: str, is_name: bool, bold: bool, may_be_number: bool) -> str:
    if may_be_number and not is_name and _NUMBER.fullmatch(text):
        text = re.sub(r"e([-+])0*(\d)", lambda found: f"e{found[1].strip('+')}{found[2]}", text)
    lines = [f"{{{escaped(line)}}}" for line in (_lines(text) if is_name else [text])]
    if len(lines) > 1:
        return r"\begin{tabular}[b]{@{}l@{}}" + r"\\".join(lines) + r"\end{tabular}"
    return r"\textbf" * bold + lines[0]


def _lines(name: str) -> list[str]:
    plain = "".join(c if _PLAIN.match(c) or c in _SYMBOLS else f"[U+{ord(c):04X}]" for c in printable(name, 400))
    return textwrap.wrap(printable(plain, 10 * _LETTERS), _LETTERS + 4, break_on_hyphens=False) or [""]
