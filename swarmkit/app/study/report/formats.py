"""Tables as plain text and HTML. Names that users chose stay text in each."""

import base64
import html
import textwrap
from collections.abc import Sequence

from swarmkit.app.study.report.tables import Table
from swarmkit.core.text import padded, printable, width_of

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1150px; margin: 2em auto; padding: 0 1em; color: #222 }
.wide { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .9em; text-align: left; border-bottom: 1px solid #ddd } td { white-space: nowrap }
th { border-bottom: 2px solid #888 } .best { font-weight: 600; background: #eef5fb }
p { color: #555 } img { max-width: 100% }
"""


def as_text(table: Table) -> str:
    lines = [[printable(cell, 200) for cell in line] for line in (table.header, *table.rows)]
    widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    body = ("  ".join(map(padded, line, widths)).rstrip() for line in lines)
    return "\n".join([table.title, *body, textwrap.fill(table.note, 110), ""])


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
    parts.append(_tag("h2", "Figures"))
    for caption, picture in pictures.items():
        parts.append(_tag("p", caption))
        parts.append(
            f'<img alt="{html.escape(caption)}" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        )
    return "\n".join([*parts, "</html>", ""])


def _tag(name: str, text: str, best: bool = False) -> str:
    attribute = ' class="best"' if best else ""
    return f"<{name}{attribute}>{html.escape(text)}</{name}>"
