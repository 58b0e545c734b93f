"""The results that have come in since a checkpoint was written, in a file beside it.

A record is its length, its CRC-32, a line of JSON, and rows of floats: id, variables, objectives, violation
and constraints. The first record only names the checkpoint. What follows a torn record is ignored.
"""

import json
import os
import struct
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.outcome import Outcome
from swarmkit.engine.checkpoint.file import FORMAT
from swarmkit.kernels import Array

_FRAME = struct.Struct("<QI")
_SECONDS_BETWEEN_SYNCS = 1.0


class Entry(NamedTuple):
    rounds: int
    """How often the run had proposed by then."""
    seconds: float
    """How long it had taken."""
    ids: Array
    points: Array
    outcome: Outcome


def path_beside(checkpoint: Path) -> Path:
    return checkpoint.with_name(f"{checkpoint.name}.journal")


class Journal:
    def __init__(self, checkpoint: Path, token: str) -> None:
        self._file = path_beside(checkpoint).open("wb", buffering=0)
        self._unwritten, self._synced = bytearray(), time.monotonic()
        self._frame({"format": FORMAT, "snapshot": token}, b"")

    def add(self, entry: Entry) -> None:
        outcome = entry.outcome
        about = {"rounds": entry.rounds, "seconds": entry.seconds, "constraints": list(outcome.constraints)}
        rows = np.column_stack([entry.ids, entry.points, outcome.F, outcome.CV, *outcome.constraints.values()])
        self._frame(
            about | {"trace": outcome.trace, "notes": list(outcome.notes.items())}, rows.astype("<f8").tobytes()
        )

    def flush(self) -> None:
        """After an error, another call goes on where this one stopped."""
        while self._unwritten:
            del self._unwritten[: self._file.write(self._unwritten)]
        if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()

    def _frame(self, about: dict[str, Any], rows: bytes) -> None:
        content = json.dumps(about).encode() + b"\n" + rows
        self._unwritten += _FRAME.pack(len(content), zlib.crc32(content)) + content


def entries(checkpoint: Path, token: str | None, n: int, m: int) -> Iterator[Entry]:
    records = _records(path_beside(checkpoint))
    if token is None or next(records, ({}, b""))[0].get("snapshot") != token:
        return
    for about, content in records:
        names = about["constraints" if "constraints" in about else "limits"]  # Format 2 had the second key.
        rows = np.frombuffer(content, "<f8").reshape(-1, 1 + n + m + 1 + len(names))
        ids, points, F, CV, G = (part.copy() for part in np.split(rows, np.cumsum([1, n, m, 1]), axis=1))
        outcome = Outcome(F, CV[:, 0], dict(zip(names, G.T, strict=True)), dict(about["notes"]), trace=about["trace"])
        yield Entry(about["rounds"], about.get("seconds", 0.0), ids[:, 0].astype(np.int64), points, outcome)


def _records(path: Path) -> Iterator[tuple[dict[str, Any], bytes]]:
    if not path.is_file():
        return
    with path.open("rb") as file:
        while len(frame := file.read(_FRAME.size)) == _FRAME.size:
            length, checksum = _FRAME.unpack(frame)
            content = file.read(min(length, path.stat().st_size))
            if not content or zlib.crc32(content) != checksum:
                return
            about, _, rows = content.partition(b"\n")
            yield json.loads(about), rows
