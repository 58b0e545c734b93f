"""The program that wrote the checkpoints beside it under version 0.3.0, each with the tables that it then had."""

import shutil

import swarmkit

VARIABLES = {
    "hours": [1, 9],
    "layers": {"integer": [1, 64], "scale": "log"},
    "gauge": {"choices": [4, 1, 2]},
    "gas": {"choices": ["air", "argon", "none"]},
    "flow": {"log": [0.1, 10], "when": {"gas": ["air", "argon"]}},
}
KNOWN = {"hours": [2, 5], "layers": 4, "gauge": 2, "gas": "air", "flow": 1, "cost": [-99, 7], "strength": 3, "warp": 1}


def kiln(x):
    if x["hours"] > 8.5:
        return None
    cost = x["hours"] + x["gauge"] + (x.get("flow") or 0) / 5
    strength = x["hours"] ** 0.5 * (2 if x["gas"] == "argon" else 1) + x["layers"] / 40
    return {"cost": cost, "strength": strength, "extras": {"warp": x["layers"] / x["gauge"], "gas_used": x["gas"]}}


def problem(noisy):
    goals = {"objectives": ["cost", "strength"], "maximize": "strength", "limits": ["warp <= 12"]}
    return swarmkit.Problem(kiln, variables=VARIABLES, named=True, noisy=noisy, name="kiln", **goals)


def go_on(optimizer, until):
    while not optimizer.done and optimizer.evaluations < until:
        optimizer.suggest(2)
        for trial in optimizer.pending()[:-3:-1]:
            optimizer.observe(trial.id, kiln(trial.x))
    return optimizer


def store(optimizer, name):
    optimizer.suggest(3)
    optimizer.save(f"{name}.npz")
    optimizer.result().to_dataframe().to_csv(f"{name}-front.csv", index=False)
    optimizer.result().history().to_csv(f"{name}-history.csv", index=False)


def copy_as_a_kill_would_leave_it(optimizer):
    for suffix in ("npz", "npz.journal") if optimizer.evaluations >= 30 else ():
        shutil.copy(f"whole.{suffix}", f"killed.{suffix}")
    return optimizer.evaluations >= 30


if __name__ == "__main__":
    noisy = go_on(swarmkit.Optimizer(problem(True), evaluations=40, known=KNOWN), 16)
    noisy.withdraw(0), noisy.withdraw(7)
    noisy.observe(0, {"cost": 4.2, "strength": 1.5, "extras": {"warp": 2}})
    store(go_on(noisy, 30), "noisy")
    store(go_on(swarmkit.Optimizer(problem(False), "partners.yaml", evaluations=200, population=8), 150), "partners")
    arguments = {"evaluations": 60, "population": 6, "checkpoint": "whole.npz"}
    stopped = swarmkit.minimize(problem(False), "smpso", callback=copy_as_a_kill_would_leave_it, **arguments)
    stopped.history().to_csv("killed-history.csv", index=False)
