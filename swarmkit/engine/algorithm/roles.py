"""A partner's place in a hybrid: when it runs, what it sees, and how its host's allocation and others reach it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.errors import unknown
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.algorithm.base import Member, Population
from swarmkit.engine.ledger.batch import NO_PROPOSER, Batch
from swarmkit.kernels import Array

_READABLE = (
    *("swarm", "personal_best", "archive", "velocity", "ideal", "worst"),
    *("m", "n", "population", "capacity", "generation", "evaluations", "progress"),
)


@dataclass(eq=False)
class Role:
    """One member of a hybrid. The host's role has the defaults."""

    name: str
    algorithm: Member
    after: float = 0.0
    until: float = 1.0
    share: float | None = None
    objective: int | None = None
    """The column of the one objective that it sees."""
    takes_from: set[str] | None = None
    lacks_quotas: bool = False
    """Whether it asked for its share from a host whose allocation sets no quotas. It then takes turns."""
    running: bool = False
    proposed: int = 0
    """The points that it has proposed since the last change of phase."""

    def is_due_at(self, progress: float) -> bool:
        return self.after <= progress and (progress < self.until or self.until == 1)

    def takes(self, batch: Batch, proposer: str | None) -> bool:
        """`proposer` is the name of the member that made the batch; None if that is outside the hybrid."""
        return batch.proposer == NO_PROPOSER or proposer in (None, self.name, *(self.takes_from or ()))

    def as_seen(self, population: Population) -> Population:
        if self.objective is None or population.archive.F.shape[1] == 1:
            return population
        return Population(*(points._replace(F=points.F.take([self.objective], 1)) for points in population))


class PartnerStates(Mapping[str, Any]):
    """What components get as `state.partners`."""

    def __init__(self, roles: list[Role]) -> None:
        self._states = {role.name: _ReadOnlyState(role.algorithm.state) for role in roles}

    def __getitem__(self, name: str) -> Any:
        if name not in self._states:
            raise unknown("partner", name, self._states)
        return self._states[name]

    def __contains__(self, name: object) -> bool:
        return name in self._states

    def __iter__(self) -> Iterator[str]:
        return iter(self._states)

    def __len__(self) -> int:
        return len(self._states)


@dataclass(frozen=True)
class _ReadOnlyState:
    _state: RunState

    def __getattr__(self, name: str) -> Any:
        if name not in _READABLE:
            raise AttributeError(f"A partner's state has no '{name}' to read. It has: {', '.join(_READABLE)}.")
        value = getattr(self._state, name)
        if isinstance(value, Solutions):
            return Solutions(*(array.copy() for array in value))
        return value.copy() if isinstance(value, np.ndarray) else value


class HostsAllocation(Allocation):
    """It takes the place of a partner's allocation, and gives the partner's stages what the host's has planned."""

    def __init__(self, allocation: Allocation, host: RunState, first: int) -> None:
        """The partner's stages follow each other in the host's state, from `first` on."""
        self._allocation, self._host, self._first = allocation, host, first
        self.reads_archive_only = allocation.reads_archive_only  # type: ignore[misc]

    def quota(self, state: RunState) -> int | None:
        current, self._host.stage = self._host.stage, self._first + state.stage
        quota = self._allocation.quota(self._host)
        self._host.stage = current
        return quota

    def movers(self, state: RunState) -> Array:
        return np.sort(state.rng.permutation(state.population)[: self.quota(state)])


@dataclass
class PartnersClaim:
    """Stands in the host's state for a stage of a partner, which wants no points while it does not run."""

    role: Role
    stage: int

    def claim(self, state: RunState) -> int | None:
        theirs = self.role.algorithm.state
        if not (self.role.running and self.role.algorithm.started):
            return 0
        return theirs.searches[self.stage].claim(theirs) if self.stage in theirs.searches else None


@dataclass
class Credit:
    """Passes what points gain in a partner's archive on to the host's allocation."""

    allocation: Allocation
    host: RunState
    weight: float

    def __call__(self, serials: Array, gains: Array) -> None:
        self.allocation.credit(self.host, serials, np.minimum(np.maximum(gains, 0), 1), self.weight)
