import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.problems.comparisons import comparisons_in
from swarmkit.problems.problem import spec_of
from tests.support import new_run

SHAPE = {"variables": {"a": [0, 1], "b": [0, 1]}, "objectives": ["grams", "watts"], "maximize": "watts"}
LIMITS = ["pascals <= 60", "watts >= 0.5"]


def sink(x):
    a, b = np.transpose(x)
    return {"grams": a, "watts": a + b, "extras": {"pascals": 100 * b}}


def limited(fn=sink, limits=LIMITS, **more):
    return swarmkit.Problem(fn, **SHAPE, limits=limits, **more)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("limit", "violation"),
    [
        ("pascals <= 60", 15),
        ("watts ≥ 1.5", 0.5),
        ("1.5 <= watts", 0.5),
        ("80 <= pascals <= 90", 5),
        ("pascals / 50 - 1 <= grams", 0.25),
        ("watts = 2", 1 - 1e-4),
        ("pascals <= 75", 0),
        ("pascals < 75", np.spacing(74.0)),
    ],
)
def test_violations_by_hand(limit, violation, vectorized):
    assert limited(limits=limit, vectorized=vectorized).evaluate([[0.25, 0.75]] * 3)[1].tolist() == [violation] * 3


@given(st.lists(st.tuples(st.integers(-9, 9), st.sampled_from("abc")), min_size=1), st.integers(1, 9))
def test_sums_mean_what_python_makes_of_them(terms, divisor):
    left = f"-({' - '.join(f'{factor} * ({name} + 1)' for factor, name in terms)}) / {divisor}"
    (comparison,), values = comparisons_in(f"{left} <= 2.5e0 * b"), {"a": 0.3, "b": -2.0, "c": 7.0}
    ours = sum(factor * values[name] for name, factor in comparison.coefficients.items()) - comparison.bound
    assert ours == pytest.approx(eval(f"{left} - 2.5 * b", values))


def test_a_linear_constraint_of_many_terms():
    text = " + ".join(f"x{d + 1}" for d in range(3000)) + " = 1"
    problem = swarmkit.Problem(lambda x: (x[0], x[1]), 0, [1] * 3000, linear=text)
    assert np.allclose(swarmkit.minimize(problem, "nmpso", evaluations=8, population=4).X.sum(axis=1), 1)


@pytest.mark.parametrize(
    "limit", ["pascals", "pascals <= 60 Pa", "1 <= 2", "grams * watts <= 1", "open('x', 'w') <= 1", "watts <= 1e999", 5]
)
def test_what_is_no_limit_is_refused(limit):
    with pytest.raises(swarmkit.InputError, match="Cannot read the limit"):
        limited(limits=[limit])


def test_a_limit_on_a_variable_is_refused():
    with pytest.raises(swarmkit.InputError, match="names the variable a"):
        limited(limits="a <= 0.5")


@pytest.mark.filterwarnings("ignore:The function's extras")
@pytest.mark.parametrize("overrides", [[], ["history=false"]])
def test_the_front_keeps_the_limits(overrides):
    front = swarmkit.minimize(limited(), "nmpso", evaluations=200, population=20, overrides=overrides).to_dataframe()
    assert len(front) > 5 and 0.5 < front.b.max() <= 0.6 and front.watts.min() >= 0.5


def test_the_model_sees_each_limit_as_a_constraint():
    run = new_run(limited(), evaluations=20)
    ids, X = run.ask()
    run.tell(ids, run.spec.attempt(X))
    found = run.algorithm.state.ledger.evaluations()
    assert np.allclose(found.G, np.column_stack([100 * X[:, 1] - 60, 0.5 - X.sum(axis=1)]))


@pytest.mark.parametrize("extras", [{}, {"pascals": None}, {"pascals": np.nan}, {"pascals": "low"}, {"pascals": False}])
def test_a_point_whose_limit_cannot_be_checked_has_failed(extras):
    problem = limited(lambda x: sink(x) | ({"extras": extras} if x[0] < 0.3 else {}))
    with pytest.warns(swarmkit.SwarmkitWarning, match="evaluations failed"):
        result = swarmkit.minimize(problem, "nmpso", evaluations=40, population=20)
    assert result.failures == (result.history().a < 0.3).sum() > 0 and result.X[:, 0].min() >= 0.3
    assert swarmkit.Optimizer(problem, known=result.history()).result().history().cv.count() == 40 - result.failures


def test_a_skipped_simulation_needs_no_extras():
    assert limited(lambda x: {"constraints": [2]}).evaluate([0, 0])[1].tolist() == [2]


def test_a_misspelt_limit_ends_the_run_after_the_first_batch():
    calls = []
    with pytest.raises(swarmkit.InputError, match=r"names pascal, .* It has: grams, watts, pascals"):
        swarmkit.minimize(limited(lambda x: calls.append(x) or sink(x), "pascal <= 60"), evaluations=100, population=10)
    assert len(calls) == 10


def test_told_results_are_held_to_the_limits_also_after_loading():
    optimizer = swarmkit.Optimizer(limited(None), "smpso", evaluations=6, population=2, overrides=["repeats=true"])
    first, second = optimizer.suggest(2)
    with pytest.raises(swarmkit.InputError, match="names pascals"):
        optimizer.observe(first.id, [1, 1])
    optimizer.observe(first.id, {"grams": 1, "watts": 1, "pascals": 61})
    optimizer.observe(second.id, {"grams": 1, "watts": 0.25, "extras": {"pascals": 0}})
    optimizer.save("run.npz")
    with pytest.raises(swarmkit.InputError, match="limits differ"):
        swarmkit.Optimizer.load("run.npz", limited(None, LIMITS[:1]))
    optimizer = swarmkit.Optimizer.load("run.npz", limited(None, ["watts>=0.5", "pascals<=60"]))
    optimizer.ask()
    optimizer.tell(pandas.DataFrame({"grams": 1, "watts": 1, "pascals": [60, 63]}))
    optimizer.ask()
    optimizer.tell([[1, 0], [1, 1]], CV=[0, 7])
    history = optimizer.result().history()
    assert history.cv.tolist() == [1, 0.25, 0, 3, 0.5, 7] and history.error.isna().all()
    assert history["limit:pascals <= 60"][:4].tolist() == [1, -60, 0, 3]


def test_new_settings_count_in_the_identity_only_when_set():
    plain = spec_of(swarmkit.Problem(sink, **SHAPE)).identity()
    assert spec_of(limited(limits=[], noisy=False, named=True)).identity() == plain
    assert spec_of(limited(noisy=True)).identity().keys() - plain.keys() == {"limits", "noisy setting"}
