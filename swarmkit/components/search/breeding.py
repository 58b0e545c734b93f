"""What the searches that cross archive members share."""

from dataclasses import dataclass

import numpy as np

from swarmkit.core.contracts import Search
from swarmkit.core.parameters import member_name, parameter
from swarmkit.core.state import RunState
from swarmkit.core.threads import over_rows
from swarmkit.kernels import Array
from swarmkit.kernels.variation import bounded_sbx, mutate, pair_up, sbx


def parents(state: RunState, count: int | None) -> Array:
    """Rows of the archive: each member once, or `count` at random."""
    return np.arange(state.archive.size) if count is None else state.draw(state.archive.size, count)


@dataclass
class Mutating(Search):
    mutation_eta: float = parameter(20.0, "distribution index of the polynomial mutation", 0, 1000)
    mutated: float = parameter(1.0, "how many variables of a child mutate, on average", 0)
    mates_from: str | None = member_name("the partner, or main, from whose archive the mates are drawn")

    def foreign_mates(self, state: RunState, count: int) -> Array | None:
        """So many random points from the archive of `mates_from`; None if that is not set, or has no points yet."""
        if self.mates_from is None or not len(X := state.partners[self.mates_from].archive.X):
            return None
        return X.take(state.draw(len(X), count), 0)

    def mutate(self, state: RunState, X: Array) -> Array:
        mutate(X, state.lower, state.upper, self.mutated / state.n, self.mutation_eta, state.source)
        return X


@dataclass
class Crossing(Mutating):
    eta: float = parameter(20.0, "distribution index of the crossover", 0, 1000)
    probability: float = parameter(1.0, "probability that a pair crosses", 0, 1)
    bounded: bool = parameter(False, "use Deb's bounded SBX, and not plain SBX clamped to the bounds")

    def breed(self, state: RunState, first: Array, second: Array, P: Array | None = None) -> Array:
        """One mutated child for each pair of rows of P, or of the archive. `mates_from` replaces the second parents."""
        P = state.archive.X if P is None else P
        if (mates := self.foreign_mates(state, len(first))) is not None:
            P, second = np.concatenate((P, mates)), len(P) + np.arange(len(mates))
        pairs = pair_up(P, first, second, self.probability, state.source)
        crossover = bounded_sbx if self.bounded else sbx
        over_rows(state.threads, pairs[0].size, crossover, pairs, state.lower, state.upper, self.eta)
        return self.mutate(state, pairs[0])
