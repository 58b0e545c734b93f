"""Scales, steps, linear constraints, repair, the precheck, and skipped simulations."""

import itertools
from decimal import Decimal

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint

import swarmkit
from swarmkit.analysis.result import result_of
from swarmkit.engine.run import starting
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.problem import spec_of
from tests.support import PRESETS, bowl, bowl_problem, counted, drive, new_run

everywhere = pytest.mark.parametrize("preset", [*PRESETS, "pymoo-nsga2"])


@given(st.integers(-500, 500), st.integers(1, 99), st.integers(1, 40), st.integers(-12, 3), st.sampled_from([0, 0.4]))
def test_steps_arrive_as_people_write_them(start, stride, count, power, spare):
    low, step = Decimal(start).scaleb(power), Decimal(stride).scaleb(power)
    kind = {"range": [float(low), float(low + step * (count + Decimal(str(spare))))], "step": float(step)}
    space = spec_of(swarmkit.Problem(None, variables={"t": kind})).space
    (lower,), (upper,) = space.box()
    places = lower + (upper - lower) * (np.arange(4 * count + 4)[:, None] + 0.5) / (4 * count + 4)
    assert space.snapped(places)[:, 0].tolist() == [float(low + step * (k // 4)) for k in range(4 * count + 4)]


def test_every_kind_of_step_is_exhausted():
    variables = {
        "a": {"range": [0, 1], "step": 1 / 3},
        "b": {"integer": [1, 8], "step": 3},
        "c": {"log": [1, 5], "step": 1},
    }
    fn, calls = counted(lambda x: (x[0] + x[1], -x[2]))
    assert swarmkit.minimize(swarmkit.Problem(fn, variables=variables)).evaluations == 60
    assert [sorted(set(own)) for own in zip(*calls, strict=True)] == [[0, 1 / 3, 2 / 3, 1], [1, 4, 7], [1, 2, 3, 4, 5]]


@everywhere
@pytest.mark.parametrize("history", [True, False])
def test_a_log_scale_reaches_every_decade(preset, history):
    fn, calls = counted(lambda x: (x[1] + (np.log10(x[0]) + 7) ** 2, 1 - x[1] + (np.log10(x[0]) + 7) ** 2))
    problem = swarmkit.Problem(fn, variables={"rate": {"log": [1e-9, 1]}, "t": [0, 1]})
    config = library_config(preset, [], None, evaluations=600, population=40, history=history)
    result, rates = result_of(drive(starting.new_run(problem, config, initial=[[0.1, 0]]))), np.array(calls)[:, 0]
    assert rates[0] == 0.1 and 1e-9 <= rates.min() <= rates.max() <= 1 and 10 <= (rates[:40] < 10**-4.5).sum() <= 30
    assert np.median(result.X[:, 0]) == pytest.approx(1e-7, rel=0.5) and set(map(tuple, result.X)) <= set(calls)


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ({"log": [0, 1]}, "above 0"),
        ({"range": [0, 1], "step": 0}, "step of t must be above 0"),
        ({"range": [0, 1], "step": 2}, "fit its range"),
        ({"integer": [0, 9], "step": 0.5}, "step of t must be a whole number"),
        ({"range": [0, 1], "steps": 0.1}, "must be .low, high."),
        ({"choices": [1, 2], "step": 1}, "must be .low, high."),
    ],
)
def test_bad_variables(kind, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Problem(None, variables={"t": kind})


RULED = {
    **{share: [0, 1] for share in "abc"},
    "bolts": {"integer": [0, 20]},
    "t": {"range": [0.3, 1.5], "step": 0.1},
    "rate": {"log": [1e-6, 1]},
    "metal": {"choices": ["tin", "oak"]},
}
RULES = ["a + b + c = 1", "a <= b", "2.5 * bolts + 10 * t <= 30", "rate <= c / 2"]


@everywhere
def test_every_point_that_the_function_sees_satisfies_linear(preset):
    fn, calls = counted(lambda x: (x[0] - x[3] - x[5], -x[0] - x[4]))
    result = swarmkit.minimize(
        swarmkit.Problem(fn, variables=RULED, linear=RULES), preset, evaluations=300, population=12
    )
    a, b, c, bolts, t, rate = np.array([x[:6] for x in calls], float).T
    assert np.abs(a + b + c - 1).max() < 1e-12 and (a <= b).all() and (rate <= c / 2).all() and len(set(calls)) == 300
    assert (2.5 * bolts + 10 * t <= 30).all() and np.array_equal(t, t.round(1)) and result.status == "completed"


@given(st.integers(0, 10**6), st.integers(2, 6), st.integers(1, 4))
def test_any_region_with_a_point_in_it_is_reached_from_anywhere(seed, n, k):
    rng = np.random.default_rng(seed)
    kinds = [[-2, 3], {"integer": [-4, 6]}, {"range": [0, 2], "step": 0.05}, {"log": [1e-3, 10]}, [0, 1e4]]
    variables = {f"v{d}": kinds[rng.integers(5)] for d in range(n)}
    space = spec_of(swarmkit.Problem(None, variables=variables)).space
    points, A = space.snapped(rng.uniform(*space.box(), (9, n))), rng.integers(-3, 4, (k, n)).astype(float)
    lower, upper = A @ points[0] - rng.choice([0, 0.5, np.inf], k), A @ points[0] + rng.choice([0, 2], k)
    region = spec_of(
        swarmkit.Problem(None, variables=variables, linear=LinearConstraint(A, lower, upper))
    ).screen.region
    moved = region.nearby(points)
    slack = 1e-11 * np.abs(moved) @ np.abs(A.T)
    assert (lower - slack <= moved @ A.T).all() and (moved @ A.T <= upper + slack).all()
    assert np.array_equal(space.admitted(moved, str), moved) and np.allclose(moved[0], points[0])


def test_an_equality_among_integers_is_exhausted():
    fn, calls = counted(lambda x: (x[0], x[1]))
    variables = {name: {"integer": [0, 5]} for name in "abc"}
    swarmkit.minimize(swarmkit.Problem(fn, variables=variables, linear="3 * a + 5 * b + 7 * c = 35"))
    assert sorted(calls) == [x for x in itertools.product(range(6), repeat=3) if np.dot(x, [3, 5, 7]) == 35]


def test_one_constraint_gives_the_nearest_point():
    a, rng = np.array([1, 2, -1, 0.5]), np.random.default_rng(0)
    rule = LinearConstraint(a, 3, 3)
    region = spec_of(swarmkit.Problem(None, [0] * 4, [1] * 4, linear=rule)).screen.region
    for x in rng.random((5, 4)):
        best = optimize.minimize(
            lambda y, x=x: ((y - x) ** 2).sum(), x, bounds=[(0, 1)] * 4, constraints=rule, tol=1e-12
        )
        assert region.nearby(x[None])[0] == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize(
    "linear",
    [
        LinearConstraint(sparse.csr_array([[2.0, 0, -1]]), ub=1),
        {"A": [[2, 0, -1]], "upper": 1},
        [{"A": {"t [mm]": -1, "lambda": 2}, "ub": [1]}],
        "2 * (lambda - 0.5) ≤ 't [mm]'",
    ],
    ids=range(4),
)
def test_ways_to_write_linear(linear):
    region = spec_of(
        swarmkit.Problem(None, 0, [1] * 3, variables=["lambda", "b", "t [mm]"], linear=linear)
    ).screen.region
    assert (region.A.tolist(), region.lower.tolist(), region.upper.tolist()) == ([[2, 0, -1]], [-np.inf], [1])


@pytest.mark.parametrize(
    ("linear", "message"),
    [
        ("a + b >= 2.5", "'a \\+ b >= 2.5': it asks for 2.5 to inf, and within the bounds, its sum runs from 0 to 2"),
        (["a + b >= 1.5", "a + b + c <= 1"], "all the linear constraints at once"),
        ("2 * bolts = 7", "bounds and steps"),
        ("a * b <= 1", "Cannot read"),
        ("a < b", "Cannot read"),
        ("__import__('os').getcwd() <= 1", "Cannot read"),
        ("a + d <= 1", "Unknown variable"),
        ("metal <= 0", "metal, which is a choice"),
        (LinearConstraint([1, 1], 0, 1), "a column for each of the 7 variables"),
        ({"A": [1] * 7, "uper": 1}, "Did you mean 'upper'"),
        (np.ones((1, 7)), "linear takes"),
    ],
    ids=range(11),
)
def test_bad_or_empty_regions_are_refused(linear, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Problem(None, variables=RULED, linear=linear)


def test_shares_that_sum_to_one():
    gain, risk = np.linspace(0.02, 0.12, 6), np.linspace(0.05, 0.3, 6)
    problem = swarmkit.Problem(
        lambda w: (np.linalg.norm(w * risk) / 0.3, (0.12 - w @ gain) / 0.1),
        0,
        [1] * 6,
        linear=LinearConstraint(np.ones(6), 1, 1),
    )
    assert moocore.hypervolume(swarmkit.minimize(problem, evaluations=2000).F, ref=[1.1, 1.1]) > 0.85


def _ball(x):
    """One part in 10^5 of the box lies within this."""
    return ((x - 0.6) ** 2).sum(axis=-1) - 0.11**2


@everywhere
@pytest.mark.parametrize("history", [True, False])
def test_the_precheck_costs_no_budget_and_leads_into_a_tiny_region(preset, history):
    fn, calls = counted(lambda x: (1000 + x[0], 1000 - x[0] + x[1]))
    problem = swarmkit.Problem(fn, 0, [1] * 6, precheck=_ball)
    result = result_of(drive(new_run(problem, preset, evaluations=100, population=12, history=history)))
    assert len(calls) == result.evaluations == 100 and (_ball(np.array(calls)) <= 0).all()
    assert result.status == "completed" and result.F.min() > 999 and (not history or len(result.history()) == 100)


def test_a_precheck_that_nothing_passes_names_what_is_in_the_way(monkeypatch):
    monkeypatch.setattr("swarmkit.engine.run.exploring._MOST_TRIES", 50)
    fn, calls = counted()
    problem = bowl_problem(fn, precheck=lambda x: {"width": x[0] - 2, "reach": 2 - x[1]})
    with pytest.raises(swarmkit.InputError, match=r"The closest one violates precheck reach by 1\.$"):
        swarmkit.minimize(problem, evaluations=100)
    with pytest.raises(swarmkit.InputError, match="fit to evaluate"):
        swarmkit.Optimizer(problem)
    assert not calls


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_precheck_that_raises_rejects_its_point_only(vectorized):
    def precheck(x):
        assert np.max(x[..., 0]) < 0.5, "too wide"
        return x[..., 1] - 0.5

    problem = bowl_problem(lambda x: x[..., :2], precheck=precheck, vectorized=vectorized)
    with pytest.warns(swarmkit.SwarmkitWarning, match="precheck raised AssertionError: too wide"):
        history = swarmkit.minimize(problem, evaluations=40).history()
    assert len(history) == 40 and history[["x1", "x2"]].max(axis=None) <= 0.5


@everywhere
def test_the_repaired_point_is_evaluated_and_returned(preset):
    def repair(x):
        return {"metal": "oak" if x[0] > 3 else x[2], "b": max(x[:2]), "a": min(x[:2])}

    fn, calls = counted(lambda x: (x[0], -x[0] - x[1]))
    variables = {"a": {"integer": [0, 6]}, "b": {"integer": [0, 6]}, "metal": {"choices": ["tin", "oak"]}}
    problem = swarmkit.Problem(fn, variables=variables, repair=repair, precheck=lambda x: x[1] - 5)
    result = swarmkit.minimize(problem, preset, population=8)
    valid = [(a, b, metal) for b in range(6) for a in range(b + 1) for metal in ("tin", "oak")[a > 3 :]]
    assert sorted(calls) == sorted(valid) and result.stopped_by == "exhausted"
    assert set(result.to_dataframe()[["a", "b", "metal"]].itertuples(index=False)) <= set(valid)


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (lambda x: x + 1, "repair returned: x1 is 1"),
        (lambda x: None, "must return the point"),
        (lambda x: x[:2], "shape"),
    ],
)
def test_a_bad_repair_costs_no_evaluation(repair, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Optimizer(bowl_problem(repair=repair))


def test_repair_cannot_break_linear_and_given_points_follow_the_rules():
    fn, calls = counted()
    problem = bowl_problem(fn, linear="x1 + x2 <= 1", repair=lambda x: x.round(1), precheck=lambda x: x[2] - 0.5)
    known = {"x1": [0.9, 0], "x2": [0.9, 0], "x3": [0, 1], "f1": [-1, -1], "f2": [-1, -1]}
    with pytest.warns(swarmkit.SwarmkitWarning) as caught:
        result = swarmkit.minimize(problem, evaluations=60, initial=[[1, 1, 0], [0, 0, 1]], known=known)
    assert [str(own.message)[:35] for own in caught] == [
        f"1 of the 2 initial points are {end}" for end in ("moved", "rejec")
    ]
    assert max(x[0] + x[1] for x in calls) <= 1 and result.F.min() >= 0 and calls[0] == (0.5, 0.5, 0)


def test_rules_survive_a_checkpoint_and_belong_to_the_problem():
    def problem(linear=RULES):
        return swarmkit.Problem(
            lambda x: (x[0], x[4] - x[0]), variables=RULED, linear=linear, precheck=lambda x: 0.6 - x[1]
        )

    for budget in (33, 90):
        result = swarmkit.minimize(problem(), "nmpso", evaluations=budget, population=9, checkpoint="saved")
    assert result.history().equals(swarmkit.minimize(problem(), "nmpso", evaluations=90, population=9).history())
    with pytest.raises(swarmkit.InputError, match="linear constraints differ"):
        swarmkit.Optimizer.load("saved", problem(RULES[:2]))


def _skipping(x):
    return (
        {"constraints": [excess]}
        if (excess := _ball(x)) > 0
        else {"f1": 1000 + x[0], "f2": 1000 - x[0], "constraints": [excess]}
    )


@everywhere
def test_a_skipped_simulation_s_violation_guides_the_search(preset):
    result = swarmkit.minimize(
        swarmkit.Problem(_skipping, 0, [1] * 6), preset, evaluations=1500, population=12, strict=True
    )
    history = result.history()
    assert (result.status, result.failures) == ("completed", 0) and len(result.F) > 10 and history["error"].isna().all()
    assert (history["f1"].isna() == (history["cv"] > 0)).all() and history["f1"][:12].isna().all()


def test_stand_ins_never_reach_the_ideal_point_or_the_result():
    problem = swarmkit.Problem(_skipping, 0, [1] * 6)
    drive(run := new_run(problem, "mocsop", evaluations=900, population=12))
    assert min(run.algorithm.state.ideal.min(), run.algorithm.state.personal_best.F.min()) > 999
    for history in (True, False):
        with pytest.warns(swarmkit.SwarmkitWarning, match="No feasible point"):
            result = swarmkit.minimize(problem, evaluations=20, overrides=[f"history={history}"])
        assert np.isnan(result.F).all() and result.knee()["cv"] == result.CV[0] > 0 and result.plot("front.png")


def test_the_user_learns_which_constraints_are_in_the_way():
    limits = {"constraints": lambda x: {"stress": 2 - x[0], "cost": x[1] - 5}, "equalities": lambda x: [x[2] + 1]}
    with pytest.warns(swarmkit.SwarmkitWarning, match="No feasible point") as caught:
        swarmkit.minimize(bowl_problem(bowl, **limits), evaluations=300)
    assert str(caught[0].message).splitlines()[1:] == [
        "  g:stress = 1 there; it held at 0 of 300 points",
        "  h1 = 1 there; it held at 0 of 300 points",
    ]


def test_the_projection_is_shortest_in_units_of_the_variables_ranges():
    problem = swarmkit.Problem(None, [0, 0], [1, 1000], linear="1000 * x1 + x2 <= 1000")
    with pytest.warns(swarmkit.SwarmkitWarning, match="moved by linear"):
        (trial,) = swarmkit.Optimizer(problem, initial=[[0.9, 700]]).suggest()
    # In the unit square, (0.9, 0.7) moves straight onto the line u + v = 1.
    assert trial.x == pytest.approx([0.6, 400])
