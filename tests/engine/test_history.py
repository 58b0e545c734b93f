"""Every evaluation is kept, none is paid for twice, and the result is drawn from all of them."""

import copy
import itertools
import pickle
import warnings

import moocore
import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarmkit
from tests.support import PRESETS, RIVALS, bowl, bowl_problem, counted, non_dominated_rows, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
MIXED = {"a": {"integer": [0, 9]}, "b": {"integer": [-3, 3]}, "c": {"choices": ["tin", "oak"]}}


def _mixed(x):
    return x[0] + x[1] ** 2, 9 - x[0] + (x[2] == "oak")


@pytest.mark.parametrize("preset", [*PRESETS, *RIVALS, "pymoo-nsga2", "pymoo-moead"])
def test_no_point_is_paid_for_twice_and_the_front_is_that_of_all(preset):
    fn, calls = counted(lambda x: (((x - 5) ** 2).sum(), ((x - 15) ** 2).sum()))
    problem = swarmkit.Problem(fn, variables={name: {"integer": [0, 20]} for name in "abc"})
    result = swarmkit.minimize(problem, preset, evaluations=700, population=12)
    history = result.history()
    assert len(set(calls)) == len(calls) == result.evaluations == 700
    assert [tuple(row) for row in history[["a", "b", "c"]].to_numpy()] == calls
    best = non_dominated_rows(history[["f1", "f2"]].to_numpy())
    assert sorted(map(tuple, result.X)) == sorted(calls[row] for row in best) and len(best) > 12


@pytest.mark.parametrize("preset", ["auto", "nmpso", "cmpso", "mocsop", "pymoo-nsga2"])
def test_a_small_problem_ends_when_it_is_exhausted(preset):
    fn, calls = counted(lambda x: None if x[1] == 2 else _mixed(x))
    result = swarmkit.minimize(swarmkit.Problem(fn, variables=MIXED), preset, evaluations=5000, population=8)
    assert sorted(calls) == sorted(itertools.product(range(10), range(-3, 4), ["tin", "oak"]))
    assert (result.stopped_by, result.status, result.evaluations, result.failures) == (
        "exhausted",
        "completed",
        140,
        20,
    )


@pytest.mark.parametrize(("upper", "points"), [(1, 1), (np.nextafter(1, 2), 2)])
def test_a_range_with_next_to_nothing_in_it(upper, points):
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, [1], [upper]))
    while not optimizer.done:
        optimizer.tell([(x[0], -x[0]) for x in optimizer.ask()])
    assert (optimizer.evaluations, optimizer.result().stopped_by) == (points, "exhausted")


def test_a_noisy_function_can_have_repeats():
    fn, calls = counted(_mixed)
    result = swarmkit.minimize(swarmkit.Problem(fn, variables=MIXED), evaluations=300, overrides=["repeats=true"])
    assert len(calls) == len(result.history()) == 300 and len(set(calls)) < 140


def test_the_history_s_columns():
    def fn(x):
        if x[0] > 0.8:
            raise ValueError("no mesh")
        return None if x[0] < 0.1 else {"cost": x[0], "id": x[1], "equalities": [x[1] - 2]}

    variables = {"stage": [0, 1], "n": {"integer": [1, 3]}}
    problem = swarmkit.Problem(
        fn, variables=variables, objectives=["cost", "id"], maximize="id", constraints=lambda x: [x[0] - 0.5, -1]
    )
    table = swarmkit.minimize(problem, "nmpso", evaluations=90, population=20).history()
    assert list(table) == ["stage", "n", "cost", "id", "cv", "g1", "g2", "h1", "id_", "stage_", "error"]
    assert table["id_"].tolist() == list(range(90)) and table["n"].dtype == np.int64
    assert list(dict.fromkeys(table["stage_"])) == ["start", "flight", "search.sbx"]
    failed = table["cost"].isna()
    assert (failed == ~table["stage"].between(0.1, 0.8)).all() and (failed == table["error"].notna()).all()
    assert set(table["error"][failed]) == {"ValueError: no mesh", "no result"}
    good = table[~failed]
    assert (good["id"] == good["n"]).all() and (good["g1"] == good["stage"] - 0.5).all()
    assert np.allclose(good["cv"], good["g1"].clip(0) + (good["h1"].abs() - 1e-4).clip(0))


