"""The page and the importances of a run in a folder."""

from pathlib import Path

import pandas
import pytest

import swarmkit
from tests.support import in_process, write

QUIET = ["algorithm=nmpso", "tracking=none", "plots=false", "out=run"]


def test_a_resume_renews_the_page_but_no_other_file_of_that_name():
    in_process("problem=zdt1", "evaluations=200", *QUIET)
    page = Path("run/front.html")
    assert not page.exists()
    in_process("explore", "run")
    before = page.read_bytes()
    in_process("resume", "run", "evaluations=600")
    in_process("explore", "run", "--out", "fresh.html")
    assert page.read_bytes() == Path("fresh.html").read_bytes() != before
    page.write_text("my own notes")
    in_process("resume", "run", "evaluations=700")
    assert page.read_text() == "my own notes"


def test_importance_knows_the_scales_in_memory_and_from_a_folder():
    source = "import math\ndef f(x):\n    return math.log10(x[0]) + 4 * x[1], (x[2] == 'b') - x[1]\n"
    variables = {"rate": {"log": [1e-4, 1]}, "share": [0, 1], "part": {"choices": ["a", "b", "c"]}}
    write("f.py", source), write("p.yaml", f"function: f.py:f\nm: 2\nvariables: {variables}\n")
    in_process("problem=p.yaml", "evaluations=80", "seed=1", *QUIET)
    exec(source, scope := {})
    table = swarmkit.minimize(
        swarmkit.Problem(scope["f"], variables=variables), "nmpso", evaluations=80, seed=1
    ).importance()
    assert table["f1"].tolist() == pytest.approx([0.5, 0.5, 0], abs=0.03)
    pandas.testing.assert_frame_equal(swarmkit.load("run").importance(), table)
    Path("run/checkpoint.npz").unlink()
    pandas.testing.assert_frame_equal(swarmkit.load("run").importance(), table)
