"""Rules that stop a particle at the bound, and differ in what becomes of its velocity."""

from typing import ClassVar

from swarmkit.core.contracts import Bounds
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel


@kernel
def _clamp(X: Array, V: Array, lower: Array, upper: Array, rebound: float) -> None:
    for i in range(X.shape[0]):
        for d in range(X.shape[1]):
            x, low, high = X[i, d], lower[d], upper[d]
            X[i, d] = low if x < low else high if x > high else x
            V[i, d] *= rebound if (x < low) | (x > high) else 1.0


@register("bounds", "clamp")
class Clamp(Bounds):
    """The particle stops at the bound, and keeps its velocity."""

    rebound: ClassVar[float] = 1.0

    def confine(self, state: RunState, X: Array, V: Array) -> None:
        _clamp(X, V, state.lower, state.upper, self.rebound)


@register("bounds", "absorb")
class Absorb(Clamp):
    """The particle stops at the bound, and its velocity in that variable is set to 0."""

    rebound: ClassVar[float] = 0.0


@register("bounds", "reverse")
class Reverse(Clamp):
    """The particle stops at the bound, and its velocity in that variable is reversed."""

    rebound: ClassVar[float] = -1.0
