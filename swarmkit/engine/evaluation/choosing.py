"""Which evaluator a run's settings ask for."""

import contextlib
import os
from typing import Any

from swarmkit.core.errors import InputError, warn
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.dask import DaskEvaluator, connected_client, is_dask
from swarmkit.engine.evaluation.evaluator import Evaluator, LocalEvaluator
from swarmkit.engine.evaluation.executors import DaemonThreads, ExecutorEvaluator
from swarmkit.engine.evaluation.serialized import SerializedProblem
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.evaluation.tasks import TaskContext
from swarmkit.engine.evaluation.workers import WorkerEvaluator
from swarmkit.problems.spec import Spec


def open_evaluator(
    spec: Spec,
    config: dict[str, Any],
    settings: RunSettings,
    executor: Any,
    signals: Signals,
    deadline: float,
    stack: contextlib.ExitStack,
) -> Evaluator:
    """`deadline` is when `max_time` runs out. What the evaluator needs to keep open goes on the stack."""
    mark = None if spec.benchmark else stack.enter_context(programs.guarded())
    elsewhere = executor is not None or settings.scheduler is not None or settings.timeout is not None
    if not elsewhere and max(settings.workers, settings.in_flight or 1) == 1:
        local = LocalEvaluator(spec, signals, mark, settings)
        if mark is not None:
            stack.enter_context(signals.at_once(local.end_programs))
        return local
    if (executor is not None) + (settings.scheduler is not None) + (settings.workers > 1) > 1:
        raise InputError("Choose one of executor, workers and scheduler.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, got {executor!r}.")
    problem = SerializedProblem(spec, config)
    context = TaskContext(problem, signals, settings.timeout, settings.in_flight is not None, deadline)
    if settings.scheduler is not None:
        executor = stack.enter_context(connected_client(settings.scheduler))
    if executor is not None:
        return (DaskEvaluator if is_dask(executor) else ExecutorEvaluator)(context, executor)
    count = settings.workers if settings.workers > 1 else settings.in_flight or 1
    try:
        problem.pickled()
    except InputError as error:
        if settings.workers > 1:
            raise
        warn(f"{str(error).partition('. It,')[0]}. So it runs in threads, where a hanging call can only be abandoned.")
        return ExecutorEvaluator(context, DaemonThreads(count))
    if hasattr(os, "fork"):
        return WorkerEvaluator(context, count)
    from joblib.externals import loky

    pool = loky.ProcessPoolExecutor(count)
    stack.callback(pool.shutdown, kill_workers=True)
    return ExecutorEvaluator(context, pool)
