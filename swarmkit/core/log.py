"""Every point of a run with what became of it, one row per id."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.outcome import Outcome
from swarmkit.core.table import Table
from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.rows import copy_row

START, EXPLORE, KNOWN = -1, -2, -3
"""Where points come from besides the stages, which count from 0."""
WITHDRAWN = "withdrawn"
"""What a history shows as the error of a result that the user has withdrawn."""
_ARRIVAL, _STAGE, _NOTE_START, _NOTE_STOP, _CV, _F = range(6)


class Evaluations(NamedTuple):
    """Row i of each array describes evaluation i."""

    id: Array
    stage: Array
    X: Array
    F: Array
    """All minimized; NaN where the evaluation failed, or gave a violation only."""
    CV: Array
    """NaN where the evaluation failed, and for a known point that lacks a constraint."""
    G: Array
    """One column of signed values per constraint; NaN where the function gave none."""

    def unchecked(self) -> Array:
        """Marks the known points that have objectives, but are not known to be feasible."""
        return np.isnan(self.CV) & ~np.isnan(self.F[:, 0])  # type: ignore[no-any-return]


class Log:
    def __init__(self, n: int, m: int) -> None:
        self.m, self.points, self.values = m, Table(n), Table(_F + m)
        self.notes = Table(1, np.uint8)
        self.constraints: list[str] = []
        """The keys of the constraints, in the order of their columns."""
        self.extras: list[str] = []
        self.text_extras: list[str] = []
        """Those that have held text, which a CSV file cannot tell from a number."""
        self.arrivals = 0
        self.withdrawn = np.empty(0, np.int64)
        """Ids that read as failures, whatever result they had. Those that never had one will get none."""

    @property
    def size(self) -> int:
        return self.values.size

    @property
    def trouble(self) -> OSError | None:
        return self.points.trouble or self.values.trouble or self.notes.trouble

    def add(self, points: Array, stage: int, rows: Array | None = None) -> None:
        """Give the next ids to points that have no result yet: to all, or to these rows."""
        points, rows = np.ascontiguousarray(points), np.arange(len(points)) if rows is None else rows
        _start_rows(points, rows, stage, self.points.more_rows(len(rows)), self.values.more_rows(len(rows)))

    def complete(self, ids: Array, F: Array, CV: Array, outcome: Outcome) -> None:
        """F and CV are the outcome's, in the form of `Evaluations`."""
        if new := [key for key in outcome.constraints if key not in self.constraints]:
            self.constraints = [*self.constraints, *new]
            self.values = self.values.widened(_F + self.m + len(self.constraints))
        rows, places = self.values.locate(ids)
        _write_results(rows, places, self.arrivals, np.ascontiguousarray(F), np.ascontiguousarray(CV))
        for column, key in enumerate(self.constraints, _F + self.m):
            rows[places, column] = outcome.constraints.get(key, np.nan)
        for row, note in outcome.notes.items():
            for name, value in note.get("extras", {}).items():
                self.extras += [name] * (name not in self.extras)
                self.text_extras += [name] * (isinstance(value, str) and name not in self.text_extras)
            rows[places[row], _NOTE_START] = self.notes.size
            self.notes.append(np.frombuffer(json.dumps(note).encode(), np.uint8)[:, None])
            rows[places[row], _NOTE_STOP] = self.notes.size
        self.values.write_back(ids, rows)
        self.arrivals += 1

    def forget_violations(self, ids: Array) -> None:
        rows = self.values.take(ids)
        rows[:, _CV] = np.nan
        self.values.put(ids, rows)

    def reinstate(self, ids: Array) -> None:
        """Clear these withdrawn ids' results for new ones. A shallow copy of the log still shows the old ones."""
        rows = np.full((len(ids), self.values.width), np.nan)
        rows[:, _STAGE] = self.values.take(ids)[:, _STAGE]
        self.values, self.withdrawn = self.values.widened(self.values.width), np.setdiff1d(self.withdrawn, ids)
        self.values.put(ids, rows)

    def not_withdrawn(self, ids: Array) -> Array:
        return ids[~np.isin(ids, self.withdrawn)] if len(self.withdrawn) else ids

    def _rows(self, ids: Array, as_told: bool = False) -> Array:
        rows = self.values.take(ids)
        if len(self.withdrawn) and not as_told:
            rows[np.isin(ids, self.withdrawn), _CV:] = np.nan
        return rows

    def results(self, ids: Array) -> tuple[Array, Array, Array]:
        """Whether each id has its result, with F and CV."""
        rows = self._rows(ids)
        return rows[:, _ARRIVAL] >= 0, rows[:, _F : _F + self.m].copy(), rows[:, _CV].copy()

    def copy_results(self, ids: Array, rows: Array, F: Array, CV: Array, marks: Array, mark: int) -> None:
        """Into these rows of F and CV, with the mark for each id that has a result. None may be withdrawn."""
        _copy_results(*self.values.locate(ids), rows, F, CV, marks, mark)

    def evaluations(self, ids: Array, with_points: bool = True, as_told: bool = False) -> Evaluations:
        """With `as_told`, withdrawn results keep their values."""
        rows = self._rows(ids, as_told)
        X = self.points.take(ids) if with_points else rows[:, :0]
        F, G = (np.ascontiguousarray(part) for part in np.split(rows[:, _F:], [self.m], axis=1))
        return Evaluations(ids, rows[:, _STAGE].astype(np.int64), X, F, rows[:, _CV].copy(), G)

    def notes_of(self, ids: Array) -> list[dict[str, Any]]:
        spans = self.values.take(ids)[:, _NOTE_START : _NOTE_STOP + 1].tolist()
        return [json.loads(self.notes.read(int(a), int(b)).tobytes()) if a >= 0 else {} for a, b in spans]

    def evaluated(self, start: int = 0, stop: int | None = None, arrivals: int | None = None) -> Array:
        """The ids in that range that have a result; with `arrivals`, those that had one at that count."""
        stop = self.size if stop is None else min(stop, self.size)
        arrival = self.values.read(start, stop)[:, _ARRIVAL]
        return start + (arrival < (self.arrivals if arrivals is None else arrivals)).nonzero()[0]

    def evaluated_in_pieces(self, arrivals: int | None = None) -> Iterator[Array]:
        step = min(self.points.rows_per_piece, 2**14)
        return (self.evaluated(start, start + step, arrivals) for start in range(0, self.size, step))


@kernel
def _start_rows(given: Array, rows: Array, stage: int, points: Array, values: Array) -> None:
    for i in range(len(rows)):
        copy_row(given, rows[i], points, i)
        for column in range(values.shape[1]):
            values[i, column] = stage if column == _STAGE else np.nan


@kernel
def _write_results(values: Array, places: Array, arrival: int, F: Array, CV: Array) -> None:
    for i in range(len(places)):
        values[places[i], _ARRIVAL], values[places[i], _CV] = arrival, CV[i]
        for k in range(F.shape[1]):
            values[places[i], _F + k] = F[i, k]


@kernel
def _copy_results(values: Array, places: Array, rows: Array, F: Array, CV: Array, marks: Array, mark: int) -> None:
    for i in range(len(rows)):
        if values[places[i], _ARRIVAL] >= 0:
            CV[rows[i]], marks[rows[i]] = values[places[i], _CV], mark
            for k in range(F.shape[1]):
                F[rows[i], k] = values[places[i], _F + k]
