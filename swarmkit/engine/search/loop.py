"""The one loop: each stage proposes points, they are evaluated, the archive takes them in."""

from typing import Any, Protocol

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.config.schema import AlgorithmSettings
from swarmkit.engine.search.stages import ExtraSearch, Flight, Parts
from swarmkit.engine.storage.proposal import Arrival, Proposal
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks
from swarmkit.kernels.scaling import widen

_MOST_EMPTY_STAGES = 100_000


class Loop(Protocol):
    """What a run drives."""

    population: int
    capacity: int
    stage_names: list[str]
    overlaps: bool
    """Whether it can propose while earlier proposals are out."""

    def first_points(self, initial: Array, known: int) -> Array:
        """The initial points, and random ones for the places that they and the known points leave."""

    def start(self, batch: Solutions, evaluations: int) -> None: ...

    def propose(self) -> list[Proposal]: ...

    def absorb(self, proposal: Proposal, arrival: Arrival, evaluations: int) -> None: ...

    def close(self, final: bool) -> None:
        """End the stages that proposed last. Their late results are absorbed all the same."""

    def rescore(self, F: Array) -> None:
        """Every point that it holds has had a stand-in for objectives, and now gets these."""

    def held(self) -> Solutions:
        """The points from which a result is drawn if there is no history."""

    def owners(self) -> dict[str, Any]:
        """All that has state to save, by name; nothing if it cannot be saved."""


def starting_rows(batch: Solutions, population: int) -> Array:
    """Failed particles start on copies of the others; of a surplus, the leading fronts start."""
    if batch.size > population:
        return front_ranks(batch.F, batch.CV).argsort(kind="stable")[:population]
    return np.arange(population) % batch.size


class SwarmLoop:
    saved = ("waiting", "open_stages")
    overlaps = True

    def __init__(self, state: RunState, parts: Parts, algorithm: AlgorithmSettings) -> None:
        # Freeing one large block teaches glibc to keep freed memory. Else every batch's arrays fault in anew.
        np.empty(30_000_000, np.uint8)
        self.state, self.parts, self.population, self.capacity = state, parts, state.population, state.capacity
        self.flight = None if algorithm.flight == "never" else Flight(parts)
        self._stages: list[Flight | ExtraSearch] = [ExtraSearch(parts, key) for key in parts.search]
        if self.flight:
            self._stages.insert(0 if algorithm.flight == "first" else len(self._stages), self.flight)
        self.stage_names = [stage.name for stage in self._stages]
        state.searches = {self.stage_names.index(f"search.{key}"): search for key, search in parts.search.items()}
        self._each_stage = algorithm.archive_update == "stage"
        self.returns_personal_bests = algorithm.result == "personal_best"
        self.waiting = self._nothing = Solutions.empty(state.n, state.m)
        self.open_stages = 0
        """How many stages, from `state.stage` on, have proposed and are not closed."""

    def first_points(self, initial: Array, known: int) -> Array:
        state = self.state
        draws = state.rng.random((max(state.population - len(initial) - known, 0), state.n))
        return np.vstack([initial, np.minimum(state.lower + draws * state.range, state.upper)])

    def start(self, batch: Solutions, evaluations: int) -> None:
        state = self.state
        state.evaluations = evaluations
        widen(batch.F, state.ideal, state.worst)
        state.swarm = state.personal_best = batch.take(starting_rows(batch, state.population))
        state.set_archive(self.parts.archive.update(state, batch))

    def propose(self) -> list[Proposal]:
        for _ in range(_MOST_EMPTY_STAGES):
            if proposals := self._propose_together():
                return proposals
            self.close(False)
        raise InputError("The allocation and the searches propose no points.")

    def _propose_together(self) -> list[Proposal]:
        """The next stage's proposal, and those of the following stages that need not wait for its results."""
        state, first, proposals = self.state, self.state.stage, []
        for state.stage in range(first, len(self._stages)):
            stage = self._stages[state.stage]
            if state.stage > first and (self._each_stage or not stage.reads_archive_only):
                break
            self.open_stages += 1
            if len((proposal := stage.propose(state)).X):
                proposals.append(proposal)
        state.stage = first
        return proposals

    def absorb(self, proposal: Proposal, arrival: Arrival, evaluations: int) -> None:
        state, offered = self.state, arrival.batch
        state.evaluations = evaluations
        widen(offered.F, state.ideal, state.worst)
        if proposal.stage >= 0:
            current, state.stage = state.stage, proposal.stage
            offered = self._stages[proposal.stage].absorb(state, proposal, arrival)
            self.parts.allocation.review(state, arrival.batch)
            state.stage = current
        self.waiting = self.waiting.joined(offered) if self.waiting.size else offered

    def close(self, final: bool) -> None:
        state, opened = self.state, self.open_stages
        state.stage += max(opened - 1, 0)
        last = opened and state.stage + 1 == len(self._stages)
        if self.waiting.size and (self._each_stage or last or final or state.stage == opened == 0):
            state.set_archive(self.parts.archive.update(state, self.waiting))
            self.waiting = self._nothing
        state.stage, self.open_stages = state.stage + (opened > 0), 0
        if last:
            self.parts.swarm.regroup(state)
            state.stage, state.generation = 0, state.generation + 1

    def rescore(self, F: Array) -> None:
        state = self.state
        sets = (
            own._replace(F=np.tile(F, (own.size, 1)))
            for own in (state.swarm, state.personal_best, self.waiting, state.archive)
        )
        state.swarm, state.personal_best, self.waiting, archive = sets
        state.set_archive(archive)
        state.ideal, state.worst = F.copy(), F.copy()

    def held(self) -> Solutions:
        if self.returns_personal_bests:
            return self.state.personal_best
        return self.state.archive.joined(self.waiting) if self.waiting.size else self.state.archive

    def owners(self) -> dict[str, Any]:
        return {"loop": self, "state": self.state, "subproblems": self.state.subproblems, **self.parts.by_key()}
