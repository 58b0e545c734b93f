"""The component: when the models are consulted, and what they remember from one fit to the next."""

import math
from typing import ClassVar

import numpy as np

from swarmkit.components.search.model.blas import one_thread
from swarmkit.components.search.model.cube import Cube
from swarmkit.components.search.model.forecast import Forecast, Recipes
from swarmkit.components.search.model.planner import Planner, SingleObjectivePlanner
from swarmkit.components.search.model.review import best_recipes
from swarmkit.components.search.model.steps import children
from swarmkit.components.search.model.training import TrainingSet, training_set
from swarmkit.core.contracts import Search
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array

MOST_COORDINATES = 100
_FULL_UP_TO, _NONE_FROM = 3000, 30_000
"""Between these budgets the model's opening shrinks to nothing."""
_MOST_READ_AT_FIRST, _MOST_READ, _MOST_PENDING = 10_000, 1000, 500
_MOST_PICKS = 100
_POINTS_PER_PICK, _LATE_BATCH = 40, 12
"""Late fits cost most and learn least from a few more points, so their batches grow."""
_EARLY_FITS = 48
_USES = ("small-budgets", "always", "never")


@register("search", "model")
class Model(Search):
    """Surrogate models of the objectives and constraints propose the points that should improve the front most."""

    use: str = parameter("small-budgets", "at which budgets the models are used", choices=_USES)
    opening: int = parameter(
        300, "the models propose this many of the first points, and at most as many again later", 1
    )
    batch: int = parameter(4, "the fewest points that are proposed from one fit", 1, _MOST_PICKS)
    points: int = parameter(250, "the most evaluations that a fit learns from", 10, 2000)
    rests_from: int | None = parameter(
        None, "the budget from which the models are not used; null means 30,000", _FULL_UP_TO + 1
    )

    made: int = remembered("made", 0)
    fits: int = remembered("fits", 0)
    reshape_at: int = remembered("reshape_at", 0)
    learnt: Array = remembered("learnt", np.empty(0, np.int64))
    """The ids that the last fit learnt from."""
    recipes: list[Array] = remembered("recipes", [])

    costly: ClassVar = True
    reads_archive_only: ClassVar = True
    _kept_at_restart: ClassVar = ("made",)

    def needs_history(self, state: RunState) -> bool:
        return self._reason_to_rest(state) is None

    def claim(self, state: RunState) -> int:
        # Alone, it has to go on whether it models or not.
        if state.stages > 1 and (not self._active(state) or self.made > self._quota(state)):
            return 0
        return max(self.batch, state.population // 4, min(self.made // _POINTS_PER_PICK, _LATE_BATCH))

    def propose(self, state: RunState, count: int | None) -> Array:
        count = self.claim(state) if count is None else count
        cube, planned = Cube(state), np.empty((0, state.n))
        if count and self._active(state) and (state.stages > 1 or self.made <= self._quota(state)):
            with one_thread(), np.errstate(all="ignore"):
                planned = self._planned(state, cube, min(count, _MOST_PICKS))
        self.made += len(planned)
        if len(planned) == count:
            return planned
        plain = children(cube, state.archive.X, count - len(planned), state.rng)
        return np.vstack([planned, np.clip(plain, state.lower, state.upper)])

    def unused(self, state: RunState, setting: str) -> str | None:
        if self.fits and setting == "batch" and self.batch < state.population // 4:
            return "a batch is at least a quarter of the population"
        if self.fits and setting == "rests_from" and self._opening(state) == self.opening:
            return "this run gets the whole opening whatever its value"
        if self.fits and setting == "points" and len(self.learnt) < self.points:
            return "no fit had so many evaluations to learn from"
        if self.fits or (setting in ("name", "use") and self.use == "never"):
            return None
        if state.ledger is None and self.needs_history(state):
            return "it learns from the run's history, and there is none"
        return self._reason_to_rest(state) or "the run ended before the first model was fitted"

    def _active(self, state: RunState) -> bool:
        return state.ledger is not None and self._reason_to_rest(state) is None

    def _reason_to_rest(self, state: RunState) -> str | None:
        if self.use == "never":
            return "its use is set to never"
        if not self._opening(state):
            return f"it rests at budgets of {self.rests_from or _NONE_FROM:,} and more, unless its use is set to always"
        if not 0 < Cube(state).width <= MOST_COORDINATES:
            return f"it models 1 to {MOST_COORDINATES} free variables, with each choice counted as one"
        return None

    def _opening(self, state: RunState) -> float:
        if self.use != "small-budgets" or (state.ledger is not None and state.ledger.equalities()):
            return self.opening
        end = self.rests_from or _NONE_FROM
        return self.opening * min(max(math.log(end / state.horizon, end / _FULL_UP_TO), 0), 1)

    def _quota(self, state: RunState) -> float:
        """How many of the points so far may be its own. After the opening, its share falls as (opening / points)²."""
        assert state.ledger is not None
        spent, opening = state.evaluations + len(state.ledger.pending_points()), self._opening(state)
        due = spent if spent <= opening else opening * (2 - opening / spent)
        return max(due, spent / min(state.stages, 2)) if self.use == "always" else due

    def _planned(self, state: RunState, cube: Cube, count: int) -> Array:
        assert state.ledger is not None
        found = state.ledger.evaluations(
            _MOST_READ if self.fits else _MOST_READ_AT_FIRST,
            np.append(self.learnt, state.archive.serial),
            unchecked=True,
        )
        if len(found.id) < 3:
            return np.minimum(cube.uniform(state.rng, count), state.upper)
        training = training_set(found, state.ledger.equalities(), self.points, state.rng)
        U = cube.of(training.X)
        recipes = self._recipes(training, U, state.m + 1 + found.G.shape[1])
        self.learnt, self.fits = training.id, self.fits + 1
        # A partner that sees one of several objectives is only there to extend the front.
        single = state.m == 1 and all(member.m == 1 for member in state.partners.values())
        # Its planner explores by keeping distances, so its forecast need not.
        forecast = Forecast(recipes, training, U, optimistic=not single)
        planner = (SingleObjectivePlanner if single else Planner)(cube, training, forecast, state.rng)
        planner.avoid_pending(state.ledger.pending_points()[-_MOST_PENDING:])
        return planner.plan(count, found.X)

    def _recipes(self, training: TrainingSet, U: Array, outputs: int) -> Recipes:
        """The recipe of each output. They are chosen anew every few fits, and the length scales ever more rarely."""
        whole = Recipes.first(outputs, U.shape[1])
        for array, stored in zip(whole, self.recipes, strict=False):
            array[: len(stored)] = stored
        recipes = Recipes(*(array[training.outputs] for array in whole))
        if self.fits % (3 if self.fits < _EARLY_FITS else 6) == 0:
            if refit := self.fits >= self.reshape_at:
                self.reshape_at = self.fits + min(self.fits // 3, 25)
            recipes = best_recipes(recipes, training, U, refit)
            for array, new in zip(whole, recipes, strict=True):
                array[training.outputs] = new
            self.recipes = list(whole)
        return recipes
