"""Reading one value from what a program has printed or written."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.files import NotUnicode, decoded, read_bytes
from swarmkit.core.limits import MAX_CSV_BYTES
from swarmkit.problems.command.templates import is_inside
from swarmkit.problems.tables import cells
from swarmkit.problems.tables.sheet import places_of
from swarmkit.problems.tables.sources import text_sheet
from swarmkit.problems.variables import Variables

STDOUT, STDERR = "swarmkit-stdout.txt", "swarmkit-stderr.txt"
_KEYS = ("file", "key", "pattern")
# Fortran writes 1.0D+03, and leaves the letter out before an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])([dD](?=[-+]?\d+$)|(?=[-+]\d{3}$))")


class Output(NamedTuple):
    file: str
    pattern: re.Pattern[str] | None
    key: str

    @classmethod
    def of(cls, name: str, given: Any) -> "Output":
        given = {"pattern": given} if isinstance(given, str | re.Pattern) else given
        for key in (key for key in given if key not in _KEYS) if isinstance(given, Mapping) else ():
            raise unknown(f"key of the output {name}:", key, _KEYS)
        if not isinstance(given, Mapping) or not given or {"key", "pattern"} <= given.keys():
            raise InputError(
                f"The output {name} must be a regular expression, {{file: ..., pattern: ...}} or "
                f"{{file: ..., key: ...}}; got {given!r:.200}."
            )
        if not is_inside(file := Path(str(given.get("file", STDOUT)))):
            raise InputError(f"The output {name} must be read from a file in the evaluation's folder, not from {file}.")
        pattern = _compiled(name, given["pattern"]) if "pattern" in given else None
        return cls(file.as_posix(), pattern, str(given.get("key", name)))

    def value_in(self, text: str) -> Any:
        """From the text of its file, a number where it is one. Raises InputError if the value is not there."""
        where = "the standard output" if self.file == STDOUT else self.file
        if self.pattern is not None:
            if not (matches := self.pattern.findall(text)):
                raise InputError(f"nothing in {where} matches {self.pattern.pattern}.")
            return _typed(matches[-1])
        if self.file.lower().endswith(".json") or text.lstrip().startswith(("{", "[")):
            return _from_json(text, self.key, where)
        sheet = text_sheet(text, where, Variables([0], [0], [self.key]), MAX_CSV_BYTES)
        if not sheet.lines:
            raise InputError(f"{where} has no row below its header.")
        cell = sheet.columns[places_of([self.key], sheet.header, where)[0] or 0][-1] or ""
        return _typed(cell, cells.decimal_mark([cell]) or ("," if sheet.delimiter == ";" and "," in cell else "."))


def text_of(folder: Path, name: str) -> str:
    """With "\\n" line ends. A log in a legacy code page still has its numbers in ASCII."""
    if not (file := folder / name).is_file():
        raise InputError(f"there is no file {name}.")
    data = read_bytes(file, MAX_CSV_BYTES)
    try:
        text = decoded(data, file)
    except NotUnicode:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _compiled(name: str, given: Any) -> re.Pattern[str]:
    try:
        pattern = given if isinstance(given, re.Pattern) else re.compile(given, re.MULTILINE)
    except (re.error, TypeError) as error:
        raise InputError(f"The output {name} has no valid regular expression: {error}.") from None
    if pattern.groups > 1:
        raise InputError(f"The output {name} must have one group, around its value. Write the others as (?:...).")
    return pattern


def _from_json(text: str, key: str, where: str) -> Any:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is not valid JSON: {error}.") from None
    try:
        for part in [key] if isinstance(value, dict) and key in value else key.split("."):
            value = value[int(part) if isinstance(value, list) else part]
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{where} has no key {key}.") from None
    return _typed(value) if isinstance(value, str) else value


def _typed(text: str, mark: str = ".") -> float | str:
    """Unless the comma is known to be the decimal mark, 1,234 stays text, since it could be read in two ways."""
    number = cells.number(_FORTRAN_EXPONENT.sub("e", text.strip()), mark)
    return text.strip() if number is None or (mark == "." and "," in text and "." not in text) else number
