"""One optimization: a loop that proposes, a ledger that keeps count, and the budget."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from swarmkit.analysis.columns import History
from swarmkit.analysis.findings import Findings
from swarmkit.analysis.pareto_front import ParetoFront
from swarmkit.core.errors import EvaluationError, InputError, warn
from swarmkit.core.limits import MAX_POPULATION
from swarmkit.core.log import EXPLORE, KNOWN, START
from swarmkit.core.outcome import Outcome
from swarmkit.core.solutions import Solutions
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.search import notices
from swarmkit.engine.search.builder import build
from swarmkit.engine.search.exploring import Explorer, uniform_points
from swarmkit.engine.search.loop import Loop, SwarmLoop
from swarmkit.engine.search.monitor import Origins, Snapshots, Stagnation
from swarmkit.engine.search.stand_ins import StandIns
from swarmkit.engine.storage.ledger import Ledger
from swarmkit.engine.storage.memory import Memory
from swarmkit.engine.storage.proposal import ABSORBED, TOLD, Proposal
from swarmkit.kernels import Array
from swarmkit.problems.problem import spec_of
from swarmkit.problems.pymoo.adapter import as_problem
from swarmkit.problems.user_code.fingerprint import Fingerprint

FAILURES_BEFORE_GIVING_UP = 200
_USUAL_FRONT = 1000


def _learners(loop: Loop) -> list[str]:
    if not isinstance(loop, SwarmLoop):
        return []
    return [loop.stage_names[stage] for stage, own in loop.state.searches.items() if own.needs_history(loop.state)]  # type: ignore


class Run:
    """Results are absorbed, in the order proposed, once none is pending or when more points are needed.

    So whoever waits for each batch gets steps that depend on the seed alone.
    """

    saved = ("rounds", "absorbed", "started", "gathered", "first_points", "given", "forgiven")

    def __init__(self, problem: Any, config: Config) -> None:
        self.settings = settings = read_settings(config)[0]
        self.spec, self.config = dataclasses.replace(spec_of(as_problem(problem)), seed=settings.seed), config
        space = self.spec.space
        self._keeps_history = self.spec.benchmark is None if settings.history is None else settings.history
        # A log that only a search has asked for leaves a benchmark's counting and result as they are.
        self.ledger = Ledger(self.spec, self._keeps_history or settings.learning, settings.repeats or settings.learning)
        self.loop = build(config, self.spec, None if self.ledger.log is None else self.ledger)
        self.snapshots, self.stagnation = Snapshots(), Stagnation(settings.stagnation)
        self.origins = Origins(len(self.loop.stage_names))
        self.explorer, self.fingerprint = Explorer(self.spec, self.loop.population), Fingerprint(self.spec)
        self.stand_ins, self.forgiven = StandIns(len(self.spec.signs)), 0
        self.rounds = self.absorbed = self.given = 0
        """How often it has proposed, the evaluations that the loop has seen, and the points that the user gave."""
        self.started, self.gathered = False, Solutions.empty(space.n, len(self.spec.signs))
        self.first_points = self.gathered.X
        """Until the loop has started: the successes so far, and the points to begin anew with if there are none."""
        self.listeners: list[Callable[[Array, Outcome], None]] = []
        """They hear of results before any component does."""
        self.whole = True
        """False after an error inside a component. Then the last checkpoint stands."""
        self._settled = False
        self._before_the_end: Memory | None = None
        self._leading: ParetoFront | None = None

    @classmethod
    def new(cls, problem: Any, config: Config, initial: Any = None, known: Any = None) -> "Run":
        initial = config.get("initial") if initial is None else initial
        known = config.get("known") if known is None else known
        run, chosen = cls(problem, config), config.get("chosen") or ()
        if run.ledger.log is None:
            learners = _learners(run.loop)
            asked = [name for name in learners if any(key == "search" or key.startswith(name) for key in chosen)]
            if config.get("history") is None and (known is not None or learners):
                run = cls(problem, config | {"learning" if known is None else "history": True})
            elif asked:
                raise InputError(f"{asked[0]} learns from the run's history, but this one has history=false.")
        notices.warn_before_run(run.loop, chosen)
        if initial is None and known is None:
            run.begin(run.first_points, 0)
        else:
            from swarmkit.engine.search.given import begin_with

            begin_with(run, initial, known)
        return run

    def begin(self, initial: Array, known: int) -> Proposal:
        """Propose the initial points, and random ones for the places that they and so many known ones leave."""
        space = self.spec.space
        self.first_points = self.loop.first_points(space.placed(initial), known)
        first = Proposal(START, self.first_points)
        self.ledger.admit(first, np.vstack([initial, space.snapped(self.first_points[len(initial) :])]))
        return first

    def reconfigure(self, config: Config) -> None:
        """Take on a config that differs only in keys that may change during a run."""
        self.config, self.settings = config, read_settings(config)[0]
        if isinstance(self.loop, SwarmLoop):
            state, settings = self.loop.state, self.settings
            state.threads, state.budget = settings.threads, settings.evaluations
            state.horizon = settings.horizon or settings.evaluations

    def owners(self) -> dict[str, Any]:
        if not (of_loop := self.loop.owners()):
            raise InputError("pymoo's algorithms cannot be saved without a pickle, so they have no checkpoints.")
        ledger = self.ledger
        own = {"run": self, "ledger": ledger, "log": ledger.log, "index": ledger.index, "explorer": self.explorer}
        own |= {"snapshots": self.snapshots, "stagnation": self.stagnation, "stand_ins": self.stand_ins}
        own |= {"origins": self.origins}
        return {name: owner for name, owner in own.items() if owner is not None} | of_loop

    def memory(self) -> Memory:
        return self._before_the_end or Memory.of(self.owners())

    @property
    def ended_by(self) -> str | None:
        """Why there is nothing more to evaluate, if so. Whether a new point exists shows only by proposing."""
        ledger = self.ledger
        if self.stagnation.reached:
            return "stagnation"
        if ledger.told >= self.settings.evaluations:
            return "evaluations"
        if (ledger.log is not None or self.spec.screen is not None) and self.whole:
            self._queue(int(not ledger.pending))
        return "exhausted" if self.explorer.exhausted and not ledger.pending else None

    def hand_out(self, most: int | None = None) -> tuple[Array, Array]:
        """Ids and points: up to `most` whatever is still out, or with None, the rest of the batch or the next."""
        ledger = self.ledger
        room = 0 if self.stagnation.reached else self.settings.evaluations - ledger.told - ledger.out
        self._queue(min(room, int(not ledger.pending) if most is None else most))
        return ledger.hand_out(room if most is None else min(room, most))

    def _queue(self, count: int) -> None:
        while self.ledger.pending - self.ledger.out < count and self.propose():
            pass

    def propose(self) -> bool:
        """Take in what has come back, and add one round of proposals. Returns whether that was possible."""
        ledger, explorer = self.ledger, self.explorer
        if ledger.pending and not self.loop.overlaps:
            return False
        if not self._settled:
            self._absorb()
        if explorer.exhausted or self.stagnation.reached or self._hopeless():
            return False
        self.whole, self._settled, self.rounds = False, False, self.rounds + 1
        # The stages get every other turn, since violations may yet lead them to points that pass the screen.
        exploring = explorer.due and (self.spec.screen is None or self.rounds % 2)
        if self.started and not exploring:
            proposals = self.loop.propose()
        else:
            # A generator of their own, so that these points leave the loop's random numbers as they are.
            rng = np.random.default_rng([self.settings.seed, self.rounds])
            if exploring:
                proposals = [Proposal(EXPLORE, explorer.propose(self.loop.held().X, rng))]
            else:
                count = 1 if ledger.pending else self.loop.population
                proposals = [Proposal(START, uniform_points(self.spec.space, rng, count))]
        for proposal in proposals:
            ledger.admit(proposal)
            self.origins.note(proposal)
            explorer.count(len(proposal.X), proposal.count)
        self.origins.forget(self.loop, ledger.open)
        self.whole = True
        return True

    def tell(self, ids: Array, outcome: Outcome) -> None:
        """Results for pending ids, ascending. With `strict`, failures raise and stay pending, to be tried again."""
        if self.settings.strict and not outcome.succeeded().all():
            good, bad = outcome.succeeded().nonzero()[0], int(outcome.succeeded().argmin())
            x = self.spec.space.decoded(self.ledger.points_of(ids[[bad]]))[0]
            if len(good):
                self.tell(ids[good], outcome.take(good))
            raise outcome.error or EvaluationError(
                f"The evaluation at x={x.tolist()} gave F={outcome.F[bad].tolist()}, CV={outcome.CV[bad]}."
            )
        self.ledger.tell(ids, outcome)
        self._settled = False
        for listener in self.listeners:
            listener(ids, outcome)

    def adopt(self, points: Array, outcome: Outcome, stage: int) -> Array:
        """Results for points that were not asked for. Returns each point's id; one that has a result keeps it."""
        proposal, ledger, self._settled = Proposal(stage, self.spec.space.placed(points)), self.ledger, False
        ledger.admit(proposal, points, screened=False)
        self.origins.note(proposal)
        # The loop sees each of them once, also when a resumed run is given them again.
        proposal.status[proposal.open_repeats()] = ABSORBED
        ids, rows = np.unique(proposal.ids, return_index=True)
        pending = np.isin(ids, ledger.pending_from(0)[0])
        if pending.any():
            ledger.tell(ids[pending], outcome.take(rows[pending]), paid=stage != KNOWN)
        return proposal.ids

    def catch_up(self, quietly: bool = False) -> None:
        """After results: absorb a complete batch, and end the run if it is over."""
        ledger, spent = self.ledger, self.ledger.told >= self.settings.evaluations
        if self._before_the_end is not None or (ledger.pending and not spent):
            return
        if spent and self.loop.owners():
            # The last batch is cut short. A larger budget goes on from here, and completes it.
            self._before_the_end = self.memory()
        self._absorb(final=spent)
        if not quietly and self.fruitless:
            self._face_failures()
        elif not quietly and (spent or self.stagnation.reached):
            notices.warn_after_run(self.loop, self.settings.chosen or ())

    def _absorb(self, final: bool = False) -> None:
        self.whole, loop, ledger = False, self.loop, self.ledger
        for proposal, arrival in ledger.arrivals():
            self.absorbed += arrival.paid
            self.origins.spent[max(proposal.stage, -1)] += arrival.paid
            arrival = arrival._replace(batch=self.stand_ins.filled(arrival.batch, arrival.rows is None))
            if self.stand_ins.outdated:
                self._replace_blind_stand_ins()
            if proposal.stage == KNOWN and arrival.batch.size > MAX_POPULATION:
                arrival = arrival._replace(batch=self._best_known(arrival.batch))
            if self.started:
                loop.absorb(proposal, arrival, self.absorbed)
            else:
                self.gathered = self.gathered.joined(arrival.batch)
        if self.started:
            loop.close(final)
        elif self.gathered.size and (final or not ledger.pending or self.gathered.size >= loop.population):
            loop.start(self.gathered, self.absorbed)
            self.gathered = self.gathered.take(np.arange(0))
            self.started, self.first_points = True, self.gathered.X
        if self.started:
            self.stagnation.observe(loop, self.absorbed)
            if not self._keeps_history:
                self.snapshots.observe(loop, self.origins, self.absorbed)
        self.whole = self._settled = True

    def _replace_blind_stand_ins(self) -> None:
        worst, self.stand_ins.blind = self.stand_ins.worst, False
        self.gathered = self.gathered._replace(F=np.tile(worst, (self.gathered.size, 1)))
        if self.started:
            self.loop.rescore(worst)

    def _best_known(self, batch: Solutions) -> Solutions:
        """Components compare all pairs of a batch, so of very many points they get the front and a sample."""
        assert self.ledger.log is not None
        sample = batch.serial[:: batch.size // (MAX_POPULATION // 2) + 1]
        chosen = np.union1d(ParetoFront(self.ledger.log, MAX_POPULATION // 2).ids(), sample)
        return batch.take(np.isin(batch.serial, chosen).nonzero()[0])

    @property
    def fruitless(self) -> bool:
        """Whether every evaluation so far has failed, and no known point makes up for it."""
        return self.ledger.failures == self.ledger.told and self.stand_ins.worst[0] == -np.inf

    def _hopeless(self) -> bool:
        return self.ledger.failures >= self.forgiven + FAILURES_BEFORE_GIVING_UP and self.fruitless

    def _face_failures(self) -> None:
        """On giving up, the failures are forgotten or at least forgiven, so that a repaired function can resume."""
        ledger, first = self.ledger, not self.rounds
        if not self._hopeless() and self.ended_by is None:
            if first and ledger.told:
                cause = f"The first error:\n{ledger.first_traceback}" if ledger.first_traceback else ""
                warn(f"All {ledger.told:,} points so far have failed, so more are tried. {cause}".rstrip())
            return
        error, self.forgiven = self.failure(), ledger.failures * self.started
        if not self.started:
            ledger.clear()
            ledger.admit(Proposal(START, self.first_points))
            self.rounds, self.absorbed, self._before_the_end = 0, 0, None
            self.explorer, self.origins = Explorer(self.spec, self.loop.population), Origins(len(self.loop.stage_names))
        raise error

    def failure(self) -> Exception:
        """What to raise when a run ends without a single success."""
        ledger = self.ledger
        if ledger.rejected and not ledger.told:
            causes = ", ".join(
                f"{name} by {excess:.4g}" if excess > 0 else f"{name}, which failed"
                for name, excess in ledger.objections
            )
            return InputError(
                f"None of {ledger.rejected:,} points was fit to evaluate. The closest one violates {causes}."
            )
        return ledger.first_error or EvaluationError(
            f"All {ledger.told:,} points failed: they gave NaN, inf or None, or raised."
        )

    def history(self) -> History | None:
        if (log := self.ledger.log) is None or not self._keeps_history:
            return None
        usual = min(max(_USUAL_FRONT, self.loop.capacity, 2 * self.given), MAX_POPULATION)
        return History(self.spec, log, self.loop.stage_names, log.arrivals, self.settings.front_size or usual)

    def findings(self, stopped_by: str | None = None, trouble: str | None = None) -> Findings:
        ledger = self.ledger
        held, facts = self._held(), (ledger.told, stopped_by, ledger.failures, ledger.first_traceback)
        snapshots = [*self.snapshots.all(), self.origins.snapshot(held, ledger.told)]
        return Findings(self.spec, held, *facts, self.loop.stage_names, snapshots, self.history(), trouble)

    def _held(self) -> Solutions:
        if (history := self.history()) is None:
            held = self.stand_ins.removed(self.loop.held().joined(self.gathered))
            for own in self.ledger.open:
                rows = ((own.status == TOLD) & ~np.isnan(own.CV)).nonzero()[0]
                held = held.joined(Solutions(own.X, own.F, own.CV, own.ids).take(rows))
            return held._replace(X=self.spec.space.snapped(held.X))
        log, places = history.log, history.places
        if self._leading is None or self._leading.log is not log or self._leading.places != places:
            self._leading = ParetoFront(log, places)
        found = log.evaluations(self._leading.ids())
        return Solutions(found.X, found.F, found.CV, found.id)
