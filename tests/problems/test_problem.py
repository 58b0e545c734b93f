import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem as pymoo_problem

import swarmkit
from swarmkit.problems.problem import spec_of
from tests.support import bowl, bowl_problem

MIXED = {"width": [0.5, 2], "teeth": {"integer": [3, 9]}, "metal": {"choices": ["steel", "brass", "tin"]}}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lower": [0, 2], "upper": [1, 1]}, "x2 are reversed"),
        ({"lower": np.array([0, np.nan]), "upper": [1, 1]}, "lower bound of x2"),
        ({"lower": [0, 0], "upper": [np.inf, 1], "variables": ["depth", "mass"]}, "upper bound of depth"),
        ({"lower": [0, 0], "upper": [1]}, "2 values but upper has 1"),
        ({"lower": 0, "upper": 1}, "one value per variable"),
        ({"lower": [], "upper": []}, "number of variables"),
        ({"lower": [0], "upper": [1], "m": 0}, "from 1 to 50"),
        ({"lower": [0], "upper": [1], "m": 3, "objectives": ["a", "b"]}, "2 objectives are named"),
        ({"lower": [0], "upper": [1], "objectives": ["X1", "b"]}, "'X1' is taken"),
        ({"lower": [0], "upper": [1], "objectives": ["mass", "life"], "maximize": ["lfe"]}, "Did you mean 'life'"),
        ({"variables": {"teeth": {"integer": [1, 2.5]}}}, "upper bound of teeth must be a whole"),
        ({"variables": {"metal": {"choices": []}}}, "at least one choice"),
        ({"variables": {"metal": "steel"}}, "Variable metal must be"),
    ],
)
def test_bad_definitions(arguments, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Problem(bowl, **arguments)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"fn": lambda x: [1, 2, 3]}, r"shape \(3,\); m=2"),
        ({"fn": lambda x: 1.0}, r"shape \(\); m=2"),
        ({"fn": lambda x: "ok"}, "must return numbers"),
        ({"fn": lambda x: {"f1": 1, "f3": 1}}, "'f3'"),
        ({"fn": lambda X: X[:, :2].T, "vectorized": True}, r"shape \(2, 100\)"),
        ({"constraints": lambda x: x[0] < 0.5}, "not true or false"),
    ],
)
def test_bad_returns(more, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.minimize(bowl_problem(**more), "nmpso")


def test_violations_add_up_by_hand():
    problem = bowl_problem(
        lambda x: {"f1": x[0], "f2": x[1], "constraints": [0.5, -9]},
        constraints=lambda x: [x[0] - 0.25, -1],
        equalities=lambda x: [-x[1], 0.05],
        tolerance=0.1,
    )
    F, CV = problem.evaluate([[1, 0.5, 0]])
    assert F.tolist() == [[1, 0.5]] and CV == pytest.approx([0.5 + 0.75 + 0.4])


def test_a_vectorized_function_that_raises_fails_only_the_points_at_fault():
    def fussy(X):
        assert X[:, 0].max() <= 0.8, "out of range"
        X[:] = np.sqrt(X)
        return X[:, :2]

    X = np.array([[0.25, 1, 0], [0.9, 0, 0], [0, 0.25, 0]])
    with pytest.warns(swarmkit.SwarmkitWarning, match="out of range"):
        F, _ = bowl_problem(fussy, vectorized=True).evaluate(X)
    assert np.array_equal(F, [[0.5, 1], [np.nan, np.nan], [0, 0.5]], equal_nan=True) and X[0, 0] == 0.25


def test_maximizing_is_minimizing_the_negative():
    named = {"objectives": ["cost", "life"], "maximize": ["life"]}
    up = swarmkit.minimize(bowl_problem(lambda x: np.multiply(bowl(x), [1, -1]), **named), evaluations=600)
    down = swarmkit.minimize(bowl_problem(), evaluations=600)
    assert np.array_equal(up.F, down.F * [1, -1]) and up.pick({"life": 1})["life"] == up.F[:, 1].max()


def test_integer_and_categorical_variables():
    seen = []

    def gear(x):
        seen.append(tuple(x[1:]))
        return x[0] * x[1], 1 / (x[0] * x[1]) + (x[2] != "brass")

    result = swarmkit.minimize(swarmkit.Problem(gear, variables=MIXED), evaluations=1500)
    table = result.to_dataframe()
    assert {type(teeth) for teeth, _ in seen} == {int} and {teeth for teeth, _ in seen} == set(range(3, 10))
    assert list(table) == ["width", "teeth", "metal", "f1", "f2", "cv"] and table["teeth"].dtype.kind == "i"
    assert (table["metal"] == "brass").mean() > 0.9 and np.array_equal(table["teeth"], result.X[:, 1])


@pytest.mark.parametrize("name", ["zdt1", "welded_beam", "tnk", "carside"])
def test_a_pymoo_problem_works_as_it_is(name):
    source = pymoo_problem(name)
    result = swarmkit.minimize(source, evaluations=1500)
    F, G = source.evaluate(result.X, return_values_of=["F", "G"])
    assert result.status == "completed" and np.allclose(F, result.F) and (G <= 0).all()


class _Mixed(ElementwiseProblem):
    def __init__(self):
        kinds = {"b": Binary(), "c": Choice(options=["x", "y"]), "i": Integer(bounds=(0, 4)), "r": Real(bounds=(0, 1))}
        super().__init__(vars=kinds, n_obj=2, n_eq_constr=1)

    def _evaluate(self, x, out):
        out["F"], out["H"] = [x["r"] + x["b"], 1 - x["r"] + (x["c"] == "x")], [x["i"] - 3]


def test_a_mixed_elementwise_pymoo_problem():
    table = swarmkit.minimize(_Mixed(), evaluations=500).to_dataframe()
    assert set(table["i"]) == {3} and np.allclose(table["f1"], table["r"] + table["b"])


def test_a_lone_objective_to_maximize_may_be_a_numpy_integer():
    assert spec_of(swarmkit.Problem(None, [0], [1], maximize=np.int64(1))).signs.tolist() == [1, -1]
    with pytest.raises(swarmkit.InputError, match="objective to maximize"):
        swarmkit.Problem(None, [0], [1], maximize=0.5)