def test_benchmarks_keep_no_history_unless_asked():
    problem = swarmkit.get_problem("zdt1")
    with pytest.raises(swarmkit.InputError, match="history=true"):
        swarmkit.minimize(problem, evaluations=50).history()
    assert len(swarmkit.minimize(problem, evaluations=50, overrides=["history=true"]).history()) == 50


def test_a_result_stays_as_it_was_and_can_be_copied():
    optimizer = swarmkit.Optimizer(bowl_problem(), evaluations=100, population=10)
    optimizer.tell([bowl(x) for x in optimizer.ask()])
    early, twin = optimizer.result(), copy.deepcopy(optimizer)
    assert np.array_equal(twin.ask(), optimizer.ask())
    optimizer.tell([bowl(x) for x in optimizer.ask()])
    assert len(early.history()) == 10 < len(optimizer.result().history())
    assert pickle.loads(pickle.dumps(early)).history().equals(early.history())


def test_a_large_front_is_thinned_evenly():
    problem = swarmkit.Problem(lambda X: np.column_stack([X, 1 - X**0.5]), [0], [1], vectorized=True)
    result = swarmkit.minimize(problem, evaluations=3000, overrides=["front_size=60"])
    everything = result.history()[["f1", "f2"]].to_numpy()
    gaps = np.linalg.norm(np.diff(result.F, axis=0), axis=1)
    assert len(result.F) == 60 and np.array_equal(result.F.min(axis=0), everything.min(axis=0))
    assert gaps.max() < 3 * gaps.mean() and len(swarmkit.minimize(problem, evaluations=3000).F) == 1000


@pytest.mark.parametrize("way", ["initial", "known"])
@pytest.mark.parametrize("preset", ["auto", "nmpso"])
def test_a_warm_start_ends_no_worse(way, preset):
    first = swarmkit.minimize(bowl_problem(), preset, evaluations=4000)
    budget = 50 + len(first.X) * (way == "initial")
    again = swarmkit.minimize(bowl_problem(), preset, evaluations=budget, seed=2, **{way: first.to_dataframe()})
    assert moocore.hypervolume(again.F, ref=[2, 2]) >= moocore.hypervolume(first.F, ref=[2, 2])


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize("preset", ["auto", "nmpso", "pymoo-nsga2"])
def test_known_points_are_used_and_never_evaluated(preset, as_file):
    fn, calls = counted(lambda x: None if x[1] == 2 else _mixed(x))
    problem = swarmkit.Problem(fn, variables=MIXED, maximize="f2", constraints=lambda x: x[0] - 7)
    first = swarmkit.minimize(problem, preset, evaluations=100, population=8).history()
    known = write("known.csv", first.to_csv(sep=";", decimal=",")) if as_file else first[first.columns[::-1]]
    second = swarmkit.minimize(problem, preset, evaluations=100, population=8, known=known)
    assert len(set(calls)) == len(calls) == 140 and second.evaluations == 40
    history = second.history()
    shared = ["a", "b", "c", "f1", "f2", "cv", "g1"]
    assert history[history["stage"] == "known"][shared].equals(first[shared])
    assert second.failures == sum(x[1] == 2 for x in calls[100:])


def test_known_points_guide_the_search():
    best = np.linspace(0, 1, 30)
    known = pandas.DataFrame({"x1": best, "x2": 0.3, "x3": 0.3, "f1": best, "f2": 1 - best**0.5})
    table = swarmkit.minimize(bowl_problem(), "nmpso", population=20, evaluations=10, known=known).history()
    assert table["stage"][30:].tolist() == ["flight"] * 10 and np.allclose(table["x2"], 0.3)


