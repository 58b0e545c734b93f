"""Driving a run to its end: when to hand out points, and when to stop."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from swarmkit.analysis.findings import Findings
from swarmkit.core.errors import warn
from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.evaluator import Evaluator, LocalEvaluator, Lost
from swarmkit.engine.evaluation.progress import progress_bar
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.search.run import Run
from swarmkit.engine.storage.keeper import Keeper

_BATCHES_TO_JUDGE = 3
_SLOW_ENOUGH = 0.005


class Driver:
    """Without `in_flight` it waits for each batch. With it, each result makes room for a new point."""

    def __init__(
        self,
        run: Run,
        checkpoint: Path | None = None,
        table: Path | None = None,
        executor: Any = None,
        callback: Callable[[], Any] | None = None,
    ) -> None:
        self._run, self._settings, self._executor, self._callback = run, run.settings, executor, callback
        self._keeper, self.signals = Keeper(run, checkpoint, table), Signals()
        self._stopped_by: str | None = None
        self._trouble: str | None = None

    def run(self) -> Findings:
        run, settings = self._run, self._settings
        Signals.exit_if_asked()
        self._deadline = float("inf") if settings.max_time is None else time.monotonic() + settings.max_time
        run.ledger.recall_all()
        with self.signals.caught(), contextlib.ExitStack() as stack:
            source = self._evaluator(stack)
            stack.callback(self._keeper.close)
            self._keeper.open()
            stack.callback(self._salvage, source)
            self._show = stack.enter_context(progress_bar(settings.progress, run.ledger.told, settings.evaluations))
            try:
                self._evaluate(source)
            except KeyboardInterrupt:
                self._stopped_by = "interrupt"
            except Lost as error:
                self._stopped_by, self._trouble = "workers", str(error)
        return self._findings()

    def _evaluator(self, stack: contextlib.ExitStack) -> Evaluator:
        spec, settings = self._run.spec, self._settings
        mark = None if spec.benchmark else stack.enter_context(programs.guarded())
        elsewhere = self._executor is not None or settings.scheduler is not None or settings.timeout is not None
        if elsewhere or max(settings.workers, settings.in_flight or 1) > 1:
            from swarmkit.engine.evaluation.parallel import parallel_evaluator

            return parallel_evaluator(spec, self._run.config, settings, self._executor, self.signals, stack)
        local = LocalEvaluator(spec, self.signals, mark, settings)
        if mark is not None:
            stack.enter_context(self.signals.at_once(local.end_programs))
        return local

    def _evaluate(self, source: Evaluator) -> None:
        run, ledger, in_flight = self._run, self._run.ledger, self._settings.in_flight
        idleness = _Idleness(source, in_flight is None)
        run.catch_up()
        while True:
            if self._stopped_by is None and (not ledger.out if in_flight is None else ledger.out < in_flight):
                source.add(*run.hand_out(None if in_flight is None else in_flight - ledger.out))
            if not source.busy:
                return
            source.advance()
            told = ledger.told
            while source.arrived:
                run.tell(*source.arrived.popleft())
            if ledger.told > told and (in_flight is not None or not ledger.out):
                run.catch_up()
                idleness.batch_is_in(ledger.told)
                with self.signals:
                    if self._stopped_by is None and self._callback is not None and self._callback():
                        self._stopped_by = "callback"
            self._stopped_by = self._stopped_by or self._reason_to_stop()
            if self._stopped_by is not None:
                source.wind_down()

    def _reason_to_stop(self) -> str | None:
        """Also shows progress, and saves if that is due."""
        now = time.monotonic()
        if self._show is not None:
            self._show(self._run.ledger.told)
        self._keeper.save_if_due(now)
        if self._keeper.trouble:
            return "disk"
        if self._run.stagnation.reached:
            return "stagnation"
        return "time" if now >= self._deadline and self._run.ledger.told else None

    def _salvage(self, source: Evaluator) -> None:
        """However the run stops, the results that are in get into the ledger."""
        source.close()
        for ids, outcome in source.arrived:
            # Under `strict`, a failure raises once its neighbours are told, and stays pending.
            with contextlib.suppress(Exception):
                self._run.tell(ids, outcome)
        self._run.ledger.recall_all()

    def _findings(self) -> Findings:
        run, trouble = self._run, self._trouble or self._keeper.trouble
        if run.whole and run.ledger.told >= self._settings.evaluations:
            run.catch_up()
        ended_by = run.ended_by if self._stopped_by is None or run.ledger.told >= self._settings.evaluations else None
        if ended_by is not None and trouble is not None:
            warn(trouble)
        findings = run.findings(ended_by or self._stopped_by, None if ended_by else trouble)
        if findings.status != "interrupted" and (not findings.held.size or (run.fruitless and not run.ledger.told)):
            raise run.failure()
        return findings


class _Idleness:
    """Says so once if workers mostly wait for each other. The first batch, which pays for start-up, does not count."""

    def __init__(self, source: Evaluator, in_batches: bool) -> None:
        self._source, self._watching, self._batches = source, in_batches and source.slots > 1, 0

    def batch_is_in(self, told: int) -> None:
        if not self._watching:
            return
        now, self._batches = (time.monotonic(), self._source.busy_seconds, told), self._batches + 1
        if self._batches == 1:
            self._first = now
        seconds, busy, evaluations = (end - start for start, end in zip(self._first, now, strict=True))
        slots = self._source.slots
        if self._batches > _BATCHES_TO_JUDGE and _SLOW_ENOUGH * evaluations < busy < 0.5 * slots * seconds:
            self._watching = False
            warn(
                f"The {slots} workers are busy only {busy / slots / seconds:.0%} of the time, as they wait for each "
                f"batch to end. in_flight={slots} keeps them busy; results then depend on the evaluations' timing."
            )
