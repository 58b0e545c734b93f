"""The fronts of MW, DAS-CMOP and LIR-CMOP, checked with whole decision vectors on the problems themselves."""

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.optimize import least_squares
from scipy.spatial import KDTree

import swarmkit
from swarmkit.problems.suites.fronts import simplex

MW = [(f"pymoo-mw{number}", {}) for number in range(1, 15)]
SCALED = [("pymoo-mw4", {"m": 2}), ("pymoo-mw8", {"m": 4}), ("pymoo-mw14", {"m": 2}), ("pymoo-mw14", {"m": 4})]
LIRCMOP = [(f"lircmop{number}", {}) for number in range(1, 15)]
DASCMOP = [
    (f"pymoo-dascmop{number}", {"difficulty": difficulty})
    for number, difficulty in ((1, 11), (2, 12), (3, 8), (4, 15), (5, 3), (6, 1), (7, 4), (8, 11), (9, 16))
]
CASES = pytest.mark.parametrize(("name", "settings"), MW + SCALED + LIRCMOP + DASCMOP, ids=str)


def designs(problem, U):
    """Each row of U, in the unit cube, holds a position and then two steps away from the optimal distance variables."""
    m, n, number = problem.m, problem.n, int("".join(filter(str.isdigit, problem.name)))
    X, j, steps = np.zeros((len(U), n)), np.arange(m - 1, n), np.sqrt(U[:, m - 1 :])
    X[:, : m - 1] = U[:, : m - 1] * problem.upper[: m - 1]
    step = steps[:, :1]
    if "mw" in problem.name and number in (3, 7, 11, 14):
        for d in j:
            X[:, d] = (1 - (X[:, d - 1] - 0.5) ** 2) * (1 - 0.3 * step[:, 0])
        return X
    if "mw" in problem.name and number in (1, 4, 5, 9, 12):
        best, step = (0.5 + j / (2 * n)) ** (1 / (n - m)), 0.015 * step
    elif "mw" in problem.name:
        best, step = j / n, 0.1 * np.sqrt(step)
    elif "das" in problem.name and number in (1, 2, 3):
        best, step = np.sin(np.pi / 2 * X[:, :1]), 0.25 * step
    elif "das" in problem.name and number == 9:
        best, step = np.cos(np.pi / 4 * (j + 1) / n * (X[:, :1] + X[:, 1:2])), 0.25 * step
    elif "das" in problem.name or number >= 13:
        best, step = 0.5, (0.005 if "das" in problem.name else 0.025) * step
    else:
        angle = np.pi / 2 * X[:, :1] * ((j + 1) / n if number >= 5 else 1)
        best = np.where(j % 2, np.cos(angle), np.sin(angle))
        step = np.sqrt((0.5 + 0.01 * steps**2) / [14, 15]) if number <= 4 else 0.12 * steps
        step = step[:, j % 2]
    X[:, m - 1 :] = best + np.where(best < 0.5, step, -step)
    return X


def sample(problem, count):
    U = np.random.default_rng(0).uniform(-0.02, 1.02, (count, problem.m + 1)).clip(0, 1)
    U[:, -2:] **= 3
    # At its upper bound MW11 takes the root of a number that rounds to below zero.
    U[:, 0] *= 1 - 1e-15
    return U, *problem.evaluate(designs(problem, U))


def nearest_design(problem, point, starts):
    """How far the nearest design is from this point and from being feasible, whichever is more."""

    def residual(u):
        F, CV = problem.evaluate(designs(problem, u[None]))
        return np.append(F[0] - point, CV)

    tight = {"bounds": (0, 1), "method": "dogbox", "xtol": 1e-14, "gtol": 1e-14, "max_nfev": 40}
    for start in starts:
        fitted = least_squares(lambda u: residual(u)[:-1], start, **tight).x
        if (miss := np.abs(residual(fitted)).max()) < 1e-6:
            break
    return miss


def margins(front, F):
    """The most by which F dominates a point of the front, and the most by which the front fails to cover one of F."""
    F = moocore.filter_dominated(F)
    return (front[:, None] - F).min(axis=2).max(), moocore.epsilon_additive(front, ref=F)


@CASES
def test_feasible_designs_reach_the_front_and_none_beats_it(name, settings):
    problem = swarmkit.get_problem(name, **settings)
    front, (U, F, CV) = problem.front(1000), sample(problem, 6000)
    assert moocore.is_nondominated(front).all() and len(front) < 1300
    for point in front[[front[:, -1].argmax(), len(front) // 3, 2 * len(front) // 3]]:
        assert nearest_design(problem, point, U[KDTree(F).query(point, 8)[1]]) < 1e-6
    if (CV == 0).any():
        beaten, uncovered = margins(front, F[CV == 0])
        assert beaten < (1e-3 if problem.m == 2 else 0.02) and uncovered < {2: 0.015, 3: 0.06, 4: 0.4}[problem.m]


@pytest.mark.parametrize(
    ("name", "point"),
    [("pymoo-mw11", [1, 1]), ("pymoo-mw9", [0, 1]), ("pymoo-mw12", [0, 1]), ("pymoo-mw5", [1, 0])],
)
def test_optima_with_no_feasible_volume_around_them_are_found(name, point):
    assert np.abs(swarmkit.get_problem(name).front(100) - point).max(axis=1).min() < 1e-6


def test_mw8_s_front_is_the_part_of_the_sphere_that_pymoo_keeps():
    theirs = get_problem("mw8").pareto_front(ref_dirs=simplex(3, 1000))
    assert np.allclose(np.sort(swarmkit.get_problem("pymoo-mw8").front(500), axis=0), np.sort(theirs, axis=0))


def test_points_are_evenly_spaced_within_each_piece():
    gaps = np.linalg.norm(np.diff(swarmkit.get_problem("lircmop4").front(100), axis=0), axis=1)
    within = np.sort(gaps)[:-9]
    assert (gaps > 0.03).sum() == 9 and within.max() < 1.3 * np.median(within) and 100 <= len(gaps) <= 112


@pytest.mark.parametrize(("difficulty", "least"), [(1, 0), (2, 0.5), (13, 0.4999), ((0, 0.9, 0), 0.5)])
def test_the_difficulty_sets_the_distance_of_a_dascmop_front(difficulty, least):
    front = swarmkit.get_problem("pymoo-dascmop7", difficulty=difficulty).front(500)
    assert np.allclose(front.sum(axis=1), 1 + 3 * least) and 400 < len(front) < 650


def test_there_is_no_front_where_the_problem_cannot_reach_it():
    assert swarmkit.get_problem("pymoo-mw1", n=2).front() is None
    for name in ("pymoo-dascmop1", "pymoo-dascmop7"):
        assert swarmkit.get_problem(name, difficulty=(1.5, 0, 0)).front() is None
