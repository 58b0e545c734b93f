"""Tables as plain text and HTML. Names that users chose stay text in each."""

import base64
import html
import re
import textwrap
from collections.abc import Iterator, Sequence

from swarmkit.app.study.report.tables import Table
from swarmkit.core.text import padded, printable, width_of

_COLUMNS = 6
"""The most that fit beside a table's leading columns, on a page of A4."""
_WORD_END = re.compile(r"(?<=[=+,])|(?<=\w{3}_)")
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1150px; margin: 2em auto; padding: 0 1em; color: #222 }
body { overflow-wrap: anywhere } h1 { font-size: 1.6em } h2 { font-size: 1.25em; margin: 1.6em 0 .4em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: clamp(9px, 1.25vw, 14px) }
table + table { margin-top: 1.2em }
th, td { padding: .25em .45em; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
thead th { border-bottom: 2px solid #888; vertical-align: bottom } .total > * { border-top: 2px solid #888 }
.long { min-width: 6.5em } .short, td span { white-space: nowrap } .best { font-weight: 600; background: #eef5fb }
.note, figcaption { color: #555; font-size: .9em } li { margin: .4em 0 }
figure { display: inline-table; margin: 1em 1em 1em 0; vertical-align: top } img { max-width: 100%; zoom: .9 }
figcaption { display: table-caption; caption-side: bottom }
@page { margin: 14mm }
@media print {
  body { font-size: 10pt; margin: 0; padding: 0 } table { font-size: 9px } h2 { break-after: avoid }
  table, tr, figure { break-inside: avoid } .note { break-before: avoid } img { max-height: 220mm; zoom: .62 }
}
"""


def as_text(table: Table) -> str:
    blocks = []
    for columns in _parts(table):
        lines = [[printable(line[at], 200) for at in columns] for line in (table.header, *table.rows)]
        widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        blocks.append("\n".join("  ".join(map(padded, line, widths)).rstrip() for line in lines))
    return "\n".join([table.title, "\n\n".join(blocks), textwrap.fill(table.note, 110), ""])


def as_html(
    title: str, remarks: Sequence[str], conclusions: Sequence[str], tables: Sequence[Table], pictures: dict[str, bytes]
) -> str:
    """One page that needs no other file. `pictures` are PNGs by caption."""
    parts = ['<!doctype html><html lang="en"><meta charset="utf-8">', '<link rel="icon" href="data:,">']
    parts += [_tag("title", title), f"<style>{_STYLE}</style>", _tag("h1", title)]
    parts += [_tag("p", remark) for remark in remarks]
    if conclusions:
        parts += [_tag("h2", "Which is best"), "<ul>", *(_tag("li", text) for text in conclusions), "</ul>"]
    for table in tables:
        heading, note = _tag("h2", table.title), _tag("p", table.note, "note")
        parts += ["<section>", heading, *_html_tables(table), note, "</section>"]
    parts.append(_tag("h2", "Figures"))
    for caption, picture in pictures.items():
        image = f'<img alt="{html.escape(caption)}" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        parts.append(f"<figure>{image}{_tag('figcaption', caption)}</figure>")
    return "\n".join([*parts, "</html>", ""])


def _parts(table: Table) -> list[list[int]]:
    """A wide table is split, and each part repeats the leading columns."""
    return [[*range(table.lead), *columns] for columns in table.column_parts(_COLUMNS)]


def _html_tables(table: Table) -> Iterator[str]:
    for columns in _parts(table):
        yield f"<table><thead><tr>{''.join(_name('th', table.header[at]) for at in columns)}</tr></thead>"
        for row, cells in enumerate(table.rows):
            shown = (
                _name("td", cells[at]) if at < table.lead else _value(cells[at], (row, at) in table.best)
                for at in columns
            )
            yield ('<tr class="total">' if row == table.body else "<tr>") + "".join(shown) + "</tr>"
        yield "</table>"


def _name(tag: str, text: str) -> str:
    """A long name breaks between its words, or failing that anywhere, so that it cannot widen the table."""
    if width_of(text) <= len("evaluations"):
        return _tag(tag, text, "short")
    return f'<{tag} class="long">{"<wbr>".join(map(html.escape, _WORD_END.split(text)))}</{tag}>'


def _value(text: str, best: bool) -> str:
    """It may break between its numbers, but not within one, nor before its mark."""
    spans = " ".join(_tag("span", part) for part in re.split(" (?=..)", text))
    return f'<td class="best">{spans}</td>' if best else f"<td>{spans}</td>"


def _tag(name: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{html.escape(text)}</{name}>"
