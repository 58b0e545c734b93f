"""Which evaluator a run's settings ask for."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from swarmkit.core.errors import InputError, warn
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.dask import DaskEvaluator, is_dask, own_client
from swarmkit.engine.evaluation.evaluator import Evaluator, LocalEvaluator
from swarmkit.engine.evaluation.executors import ExecutorEvaluator, OwnThreads
from swarmkit.engine.evaluation.parcel import Parcel
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.evaluation.tasks import Work
from swarmkit.problems.spec import Spec


@contextlib.contextmanager
def evaluator_for(
    spec: Spec, node: dict[str, Any] | None, settings: RunSettings, executor: Any, signals: Signals
) -> Iterator[Evaluator]:
    if (executor is not None) + (settings.scheduler is not None) + (settings.workers > 1) > 1:
        raise InputError("Choose one of executor, workers and scheduler.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, got {executor!r}.")
    count = settings.workers if settings.workers > 1 else settings.in_flight or 1
    with contextlib.ExitStack() as stack:
        mark = None if spec.benchmark else stack.enter_context(programs.guarded())
        if settings.scheduler is not None:
            executor = stack.enter_context(own_client(settings.scheduler))
        if executor is None and count == 1 and settings.timeout is None:
            local = LocalEvaluator(spec, signals, mark, settings)
            if mark is not None:
                stack.enter_context(signals.at_once(local.end_programs))
            yield local
            return
        work = Work(Parcel(spec, node), signals, settings.timeout, settings.in_flight is not None)
        if executor is not None:
            yield (DaskEvaluator if is_dask(executor) else ExecutorEvaluator)(work, executor)
        else:
            yield _own_workers(work, count, settings.workers > 1, stack)


def _own_workers(work: Work, count: int, must_be_processes: bool, stack: contextlib.ExitStack) -> Evaluator:
    try:
        work.parcel.pickled()
    except InputError as error:
        if must_be_processes:
            raise
        warn(f"{str(error).partition('. It,')[0]}. So it runs in threads, where a hanging call can only be abandoned.")
        return ExecutorEvaluator(work, OwnThreads(count))
    if hasattr(os, "fork"):
        from swarmkit.engine.evaluation.workers import WorkerEvaluator

        return WorkerEvaluator(work, count)
    from joblib.externals import loky

    pool = loky.ProcessPoolExecutor(count)
    stack.callback(pool.shutdown, kill_workers=True)
    return ExecutorEvaluator(work, pool)
