"""A run's front as users see it, whether the run is in memory or in a folder."""

from collections.abc import Callable
from typing import NamedTuple

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.indicators import Curve
from swarmkit.analysis.pareto_front import comparable
from swarmkit.kernels import Array


class View(NamedTuple):
    """What takes time to make is a function."""

    name: str
    status: str
    roles: Roles
    columns: Callable[[], Columns]
    history: Callable[[], Columns] | None
    true_front: Callable[[int], Array | None]
    """About so many of its points, minimized."""
    indicators: Callable[[], dict[str, float]]
    log_scaled: Callable[[], list[int]] = list
    """The places of the log-scaled variables."""
    convergence: Callable[[], Curve] = list
    """For one objective, its least feasible value at some counts of evaluations, minimized."""

    def objectives(self) -> list[str]:
        return list(self.columns())[self.roles.variables :][: len(self.roles.senses)]

    def minimized(self) -> Array:
        return comparable(self.roles.minimized(self.columns()))
