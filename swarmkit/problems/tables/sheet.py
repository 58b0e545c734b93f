"""Finding the header among a file's rows, and telling the points from the rest below it."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.problems.tables.cells import choice, folded, is_blank, is_missing, is_number, is_unit
from swarmkit.problems.variables import Variables

Row = tuple[int, Sequence[Any]]
"""A line's number and its cells."""
OPTUNA_VARIABLE = "params_"
_WITH_UNIT = re.compile(r"(.+?) ?(?:[\[(]([^\[\]()]*)[\])]|(?<= )/ (.+))")
_SUMMARY = re.compile(r"(grand )?(total|sum|summe|mean|average|avg|median|mittelwert|moyenne|std(ev)?):?")


@dataclasses.dataclass
class Sheet:
    """A table's points, column by column. Cells are text, or values that have a type already."""

    source: str
    header: list[str]
    columns: list[Sequence[Any]]
    lines: Sequence[Any]
    line_word: str = "line"
    delimiter: str = ","
    header_line: int = 0
    code_page: str | None = None
    """Of a file that is not Unicode."""

    def place(self, row: int) -> str:
        return f"{self.source}, {self.line_word} {self.lines[row]}"

    def take(self, rows: Sequence[int]) -> "Sheet":
        def part(column: Any) -> Any:
            return column[list(rows)] if isinstance(column, np.ndarray) else [column[row] for row in rows]

        return dataclasses.replace(self, columns=list(map(part, self.columns)), lines=part(self.lines))


class NoHeader(InputError):
    def __init__(self, source: str, missing: list[str]) -> None:
        super().__init__(f"{source} has no header row with the column {', '.join(missing[:5])}.")
        self.missing = missing


def places_of(names: Sequence[str], header: Sequence[Any], where: str) -> list[int | None]:
    """Each name's column: the one spelt so in any letter case, else one that differs by a unit, as `t [mm]` does."""
    alike: dict[str, list[int]] = {}
    bare: dict[str, list[int]] = {}
    for place, cell in enumerate(header):
        alike.setdefault(folded(cell), []).append(place)
        bare.setdefault(_without_unit(cell), []).append(place)
    places: list[int | None] = []
    wanted = set(map(folded, names))
    taken: set[int] = set()
    for name in names:
        found = alike.get(folded(name)) or bare.get(folded(name))
        found = found or (alike.get(_without_unit(name)) if _without_unit(name) not in wanted else None)
        if found and (len(found) > 1 or found[0] in taken):
            raise InputError(f"{where}: the column {name} appears twice, or could be another's.")
        taken.update(found or ())
        places.append(found[0] if found else None)
    return places


def _without_unit(name: Any) -> str:
    parts = _WITH_UNIT.fullmatch(folded(name))
    return parts[1] if parts else folded(name)


def is_optunas(header: Sequence[Any], space: Variables) -> bool:
    """Whether some variable has its column under the name that Optuna gives it."""
    theirs = {folded(cell) for cell in header if str(cell).strip().lower().startswith(OPTUNA_VARIABLE)}
    names = list(map(folded, space.names)) if theirs else []
    return not theirs.difference(names).isdisjoint(OPTUNA_VARIABLE + name for name in names)


