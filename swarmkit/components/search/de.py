from typing import ClassVar

import numpy as np

from swarmkit.components.search.breeding import Mutating, parents
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, another_below, below, uniform
from swarmkit.kernels.elementary import clamp
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.scaling import unit_scaled


@helper
def _nearest_of_draws(S: Array, base: int, avoided: int, draws: int, source: Source) -> int:
    """Of `draws` random rows other than `avoided`, the nearest to `base` in objective space."""
    size, nearest, least = len(S), avoided, np.inf
    for _ in range(draws):
        row, distance = another_below(source, size, avoided), 0.0
        for k in range(S.shape[1]):
            distance += (S[row, k] - S[base, k]) ** 2
        if distance < least:
            nearest, least = row, distance
    return nearest


@kernel
def _differ(
    P: Array, S: Array, bases: Array, f: float, cr: float, draws: int, lower: Array, upper: Array, source: Source
) -> Array:
    X = np.empty((len(bases), P.shape[1]))
    for i in range(len(X)):
        a = _nearest_of_draws(S, bases[i], bases[i], draws, source)
        b = _nearest_of_draws(S, bases[i], a, draws, source)
        always = below(source, X.shape[1])
        for d in range(X.shape[1]):
            step = f * (P[a, d] - P[b, d]) if cr == 1 or d == always or uniform(source) < cr else 0.0
            X[i, d] = clamp(P[bases[i], d] + step, lower[d], upper[d])
    return X


@register("search", "de")
class DifferentialEvolution(Mutating):
    """Differential evolution. Each member x gets the child x + f (a - b), where a and b are two random members.

    The child then undergoes polynomial mutation.
    """

    f: float = parameter(0.5, "weight of the difference", 0, 10)
    cr: float = parameter(0.9, "probability that a variable takes the step; one always does", 0, 1)
    locality: int = parameter(1, "a and b are each the nearest to x of this many random members", 1, 100)

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        members, bases = state.archive, parents(state, count)
        if (mates := self.foreign_mates(state, 2 * len(bases))) is not None:
            crosses = state.rng.random((len(bases), state.n)) < self.cr
            crosses[np.arange(len(bases)), state.draw(state.n, len(bases))] = True
            X = members.X.take(bases, 0) + crosses * self.f * (mates[::2] - mates[1::2])
            return self.mutate(state, X.clip(state.lower, state.upper))
        settings = self.f, self.cr, self.locality, state.lower, state.upper
        return self.mutate(state, _differ(members.X, unit_scaled(members.F), bases, *settings, state.source))
