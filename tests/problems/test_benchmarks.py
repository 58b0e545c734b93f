import itertools
import json
import math

import moocore
import numpy as np
import pytest

import swarmkit
from swarmkit.problems.catalog import BENCHMARKS as ALL
from swarmkit.problems.problem import spec_of
from swarmkit.problems.suites.car_side_impact import OPTIMA
from swarmkit.problems.suites.lircmop import LirCmop
from swarmkit.problems.suites.real_world import Re
from tests.support import DATA

BENCHMARKS = {name: suite for name, suite in ALL.items() if not issubclass(suite, Re)}
VECTORS = [
    json.loads(line)
    for file in ("problem-vectors.jsonl", "lircmop-vectors.jsonl")
    for line in (DATA / file).read_text().splitlines()
]
SCALABLE = [name for name in BENCHMARKS if "dtlz" in name or name.startswith(("wfg", "lsmop", "maf"))]
FROM_THREE = ("dtlz8", "maf8", "maf9", "maf13")


@pytest.mark.parametrize("entry", VECTORS, ids=lambda entry: f"{entry['name']}-{entry['m']}{entry.get('variant', '')}")
def test_values_match_other_implementations(entry):
    settings = {key: entry[key] for key in ("m", "n", "k", "rounding") if key in entry}
    problem = swarmkit.get_problem(entry["name"], **settings, **({"form": "jmetal"} if "variant" in entry else {}))
    X = np.array(entry["x"])
    F, CV = problem.evaluate(X)
    for ours, theirs in ((F, np.array(entry["f"])), (CV, np.array(entry.get("cv", 0)))):
        assert (np.abs(ours - theirs) <= 1e-9 * np.maximum(1, np.abs(theirs))).all()
    assert problem.lower.tolist() == entry["lower"] and problem.upper.tolist() == entry["upper"]
    assert np.array_equal(X, entry["x"])
    assert "invalid" not in entry or problem.evaluate(entry["invalid"])[1].all()


def test_each_constraint_of_lircmop_matches_other_implementations():
    for entry in (entry for entry in VECTORS if "g" in entry):
        outcome = spec_of(swarmkit.get_problem(entry["name"])).attempt(np.array(entry["x"]))
        assert np.allclose(np.column_stack(list(outcome.constraints.values())), entry["g"], rtol=1e-9, atol=1e-9)


def test_default_sizes_are_the_usual_ones():
    for entry in VECTORS:
        form = {"form": "jmetal"} if "variant" in entry else {}
        assert swarmkit.get_problem(entry["name"], m=entry["m"], **form).n == entry["n"], entry["name"]
    assert {entry["name"] for entry in VECTORS} == set(BENCHMARKS)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_point_s_values_do_not_depend_on_its_batch(name):
    problem, rng = swarmkit.get_problem(name), np.random.default_rng(0)
    X = np.clip(rng.uniform(problem.lower - 0.2, problem.upper + 0.2, (37, problem.n)), problem.lower, problem.upper)
    F, CV = problem.evaluate(X)
    assert np.isfinite(F).all() and np.isfinite(CV).all()
    assert np.array_equal(F, [problem.evaluate(x)[0][0] for x in X])


@pytest.mark.parametrize(
    ("name", "m"),
    [
        *((name, None) for name in BENCHMARKS),
        *((n, m) for n in SCALABLE for m in (2, 6, 20) if m > 2 or n not in FROM_THREE),
    ],
)
def test_fronts_are_non_dominated_and_unbeaten(name, m):
    problem = swarmkit.get_problem(name, m=m)
    front = problem.front(400)
    least = {"lircmop11": 7, "lircmop12": 8}.get(name, 20)
    assert front.shape[1] == problem.m and least <= len(front) <= 800 and moocore.is_nondominated(front).all()
    F, CV = problem.evaluate(np.random.default_rng(0).uniform(problem.lower, problem.upper, (300, problem.n)))
    assert not (F[CV == 0, None] < front - 1e-9).all(axis=2).any()


def _convex_wfg_residual(F, last_shape):
    """Recover the position parameters from the first objectives, and predict the last."""
    f, reach = F / (2 * np.arange(1, F.shape[1] + 1)), F[:, 0] / 2
    for k in range(1, F.shape[1] - 1):
        reach = reach + f[:, k] + np.sqrt(2 * reach * f[:, k])
    return f[:, -1] - last_shape(np.arccos(np.clip(1 - reach, 0, 1)) * 2 / np.pi)


def _scaled(F):
    return F / (2 * np.arange(1, F.shape[1] + 1))


def _doubling(F):
    return 2.0 ** np.arange(1, F.shape[1] + 1)


