"""The CSV file of a run's evaluations, which grows as the results come in."""

from pathlib import Path

import numpy as np

from swarmkit.analysis.columns import History, rows_of
from swarmkit.core.files import csv_text, replacing
from swarmkit.kernels import Array


class HistoryFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._header: list[str] = []

    def write(self, history: History) -> None:
        """Write the whole file anew."""
        header = list(history.columns(np.empty(0, np.int64)))
        with replacing(self.path) as file:
            file.write(csv_text([header]).encode())
            for ids in history.pieces():
                file.write(csv_text(rows_of(history.columns(ids))).encode())
        self._header = header

    def append(self, history: History, ids: Array) -> None:
        """Add whole rows or nothing. If a result brings a new column, the file is written anew."""
        columns = history.columns(ids)
        if list(columns) != self._header:
            return self.write(history)
        with self.path.open("ab", buffering=0) as file:
            size, rest = file.tell(), csv_text(rows_of(columns)).encode()
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except OSError:
                file.truncate(size)
                raise
