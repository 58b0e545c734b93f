from typing import Any

import numpy as np

from swarmkit.core.contracts import Guides, Move, Velocity
from swarmkit.core.parameters import options_of
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array


@register("velocity", "choice")
class Choice(Velocity):
    """Each move of each particle uses one of several equations, which is drawn at random."""

    of: Any = options_of("velocity", ("nmpso", "classic"), "the equations: names, or {name: ..., setting: ...}")

    def update(self, state: RunState, movers: Array, X: Array, V: Array, guides: Guides) -> Move:
        drawn, step = state.draw(len(self.of), len(movers)), np.empty_like(V)
        for place, equation in enumerate(self.of):
            if len(rows := (drawn == place).nonzero()[0]):
                theirs = Guides(*(None if guide is None else guide[rows] for guide in guides))
                move = equation.update(state, movers[rows], X[rows], V[rows], theirs)
                V[rows], step[rows] = move if isinstance(move, Move) else (move, move)
        return Move(V, step)
