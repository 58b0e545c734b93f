"""One optimization: an algorithm that proposes, a ledger that keeps count, a budget and the stop rules."""

import copy
import dataclasses
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from swarmkit.analysis.columns import History
from swarmkit.analysis.findings import Findings
from swarmkit.analysis.noise.estimates import Estimator
from swarmkit.core.errors import EvaluationError, InputError, warn
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.log import EXPLORE, START
from swarmkit.core.outcome import Outcome
from swarmkit.core.solutions import Solutions
from swarmkit.engine.algorithm.base import Algorithm
from swarmkit.engine.algorithm.builder import build
from swarmkit.engine.checkpoint import schema
from swarmkit.engine.checkpoint.encoding import Encoded
from swarmkit.engine.checkpoint.journal import Entry
from swarmkit.engine.checkpoint.writer import CheckpointWriter
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.names import user_classes, user_components
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.ledger.batch import NO_PROPOSER, Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.engine.ledger.view import ReadOnlyLedger
from swarmkit.engine.run.exploring import Explorer, uniform_points
from swarmkit.engine.run.restarting import carry_over
from swarmkit.engine.run.snapshots import Snapshots, snapshot_of
from swarmkit.engine.run.stop_rules import FailureStreak, Stagnation
from swarmkit.engine.run.warm_start import add_initial, add_known, few_enough, hold_known_to, read_known
from swarmkit.kernels import Array
from swarmkit.problems.problem import spec_of
from swarmkit.problems.pymoo.adapter import as_problem
from swarmkit.problems.user_code.fingerprint import Fingerprint
from swarmkit.problems.variables import Variables

_USUAL_FRONT = 1000
_MOST_ORIGINS = 2000
_FAILURES_BESIDE_KNOWN_POINTS = 10
"""With fewer, a run that has known points to return is no error, even if all its own evaluations failed."""


