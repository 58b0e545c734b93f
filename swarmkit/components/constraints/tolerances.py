import math

from swarmkit.core.contracts import Constraints
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("constraints", "first")
class FeasibilityFirst(Constraints):
    """Less violation always wins (the default)."""


@register("constraints", "ignore")
class Ignore(Constraints):
    """The algorithm searches as if every point were feasible."""

    def tolerance(self, state: RunState, CV: Array) -> float:
        return math.inf


@register("constraints", "epsilon")
class Epsilon(Constraints):
    """A violation up to ε counts as none, and ε falls to 0 (Fan et al. 2019, doi:10.1016/j.swevo.2018.08.017)."""

    decay: float = parameter(0.95, "each generation multiplies ε by this while too few points are feasible", 0, 1)
    feasible: float = parameter(
        0.95, "once this share of the points is feasible, ε = ε0 (1 - progress / zero_from)^power", 0, 1
    )
    power: float = parameter(2.0, "the power in that formula", 0, 100)
    zero_from: float = parameter(0.8, "the share of the horizon from which ε is 0", 0.001, 1)

    first: float = remembered("first", -1.0)
    """ε0, the largest violation in the first population; negative before that is known."""
    epsilon: float = remembered("epsilon", 0.0)
    due: int = remembered("due", 0)

    def tolerance(self, state: RunState, CV: Array) -> float:
        if state.progress >= self.zero_from:
            return 0.0
        # Some algorithms move only a few points at a time, so a generation is a population's worth of evaluations.
        if state.evaluations >= self.due:
            self.due = state.evaluations + state.population
            if self.first < 0:
                self.first = self.epsilon = float(CV.max())
            elif (CV == 0).mean() < self.feasible:
                self.epsilon *= self.decay
            else:
                self.epsilon = self.first * (1 - state.progress / self.zero_from) ** self.power
        return self.epsilon

    def unused(self, state: RunState, setting: str) -> str | None:
        return "the first population was feasible, so ε was always 0" if self.first == 0 else None
