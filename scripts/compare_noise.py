"""Noisy problems: how honest and how good the front is, beside Optuna's TPE. docs/evidence.md has the figures.

python scripts/compare_noise.py [--seeds 11] [--first-seed 1] [--evaluations 200]

The noise is Gaussian: 5% of each objective's range on the front, and of each constraint's range over the box. Shares
are of NSGA-II's hypervolume after 40,000 evaluations without noise, and true ones count only truly feasible designs.
"""

import argparse
import time
import warnings
from typing import Any

import moocore
import numpy as np
import optuna

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.problems.problem import spec_of

PROBLEMS: dict[str, dict[str, Any]] = {
    "zdt1": {"n": 5},
    "re21": {},
    "re37": {},
    "pymoo-srn": {},
    "pymoo-osy": {},
    "car-side-impact": {},
}
NOISE = 0.05
HEADINGS = "claimed", "true", "TPE, true", "truly infeasible", "within two errors", "ms per evaluation"


class Task:
    def __init__(self, name: str) -> None:
        self.problem = problem = swarmkit.get_problem(name, **PROBLEMS[name])
        front = swarmkit.minimize(problem, "nsga2", evaluations=40_000, overrides=["progress=false"]).F
        self.frame = Frame.around(front)
        self.best = hypervolume(self.frame.scaled(front))
        box = np.random.default_rng(0).uniform(problem.lower, problem.upper, (10_000, problem.n))
        self.deviations = NOISE * np.append(np.ptp(front, axis=0), np.ptp(self.truth(box)[:, problem.m :], axis=0))

    def truth(self, X: np.ndarray) -> np.ndarray:
        """The objectives, and then the constraints."""
        outcome = spec_of(self.problem).attempt(np.ascontiguousarray(X))
        return np.column_stack([outcome.F, *outcome.constraints.values()])

    def measured(self, x: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        return np.split(rng.normal(self.truth(x[None])[0], self.deviations), [self.problem.m])

    def share(self, F: np.ndarray) -> float:
        return hypervolume(self.frame.scaled(F)) / self.best

    def true_share(self, X: np.ndarray) -> float:
        F, G = np.split(self.truth(X), [self.problem.m], axis=1)
        return self.share(F[(G <= 0).all(axis=1)])


def ours(task: Task, budget: int, seed: int) -> dict[str, float]:
    rng, clean = np.random.default_rng(seed), task.problem
    problem = swarmkit.Problem(None, clean.lower, clean.upper, clean.m, noisy=True)
    optimizer = swarmkit.Optimizer(problem, evaluations=budget, seed=seed)
    while not optimizer.done:
        answers = (task.measured(x, rng) for x in optimizer.ask())
        optimizer.tell([dict(zip(problem.objectives, F, strict=True), constraints=G) for F, G in answers])
    # The search is the same as without noise, so the result is all that noise adds.
    began = time.process_time()
    result = optimizer.result()
    seconds, table, truth = time.process_time() - began, result.to_dataframe(), task.truth(result.X)
    names = [*problem.objectives, *(f"g{k + 1}" for k in range(truth.shape[1] - problem.m))]
    within = np.abs(table[names].to_numpy() - truth) <= 2 * table[[f"{name}_se" for name in names]].to_numpy()
    return {
        "claimed": task.share(result.F[result.CV == 0]),
        "true": task.true_share(result.X),
        "designs": len(truth),
        "infeasible": (truth[:, problem.m :] > 0).any(axis=1).sum(),
        "within": within[:, : problem.m].mean(axis=1).sum(),
        "within, with constraints": within.mean(axis=1).sum(),
        "ms": 1000 * seconds / budget,
    }


def tpe(task: Task, budget: int, seed: int) -> float:
    """The true share of the designs that its measurements show as feasible and non-dominated."""
    rng, problem, X = np.random.default_rng(seed), task.problem, []

    def objective(trial: optuna.Trial) -> list[float]:
        X.append(
            [trial.suggest_float(*each) for each in zip(problem.variables, problem.lower, problem.upper, strict=True)]
        )
        F, G = task.measured(np.array(X[-1]), rng)
        trial.set_user_attr("G", G.tolist())
        return F.tolist()

    limits = (lambda trial: trial.user_attrs["G"]) if len(task.deviations) > problem.m else None
    sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=limits)
    study = optuna.create_study(directions=["minimize"] * problem.m, sampler=sampler)
    study.optimize(objective, budget)
    feasible = [trial for trial in study.trials if max(trial.user_attrs["G"], default=0) <= 0]
    if not feasible:
        return 0.0
    kept = moocore.is_nondominated([trial.values for trial in feasible])
    return task.true_share(np.array([X[trial.number] for trial in feasible])[kept])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--evaluations", type=int, default=200)
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    print(f"| problem | {' | '.join(HEADINGS)} |")
    for name in PROBLEMS:
        task = Task(name)
        runs = [ours(task, arguments.evaluations, seed) for seed in seeds]
        mean = {key: np.mean([run[key] for run in runs]) for key in runs[0]}
        rival = np.mean([tpe(task, arguments.evaluations, seed) for seed in seeds])
        bad, within, all_within = (
            mean[key] / mean["designs"] for key in ("infeasible", "within", "within, with constraints")
        )
        print(
            f"| {name} | {mean['claimed']:.3f} | {mean['true']:.3f} | {rival:.3f} | {bad:.1%} | "
            f"{within:.0%} ({all_within:.0%}) | {mean['ms']:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
