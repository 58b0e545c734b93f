"""One cell as a number or a choice, however a person or a spreadsheet wrote it."""

import json
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from swarmkit.core.files import csv_reader, csv_text, unguarded
from swarmkit.problems.variables import Variables

# Digits in groups of three after a comma, and after a point.
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?") for mark, other in (",.", ".,")}
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")
_NO_VALUE = re.compile(r"|nan|na|n/a|none|null|<na>|[-–—?]|fail(ed)?|error|#[a-z/0]+[!?]?")
_UNIT = (
    r"(da|[yzafpnμumcdhkgt])?(m|g|s|a|k|mol|n|pa|j|w|wh|ah|v|va|f|h|hz|ω|ohm|t|l|ev|rad|bar|nm|b|c)"
    r"|in|inch|ft|lbs?|lbf|psi|ksi|rpm|deg|degc|°[cf]?|%|min|sec|hr|hours?|days?|years?|pcs|count|ppm|db|hp|mph"
    r"|k?(eur|usd|gbp|[€$£¥])|[-–—]"
)
_UNITS = re.compile(rf"[\[(].*[\])]|(1/)?(({_UNIT})(\^?[-−]?\d)?[ */·.]?){{1,4}}")


def folded(text: Any) -> str:
    plain = unicodedata.normalize("NFKC", str(text)).replace("\u200b", "")
    return " ".join(plain.strip().lstrip("'").split()).casefold()


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: Any) -> bool:
    """Empty, NaN, or one of the ways to write that there is no value."""
    return bool(_NO_VALUE.fullmatch(folded(cell)))


def is_unit(cell: Any) -> bool:
    return len(text := folded(cell)) < 40 and text not in ("n/a", "na", "nan") and bool(_UNITS.fullmatch(text))


def is_number(cell: Any) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def number(cell: Any, mark: str) -> float | None:
    """`mark` is the decimal mark. True and false, dates and percentages are no numbers."""
    if not isinstance(cell, str):
        usable = isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex)
        return float(cell) if usable and not math.isnan(cell) else None
    text, grouping = _tidy(cell), "," if mark == "." else "."
    if grouping in text and not _GROUPED[grouping].fullmatch(text):
        return None
    text = text.replace(grouping, "").replace(mark, ".")
    return float(text) if _NUMBER.fullmatch(text) else None


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """A cell such as 0,5 or 1.234,5 settles it for the whole table; 1,234 alone does not."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            readings = [mark for mark in ".," if number(cell, mark) is not None]
            if len(readings) == 1:
                return readings[0]
    return None


def choice(cell: Any, choices: Sequence[Any]) -> int | None:
    """The index of the one choice that the cell names: exactly, or else but for case and the form of a number."""
    names, text = [str(choice) for choice in choices], str(cell)
    value = number(cell, "," if "," in text else ".")
    ambiguous = "," in text and number(cell, ".") is not None
    for matches in (
        [name == text for name in names],
        [f"'{name}" == text or name.strip() == text.strip() for name in names],
        [
            folded(name) == folded(text)
            or (isinstance(choice, numbers.Real) and choice == value and not ambiguous)
            or (choice is None and is_missing(cell))
            for name, choice in zip(names, choices, strict=True)
        ],
    ):
        if sum(matches) == 1:
            return matches.index(True)
    return None


def as_written(column: Sequence[Any], mark: str) -> list[Any]:
    """A column of no declared type: numbers if all its text is plainly numbers, else the cells as they are."""
    values = [
        None if is_blank(cell) or str(cell) in ("nan", "<NA>") else cell
        for cell in list(getattr(column, "tolist", lambda: column)())
    ]
    plain = re.compile(rf"-?(0|[1-9]\d*)(\{mark}\d+)?([eE][-+]?\d+)?")
    if all(plain.fullmatch(cell) for cell in values if isinstance(cell, str)):
        values = [json.loads(cell.replace(mark, ".")) if isinstance(cell, str) else cell for cell in values]
    values = [unguarded(cell) if isinstance(cell, str) else cell for cell in values]
    return [cell if isinstance(cell, str | int | float | list | None) else str(cell) for cell in values]


def written(space: Variables, d: int, value: float, mark: str = ".") -> str:
    """A variable's value as the text of a cell. A choice that a spreadsheet would run as a formula stays text."""
    meant = space.choices[d][int(value)] if d in space.choices else repr(float(value)).removesuffix(".0")
    if d in space.choices and not isinstance(meant, numbers.Real):
        return guarded(str(meant))
    return str(meant).replace(".", mark)


def guarded(text: str) -> str:
    return str(next(csv_reader(csv_text([[text]])))[0])


def _tidy(cell: str) -> str:
    # Folding would turn 10² into 102.
    if re.search("[²³¹⁰-⁹₀-₉]", cell):
        return ""
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", folded(cell).replace("−", "-"))
