"""The results that have come in since a snapshot, in a file beside it.

A record is its length, its CRC-32, a line of JSON, and rows of floats: id, variables, objectives, violation
and constraints. The first record only names the snapshot. What follows a torn record is ignored.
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
from swarmkit.engine.storage.snapshot import FORMAT
from swarmkit.kernels import Array

_FRAME = struct.Struct("<QI")
_SECONDS_BETWEEN_SYNCS = 1.0


class Entry(NamedTuple):
    rounds: int
    """How often the run had proposed by then."""
    ids: Array
    points: Array
    outcome: Outcome


def path_beside(snapshot: Path) -> Path:
    return snapshot.with_name(f"{snapshot.name}.journal")


class Journal:
    def __init__(self, snapshot: Path, token: str) -> None:
        self._file = path_beside(snapshot).open("wb", buffering=0)
        self._unwritten, self._synced = bytearray(), time.monotonic()
        self._frame({"format": FORMAT, "snapshot": token}, b"")

    def add(self, entry: Entry) -> None:
        outcome = entry.outcome
        about = {"rounds": entry.rounds, "limits": list(outcome.limits), "trace": outcome.trace}
        rows = np.column_stack([entry.ids, entry.points, outcome.F, outcome.CV, *outcome.limits.values()])
        self._frame(about | {"notes": list(outcome.notes.items())}, rows.astype("<f8").tobytes())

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


def entries(snapshot: Path, token: str | None, n: int, m: int) -> Iterator[Entry]:
    records = _records(path_beside(snapshot))
    if token is None or next(records, ({}, b""))[0].get("snapshot") != token:
        return
    for about, content in records:
        rows = np.frombuffer(content, "<f8").reshape(-1, 1 + n + m + 1 + len(about["limits"]))
        ids, points, F, CV, G = (part.copy() for part in np.split(rows, np.cumsum([1, n, m, 1]), axis=1))
        limits = dict(zip(about["limits"], G.T, strict=True))
        outcome = Outcome(F, CV[:, 0], limits, dict(about["notes"]), trace=about["trace"])
        yield Entry(about["rounds"], ids[:, 0].astype(np.int64), points, outcome)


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
