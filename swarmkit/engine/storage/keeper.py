"""Keeping a run on the disk while it goes on: its checkpoint, and the CSV file of its evaluations."""

import contextlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.analysis.columns import rows_of
from swarmkit.core.errors import InputError
from swarmkit.core.files import csv_text, make_folder, replacing
from swarmkit.core.outcome import Outcome
from swarmkit.engine.search.run import Run
from swarmkit.engine.storage import checkpoint
from swarmkit.engine.storage.journal import Entry, Journal
from swarmkit.kernels import Array

_RESERVE_BYTES = 2**19
_MOST_TIME_FOR_SAVING = 0.05


class Keeper:
    """A write that fails ends in `trouble`. Room that was set aside is then freed, for the results still to come."""

    def __init__(self, run: Run, snapshot: Path | None, table: Path | None) -> None:
        self._run, self._snapshot = run, snapshot
        self._table = table if run.history() is not None else None
        self._journal: Journal | None = None
        self._reserve: Any = None
        self._header: list[str] = []
        self._trouble: str | None = None
        self._due = np.inf

    def open(self) -> None:
        if self._snapshot is not None:
            try:
                self._save()
                self._write_table()
            except OSError as error:
                raise InputError(_cannot_write(error, self._snapshot)) from None
            self._run.listeners.append(self._record)
            if self._journal is not None:
                with contextlib.suppress(OSError):
                    self._reserve = tempfile.TemporaryFile(buffering=0, dir=make_folder(self._snapshot.parent))  # noqa: SIM115
                    self._reserve.write(b"\xff" * _RESERVE_BYTES)
        elif self._table is not None:
            self._try(self._write_table, self._table)
            self._run.listeners.append(self._record)

    @property
    def trouble(self) -> str | None:
        log = self._run.ledger.log
        return self._trouble or (None if log is None or log.trouble is None else _cannot_write(log.trouble, Path()))

    def save_if_due(self, now: float) -> None:
        if now >= self._due and self._trouble is None:
            self._try(self._save, self._snapshot)

    def close(self) -> None:
        """After an error inside a component, the last snapshot stands, with its journal."""
        if self._record in self._run.listeners:
            self._run.listeners.remove(self._record)
            self._free_the_reserve()
            if self._snapshot is not None and self._run.whole:
                self._try(lambda: self._save(last=True), self._snapshot)
            if self._journal is not None:
                self._try(self._journal.flush, self._snapshot)
                self._journal.close()

    def _save(self, last: bool = False) -> None:
        assert self._snapshot is not None
        began, token = time.monotonic(), checkpoint.save(self._run, self._snapshot)
        if self._journal is not None:
            self._journal.close()
        self._journal = None
        # A benchmark's evaluations are quicker to redo than to write down.
        if not last and self._run.spec.benchmark is None:
            self._journal = Journal(self._snapshot, token)
        now = time.monotonic()
        pause = (now - began) / _MOST_TIME_FOR_SAVING if self._journal else 0
        self._due = now + max(self._run.settings.checkpoint_every, pause)

    def _record(self, ids: Array, outcome: Outcome) -> None:
        if self._journal is not None:
            self._journal.add(Entry(self._run.rounds, ids, self._run.ledger.points_of(ids), outcome))
            self._try(self._journal.flush, self._snapshot)
        if self._table is not None:
            self._try(lambda: self._append_to_table(ids), self._table)

    def _append_to_table(self, ids: Array) -> None:
        history = self._run.history()
        assert self._table is not None and history is not None
        columns = history.columns(ids)
        if list(columns) != self._header:
            return self._write_table()
        with self._table.open("ab", buffering=0) as file:
            size, rest = file.tell(), csv_text(rows_of(columns)).encode(errors="replace")
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except OSError:
                file.truncate(size)
                raise

    def _write_table(self) -> None:
        """Anew and whole: at the start, and when a result brings a new column."""
        if self._table is not None and (history := self._run.history()) is not None:
            header = list(history.columns(np.empty(0, np.int64)))
            with replacing(self._table) as file:
                file.write(csv_text([header]).encode(errors="replace"))
                for ids in history.pieces():
                    file.write(csv_text(rows_of(history.columns(ids))).encode(errors="replace"))
            self._header = header

    def _try(self, write: Callable[[], None], file: Any) -> None:
        for _ in range(2):
            try:
                return write()
            except (OSError, InputError) as error:
                self._trouble = self._trouble or _cannot_write(error, file)
                if not self._free_the_reserve():
                    return

    def _free_the_reserve(self) -> bool:
        reserve, self._reserve = self._reserve, None
        if reserve is not None:
            reserve.close()
        return reserve is not None


def _cannot_write(error: Exception, file: Path) -> str:
    if not isinstance(error, OSError):
        return str(error)
    return f"Cannot write to {file if file != Path() else error.filename}: {error.strerror or error}."
