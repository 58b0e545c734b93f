"""What a run asks of any algorithm, and the part that all single-population algorithms share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.core.log import START
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.imputer import Imputer
from swarmkit.engine.config.partners import HOST
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.ledger.batch import Batch
from swarmkit.kernels import Array
from swarmkit.kernels.checks import all_finite
from swarmkit.kernels.dominance import front_ranks

_MOST_EMPTY_TURNS = 100_000
MAIN = HOST
"""The name of a run's own algorithm."""


class Algorithm(ABC):
    """It proposes batches and learns from results. It knows nothing of files, workers or time.

    Several can share a ledger: each may be told any batch, and recognises its own by `Batch.proposer`.
    """

    name: str
    population: int
    capacity: int
    stage_names: list[str]
    started: bool
    """Whether it has a population, which takes one successful evaluation."""
    asks_ahead = True
    """Whether it can propose more points while earlier ones are pending."""

    @abstractmethod
    def first_batches(self, given: int) -> list[Batch]:
        """Its first population, less `given` points that it will be told without asking."""

    @abstractmethod
    def ask(self) -> list[Batch]:
        """The next batches, once it has started. There are none while it waits for a first population's results."""

    @abstractmethod
    def tell(self, batches: list[Batch], complete: bool, final: bool) -> None:
        """Learn from results. `complete` says that no point is pending, and `final` that the budget is spent."""

    @abstractmethod
    def members(self) -> Solutions:
        """The best points that it holds, with stand-ins for missing objectives."""

    @abstractmethod
    def result(self) -> Solutions:
        """The points, with their true values, from which a run without a history draws its front."""

    def sections(self) -> dict[str, Any]:
        """The objects that hold its state, by their sections in a checkpoint. Empty if it cannot be saved."""
        return {}

    def logged(self) -> dict[str, list[tuple[int, float]]]:
        """What its components have passed to `state.log`, by the count of evaluations."""
        return {}

    def reconfigure(self, settings: RunSettings) -> None:  # noqa: B027
        """Take on a resumed run's budget and threads."""

    def stages_needing_history(self) -> list[str]:
        return []

    def unused(self, chosen: Collection[str], after_run: bool) -> Iterator[tuple[str, str]]:
        """Those of the chosen config keys that have no effect, each with the reason."""
        return iter(())


class Population(NamedTuple):
    """What an algorithm hands on to a partner that starts later, with true violations."""

    swarm: Solutions
    personal_best: Solutions
    archive: Solutions


class Member(Algorithm):
    """An algorithm that can also take turns with others, as a host or as a partner."""

    state: RunState
    evaluations: int
    """The run's count. The host keeps it up to date, since a partner need not be told every batch."""

    def ask(self) -> list[Batch]:
        for _ in range(_MOST_EMPTY_TURNS):
            if (batches := self.take_turn()) or self.waits_for_start:
                return batches
            self.tell([], False, False)
        raise InputError("The allocation and the searches propose no points.")

    @abstractmethod
    def take_turn(self) -> list[Batch]:
        """Its next batches, without passing the end of a generation. There may be none. `tell` must come next."""

    @property
    @abstractmethod
    def ends_generation(self) -> bool:
        """Whether the turn that it has just taken was the last of a generation."""

    @property
    def waits_for_start(self) -> bool:
        """Whether it cannot propose until some first population has its results."""
        return not self.started

    @abstractmethod
    def hand_on(self) -> Population: ...

    @abstractmethod
    def inherit(self, population: Population) -> list[Batch]:
        """Start from another's points, in place of `first_batches`. Returns the points for the places left over."""


class PopulationAlgorithm(Algorithm):
    """It gathers results until it can start, and never passes a failure or a missing objective to a component."""

    def __init__(self, name: str, first_stage: int, n: int, m: int) -> None:
        self.name, self.first_stage, self.started = name, first_stage, False
        self.evaluations = 0
        """What the results that it was told have cost."""
        self.gathered, self.imputer = Solutions.empty(n, m), Imputer(m)

    def first_batches(self, given: int) -> list[Batch]:
        return [Batch(self.name, START, self._first_points(given))]

    def tell(self, batches: list[Batch], complete: bool, final: bool) -> None:
        for batch in batches:
            self.evaluations += batch.evaluations
            is_plain = all_finite(batch.F, batch.CV)
            succeeded, failed = (batch, None) if is_plain else batch.split()
            solutions = self.imputer.filled(succeeded.solutions(), is_plain)
            if (worst := self.imputer.first_real_values()) is not None:
                self.gathered = self.gathered._replace(F=np.tile(worst, (self.gathered.size, 1)))
                self._replace_objectives(worst)
            if not self.started:
                self.gathered = self.gathered.joined(solutions)
            elif batch.proposer == self.name and batch.stage >= 0:
                self._learn(solutions, succeeded, failed)
            else:
                self._offer(solutions, batch.stage)
        if self.started:
            self._end_stages(final)
        elif self.gathered.size and (final or complete or self.gathered.size >= self.population):
            self._start_from_gathered()

    def _start_from_gathered(self) -> None:
        self._start(self.gathered)
        self.started, self.gathered = True, self.gathered.take(np.arange(0))

    def result(self) -> Solutions:
        return self.imputer.removed(self.members().joined(self.gathered))

    @abstractmethod
    def _first_points(self, given: int) -> Array: ...

    @abstractmethod
    def _start(self, solutions: Solutions) -> None: ...

    @abstractmethod
    def _learn(self, solutions: Solutions, succeeded: Batch, failed: Batch | None) -> None:
        """Take in results of one of its own stages. `solutions` has the rows of `succeeded`."""

    def _offer(self, solutions: Solutions, stage: int) -> None:
        """Take in points that none of its stages proposed."""

    def _end_stages(self, final: bool) -> None:
        """End the stages that proposed last. Their late results are taken in all the same."""

    def _replace_objectives(self, F: Array) -> None:
        """Give these objectives to every point that it holds. None of them had any of its own."""


def starting_rows(solutions: Solutions, population: int) -> Array:
    """The rows that make the first population. Too few are repeated; of too many, the leading fronts are taken."""
    if solutions.size > population:
        return front_ranks(solutions.F, solutions.CV).argsort(kind="stable")[:population]
    return np.arange(population) % solutions.size
