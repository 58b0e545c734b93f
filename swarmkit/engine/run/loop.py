"""The main loop: ask, evaluate, tell, until the budget is spent or something stops the run."""

import contextlib
import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.analysis.findings import Findings
from swarmkit.core.errors import warn
from swarmkit.engine.checkpoint.writer import CheckpointWriter
from swarmkit.engine.evaluation.choosing import open_evaluator
from swarmkit.engine.evaluation.evaluator import Evaluator, WorkersLost
from swarmkit.engine.evaluation.idleness import IdlenessWarning
from swarmkit.engine.evaluation.progress import progress_bar, stopwatch
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.stop_rules import error_without_success
from swarmkit.problems.calling.forks import call_guarded

Callback = Callable[[], Any]


def optimize(
    run: Run,
    checkpoint: Path | None = None,
    table: Path | None = None,
    executor: Any = None,
    callback: Callback | None = None,
    signals: Signals | None = None,
) -> Findings:
    """Carry a run to its end. The caller holds the checkpoint's lock. `table` is a CSV file for the evaluations."""
    Signals.exit_if_asked()
    signals, trouble = signals or Signals(), None
    deadline = math.inf if run.settings.max_time is None else time.monotonic() + run.settings.max_time
    writer = CheckpointWriter(run, checkpoint, table)
    run.ledger.recall_all()
    with signals.caught(), contextlib.ExitStack() as stack:
        # The function may change the working directory, and the caller's relative paths must keep their meaning.
        stack.callback(_return_to, os.getcwd())
        evaluator = open_evaluator(run.spec, run.config, run.settings, executor, signals, deadline, stack)
        run.writer = stack.enter_context(writer)
        stack.callback(_keep_finished_results, run, evaluator)
        try:
            stopped_by = _loop(run, evaluator, writer, deadline, signals, callback)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        except WorkersLost as error:
            stopped_by, trouble = "workers", str(error)
    return _findings(run, stopped_by, trouble or writer.trouble)


def _loop(
    run: Run,
    evaluator: Evaluator,
    writer: CheckpointWriter,
    deadline: float,
    signals: Signals,
    callback: Callback | None,
) -> str | None:
    """Returns what stopped the run early, if anything did.

    Without `in_flight`, it waits for each batch. With it, each result makes room for a new point.
    """
    ledger, settings, in_flight = run.ledger, run.settings, run.settings.in_flight
    idleness, stopped_by = IdlenessWarning(evaluator, in_flight is None), None
    with stopwatch() as watch, progress_bar(settings.progress, ledger.evaluations, settings.evaluations) as show:
        run.update()
        while True:
            if stopped_by is None and ledger.out < (in_flight or 1):
                with run.lock:
                    evaluator.add(*run.ask(in_flight and in_flight - ledger.out))
            if not evaluator.busy:
                run.seconds += watch.lap()
                return stopped_by

            evaluator.advance()

            run.seconds, has_results = run.seconds + watch.lap(), bool(evaluator.arrived)
            with run.lock:
                while evaluator.arrived:
                    run.tell(*evaluator.arrived.popleft())
                writer.save_if_due()

            if has_results and (in_flight or not ledger.out):
                idleness.batch_is_in(ledger.evaluations)
                with signals:
                    if stopped_by is None and callback is not None and call_guarded(callback):
                        stopped_by = "callback"
            show(ledger.evaluations)
            if stopped_by := stopped_by or _reason_to_stop(run, writer, deadline):
                evaluator.wind_down()


def _reason_to_stop(run: Run, writer: CheckpointWriter, deadline: float) -> str | None:
    if writer.trouble:
        return "disk"
    if run.stagnation.reached:
        return "stagnation"
    return "time" if time.monotonic() >= deadline and run.ledger.evaluations else None


def _keep_finished_results(run: Run, evaluator: Evaluator) -> None:
    """However the run stops, the results that are in get into the ledger."""
    evaluator.close()
    with run.lock:
        for ids, outcome in evaluator.arrived:
            # Under `strict`, a failure raises once its neighbours are stored, and stays pending.
            with contextlib.suppress(Exception):
                run.record(ids, outcome)
        run.ledger.recall_all()
        run.writer = None


def _return_to(folder: str) -> None:
    with contextlib.suppress(OSError):
        os.chdir(folder)


def _findings(run: Run, stopped_by: str | None, trouble: str | None) -> Findings:
    if run.consistent and run.spent:
        run.update()
    ended_by = run.ended_by if stopped_by is None or run.spent else None
    if ended_by is not None and trouble is not None:
        warn(trouble)
    findings = run.findings(ended_by or stopped_by, None if ended_by else trouble)
    only_rejected = not run.ledger.evaluations and np.isnan(findings.held.F).all()
    if findings.status != "interrupted" and (not findings.held.size or only_rejected):
        raise error_without_success(run.ledger)
    return findings
