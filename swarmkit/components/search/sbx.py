from typing import ClassVar

from swarmkit.components.search.breeding import Crossing, parents
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState, share_of
from swarmkit.kernels import Array


@register("search", "sbx")
class Sbx(Crossing):
    """Each member gets a child by simulated binary crossover (SBX) with a mate, and polynomial mutation (NMPSO)."""

    mates: float = parameter(0.1, "the share of the archive that mates come from", 0, 1)
    order: str = parameter(
        "fitness", "whether those are the fittest members, or the first as stored", choices=("fitness", "stored")
    )

    reads_archive_only: ClassVar = True

    def propose(self, state: RunState, count: int | None) -> Array:
        first = parents(state, count)
        mates = state.draw(share_of(state.archive.size, self.mates), len(first))
        return self.breed(state, first, state.fittest(self.mates).take(mates) if self.order == "fitness" else mates)


@register("search", "sbx-onto-mate")
class SbxOntoMate(Sbx):
    """It works like `sbx`, but the variables that do not cross come from the mate, as in jMetal."""

    bounded: bool = parameter(True, "use Deb's bounded SBX, and not plain SBX clamped to the bounds")

    def breed(self, state: RunState, first: Array, second: Array, P: Array | None = None) -> Array:
        return super().breed(state, second, first, P)
