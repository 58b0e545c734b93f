"""A problem as the engine sees it. `Problem` keeps this out of the public surface."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from swarmkit.core.files import digest
from swarmkit.core.outcome import Outcome
from swarmkit.kernels import Array
from swarmkit.problems.calling.function import UserFunction
from swarmkit.problems.command.command import Simulation
from swarmkit.problems.rules.screen import Screen
from swarmkit.problems.variables import Variables


class ProblemView(Protocol):
    """The public attributes of a `Problem` that the engine reads."""

    name: str
    m: int
    n: int
    variables: list[str]
    objectives: list[str]

    def front(self, points: int = ...) -> Array | None: ...


@dataclass(eq=False, repr=False)
class Spec:
    problem: ProblemView
    space: Variables
    signs: Array
    """-1 for each objective that is maximized, else 1."""
    function: UserFunction
    constrained: bool
    """Whether constraints are declared. A function may return some without that."""
    noisy: bool = False
    """Whether the same point gives other results each time."""
    screen: Screen | None = None
    benchmark: dict[str, Any] | None = None
    """A built-in problem's settings. Its evaluations are cheap."""
    comparable_units: bool = False
    """Whether the objectives can be weighed against each other unscaled."""
    compiled: Callable[[Array, int, int], Outcome] | None = None
    """A built-in problem's evaluation, which needs none of the checks that a user's function gets."""
    seed: int = 0
    """The run's, for a built-in problem's noise."""
    front: Array | None = None
    """The true front as the user gave it."""
    source: Any = None
    """Another library's problem object, which `function` calls."""

    def minimized_front(self, points: int) -> Array | None:
        """The true front as indicators need it."""
        front = self.problem.front(points)
        return None if front is None else front * self.signs

    def attempt(self, X: Array, threads: int = 1, labels: Sequence[str] | None = None) -> Outcome:
        return self.function.attempt(X, labels) if self.compiled is None else self.compiled(X, threads, self.seed)

    def callables(self) -> dict[str, Any]:
        """The user's code that defines the problem, by the name of its role."""
        if self.benchmark is not None:
            return {}
        screens = {} if self.screen is None else {"precheck": self.screen.precheck, "repair": self.screen.repair}
        main: dict[str, Any] = fn.digests() if isinstance(fn := self.function.fn, Simulation) else {"fn": fn}
        return main | self.function.constraints | screens | ({} if self.source is None else {"object": self.source})

    def identity(self) -> dict[str, Any]:
        """What must be the same for a checkpoint to fit."""
        problem, space, function = self.problem, self.space, self.function
        scaled = space.log.any() or (space.step != space.discrete).any()
        region = None if self.screen is None else self.screen.region
        rules = [name for name in ("precheck", "repair") if self.callables().get(name)]
        conditions = [[d, *map(list, sorted(parents.items()))] for d, parents in sorted(space.conditions.items())]
        newer = {
            "conditions": conditions,
            "limits": sorted(limit.key for limit in function.reader.limits),
            "noisy setting": self.noisy,
        }
        return self.benchmark or {key: value for key, value in newer.items() if value} | {
            "scales and steps": [space.log.tolist(), space.step.tolist()] if scaled else None,
            "linear constraints": region
            and [digest([array.tolist() for array in (region.A, region.lower, region.upper)])],
            "precheck and repair": rules or None,
            "name": problem.name,
            "objectives": problem.objectives,
            "variables": problem.variables,
            "senses": self.signs.tolist(),
            "bounds": [space.lower.tolist(), space.upper.tolist()],
            "variable kinds": [space.discrete.tolist(), [list(map(str, c)) for c in space.choices.values()]],
            "constraints": [
                "constraints" in function.constraints,
                "equalities" in function.constraints,
                function.reader.tolerance,
            ],
        }
