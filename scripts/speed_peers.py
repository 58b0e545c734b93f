"""The other libraries that the speed benchmarks run. Each function returns the objectives of the final population."""

from collections.abc import Callable

import numpy as np

import swarmkit

Objectives = Callable[[np.ndarray], np.ndarray]
PYMOO_NSGA3 = """
import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions as lattice

directions = np.vstack([lattice("das-dennis", 10, n_partitions=h, scaling=s) for h, s in ((3, 1.0), (2, 0.5))])
F = minimize(get_problem("wfg4", n_var=38, n_obj=10, k=18), NSGA3(directions), ("n_eval", 100_000), seed=seed).F
"""
"""The main problem, as a script that also runs in a process of its own."""


def pymoo_nsga3(seed: int) -> np.ndarray:
    names = {"seed": seed}
    exec(PYMOO_NSGA3, names)
    return names["F"]


def pymoo_nsga2(seed: int) -> np.ndarray:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    return minimize(get_problem("zdt1"), NSGA2(100), ("n_eval", 25_000), seed=seed).F


def vamos_nsga2(seed: int) -> np.ndarray:
    import vamos

    return vamos.optimize("zdt1", algorithm="nsgaii", max_evaluations=25_000, pop_size=100, engine="numba", seed=seed).F


def pygmo_nsga2(problem: object, size: int, evaluations: int, seed: int) -> np.ndarray:
    import pygmo

    algorithm = pygmo.algorithm(pygmo.nsga2(gen=evaluations // size - 1, seed=seed))
    return algorithm.evolve(pygmo.population(problem, size, seed=seed)).get_f()


def fcmaes_mode(problem: swarmkit.Problem, fn: Objectives, size: int, evaluations: int, seed: int) -> np.ndarray:
    """With its default operators, through ask and tell, so that `fn` gets whole batches."""
    from fcmaes.modecpp import MODE_C
    from scipy.optimize import Bounds

    optimizer = MODE_C(problem.m, 0, Bounds(problem.lower, problem.upper), size, rg=np.random.default_rng(seed))
    for _ in range(evaluations // size):
        optimizer.tell(fn(optimizer.ask()))
    return fn(optimizer.population())


def pymoors_nsga2(problem: swarmkit.Problem, fn: Objectives, size: int, evaluations: int, seed: int) -> np.ndarray:
    """It evaluates the parents again in each generation. Only the offspring count against its budget here."""
    import pymoors

    # Its bounds are the same for all variables, so it searches the unit cube.
    lower, span = problem.lower, problem.upper - problem.lower
    algorithm = pymoors.Nsga2(
        sampler=pymoors.RandomSamplingFloat(0, 1),
        crossover=pymoors.SimulatedBinaryCrossover(20),
        mutation=pymoors.GaussianMutation(1 / problem.n, 0.1),
        fitness_fn=lambda U: fn(lower + U * span),
        constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
        num_vars=problem.n,
        population_size=size,
        num_offsprings=size,
        num_iterations=evaluations // size - 1,
        mutation_rate=1.0,
        crossover_rate=0.9,
        verbose=False,
        seed=seed,
    )
    algorithm.run()
    return algorithm.population.fitness
