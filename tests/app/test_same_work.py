"""When a stored run is the same work, and what a study does when it is not."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import swarmkit
from swarmkit.app.run import sources
from swarmkit.app.run.identity import Work
from swarmkit.engine.config.compose import compose
from tests.support import COMMAND, DATA, csv_rows, in_process, lines, logged_runs, records, write

QUIET = ["-m", "evaluations=60", "population=10", "plots=false"]
OWN = [*QUIET, "algorithm=nmpso", "problem=p.yaml", "tracking=none"]
MUTATION = (
    "import swarmkit\n{}\n@swarmkit.register('mutation', '{}')\nclass M:\n    def perturb(self, state, X): pass\n"
)
REPRODUCE = ["reproduce", "cmpso", "--problems", "zdt1", "--seeds", "1", "--jobs", "1"]


def _problem(head="", body="pass"):
    write("model.py", f"{head}\ndef f(x):\n    {body}\n    return x[0], 1 - x[0] + x[1]\n")
    write("p.yaml", "function: model.py:f\nlower: [0, 0]\nupper: [1, 1]\n")


def _config(*overrides):
    return compose(["algorithm=nmpso", *overrides])


def _id(*overrides):
    return Work(_config(*overrides)).id


def _edit(file):
    Path(file).write_text(Path(file).read_text() + "EDITED = 1\n")


@pytest.fixture
def edit_ours(monkeypatch):
    """As if this file of swarmkit had been edited."""
    usual = sources._loaded_hash  # noqa: SLF001
    return lambda file: monkeypatch.setattr(
        sources, "_loaded_hash", lambda name: usual(name) + "!" * name.endswith(file)
    )


@pytest.mark.parametrize(
    ("head", "body", "edited"),
    [
        ("import physics", "pass", "physics.py"),
        ("from physics import A", "pass", "deep.py"),
        ("", "import physics", "deep.py"),
        ("from lab.parts import A", "pass", "lab/units.py"),
        ("", "from lab import parts", "lab/__init__.py"),
        ("import importlib", "importlib.import_module('lab.parts')", "lab/parts.py"),
        ("import importlib\nphysics = importlib.import_module('phy' + 'sics')", "pass", "physics.py"),
    ],
)
def test_a_module_counts_however_it_is_imported(head, body, edited):
    files = {
        "physics.py": "from deep import A",
        "deep.py": "import physics\nA = 1",
        "lab/__init__.py": "",
        "unused.py": "",
    }
    for name, text in (files | {"lab/parts.py": "from .units import A", "lab/units.py": "A = 1"}).items():
        write(name, text + "\n")
    _problem(head, body)
    before = Work(config := _config("problem=p.yaml")).id
    _edit("unused.py")
    assert Work(config).id == before
    _edit(edited)
    assert Work(config).id != before


def test_an_edit_to_a_plugin_leaves_the_runs_that_do_not_use_it_alone():
    write("shared.py", ""), write("patch.py", ""), write("every.py", "import b\n")
    write("a.py", MUTATION.format("import shared", "a")), write("b.py", MUTATION.format("import shared", "b"))
    write("recipe.py", "import swarmkit\nswarmkit.register('problem', 'mine')(swarmkit.get_problem('zdt1'))\n")
    runs = {"a": "mutation=a", "b": "mutation=b", "n": "mutation=none", "p": "problem=mine"}
    configs = {name: _config("plugins=[a.py,every.py,patch.py,recipe.py]", word) for name, word in runs.items()}
    affected = {"a.py": "a", "shared.py": "ab", "b.py": "b", "every.py": "abnp", "patch.py": "abnp", "recipe.py": "p"}
    for edited, names in affected.items():
        before = {name: Work(config).id for name, config in configs.items()}
        _edit(edited)
        assert "".join(name for name, config in configs.items() if Work(config).id != before[name]) == names, edited


@pytest.mark.parametrize(
    ("file", "affected"),
    [
        ("velocity/nmpso.py", ["nmpso"]),
        ("velocity/terms.py", ["nmpso", "cmpso"]),
        ("engine", ["nmpso", "cmpso", "nsga2"]),
    ],
)
def test_swarmkit_s_own_code_counts_where_it_is_used(file, affected, edit_ours):
    before = {name: _id(f"algorithm={name}") for name in ("nmpso", "cmpso", "nsga2")}
    edit_ours(file)
    assert [name for name, own in before.items() if _id(f"algorithm={name}") != own] == affected


def test_the_code_that_estimates_a_noisy_front_counts(monkeypatch):
    monkeypatch.setattr(sources, "source_hash", lambda *files: {file.name for file in files})
    assert {"estimates.py", "smoothing.py"} <= sources._loaded_hash.__wrapped__("swarmkit/analysis")  # noqa: SLF001


@pytest.mark.usefixtures("no_figures")
def test_runs_by_other_code_are_named_kept_and_the_user_chooses():
    write("physics.py", ""), _problem("import physics")
    in_process(*OWN, "seed=1")
    _edit("physics.py")
    assert "made by other code than today's (physics.py)" in in_process("report")
    kept = in_process(*OWN, "seed=1,2", "--stale", "keep")
    assert "1 done already" in kept and "(physics.py). They are used as they are" in kept
    assert (
        "not told apart" in in_process("report")
        and [row["runs"] for row in csv_rows("report/summary.csv")] == ["2"] * 3
    )
    again = in_process(*OWN, "seed=1,2")
    assert "1 done already" in again and "(physics.py). They are not used" in again and len(records()) == 3
    assert "other code" not in in_process(*OWN, "seed=1,2") + in_process("report")


def test_a_run_that_other_code_began_stays_marked():
    write("physics.py", ""), _problem("import physics")
    in_process(*OWN, "max_time=0")
    _edit("physics.py")
    in_process("resume", *Path("multirun").glob("*/*seed*"), "max_time=null")
    assert "(physics.py). They are not used" in in_process(*OWN) and len(records()) == 2


def test_reproduce_never_prints_the_figures_of_other_code_as_current(edit_ours):
    in_process(*REPRODUCE)
    edit_ours("velocity/cmpso.py")
    with pytest.raises(swarmkit.InputError, match="no run of these cells by today's code"):
        in_process(*REPRODUCE, "--stored")
    in_process(*REPRODUCE, "--stale", "keep")
    assert lines("reproduction/cmpso.md")[0].startswith("**1 stored runs were made by other code")
    assert "velocity/cmpso.py" in in_process(*REPRODUCE) and len(records("reproduction")) == 2
    assert "other code" not in Path("reproduction/cmpso.md").read_text()


def test_reproduce_uses_a_sweep_s_runs_and_those_of_format_1():
    shutil.copytree(DATA / "format-1" / "reproduction", "reproduction")
    assert "(swarmkit 0.1.0)" in in_process(*REPRODUCE, "--stored", "--stale", "keep")
    (old,) = csv_rows("reproduction/cells.csv")
    in_process("-m", *old["overrides"].split(), "seed=101", "tracking=none", "plots=false")
    in_process(*REPRODUCE, "--stored")
    assert float(csv_rows("reproduction/cells.csv")[0]["mean"]) == pytest.approx(float(old["mean"]), rel=0.1)
    assert len(records("reproduction")) == len(list(Path("reproduction").rglob("*.npz"))) == 1


@pytest.mark.usefixtures("no_figures")
def test_time_limits_are_other_work_and_a_cut_run_goes_on_without_one():
    _problem(body="open('calls', 'a').write('.\\n')")
    output = in_process(*OWN, "max_time=0,100")
    assert "2 runs." in output and "cut 1 of them short" in output
    first = len(lines("calls")) - 60
    assert "2 done already" in in_process(*OWN, "max_time=0,100")
    assert "max_time cut 1" in in_process("report")
    assert [row["configuration"] for row in csv_rows("report/runs.csv")] == ["max_time=0", "max_time=100"]
    in_process(*OWN, "max_time=0", "seed=2")
    assert "1 done already" in in_process(*OWN, "seed=1,2") and len(lines("calls")) == first + 60 + 60
    assert "max_time" not in in_process("report") and csv_rows("report/summary.csv")[0]["runs"] == "2"


@pytest.mark.parametrize("out", [[], ["out=study"]])
@pytest.mark.usefixtures("empty_store")
def test_a_larger_study_runs_and_logs_only_what_is_new(out):
    in_process(*QUIET, *out, "algorithm=nmpso", "problem=zdt1")
    output = in_process(*QUIET, *out, "algorithm=nsga2,nmpso", "problem=zdt1", "seed=1,2")
    name = output.split()[1].rstrip(":")
    assert "4 runs, 1 done already" in output and f"viewStateShareKey={name}" in output
    assert len(records("study" if out else "multirun")) == 4 == len(logged_runs())
    assert len(logged_runs(wanted=f"tags.`swarmkit.in.{name}` != 'replaced'")) == 4
    table = swarmkit.load_study("study" if out else f"multirun/{name}")
    assert sorted(zip(table.algorithm, table.seed, strict=True)) == [(a, s) for a in ("nmpso", "nsga2") for s in (1, 2)]


def test_commands_started_at_once_do_each_job_once():
    _problem("import time", "open('calls', 'a').write('.\\n'); time.sleep(0.008)")
    sweeps = [[*OWN, "seed=range(2)"], [*OWN, "seed=range(2)", "velocity.w_max=0.5,0.4"], [*OWN, "seed=range(2)"]]
    started = [subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=sys.stderr) for words in sweeps]
    assert [own.communicate()[0].count(b" runs are done") + own.returncode for own in started] == [1] * 3
    assert len(lines("calls")) == 4 * 60 and len(records()) == 4
    assert sorted(len(swarmkit.load_study(folder)) for folder in Path("multirun").glob("*/")) == [2, 4]


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_a_run_that_was_replaced_or_went_on_leaves_the_sweep_s_table_in_mlflow(edit_ours):
    words = [*QUIET, "algorithm=nmpso"]
    name = in_process(*words, "max_time=0").split()[1].rstrip(":")
    in_process(*words)
    edit_ours("engine")
    in_process(*words)
    (current,) = logged_runs(wanted=f"tags.`swarmkit.in.{name}` != 'replaced'")
    assert len(logged_runs()) == 3 and current.info.run_id == logged_runs()[0].info.run_id
    assert ", 1 runs" in in_process("report", "--uri", "sqlite:///mlflow.db")
