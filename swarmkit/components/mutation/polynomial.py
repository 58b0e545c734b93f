from swarmkit.core.contracts import Mutation
from swarmkit.core.parameters import parameter
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.variation import mutate


@register("mutation", "polynomial")
class Polynomial(Mutation):
    """Bounded polynomial mutation."""

    eta: float = parameter(20.0, "distribution index; larger means smaller steps", 0, 1000)
    variables: float = parameter(1.0, "how many variables of a particle change, on average", 0)
    every: int = parameter(1, "with 6, for example, only every sixth particle mutates", 1)

    def perturb(self, state: RunState, X: Array) -> None:
        chosen = X if self.every == 1 else X[:: self.every].copy()
        mutate(chosen, state.lower, state.upper, self.variables / state.n, self.eta, state.source)
        if chosen is not X:
            X[:: self.every] = chosen
