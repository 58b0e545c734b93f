"""CMOCSO's competitive step (Ming et al. 2023), from the formulas in PlatEMO. The paper was not consulted."""

import swarmkit


@swarmkit.register("velocity", "stretched")
class Stretched:
    """v' = r1 v + y r2 (g - x), with y = 1 + m² (1 - t)² at progress t; the step is v' ± r1 (v' - v)."""

    def update(self, state, movers, X, V, guides):
        r1, r2 = state.rng.random((2, len(X), 1))
        stretch = 1 + (state.m * (1 - state.progress)) ** 2
        velocity = r1 * V + stretch * r2 * (guides.best - X)
        sign = state.rng.choice([-1, 1])  # One for the whole generation.
        return swarmkit.Move(velocity, velocity + sign * r1 * (velocity - V))
