"""A program written against version 0.1.0, with a component of its own in every slot."""

import numpy as np

import swarmkit

SLOTS = ("leader", "velocity", "archive", "fitness", "allocation", "bounds", "mutation", "swarm")
ARGUMENTS = {
    "algorithm": "nmpso",
    "evaluations": 300,
    "population": 12,
    "overrides": [*(f"{slot}=mine" for slot in SLOTS), "search=[mine,sbx]"],
}


def gear(x):
    if x[0] > 0.9:
        return None
    return x[0] + x[1] / 10, x[0] ** 0.5 * (2 if x[2] == "steel" else 1) + x[1] / 20


def problem(fn=gear):
    variables = {"width": [0, 1], "stage": {"integer": [1, 9]}, "metal": {"choices": ["tin", "steel"]}}
    limits = {"constraints": lambda x: [0.1 - x[0]], "name": "gear"}
    return swarmkit.Problem(fn, variables=variables, objectives=["cost", "life"], maximize="life", **limits)


@swarmkit.register("leader", "mine")
class Leader:
    def guides(self, state, movers):
        own, best = state.personal_best, state.archive.X[state.fittest(0.5)[0]]
        return swarmkit.Guides(own.X[movers], np.tile(best, (len(movers), 1)), own.X[movers[::-1]], own.F[movers])


@swarmkit.register("velocity", "mine")
class Velocity:
    pull: float = 1.5

    def update(self, state, movers, X, V, guides):
        personal, best, _, _, _ = guides
        self.memory = getattr(self, "memory", 0) + 1
        return V / self.memory + self.pull * state.rng.random(X.shape) * (personal + best - 2 * X)


@swarmkit.register("archive", "mine")
class Archive:
    order: str = "violation first"

    def update(self, state, batch):
        both = state.archive.joined(batch)
        return both.take(np.lexsort((-state.score(both.F), both.CV))[: state.capacity])


@swarmkit.register("fitness", "mine")
class Fitness:
    def score(self, F, rng):
        return -F.min(axis=1) - 0.1 * rng.random(len(F))


@swarmkit.register("allocation", "mine")
class Allocation:
    def movers(self, state):
        return np.arange(state.generation % 2, state.population, 2)

    def quota(self, state):
        return 3 + getattr(self, "saved", 0) % 3

    def review(self, state, batch):
        self.saved = int(batch.serial.sum()) + state.evaluations + state.stage


@swarmkit.register("bounds", "mine")
class Bounds:
    def confine(self, state, X, V):
        np.clip(X, state.lower, state.upper, out=X)


@swarmkit.register("mutation", "mine")
class Mutation:
    def perturb(self, state, X):
        X[0] = state.lower + state.range * state.rng.random(state.n) * (1 - state.progress)


@swarmkit.register("swarm", "mine")
class Swarm:
    def regroup(self, state):
        state.velocity *= 0.5 + 0.5 * state.evaluations / state.budget


@swarmkit.register("search", "mine")
class Search:
    def propose(self, state, count):
        self.trail = [*getattr(self, "trail", [])[-1:], state.swarm.X[:count]]
        return (self.trail[0][0] + state.random_members(count)) / 2