class _CopyableLock(type(threading.RLock())):  # type: ignore[misc]
    """A copy or a pickle of a run gets a lock of its own."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _CopyableLock, ()


class Run:
    """`ask` gives points to evaluate, and `tell` takes their results.

    The algorithm gets the results in the order proposed, once none is pending or when more points are needed. So
    whoever waits for each batch gets steps that depend on the seed alone.
    """

    def __init__(self, problem: Any, config: Config, space: Variables | None = None) -> None:
        """`space` takes the place of the problem's, for a run that an earlier release began."""
        self.config, self.settings, spec = config, read_settings(config)[0], spec_of(as_problem(problem))
        self.spec = dataclasses.replace(spec, seed=self.settings.seed, space=space or spec.space)
        self.fingerprint = Fingerprint(self.spec.callables() | user_classes(config))
        self.writer: CheckpointWriter | None = None
        self.lock = _CopyableLock()
        """Whoever changes or reads the run holds this, so that several threads can share it."""
        self.seconds = 0.0
        """The time spent so far, over all resumes and without compiling."""
        if self.spec.noisy and not self.keeps_history:
            raise InputError("A noisy problem's front is estimated from its history, so history=false is not possible.")
        self._reset()

    def _reset(self) -> None:
        settings = self.settings
        # A log that only a search has asked for leaves a benchmark's counting and result as they are.
        repeats = settings.repeats or settings.learning or self.spec.noisy
        self.ledger = Ledger(self.spec, self.keeps_history or settings.learning, repeats)
        self.algorithm = self._new_algorithm()
        self.explorer, self.snapshots = Explorer(self.spec, self.algorithm.population), Snapshots()
        self.stagnation, self.failures = Stagnation(settings.stagnation), FailureStreak()
        self._estimator = Estimator()
        self.rounds = 0
        """How often points were proposed after the first population."""
        self.consistent = True
        """False while the algorithm works, and so after an error in a component. Such a state is never saved."""
        self._state_before_last_batch: Encoded | None = None

    def _new_algorithm(self) -> Algorithm:
        return build(self.config, self.spec, None if self.ledger.log is None else ReadOnlyLedger(self.ledger))

    @property
    def keeps_history(self) -> bool:
        return self.spec.benchmark is None if self.settings.history is None else self.settings.history

    def begin(self, initial: Array, known: Any = None) -> None:
        """Queue the initial points, and the algorithm's own for the places that they and the known points leave."""
        given = 0 if known is None else self.add_known(known)
        for batch in self.algorithm.first_batches(given + add_initial(self.ledger, initial)):
            self.ledger.admit(batch)

    def add_known(self, known: Any) -> int:
        table = read_known(self.ledger, known)
        if not self.ledger.evaluations:
            self.notice_constraints(table.outcome)
        return add_known(self.ledger, table)

    def notice_constraints(self, outcome: Outcome) -> None:
        """Before a result is stored. It may have a constraint that the known points were never held to.

        The algorithm may hold such points as its best ones, so it starts again without them.
        """
        ledger, log = self.ledger, self.ledger.log
        if log is None or not hold_known_to(ledger, [key for key in outcome.constraints if key not in log.constraints]):
            return
        usable = self._replace_algorithm()
        for batch in self.algorithm.first_batches(usable + ledger.pending):
            ledger.admit(batch)

    def _replace_algorithm(self) -> int:
        """By a new one, which will be told the stored results. Returns how many of those it can learn from."""
        log = self.ledger.log
        assert log is not None
        usable = np.concatenate([ids[~np.isnan(log.results(ids)[2])] for ids in log.evaluated_in_pieces()])
        self.ledger.deliver_again(few_enough(log, usable))
        self.algorithm, self.stagnation = self._new_algorithm(), Stagnation(self.settings.stagnation)
        return len(usable)

    def withdraw(self, ids: Array) -> None:
        """Take back the results of these ids."""
        self._revise(lambda: self.ledger.withdraw(ids))

    def correct(self, ids: Array, points: Array, outcome: Outcome) -> None:
        """Take a new result for one withdrawn id. With `strict`, a failure raises, and the id stays withdrawn."""
        if self.settings.strict and not outcome.succeeded()[0]:
            raise self._error_of(outcome, 0, points)
        if self.ledger.given:
            self.notice_constraints(outcome)
        self._revise(lambda: self.ledger.correct(ids, outcome))

    def _revise(self, change: Callable[[], None]) -> None:
        """Change a stored result. No component can unlearn one, so a new algorithm goes on from the changed ledger."""
        ledger, earlier = self.ledger, self.algorithm
        self.consistent, self._state_before_last_batch = False, None
        # This charges the stages for their last results. The new algorithm gets those from the log.
        ledger.collect()
        change()
        self._replace_algorithm()
        carry_over(earlier, self.algorithm, ledger.evaluations)
        for batch in self.algorithm.first_batches(ledger.next_id):
            ledger.admit(batch)
        self.failures, self._estimator, self.consistent = FailureStreak(), Estimator(), True
        self.update(quietly=True)
        if self.writer is not None:
            self.writer.rewrite()

    def reconfigure(self, config: Config) -> None:
        """Take on a config that differs only in keys that may change during a run."""
        self.config, self.settings = config, read_settings(config)[0]
        self.algorithm.reconfigure(self.settings)

    @property
    def spent(self) -> bool:
        return self.ledger.evaluations >= self.settings.evaluations

    @property
    def ended_by(self) -> str | None:
        """The stop rule that has ended the run, or None. It may propose a batch, to see if any new point is left."""
        ledger = self.ledger
        if self.stagnation.reached:
            return "stagnation"
        if self.spent:
            return "evaluations"
        if (ledger.log is not None or self.spec.screen is not None) and self.consistent:
            self._queue(int(not ledger.pending))
        return "exhausted" if self.explorer.exhausted and not ledger.pending else None

    def ask(self, most: int | None = None) -> tuple[Array, Array]:
        """Ids and points to evaluate: up to `most`, even while others await results; with None, the rest of a batch."""
        ledger = self.ledger
        room = 0 if self.stagnation.reached else max(self.settings.evaluations - ledger.evaluations - ledger.out, 0)
        self._queue(min(room, int(not ledger.pending) if most is None else most))
        return ledger.hand_out(room if most is None else min(room, most))

    def _queue(self, count: int) -> None:
        while self.ledger.pending - self.ledger.out < count and self.propose():
            pass

    def propose(self) -> bool:
        """Tell the algorithm what has come in, and queue its next batches. Returns whether that was possible."""
        ledger = self.ledger
        if ledger.pending and not self.algorithm.asks_ahead:
            return False
        if ledger.open:
            self._tell_algorithm()
        if self.explorer.exhausted or self.stagnation.reached or self._failing():
            return False
        self.consistent, self.rounds = False, self.rounds + 1
        for batch in self._next_batches():
            ledger.admit(batch)
            self.explorer.count(len(batch.X), len(batch.new_rows))
        self.consistent = True
        if len(ledger.origins) > _MOST_ORIGINS + 2 * self.algorithm.capacity:
            ledger.origins.keep_only(np.append(self.algorithm.result().serial, [b.first_id for b in ledger.open]))
        return True

    def _next_batches(self) -> list[Batch]:
        # With rules, the algorithm keeps every other turn, since violations may yet lead it to points that pass.
        exploring = self.explorer.due and (self.spec.screen is None or self.rounds % 2)
        if self.algorithm.started and not exploring and (batches := self.algorithm.ask()):
            return batches
        # A generator of their own, so that these points leave the algorithm's random numbers as they are.
        rng = np.random.default_rng([self.settings.seed, self.rounds])
        if exploring:
            return [Batch(NO_PROPOSER, EXPLORE, self.explorer.propose(self.algorithm.members().X, rng))]
        count = 1 if self.ledger.pending else self.algorithm.population
        return [Batch(NO_PROPOSER, START, uniform_points(self.spec.space, rng, count))]

    def tell(self, ids: Array, outcome: Outcome) -> None:
        """Take the results of pending ids, which ascend. Raises the function's error if the run gives up."""
        self.record(ids, outcome)
        self.update()

    def record(self, ids: Array, outcome: Outcome) -> None:
        """Store results in the ledger and on the disk. With `strict`, failures raise and stay pending."""
        if self.settings.strict and not (succeeded := outcome.succeeded()).all():
            good, bad = succeeded.nonzero()[0], int(succeeded.argmin())
            error = self._error_of(outcome, bad, self.ledger.points_of(ids[[bad]]))
            if len(good):
                self.record(ids[good], outcome.take(good))
            raise error
        if self.ledger.given:
            self.notice_constraints(outcome)
        self.ledger.record(ids, outcome)
        if self.writer is not None and self.writer.wants_results:
            self.writer.record(Entry(self.rounds, self.seconds, ids, self.ledger.points_of(ids), outcome))

    def _error_of(self, outcome: Outcome, row: int, point: Array) -> Exception:
        x = self.spec.space.decoded(point)[0]
        return outcome.error or EvaluationError(
            f"The evaluation at x={x.tolist()} gave F={outcome.F[row].tolist()}, CV={outcome.CV[row]}."
        )

    def update(self, quietly: bool = False) -> None:
        """If no result is awaited, tell the algorithm those that have come in, and apply the stop rules."""
        spent = self.spent
        if self._state_before_last_batch is not None or (self.ledger.pending and not spent):
            return
        if spent and self.algorithm.sections():
            # The budget may have cut the last batch short. A larger one goes on from here, and completes it.
            self._state_before_last_batch = self._encoded_state()
        self._tell_algorithm(final=spent)
        if not quietly and (self.ledger.failures or not self.ledger.evaluations):
            self._give_up_if_failing()
        if not quietly and (spent or self.stagnation.reached):
            self.warn_of_unused(after_run=True)

    def _tell_algorithm(self, final: bool = False) -> None:
        self.consistent, algorithm, ledger = False, self.algorithm, self.ledger
        batches = ledger.collect()
        for batch in batches if ledger.failures else ():
            self.failures.observe(batch)
        algorithm.tell(batches, not ledger.pending, final)
        # A last batch may be cut short, and an unbroken run would not judge stagnation on a part of one.
        if algorithm.started and not final:
            self.stagnation.observe(algorithm, ledger.evaluations)
        if algorithm.started and not self.keeps_history:
            self.snapshots.observe(algorithm, ledger.origins, ledger.evaluations)
        self.consistent = True

    def _failing(self) -> bool:
        return self.failures.is_too_long(self.ledger, self.settings.evaluations, self.algorithm.population)

    def _give_up_if_failing(self) -> None:
        """Raise if too many evaluations have failed in a row, or if the run is over and none has succeeded.

        The streak then starts again at 0, so that the run can be resumed with a repaired function.
        """
        ledger, is_first_batch = self.ledger, not self.rounds
        if ledger.failures < ledger.evaluations:
            if self.spent or not self._failing():
                return
        elif not self._failing():
            has_known_points = ledger.given > len(ledger.initial) and self.algorithm.started
            if has_known_points and ledger.failures < _FAILURES_BESIDE_KNOWN_POINTS:
                return
            if self.ended_by is None:
                if is_first_batch and ledger.evaluations:
                    cause = f"The first error:\n{ledger.first_traceback}" if ledger.first_traceback else ""
                    warn(f"All {ledger.evaluations:,} points so far have failed, so more are tried. {cause}".rstrip())
                return
        error, self.failures.length = self.failures.error(ledger), 0
        if not self.algorithm.started and (ledger.log is None or not len(ledger.log.withdrawn)):
            self._reset()
            self.begin(ledger.initial)
        raise error

    def warn_of_unused(self, after_run: bool) -> None:
        for key, reason in self.algorithm.unused(self.settings.chosen or (), after_run):
            warn(f"Nothing uses {key}: {reason}.")

    def sections(self) -> dict[str, Any]:
        """The objects that hold the run's state, by their sections in a checkpoint."""
        if not (of_algorithm := self.algorithm.sections()):
            raise InputError("pymoo's algorithms cannot be saved without a pickle, so they have no checkpoints.")
        ledger = self.ledger
        parts = {"run": self, "explorer": self.explorer, "snapshots": self.snapshots}
        parts |= {"stagnation": self.stagnation, "failures": self.failures}
        parts |= {"ledger": ledger, "log": ledger.log, "index": ledger.index, "origins": ledger.origins}
        return {name: part for name, part in parts.items() if part is not None} | of_algorithm

    def _encoded_state(self) -> Encoded:
        return Encoded.of(schema.state_dict(self.sections()))

    def checkpoint(self) -> tuple[dict[str, Any], Encoded]:
        """The header and the state that a checkpoint of this run holds."""
        header: dict[str, Any] = {
            "problem": self.spec.identity(),
            "function": self.fingerprint.stable(),
            "config": self.config,
        }
        header |= {"user_components": user_components(self.config), "seconds": self.seconds}
        header |= {"ranked_choices": True} if self.spec.space.ranked and self.spec.space.numeric_choices else {}
        return header, self._state_before_last_batch or self._encoded_state()

    def history(self) -> History | None:
        if (log := self.ledger.log) is None or not self.keeps_history:
            return None
        usual = min(max(_USUAL_FRONT, self.algorithm.capacity, 2 * self.ledger.given), MAX_POPULATION)
        places = self.settings.front_size or usual
        # A shallow copy, so that an earlier result does not change when a trial is withdrawn or corrected.
        return History(self.spec, copy.copy(log), self.algorithm.stage_names, log.arrivals, places)

    def findings(self, stopped_by: str | None = None, trouble: str | None = None) -> Findings:
        ledger, history, stages = self.ledger, self.history(), self.algorithm.stage_names
        if history is None:
            estimates, best = None, self._algorithms_result()
        else:
            estimates = self._estimator(history) if self.spec.noisy else None
            best = (ledger if estimates is None else estimates).front(history.places)
        snapshots = [*self.snapshots.all(), snapshot_of(best, ledger.origins, len(stages), ledger.evaluations)]
        facts = ledger.evaluations, stopped_by, ledger.failures, ledger.first_traceback
        logged = self.algorithm.logged()
        return Findings(self.spec, best, *facts, stages, snapshots, history, logged, trouble, estimates)

    def _algorithms_result(self) -> Solutions:
        best = self.algorithm.result()
        for solutions in self.ledger.uncollected():
            best = best.joined(solutions)
        return best._replace(X=self.spec.space.snapped(best.X))
