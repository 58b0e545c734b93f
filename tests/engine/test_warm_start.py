import numpy as np
import pytest

import swarmkit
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
        ("PK\x03\x04", "no .xlsx workbook"),
        (CLEAN + "1,3,steel\n" * 11_000, "limit of 10,000"),
    ],
    ids=range(11),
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
