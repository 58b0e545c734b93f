"""A growing array whose older rows move to a temporary file, so that its memory stays bounded."""

import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from swarmkit.kernels import Array

BYTES_IN_MEMORY = 2**24


class Table:
    def __init__(self, width: int, dtype: Any = float) -> None:
        self.width, self.dtype, self.size = width, np.dtype(dtype), 0
        self.trouble: OSError | None = None
        """Why rows could not be moved to the file. They stay in memory, so nothing is lost."""
        self._tail = np.empty((0, width), dtype)
        self._filed = 0
        self._file: Any = None
        self._row_bytes = width * self.dtype.itemsize

    def append(self, rows: Array) -> None:
        self.more_rows(len(rows))[:] = rows

    def more_rows(self, count: int) -> Array:
        """Add so many rows, which the caller must fill."""
        if (self.size - self._filed + count) * self._row_bytes > BYTES_IN_MEMORY and self.trouble is None:
            self._spill()
        held = self.size - self._filed
        if held + count > len(self._tail):
            # Room that is never written takes no memory, whereas each move has to fault in new pages.
            most = BYTES_IN_MEMORY // self._row_bytes
            room = max(2 * held, 16 * held if 16 * held < most // 8 else most, held + count, 16)
            larger = np.empty((room, self.width), self.dtype)
            larger[:held], self._tail = self._tail[:held], larger
        self.size += count
        return self._tail[held : held + count]

    def read(self, start: int, stop: int) -> Array:
        rows, filed = np.empty((stop - start, self.width), self.dtype), max(0, min(stop, self._filed) - start)
        if filed:
            self._file.seek(start * self._row_bytes)
            self._file.readinto(rows[:filed])
        rows[filed:] = self._tail[max(start - self._filed, 0) : max(stop - self._filed, 0)]
        return rows

    def locate(self, places: Array) -> tuple[Array, Array]:
        """An array that holds these rows, and their places in it. It is a copy only if some are in the file."""
        if not self._filed:
            return self._tail, places
        if places.min(initial=self._filed) >= self._filed:
            return self._tail, places - self._filed
        return self.take(places), np.arange(len(places))

    def write_back(self, places: Array, located: Array) -> None:
        """After changing the array that `locate` gave for these places."""
        if located is not self._tail:
            self.put(places, located)

    def take(self, places: Array) -> Array:
        if not self._filed:
            return self._tail.take(places, 0)
        rows = self._tail.take(places - self._filed, 0, mode="clip")
        if len(filed := (places < self._filed).nonzero()[0]):
            rows[filed] = self._from_file(places.take(filed))
        return rows

    def _from_file(self, places: Array) -> Array:
        """With one read for each run of consecutive places."""
        rows, size = np.empty((len(places), self.width), self.dtype), self._row_bytes
        starts = np.append(0, (places[1:] - places[:-1] != 1).nonzero()[0] + 1)
        bounds, content = [*(starts * size).tolist(), rows.nbytes], rows.data.cast("B")
        for offset, start, stop in zip((places.take(starts) * size).tolist(), bounds, bounds[1:], strict=False):
            self._file.seek(offset)
            self._file.readinto(content[start:stop])
        return rows

    def put(self, places: Array, rows: Array) -> None:
        if self._filed and (filed := places < self._filed).any():
            for place, row in zip(places[filed].tolist(), rows[filed], strict=True):
                self._file.seek(place * self._row_bytes)
                self._file.write(row)
            places, rows = places[~filed], rows[~filed]
        self._tail[places - self._filed if self._filed else places] = rows

    @property
    def rows_per_piece(self) -> int:
        return max(1, BYTES_IN_MEMORY // 4 // self._row_bytes)

    def pieces(self) -> Iterator[Array]:
        for start in range(0, self.size, self.rows_per_piece):
            yield self.read(start, min(start + self.rows_per_piece, self.size))

    def widened(self, width: int) -> "Table":
        """A copy with further columns, which hold NaN."""
        wider = Table(width)
        for piece in self.pieces():
            wider.append(np.pad(piece, ((0, 0), (0, width - self.width)), constant_values=np.nan))
        return wider

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.width, self.dtype), list(self.pieces())

    def __setstate__(self, pieces: list[Array]) -> None:
        for piece in pieces:
            self.append(piece)

    def _spill(self) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115, it lives as long as the table
                weakref.finalize(self, self._file.close)
            self._file.seek(self._filed * self._row_bytes)
            rest = self._tail[: self.size - self._filed].reshape(-1).view(np.uint8)
            while len(rest):
                rest = rest[self._file.write(rest) :]
            self._filed = self.size
        except OSError as error:
            self.trouble = OSError(error.errno, error.strerror, tempfile.tempdir)
