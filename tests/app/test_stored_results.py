"""The page and the importances of a run in a folder."""

import contextlib
import json
import shutil
from pathlib import Path

import pandas
import pytest

import swarmkit
from tests.support import in_process, records, write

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


SOURCE = "import math\ndef f(x):\n    return math.log10(x[0]) + 4 * x[1], (x[2] == 'b') - x[1]\n"
VARIABLES = {"rate": {"log": [1e-4, 1]}, "share": [0, 1], "part": {"choices": ["a", "b", "c"]}}


@pytest.fixture(scope="module")
def mixed_run(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("mixed")):
        write("mixed.py", SOURCE), write("p.yaml", f"function: mixed.py:f\nm: 2\nvariables: {VARIABLES}\n")
        in_process("problem=p.yaml", "evaluations=80", "seed=1", *QUIET)
    return folder / "run"


def test_importance_knows_the_scales_in_memory_and_from_a_folder(mixed_run):
    exec(SOURCE, scope := {})
    problem = swarmkit.Problem(scope["f"], variables=VARIABLES)
    table = swarmkit.minimize(problem, "nmpso", evaluations=80, seed=1).importance()
    assert table["f1"].tolist() == pytest.approx([0.5, 0.5, 0], abs=0.03)
    pandas.testing.assert_frame_equal(swarmkit.load(mixed_run).importance(), table)


@pytest.mark.parametrize(("format", "lost"), [(2, ["*.npz"]), (2, ["*.yaml"]), (3, ["*.npz", "*.yaml"])])
def test_a_folder_knows_its_log_scales_without_its_checkpoint_or_its_config(format, lost, mixed_run):
    shutil.copytree(mixed_run, "run", ignore=shutil.ignore_patterns(*lost))
    if format == 2:
        record = records("run")["run"]
        del record["roles"]["log_scaled"]
        write("run/result.json", json.dumps(record | {"format": 2}))
    assert swarmkit.load("run")._view.roles.log_scaled == [0]  # noqa: SLF001
