"""Whatever a function returns, or `tell` is told, is read as it is meant or refused."""

import collections
import dataclasses

import numpy as np
import pandas
import pytest

import swarmkit
from tests.support import bowl, bowl_problem, write

NAMES = ["cost", "mass"]
Pair = collections.namedtuple("Pair", ["mass", "cost"])
Record = dataclasses.make_dataclass("Record", ["mass", "cost"])
X = np.array([[0.25], [0.5], [0.75]])
F = np.column_stack([X, 100 + X])
ONE = {
    "series": lambda x: pandas.Series({"mass": 100 + x, "cost": x}),
    "capitals": lambda x: pandas.Series({"Mass": 100 + x, "COST": x}),
    "one-row frame": lambda x: pandas.DataFrame({"mass": [100 + x], "cost": [x]}),
    "named tuple": lambda x: Pair(100 + x, x),
    "dataclass": lambda x: Record(100 + x, x),
    "structured": lambda x: np.array((100 + x, x), [("mass", float), ("cost", float)]),
    "vector beside number": lambda x: (np.array([x]), 100 + x),
    "vector in a dict": lambda x: {"mass": np.array([[100 + x]]), "cost": x},
    "unlabelled series": lambda x: pandas.Series([x, 100 + x]),
}
MANY = {
    "frame": lambda x: pandas.DataFrame({"mass": 100 + x, "cost": x}),
    "sorted frame": lambda x: pandas.DataFrame({"mass": 100 + x, "cost": x}).sort_values("cost", ascending=False),
    "dict of sorted series": lambda x: {"mass": pandas.Series(100 + x)[::-1], "cost": x},
    "dicts": lambda x: [{"mass": 100 + own, "cost": own} for own in x],
    "series": lambda x: [ONE["series"](own) for own in x],
    "named tuple": lambda x: Pair(100 + x, x),
    "records": lambda x: np.rec.fromarrays([100 + x, x], names="mass,cost"),
}


@pytest.mark.parametrize("form", ONE)
def test_one_point_s_result(form):
    problem = swarmkit.Problem(lambda x: ONE[form](x[0]), [0], [1], objectives=NAMES)
    assert np.array_equal(problem.evaluate(X)[0], F)
    optimizer = swarmkit.Optimizer(problem, initial=X)
    optimizer.observe(optimizer.suggest()[0].id, ONE[form](0.25))
    assert np.array_equal(optimizer.result().F, F[:1])


@pytest.mark.parametrize("form", MANY)
def test_many_points_results(form):
    problem = swarmkit.Problem(lambda X: MANY[form](X[:, 0]), [0], [1], objectives=NAMES, vectorized=True)
    assert np.array_equal(problem.evaluate(X)[0], F)
    optimizer = swarmkit.Optimizer(problem, initial=X, evaluations=3)
    optimizer.tell(MANY[form](optimizer.ask()[:, 0]))
    assert np.array_equal(optimizer.result().history()[NAMES], F)


def test_labels_that_are_not_the_objectives():
    def evaluated(labels, **names):
        return swarmkit.Problem(lambda x: pandas.Series([1, 2], labels), [0], [1], **names).evaluate([0])[0].tolist()

    assert evaluated(["b", "a"]) == [[1, 2]]
    with pytest.warns(swarmkit.SwarmkitWarning, match="read in its own order"):
        assert evaluated(["b", "a"], objectives=NAMES) == [[1, 2]]
    with pytest.raises(swarmkit.InputError, match=r"'cots'\. Did you mean 'cost'"):
        evaluated(["mass", "cots"], objectives=NAMES)


def test_bounds_points_and_weights_go_by_label():
    lower, upper = pandas.Series({"b": 10, "a": 0}), {"a": 1, "b": 20}
    problem = swarmkit.Problem(lambda x: (x[0], -x[0] + x[1]), lower, upper, variables=["a", "b"], objectives=NAMES)
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0, 10], [1, 20])
    assert swarmkit.Problem(None, lower, pandas.Series(upper)).upper.tolist() == [20, 1]
    for points in (pandas.DataFrame({"b": [12], "note": ["x"], "a": [1]}), pandas.Series({"b": 12, "a": 1})):
        assert problem.evaluate(points)[0].tolist() == [[1, 11]]
    result = swarmkit.minimize(problem, evaluations=200)
    assert result.pick(pandas.Series({"mass": 0, "cost": 1}))["cost"] == result.F[:, 0].min() < result.F[:, 0].max()


@pytest.mark.parametrize("kind", ["constraints", "equalities", "precheck"])
@pytest.mark.parametrize(
    "rule",
    [
        lambda x: [x[0] <= 0.15, x[1] - 0.9],
        lambda x: (x[1] - 1, x[:2] < 0.5),
        lambda x: {"fits": bool(x[0] < 1), "load": 0.0},
        lambda x: pandas.Series({"fits": x[0] < 1, "load": 0.5}),
        lambda x: x[0] == 1,
    ],
)
def test_true_and_false_are_no_constraints(kind, rule):
    with pytest.raises(swarmkit.InputError, match=f"{kind} must return numbers .* not true or false"):
        swarmkit.minimize(bowl_problem(**{kind: rule}), evaluations=5)


def test_vectors_beside_numbers_and_masked_values():
    problem = bowl_problem(constraints=lambda x: [x[1:] - 0.5, x[0] - 0.9])
    assert problem.evaluate([1, 0.75, 0])[1] == pytest.approx([0.35])
    assert np.isnan(bowl_problem(lambda x: np.ma.masked_less([1.0, -9], 0)).evaluate([0, 0, 0])[0][0, 1])


