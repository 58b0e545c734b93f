"""How soon algorithms find a feasible point where under 1% of the box is feasible, and how good their fronts are.

    python scripts/first_feasible.py auto auto-0.2 TPE NSGAII

An algorithm is a preset with any overrides after it, or a sampler of Optuna at its defaults. Each run has 500
evaluations. A share is the hypervolume of the feasible points so far, divided by that of the best known front, which
pools all runs with a long one of `ccmo` and sets the scale. The reference point is 1.1. The g problems (Liang et al.
2006, CEC technical report) have one objective, so the squared distance from the centre of the box is their second.
Runs are kept in --out, so the script can be stopped and started again. It needs the `benchmark` extra.
"""

import argparse
import warnings
from pathlib import Path

import moocore
import numpy as np
import optuna
from pymoo.problems import get_problem

import swarmkit
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.core.files import digest

DEVELOPMENT = ("g1", "g6", "g7", "g10", "mw3", "mw6", "mw11", "mw13")
UNSEEN = ("g8", "g9", "g16", "g18", "mw2", "mw5", "mw7", "mw10")
BUDGETS = 100, 200, 500


def problem_of(name: str) -> swarmkit.Problem:
    source = get_problem(name)

    def function(X: np.ndarray) -> dict[str, np.ndarray]:
        F, G = source.evaluate(X, return_values_of=["F", "G"])
        distance = np.square((X - source.xl) / (source.xu - source.xl) - 0.5).sum(axis=1)
        return {"f1": F[:, 0], "f2": F[:, 1] if source.n_obj > 1 else distance, "constraints": G}

    return swarmkit.Problem(function, source.xl, source.xu, 2, vectorized=True, name=name)


def points_of_optuna(sampler: str, name: str, problem: swarmkit.Problem, seed: int) -> np.ndarray:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    kind, source, points = getattr(optuna.samplers, f"{sampler}Sampler"), get_problem(name), []

    def objective(trial: optuna.Trial) -> list[float]:
        points.append(
            [trial.suggest_float(*ends) for ends in zip(problem.variables, source.xl, source.xu, strict=True)]
        )
        trial.set_user_attr("G", source.evaluate(np.array(points[-1]), return_values_of=["G"]).tolist())
        return problem.evaluate(points[-1])[0][0].tolist()

    chosen = kind(seed=seed, constraints_func=lambda trial: trial.user_attrs["G"])
    optuna.create_study(directions=["minimize"] * 2, sampler=chosen).optimize(objective, BUDGETS[-1])
    return np.array(points)


def evaluated(algorithm: str, name: str, seed: int, out: Path, budget: int = BUDGETS[-1]) -> np.ndarray:
    """The objectives of a run's evaluations in their order, with NaN for the infeasible ones."""
    if not (file := out / f"{name}-{digest([algorithm, seed, budget])}.npy").exists():
        problem, (preset, *overrides) = problem_of(name), algorithm.split()
        if hasattr(optuna.samplers, f"{preset}Sampler"):
            X = points_of_optuna(preset, name, problem, seed)
        else:
            result = swarmkit.minimize(problem, preset, evaluations=budget, seed=seed, overrides=overrides)
            X = result.history()[problem.variables].to_numpy()
        F, CV = problem.evaluate(X)
        np.save(file, np.where(CV[:, None] == 0, F, np.nan))
    return np.load(file)


def volume(F: np.ndarray, best: np.ndarray) -> float:
    S = (F - best.min(axis=0)) / np.ptp(best, axis=0)
    return moocore.hypervolume(inside, ref=1.1) if len(inside := S[(S < 1.1).all(axis=1)]) else 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("algorithms", nargs="+")
    parser.add_argument("--problems", nargs="+", default=UNSEEN, help=f"for development: {' '.join(DEVELOPMENT)}")
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--out", type=Path, default=Path("comparison/first-feasible"))
    given, rows = parser.parse_args(), []
    given.out.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    for name in given.problems:
        problem = problem_of(name)
        sample = np.random.default_rng(0).uniform(problem.lower, problem.upper, (100_000, problem.n))
        feasible = np.mean(problem.evaluate(sample)[1] == 0)
        runs = {a: [evaluated(a, name, seed, given.out) for seed in range(given.seeds)] for a in given.algorithms}
        pooled = np.vstack([evaluated("ccmo", name, 0, given.out, 100_000), *map(np.vstack, runs.values())])
        best = moocore.filter_dominated(pooled[~np.isnan(pooled[:, 0])])
        for algorithm, own in runs.items():
            firsts = [np.append(np.flatnonzero(~np.isnan(F[:, 0])) + 1, np.inf)[0] for F in own]
            shares = [np.mean([volume(F[:budget], best) for F in own]) / volume(best, best) for budget in BUDGETS]
            first = f"{np.median(firsts):.0f}" if np.median(firsts) < np.inf else "none"
            found = f"{np.isfinite(firsts).sum()} of {len(own)}"
            rows.append([name, f"{feasible:.3%}", algorithm, first, found, *(f"{share:.2f}" for share in shares)])
    header = ["problem", "feasible", "algorithm", "median first feasible", "runs with one"]
    print(markdown_table([*header, *(f"share at {budget}" for budget in BUDGETS)], rows))


if __name__ == "__main__":
    main()
