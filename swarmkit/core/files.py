"""Reading text as people save it, and writing files so that a crash never leaves half of one."""

import contextlib
import csv
import hashlib
import io
import json
import os
import types
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from swarmkit.core.encodings import unicode_encoding
from swarmkit.core.errors import InputError


class NotUnicode(InputError):
    pass


def read_text(path: Path, limit: int) -> str:
    """With "\\n" line ends."""
    return decoded(read_bytes(path, limit), path).replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path} is larger than the limit of {limit:,} bytes.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def decoded(data: bytes, path: Path) -> str:
    """A file's text, from UTF-8, UTF-16 or UTF-32 with or without a mark."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive, not text. Save it as CSV.")
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise NotUnicode(f"{path}, line {line}: the text is not UTF-8 or UTF-16. Save it as UTF-8.") from None
    return text.lstrip("\ufeff").rstrip("\x1a")


@contextlib.contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete; if `durable`, once it is on the disk."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("w+b") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create the folder {path}: {error.strerror}.") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"The folder {path} is not writable.")
    return path


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:16]


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Floats round-trip exactly. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    lines: list[str] = []
    # The writer quotes only those line ends that are in its terminator.
    csv.writer(types.SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _looks_like_a_formula(cell) else cell for cell in row] for row in rows
    )
    return "".join(f"{line[:-2]}\n" for line in lines).encode(errors="backslashreplace").decode()


def csv_reader(text: str, **dialect: Any) -> Any:
    """A reader for which no cell is too long."""
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    return csv.reader(io.StringIO(text, newline=""), **dialect)


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that `csv_text` has put before it."""
    return cell[1:] if cell.startswith("'") and _looks_like_a_formula(cell[1:]) else cell


def _looks_like_a_formula(cell: str) -> bool:
    """Text that starts with an apostrophe of its own is guarded too, so that reading takes the right one off."""
    return cell.lstrip("'").lstrip().startswith(tuple("=+-@"))
