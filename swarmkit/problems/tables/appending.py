"""Adding designs to a lab sheet in the form that it has. No byte that is in it changes."""

import codecs
import itertools
import re
from collections.abc import Iterable

from swarmkit.core.encodings import unicode_encoding
from swarmkit.core.errors import InputError
from swarmkit.kernels import Array
from swarmkit.problems.conditions import inactive
from swarmkit.problems.spec import Spec
from swarmkit.problems.tables import cells
from swarmkit.problems.tables.sheet import Sheet, places_of
from swarmkit.problems.tables.sources import text_rows
from swarmkit.problems.tables.trials import Trials, own_columns

_LINE = re.compile(r"([^\r\n]*)(\r\n?|\n|\Z)")


def new_sheet(spec: Spec) -> bytes:
    """A header alone. Excel takes a file for UTF-8 only if it starts with a mark."""
    header = _joined(map(cells.guarded, own_columns(spec)), ",") + "\n"
    return codecs.BOM_UTF8 * (not f"{header}{spec.space.choices}".isascii()) + header.encode()


def design_cells(spec: Spec, points: Array, first_id: int, mark: str = ".") -> list[list[str]]:
    """For each design, its id and its variables. An inactive variable's cell is empty."""
    space, rows = spec.space, zip(points, inactive(spec.space.conditions, points), strict=True)
    return [
        [str(id), *("" if unused[d] else cells.written(space, d, point[d], mark) for d in range(space.n))]
        for id, (point, unused) in enumerate(rows, first_id)
    ]


def appended(data: bytes, trials: Trials, spec: Spec, points: Array) -> bytes:
    """`data` is the file that `trials` was read from. It also gets the columns that the new rows need."""
    sheet, space = trials.sheet, spec.space
    encoding = sheet.code_page or unicode_encoding(data)
    text = data.decode(encoding, "surrogateescape")
    if text.encode(encoding, "surrogateescape") != data:
        raise InputError(f"{sheet.source} has letters that cannot be written back as they are. Save it as UTF-8.")
    body = text.rstrip("\x1a")
    lines = _Lines(body, sheet)
    names = own_columns(spec)[: 1 + space.n]
    before = {space.names[d]: cells.written(space, d, value, trials.mark) for d, value in space.earlier.items()}
    lacking = [name for name, at in zip(names, places_of(names, sheet.header, sheet.source), strict=True) if at is None]
    if lacking:
        lines.add_columns({name: before.get(name, "") for name in lacking})
    header = [*sheet.header, *lacking]
    places, designs = places_of(names, header, sheet.source), design_cells(spec, points, trials.next_id, trials.mark)
    rows = (dict(zip(places, design, strict=True)) for design in designs)
    lines.add_rows([row.get(place, "") for place in range(len(header))] for row in rows)
    return (str(lines) + text[len(body) :]).encode(encoding, "surrogateescape")


class _Lines:
    """A sheet's text, line by line. A row takes several lines if a cell has a line break."""

    def __init__(self, text: str, sheet: Sheet) -> None:
        self._sheet, self._lines = sheet, [list(parts) for parts in _LINE.findall(text)]
        """Each line's content and its ending."""
        rows = itertools.pairwise(text_rows(text.lstrip("\ufeff"), sheet.delimiter, sheet.source))
        self._rows = {line: (row, following - 2) for (line, row), (following, _) in rows}
        """By the number of its first line, each row's cells and the place of its last line."""

    def __str__(self) -> str:
        return "".join(content + ending for content, ending in self._lines)

    def add_columns(self, added: dict[str, str]) -> None:
        """On the right, so that formulas keep their meaning. `added` has each one's name and its cell in old rows."""
        header, delimiter = list(map(cells.folded, self._sheet.header)), self._sheet.delimiter
        trial_lines = set(self._sheet.lines)
        for line, (row, last) in self._rows.items():
            is_header = list(map(cells.folded, row)) == header
            if is_header or (line in trial_lines and len(row) <= len(header)):
                new = [*[""] * (len(header) - len(row)), *(map(cells.guarded, added) if is_header else added.values())]
                self._lines[last][0] += delimiter + _joined(new, delimiter)

    def add_rows(self, rows: Iterable[list[str]]) -> None:
        """Above any empty rows at the end. Spreadsheets may save many of those, and nobody would look below them."""
        lines, delimiter, end = self._lines, self._sheet.delimiter, len(self._lines)
        ending = lines[self._rows[self._sheet.header_line][1]][1] or "\n"
        while not lines[end - 1][0].strip(f"{delimiter} "):
            end -= 1
        lines[end - 1][1] = lines[end - 1][1] or ending
        lines[end:end] = [[_joined(row, delimiter), ending] for row in rows]


def _joined(row: Iterable[str], delimiter: str) -> str:
    def quoted(cell: str) -> str:
        plain = not set(cell) & {delimiter, *'"\r\n'} and cell == cell.strip() and (cell or delimiter != " ")
        return cell if plain else '"' + cell.replace('"', '""') + '"'

    return delimiter.join(map(quoted, row))
