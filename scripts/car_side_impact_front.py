"""Find designs on the front of car-side-impact, and write them where the problem reads them.

For a grid of limits on the force and the speed, SLSQP minimizes the weight from several starts.
The designs are ordered so that any leading part of them is well spread.
"""

import itertools

import numpy as np
from scipy.optimize import minimize

import swarmkit
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.scaling import unit_scaled
from swarmkit.problems.problem import spec_of
from swarmkit.problems.suites.car_side_impact import OPTIMA

problem = swarmkit.get_problem("car-side-impact")
rng = np.random.default_rng(0)


def lightest(limits: np.ndarray) -> np.ndarray | None:
    def slack(x: np.ndarray) -> np.ndarray:
        outcome = spec_of(problem).attempt(x[None])
        return np.concatenate([-np.concatenate(list(outcome.constraints.values())) - 1e-8, limits - outcome.F[0, 1:]])

    def weight(x: np.ndarray) -> float:
        return spec_of(problem).attempt(x[None]).F[0, 0]

    bounds, constraints = np.column_stack([problem.lower, problem.upper]), {"type": "ineq", "fun": slack}
    starts = rng.uniform(problem.lower, problem.upper, (3, problem.n))
    tries = [minimize(weight, x, bounds=bounds, constraints=constraints, method="SLSQP", tol=1e-10) for x in starts]
    return min((found for found in tries if found.success), key=lambda found: found.fun, default={}).get("x")


if __name__ == "__main__":
    grid = itertools.product(np.linspace(3.58526, 4.0, 32), np.linspace(10.61065, 12.53, 32))
    X = np.array([x for x in map(lightest, map(np.array, grid)) if x is not None]).round(9)
    X = np.clip(X, problem.lower, problem.upper)
    X = X[non_dominated(*problem.evaluate(X))]
    S = unit_scaled(problem.evaluate(X)[0])
    order, gap = [], np.linalg.norm(S - 0.5, axis=1) + 9
    while gap.max() > 0.01:
        order.append(int(gap.argmax()))
        gap = np.minimum(gap, np.linalg.norm(S - S[order[-1]], axis=1))
    np.savetxt(OPTIMA, X[order], fmt="%.10g", delimiter=",")
    print(f"{len(order)} designs written to {OPTIMA}")
