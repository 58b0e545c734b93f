"""The algorithm that a config's slots describe: each stage proposes points, and the archive takes them in."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.errors import InputError
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import PopulationAlgorithm, starting_rows
from swarmkit.engine.algorithm.stages import Components, Flight, SearchStage
from swarmkit.engine.config.schema import AlgorithmSettings, RunSettings
from swarmkit.engine.ledger.batch import Batch
from swarmkit.kernels import Array
from swarmkit.kernels.scaling import widen

_MOST_EMPTY_STAGES = 100_000
_FLIGHT_SLOTS = ("leader", "velocity", "bounds", "mutation", "swarm")


class SwarmAlgorithm(PopulationAlgorithm):
    def __init__(
        self, name: str, first_stage: int, state: RunState, components: Components, settings: AlgorithmSettings
    ) -> None:
        super().__init__(name, first_stage, state.n, state.m)
        self.state, self.components = state, components
        self.population, self.capacity = state.population, state.capacity
        self._flies = settings.flight != "never"
        self._stages: list[Flight | SearchStage] = [SearchStage(components, key) for key in components.search]
        if self._flies:
            self._stages.insert(0 if settings.flight == "first" else len(self._stages), Flight(components))
        self.stage_names = [stage.name for stage in self._stages]
        state.searches = {self.stage_names.index(f"search.{key}"): search for key, search in components.search.items()}
        self._updates_each_stage = settings.archive_update == "stage"
        self._returns_personal_bests = settings.result == "personal_best"
        self.offspring = self._nothing = Solutions.empty(state.n, state.m)
        """The points that wait for the archive's next update."""
        self.open_stages = 0
        """How many stages, from `state.stage` on, have proposed and are not ended."""

    def _first_points(self, given: int) -> Array:
        state = self.state
        draws = state.rng.random((max(state.population - given, 0), state.n))
        return np.minimum(state.lower + draws * state.range, state.upper)

    def _start(self, solutions: Solutions) -> None:
        state = self.state
        state.evaluations = self.evaluations
        widen(solutions.F, state.ideal, state.worst)
        state.swarm = state.personal_best = solutions.take(starting_rows(solutions, state.population))
        state.set_archive(self.components.archive.update(state, solutions))

    def ask(self) -> list[Batch]:
        for _ in range(_MOST_EMPTY_STAGES):
            if batches := self._propose():
                return batches
            self._end_stages(False)
        raise InputError("The allocation and the searches propose no points.")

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
        state.stage = succeeded.stage - self.first_stage
        stage = self._stages[state.stage]
        offspring = stage.learn(state, solutions, succeeded.carried, None if failed is None else failed.carried)
        self.components.allocation.review(state, solutions)
        state.stage = current
        self._keep(offspring)

    def _offer(self, solutions: Solutions) -> None:
        self._observe(solutions)
        self._keep(solutions)

    def _observe(self, solutions: Solutions) -> None:
        self.state.evaluations = self.evaluations
        widen(solutions.F, self.state.ideal, self.state.worst)

    def _keep(self, offspring: Solutions) -> None:
        self.offspring = self.offspring.joined(offspring) if self.offspring.size else offspring

    def _end_stages(self, final: bool) -> None:
        state, opened = self.state, self.open_stages
        state.stage += max(opened - 1, 0)
        ends_generation = opened and state.stage + 1 == len(self._stages)
        between_generations = state.stage == opened == 0
        if self.offspring.size and (self._updates_each_stage or ends_generation or between_generations or final):
            state.set_archive(self.components.archive.update(state, self.offspring))
            self.offspring = self._nothing
        state.stage, self.open_stages = state.stage + (opened > 0), 0
        if ends_generation:
            self.components.swarm.regroup(state)
            state.stage, state.generation = 0, state.generation + 1

    def _replace_objectives(self, F: Array) -> None:
        if self.started:
            state = self.state
            sets = state.swarm, state.personal_best, self.offspring, state.archive
            replaced = (points._replace(F=np.tile(F, (points.size, 1))) for points in sets)
            state.swarm, state.personal_best, self.offspring, archive = replaced
            state.set_archive(archive)
            state.ideal, state.worst = F.copy(), F.copy()

    def members(self) -> Solutions:
        if self._returns_personal_bests:
            return self.state.personal_best
        return self.state.archive.joined(self.offspring) if self.offspring.size else self.state.archive

    def sections(self) -> dict[str, Any]:
        parts = {"algorithm": self, "state": self.state, "subproblems": self.state.subproblems, "imputer": self.imputer}
        parts["series"] = self.state.series
        return {f"{self.name}/{key}": part for key, part in (parts | self.components.by_key()).items()}

    def logged(self) -> dict[str, list[tuple[int, float]]]:
        return self.state.series.curves()

    def reconfigure(self, settings: RunSettings) -> None:
        state = self.state
        state.threads, state.budget = settings.threads, settings.evaluations
        state.horizon = settings.horizon or settings.evaluations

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
        if not self._flies and (slot in _FLIGHT_SLOTS or only_picks_movers):
            return "this algorithm's swarm never flies"
        is_search = slot.startswith("search") and setting == "name"
        if is_search and self._returns_personal_bests and self.state.ledger is None:
            return "the result is the personal bests, which a search's points never reach"
        return None
