"""Keeping a run on the disk while it goes on: its checkpoint, its journal and the CSV file of its evaluations."""

import contextlib
import math
import secrets
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from swarmkit.analysis.columns import History
from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import make_folder
from swarmkit.engine.checkpoint import file, journal
from swarmkit.engine.checkpoint.encoding import Encoded
from swarmkit.engine.checkpoint.history_file import HistoryFile
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.ledger.ledger import Ledger

_RESERVE_BYTES = 2**19
_MOST_TIME_FOR_SAVING = 0.05


class Saveable(Protocol):
    """What is needed of a run to save it."""

    settings: RunSettings
    ledger: Ledger
    consistent: bool

    def checkpoint(self) -> tuple[dict[str, Any], Encoded]: ...

    def history(self) -> History | None: ...


def save(run: Saveable, path: Path) -> str:
    """Write a checkpoint, atomically, and delete the old one's journal. Returns the token that a new journal needs."""
    (header, state), token = run.checkpoint(), secrets.token_hex(8)
    make_folder(path.parent)
    for attribute in state.left_out:
        warn(f"{attribute}, which a checkpoint cannot hold. A resumed run may differ.")
    file.write(path, header | {"token": token}, state)
    with contextlib.suppress(OSError):
        journal.path_beside(path).unlink()
    return token


class CheckpointWriter:
    """A context in which the run is saved at the start, from time to time, and at the end.

    A write that fails sets `trouble`. Room that was set aside on the disk is then freed for the results still to come.
    """

    def __init__(self, run: Saveable, checkpoint: Path | None, table: Path | None) -> None:
        self._run, self.checkpoint = run, checkpoint and checkpoint.absolute()
        self._table = None if table is None or run.history() is None else HistoryFile(table.absolute())
        self._journal: journal.Journal | None = None
        self._reserve: Any = None
        self._trouble: str | None = None
        self._due = math.inf

    def __enter__(self) -> "CheckpointWriter":
        if self.checkpoint is None:
            self._try(self._write_table, self._table.path if self._table else None)
            return self
        try:
            self.save()
            self._write_table()
        except OSError as error:
            raise InputError(_cannot_write(error, self.checkpoint)) from None
        if self._journal is not None:
            with contextlib.suppress(OSError):
                self._reserve = tempfile.TemporaryFile(buffering=0, dir=self.checkpoint.parent)
                self._reserve.write(b"\xff" * _RESERVE_BYTES)
        return self

    def __exit__(self, *exception: object) -> None:
        """After an error inside a component, the last checkpoint stands, with its journal."""
        self._free_the_reserve()
        if self.checkpoint is not None and self._run.consistent:
            self._try(lambda: self.save(last=True), self.checkpoint)
        if self._journal is not None:
            self._try(self._journal.flush, self.checkpoint)
            self._journal.close()

    @property
    def trouble(self) -> str | None:
        log = self._run.ledger.log
        return self._trouble or (None if log is None or log.trouble is None else _cannot_write(log.trouble, None))

    @property
    def wants_results(self) -> bool:
        return self._journal is not None or self._table is not None

    def record(self, entry: journal.Entry) -> None:
        if self._journal is not None:
            self._journal.add(entry)
            self._try(self._journal.flush, self.checkpoint)
        if (table := self._table) is not None and (history := self._run.history()) is not None:
            self._try(lambda: table.append(history, entry.ids), table.path)

    def rewrite(self) -> None:
        """After a stored result has changed, which the journal and the CSV file cannot express by appending."""
        if self.checkpoint is not None:
            self._try(self.save, self.checkpoint)
        if self._table is not None:
            self._try(self._write_table, self._table.path)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due and self._trouble is None:
            self._try(self.save, self.checkpoint)

    def save(self, last: bool = False) -> None:
        assert self.checkpoint is not None
        began, token = time.monotonic(), save(self._run, self.checkpoint)
        if self._journal is not None:
            self._journal.close()
        self._journal = None
        # A benchmark's evaluations are quicker to redo than to write down.
        if not last and self._run.ledger.spec.benchmark is None:
            self._journal = journal.Journal(self.checkpoint, token)
        now = time.monotonic()
        pause = (now - began) / _MOST_TIME_FOR_SAVING if self._journal else 0
        self._due = now + max(self._run.settings.checkpoint_every, pause)

    def _write_table(self) -> None:
        if self._table is not None and (history := self._run.history()) is not None:
            self._table.write(history)

    def _try(self, write: Callable[[], None], path: Path | None) -> None:
        for _ in range(2):
            try:
                return write()
            except (OSError, InputError) as error:
                self._trouble = self._trouble or _cannot_write(error, path)
                if not self._free_the_reserve():
                    return

    def _free_the_reserve(self) -> bool:
        reserve, self._reserve = self._reserve, None
        if reserve is not None:
            reserve.close()
        return reserve is not None


def _cannot_write(error: Exception, path: Path | None) -> str:
    if not isinstance(error, OSError):
        return str(error)
    return f"Cannot write to {path or error.filename}: {error.strerror or error}."
