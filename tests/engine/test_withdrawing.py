"""A withdrawn trial leaves no trace but its row in the history, and can be observed again."""

import shutil

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarmkit
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.optimizer import RunningOptimizer
from tests.support import PRESETS, RIVALS, bowl, bowl_problem, new_run, non_dominated_rows, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
TYPO = [-100.0, -100.0]


def _work(optimizer, count, fn=bowl, wrong=None):
    """Observe so many trials, with the values in `wrong` for its ids."""
    for _ in range(count):
        (trial,) = optimizer.suggest()
        optimizer.observe(trial.id, (wrong or {}).get(trial.id, fn(trial.x)))
    return optimizer


def _bench(algorithm="nmpso", count=20, wrong=None, evaluations=60, **more):
    optimizer = swarmkit.Optimizer(bowl_problem(None), algorithm, evaluations=evaluations, population=8, **more)
    return _work(optimizer, count, wrong={3: TYPO} if wrong is None else wrong)


def _algorithm_of(optimizer):
    return optimizer._run.algorithm  # noqa: SLF001


def _assert_front_is_of_the_rest(result):
    F = result.history().query("error.isna()")[["f1", "f2"]].to_numpy()
    assert sorted(result.F.tolist()) == sorted(F[non_dominated_rows(F)].tolist())


@pytest.mark.parametrize("algorithm", [*PRESETS, "moead-de", "pymoo-nsga2", "pymoo-moead"])
def test_the_search_recovers_from_a_typo(algorithm):
    optimizer = _bench(algorithm, 21)
    assert optimizer.result().F.tolist() == [TYPO]
    optimizer.withdraw(3)
    _assert_front_is_of_the_rest(optimizer.result())
    algorithm = _algorithm_of(_work(optimizer, 39))
    assert optimizer.done and optimizer.evaluations == algorithm.evaluations == len(optimizer.result().history()) == 60
    assert algorithm.members().F.min() >= 0 and len(optimizer.result().F) > 3
    if hasattr(algorithm, "state"):
        assert algorithm.state.ideal.min() >= 0 and algorithm.state.personal_best.F.min() >= 0


@pytest.mark.with_model
@pytest.mark.parametrize("algorithm", ["nmpso", "auto"])
def test_what_is_suggested_next_does_not_depend_on_the_withdrawn_value(algorithm):
    suggested = []
    for value in (TYPO, [0.0, 50.0]):
        optimizer = _bench(algorithm, 8, {3: value})
        rng = _algorithm_of(optimizer).state.rng
        assert not optimizer.done  # This queues a batch that the typo has led.
        rng.bit_generator.state = type(rng.bit_generator)(0).state
        optimizer.withdraw(3)
        assert 3 not in _algorithm_of(optimizer).state.ledger.evaluations(also=np.array([3])).id
        suggested.append([trial.x.tolist() for trial in optimizer.suggest(4)])
    assert suggested[0] == suggested[1]


def test_a_correction_is_free_and_leaves_earlier_results_alone():
    optimizer = _bench(evaluations=20, wrong={3: {"f1": -100, "f2": -100, "extras": {"withdrawn": True}}})
    mistyped = optimizer.result()
    optimizer.withdraw(3)
    optimizer.withdraw(np.int64(3))
    withdrawn = optimizer.result()
    with pytest.raises(swarmkit.InputError, match="shape"):
        optimizer.observe(3, [1])
    optimizer.observe(3, [-1, 5])
    corrected = optimizer.result()
    rows = [result.history().fillna("").loc[3] for result in (mistyped, withdrawn, corrected)]
    assert [row[["f1", "withdrawn", "error"]].tolist() for row in rows] == [
        [-100, True, ""],
        [-100, True, "withdrawn"],
        [-1, "", ""],
    ]
    assert list(mistyped.history()) == list(withdrawn.history())
    assert optimizer.done and corrected.evaluations == 20 and corrected.F[0].tolist() == [-1, 5]
    assert [-1, 5] in _algorithm_of(optimizer).members().F.tolist()


