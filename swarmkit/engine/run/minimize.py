"""The one call that runs an optimization from Python."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from swarmkit.analysis.result import Result, result_of
from swarmkit.core.errors import InputError, warn
from swarmkit.engine.checkpoint.lock import locked
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.optimizer import Optimizer, RunningOptimizer
from swarmkit.engine.run.resuming import resume
from swarmkit.engine.run.starting import PathLike, lacks_budget, library_config, new_run
from swarmkit.problems.problem import Problem


def minimize(
    problem: Problem,
    algorithm: PathLike = "auto",
    *,
    evaluations: int | None = None,
    seed: int | None = None,
    population: int | None = None,
    overrides: Sequence[str] = (),
    initial: Any = None,
    known: Any = None,
    executor: Executor | None = None,
    in_flight: int | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    stagnation: int | None = None,
    callback: Callable[[Optimizer], Any] | None = None,
    checkpoint: PathLike | None = None,
    strict: bool | None = None,
    config_dir: PathLike | None = None,
) -> Result:
    """Optimize a problem and return its front.

    An argument left at None takes the config's value. Ctrl-C or SIGTERM returns the front so far.

    Parameters
    ----------
    problem : Problem
        Or a problem of pymoo.
    algorithm : str or path
        A preset's name, a hybrid's name in `config_dir`, or the path of a hybrid's file.
    evaluations : int, optional
        The budget; by default 100,000.
    seed : int, optional
        By default 1.
    population : int, optional
        By default the algorithm's own.
    overrides : sequence of str
        As on the command line, such as "fitness=sde" or "workers=4".
    initial : array, data frame or path, optional
        Points to evaluate first, within the budget.
    known : Result, data frame or path, optional
        Points with their results: an earlier result, a run's folder, or a table, also Optuna's or Ax's. They are not
        evaluated again, and lie outside the budget. Those that the problem no longer allows are left out.
    executor : concurrent.futures.Executor, optional
        The pool of workers on which to evaluate. A Dask client works too.
    in_flight : int, optional
        How many evaluations to keep under way. Results then depend on their timing.
    timeout : float, optional
        Seconds for one evaluation, after which it has failed.
    max_time : float, optional
        Seconds after which this call stops.
    stagnation : int, optional
        Stop after this many evaluations without progress.
    callback : callable, optional
        It gets an `Optimizer` after each batch, and stops the run by returning true.
    checkpoint : path, optional
        The run is saved to this file. If it exists, the run goes on from it, with a larger budget if one is given.
    strict : bool, optional
        Raise the first failed evaluation's error.
    config_dir : path, optional
        A folder with your own `algorithm/`, `velocity/` and so on.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If an argument or a setting cannot be used.
    EvaluationError
        If the function keeps failing. If it never succeeded, its own error is raised, if it has one.

    Examples
    --------
    >>> problem = swarmkit.Problem(lambda x: (x[0], 1 - x[0] + x[1] ** 2), lower=[0, -1], upper=[1, 1])
    >>> result = swarmkit.minimize(problem, evaluations=60)
    >>> result.status, result.evaluations
    ('completed', 60)
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of the optimizer, got {callback!r}.")
    limits = {"evaluations": evaluations, "max_time": max_time, "stagnation": stagnation, "timeout": timeout}
    sizes = {"population": population, "in_flight": in_flight}
    config = library_config(algorithm, overrides, config_dir, seed=seed, strict=strict, **limits, **sizes)
    path, signals = None if checkpoint is None else Path(checkpoint).absolute(), Signals()
    with contextlib.nullcontext() if path is None else locked(path):
        if path is not None and path.exists():
            keep_budget = lacks_budget(config, evaluations, overrides)
            run = resume(path, problem, config, initial, known, keep_budget)
        else:
            run = new_run(problem, config, initial, known)
        watcher = None if callback is None else RunningOptimizer(run, callback).call_back
        findings = optimize(run, path, None, executor, watcher, signals)
    if signals.raised is not None:
        raise signals.raised
    for remark in findings.remarks():
        warn(remark)
    return result_of(findings)
