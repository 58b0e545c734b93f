"""Known points under a problem that has changed, and their repeats."""

import warnings
import zipfile

import numpy as np
import openpyxl
import pandas
import pytest

import swarmkit
from tests.support import counted, in_process, write

SHAPE = {"variables": {"a": [0, 1], "b": [0, 1]}, "objectives": ["cost", "waste"]}
SMALL = {"algorithm": "nmpso", "population": 10}
ROW = {"a": 0.5, "b": 0.0, "cost": 0.5, "waste": 0.5}


def beam(*names, **more):
    def function(x):
        margins = {"wide": 0.1 - x[0], "heat": 0.5 - x[1]}
        constraints = {name: margins[name] for name in names}
        return {"cost": x[0], "waste": 1 - x[0] + x[1], "constraints": constraints, "extras": {"volts": 10 * x[1]}}

    return swarmkit.Problem(function, **SHAPE, **more)


def stored(problem, known, **more):
    """The known rows as the run has them, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        history = swarmkit.Optimizer(problem, known=known, **SMALL, **more).result().history()
    return history, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("algorithm", ["auto", "nmpso", "ccmo", "pymoo-nsga2"])
@pytest.mark.parametrize("earlier", [(), ("wide",)])
def test_points_that_lack_a_new_constraint_neither_lead_nor_mislead(earlier, algorithm):
    known = swarmkit.minimize(beam(*earlier), evaluations=100, **SMALL).history()
    with pytest.warns(swarmkit.SwarmkitWarning, match="no value for .*'g:heat'"):
        result = swarmkit.minimize(beam("wide", "heat"), algorithm, evaluations=200, population=10, known=known)
    history = result.history()
    assert result.X[:, 1].min() >= 0.5 and len(result.X) > 10 and result.failures == 0
    assert np.array_equal(history.cost[:100], known.cost) and history.cv[:100].isna().all()
    assert (history.b[-50:] > 0.4).mean() > 0.3
    assert stored(beam("wide", "heat"), history)[0].cv.count() == 200


def test_the_first_result_may_come_after_a_resume():
    known = swarmkit.minimize(beam("wide"), evaluations=20, **SMALL).history()
    swarmkit.Optimizer(beam("wide", "heat"), evaluations=10, known=known, **SMALL).save("run.npz")
    for budget in (10, 20):
        with pytest.warns(swarmkit.SwarmkitWarning, match="'g:heat'"):
            result = swarmkit.minimize(
                beam("wide", "heat"), evaluations=budget, known=known, checkpoint="run.npz", **SMALL
            )
        assert len(result.history()) == 20 + budget and (result.history().query("cv == 0").b >= 0.5).all()


def test_a_point_that_lacks_a_constraint_can_be_evaluated_again():
    fn, calls = counted(lambda x: {"f1": x[0], "f2": -x[0], "constraints": [x[0] - 1]})
    problem = swarmkit.Problem(fn, variables={"n": {"integer": [0, 3]}})
    with pytest.warns(swarmkit.SwarmkitWarning, match="'g1'"):
        result = swarmkit.minimize(problem, known={"n": [0, 3], "f1": [0, 3], "f2": [0, -3]}, evaluations=9, **SMALL)
    assert sorted(calls) == [(0,), (1,), (2,), (3,)] and result.X.tolist() == [[0], [1]]


def test_a_table_with_cv_alone_is_trusted_with_a_warning():
    with pytest.warns(swarmkit.SwarmkitWarning, match="only cv, which is taken to cover 'g:heat'"):
        assert [0.5, 0] in swarmkit.minimize(beam("heat"), known=ROW | {"cv": 0}, evaluations=10, **SMALL).X.tolist()


@pytest.mark.parametrize(
    ("columns", "expected", "message"),
    [
        ({"cv": [0, 0], "g1": [0.5, -1]}, [0.5, 0], "disagree"),
        ({"cv": [3, 1], "g1": [-1, 2]}, [0, 2], "disagree"),
        ({"cv": [0, 0], "h1": [0, -1]}, [0, 1 - 1e-4], "disagree"),
        ({"cv": [0, 0], "g1": [-1, None]}, [0, np.nan], "no value for 'g1'"),
        ({"g1": [None, None], "g2": [1, 0]}, [np.nan, np.nan], "no value for 'g1'"),
        ({"cv": [2, 0], "g:skip": [2, None]}, [2, 0], None),
        ({"cv": [2, 0], "g1": [None, 0], "cost": [None, 1], "waste": [None, 1]}, [2, 0], None),
    ],
)
def test_the_constraints_own_columns_decide(columns, expected, message):
    history, said = stored(beam(), ROW | {"a": [0.1, 0.2]} | columns)
    assert np.array_equal(history.cv, expected, equal_nan=True) and (message in said if message else not said)


@pytest.mark.parametrize("as_file", [False, True])
def test_limits_are_computed_anew(as_file):
    first = swarmkit.minimize(beam("wide", limits="volts <= 2"), evaluations=20, **SMALL).history()
    known = write("known.csv", first.to_csv()) if as_file else first
    history, said = stored(beam("wide", limits=["volts <= 7", "cost >= 0.3"]), known)
    by_hand = (0.1 - first.a).clip(0) + (first.volts - 7).clip(0) + (0.3 - first.cost).clip(0)
    assert np.allclose(history.cv, by_hand) and not said and "limit:volts <= 2" not in history
    assert not stored(beam(), first.drop(columns="g:wide").query("a > 0.1"))[0].cv.any()
    history, said = stored(beam(limits="volts <= 7"), first.drop(columns="volts"))
    assert history.cv.isna().all() and "no value for 'limit:volts <= 7'" in said


@pytest.mark.parametrize("column", ["cost", "g1"])
@pytest.mark.parametrize(("noisy", "repeats", "kept"), [(False, False, 1), (False, True, 3), (True, False, 3)])
def test_repeats_among_known_points(column, noisy, repeats, kept):
    known, problem = pandas.DataFrame(ROW | {"g1": -1, column: [-0.2, -0.1, -0.1]}), beam(noisy=noisy)
    history, said = stored(problem, known, overrides=[f"repeats={repeats}"])
    assert history[column].tolist() == [-0.2, -0.1, -0.1][:kept] and ("2 known rows repeat" in said) != noisy


def test_a_noisy_run_keeps_new_repeats_and_takes_no_row_twice():
    known = pandas.DataFrame(ROW | {"cost": [1, 1, 2]})
    swarmkit.Optimizer(beam(noisy=True), known=known[:2], **SMALL).save("run.npz")
    optimizer = swarmkit.Optimizer.load("run.npz", beam(noisy=True), known=known)
    assert optimizer.result().history().cost.tolist() == [1, 1, 2]
    with pytest.raises(swarmkit.InputError, match="noisy setting is True, not False"):
        swarmkit.Optimizer.load("run.npz", beam())


def test_a_noisy_problem_from_a_file_is_evaluated_again():
    write("coin.py", "import random\ndef toss(x):\n    return random.random(), x[0]\n")
    write("coin.yaml", "function: coin.py:toss\nnoisy: true\nvariables: {side: {integer: [0, 1]}}\n")
    in_process("problem=coin.yaml", "evaluations=12", "out=run", "tracking=none", "plots=false")
    assert swarmkit.load("run").history().f1.nunique() == 12


@pytest.mark.parametrize("computed", [True, False])
def test_a_formula_whose_result_is_empty_text(computed):
    book = openpyxl.Workbook()
    for row in (list(ROW), list(ROW.values()), [0.7, 0.3, None, '=IF(C3="","",C3)']):
        book.active.append(row)
    book.save("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("saved.xlsx", "w") as saved:
        for name in draft.namelist():
            saved.writestr(name, draft.read(name).replace(b'<c r="D3">', b'<c r="D3" t="str">'))
    if computed:
        assert stored(beam(), "saved.xlsx")[0].waste.isna().tolist() == [False, True]
    else:
        with pytest.raises(swarmkit.InputError, match="waste is '=IF"):
            stored(beam(), "draft.xlsx")
