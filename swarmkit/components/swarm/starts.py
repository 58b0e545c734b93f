"""Rules that only choose the starting point of a move."""

from swarmkit.core.contracts import Guides, Swarm
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("swarm", "own")
class Own(Swarm):
    """Each particle goes on from where it is."""


@register("swarm", "personal")
class Personal(Swarm):
    """Each move starts at the particle's personal guide (HMOPSO-ARA)."""

    def start(self, state: RunState, movers: Array, guides: Guides) -> Array:
        return guides.personal
