import itertools

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.engine.algorithm.domain import ProblemDomain
from swarmkit.problems.problem import spec_of
from swarmkit.problems.variables import Variables
from tests.support import DATA, csv_rows, in_process, write

pytest_plugins = ["tests.warm_workers"]
TREE = {
    "bias": {"choices": ["none", "some"], "when": {"degree": 3}},
    "kernel": {"choices": ["linear", "rbf", "poly"]},
    "gamma": {"range": [0.1, 0.3], "step": 0.1, "when": {"kernel": ["rbf"]}},
    "degree": {"integer": [2, 3], "when": {"kernel": "poly"}},
}
DESIGNS = [
    {"kernel": "linear"},
    *({"kernel": "rbf", "gamma": gamma} for gamma in (0.1, 0.2, 0.3)),
    {"kernel": "poly", "degree": 2},
    *({"bias": bias, "kernel": "poly", "degree": 3} for bias in ("none", "some")),
]


def tree(fn=lambda x: (DESIGNS.index(x), -DESIGNS.index(x)), **more):
    return swarmkit.Problem(fn, variables=TREE, **{"named": True} | more)


@given(st.lists(st.integers(-50, 50), min_size=1, unique=True))
def test_numbers_rise_through_the_box_and_points_keep_their_index(choices):
    space = Variables(None, None, {"r": {"choices": choices}})
    places = np.arange(len(choices), dtype=float)[:, None]
    points = space.snapped(places + 0.3)
    assert [choices[int(index)] for index in points[:, 0]] == sorted(choices)
    assert np.array_equal(space.placed(points), places)


def test_only_choices_that_are_all_numbers_are_ordered():
    lists = [[3, 1.5, 2], [True, False, 2], [1, 2, None], ["1", "2", "3"], [1, 2, np.nan]]
    problem = swarmkit.Problem(None, variables={f"v{d}": {"choices": each} for d, each in enumerate(lists)})
    assert ProblemDomain(spec_of(problem)).choices.tolist() == [0, 3, 3, 3, 3]


def unsorted_problem():
    variables = {"r": {"choices": [47, 10, 68, 22, 33, 15]}, "t": [0, 1]}
    return swarmkit.Problem(lambda x: (x[0] + x[1], 100 / x[0] + (1 - x[1]) ** 2), variables=variables, name="listed")


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
@pytest.mark.parametrize("earlier", [True, False])
def test_unsorted_numbers_keep_their_meaning_across_resumes(earlier, tmp_path):
    """The fixture is release 0.2.0's checkpoint after 20 evaluations. Without a history, the box gives the result."""
    problem, settings = unsorted_problem(), {"population": 10, "overrides": ["history=false"], "checkpoint": "run.npz"}
    if earlier:
        (tmp_path / "run.npz").write_bytes((DATA / "format-2-unsorted-choices.npz").read_bytes())
    for budget in (30, 40, 50):
        result = swarmkit.minimize(problem, "nmpso", evaluations=budget, **settings)
        assert len(set(result.X[:, 0])) > 2 and np.array_equal(problem.evaluate(result.X)[0], result.F)