def test_ids_that_cannot_be_withdrawn():
    optimizer = _bench(count=4)
    (pending,) = optimizer.suggest()
    with pytest.raises(swarmkit.InputError, match="no result to withdraw"):
        optimizer.withdraw(pending.id)
    for id in (pending.id + 1, 10**30, -1, True, 1.0, "1", None):
        with pytest.raises(swarmkit.InputError, match="No trial has the id"):
            optimizer.withdraw(id)
    with pytest.raises(swarmkit.InputError, match="history=true"):
        _bench(overrides=["history=false"]).withdraw(3)


def test_failures_are_counted_as_they_stand():
    optimizer = _bench(wrong={3: None})
    for id, value, between, after in ((3, [1, 1], 0, 0), (4, None, 0, 1)):
        optimizer.withdraw(id)
        assert optimizer.result().failures == between
        optimizer.observe(id, value)
        assert optimizer.result().failures == after
    strict = _bench(strict=True)
    strict.withdraw(3)
    with pytest.raises(swarmkit.EvaluationError):
        strict.observe(3, None)
    assert strict.result().history()["error"][3] == "withdrawn"


def test_a_withdrawn_known_point_does_not_return_with_its_table():
    known = _bench().result().history()
    optimizer = _bench(count=0, known=known)
    optimizer.withdraw(3)
    optimizer.save("run.npz")
    result = swarmkit.Optimizer.load("run.npz", bowl_problem(None), known=known).result()
    assert len(result.history()) == 20 and result.F.min() >= 0 and result.evaluations == 0


@pytest.mark.parametrize("noisy", [False, True])
def test_a_corrected_known_point_does_not_return_with_its_old_table(noisy):
    def resumed_with(f):
        known = {"x1": [0.1, 0.5], "f1": [1, f], "f2": [3, f]}
        return swarmkit.Optimizer.load("run.npz", problem, known=known).result().history()["f1"].tolist()

    problem = swarmkit.Problem(None, [0], [1], noisy=noisy)
    optimizer = swarmkit.Optimizer(problem, "nmpso", known={"x1": [0.1, 0.5], "f1": [1, -99], "f2": [3, -99]})
    optimizer.withdraw(1), optimizer.observe(1, [2, 2]), optimizer.save("run.npz")
    assert resumed_with(-99) == resumed_with(2) == [1, 2] and resumed_with(2.5) == [1, 2] + [2.5] * noisy


@pytest.mark.parametrize("form", ["result", "frame", "file"])
def test_withdrawn_rows_are_not_known(form):
    optimizer = _bench(wrong={3: TYPO, 4: {"f1": 0, "f2": 9, "extras": {"error": "withdrawn"}}})
    optimizer.withdraw(3)
    result = optimizer.result()
    known = {
        "result": result,
        "frame": result.history(),
        "file": write("k.csv", result.history().to_csv(sep=";", decimal=",")),
    }
    with pytest.warns(swarmkit.SwarmkitWarning, match="used 19 of 20 points. Left out 1: 1 withdrawn"):
        assert np.array_equal(_bench(count=0, known=known[form]).result().F, result.F)


def test_a_withdrawn_point_is_evaluated_when_it_comes_up_again():
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, variables={"n": {"integer": [0, 30]}}), "nmpso", population=4)
    _work(optimizer, 6, lambda x: (x[0], -x[0]), {1: TYPO}).withdraw(1)
    while not optimizer.done:
        _work(optimizer, 1, lambda x: (x[0], -x[0]))
    assert optimizer.evaluations == 32 and optimizer.result().F[:, 0].tolist() == list(range(31))


def test_estimates_importance_and_plots_leave_it_out():
    problem = swarmkit.Problem(None, [0, 0], [1, 1], objectives=["cost"], noisy=True)
    optimizer = _work(swarmkit.Optimizer(problem, "nmpso", population=30), 30, lambda x: 1 + x[0], {3: -100})
    assert optimizer.result().best()["cost"] < 0
    optimizer.withdraw(3)
    result = optimizer.result()
    assert result.best()["cost"] == pytest.approx(1 + result.best()["x1"], abs=0.01)
    assert result.importance()["cost"].tolist() == pytest.approx([1, 0], abs=0.02)
    assert min(np.nanmin(line.get_ydata()) for line in result.plot("best.png").axes[0].lines) > 0.99


