"""For those who evaluate points themselves: batch by batch, or one trial at a time."""

import contextlib
import numbers
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.analysis.result import Result, result_of
from swarmkit.core.errors import InputError, whole_number
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.engine.checkpoint.lock import locked
from swarmkit.engine.checkpoint.writer import save
from swarmkit.engine.config.resuming import with_budget
from swarmkit.engine.run.resuming import load
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.starting import PathLike, lacks_budget, library_config, new_run, open_ended
from swarmkit.kernels import Array
from swarmkit.problems.calling.user_results import outcome_of_batch, outcome_of_points
from swarmkit.problems.problem import Problem


class Trial(NamedTuple):
    """A point to evaluate, as `Optimizer.suggest` gives it.

    Attributes
    ----------
    id : int
        The number to pass to `observe` with its result.
    x : ndarray or dict
        The point, in the form in which the problem's function would get it.

    Examples
    --------
    >>> (trial,) = swarmkit.Optimizer(swarmkit.get_problem("zdt1")).suggest()
    >>> trial.id, trial.x.shape
    (0, (30,))
    """

    id: int
    x: Any


class Optimizer:
    """A run whose points you evaluate yourself.

    `ask` and `tell` work batch by batch. `suggest` and `observe` work point by point, in any order. Several threads
    can share an optimizer through `suggest` and `observe`.

    Parameters
    ----------
    problem, algorithm, evaluations, seed, population, overrides, initial, known, stagnation, strict, config_dir
        As for `minimize`. Without `evaluations`, `auto` plans for a small budget, so that it learns from the start.

    Attributes
    ----------
    evaluations : int
        How many results have come in, failures included.
    done : bool
        Whether nothing is left to evaluate.

    Examples
    --------
    >>> problem = swarmkit.get_problem("zdt1")
    >>> optimizer = swarmkit.Optimizer(problem, "nmpso", evaluations=500)
    >>> while not optimizer.done:
    ...     optimizer.tell(*problem.evaluate(optimizer.ask()))
    >>> optimizer.evaluations
    500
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
        if lacks_budget(config, evaluations, overrides):
            config = open_ended(config)
        self._attach(new_run(problem, config, initial, known))
        self._run.fingerprint.stable()
        self._run.update()

    def _attach(self, run: Run) -> None:
        self._run = run
        self._asked: dict[int, list[int]] = {}
        """The ids that each thread last got from `ask`, until it calls `tell` or `suggest`."""

    def _changing(self) -> contextlib.AbstractContextManager[None]:
        """The context for each call that changes the run."""
        return self._run.lock

    @property
    def evaluations(self) -> int:
        return self._run.ledger.evaluations

    @property
    def done(self) -> bool:
        with self._run.lock:
            return self._run.ended_by is not None

    def ask(self) -> Array:
        """Return the next batch of points. Until you call `tell`, it returns the same batch again.

        Returns
        -------
        ndarray
            A row for each point.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> optimizer.ask().shape
        (20, 30)
        """
        with self._changing():
            if self.done:
                raise InputError("The run is done, so there is nothing to ask.")
            self._run.ledger.recall_all()
            ids, X = self._run.ask()
            self._asked[threading.get_native_id()] = ids.tolist()
            return X.copy()

    def tell(self, F: Any, CV: Any = None) -> None:
        """Give the results of the batch that was asked for.

        Parameters
        ----------
        F : array or data frame
            A row for each point, or a table with the objectives' names. NaN, inf or None marks a failure.
        CV : array, optional
            The summed violations, also of the limits. Without them, the problem's constraints are called.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> optimizer.tell(optimizer.ask()[:, :2])
        >>> optimizer.evaluations
        20
        """
        with self._changing():
            ids, X = self._run.ledger.handed_out()
            if not len(ids):
                raise InputError("tell needs a call of ask before it.")
            thread = threading.get_native_id()
            if thread in self._asked and not np.isin(self._asked[thread], ids).any():
                raise InputError(
                    "Another thread has told the batch that this one asked for. Threads should use suggest and observe."
                )
            outcome = outcome_of_batch(self._run.spec, X, F, CV)
            self._asked.pop(thread, None)
            self._run.tell(ids, outcome)

    def suggest(self, count: int = 1) -> list[Trial]:
        """More points to evaluate, even while earlier ones await their results.

        Parameters
        ----------
        count : int
            How many points to return at most.

        Returns
        -------
        list of Trial
            Empty once the whole budget has been suggested.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> [trial.id for trial in optimizer.suggest(3)]
        [0, 1, 2]
        """
        with self._changing():
            self._asked.pop(threading.get_native_id(), None)
            return self._trials(*self._run.ask(whole_number("count", count, 0, MAX_POPULATION)))

    def pending(self) -> list[Trial]:
        """The trials that were suggested and are not observed yet.

        Returns
        -------
        list of Trial

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> first, second = optimizer.suggest(2)
        >>> optimizer.observe(first.id, [0.5, 2.0])
        >>> [trial.id for trial in optimizer.pending()]
        [1]
        """
        with self._run.lock:
            return self._trials(*self._run.ledger.handed_out())

    def observe(self, id: int, value: Any) -> None:
        """Give one trial's result.

        Parameters
        ----------
        id : int
            The trial's id. The trial must be pending, or have been withdrawn.
        value : object
            What the problem's function would return, or None for a failure.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> first, second = optimizer.suggest(2)
        >>> optimizer.observe(second.id, {"f1": 0.5, "f2": 2.0})
        >>> optimizer.observe(first.id, None)
        >>> optimizer.result().failures
        1
        """
        with self._changing():
            ledger = self._run.ledger
            ids = self._checked(id, "a trial that `suggest` gave")
            if ledger.log is not None and ledger.is_withdrawn(int(id)):
                points = ledger.log.points.take(ids)
                return self._run.correct(ids, points, outcome_of_points(self._run.spec, points, [value]))
            if not ledger.is_pending(int(id)):
                raise InputError(f"Trial {id} has been observed already. To correct it, withdraw it first.")
            self._run.tell(ids, outcome_of_points(self._run.spec, ledger.points_of(ids), [value]))

    def withdraw(self, id: int) -> None:
        """Take back a trial's result, such as a mistyped one. `observe` can then give the right one.

        The trial leaves the front and the models, and the search goes on from the other results. It stays in the
        history, with "withdrawn" as its `error`. It still counts against the budget, and observing it again is free.

        Parameters
        ----------
        id : int
            The trial's id, as `suggest` or the history gives it. Failed trials and known points can be withdrawn too.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.Problem(None, [0], [1]), evaluations=40)
        >>> first, second = optimizer.suggest(2)
        >>> optimizer.observe(first.id, [1.0, 5.0])
        >>> optimizer.observe(second.id, [0.2, 4.0])
        >>> optimizer.withdraw(second.id)
        >>> optimizer.result().F.tolist()
        [[1.0, 5.0]]
        >>> optimizer.observe(second.id, [2.0, 4.0])
        >>> optimizer.result().F.tolist(), optimizer.evaluations
        ([[1.0, 5.0], [2.0, 4.0]], 2)
        """
        with self._changing():
            if not self._run.keeps_history:
                raise InputError('withdraw needs a run that keeps a history. Start it with overrides=["history=true"].')
            ids = self._checked(id, "a trial, or of a row of the history")
            if self._run.ledger.is_pending(int(id)):
                raise InputError(f"Trial {id} has no result to withdraw. If it cannot be evaluated, observe None.")
            if not self._run.ledger.is_withdrawn(int(id)):
                self._run.withdraw(ids)

    def _checked(self, id: Any, source: str) -> Array:
        """The id in an array, if it is that of a trial which is out or has had a result."""
        ledger = self._run.ledger
        if not isinstance(id, bool) and isinstance(id, numbers.Integral) and 0 <= int(id) < ledger.next_id:
            ids = np.array([id], np.int64)
            has_result = ledger.log is None or ledger.log.results(ids)[0][0]
            if ids[0] < ledger.cursor if ledger.is_pending(int(id)) else has_result:
                return ids
        raise InputError(f"No trial has the id {id!r}. Pass the `id` of {source}.")

    def _trials(self, ids: Array, X: Array) -> list[Trial]:
        return [Trial(id, x) for id, x in zip(ids.tolist(), self._run.spec.function.arguments(X), strict=True)]

    def result(self) -> Result:
        """The front so far.

        Returns
        -------
        Result

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> optimizer.observe(optimizer.suggest()[0].id, [0.5, 2.0])
        >>> optimizer.result()
        <Result running: 1 points after 1 evaluations>
        """
        with self._run.lock:
            return result_of(self._run.findings(self._run.ended_by))

    def save(self, path: PathLike) -> None:
        """Write a checkpoint, atomically. This works at any time, also while points await their results.

        Parameters
        ----------
        path : path
            The file.

        Examples
        --------
        >>> optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1"), "nmpso", evaluations=40, population=20)
        >>> optimizer.save("run.npz")
        """
        with self._run.lock:
            writer, file = self._run.writer, Path(path)
            if not self._run.consistent:
                raise InputError("A component has raised an error, so the run's state cannot be saved any more.")
            if writer is not None and writer.checkpoint is not None and writer.checkpoint.resolve() == file.resolve():
                return writer.save()
            with locked(file):
                save(self._run, file)

    @classmethod
    def load(
        cls, path: PathLike, problem: Problem, *, evaluations: int | None = None, known: Any = None
    ) -> "Optimizer":
        """Go on from a checkpoint. Register your own components first.

        Parameters
        ----------
        path : path
            What `save`, `minimize` or the command wrote.
        problem : Problem
            The same as before.
        evaluations : int, optional
            A larger budget.
        known : Result, data frame or path, optional
            More points with their results.

        Returns
        -------
        Optimizer

        Examples
        --------
        >>> problem = swarmkit.get_problem("zdt1")
        >>> first = swarmkit.minimize(problem, "nmpso", evaluations=200, checkpoint="first.npz")
        >>> optimizer = swarmkit.Optimizer.load("first.npz", problem, evaluations=400)
        >>> optimizer.evaluations, optimizer.done
        (200, False)
        """
        budget = None if evaluations is None else whole_number("evaluations", evaluations)
        where = f"The checkpoint {path}"
        self = cls.__new__(cls)
        self._attach(load(Path(path), problem, lambda stored: with_budget(stored, budget, where), known=known))
        return self


class RunningOptimizer(Optimizer):
    """What a callback gets. `minimize` owns the run, so only the callback may change it, and only between batches."""

    def __init__(self, run: Run, callback: Callable[[Optimizer], Any]) -> None:
        self._attach(run)
        self._callback, self._folder = callback, Path.cwd()
        self._calling_thread: int | None = None

    def call_back(self) -> Any:
        self._calling_thread = None if self._run.settings.in_flight else threading.get_native_id()
        try:
            return self._callback(self)
        finally:
            if self._calling_thread is not None:
                # Points that the callback took and did not evaluate go back to the main loop.
                self._run.ledger.recall_all()
            self._calling_thread = None

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        with self._run.lock:
            if self._run.writer is not None and self._calling_thread != threading.get_native_id():
                raise InputError(
                    "minimize is evaluating this run's points, so ask, tell, suggest, observe and withdraw cannot be "
                    "used now."
                )
            yield

    def save(self, path: PathLike) -> None:
        """A relative path counts from where `minimize` was called, whatever the function has done since."""
        super().save(self._folder / path)
