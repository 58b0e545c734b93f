"""DE/rand/1/bin, whose children GDE3 calls trial vectors (Kukkonen and Lampinen 2005, doi:10.1109/CEC.2005.1554717)."""

from typing import ClassVar

import numpy as np

from swarmkit.core.contracts import Search, Tagged
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, below, uniform
from swarmkit.kernels.elementary import clamp
from swarmkit.kernels.jit import kernel


@kernel
def _trials(P: Array, parents: Array, f: float, cr: float, lower: Array, upper: Array, source: Source) -> Array:
    size, n = P.shape
    X, drawn = np.empty((len(parents), n)), np.empty(4, np.int64)
    for i, parent in enumerate(parents):
        drawn[0] = parent
        for j in range(1, 4):
            # With fewer than four members, the same ones must serve again.
            drawn[j] = below(source, size) if j < size else drawn[j - size]
            while j < size and drawn[j] in (drawn[0], drawn[min(1, j - 1)], drawn[j - 1]):
                drawn[j] = below(source, size)
        always = below(source, n)
        for d in range(n):
            mutant = clamp(P[drawn[1], d] + f * (P[drawn[2], d] - P[drawn[3], d]), lower[d], upper[d])
            X[i, d] = mutant if uniform(source) < cr or d == always else P[parent, d]
    return X


@register("search", "trials")
class Trials(Search):
    """Each member gets a child that takes some variables from a + f (b - c), for three other members (GDE3)."""

    f: float = parameter(0.5, "weight of the difference", 0, 10)
    cr: float = parameter(0.5, "probability that a variable comes from a + f (b - c); one always does", 0, 1)

    lineage: Array = remembered("lineage", np.empty((0, 2), np.int64))
    """The serials of each child that has come back since the last proposal, and of its parent."""

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Tagged:
        members, self.lineage = state.archive, self.lineage[:0]
        parents = np.arange(members.size) if count is None else state.draw(members.size, count)
        X = _trials(members.X, parents, self.f, self.cr, state.lower, state.upper, state.source)
        return Tagged(X, members.serial.take(parents))

    def learn(self, state: RunState, batch: Solutions, tags: Array) -> None:
        self.lineage = np.concatenate((self.lineage, np.column_stack((batch.serial, tags))))
