"""Whatever a function returns as an extra comes back from the run's files."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.core.files import csv_reader, csv_text, unguarded
from tests.support import in_process, write

EXTRAS = {
    "progress": "step 1\rstep 2\r\n",
    "long": "converged." * 20_000,
    "table": "a,b\n1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26\n",
    "digits": "12",
    "word": "nan",
    "formula": "=1+1",
    "quoted": "'=1",
    "control": "a\x00b\x1a",
    "count": 3,
    "flag": True,
    "vector": [1.5, "a"],
}


@given(st.lists(st.lists(st.text("'=-\r\n\", a\x00\u2028"), min_size=2, max_size=2), max_size=4))
def test_any_text_survives_a_csv_file(rows):
    text = csv_text(rows)
    assert [[unguarded(cell) for cell in row] for row in csv_reader(text)] == rows
    assert not any(
        cell.lstrip().startswith(("=", "-")) for row in csv.reader(io.StringIO(text, newline="")) for cell in row
    )


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_extras_come_back_as_they_were_returned():
    write("model.py", f"def f(x):\n    return dict(f1=x[0], f2=-x[0], extras={EXTRAS | {'bytes': chr(0xDCFF)}!r})\n")
    write("p.yaml", "function: model.py:f\nlower: [0]\nupper: [1]\n")
    words = "problem=p.yaml", "algorithm=nmpso", "evaluations=3", "tracking=none", "plots=false"
    in_process(*words, "out=run")
    result = swarmkit.load("run")
    for table in (result.history(), result.to_dataframe()):
        assert table[list(EXTRAS)].to_dict("records") == [EXTRAS] * 3 and set(table["bytes"]) == {"\\udcff"}
    in_process(*words, "out=again", "known=run/evaluations.csv", "seed=2")
    assert len(swarmkit.load("again").history()) == 6
