"""Leaders that give each particle a subproblem, and take all three guides from the archive."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from swarmkit.core.contracts import Guides, Leader
from swarmkit.core.limits import MAX_NEIGHBOURS
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.core.subproblems import USUAL_NEIGHBOURS
from swarmkit.kernels import Array


@dataclass
class _FromSubproblems(Leader):
    keeps_personal_bests: ClassVar = False
    needs_several_objectives: ClassVar = True

    neighbours: int = parameter(USUAL_NEIGHBOURS, "subproblems in a neighbourhood", 1, MAX_NEIGHBOURS)

    @abstractmethod
    def choose(self, state: RunState, count: int) -> tuple[Array, Array]:
        """Rows of the archive: the best for each subproblem, and `count` global guides."""

    def guides(self, state: RunState, movers: Array) -> Guides:
        best, leading = self.choose(state, len(movers))
        own, local = (best.take(movers), best.take(state.subproblems.random_neighbours(movers, self.neighbours)))
        X = state.archive.X
        return Guides(X.take(own, 0), X.take(leading, 0), X.take(local, 0), state.archive.F.take(own, 0))

    def remember(self, state: RunState, movers: Array, moved: Solutions) -> Solutions:
        return moved

    def unused(self, state: RunState, setting: str) -> str | None:
        return state.subproblems.all_neighbours(self.neighbours) if setting == "neighbours" else None


@register("leader", "subproblem")
class Subproblem(_FromSubproblems):
    """The personal guide is the archive's best member for the particle's subproblem, by PBI (AgMOPSO).

    The global guide is a random member, and the third guide is the best member for a neighbouring subproblem.
    """

    theta: float = parameter(5.0, "penalty on the distance from the subproblem's direction", 0, 1e6)

    def choose(self, state: RunState, count: int) -> tuple[Array, Array]:
        return state.subproblems.best_by_pbi(self.theta), state.draw(state.archive.size, count)


@register("leader", "improving")
class Improving(_FromSubproblems):
    """The global guide is the best member for one of the subproblems that improve fastest (HMOPSO-ARA).

    The personal guide is the best member for the particle's own subproblem, and the third guide is the best for a
    neighbouring one. All three are chosen by the Tchebycheff function.
    """

    share: float = parameter(0.1, "the share of the subproblems that global guides come from", 0, 1)

    def choose(self, state: RunState, count: int) -> tuple[Array, Array]:
        best, leading = state.subproblems.best_by_tchebycheff(), state.subproblems.most_improved(self.share)
        if not len(leading):
            return best, state.draw(state.archive.size, count)
        return best, best.take(leading.take(state.draw(len(leading), count)))

    def unused(self, state: RunState, setting: str) -> str | None:
        return state.subproblems.never_measured() if setting == "share" else super().unused(state, setting)
