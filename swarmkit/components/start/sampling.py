import numpy as np

from swarmkit.core.contracts import Start
from swarmkit.core.errors import InputError
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("start", "uniform")
class Uniform(Start):
    """Independent uniform points (the default)."""


@register("start", "latin")
class LatinHypercube(Start):
    """Each variable's range is cut into as many equal parts as there are points, and each part gets one."""

    def points(self, state: RunState, count: int) -> Array:
        parts = state.rng.permuted(np.tile(np.arange(count), (state.n, 1)), axis=1).T
        return state.in_box((parts + state.rng.random(parts.shape)) / count)


@register("start", "sobol")
class Sobol(Start):
    """The first points of a scrambled Sobol sequence."""

    def points(self, state: RunState, count: int) -> Array:
        from scipy.stats import qmc

        if state.n > qmc.Sobol.MAXDIM:
            raise InputError(f"start=sobol takes at most {qmc.Sobol.MAXDIM:,} variables. Use start=latin.")
        sequence = qmc.Sobol(state.n, seed=int(state.rng.integers(2**63)))
        return state.in_box(sequence.random_base2((count - 1).bit_length())[:count])


@register("start", "opposition")
class Opposition(Start):
    """It draws uniform points and mirrors them through the centre of the bounds. The better half is kept."""

    def points(self, state: RunState, count: int) -> Array:
        U = state.rng.random((count, state.n))
        return state.in_box(np.vstack([U, 1 - U]))


@register("start", "shared")
class Shared(Start):
    """It draws no points. A partner with this start begins with the first points that the others evaluate."""

    def points(self, state: RunState, count: int) -> Array:
        return np.empty((0, state.n))

    def unused(self, state: RunState, setting: str) -> str | None:
        return "there is no other member, so the first points were uniform" if len(state.partners) < 2 else None
