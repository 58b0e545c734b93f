import numpy as np

from swarmkit.components.fitness.grid import Grid, divisions
from swarmkit.components.leader.memory import FromMemory
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import dominates, non_dominated
from swarmkit.kernels.scaling import unit_scaled


@register("leader", "roulette")
class Roulette(FromMemory):
    """The global guide comes from a cell of a grid over the archive, and sparse cells are favoured (MOPSO).

    A cell's probability is inversely proportional to the number of members in it.
    """

    divisions: int | None = divisions()

    def global_guides(self, state: RunState, count: int) -> Array:
        rows = non_dominated(state.archive.F, state.archive.CV)
        crowds = np.ceil(-Grid(self.divisions).score(unit_scaled(state.archive.F.take(rows, 0)), state.rng))
        # A cell's chance is 1 / count, which its members share.
        wheel = np.cumsum(1 / crowds**2)
        return rows.take(wheel[:-1].searchsorted(wheel[-1] * state.rng.random(count), "right"))

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        """Where neither dominates, a coin decides."""
        old = state.personal_best.take(movers)
        wins, loses = dominates(moved.F, moved.CV, old.F, old.CV), dominates(old.F, old.CV, moved.F, moved.CV)
        replaces = wins | (~loses & (state.rng.random(moved.size) < 0.5))
        state.personal_best = state.personal_best.replaced(movers, moved, replaces)
        return moved
