"""The lab sheet."""

import csv
import io
import os
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from scripts import check_lab_sheet
from swarmkit.app.suggest import command
from tests.support import ROOT, csv_rows, in_process, write

SHEET = Path("lab/trials.csv")
PLAIN = "variables: {a: [0, 1], b: [0, 100]}\nobjectives: [cost, waste]\n"
HEADER = "id,a,b,cost,waste\n"


def suggest(count=2, sheet=None, problem=PLAIN, *more):
    write("lab/problem.yaml", problem)
    if sheet is not None:
        SHEET.write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    return in_process("suggest", "lab", "--count", count, *more)


def filled(count=12):
    X = np.random.default_rng(0).random((count, 2)).round(3).tolist()
    return [f"{id},{a},{100 * b:.1f},{a + b:.4f},{1 - a + b:.4f}\n" for id, (a, b) in enumerate(X, 1)]


def test_the_example_starts_as_the_manual_shows():
    shutil.copytree(ROOT / "examples" / "lab_sheet", "lab", ignore=shutil.ignore_patterns("*.csv"))
    in_process("suggest", "lab", "--count", 4)
    manual = (ROOT / "docs" / "guide-engineer.md").read_text(encoding="utf-8")
    assert "".join(f"    {line}\n" for line in SHEET.read_text().splitlines()) in manual
    assert "4 pending" in in_process("suggest", SHEET, "--count", 30)
    rows = csv_rows(SHEET)
    assert [row.pop("id") for row in rows] == [str(id) for id in range(1, 35)]
    assert len({tuple(row.values()) for row in rows}) == 34
    assert all((row["catalyst"] == "none") == (not row["catalyst_g"]) for row in rows)
    assert all(len(row["minutes"]) <= 4 and len(row["catalyst_g"].lstrip("0.")) <= 4 for row in rows)


@pytest.mark.with_model
def test_a_campaign_with_mishaps_learns_as_an_optimizer_does_without_a_budget(tmp_path):
    problem = swarmkit.Problem(check_lab_sheet.bowl, 0, [1] * 5)
    score = check_lab_sheet.share_of(np.array([problem.evaluate([x, *[0.3] * 4])[0][0] for x in np.linspace(0, 1)]))
    assert score(problem.evaluate(np.random.default_rng(1).random((40, 5)))[0]) < 0.6
    assert score(check_lab_sheet.through_sheet(problem, 1, tmp_path)) > 0.85
    assert score(check_lab_sheet.through_optimizer(problem, 1, None)) > 0.85


@pytest.mark.parametrize(
    ("arguments", "first"), [({}, 10), ({"evaluations": 100_000}, 100), ({"overrides": ["evaluations=100000"]}, 100)]
)
def test_only_a_stated_budget_makes_a_large_first_population(arguments, first):
    assert len(swarmkit.Optimizer(swarmkit.Problem(None, 0, [1, 1]), **arguments).ask()) == first


def test_the_designs_depend_on_the_rows_and_the_seed_but_not_on_their_order():
    def added(rows, *more):
        suggest(3, HEADER + "".join(rows), PLAIN, *more)
        return SHEET.read_text().splitlines()[-3:]

    rows = [*filled(), "13,0.5,5,,\n", "14,0.2,1,,\n"]
    assert added(rows) == added(rows[::-1]) != added(rows, "--seed", 2)
    assert added(rows) != added([*rows[:-1], "14,0.2,1,9,9\n"])


@given(
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (",", ","), ("|", "."), (" ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.permutations(range(6)),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore::hypothesis.errors.HypothesisWarning")
def test_the_file_keeps_its_bytes_and_its_form(marks, encoding, ending, order, last_ending):
    (delimiter, mark), text = marks, io.StringIO()
    rows = [["id", "a", "metal", "cost", "waste", "my note"], ["7", f"0{mark}50", "Stähl", "1", "2", '=A1 "é"\nmore']]
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=csv.QUOTE_ALL).writerows(
        [row[place] for place in order] for row in rows
    )
    before = text.getvalue().removesuffix("" if last_ending else ending).encode(encoding)
    suggest(4, before, "variables: {a: [0, 1], metal: {choices: [Stähl, '-5; \"V\"']}}\nobjectives: [cost, waste]")
    after = SHEET.read_bytes().decode(encoding)
    assert SHEET.read_bytes().startswith(before) and after.count(ending) == 6 + (ending == "\n")
    new = list(csv.DictReader(io.StringIO(after, newline=""), delimiter=delimiter))[1:]
    assert [row["id"] for row in new] == ["8", "9", "10", "11"]
    assert {row["metal"] for row in new} == {"Stähl", '\'-5; "V"'}
    assert all(row["a"].startswith(f"0{mark}") and not row["cost"] + row["waste"] + row["my note"] for row in new)
    assert "1 with results, 0 failed, 4 pending" in in_process("suggest", "lab", "--count", 0)


def test_each_kind_of_row_counts_as_what_it_is():
    rows = ["1,0.1,1,1,5,60,-1", "2,0.2,2,0,0,61,-1", "3,0.3,3,0,0,0,0.5", "4,0.4,4,Failed,see photo,,", "5,0.5,5,0,,,"]
    rows += ["6,0.6,6,#DIV/0!,,,", ",0.7,7,5,1,0,0", "1,0.8,8,6,6,0,0", "40,2,9,0,0,0,0", "41,,,#DIV/0!,,,"]
    said = suggest(1, "id,a,b,cost,waste,heat,g:gap\n" + "\n".join(rows), PLAIN + "limits: heat <= 60")
    for part in (
        "5 with results, 1 failed, 2 pending",
        "Best so far: 1, line 8.",
        "constraints: g:gap",
        "count as pending: 5. They lack waste, heat, g:gap",
        "several rows have the id 1.",
        "1 with a beyond its bounds (lab/trials.csv, line 10",
    ):
        assert part in said
    assert csv_rows(SHEET)[-1]["id"] == "42"


