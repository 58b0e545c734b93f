import numpy as np

from swarmkit.core.contracts import Swarm
from swarmkit.core.parameters import remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.sorting import rows_of


def _inherited(V: Array, serials: Array, wanted: Array) -> Array:
    """Each wanted point's velocity if it is among the `serials`; else 0."""
    rows = rows_of(wanted, serials)
    velocities = V.take(rows, 0)
    velocities[rows < 0] = 0
    return velocities


@register("swarm", "archive")
class FromArchive(Swarm):
    """The archive becomes the next swarm. Members that were particles keep their velocities (MOCSOP)."""

    def regroup(self, state: RunState) -> None:
        members = state.archive
        if members.size > state.population:
            members = members.take(state.rng.permutation(members.size)[: state.population])
        state.velocity[: members.size] = self.velocities(state, members.serial)
        state.swarm = state.swarm.replaced(np.arange(members.size), members)

    def velocities(self, state: RunState, wanted: Array) -> Array:
        return _inherited(state.velocity, state.swarm.serial, wanted)


@register("swarm", "survivors")
class Survivors(FromArchive):
    """It works like `archive`, and a parent that survives keeps its velocity too (CMOPSO, LMOCSO)."""

    serials: Array = remembered("serials", np.empty(0, np.int64))
    held: Array = remembered("held", np.empty((0, 0)))

    def velocities(self, state: RunState, wanted: Array) -> Array:
        serials = np.concatenate((state.swarm.serial, self.serials))
        V = np.concatenate((state.velocity, self.held.reshape(-1, state.n)))
        self.serials, self.held = wanted, _inherited(V, serials, wanted)
        return self.held
