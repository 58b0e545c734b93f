import numpy as np

from swarmkit.core.contracts import Swarm
from swarmkit.core.parameters import remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel


@kernel
def _inherited(V: Array, serials: Array, order: Array, wanted: Array) -> Array:
    """Each wanted point's velocity if it is among the `serials`, which ascend in `order`; else 0."""
    result = np.zeros((len(wanted), V.shape[1]))
    for i in range(len(wanted)):
        low, high = 0, len(order) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if serials[order[middle]] < wanted[i] else (low, middle)
        row = order[low]
        if serials[row] == wanted[i]:
            for d in range(V.shape[1]):
                result[i, d] = V[row, d]
    return result


@register("swarm", "archive")
class FromArchive(Swarm):
    """The archive becomes the next swarm; members that were particles keep their velocity (MOCSOP)."""

    def regroup(self, state: RunState) -> None:
        members = state.archive
        if members.size > state.population:
            members = members.take(state.rng.permutation(members.size)[: state.population])
        state.velocity[: members.size] = self.velocities(state, members.serial)
        state.swarm = state.swarm.replaced(np.arange(members.size), members)

    def velocities(self, state: RunState, wanted: Array) -> Array:
        return _inherited(state.velocity, state.swarm.serial, state.swarm.serial.argsort(), wanted)


@register("swarm", "survivors")
class Survivors(FromArchive):
    """As `archive`, and a parent that survives keeps its velocity too (CMOPSO, LMOCSO)."""

    serials: Array = remembered("serials", np.empty(0, np.int64))
    held: Array = remembered("held", np.empty((0, 0)))

    def velocities(self, state: RunState, wanted: Array) -> Array:
        serials = np.concatenate((state.swarm.serial, self.serials))
        V = np.concatenate((state.velocity, self.held.reshape(-1, state.n)))
        self.serials, self.held = wanted, _inherited(V, serials, serials.argsort(kind="stable"), wanted)
        return self.held
