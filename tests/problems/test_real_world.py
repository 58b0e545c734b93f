import json
import pickle

import numpy as np
import pytest

import swarmkit
from swarmkit.engine.evaluation.serialized import SerializedProblem
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.catalog import BENCHMARKS
from swarmkit.problems.problem import spec_of
from swarmkit.problems.suites import designs
from swarmkit.problems.suites.real_world import Re
from tests.support import DATA

ENTRIES = [json.loads(line) for line in (DATA / "real-world-vectors.jsonl").read_text().splitlines()]
VECTORS = {entry["name"]: entry for entry in ENTRIES if "noise" not in entry}


def _agree(ours, theirs):
    return (np.abs(ours - np.array(theirs)) <= 1e-9 * np.maximum(1, np.abs(theirs))).all()


@pytest.mark.parametrize("name", [name for name, suite in BENCHMARKS.items() if issubclass(suite, Re)])
def test_values_and_variables_match_other_implementations(name):
    entry, problem = VECTORS[name], swarmkit.get_problem(name)
    F, CV = problem.evaluate(dict(zip(problem.variables, np.transpose(entry["x"]), strict=True)))
    assert F.shape[1] == entry["m"] and _agree(F, entry["f"]) and _agree(CV, entry.get("cv", 0))
    space = spec_of(problem).space
    for d, kind in enumerate(entry.get("variables", ["real"] * entry["n"])):
        assert space.discrete[d] == (kind != "real")
        if kind == "listed":
            assert space.choices[d] == entry["values"]
        else:
            assert (problem.lower[d], problem.upper[d]) == (entry["lower"][d], entry["upper"][d])


def test_the_cab_s_uncertain_parameters_match():
    (entry,) = (entry for entry in ENTRIES if "noise" in entry)
    assert _agree(np.transpose(designs.car_cab(*np.hstack([entry["x"], entry["noise"]]).T)[0]), entry["f"])


@pytest.mark.parametrize(
    ("name", "x", "by_hand"),
    [
        ("cre23", [60, 90, 1000, 15], {4: 900 - 0.0266 * 15_000 * 513_000 / 4500}),
        (
            "cre24",
            [3, 0.75, 20, 8, 8, 3, 5],
            {4: 512 / (15 * 625) - 1 / 1.93, 5: -25, 6: -8, 11: np.hypot(5960 / 15, 1.575e8**0.5) / 12.5 - 1100},
        ),
        ("cre31", [1] * 7, {2: 0.1910864 - 0.32, 3: 0.1852162 - 0.32}),
        ("cre32", [200, 30, 20, 11, 15, 0.7], {8: 7.716 / 1961.3**0.5 - 0.32}),
        ("cre51", [0.2, 0.05, 0.1], {6: 0.00417 + 172.126 - 136.54 - 2000}),
    ],
)
def test_constraints_that_never_bind_are_signed_and_right(name, x, by_hand):
    limits = list(spec_of(swarmkit.get_problem(name)).attempt(np.array([x], float)).constraints.values())
    assert {k: limits[k - 1][0] for k in by_hand} == pytest.approx(by_hand)


def test_the_ship_s_deadweight_limits():
    outcome = spec_of(swarmkit.get_problem("cre32")).attempt(np.array([[200, 30, 20, 11, 15, 0.7]]))
    deadweight = 1.025 * 200 * 30 * 11 * 0.7 - outcome.F[0, 1]
    assert np.ravel(list(outcome.constraints.values())[5:7]) == pytest.approx([deadweight - 500_000, 3000 - deadweight])


@pytest.mark.parametrize(
    ("name", "x"), [("re22", [3, 0, 0]), ("re33", [78, 78, 1e3, 11]), ("cre23", [78, 78, 1e3, 11])]
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_division_by_zero_is_a_failed_point(name, x):
    with pytest.warns(swarmkit.SwarmkitWarning, match="evaluations failed"):
        result = swarmkit.minimize(swarmkit.get_problem(name), evaluations=300, initial=[x])
    assert result.failures >= 1 and np.isfinite(result.F).all()


def test_results_show_listed_values_and_integers():
    front = swarmkit.minimize(swarmkit.get_problem("re25"), evaluations=300).to_dataframe()
    assert front["x1"].dtype.kind == "i" and set(front["x3"]) <= set(VECTORS["re25"]["values"])


def test_noise_follows_the_run_s_seed_to_workers():
    problem = swarmkit.get_problem("re91", noise=True)
    X = np.ones((2000, 7)) + np.linspace(0, 1e-9, 2000)[:, None]
    first, second = (Run(problem, library_config("auto", [], None, seed=seed)).spec for seed in (1, 2))
    F = first.attempt(X).F
    assert (F[:, 7] != second.attempt(X).F[:, 7]).all()
    for node in (None, first.benchmark):
        assert np.array_equal(
            pickle.loads(SerializedProblem(first, {"problem": node}).pickled()).attempt(X[5:9]).F, F[5:9]
        )
    # The pillar's speed is linear in two of the parameters.
    assert F[:, 7].std() == pytest.approx(np.hypot(1.95 * 0.006, 0.02874 * 10) / 9.9, rel=0.05)
    assert F[:, 7].mean() == pytest.approx(swarmkit.get_problem("re91").evaluate(X[0])[0][0, 7], abs=0.003)


def test_objectives_in_real_units_are_normalized_by_default():
    config = library_config("nmpso", [], None)
    assert [Run(swarmkit.get_problem(name), config).algorithm.state.normalize for name in ("re21", "zdt1")] == [
        True,
        False,
    ]
