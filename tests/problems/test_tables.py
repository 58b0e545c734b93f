import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarmkit
from swarmkit.problems.problem import spec_of
from swarmkit.problems.tables.known import known_points
from tests.support import bowl_problem, write

VARIABLES = {"Länge": [-1, 2000], "teeth": {"integer": [3, 9]}, "metal": {"choices": ["steel", "=tin"]}}
PROBLEM = swarmkit.Problem(lambda x: (x[0], -x[0] / x[1]), variables=VARIABLES)
CLEAN = "Länge,teeth,metal\n-0.25,3,steel\n1234.5,9,=tin\n"
POINTS = [[-0.25, 3, 0], [1234.5, 9, 1]]


def _first_points(initial, problem=PROBLEM):
    return swarmkit.Optimizer(problem, initial=initial).ask()[:2].tolist()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(encoding):
    assert _first_points(write("start.csv", CLEAN.replace("\n", "\r\n"), encoding)) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nLänge;teeth;metal\n-0,25;3;steel\n1.234,5;9;=tin",
        'My designs, March\n,,\n\nmetal,note, TEETH ,LÄNGE,\nSteel,"a,b",3.0,−0.25,\n,,,\n\'=tin,,9,"1,234.5",\n\n',
        "Länge\tteeth\tmetal\r-2,5E-01\t3\tsteel\r1 234,5\t9\t=tin\r",
        'Länge,teeth,metal,note\n-0.25,3,steel,"It failed:\nmesh, solver, licence, disk"\n1234.5,9,=tin,\n',
        'Länge,teeth,metal\n"-0,25",3,steel\n"1234,5",9,=tin\n',
    ],
)
def test_as_spreadsheets_save_it(text):
    assert _first_points(write("start.csv", text)) == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("teeth", "tooth"), "column teeth"),
        (CLEAN.replace("1234.5", "3000"), "line 3: Länge is 3000.0, not a number from -1 to 2000"),
        (CLEAN.replace(",3,", ",3.5,"), "line 2: teeth is 3.5, not a whole number"),
        (CLEAN.replace(",3,", ",,"), "line 2: teeth is ''"),
        (CLEAN.replace("steel", "oak"), "'oak', not one of steel, =tin"),
        (CLEAN.replace("-0.25", "-0,25"), "line 2 has 4"),
        ("Länge;teeth;metal\n1,234;3;steel", "'1,234' may hold decimals or thousands"),
        ("Länge,teeth,metal,TEETH\n1,3,steel,4", "appears twice"),
        ("Länge,teeth,metal\n", "no points"),
        ("Länge [mm],Länge [in],teeth,metal\n1,2,3,steel", "Länge appears twice"),
        ('Länge,teeth,metal,note\n1,3,steel,"big\n2,4,steel,small\n', "line 2: a quote is not closed"),
        ('Länge,teeth,metal,note\n1,3,steel,"big\n2,4,steel,3"\n5,5,steel,', "line 2: a quote is not closed"),
        ("run,Länge,teeth,metal\na,1,3,steel\nMean,1,3,steel", "'Mean' looks like a summary"),
        ("1,3,steel\n" + CLEAN, "line 1: this looks like a point"),
        ("Länge,teeth,metal\nn/a,n/a,\n1,3,steel", "line 2: Länge is 'n/a'"),
        (CLEAN + "teeth,Länge,metal\n3,4,steel", "line 4: Länge is 'teeth'"),
        (CLEAN.replace("1234.5", "5%"), "Länge is '5%'"),
        (CLEAN.replace("1234.5", "1_0"), "Länge is '1_0'"),
        (CLEAN.replace("1234.5", "10²"), "Länge is '10²'"),
        ("PK\x03\x04", "no .xlsx workbook"),
        (CLEAN + "1,3,steel\n" * 11_000, "limit of 10,000"),
    ],
    ids=range(21),
)
def test_the_cause_is_named(text, message):
    with pytest.raises(swarmkit.InputError, match=message):
        _first_points(write("start.csv", text))


def test_numbers_without_a_header():
    assert _first_points(write("start.txt", "0.1 0.2 0.3\n1 1 0\n"), bowl_problem()) == [[0.1, 0.2, 0.3], [1, 1, 0]]


def test_a_run_s_own_front_round_trips_exactly():
    first = swarmkit.minimize(PROBLEM, evaluations=400)
    for initial in (write("front.csv", first.to_dataframe().to_csv()), first.X, first.to_dataframe()):
        again = swarmkit.minimize(
            PROBLEM,
            "nmpso",
            initial=initial,
            population=5,
            evaluations=len(first.X),
            overrides=["algorithm.capacity=200"],
        )
        assert np.array_equal(again.X, first.X) and np.array_equal(again.F, first.F)


def test_a_label_that_starts_like_a_comment_keeps_its_row():
    assert (
        _first_points(write("start.csv", "run,Länge,teeth,metal\n# 1,-0.25,3,steel\n# a remark\n# 2,1234.5,9,=tin"))
        == POINTS
    )


@pytest.mark.parametrize(
    "given",
    [
        pandas.DataFrame({"metal": ["steel", "=tin"], "Länge": [-0.25, 1234.5], "teeth": [3, 9]}).set_index("metal"),
        {"metal": ["steel", "=tin"], "teeth": [3, 9], "Länge": [-0.25, 1234.5]},
        [{"metal": "steel", "teeth": 3, "Länge": -0.25}, {"Länge": 1234.5, "metal": "=tin", "teeth": 9}],
        np.array([(3, "steel", -0.25), (9, "=tin", 1234.5)], [("teeth", int), ("metal", "U9"), ("Länge", float)]),
    ],
    ids=range(4),
)
def test_labelled_points(given):
    assert _first_points(given) == POINTS