@pytest.mark.parametrize("more", ["", "noisy: true"])
def test_no_pending_design_is_suggested_again(more):
    problem = f"variables: {{n: {{integer: [1, 5]}}}}\n{more}"
    said = suggest(9, "id,n,f1,f2\n1,2,,\n2,4,,\n3,5,1,1\n", problem)
    assert sorted(row["n"] for row in csv_rows(SHEET)[3:]) == ["1", "3", "5"][: 2 + bool(more)] and "No other" in said


@pytest.mark.with_model
def test_the_models_reckon_with_pending_rows():
    suggest(4, HEADER + "".join(filled()))
    suggest(4)
    new = np.sort(pandas.read_csv(SHEET).a[12:])
    assert np.diff(new).min() > 0.02


def test_round_designs_still_sum_to_their_total():
    suggest(20, None, "variables: {a: [0, 1], b: [0, 1], c: [0.12345, 1]}\nlinear: a + b + c = 1")
    X = pandas.read_csv(SHEET)[["a", "b", "c"]].to_numpy()
    assert np.allclose(X.sum(axis=1), 1, rtol=0, atol=1e-9) and X[:, 2].min() >= 0.12345
    assert (X == X.round(3)).all(axis=1).sum() >= 15 and len(X) == 20


def test_bounds_tell_decimals_from_thousands():
    problem = "variables: {a: [1, 5], b: {choices: [1.125, 2.375]}}"
    assert "1 with results" in suggest(1, "id;a;b;f1;f2\n1;2,345;1,125;3;4\n", problem)
    assert "." not in SHEET.read_text() and "1 with results, 0 failed, 1 pending" in suggest(0, None, problem)


def test_missing_columns_are_added_on_the_right_and_rows_above_empty_ones():
    problem = PLAIN.replace("]}", "], bar: {range: [1, 3], earlier: 1.5}}")
    said = suggest(1, 'My run\r\na;b;cost;waste;note\r\n0,5;1;2;3;"two\nlines"\r\n0,25;2\r\n;;;;\r\n', problem)
    *kept, new, empty, _ = SHEET.read_bytes().decode().split("\r\n")
    assert kept == ["My run", "a;b;cost;waste;note;id;bar", '0,5;1;2;3;"two\nlines";;1,5', "0,25;2;;;;;1,5"]
    assert new.split(";")[2:6] == ["", "", "", "3"] and empty == ";;;;" and "bar = 1.5" in said


def test_a_variable_may_be_named_id():
    suggest(1, None, "function: absent.py:f\nvariables: {ID: [5, 6]}")
    assert csv_rows(SHEET)[0]["id_"] == "1"


@pytest.mark.parametrize(
    ("sheet", "beside", "message"),
    [
        (HEADER + "1,0.5,5,=B2*2,1\n", None, "line 2: cost is '=B2.2', not a number"),
        (HEADER + "1,,5,1,1\n", None, "line 2: a is ''"),
        ("id;a;b;cost;waste\n1;0,5;5;1.5;1\n", None, "decimal mark of the other cells"),
        ("id,a,b,price,waste\n1,0.5,5,1,1\n", None, "lacks the column cost"),
        ("PK\x03\x04", None, "is a workbook"),
        (HEADER, ".~lock.trials.csv#", "open in a spreadsheet"),
        (HEADER, "trials.xlsx", "may hold results"),
        (None, "trials.ods", "may hold results"),
        (None, "Trials.csv.txt", "may hold results"),
    ],
)
def test_what_cannot_be_used_is_refused_and_stays_as_it_is(sheet, beside, message):
    if beside:
        os.utime(write(f"lab/{beside}", ""), (4e9, 4e9))
    with pytest.raises(swarmkit.InputError, match=message):
        suggest(1, sheet)
    assert (SHEET.read_text() if SHEET.exists() else None) == sheet


def test_a_save_during_the_command_is_not_overwritten(monkeypatch):
    usual = command.next_designs
    monkeypatch.setattr(command, "next_designs", lambda *given: (write(SHEET, "saved"), usual(*given))[1])
    with pytest.raises(swarmkit.InputError, match="changed meanwhile"):
        suggest(1, HEADER)
    assert SHEET.read_text() == "saved" and sorted(os.listdir("lab")) == ["problem.yaml", "trials.csv"]


def test_a_link_and_the_permissions_stay():
    shared = write("shared/ours.csv", HEADER).resolve()
    shared.chmod(0o660)
    write("lab/problem.yaml", PLAIN)
    SHEET.symlink_to(shared)
    suggest()
    assert SHEET.is_symlink() and len(csv_rows(shared)) == 2 and shared.stat().st_mode & 0o777 == 0o660
    shared.chmod(0o440)
    with pytest.raises(swarmkit.InputError, match="read-only"):
        suggest()
    shared.unlink()
    with pytest.raises(swarmkit.InputError, match="which does not exist"):
        suggest()
