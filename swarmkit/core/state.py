"""Everything that one algorithm knows, as explicit arrays and one random generator."""

import inspect
import time
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.core.insertion import insert_by_score
from swarmkit.core.series import Series
from swarmkit.core.solutions import Solutions, distinct
from swarmkit.core.subproblems import Subproblems
from swarmkit.core.views import Domain, LedgerView
from swarmkit.kernels import Array
from swarmkit.kernels.advance import advances
from swarmkit.kernels.chance import integers_below, source_of
from swarmkit.kernels.dominance import dominates
from swarmkit.kernels.scaling import scaled, spans_above, unit_scaled
from swarmkit.kernels.sorting import falling_order

SECONDS_OF_SLOW_INSERTION = 10.0


class _Estimator(Protocol):
    newcomers_per_score: ClassVar[int]

    @property
    def scores_each_overflow(self) -> bool: ...

    def score(self, F: Array, rng: np.random.Generator) -> Array: ...

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array: ...


class _Selection(Protocol):
    def ranked_rows(self, state: "RunState") -> Array: ...


class _Search(Protocol):
    def claim(self, state: "RunState") -> int | None: ...


class RunState:
    """What components read. Objectives are all minimized, and failed evaluations never appear."""

    def __init__(
        self,
        *,
        lower: Array,
        upper: Array,
        m: int,
        population: int,
        capacity: int,
        budget: int,
        stages: int,
        normalize: bool,
        fitness: _Estimator,
        seed: int | list[int],
        threads: int = 1,
        horizon: int | None = None,
        selection: _Selection | None = None,
        ledger: LedgerView | None = None,
    ) -> None:
        self.lower, self.upper, self.range = lower, upper, upper - lower
        self.m, self.n = m, len(lower)
        self.population, self.capacity, self.budget, self.stages = population, capacity, budget, stages
        self.normalize, self.fitness, self.threads = normalize, fitness, threads
        self.horizon, self._selection = horizon or budget, selection
        self.ledger = ledger
        """None unless the run keeps a history."""
        self.domain: Domain | None = None
        self.searches: dict[int, _Search] = {}
        self.partners: Mapping[str, Any] = {}
        self.window = 0.0, 1.0
        """The engine fills in these four: searches by stage, partners by name, and its shares of the horizon."""
        self.rng = np.random.Generator(np.random.SFC64(seed))

        self.evaluations = self.generation = self.stage = 0
        self.swarm = self.personal_best = self.archive = Solutions.empty(self.n, m)
        self.velocity = np.zeros((population, self.n))
        self.ideal, self.worst = np.full(m, np.inf), np.full(m, -np.inf)
        """The least and the largest value seen in each objective."""
        self.archive_scores = np.empty(0)
        self.entering = self.archive
        """The points that the archive is taking in."""
        self._scores_variables = "X" in inspect.signature(fitness.score).parameters
        self._unscaled, self._patience = np.ones(m), SECONDS_OF_SLOW_INSERTION
        self.subproblems, self.series = Subproblems(self), Series()

    @property
    def rng(self) -> np.random.Generator:
        return self._rng

    @rng.setter
    def rng(self, generator: np.random.Generator) -> None:
        self._rng, self.source = generator, source_of(generator)

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        """A copy must draw from its own generator, not from the original's address."""
        vars(self).update(attributes)
        self.rng = self._rng

    @property
    def progress(self) -> float:
        """The spent share of the horizon, or of a partner's window in it. Schedules go by this."""
        after, until = self.window
        return min(max((self.evaluations / self.horizon - after) / (until - after), 0.0), 1.0)

    def in_box(self, U: Array) -> Array:
        """Points of the unit cube as points of the box."""
        return np.minimum(self.lower + U * self.range, self.upper)

    def draw(self, options: int, count: int) -> Array:
        """`count` uniform integers below `options`, at a fraction of the cost of `rng.integers`."""
        return integers_below(self.source, options, count)

    def log(self, name: str, value: float) -> None:
        """Record a number at the present count of evaluations, for result.json, MLflow and the report."""
        self.series.add(name, self.evaluations, value)

    def claims(self) -> dict[int, int]:
        """By stage, how many points each search that sets its own pace wants now."""
        return {stage: count for stage, search in self.searches.items() if (count := search.claim(self)) is not None}

    def set_archive(self, archive: Solutions) -> None:
        self.archive, self.archive_scores = archive, self.archive_scores[:0]

    def score(self, F: Array) -> Array:
        """The fitness estimator's scores for a set of objective vectors."""
        variables = {"X": self._variables_of(F)} if self._scores_variables else {}
        scores = np.asarray(self.fitness.score(unit_scaled(F), self.rng, **variables), float)
        if scores.shape != (len(F),):
            raise InputError(f"The fitness estimator gave shape {scores.shape} for {len(F)} points.")
        return scores

    def insert(self, F: Array, members: int, capacity: int) -> Array:
        """The rows that stay when those after the first `members` enter the archive one at a time."""
        began = time.perf_counter()
        if self._scores_variables:
            score: Any = self.fitness.score
            X, group = self._variables_of(F), self.fitness.newcomers_per_score
            kept = insert_by_score(F, members, capacity, group, lambda S, rows: score(S, self.rng, X=X[rows]))
        else:
            kept = self.fitness.insert(F, members, capacity, self.rng)
        if self.fitness.scores_each_overflow:
            self._note_slow_insertion(time.perf_counter() - began)
        return kept

    def _variables_of(self, F: Array) -> Array:
        """Callers pass objectives only, so the points are looked up. Equal rows get different points, in order."""
        held = distinct(self.archive.joined(self.entering, self.swarm, self.personal_best))
        places: dict[bytes, list[int]] = {}
        for row in range(held.size):
            places.setdefault(held.F[row].tobytes(), []).append(row)
        found = [places.get(values.tobytes()) for values in np.asarray(F, float)]
        if None in found:
            raise InputError("This fitness estimator reads variables, so it can only score points that are stored.")
        rows = [same.pop(0) if len(same) > 1 else same[0] for same in found if same]
        return (held.X[rows] - self.lower) / np.where(self.range > 0, self.range, 1)

    def _note_slow_insertion(self, seconds: float) -> None:
        if 0 <= self._patience < seconds:
            warn(
                f"{type(self.fitness).__name__}.score is called each time that the archive overflows, which is slow. "
                "With `newcomers_per_score = 64` in its class it is called far less often, for a slightly worse front."
            )
        self._patience -= seconds

    def random_members(self, count: int) -> Array:
        """The positions of `count` archive members, drawn with replacement."""
        return self.archive.X.take(self.draw(self.archive.size, count), 0)

    def archive_fitness(self) -> Array:
        """The archive's scores, computed once per archive update."""
        if not len(self.archive_scores):
            self.archive_scores = self.score(self.archive.F)
        return self.archive_scores

    def fittest(self, share: float) -> Array:
        """The rows of the best `share` of the archive, rounded up, best first."""
        return self.archive.best_first(self.archive_fitness())[: share_of(self.archive.size, share)]

    def by_front_and_score(self, F: Array, ranks: Array) -> Array:
        """The rows of F by rising rank. Those of one rank are scored as a set, and go by falling score."""
        if not np.count_nonzero(ranks):
            return falling_order(self.score(F))
        order, start = ranks.argsort(kind="stable"), 0
        for size in np.bincount(ranks).tolist():
            if size > 1:
                front = order[start : start + size]
                front[:] = front.take(falling_order(self.score(F.take(front, 0))))
            start += size
        return order

    def ranked(self) -> Array:
        """All rows of the archive, best first, in the order of the chosen archive."""
        assert self._selection is not None
        return self._selection.ranked_rows(self)

    def above_ideal(self, F: Array) -> Array:
        """F minus the ideal point; with `normalize`, in units of the archive's reach above that point."""
        span = spans_above(self.archive.F, self.ideal, self.worst) if self.normalize else self._unscaled
        return scaled(F, self.ideal, span)

    def advances(self, F: Array, CV: Array, before_F: Array, before_CV: Array) -> Array:
        """How far each point reaches past an earlier front, from 0 to 1. Less violation than it had counts as 1."""
        return advances(F, CV, before_F, before_CV, self.ideal, spans_above(self.archive.F, self.ideal, self.worst))

    def update_personal_bests(self, movers: Array, moved: Solutions) -> None:
        """A new position replaces the personal best unless that dominates it."""
        old = self.personal_best
        kept = dominates(old.F.take(movers, 0), old.CV.take(movers), moved.F, moved.CV)
        self.personal_best = old.replaced(movers, moved, ~kept)


def share_of(size: int, share: float) -> int:
    """ceil(share x size), at least 1, and proof against 0.1 x 30 being a hair above 3."""
    return max(1, int(share * size + 1 - 1e-9))
