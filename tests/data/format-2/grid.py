"""The program that wrote grid.npz and grid-history.csv under version 0.2.0. Trials are observed out of order."""

import numpy as np
import pandas

import swarmkit

PROBLEM = swarmkit.Problem(
    None, variables={name: {"integer": [0, 19]} for name in "abc"}, precheck=lambda x: x[0] + x[1] - 30, name="grid"
)


def measure(x):
    if x[0] > 17:
        return None
    return {"f1": x[0], "f2": 20 - x[0] + (x[1] - 3) ** 2 + x[2], "constraints": [x[1] - 12]}


def go_on(optimizer, seed, until):
    rng = np.random.default_rng(seed)
    while not optimizer.done and optimizer.evaluations < until:
        optimizer.suggest(int(rng.integers(9)))
        pending = optimizer.pending()
        for place in rng.permutation(len(pending))[: rng.integers(6)]:
            optimizer.observe(pending[place].id, measure(pending[place].x))
    return optimizer


if __name__ == "__main__":
    known = pandas.DataFrame({"a": [1, 5], "b": 3, "c": 0, "f1": [1, 5], "f2": [19, 15], "cv": 0.0})
    first = swarmkit.Optimizer(PROBLEM, "smpso", evaluations=90, population=10, known=known, initial=[[2, 2, 2]])
    go_on(first, 0, 47).save("grid.npz")
    go_on(first, 1, 90).result().history().to_csv("grid-history.csv", index=False)
