"""The one call that runs an optimization from Python."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from swarmkit.analysis.result import Result, result_of
from swarmkit.core.errors import InputError, warn
from swarmkit.engine.config.compose import key_of
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.evaluation.driver import Driver
from swarmkit.engine.optimizer import Optimizer, RunningOptimizer
from swarmkit.engine.search.run import Run
from swarmkit.engine.starting import PathLike, library_config, resume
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
    """Optimize `problem` and return its front. An argument left at None takes the config's value.

    `algorithm` is a preset's name, a hybrid's name in `config_dir`, or the path of a hybrid's file. `overrides`
    are the command line's, such as "fitness=sde". `initial` holds points to evaluate first, and `known` points
    with their results. `callback(optimizer)` runs after each batch and stops the run by returning true. With
    `checkpoint`, the run is saved to that file, and resumed from it if it exists, with a larger budget if one is
    given. Ctrl-C or SIGTERM returns the front so far. docs/evaluation.md has the rest.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of the optimizer, got {callback!r}.")
    limits = {"evaluations": evaluations, "max_time": max_time, "stagnation": stagnation, "timeout": timeout}
    sizes = {"population": population, "in_flight": in_flight}
    config = library_config(algorithm, overrides, config_dir, seed=seed, strict=strict, **limits, **sizes)
    path = None if checkpoint is None else Path(checkpoint)
    if path is not None and path.exists():
        unstated = evaluations is None and "evaluations" not in map(key_of, overrides)
        run = resume(path, problem, config, known, unstated and config["evaluations"] == RunSettings.evaluations)
    else:
        run = Run.new(problem, config, initial, known)
    watcher = None if callback is None else functools.partial(callback, RunningOptimizer(run))
    driver = Driver(run, path, None, executor, watcher)
    findings = driver.run()
    if driver.signals.raised is not None:
        raise driver.signals.raised
    for remark in findings.remarks():
        warn(remark)
    return result_of(findings)
