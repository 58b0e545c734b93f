"""The fronts of pymoo's MW and DAS-CMOP problems, most of which pymoo would download.

MW is by Ma and Wang (2019, doi:10.1109/TEVC.2019.2896967), and DAS-CMOP by Fan et al. (2020, doi:10.1162/evco_a_00259).
"""

import copy
from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.suites import fronts
from swarmkit.problems.suites.feasible_fronts import Distances


def mw_front(source: Any, points: int) -> Array | None:
    name, m = type(source).__name__, source.n_obj
    if source.n_var <= m:
        # Too few distance variables are left to reach the front.
        return None
    if m == 2:
        return _mw_curve(source, points)
    if name == "MW4":
        return fronts.simplex(m, points)
    if name == "MW8":
        F = fronts.sphere(m, 2 * points)
        return F[np.sin(6 * np.arcsin(F[:, -1])) ** 2 <= 0.5]
    # MW14's last objective is a sum over the positions, so each is optimal where it would be with two objectives.
    optimal = _mw_curve(type(source)(n_obj=2), 1000)[:, 0]
    P = optimal[np.rint(fronts.cube(m - 1, points).T * (len(optimal) - 1)).astype(int)]
    return _distances(source, 1, 1).evaluate(P, np.ones(len(P)))[0]


def _mw_curve(source: Any, points: int) -> Array:
    # MW11 has an isolated optimum at the position 1.
    return _distances(source, 1, 2.5).curve(np.union1d(np.linspace(0, source.xu[0], 1001), [1.0]), points)


def dascmop_front(source: Any, points: int) -> Array | None:
    if source.zeta == 1:
        distances = _distances(source, 0.5 - 1e-4, 0.5 + 1e-4)
    elif source.zeta > 0:
        distances = _distances(source, 0.5, min(0.5 - np.log(source.zeta), 3))
    else:
        distances = _distances(source, 0, 3)
    if source.n_obj == 2:
        F = distances.curve(np.linspace(0, 1, 1001), points)
    else:
        F = distances.surface(_on_plane if type(source).__name__ == "DASCMOP7" else _on_sphere, points)
    return F if len(F) else None


def _on_plane(count: int) -> Array:
    f1, f2, _ = fronts.simplex(3, count).T
    return np.column_stack([f1 / np.maximum(f1 + f2, 1e-300), f1 + f2])


def _on_sphere(count: int) -> Array:
    f1, f2, f3 = fronts.sphere(3, count).T
    return np.column_stack([np.arcsin(f3), np.arctan2(f2, f1)]) * 2 / np.pi


def _distances(source: Any, low: float, high: float) -> Distances:
    """pymoo's own formulas, on a copy whose distance functions return the distances that are asked for."""
    problem = copy.copy(source)
    # MW10 raises its position to this power, which would crowd the grid at one end.
    problem.n_var = 1

    def evaluate(P: Array, g: Array) -> tuple[Array, Array]:
        problem.g1 = problem.g2 = problem.g3 = lambda _: g[:, None] if hasattr(source, "zeta") else g
        values: dict[str, Array] = {}
        problem._evaluate(P, values)  # noqa: SLF001, the public method insists on all variables
        return values["F"], values["G"]

    return Distances(evaluate, low, high)