def test_partners_forget_it_and_their_phases_go_on():
    partners = "partners: {early: {algorithm: smpso, until: 0.3}, late: {algorithm: smpso, after: 0.3}}"
    file = write("pair.yaml", f"# @package _global_\ndefaults: [nmpso, _self_]\n{partners}")
    optimizer = _bench(file, 60, evaluations=120)
    optimizer.withdraw(3)
    stages = set(_work(optimizer, 60).result().history()["stage"][60:])
    assert "late/flight" in stages and "early/flight" not in stages
    assert _algorithm_of(optimizer).state.partners["late"].ideal.min() >= 0


@pytest.mark.with_model
def test_the_model_does_not_claim_its_opening_again():
    optimizer = _bench("auto", 60, evaluations=90, overrides=["search.model.opening=10"])
    optimizer.withdraw(3)
    assert (_work(optimizer, 30).result().history()["stage"][60:] == "search.model").sum() <= 4


def test_a_callback_s_withdrawal_survives_a_kill(tmp_path):
    def callback(optimizer):
        if optimizer.evaluations == 8:
            optimizer.withdraw(3)
            optimizer.withdraw(4)
            optimizer.observe(4, [-1, 5])
        elif optimizer.evaluations > 30 and not (tmp_path / "killed").exists():
            shutil.copytree("live", "killed")

    run, live = new_run(bowl_problem(), "nmpso", evaluations=60, population=8), tmp_path / "live"
    optimize(run, live / "run.npz", live / "evaluations.csv", callback=RunningOptimizer(run, callback).call_back)
    table = pandas.read_csv("killed/evaluations.csv")
    assert table["error"].dropna().to_dict() == {3: "withdrawn"} and table["f1"][4] == -1
    assert swarmkit.Optimizer.load("killed/run.npz", bowl_problem()).evaluations == len(table)
    resumed, whole = (
        swarmkit.minimize(bowl_problem(), "nmpso", evaluations=60, population=8, checkpoint=f"{folder}/run.npz")
        for folder in ("killed", "live")
    )
    assert resumed.history().equals(whole.history()) and whole.history()["error"][3] == "withdrawn"


@settings(max_examples=10)
@given(st.sampled_from([*PRESETS, *RIVALS]), st.integers(0, 1000))
def test_any_order_of_trials_withdrawals_and_corrections(algorithm, seed):
    problem = swarmkit.Problem(None, variables={name: {"integer": [0, 4]} for name in "abc"})
    optimizer, rng = swarmkit.Optimizer(problem, algorithm, evaluations=30, population=6), np.random.default_rng(seed)
    out, told, withdrawn = set(), {}, set()
    while not optimizer.done:
        out |= {trial.id for trial in optimizer.suggest(int(rng.integers(4)))}
        for id in rng.permutation(sorted(out | withdrawn))[:2].tolist():
            told[id] = rng.random(2).tolist()
            optimizer.observe(id, told[id])
            out, withdrawn = out - {id}, withdrawn - {id}
        if told and rng.random() < 0.3:
            optimizer.withdraw(id := int(rng.choice(list(told))))
            withdrawn.add(id)
        if rng.random() < 0.1:
            optimizer.save("bench.npz")
            optimizer = swarmkit.Optimizer.load("bench.npz", problem)
        assert {trial.id for trial in optimizer.pending()} == out and optimizer.evaluations == len(told)
    table = optimizer.result().history().set_index("id")
    assert table[["f1", "f2"]].T.to_dict("list") == told and set(table["error"].dropna().index) == withdrawn
    standing = [values for id, values in told.items() if id not in withdrawn]
    assert all(
        f in [standing[row] for row in non_dominated_rows(np.array(standing))] for f in optimizer.result().F.tolist()
    )