def sheet_of(rows: Iterable[Row], source: str, space: Variables, limit: int, line_word: str = "line") -> Sheet:
    """Raises NoHeader if no row names all the variables that a table must have."""
    filled, fewest_missing = _filled(rows, source, limit), space.names
    above: list[Row] = []
    required = [d for d in range(space.n) if not space.is_optional(d)]
    first_name = _without_unit(space.names[min(required, default=0)])
    for line, cells in filled:
        # Most rows are numbers, and matching is costly. So only the first few are searched for partial headers.
        if len(above) < 20 or any(isinstance(cell, str) and first_name in folded(cell) for cell in cells):
            names = [OPTUNA_VARIABLE + name for name in space.names] if is_optunas(cells, space) else space.names
            places = places_of(names, cells, f"{source}, {line_word} {line}")
            found = {d: place for d, place in enumerate(places) if place is not None}
            missing = [space.names[d] for d in required if d not in found] if found else space.names
            if not missing:
                header = ["" if cell is None else str(cell) for cell in cells]
                sheet = Sheet(source, header, [], [], line_word, header_line=line)
                _fill(sheet, above, filled, found, space)
                return sheet
            fewest_missing = min(fewest_missing, missing, key=len)
        above.append((line, cells))
    # The front files of other libraries end each line with a separator.
    above = [
        (line, cells[: space.n] if all(map(is_blank, cells[space.n :])) else cells)
        for line, cells in above
        if not str(cells[0]).startswith("#")
    ]
    bare = above and all(len(cells) == space.n for _, cells in above) and all(map(is_number, above[0][1]))
    if not bare or len(fewest_missing) < space.n:
        raise NoHeader(source, fewest_missing)
    lines, values = zip(*above, strict=True)
    if space.n > 1 and [str(cell) for cell in values[0]] == [str(d) for d in range(space.n)]:
        warn(f"{source}: its first row, 0, 1, ..., is read as a point. If it labels the columns, name them instead.")
    return Sheet(source, list(space.names), list(zip(*values, strict=True)), lines, line_word)


def _filled(rows: Iterable[Row], source: str, limit: int) -> Iterator[Row]:
    for count, row in enumerate(row for row in rows if not all(map(is_blank, row[1]))):
        if count > limit + 100:
            raise InputError(f"{source} has more than the limit of {limit:,} points.")
        yield row


def _fill(sheet: Sheet, above: list[Row], below: Iterator[Row], found: dict[int, int], space: Variables) -> None:
    """`found` has the column of each variable that has one."""
    places = list(found.values())

    def holds_values(cells: Sequence[Any]) -> list[bool]:
        row_cells = [cells[place] if place < len(cells) else None for place in places]
        return [
            not is_blank(cell)
            and (choice(cell, space.choices[d]) is not None if d in space.choices else is_number(cell))
            for d, cell in zip(found, row_cells, strict=True)
        ]

    width = len(sheet.header)
    kept: list[Row] = []
    for line, cells in above:
        if len(cells) >= width > 1 and all(holds_values(cells)) and sum(map(is_number, cells)) > 1:
            raise InputError(
                f"{sheet.source}, {sheet.line_word} {line}: this looks like a point, but is above the header."
            )
    for line, cells in below:
        where = f"{sheet.source}, {sheet.line_word} {line}"
        if str(cells[0]).startswith("#") and not is_missing(cells[0]) and not any(holds_values(cells)):
            continue
        if not all(map(is_blank, cells[width:])):
            raise InputError(f"{sheet.source}: the header has {width} columns, but line {line} has {len(cells)}.")
        cells = [*cells[:width], *[None] * (width - len(cells))]
        if all(folded(cells[place]) == folded(sheet.header[place]) for place in places[:3]):
            if list(map(folded, cells)) != list(map(folded, sheet.header)):
                raise InputError(f"{where}: a second header, with other columns than the first.")
        elif kept or any(holds_values(cells)) or not _is_units_row([cells[place] for place in places], where):
            if 0 not in places and isinstance(cells[0], str) and _SUMMARY.fullmatch(cells[0].strip().lower()):
                raise InputError(f"{where}: '{cells[0]}' looks like a summary of the other rows. Remove or rename it.")
            kept.append((line, cells))
    sheet.lines, sheet.columns = [line for line, _ in kept], list(zip(*(cells for _, cells in kept), strict=True))


def _is_units_row(cells: list[Any], where: str) -> bool:
    """For the variables' cells of a row that stands before all points, and holds no value."""
    written = [cell for cell in cells if not is_blank(cell)]
    if all(map(is_unit, written)):
        return bool(written)
    if any(not is_unit(cell) and (is_missing(cell) or re.search(r"\d", str(cell))) for cell in written):
        return False
    warn(f"{where} is skipped as a row of units: {', '.join(map(str, written))}.")
    return True
