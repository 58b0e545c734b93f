import swarmkit


@swarmkit.register("mutation", "cauchy")
class Cauchy:
    """Now and then, a variable takes a heavy-tailed jump."""

    scale: float = 0.01

    def perturb(self, state, X):
        jumps = self.scale * state.range * state.rng.standard_cauchy(X.shape)
        X[:] = (X + jumps * (state.rng.random(X.shape) < 1 / state.n)).clip(state.lower, state.upper)
