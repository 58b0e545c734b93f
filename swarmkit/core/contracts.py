"""What a component of each slot is given, and what it returns. docs/extending.md has an example.

A component's dataclass fields are its config. Its other attributes are its memory, which checkpoints save and
restore. Built-in components declare theirs with `remembered`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from swarmkit.core.insertion import insert_by_score
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.core.views import Domain as Domain
from swarmkit.core.views import LedgerView as LedgerView
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import front_ranks


class _Guides(NamedTuple):
    personal: Array
    best: Array
    third: Array
    personal_F: Array
    resting: Array | None = None


class Guides(_Guides):
    """What a leader returns: the points that attract each moving particle, with a row for each particle.

    Parameters
    ----------
    personal, best, third : ndarray
        The positions of its personal, its global and its third guide.
    personal_F : ndarray
        The personal guide's objectives.
    resting : ndarray of bool, optional
        Marks movers that keep their position and velocity, and are only mutated.
    restart : tuple of ndarray, optional
        A mask of the movers that restart, and the points to which they jump. Their velocities become 0.

    Examples
    --------
    >>> @swarmkit.register("leader", "first-member")
    ... class FirstMember:
    ...     def guides(self, state, movers):
    ...         own, best = state.personal_best.take(movers), state.archive.X[[0] * len(movers)]
    ...         return swarmkit.Guides(own.X, best, best, own.F)
    >>> swarmkit.minimize(swarmkit.get_problem("zdt1"), evaluations=40, overrides=["leader=first-member"]).status
    'completed'
    """

    restart: tuple[Array, Array] | None = None

    # Later additions are attributes, so that the tuple keeps its length for those who unpack it.
    def __new__(cls, *guides: Any, restart: tuple[Array, Array] | None = None, **named: Any) -> Guides:
        self = super().__new__(cls, *guides, **named)
        self.restart = restart
        return self


class Move(NamedTuple):
    """What a velocity may return, if its step is not the velocity that a particle keeps.

    Attributes
    ----------
    velocity : ndarray
        The velocity that each moving particle keeps.
    step : ndarray
        The step that is added to its position.

    Examples
    --------
    >>> @swarmkit.register("velocity", "halfway")
    ... class Halfway:
    ...     def update(self, state, movers, X, V, guides):
    ...         return swarmkit.Move(0 * V, (guides.best - X) / 2)
    >>> swarmkit.minimize(swarmkit.get_problem("zdt1"), "nmpso", evaluations=300, overrides=["velocity=halfway"]).status
    'completed'
    """

    velocity: Array
    step: Array


class Tagged(NamedTuple):
    """Points with tags, which a search may return. Its `learn` then gets their results together with the tags.

    Attributes
    ----------
    points : ndarray
        A row for each new point.
    tags : ndarray
        A row of tags for each point, which comes back with that point's result.

    Examples
    --------
    >>> heard = set()
    >>> @swarmkit.register("search", "corners")
    ... class Corners:
    ...     def propose(self, state, count):
    ...         return swarmkit.Tagged(np.array([state.lower, state.upper]), np.array([0, 1]))
    ...
    ...     def learn(self, state, batch, tags):
    ...         heard.update(zip(tags.tolist(), batch.F[:, 0].tolist()))
    >>> _ = swarmkit.minimize(swarmkit.get_problem("zdt1"), "nmpso", evaluations=300, overrides=["search=[corners]"])
    >>> sorted(heard)
    [(0, 0.0), (1, 1.0)]
    """

    points: Array
    tags: Array


class Component:
    reads_archive_only: ClassVar[bool] = False
    """Whether a search, or an allocation's quota, can do without the results of the generation's earlier stages."""
    needs_several_objectives: ClassVar[bool] = False
    """Whether it makes no sense for a single objective, as whatever rests on reference directions does."""

    def upgraded_memory(self, memory: dict[str, Any], version: int) -> dict[str, Any]:
        """What a checkpoint of an older format holds for this component, in today's form."""
        return memory

    def unused(self, state: RunState, setting: str) -> str | None:
        """After a run: why a setting that the user chose had no effect, if so. "name" is the option itself."""
        return None


class Leader(Component, ABC):
    keeps_personal_bests: ClassVar[bool] = True
    """False if `remember` leaves them as they are. An algorithm cannot then return them as its result."""

    @abstractmethod
    def guides(self, state: RunState, movers: Array) -> Guides:
        """The guides of the particles whose rows are `movers`."""

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        """Update the personal bests after a move. Returns what the flight offers the archive."""
        state.update_personal_bests(movers, moved)
        return moved


class Velocity(Component, ABC):
    @abstractmethod
    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Array | Move:
        """The movers' new velocities. V is a copy and may be overwritten."""


