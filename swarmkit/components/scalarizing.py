"""The choice of scalarizing function, for components that keep an incumbent for each weight vector."""

from dataclasses import dataclass
from typing import ClassVar

from swarmkit.core.contracts import Component
from swarmkit.core.parameters import parameter
from swarmkit.core.state import RunState
from swarmkit.kernels.subproblems import PBI, SCALARIZING_FUNCTIONS, Scalarizer

USUAL_THETA = 5.0


@dataclass
class Scalarizing(Component):
    scalarizing: str | None = parameter(
        None, "the function that a subproblem minimizes; null means tchebycheff", choices=SCALARIZING_FUNCTIONS
    )
    theta: float | None = parameter(None, "PBI's penalty on the distance from the direction; null means 5", 0, 1000)

    needs_several_objectives: ClassVar = True

    @property
    def scalarizer(self) -> Scalarizer:
        theta = USUAL_THETA if self.theta is None else float(self.theta)
        return SCALARIZING_FUNCTIONS.index(self.scalarizing or "tchebycheff"), theta

    def unused(self, state: RunState, setting: str) -> str | None:
        return "only scalarizing=pbi has a penalty" if setting == "theta" and self.scalarizer[0] != PBI else None
