"""What components may read of the run's ledger and of the problem's variables."""

from typing import Protocol

from swarmkit.core.log import Evaluations
from swarmkit.kernels import Array


class LedgerView(Protocol):
    """What a run has paid for, in the order in which it was proposed."""

    def evaluations(self, last: int | None = None, also: Array | None = None, unchecked: bool = False) -> Evaluations:
        """All that have a result, failures and known points included, or the `last` proposed and the ids in `also`.

        Known points that lack a constraint come only with `unchecked`. They have objectives, but their CV is NaN.
        """

    def pending_points(self) -> Array:
        """The points that are proposed, and have no result yet."""

    def equalities(self) -> dict[int, float]:
        """The columns of G that must be 0, each with its tolerance. The others must be at most 0."""


class Domain(Protocol):
    """What the box does not tell about the variables."""

    choices: Array
    """For each variable, how many unordered values it has; 0 if its values have an order."""
    stepped: Array
    """Marks integers, choices and variables with a step."""

    def settled(self, X: Array) -> tuple[Array, Array]:
        """Where steps, linear constraints and repair take these points, and whether each would then be evaluated."""