def _maf13_residual(F):
    further = F[:, 3:] - (F[:, :3] ** [2, 10, 10]).sum(axis=1, keepdims=True)
    return np.column_stack([(F[:, :3] ** 2).sum(axis=1) - 1, further])


def _maf8_residual(F):
    """Squared distances to a regular polygon's vertices give the point, which must lie inside and explain them."""
    vertices = _polygon(F.shape[1])
    X = -(F**2) @ vertices / F.shape[1]
    outside = (X @ (vertices + np.roll(vertices, 1, 0)).T).max(axis=1) - 1 - vertices[0] @ vertices[1]
    return np.column_stack([np.linalg.norm(X[:, None] - vertices, axis=2) - F, np.maximum(outside, 0)])


def _polygon(m):
    return np.array([[np.sin(2 * np.pi * i / m), np.cos(2 * np.pi * i / m)] for i in range(1, m + 1)])


SHAPES = {
    "idtlz1": lambda F: (1 - 2 * F).sum(axis=1) - 1,
    "maf1": lambda F: (1 - F).sum(axis=1) - 1,
    "idtlz2 maf15": lambda F: ((1 - F) ** 2).sum(axis=1) - 1,
    "maf2 maf6": lambda F: (F**2).sum(axis=1) - 1,
    "maf3": lambda F: np.sqrt(F[:, :-1]).sum(axis=1) + F[:, -1] - 1,
    "maf4": lambda F: ((1 - F / _doubling(F)) ** 2).sum(axis=1) - 1,
    "maf5": lambda F: ((F / _doubling(F)[::-1]) ** 2).sum(axis=1) - 1,
    "maf8": _maf8_residual,
    "maf9": lambda F: F.mean(axis=1) - np.cos(np.pi / F.shape[1]),
    "maf13": _maf13_residual,
    "zdt1 zdt4 uf1 uf2 uf3 cf2 lz09-f1 lz09-f2 lz09-f3 lz09-f4 lz09-f5 lz09-f7 lz09-f8": lambda F: (
        np.sqrt(F[:, 0]) + F[:, 1] - 1
    ),
    "zdt2 zdt6 uf4 cf3 lz09-f9": lambda F: F[:, 0] ** 2 + F[:, 1] - 1,
    "zdt3": lambda F: np.sqrt(F[:, 0]) + F[:, 0] * np.sin(10 * np.pi * F[:, 0]) + F[:, 1] - 1,
    "dtlz1 c1-dtlz1": lambda F: F.sum(axis=1) - 0.5,
    "uf5 uf6 uf7 uf9 cf1 lsmop1 lsmop2 lsmop3 lsmop4 maf14": lambda F: F.sum(axis=1) - 1,
    "dtlz2 dtlz3 dtlz4 dtlz5 dtlz6 c2-dtlz2 uf8 uf10 cf8 cf9 cf10 lz09-f6 lsmop5 lsmop6 lsmop7 lsmop8": lambda F: (
        (F**2).sum(axis=1) - 1
    ),
    "dtlz7 lsmop9 maf7": lambda F: (
        (F[:, :-1] * (1 + np.sin(3 * np.pi * F[:, :-1]))).sum(axis=1) + F[:, -1] - 2 * F.shape[1]
    ),
    "dtlz8": lambda F: (
        np.minimum(4 * F[:, :-1].min(axis=1), np.sort(F[:, :-1])[:, :2].sum(axis=1) + F[:, -1]) + F[:, -1] - 1
    ),
    "dtlz9": lambda F: F[:, :-1] ** 2 + F[:, -1:] ** 2 - 1,
    "c3-dtlz1": lambda F: F.sum(axis=1) + F.min(axis=1) - 1,
    "c3-dtlz4": lambda F: (F**2).sum(axis=1) - 0.75 * F.max(axis=1) ** 2 - 1,
    "cf4 cf5": lambda F: F[:, 1] - np.interp(F[:, 0], [0, 0.5, 0.75, 1], [1, 0.5, 0.375, 0.125]),
    "cf6 cf7": lambda F: F[:, 1] - np.max([(1 - F[:, 0]) ** 2, (1 - F[:, 0]) / 2, np.sqrt(1 - F[:, 0]) / 4], axis=0),
    "wfg1 maf10": lambda F: _convex_wfg_residual(
        F, lambda x: 1 - x - np.cos(10 * np.pi * x + np.pi / 2) / (10 * np.pi)
    ),
    "wfg2 maf11": lambda F: _convex_wfg_residual(F, lambda x: 1 - x * np.cos(5 * np.pi * x) ** 2),
    "wfg3": lambda F: _scaled(F).sum(axis=1) - 1,
    "wfg4 wfg5 wfg6 wfg7 wfg8 wfg9 maf12": lambda F: (_scaled(F) ** 2).sum(axis=1) - 1,
}


