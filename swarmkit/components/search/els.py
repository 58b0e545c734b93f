from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Search
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, below, uniform
from swarmkit.kernels.elementary import clamp, cos
from swarmkit.kernels.jit import kernel


@kernel
def _step(X: Array, lower: Array, upper: Array, sigma: float, finest: float, redraw: bool, source: Source) -> None:
    for i in range(len(X)):
        d = below(source, X.shape[1])
        deviation = sigma * finest ** uniform(source) if finest < 1 else sigma
        while True:
            normal = np.sqrt(-2 * np.log(1 - uniform(source))) * cos(2 * np.pi * uniform(source))
            value = X[i, d] + deviation * normal * (upper[d] - lower[d])
            if not redraw or lower[d] <= value <= upper[d]:
                break
        X[i, d] = clamp(value, lower[d], upper[d])


@register("search", "els")
class ElitistLearning(Search):
    """The elitist learning strategy. Each member gets a child by a Gaussian step in one variable (CMPSO)."""

    sigma: float = parameter(1.0, "the step's standard deviation, as a share of the variable's range", 0, 10)
    finest: float = parameter(
        1.0, "if below 1, each step draws its deviation log-uniformly from finest x sigma to sigma", 1e-15, 1
    )
    outside: str = parameter("redraw", "what to do with a step that leaves the bounds", choices=("redraw", "clamp"))

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        X = state.archive.X.copy() if count is None else state.random_members(count)
        _step(X, state.lower, state.upper, self.sigma, self.finest, self.outside == "redraw", state.source)
        return X
