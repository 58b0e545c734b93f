"""For those who evaluate points themselves: batch by batch, or one trial at a time."""

import numbers
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.analysis.result import Result, result_of
from swarmkit.core.errors import InputError, whole_number
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.engine.config.resuming import with_budget
from swarmkit.engine.search.run import Run
from swarmkit.engine.starting import PathLike, library_config
from swarmkit.engine.storage import checkpoint
from swarmkit.kernels import Array
from swarmkit.problems.problem import Problem
from swarmkit.problems.told import told_batch, told_points


class Trial(NamedTuple):
    """A point to evaluate: the id to observe it by, and x as the problem's function would get it."""

    id: int
    x: Array


class Optimizer:
    """Hands out points and takes their results, until `done`.

    `ask` and `tell` work batch by batch. `suggest` and `observe` work point by point, in any order.
    The arguments are those of `minimize`.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: PathLike = "auto",
        *,
        evaluations: int | None = None,
        seed: int | None = None,
        population: int | None = None,
        overrides: Sequence[str] = (),
        initial: Any = None,
        known: Any = None,
        stagnation: int | None = None,
        strict: bool | None = None,
        config_dir: PathLike | None = None,
    ) -> None:
        sizes = {"evaluations": evaluations, "population": population, "stagnation": stagnation}
        config = library_config(algorithm, overrides, config_dir, seed=seed, strict=strict, **sizes)
        self._run = Run.new(problem, config, initial, known)
        self._run.fingerprint.stable()
        self._run.catch_up()

    @property
    def evaluations(self) -> int:
        """How many results have come in, failures included."""
        return self._run.ledger.told

    @property
    def done(self) -> bool:
        return self._run.ended_by is not None

    def ask(self) -> Array:
        """The points to evaluate next, one per row. Until `tell`, the same points again."""
        if self.done:
            raise InputError("The run is done, so there is nothing to ask.")
        self._run.ledger.recall_all()
        return self._run.hand_out()[1].copy()

    def tell(self, F: Any, CV: Any = None) -> None:
        """The results of the asked points: a row each, or a table with the objectives' names.

        NaN, inf or None marks a failure. Without CV, the summed violations, the problem's constraints are called.
        """
        ids, X = self._run.ledger.handed_out()
        if not len(ids):
            raise InputError("tell needs a call of ask before it.")
        self._run.tell(ids, told_batch(self._run.spec, X, F, CV))
        self._run.catch_up()

    def suggest(self, count: int = 1) -> list[Trial]:
        """Up to `count` more trials, whatever is still out. There are none once the whole budget is out or in."""
        return self._trials(*self._run.hand_out(whole_number("count", count, 0, MAX_POPULATION)))

    def pending(self) -> list[Trial]:
        """The trials that were suggested and are not observed yet."""
        return self._trials(*self._run.ledger.handed_out())

    def observe(self, id: int, value: Any) -> None:
        """A trial's result: what the problem's function would return, or None for a failure."""
        ledger = self._run.ledger
        if isinstance(id, bool) or not isinstance(id, numbers.Integral) or not 0 <= id < ledger.cursor:
            raise InputError(f"No trial has the id {id!r}. Pass the `id` of a trial that `suggest` gave.")
        if (x := ledger.pending_point(int(id))) is None:
            raise InputError(f"Trial {id} has been observed already.")
        self._run.tell(np.array([id], np.int64), told_points(self._run.spec, x[None], [value]))
        self._run.catch_up()

    def _trials(self, ids: Array, X: Array) -> list[Trial]:
        return [Trial(id, x) for id, x in zip(ids.tolist(), self._run.spec.space.decoded(X), strict=True)]

    def result(self) -> Result:
        """The front so far."""
        return result_of(self._run.findings(self._run.ended_by))

    def save(self, path: PathLike) -> None:
        """Write a checkpoint, atomically. This works at any time, also while points are out."""
        checkpoint.save(self._run, Path(path))

    @classmethod
    def load(
        cls, path: PathLike, problem: Problem, *, evaluations: int | None = None, known: Any = None
    ) -> "Optimizer":
        """The optimizer that was saved, with a larger budget or more known points if given.

        Register your own components first.
        """
        budget, where = (
            None if evaluations is None else whole_number("evaluations", evaluations),
            f"The checkpoint {path}",
        )
        self = cls.__new__(cls)
        self._run = checkpoint.load(Path(path), problem, lambda stored: with_budget(stored, budget, where), known)
        return self


class RunningOptimizer(Optimizer):
    """What a callback gets to see of a run."""

    def __init__(self, run: Run) -> None:
        self._run = run