def test_one_point_and_a_frame_without_names():
    assert _first_points(pandas.Series({"metal": "=tin", "teeth": 9, "Länge": 1234.5}))[0] == POINTS[1]
    assert _first_points(pandas.DataFrame([[0.5] * 3, [0.25] * 3]), bowl_problem()) == [[0.5] * 3, [0.25] * 3]


def _workbook(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("cell", "message"), [("=1+1", "'=1\\+1'"), (datetime.date(2020, 3, 1), "2020"), (True, "'True'"), (1, "Both")]
)
def test_a_workbook_that_needs_a_guess(cell, message):
    rows = [["x1", "x2", "x3", "f1", "f2"], [0, 0, 0, 1, cell]]
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.Optimizer(bowl_problem(), known=_workbook("book.xlsx", *[rows] * (1 + (message == "Both"))))


NAMES = {"t": "mm", "Größe": "°C", "n": "pcs", "part": "-", "mass": "kg", "yield": "%"}
PARTS = ["0603", "NO", "a, b", 'say "x"', "-5V", "Stähl", "1.10"]
KINDS = {
    "t": [-1e4, 1e4],
    "Größe": {"range": [0, 9], "step": 0.1},
    "n": {"integer": [0, 5000]},
    "part": {"choices": PARTS},
}
MIXED = swarmkit.Problem(None, variables=KINDS, objectives=["mass", "yield"], maximize="yield")
reals = st.integers(-(10**7), 10**7).map(lambda whole: whole / 1000)
rows = st.tuples(
    reals, st.integers(0, 90).map(lambda k: k / 10), st.integers(0, 5000), st.sampled_from(PARTS), reals, reals
)
forms = st.fixed_dictionaries(
    {
        "order": st.permutations(range(7)),
        "file": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx"]),
        "delimiter": st.sampled_from(",;\t"),
        "mark": st.sampled_from(".,"),
        "units": st.sampled_from(["", "{} [{}]", "{} ({})", "row"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        **{flag: st.booleans() for flag in ("grouped", "title", "blanks", "upper")},
    }
)


def _written(points, form):
    def text(cell):
        if isinstance(cell, str) or form["file"] == "xlsx":
            return cell
        digits = f"{cell:,}" if form["grouped"] else str(cell)
        return digits.translate(str.maketrans(".,", ",.")) if form["mark"] == "," else digits

    pattern = form["units"] if "{" in form["units"] else "{}"
    header = [pattern.format(name.upper() if form["upper"] else name, unit) for name, unit in NAMES.items()]
    table = [[*header, "note"], *[[*NAMES.values(), ""]] * (form["units"] == "row")]
    table += [[*map(text, point), f"at {20 + row} °C"] for row, point in enumerate(points)]
    table = [[row[place] for place in form["order"]] for row in table]
    table = [["Measured in March"], []] * form["title"] + [
        own for row in table for own in [row, [""] * 7][: 1 + form["blanks"]]
    ]
    if form["file"] == "xlsx":
        return _workbook("points.xlsx", [["nothing here"]], table)
    content = io.StringIO()
    csv.writer(content, delimiter=form["delimiter"], quoting=form["quoting"], lineterminator=form["end"]).writerows(
        table
    )
    return write("points.csv", content.getvalue(), form["file"])


@settings(max_examples=250)
@given(st.lists(rows, min_size=1, max_size=4, unique_by=lambda row: row[:4]), forms)
@pytest.mark.filterwarnings("error::swarmkit.SwarmkitWarning")
def test_a_table_in_any_form_reads_back_exactly(points, form):
    X, outcome, _ = known_points(_written(points, form), spec_of(MIXED))
    assert [(*x, *f) for x, f in zip(spec_of(MIXED).space.decoded(X), outcome.F, strict=True)] == points
    assert outcome.notes == {row: {"extras": {"note": f"at {20 + row} °C"}} for row in range(len(points))}


@settings(max_examples=150)
@given(st.lists(rows, min_size=2, max_size=3, unique_by=lambda row: row[:4]), forms, st.data())
@pytest.mark.filterwarnings("error::swarmkit.SwarmkitWarning")
def test_a_spoilt_cell_is_refused_by_its_column_s_name(points, form, data):
    row, place = data.draw(st.integers(0, len(points) - 1)), data.draw(st.integers(0, 3))
    spoilt = data.draw(
        st.sampled_from(["", "n/a", "12 mm", "1.2.3", "603", "#REF!", "3-Mar", "~5"]).filter(
            lambda own: own != "603" or place == 3
        )
    )
    points[row] = (*points[row][:place], spoilt, *points[row][place + 1 :])
    # Other text may be a choice that the problem no longer has, so its row is left out with a warning.
    with pytest.raises((swarmkit.InputError, swarmkit.SwarmkitWarning), match=f"{list(NAMES)[place]} is '"):
        known_points(_written(points, form), spec_of(MIXED))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("note", ["a\rb", "a\r\nb", "a\nb"])
def test_line_breaks_inside_a_known_cell_stay_as_written(note, end):
    file = write("known.csv", f'x1,x2,f1,f2,note{end}0.5,0.5,1,1,"{note}"{end}')
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, [0, 0], [1, 1]), "nmpso", known=file)
    assert optimizer.result().history()["note"].tolist() == [note]
