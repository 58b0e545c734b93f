"""CSV files, workbooks and data frames as sheets."""

import csv
import dataclasses
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.files import NotUnicode, csv_reader, decoded, read_bytes
from swarmkit.core.limits import MAX_CSV_BYTES
from swarmkit.problems.calling.labels import by_label
from swarmkit.problems.tables.sheet import NoHeader, Row, Sheet, is_optunas, sheet_of
from swarmkit.problems.variables import Variables

_DELIMITERS = ",;\t| "
_NUMBER_START = re.compile(r"\s*[-+]?[.,]?\d")
_LINE_END = re.compile(r"\r\n?|\n")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp950", "cp949", "cp850", "mac_roman")


def is_labelled(given: Any) -> bool:
    """Whether it names its columns, unlike an array."""
    if isinstance(given, list | tuple) and given:
        given = given[0]
    return by_label(given) is not None or (getattr(given, "ndim", 0) == 2 and hasattr(given, "iloc"))


def as_frame(given: Any, what: str) -> Any:
    """Anything labelled as a data frame. A single point gives one row."""
    import pandas

    given = given.to_pandas() if hasattr(given, "to_pandas") else given
    lone = isinstance(given, pandas.Series) or hasattr(given, "_fields") or dataclasses.is_dataclass(given)
    lone |= isinstance(given, Mapping) and all(np.ndim(value) == 0 for value in given.values())
    try:
        frame = pandas.DataFrame([given] if lone else given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} cannot be read as a table: {error}") from None
    named_levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named_levels) if named_levels else frame


def readings(given: Any, what: str, space: Variables, limit: int) -> Iterator[Sheet | InputError]:
    """The table as a sheet. A file in a legacy code page gives one reading, or one error, for each likely page."""
    if not isinstance(given, str | os.PathLike):
        yield _frame_sheet(as_frame(given, what), what, space)
        return
    path = Path(given).expanduser()
    data = read_bytes(path, MAX_CSV_BYTES)
    if data.startswith(b"PK\x03\x04"):
        yield _workbook_sheet(data, str(given), space, limit)
        return
    try:
        text = decoded(data, path)
    except NotUnicode:
        yield from _legacy_sheets(data, str(given), space, limit)
    else:
        yield text_sheet(text, str(given), space, limit)


def _legacy_sheets(data: bytes, source: str, space: Variables, limit: int) -> Iterator[Sheet | InputError]:
    for page in _CODE_PAGES:
        try:
            sheet = text_sheet(data.decode(page, "replace").rstrip("\x1a"), source, space, limit)
        except InputError as error:
            yield error
        else:
            sheet.code_page = page
            yield sheet


def _frame_sheet(frame: Any, what: str, space: Variables) -> Sheet:
    levels = [list(map(str, label)) if isinstance(label, tuple) else [str(label)] for label in frame.columns]
    # A second level usually holds units, but in Optuna's table it holds the names.
    joined = ["_".join(filter(None, parts)) for parts in levels]
    header = joined if is_optunas(joined, space) else [parts[0] for parts in levels]
    if list(frame.columns) == list(range(space.n)) and not set(header) & set(space.names):
        header = list(space.names)
    parts = (frame.iloc[:, place] for place in range(len(header)))
    plain = [isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in frame.dtypes]
    columns = [part.to_numpy() if is_plain else part.tolist() for part, is_plain in zip(parts, plain, strict=True)]
    return Sheet(what, header, columns, range(len(frame)), "row")


def text_sheet(text: str, source: str, space: Variables, limit: int) -> Sheet:
    errors: list[InputError] = []
    for delimiter in sorted(_DELIMITERS, key=lambda mark: mark == " " or mark not in text[:100_000]):
        try:
            sheet = sheet_of(text_rows(text, delimiter, source), source, space, limit)
        except (NoHeader, _Malformed) as error:
            errors.append(error)
        else:
            sheet.delimiter = delimiter
            return sheet
    nearest = min(errors, key=lambda error: len(error.missing) if isinstance(error, NoHeader) else space.n - 0.5)
    raise InputError(str(nearest))


class _Malformed(InputError):
    pass


def text_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    # A last line of its own shows whether a quote was left open.
    text += "\r\n\r\n"
    reader, line = csv_reader(text, delimiter=delimiter, skipinitialspace=True), 1
    last_line, width = len(_LINE_END.findall(text)), 0
    try:
        for cells in reader:
            if reader.line_num > line and (reader.line_num == last_line or _holds_a_row(cells, delimiter, width)):
                raise csv.Error("a quote is not closed, and would swallow the rows after it")
            yield line, cells
            line, width = reader.line_num + 1, len(cells) or width
    except csv.Error as error:
        raise _Malformed(f"{source}, line {line}: {error}.") from None


def _holds_a_row(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a line inside a cell has a row's width, and numbers where the cells before that one have them."""
    for place, cell in enumerate(cells):
        for inner in (text_line.split(delimiter) for text_line in _LINE_END.split(cell)[1:]):
            pairs = [pair for pair in zip(cells[:place], inner, strict=False) if all(pair)]
            alike = all(bool(_NUMBER_START.match(a)) == bool(_NUMBER_START.match(b)) for a, b in pairs)
            if alike and len(inner) in {width, len(cells)} - {1}:
                return True
    return False


def _workbook_sheet(data: bytes, source: str, space: Variables, limit: int) -> Sheet:
    import openpyxl

    sheets, errors = [], []
    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_CSV_BYTES:
            raise InputError(f"{source} unpacks to more than the limit of {MAX_CSV_BYTES:,} bytes.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=flag) for flag in (True, False)]
            for values, formulas in zip(*(book.worksheets for book in books), strict=True):
                name = f"{source}, sheet '{values.title}'"
                try:
                    sheets.append(sheet_of(_workbook_rows(values, formulas), name, space, limit, "row"))
                except NoHeader as error:
                    errors.append(error)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source} is no .xlsx workbook that can be read ({error}). Save it as CSV.") from None
    if len(sheets) > 1:
        raise InputError(f"Both {sheets[0].source} and {sheets[1].source} hold points. Keep one, or save it as CSV.")
    if not sheets:
        raise InputError(str(min(errors, key=lambda error: len(error.missing), default=f"{source} has no sheet.")))
    return sheets[0]


def _workbook_rows(values: Any, formulas: Any) -> Iterator[Row]:
    """A formula that no spreadsheet has computed yet stays text, so that it cannot pass for an empty cell."""
    for sheet in (values, formulas):
        # Some programs state too small a size, which would cut rows off.
        sheet.reset_dimensions()
    for line, pair in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        # A computed cell states the type of its result, also if that is empty text.
        cells = zip(*pair, strict=True)
        yield line, [formula if cell.value is None and cell.data_type == "n" else cell.value for cell, formula in cells]