def test_very_many_known_points():
    X = np.random.default_rng(0).random((30_000, 3))
    known = pandas.DataFrame(
        np.column_stack([X, X[:, 0], 1 - X[:, 0] + X[:, 1]]), columns=["x1", "x2", "x3", "f1", "f2"]
    )
    result = swarmkit.minimize(bowl_problem(lambda x: (2, 2)), evaluations=10, known=known)
    assert sorted(result.F.tolist()) == sorted(moocore.filter_dominated(known[["f1", "f2"]].to_numpy()).tolist())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x1,x2,x3,f1,f2\n0,0,0,1,1\n", "needs the column cv"),
        ("x1,x2,x3,f1,f2,cv\n0,0,0,1,1,-1\n", "line 2: cv must be 0"),
        ("x1,x2,x3,f1,f2,cv\n0,0,0,1,1,\n", "line 2: cv must be 0"),
        ("x1,x2,x3,f1,f2,cv\n0,0,0,1,high,0\n", "line 2: f2 is 'high'"),
        ("x1,x2,x3,f1,f2,cv\n0,0,2,1,1,0\n", "line 2: x3 is 2.0"),
        ("x1,x2,x3,f1,f2,cv\n0,0,0,1,,0\n", "line 2 lacks some objectives"),
        ("x1,x2,x3,f1,f2,cv\n0,0,0,1,1,0\n0,0,0,1,2,0\n", "1 known rows repeat a point"),
    ],
)
def test_doubtful_known_points_are_named(text, message):
    warnings.simplefilter("error")
    with pytest.raises((swarmkit.InputError, swarmkit.SwarmkitWarning), match=message):
        swarmkit.Optimizer(bowl_problem(constraints=lambda x: 0), known=write("known.csv", text))


@pytest.mark.parametrize("seed", range(5))
def test_a_function_that_works_in_a_small_corner(seed):
    problem = swarmkit.Problem(lambda x: (x[0], 1 - x[0]) if x[1] < 0.03 else 1 / 0, [0, 0], [1, 1])
    result = swarmkit.minimize(problem, evaluations=300, seed=seed)
    assert result.evaluations == 300 and len(result.F) > 20


@pytest.mark.parametrize("preset", PRESETS)
def test_suggest_and_observe_in_order_is_minimize(preset):
    optimizer = swarmkit.Optimizer(bowl_problem(None), preset, evaluations=150, population=12)
    while not optimizer.done:
        (trial,) = optimizer.suggest()
        optimizer.observe(trial.id, bowl(trial.x))
    whole = swarmkit.minimize(bowl_problem(), preset, evaluations=150, population=12)
    assert optimizer.result().history().equals(whole.history())


@settings(max_examples=16)
@given(
    st.sampled_from([*PRESETS, *RIVALS]),
    st.integers(1, 200),
    st.integers(1, 40),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_trials_in_any_order_and_over_several_days(preset, budget, most, history, chance):
    problem = swarmkit.Problem(None, variables=MIXED, constraints=lambda x: x[0] - 8)
    optimizer = swarmkit.Optimizer(problem, preset, evaluations=budget, population=6, overrides=[f"history={history}"])
    out, seen, rng = {}, [], np.random.default_rng(chance.randrange(100))
    while not optimizer.done:
        trials = optimizer.suggest(wanted := int(rng.integers(most + 1)))
        assert len(trials) == min(wanted, (min(budget, 140) if history else budget) - len(seen))
        out |= {trial.id: tuple(trial.x) for trial in trials}
        seen += [tuple(trial.x) for trial in trials]
        if rng.random() < 0.1:
            optimizer.save("bench.npz")
            optimizer = swarmkit.Optimizer.load("bench.npz", problem)
        assert {trial.id: tuple(trial.x) for trial in optimizer.pending()} == out
        for id in rng.permutation(list(out))[: rng.integers(most + 1)]:
            x = out.pop(id)
            optimizer.observe(id, None if x[1] == 2 and id > 0 else _mixed(x))
    assert optimizer.evaluations == len(seen) and optimizer.suggest(3) == [] and len(optimizer.result().F)
    if history:
        table = optimizer.result().history()
        assert list(zip(table["a"], table["b"], table["c"], strict=True)) == seen and len(set(seen)) == len(seen)
        assert (table["g1"] == table["a"] - 8)[table["error"].isna()].all()


def test_a_bad_observation_loses_nothing():
    optimizer = swarmkit.Optimizer(bowl_problem(None), evaluations=2)
    first, second = optimizer.suggest(5)
    optimizer.observe(second.id, {"f2": 1, "f1": 0})
    for id, value, message in ((second.id, [1, 1], "already"), (7, [1, 1], "No trial"), (first.id, [1], "shape")):
        with pytest.raises(swarmkit.InputError, match=message):
            optimizer.observe(id, value)
    optimizer.observe(first.id, [1, 0])
    assert optimizer.done and optimizer.result().F.tolist() == [[0, 1], [1, 0]]