# test_feasible_fronts.py checks the fronts of LIR-CMOP.
@pytest.mark.parametrize("name", sorted(BENCHMARKS.keys() - {"car-side-impact", *LirCmop.names}))
def test_fronts_satisfy_their_equation(name):
    (residual,) = (shape for names, shape in SHAPES.items() if name in names.split())
    for m in (3, 5, 10) if name in SCALABLE else (None,):
        assert np.abs(residual(swarmkit.get_problem(name, m=m).front(500))).max() < 1e-6


@pytest.mark.parametrize("m", [2, 3, 5, 12])
def test_maf2_s_front_spans_what_its_optima_reach(m):
    problem = swarmkit.get_problem("maf2", m=m)
    X = np.hstack([np.indices((2,) * (m - 1)).reshape(m - 1, -1).T, np.full((2 ** (m - 1), 10), 0.5)])
    assert np.allclose(problem.front(300).max(axis=0), problem.evaluate(X)[0].max(axis=0))


@pytest.mark.parametrize("m", [4, 5, 6, 7, 10, 15])
def test_maf9_forbids_the_regions_of_its_plain_construction(m):
    from matplotlib.path import Path

    A, X = np.tile(_polygon(m), (3, 1)), np.random.default_rng(m).normal(0, 3, (3000, 2))
    forbidden = np.zeros(len(X), bool)
    for i, s in itertools.product(range(m, 2 * m), range(1, math.ceil(m / 2) - 1)):
        before, after, run = A[i] - A[i - 1], A[i + s] - A[i + s + 1], A[i : i + s + 1]
        meeting = A[i] + before * np.linalg.solve(np.column_stack([before, -after]), A[i + s] - A[i])[0]
        forbidden |= Path(np.vstack([run, 2 * meeting - run])).contains_points(X)
    problem = swarmkit.get_problem("maf9", m=m)
    assert np.array_equal(problem.evaluate(X)[1] > 0, forbidden) and forbidden.any() == (m > 4)
    assert not problem.evaluate(np.vstack([A, 0.3 * A[1:] + 0.7 * A[:-1]]))[1].any()


def test_the_car_s_front_is_of_feasible_designs():
    assert not swarmkit.get_problem("car-side-impact").evaluate(np.loadtxt(OPTIMA, delimiter=","))[1].any()


@pytest.mark.parametrize(("rounding", "reached"), [(None, 0), (4, 2), (6, 1), ("float32", 1)])
def test_wfg1_s_rounding_decides_what_counts_as_optimal(rounding, reached):
    problem = swarmkit.get_problem("wfg1", m=2, rounding=rounding)
    X = np.where(np.arange(problem.n) < problem.k, 1.0, 0.35 + np.array([[1e-9], [1e-5]])) * problem.upper
    assert (problem.evaluate(X)[0][:, 1] < 1e-9).sum() == reached


@pytest.mark.parametrize("name", ["zdt1", "zdt4", "dtlz1", "dtlz2", "dtlz7"])
def test_shifting_moves_the_optimum_inside_and_keeps_the_front(name):
    plain, shifted = (swarmkit.get_problem(name, m=2, n=3, shifted=flag) for flag in (False, True))
    usual = [0.1, *[0.5 if name in ("dtlz1", "dtlz2") else 0] * 2]
    moved = shifted.lower + (shifted.upper - shifted.lower) * [0.1, 0.35 + 0.6180339887 / 2, 0.15 + 0.2360679775 / 2]
    assert np.allclose(shifted.evaluate(moved)[0], plain.evaluate(usual)[0])
    assert shifted.evaluate(usual)[0].sum() > plain.evaluate(usual)[0].sum() + 0.05


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("wfg44", {}, "Did you mean 'wfg4'"),
        ("dtlz2", {"m": 1}, "from 2 to 50"),
        ("dtlz2", {"k": 3}, "Valid choices: name, m, n"),
        ("dtlz2", {"m": 5, "n": 3}, "from 5 to"),
        ("wfg4", {"m": 10, "k": 7}, r"multiple of m - 1 \(9, 18"),
        ("wfg2", {"m": 2, "n": 25}, "even n - k"),
        ("zdt1", {"m": 3}, "has 2 objectives"),
        ("zdt1", {"n": 10**9}, "100,000"),
        ("maf8", {"n": 3}, "from 2 to 2"),
        ("maf13", {"m": 2}, "from 3 to 50"),
        ("re21", {"m": 3}, "has 2 objectives"),
        ("lircmop13", {"m": 2}, "has 3 objectives"),
        ("lircmop1", {"n": 4}, "from 5 to"),
        ("lsmop1", {"n": 10}, "problem.n for lsmop1"),
    ],
)
def test_impossible_sizes(name, settings, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.get_problem(name, **settings)
