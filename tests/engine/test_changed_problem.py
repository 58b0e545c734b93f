"""`known` from an earlier run of another problem, and from other tools."""

import warnings

import numpy as np
import optuna
import pandas
import pytest

import swarmkit
from tests.support import in_process, write

SMALL = {"algorithm": "nmpso", "population": 10}
BEFORE = {"a": [0, 1], "metal": {"choices": ["tin", "zinc", "gold"]}}


def plate(variables=BEFORE, margins=lambda x: {}, **more):
    def function(x):
        return {"cost": x["a"], "life": x["a"] ** 2, "constraints": margins(x), "extras": {"h1": 10 * x["a"]}}

    return swarmkit.Problem(
        function, variables=variables, objectives=["cost", "life"], maximize="life", named=True, **more
    )


def stored(problem, known):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        history = swarmkit.Optimizer(problem, known=known, **SMALL).result().history()
    return history, [str(warning.message) for warning in caught]


def test_points_are_kept_left_out_and_judged_anew():
    first = swarmkit.minimize(plate(), evaluations=10, **SMALL)
    old = first.history()
    now = {"bar": {"range": [1, 3], "earlier": 2}, "a": [0.2, 5], "metal": {"choices": ["lead", "gold", "tin"]}}
    history, (said,) = stored(plate(now, limits="h1 <= 6"), first)
    kept, beyond = old.query("a >= 0.2 and metal != 'zinc'"), (old.a < 0.2).sum()
    assert history[["a", "metal", "life"]].to_dict("list") == kept[["a", "metal", "life"]].to_dict("list")
    assert set(history.bar) == {2} and np.allclose(history.cv, (10 * kept.a - 6).clip(0)) and "\n" not in said
    assert f"used {len(kept)} of 10 points ({(kept.a > 0.6).sum()} infeasible)" in said and "bar = 2" in said
    assert f"{beyond} with a beyond its bounds" in said
    assert f"{10 - len(kept) - beyond} with metal not among its choices" in said


def test_a_result_that_fits_is_reported_without_a_warning(capsys):
    history, said = stored(plate(), swarmkit.minimize(plate(), evaluations=20, **SMALL))
    assert not said and not history.cv.any() and capsys.readouterr().err == "known: used 20 of 20 points.\n"


@pytest.mark.parametrize("history", [True, False])
@pytest.mark.parametrize("earlier", [{}, {"wide": -1}])
@pytest.mark.filterwarnings("ignore:The function's extras")
def test_a_new_constraint_is_never_taken_as_satisfied(earlier, history):
    first = swarmkit.minimize(
        plate(margins=lambda x: earlier), evaluations=20, overrides=[f"history={history}"], **SMALL
    )
    with pytest.warns(swarmkit.SwarmkitWarning, match="no value for .*'g:heat'"):
        stricter = plate(margins=lambda x: earlier | {"heat": x["a"] - 0.5})
        assert swarmkit.minimize(stricter, evaluations=20, known=first, **SMALL).X[:, 0].max() <= 0.5
    rows, (said,) = stored(plate(equalities=lambda x: x["a"] - 0.5), first)
    assert rows.cv.isna().all() and "no value for 'equalities'" in said


def test_a_variable_that_was_removed_or_added_in_silence_is_named():
    first = swarmkit.minimize(plate(), evaluations=10, **SMALL)
    assert "no longer has metal" in stored(plate({"a": [0, 1]}), first)[1][0]
    for kind in ([0, 1], {"range": [0, 1], "when": {"metal": ["tin", "zinc"]}}):
        with pytest.raises(swarmkit.InputError, match=r"lacks the column bar. .*`earlier`"):
            stored(plate(BEFORE | {"bar": kind}), first)
    with pytest.raises(swarmkit.InputError, match="lacks the column bar_g"):
        stored(plate(BEFORE | {"bar_g": {"range": [0, 1], "earlier": 0}}), first.history().assign(**{"Bar G": 1}))
    with pytest.raises(swarmkit.InputError, match=r"`earlier` of bar: bar is 4.0, not a number from 1 to 3"):
        plate({"bar": {"range": [1, 3], "earlier": 4}})


def test_a_noisy_result_gives_its_measurements_and_constraints():
    problem = plate(margins=lambda x: {"heat": x["a"] - 0.5}, noisy=True)
    first = swarmkit.minimize(problem, evaluations=10, **SMALL)
    second, columns = swarmkit.minimize(problem, evaluations=2, known=first, **SMALL), ["cost", "cv", "g:heat"]
    assert second.history()[columns][:10].equals(first.history()[columns])


def test_a_new_variable_is_not_read_from_a_history_s_own_column():
    first = swarmkit.minimize(plate(), evaluations=10, **SMALL)
    assert set(stored(plate(BEFORE | {"ID": {"range": [0, 20], "earlier": 12}}), first)[0].ID) == {12}