def test_each_octave_of_a_log_scaled_integer_gets_as_much():
    problem = swarmkit.Problem(None, variables={"units": {"integer": [1, 1024], "scale": "log"}})
    optimizer = swarmkit.Optimizer(problem, "nmpso", population=2000, overrides=["repeats=true"])
    units = [trial.x[0] for trial in optimizer.suggest(2000)]
    assert {type(value) for value in units} == {int} and min(units) == 1 and max(units) <= 1024
    assert np.allclose(np.histogram(units, [15.5, 63.5, 255.5, 1024])[0] / 2000, 2 / 11, atol=0.03)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kernel": {"choices": ["rbf", "poly"], "when": {"bias": "some"}}}, "form a cycle"),
        ({"c": {"range": [0, 1], "when": {"kernal": "rbf"}}}, "Did you mean 'kernel'"),
        ({"c": {"range": [0, 1], "when": {"kernel": ["tanh"]}}}, "kernel is 'tanh', not one of"),
        ({"c": {"range": [0, 1], "when": {"degree": [4]}}}, "degree is 4.0, not a whole number from 2 to 3"),
        ({"c": {"range": [0, 1], "when": {"kernel": []}}}, "never be active"),
        ({"c": {"range": [0, 1], "when": "kernel == rbf"}}, "must map variables to values"),
        ({"c": [0, 1], "d": {"range": [0, 1], "when": {"c": 0}}}, "c, which is continuous"),
        ({"c": {"integer": [0, 8], "scale": "log"}}, "must be above 0"),
        ({"c": {"choices": [1, 8], "scale": "log"}}, "cannot have the scale"),
    ],
)
def test_impossible_variables_are_refused(changes, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Problem(None, variables=TREE | changes)


def test_each_design_is_evaluated_once_and_inactive_cells_are_empty():
    result = swarmkit.minimize(tree(), evaluations=50)
    assert (result.evaluations, result.stopped_by) == (7, "exhausted")
    front = result.to_dataframe()
    assert [row.dropna().to_dict() for _, row in front[list(TREE)].iterrows()] == DESIGNS
    assert front.degree.dtype == "Int64" and np.array_equal(tree().evaluate(front)[0], result.F)
    front.to_csv("front.csv", sep=";", decimal=",")
    for known in (front, "front.csv", front.fillna({"gamma": -1})):
        again = swarmkit.minimize(tree(), evaluations=50, known=known)
        assert again.evaluations == 0 and np.array_equal(again.X, result.X)


def test_an_empty_cell_is_right_only_where_the_variable_is_inactive():
    assert swarmkit.Optimizer(tree(), initial=[{"kernel": "linear"}]).suggest()[0].x == {"kernel": "linear"}
    assert tree().evaluate(DESIGNS[2])[0].tolist() == [[2, -2]]
    assert tree().evaluate(DESIGNS)[0][:, 0].tolist() == list(range(7))
    for give in (tree().evaluate, lambda point: swarmkit.Optimizer(tree(), initial=[point])):
        with pytest.raises(swarmkit.InputError, match="gamma is empty, although it is active"):
            give({"kernel": "rbf"})


def test_linear_rules_may_move_a_parent_but_not_involve_its_child():
    variables = {"layers": {"integer": [1, 3]}, "b": {"integer": [1, 2]}}
    variables["third"] = {"integer": [1, 4], "when": {"layers": 3}}
    problem = swarmkit.Problem(lambda x: (x[0], x[1]), variables=variables, linear="layers + b <= 4")
    assert swarmkit.minimize(problem, "nmpso", evaluations=50).evaluations == 2 * 2 + 4
    with pytest.raises(swarmkit.InputError, match="third, which is conditional"):
        swarmkit.Problem(None, variables=variables, linear="third + b <= 4")


def test_all_functions_get_a_dict():
    problem = tree(
        constraints=lambda x: x.get("gamma", 0) - 0.15,
        precheck=lambda x: float(x["kernel"] == "linear"),
        repair=lambda x: x | {"degree": 2} if "degree" in x else x,
    )
    history = swarmkit.minimize(problem, evaluations=50).history()
    assert sorted(zip(history.f1, history.cv > 0, strict=True)) == [(1, False), (2, True), (3, True), (4, False)]


def test_vectorized_functions_get_columns_to_compute_with():
    def objectives(x):
        return np.column_stack([np.nan_to_num(np.sqrt(x["gamma"])), x["kernel"] == "poly"])

    problem = tree(objectives, vectorized=True, repair=lambda x: x | {"gamma": np.minimum(x["gamma"], 0.2)})
    history = swarmkit.minimize(problem, evaluations=50).history()
    assert sorted(history.f1) == [0, 0, 0, 0, 0.1**0.5, 0.2**0.5] and history.f2.sum() == 3


def test_an_array_has_none_where_a_variable_is_inactive():
    trials = swarmkit.Optimizer(tree(None, named=False)).suggest(7)
    assert {tuple(trial.x) for trial in trials} == {tuple(map(design.get, TREE)) for design in DESIGNS}


@pytest.mark.usefixtures("warm_workers")
def test_conditions_in_a_file_with_workers_and_a_resume():
    write("model.py", "def score(x):\n    return len(x) + x.get('gamma', 0), -len(x) - x.get('gamma', 0)\n")
    write("model.yaml", f"function: model.py:score\nnamed: true\nlimits: f1 <= 2.25\nvariables: {TREE}\n")
    in_process("problem=model.yaml", "evaluations=4", "workers=2", "out=run", "tracking=none", "plots=false")
    in_process("resume", "run", "evaluations=20", "workers=1")
    assert sorted(row["gamma"] for row in csv_rows("run/evaluations.csv")) == ["", "", "", "", "0.1", "0.2", "0.3"]
    stored, problem = swarmkit.load("run"), tree(lambda x: (len(x) + x.get("gamma", 0), -len(x) - x.get("gamma", 0)))
    assert sorted(stored.F[:, 0]) == [1, 2, 2.1, 2.2] and np.array_equal(problem.evaluate(stored.X)[0], stored.F)
    assert stored.history().bias.count() == 2 and stored.to_dataframe().degree.dropna().tolist() == [2]


@pytest.mark.parametrize(("column", "value"), [*itertools.product("abc", [-1, 22, np.nan])])
def test_evaluate_never_clips(column, value):
    variables = {"a": {"choices": [10, 22, 47]}, "b": {"integer": [0, 5]}, "c": {"range": [0, 1], "step": 0.5}}
    problem = swarmkit.Problem(lambda x: x[:2].astype(float), variables=variables)
    with pytest.raises(swarmkit.InputError, match=f"{column} is"):
        problem.evaluate(pandas.Series({"a": 0, "b": 0, "c": 0} | {column: value}).to_numpy())


def test_evaluate_says_when_it_rounds():
    problem = swarmkit.Problem(lambda x: (x[0], 0), variables={"b": {"integer": [0, 5]}})
    with pytest.warns(swarmkit.SwarmkitWarning, match="b is 2.4.* rounded"):
        assert problem.evaluate([2.4])[0].tolist() == [[2, 0]]
