import numpy as np

from swarmkit.core.contracts import Allocation
from swarmkit.core.parameters import remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("allocation", "members")
class Members(Allocation):
    """Only the particles that are in the archive move. If none is, all of them move (LMOCSO).

    If their number is odd, one is left out, so that they can form pairs.
    """

    left_some_out: bool = remembered("left_some_out", False)

    def movers(self, state: RunState) -> Array:
        members = set(state.archive.serial.tolist())
        rows: dict[int, int] = {}
        for row, serial in enumerate(state.swarm.serial.tolist()):
            if serial in members:
                rows.setdefault(serial, row)
        movers = [*rows.values()]
        if len(movers) > 1 and len(movers) % 2:
            del movers[state.draw(len(movers), 1)[0]]
        self.left_some_out |= 0 < len(movers) < state.population
        return np.array(movers) if movers else np.arange(state.population)

    def unused(self, state: RunState, setting: str) -> str | None:
        return None if self.left_some_out else "every particle moved in every generation"