def test_a_folder_is_read_after_a_change_in_yaml():
    write("f.py", "def f(x):\n    return dict(f1=x[0], f2=-x[0], constraints=[x[0] - 0.5], extras={'h1': 7})\n")
    words = "problem=p.yaml", "algorithm=nmpso", "evaluations=10", "tracking=none", "plots=false"
    write("p.yaml", "function: f.py:f\nvariables: {a: [0, 1]}\n")
    in_process(*words, "out=first")
    write("p.yaml", "function: f.py:f\nvariables: {a: [0, 2], gas: {choices: [CO, NO], earlier: NO}}\n")
    in_process(*words, "out=second", "known=first")
    old, known = swarmkit.load("first").history(), swarmkit.load("second").history().query("stage == 'known'")
    assert known[["a", "g1", "cv"]].equals(old[["a", "g1", "cv"]]) and set(known.gas) == {"NO"}
    with pytest.raises(swarmkit.InputError, match="no run's folder"):
        stored(plate(), ".")


def test_the_code_page_is_the_one_in_which_most_choices_come_out():
    file = write("known.csv", "a,metal,cost,life\n0,tin,1,1\n1,медь,2,2\n1,zinc,3,3\n", "cp1251")
    history, (said,) = stored(plate(BEFORE | {"metal": {"choices": ["tin", "медь"]}}), file)
    assert history.metal.tolist() == ["tin", "медь"] and "used 2 of 3" in said


@pytest.mark.parametrize("form", ["frame", "levels", "csv", "semicolons"])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::optuna.exceptions.ExperimentalWarning")
def test_optunas_table(named, form):
    def objective(trial):
        a = trial.suggest_float("state", 0, 1)
        layers = trial.suggest_int("layers", 1, 3) if trial.suggest_categorical("coat", [True, False]) else 0
        trial.set_user_attr("h1", 10 * a)
        if named:
            trial.set_constraint("heat", a - 0.5)
        if trial.number == 0:
            raise optuna.TrialPruned
        return (a + layers, -a) if trial.number != 1 else (np.nan, np.nan)

    margins = None if named else lambda trial: (np.float64(-1), trial.params["state"] - 0.5)
    study = optuna.create_study(
        directions=["minimize", "maximize"], sampler=optuna.samplers.NSGAIISampler(seed=1, constraints_func=margins)
    )
    if named:
        study.set_metric_names(["cost", "life"])
    study.optimize(objective, 12)
    study.ask()
    table = study.trials_dataframe(multi_index=form == "levels")
    if form in ("csv", "semicolons"):
        table = write(
            "study.csv", table.to_csv(**({} if form == "csv" else {"sep": ";", "decimal": ",", "index": False}))
        )
    variables = {
        "coat": {"choices": [False, True]},
        "state": [0, 1],
        "layers": {"integer": [1, 3], "when": {"coat": True}},
    }
    objectives = ["life", "cost"] if named else ["cost", "life"]
    problem = swarmkit.Problem(None, variables=variables, objectives=objectives, maximize="life", named=True)
    history, (said,) = stored(problem, table)
    done = study.trials[2:12]
    assert history[["cost", "life"]].to_numpy().tolist() == [trial.values for trial in done]
    assert [row.dropna().to_dict() for _, row in history[list(variables)].iterrows()] == [
        trial.params for trial in done
    ]
    assert np.allclose(history.cv, (history.state - 0.5).clip(0)) and np.allclose(history.h1, 10 * history.state)
    assert "used 10 of 13" in said and all(
        f"1 with the state {state}" in said for state in ("PRUNED", "FAIL", "RUNNING")
    )
    with pytest.raises(swarmkit.InputError, match="has Optuna's values"):
        stored(swarmkit.Problem(None, variables=variables, m=3), table)


@pytest.mark.parametrize("as_file", [False, True])
def test_the_table_of_ax(as_file):
    table = pandas.DataFrame(
        {
            "trial_index": range(4),
            "arm_name": ["0_0", "1_0", "2_0", "3_0"],
            "trial_status": ["COMPLETED", "EARLY_STOPPED", "COMPLETED", "RUNNING"],
            "generation_node": "Sobol",
            "cost": [1, 0, 3, None],
            "life": [4, 9, 6, None],
            "heat": [50, 0, 70, None],
            "a": [0.1, 0.2, 0.3, 0.4],
            "metal": "tin",
        }
    )
    history, (said,) = stored(plate(limits="heat <= 60"), write("ax.csv", table.to_csv()) if as_file else table)
    assert history[["a", "life", "cv"]].to_numpy().tolist() == [[0.1, 4, 0], [0.3, 6, 10]] and "used 2 of 4" in said
