"""`auto` on one objective, beside TPE, CMA-ES and differential evolution. docs/evidence.md has the figures.

python scripts/compare_one_objective.py [--budgets 100 1000] [--seeds 11] [--first-seed 1] [--variables 5]

Each seed moves each function's optimum to another place in the middle 60% of the box. Every optimum is 0.
"""

import argparse
from collections.abc import Callable

import cmaes
import numpy as np
import optuna
from scipy.optimize import differential_evolution

import swarmkit

Function = Callable[[np.ndarray], float]


def _places(z: np.ndarray) -> np.ndarray:
    return np.arange(1, len(z) + 1)


def _ackley(z: np.ndarray) -> float:
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - np.exp(np.mean(np.cos(2 * np.pi * z)))


def _levy(z: np.ndarray) -> float:
    w = 1 + z / 4
    inner = np.sum((w[:-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2))
    return np.sin(np.pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2)


def _styblinski_tang(z: np.ndarray) -> float:
    x = z - 2.903534027771177
    return np.sum(x**4 - 16 * x**2 + 5 * x) / 2 + 39.16616570377142 * len(z)


FUNCTIONS: dict[str, tuple[float, Function]] = {
    "sphere": (5, lambda z: z @ z),
    "ellipsoid": (5, lambda z: np.logspace(0, 6, len(z)) @ z**2),
    "Schwefel 1.2": (100, lambda z: np.sum(z.cumsum() ** 2)),
    "Zakharov": (5, lambda z: z @ z + (_places(z) @ z / 2) ** 2 + (_places(z) @ z / 2) ** 4),
    "Rosenbrock": (2, lambda z: np.sum(100 * (z[1:] + 1 - (z[:-1] + 1) ** 2) ** 2 + z[:-1] ** 2)),
    "Ackley": (32, _ackley),
    "Griewank": (600, lambda z: 1 + z @ z / 4000 - np.prod(np.cos(z / np.sqrt(_places(z))))),
    "Levy": (10, _levy),
    "Rastrigin": (5, lambda z: np.sum(z**2 + 10 - 10 * np.cos(2 * np.pi * z))),
    "Styblinski-Tang": (5, _styblinski_tang),
}
"""Half the width of the box, and the function of the distance from the optimum."""


def auto(function: Function, n: int, budget: int, seed: int) -> None:
    problem = swarmkit.Problem(function, [-1] * n, [1] * n, m=1)
    swarmkit.minimize(problem, evaluations=budget, seed=seed, overrides=["progress=false"])


def tpe(function: Function, n: int, budget: int, seed: int) -> None:
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(lambda trial: function(np.array([trial.suggest_float(f"x{d}", -1, 1) for d in range(n)])), budget)


def cma_es(function: Function, n: int, budget: int, seed: int) -> None:
    """From the middle, with a deviation of a fifth of the range."""
    search = cmaes.CMA(np.zeros(n), 0.4, np.tile([-1.0, 1.0], (n, 1)), seed=seed)
    for _ in range(-(-budget // search.population_size)):
        points = [search.ask() for _ in range(search.population_size)]
        search.tell([(x, function(x)) for x in points])


def scipy_de(function: Function, n: int, budget: int, seed: int) -> None:
    differential_evolution(function, [(-1, 1)] * n, maxiter=budget // (15 * n), tol=0, polish=False, seed=seed)


OPTIMIZERS = {"auto": auto, "TPE": tpe, "CMA-ES": cma_es, "SciPy's DE": scipy_de}


def values_of(optimizer: Callable[..., None], name: str, n: int, budget: int, seed: int) -> list[float]:
    (width, function), values = FUNCTIONS[name], []
    optimum = np.random.default_rng([seed, list(FUNCTIONS).index(name)]).uniform(-0.6, 0.6, n)

    def recorded(x: np.ndarray) -> float:
        values.append(float(function((x - optimum) * width)))
        return values[-1]

    optimizer(recorded, n, budget, seed)
    return values[:budget]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--variables", type=int, default=5)
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for budget in arguments.budgets:
        print(f"\n{budget:,} evaluations, median best value\n| function | {' | '.join(OPTIMIZERS)} |")
        medians = []
        for name in FUNCTIONS:
            runs = (
                [min(values_of(optimizer, name, arguments.variables, budget, seed)) for seed in seeds]
                for optimizer in OPTIMIZERS.values()
            )
            medians.append(list(map(np.median, runs)))
            print(f"| {name} | {' | '.join(f'{value:.2g}' for value in medians[-1])} |", flush=True)
        wins = (np.array(medians)[:, :1] < np.array(medians)[:, 1:]).sum(axis=0)
        print(f"| `auto` is better on | | {' | '.join(map(str, wins))} |")


if __name__ == "__main__":
    main()