def test_tell_heeds_the_constraints():
    optimizer = swarmkit.Optimizer(
        swarmkit.Problem(None, [0], [1], constraints=lambda x: 0.5 - x[0]), initial=X, evaluations=3
    )
    with pytest.raises(swarmkit.InputError, match="never negative, true or false"):
        optimizer.tell(F, optimizer.ask()[:, 0] > 0.5)
    optimizer.tell(F)
    assert optimizer.result().history()["cv"].tolist() == [0.25, 0, 0]
    optimizer = swarmkit.Optimizer(swarmkit.get_problem("cf1"), evaluations=2)
    with pytest.raises(swarmkit.InputError, match="This problem has constraints"):
        optimizer.tell(optimizer.ask()[:, :2])
    optimizer.tell(pandas.DataFrame({"cv": [3, 0], "f2": [0, 1], "f1": [0, 2]}))
    assert optimizer.result().F.tolist() == [[2, 1]]


def test_numpy_on_an_object_array_is_explained():
    problem = swarmkit.Problem(lambda x: np.sqrt(x), variables={"n": {"integer": [1, 5]}, "w": [0, 1]})
    with pytest.raises(TypeError, match="x is an object array"):
        swarmkit.minimize(problem, evaluations=5)


@pytest.mark.parametrize("vectorized", [False, True])
def test_extras_are_in_every_table_and_survive_a_file(vectorized):
    def fn(x):
        extras = {"stress": np.float32(2) * x[0], "x1": 7, "job": "007", "formula": "=1+1"}
        return dict(zip(["f1", "f2"], bowl(x), strict=True)) | {"extras": extras, "constraints": {"stress": x[0] - 2}}

    problem = bowl_problem((lambda X: [fn(x) for x in X]) if vectorized else fn, vectorized=vectorized)
    swarmkit.minimize(problem, evaluations=20, checkpoint="saved")
    result = swarmkit.minimize(problem, evaluations=40, checkpoint="saved")
    again = swarmkit.Optimizer(problem, known=write("all.csv", result.history().to_csv())).result()
    for table in (result.to_dataframe(), result.history(), again.to_dataframe()):
        assert (
            list(table)[5:10] == ["cv", "stress", "x1_", "job", "formula"]
            and (table["stress"] == 2 * table["x1"]).all()
        )
        assert table.iloc[0, 7:10].tolist() == [7, "007", "=1+1"] and table["stress"].dtype == float
    assert result.knee()["job"] == result.pick([1, 2])["job"] == "007" and again.history()["g:stress"].max() < 0


def test_vectorized_extras_come_as_columns():
    def fn(X):
        return {"f1": X[:, 0], "f2": -X[:, 0], "extras": {"twice": 2 * X[:, 0], "solver": "direct"}}

    table = swarmkit.minimize(bowl_problem(fn, vectorized=True), evaluations=25).history()
    assert (table["twice"] == 2 * table["x1"]).all() and set(table["solver"]) == {"direct"}


@pytest.mark.parametrize("m", [32, 50])
def test_the_most_objectives(m):
    problem = swarmkit.Problem(lambda x: [(x[0] - k / m) ** 2 + x[1] for k in range(m)], [0, 0], [1, 1], m)
    assert swarmkit.minimize(problem, evaluations=200, population=20, stagnation=60).evaluations > 60


def test_columns_that_would_pass_for_rows_are_pointed_out():
    problem = bowl_problem(lambda X: X[:, :2], constraints=lambda X: list(X.T - 2), vectorized=True)
    with pytest.warns(swarmkit.SwarmkitWarning, match=r"3 arrays of constraints .* np\.column_stack"):
        swarmkit.minimize(problem, evaluations=3)
    with pytest.raises(swarmkit.InputError, match="one row per point"):
        swarmkit.minimize(problem, evaluations=4)


def test_choices_of_mixed_types_stay_as_they_are():
    problem = swarmkit.Problem(lambda x: (1, 1), variables={"depth": {"choices": [None, 1, 2.5]}})
    assert sorted(map(repr, swarmkit.minimize(problem).to_dataframe()["depth"])) == ["1", "2.5", "None"]


@pytest.mark.parametrize(("f1", "gap", "cv"), [(None, 0.5, 0.5), (None, -0.5, np.nan), (1, 0.5, np.nan)])
def test_only_a_skipped_simulation_may_leave_a_constraint_unknown(f1, gap, cv):
    problem = bowl_problem(lambda x: {"f1": f1, "f2": 1, "constraints": {"gap": gap, "stress": None}})
    assert problem.evaluate([0, 0, 0])[1] == pytest.approx([cv], nan_ok=True)


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
@pytest.mark.parametrize("seed", range(3))
def test_plain_and_other_answers_in_any_order_keep_their_rows(seed):
    rng, reused = np.random.default_rng(seed), [0.0, 0.0]

    def into_one_list(x):
        reused[:] = x
        return reused

    forms = [tuple, tuple, into_one_list, np.array, lambda x: (np.float32(0), x[1]), lambda x: None, lambda x: 1 / 0]
    chosen = rng.integers(len(forms), size=300)
    turns = iter(chosen)
    problem = swarmkit.Problem(lambda x: forms[next(turns)](x), [0, 0], [1, 1], m=2)
    table = swarmkit.minimize(problem, "nmpso", evaluations=300, population=150).history()
    expected = table[["x1", "x2"]].to_numpy().copy()
    expected[chosen == 4, 0], expected[chosen > 4] = 0, np.nan
    assert np.array_equal(table[["f1", "f2"]], expected, equal_nan=True)
