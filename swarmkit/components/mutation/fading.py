"""Mutations that fade as the run's progress t goes from 0 to 1."""

import numpy as np

from swarmkit.core.contracts import Mutation
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, below, between, uniform
from swarmkit.kernels.elementary import clamp, greater, lesser
from swarmkit.kernels.jit import kernel


@kernel
def _redraw_nearby(X: Array, lower: Array, upper: Array, q: float, source: Source) -> None:
    for i in range(len(X)):
        if uniform(source) < q:
            d = below(source, X.shape[1])
            reach = q * (upper[d] - lower[d])
            value = between(source, greater(X[i, d] - reach, lower[d]), lesser(X[i, d] + reach, upper[d]))
            X[i, d] = lesser(value, upper[d])


@register("mutation", "shrinking")
class Shrinking(Mutation):
    """One variable is drawn anew near its value, ever more rarely and ever nearer as the run goes on (MOPSO).

    The probability is q = (1 - t)^(5 / rate), where t is the run's progress from 0 to 1. The new value lies within q
    times the variable's range of the old one.
    """

    rate: float = parameter(0.5, "larger values make the mutation last longer", 0.001, 1000)

    def perturb(self, state: RunState, X: Array) -> None:
        _redraw_nearby(X, state.lower, state.upper, (1 - state.progress) ** (5 / self.rate), state.source)


@kernel
def _mutate_thirds(
    X: Array, lower: Array, upper: Array, rate: float, fade: float, width: Array, source: Source
) -> None:
    for i in range(len(X)):
        for d in range(X.shape[1] if i % 3 < 2 else 0):
            if uniform(source) < rate:
                if i % 3 == 0:
                    bound = upper[d] if uniform(source) < 0.5 else lower[d]
                    step = (bound - X[i, d]) * (1 - uniform(source) ** fade)
                else:
                    step = width[d] * (uniform(source) - 0.5)
                X[i, d] = clamp(X[i, d] + step, lower[d], upper[d])


@register("mutation", "thirds")
class Thirds(Mutation):
    """A third of the particles get non-uniform mutation, a third uniform mutation, and a third none (OMOPSO).

    Non-uniform mutation steps towards a bound, by less and less as the run's progress t goes from 0 to 1.
    """

    variables: float = parameter(1.0, "how many variables of a mutating particle change, on average", 0)
    fading: float = parameter(0.5, "b, where a non-uniform step goes 1 - r^((1 - t)^b) of the way to the bound", 0, 100)
    width: float = parameter(
        0.5, "width of the uniform step, in the variable's units; with `normalize`, as a share of its range", 0, 1e6
    )

    def perturb(self, state: RunState, X: Array) -> None:
        width = self.width * (state.range if state.normalize else np.ones(state.n))
        fade = (1 - state.progress) ** self.fading
        _mutate_thirds(X, state.lower, state.upper, self.variables / state.n, fade, width, state.source)
