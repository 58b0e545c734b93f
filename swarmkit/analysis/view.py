"""A run's front as users see it, whether the run is in memory or in a folder."""

from collections.abc import Callable
from typing import NamedTuple

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.indicators import Curve
from swarmkit.analysis.pareto_front import comparable
from swarmkit.kernels import Array


class View(NamedTuple):
    """The parts that take time to compute are functions, which are called when they are needed."""

    name: str
    status: str
    roles: Roles
    columns: Callable[[], Columns]
    history: Callable[[], Columns] | None
    true_front: Callable[[int], Array | None]
    """Gives about as many points of the true front as it is asked for, minimized."""
    indicators: Callable[[], dict[str, float]]
    convergence: Callable[[], Curve] = list
    """For one objective, its least feasible value at some counts of evaluations, minimized."""

    def objectives(self) -> list[str]:
        return self.roles.objectives(self.columns())

    def minimized(self) -> Array:
        return comparable(self.roles.minimized(self.columns()))
