"""The algorithm that a config's slots describe: each stage proposes points, and the archive takes them in."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.errors import InputError, real_number
from swarmkit.core.solutions import Solutions, distinct
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import Member, Population, PopulationAlgorithm, starting_rows
from swarmkit.engine.algorithm.components import Components
from swarmkit.engine.algorithm.stages import Flight, SearchStage, as_points, within_bounds
from swarmkit.engine.algorithm.violations import TrueViolations
from swarmkit.engine.config.schema import AlgorithmSettings, RunSettings
from swarmkit.engine.ledger.batch import Batch
from swarmkit.kernels import Array
from swarmkit.kernels.scaling import widen

FLIGHT_SLOTS = ("leader", "velocity", "bounds", "mutation", "swarm")


class SwarmAlgorithm(PopulationAlgorithm, Member):
    def __init__(
        self,
        name: str,
        first_stage: int,
        state: RunState,
        components: Components,
        settings: AlgorithmSettings,
        allocation: Allocation,
        violations: TrueViolations | None,
    ) -> None:
        """`allocation` is the component's, or a host's. `violations` is None if components only see true ones."""
        super().__init__(name, first_stage, state.n, state.m)
        self.state, self.components, self._allocation, self._violations = state, components, allocation, violations
        self.population, self.capacity = state.population, state.capacity
        self._flies = settings.flight != "never"
        searches = (SearchStage(components, allocation, key) for key in components.search)
        self._stages: list[Flight | SearchStage] = [*searches]
        if self._flies:
            self._stages.insert(0 if settings.flight == "first" else len(self._stages), Flight(components, allocation))
        self.stage_names = [stage.name for stage in self._stages]
        state.searches = {self.stage_names.index(f"search.{key}"): search for key, search in components.search.items()}
        self._updates_each_stage = settings.archive_update == "stage"
        self._returns_personal_bests = settings.result == "personal_best" and components.keeps_personal_bests
        self.offspring = self._nothing = Solutions.empty(state.n, state.m)
        """The points that wait for the archive's next update."""
        self._arrived: list[Solutions] = []
        """Within `tell`, the points that are about to join them."""
        self.open_stages = 0
        """How many stages, from `state.stage` on, have proposed and are not ended."""
        self.tolerance = 0.0
        self.allocated: dict[int, int] = {}
        """For the stages of partners that its allocation serves: their numbers in the run, and in `state`."""
        self.on_gains: Callable[[Array, Array], None] | None = None
        """It gets the archive's serials and their gains after each update."""

    def _first_points(self, given: int) -> Array:
        state = self.state
        if given >= state.population or not self._stages:
            return self._nothing.X
        points = self.components.start.points(state, state.population - given)
        return within_bounds(state, as_points(points, None, state.n, "The start"), "The start")

    def inherit(self, population: Population) -> list[Batch]:
        self.gathered, self.state.personal_best, self.offspring = population
        self.imputer.filled(population.archive, True)
        batches = [batch for batch in self.first_batches(population.swarm.size) if len(batch.X)]
        if not batches:
            self._start_from_gathered()
        return batches

    def hand_on(self) -> Population:
        state = self.state
        archive = self._true(state.archive.joined(self.offspring))
        if not self._flies:
            return Population(archive, archive, archive)
        return Population(self._true(state.swarm), self._true(state.personal_best), archive)

    def _start(self, solutions: Solutions) -> None:
        """If it has inherited, it holds personal bests for the first of these points, and an archive as offspring."""
        state, rows = self.state, starting_rows(solutions, self.population)
        bests = state.personal_best.joined(solutions.take(np.arange(state.personal_best.size, solutions.size)))
        everything = distinct(self.offspring.joined(bests, solutions)) if self.offspring.size else solutions
        self._observe(everything)
        self._follow_progress()
        if self._violations is not None:
            self.tolerance = self._tolerance_for(solutions.CV.take(rows))
        state.swarm, state.personal_best = self._seen(solutions).take(rows), self._seen(bests).take(rows)
        self.offspring = self._seen(everything)
        self._update_archive()

    def take_turn(self) -> list[Batch]:
        if not self._stages:
            # A member that only collects still counts generations, by which a host's allocation plans.
            self.open_stages = 1
            return []
        while not (batches := self._propose()) and not self.ends_generation:
            self._end_stages(False)
        return batches

    @property
    def ends_generation(self) -> bool:
        return self.open_stages > 0 and self.state.stage + self.open_stages >= len(self._stages)

    def _propose(self) -> list[Batch]:
        """The next stage's batch, and those of the following stages that need not wait for its results."""
        state, first, batches = self.state, self.state.stage, []
        for state.stage in range(first, len(self._stages)):
            stage = self._stages[state.stage]
            if state.stage > first and (self._updates_each_stage or not stage.reads_archive_only):
                break
            self.open_stages += 1
            X, carried = stage.propose(state)
            if len(X):
                batches.append(Batch(self.name, self.first_stage + state.stage, X, carried))
        state.stage = first
        return batches

    def _learn(self, solutions: Solutions, succeeded: Batch, failed: Batch | None) -> None:
        state, current = self.state, self.state.stage
        self._observe(solutions)
        state.stage, solutions = succeeded.stage - self.first_stage, self._seen(solutions)
        stage = self._stages[state.stage]
        offspring = stage.learn(state, solutions, succeeded.carried, None if failed is None else failed.carried)
        self._allocation.review(state, solutions)
        state.stage = current
        self._arrived.append(offspring)

    def _offer(self, solutions: Solutions, stage: int) -> None:
        self._observe(solutions)
        solutions, state = self._seen(solutions), self.state
        if stage in self.allocated:
            current, state.stage = state.stage, self.allocated[stage]
            self._allocation.review(state, solutions)
            state.stage = current
        self._arrived.append(solutions)

    def _observe(self, solutions: Solutions) -> None:
        self.state.evaluations = self.evaluations
        widen(solutions.F, self.state.ideal, self.state.worst)
        if self._violations is not None:
            self._violations.add(solutions)

    def _seen(self, solutions: Solutions) -> Solutions:
        """Points with true values as its components get them: in copies, since other algorithms share the arrays."""
        if self._violations is None:
            return solutions
        return solutions._replace(F=solutions.F.copy(), CV=np.where(solutions.CV > self.tolerance, solutions.CV, 0.0))

    def _true(self, solutions: Solutions) -> Solutions:
        return solutions if self._violations is None else self._violations.restored(solutions)

    def _keep_arrived(self) -> None:
        if self._arrived:
            first, *others = [self.offspring] * bool(self.offspring.size) + self._arrived
            self.offspring, self._arrived = first.joined(*others) if others else first, []

    def _end_stages(self, final: bool) -> None:
        state, opened, ends_generation = self.state, self.open_stages, self.ends_generation
        self._keep_arrived()
        self._follow_progress()
        state.stage += max(opened - 1, 0)
        between_generations = state.stage == opened == 0
        if self.offspring.size and (self._updates_each_stage or ends_generation or between_generations or final):
            self._update_archive()
        state.stage, self.open_stages = state.stage + (opened > 0), 0
        if ends_generation:
            self.components.swarm.regroup(state)
            state.stage, state.generation = 0, state.generation + 1
            if self._violations is not None:
                self._revise_tolerance(self._violations)

    def _follow_progress(self) -> None:
        self.state.evaluations = self.evaluations
        for schedule in self.components.schedules:
            schedule.apply(self.state.progress)

    def _update_archive(self) -> None:
        state, archive, before = self.state, self.components.archive, self.state.archive
        state.entering, self.offspring = self.offspring, self._nothing
        if not isinstance(kept := archive.update(state, state.entering), Solutions) or not kept.size:
            raise InputError(
                f"{type(archive).__name__}.update must return a set of at least one point, such as "
                f"state.archive.joined(batch).take(rows), also if none is feasible. It returned {kept!r:.80}."
            )
        state.set_archive(kept)
        state.entering = self._nothing
        if self.on_gains is not None and before.size:
            self.on_gains(state.archive.serial, archive.gains(state, before))

    def _tolerance_for(self, CV: Array) -> float:
        tolerance = self.components.constraints.tolerance(self.state, CV)
        return np.inf if tolerance == np.inf else real_number("The tolerance of the constraints", tolerance, 0)

    def _revise_tolerance(self, violations: TrueViolations) -> None:
        state = self.state
        if self.components.relaxes_constraints:
            population = state.personal_best if self._returns_personal_bests else state.swarm
            before = self.tolerance
            self.tolerance = self._tolerance_for(self._true(population if self._flies else state.archive).CV)
            if self.tolerance != before:
                sets = state.swarm, state.personal_best, state.archive
                state.swarm, state.personal_best, state.archive = map(self._seen, map(self._true, sets))
        if violations.full:
            violations.keep_only((state.swarm, state.personal_best, state.archive))

    def _replace_objectives(self, F: Array) -> None:
        if self.started:
            self._keep_arrived()
            state = self.state
            sets = state.swarm, state.personal_best, self.offspring, state.archive
            replaced = (points._replace(F=np.tile(F, (points.size, 1))) for points in sets)
            state.swarm, state.personal_best, self.offspring, archive = replaced
            state.set_archive(archive)
            state.ideal, state.worst = F.copy(), F.copy()

    def members(self) -> Solutions:
        if self._returns_personal_bests:
            return self._true(self.state.personal_best)
        waiting = self.offspring.size and self.started
        return self._true(self.state.archive.joined(self.offspring) if waiting else self.state.archive)

    def sections(self) -> dict[str, Any]:
        parts = {"algorithm": self, "state": self.state, "subproblems": self.state.subproblems, "imputer": self.imputer}
        parts |= {"series": self.state.series} | ({} if self._violations is None else {"violations": self._violations})
        return {f"{self.name}/{key}": part for key, part in (parts | self.components.by_key()).items()}

    def logged(self) -> dict[str, list[tuple[int, float]]]:
        return self.state.series.curves()

    def reconfigure(self, settings: RunSettings) -> None:
        state = self.state
        state.threads, state.budget = settings.threads, settings.evaluations
        state.horizon = settings.horizon or settings.evaluations
        self._follow_progress()

    def stages_needing_history(self) -> list[str]:
        return [f"search.{key}" for key, search in self.components.search.items() if search.needs_history(self.state)]

    def unused(self, chosen: Collection[str], after_run: bool) -> Iterator[tuple[str, str]]:
        searches = [f"search.{key}.name" for key in self.components.search if after_run and "search" in chosen]
        for key in (*chosen, *searches):
            slot, _, setting = key.rpartition(".") if "." in key else (key, "", "name")
            reason, component = self._why_never_used(slot, setting), self.components.by_key().get(slot)
            if after_run:
                reason = None if reason or component is None else component.unused(self.state, setting)
            if reason:
                yield key.removesuffix(".name"), reason

    def _why_never_used(self, slot: str, setting: str) -> str | None:
        only_picks_movers = slot == "allocation" and type(self.components.allocation).quota is Allocation.quota
        if not self._flies and (slot in FLIGHT_SLOTS or only_picks_movers):
            return "this algorithm's swarm never flies"
        is_search = slot.startswith("search") and setting == "name"
        if is_search and self._returns_personal_bests and self.state.ledger is None:
            return "the result is the personal bests, which a search's points never reach"
        return None