class Bounds(Component, ABC):
    @abstractmethod
    def confine(self, state: RunState, X: Array, V: Array) -> None:
        """Bring the moved positions X back into the box, changing X and V in place."""


class Mutation(Component, ABC):
    @abstractmethod
    def perturb(self, state: RunState, X: Array) -> None:
        """Change the moved positions in place, within the box."""


class Swarm(Component):
    def start(self, state: RunState, movers: Array, guides: Guides) -> Array:
        """Where the movers begin their move."""
        return state.swarm.X.take(movers, 0)

    def regroup(self, state: RunState) -> None:
        """Replace `state.swarm` and `state.velocity` at the end of a generation, if wanted."""


class Fitness(Component, ABC):
    newcomers_per_score: ClassVar[int] = 1
    """How many points `insert` lets into a full archive before it scores. More is quicker, and a little cruder."""

    @abstractmethod
    def score(self, F: Array, rng: np.random.Generator) -> Array:
        """One score per row, larger is better. Each objective comes scaled to about [0, 1].

        If the method has a further parameter `X`, that gets the rows' variables, scaled to [0, 1].
        """

    @property
    def scores_each_overflow(self) -> bool:
        """Whether `insert` calls `score` for every point that enters a full archive, which is slow."""
        return type(self).insert is Fitness.insert and self.newcomers_per_score == 1

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        """The rows that stay when those after the first `members` enter an archive one at a time.

        A row that a member dominates or equals is refused. Otherwise it evicts the members that it
        dominates, and on overflow the row of least score goes. Override this with an incremental form.
        """
        return insert_by_score(F, members, capacity, self.newcomers_per_score, lambda S, rows: self.score(S, rng))


class Archive(Component, ABC):
    @abstractmethod
    def update(self, state: RunState, batch: Solutions) -> Solutions:
        """The archive after taking in `batch`: at least one point, and at most `state.capacity`."""

    def ranked_rows(self, state: RunState) -> Array:
        """The archive's rows, best first: by front, and within a front by score."""
        return state.by_front_and_score(state.archive.F, front_ranks(state.archive.F, state.archive.CV))

    def gains(self, state: RunState, before: Solutions) -> Array:
        """After an update, what each member has gained over the archive `before`, from 0 to 1; 0 for an old member."""
        new = ~np.isin(state.archive.serial, before.serial)
        return new * state.advances(state.archive.F, state.archive.CV, before.F, before.CV)


class Search(Component, ABC):
    costly: ClassVar[bool] = False
    """Whether it takes milliseconds a point. Tuning then leaves it as it is, unless asked for it by name."""

    @abstractmethod
    def propose(self, state: RunState, count: int | None) -> Array | Tagged:
        """New points inside the box: `count` of them, or as many as the search makes by itself."""

    def learn(self, state: RunState, batch: Solutions, tags: Array) -> None:
        """See the results of tagged points, but for those that failed."""

    def claim(self, state: RunState) -> int | None:
        """For a search that sets its own pace, how many points it wants now. None leaves that to the allocation."""
        return None

    def needs_history(self, state: RunState) -> bool:
        """Asked before the run. If so, it keeps a history even on a benchmark, and refuses `history=false`."""
        return False


class Allocation(Component, ABC):
    @abstractmethod
    def movers(self, state: RunState) -> Array:
        """The rows of the particles that move in this generation, ascending."""

    def quota(self, state: RunState) -> int | None:
        """How many points the search at `state.stage` may propose; None leaves it to the search."""
        return None

    def review(self, state: RunState, batch: Solutions) -> None:
        """See the points of the stage at `state.stage` before the archive takes them in."""

    def credit(self, state: RunState, serials: Array, gains: Array, weight: float) -> None:
        """See what points, by their serials, have gained in the archive of a partner with this `credit`."""


class Constraints(Component):
    def tolerance(self, state: RunState, CV: Array) -> float:
        """The violation up to which points count as feasible for the algorithm, the stored ones too.

        It is asked at the start and after each generation. CV has the population's true violations.
        """
        return 0.0


class Start(Component):
    def points(self, state: RunState, count: int) -> Array:
        """Points in the box for `count` free places of the first population. Of more, the best are kept."""
        return state.in_box(state.rng.random((count, state.n)))


SLOTS: dict[str, type[Component]] = {
    "leader": Leader,
    "velocity": Velocity,
    "archive": Archive,
    "fitness": Fitness,
    "search": Search,
    "allocation": Allocation,
    "bounds": Bounds,
    "mutation": Mutation,
    "swarm": Swarm,
    "constraints": Constraints,
    "start": Start,
}
