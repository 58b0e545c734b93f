import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import swarmkit
from swarmkit.core.files import read_bytes
from tests.support import ROOT, alive, csv_rows, in_process, records, wait_until, write

pytest_plugins = ["tests.warm_workers"]
pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="the stand-in programs are shell scripts")
OUTPUTS = {"f1": r"f1 = (\S+)", "f2": r"f2 = (\S+)"}
ECHO = "echo f1 = {{a}}; echo f2 = -{{a}}\n"
QUIET = ("tracking=none", "plots=false")


@pytest.fixture(autouse=True)
def _own_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))


def scripted(script=ECHO, outputs=OUTPUTS, templates=(), folder=None, **more):
    command = swarmkit.Command(["sh", "run.sh"], [write("run.sh", script), *templates], outputs, folder)
    return swarmkit.Problem(command, **{"variables": {"a": [0, 1]}} | more)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-32"])
def test_only_placeholders_change_in_a_template(encoding):
    text = "* µ {a} {{1, 2}}\r\nr {{{a}}} {{ n }} {{word}} [{{off}}]\n"
    word = "$(touch hacked); {{a}}"
    variables = {"a": [0, 1], "n": {"integer": [1, 9]}, "word": {"choices": [word]}}
    variables["off"] = {"range": [0, 1], "when": {"n": 1}}
    write("deck/in.cir", text, encoding)
    problem = scripted(templates=["deck"], folder="kept", variables=variables)
    assert problem.evaluate([0.1 + 0.2, 3, 0, 0])[0].tolist() == [[0.1 + 0.2, -0.1 - 0.2]]
    (written,) = Path("kept").glob("*/deck/in.cir")
    assert written.read_bytes() == f"* µ {{a}} {{{{1, 2}}}}\r\nr {{0.30000000000000004}} 3 {word} []\n".encode(encoding)


@pytest.mark.parametrize("data", [b"\0\1\xff", b"\xff\xfe\0\0\xff\xff\xff\xff", b"\0\0\0\xd8"])
def test_a_binary_template_is_copied_as_it_is(data):
    Path("mesh").write_bytes(data)
    scripted(templates=["mesh"], folder="kept").evaluate([0])
    assert [file.read_bytes() for file in Path("kept").glob("*/mesh")] == [data]


def test_a_file_with_several_outputs_is_read_once_for_each_point():
    with mock.patch("swarmkit.problems.command.outputs.read_bytes", wraps=read_bytes) as read:
        assert scripted().evaluate([[0.5], [1]])[0].tolist() == [[0.5, -0.5], [1, -1]]
    assert read.call_count == 2


def test_arguments_reach_the_program_as_text():
    word = "a b; $(touch hacked) *"
    command = swarmkit.Command(["printf", "1 <%s>", "{{w}}"], outputs={"f1": "^1", "f2": "^1", "said": "<(.*)>"})
    result = swarmkit.minimize(swarmkit.Problem(command, variables={"w": {"choices": [word]}}), evaluations=1)
    assert result.to_dataframe().said.tolist() == [word] and not list(Path("temp").iterdir())


@pytest.mark.parametrize(
    ("content", "how"),
    [
        ("step 9\r\nstep 1.25D+03\r\n", {"pattern": r"^step (\S+)$"}),
        ("m = 0.125+004", {"pattern": r"m = (.*)"}),
        ('{"f2": 1250}', {}),
        ('{"parts": [{"mass": 1}, {"mass": "1250"}]}', {"key": "parts.1.mass"}),
        ("A title\nt,Mass [kg]\n0,1\n1,1250\n\n", {"key": "mass"}),
        ('t,f2\n1,"1,250.0"\n', {}),
        ("t;f2\n0,5;1250,0\n", {}),
        ("  t     f2\n  0.5   1.25d3\n", {}),
    ],
)
def test_outputs_from_files(content, how):
    outputs = OUTPUTS | {"f2": {"file": "out.txt"} | how}
    problem = scripted(f"{ECHO}cp answer out.txt", outputs, [write("answer", content)])
    assert problem.evaluate([0.5])[0].tolist() == [[0.5, 1250]]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (f"{ECHO}echo no mesh >&2; exit 3", "its exit code is 3. Its last error messages: no mesh"),
        (f"{ECHO}kill -9 $$", "it was ended by signal 9"),
        ("cat; echo f1 = {{a}}", "the output f2 is missing: nothing in the standard output matches"),
        (f"{ECHO}echo f2 = 1,234", "the output f2 is '1,234', not a finite number"),
        (f"{ECHO}echo f2 = NaN", "the output f2 is 'NaN'"),
    ],
)
def test_a_failure_keeps_its_folder_and_says_where(script, cause):
    with pytest.raises(swarmkit.EvaluationError, match=re.escape(cause)) as caught:
        swarmkit.minimize(scripted(script), evaluations=1, strict=True)
    (folder,) = Path("temp").absolute().iterdir()
    assert f"failed in {folder}:" in str(caught.value) and (folder / "run.sh").exists()


def test_an_old_output_is_never_copied():
    write("case/out.json", '{"f2": 1}')
    outputs = OUTPUTS | {"f2": {"file": "case/out.json"}}
    with pytest.warns(swarmkit.SwarmkitWarning, match="there is no file case/out.json"):
        assert np.isnan(scripted(outputs=outputs, templates=["case"]).evaluate([0])[0]).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: scripted("echo {{a}} {{aa}}"), "Unknown variable in run.sh: 'aa'"),
        (lambda: scripted(objectives=["f1", "mass"]), "no output for the objective 'mass'"),
        (lambda: scripted(limits="heat <= 1"), "no output for the name in limits 'heat'"),
        (lambda: scripted(templates=["gone.txt"]), "Cannot read .*gone.txt"),
        (lambda: scripted(outputs={"f1": "(a"}), "no valid regular expression"),
        (lambda: scripted(outputs={"f1": "(a)(b)"}), "one group"),
        (lambda: scripted(outputs={"f1": {"file": "../out.json"}}), "in the evaluation's folder"),
        (lambda: scripted(outputs={"f1": {"file": "run.sh"}}), "both a template and an output"),
        (lambda: scripted(vectorized=True), "cannot be vectorized"),
        (lambda: swarmkit.Command("sh run.sh", outputs=OUTPUTS), "must be a list"),
        (lambda: swarmkit.Command(["./no-solver"], outputs=OUTPUTS), "no-solver was not found"),
        (lambda: swarmkit.Command(["sh"], {"../a": "a"}, OUTPUTS), "outside the evaluation's folder"),
    ],
    ids=range(12),
)
def test_mistakes_are_refused_before_any_evaluation(make, message):
    with pytest.raises(swarmkit.InputError, match=message):
        make()


@pytest.mark.parametrize("threads", [False, True])
@pytest.mark.usefixtures("warm_workers")
def test_a_timeout_ends_the_process_group_and_names_the_folder(threads):
    # The orphan has neither a parent nor an environment by which to find it.
    script = f"{ECHO}[ {{{{id}}}} = 0 ] && exit; (env -i sleep 100 & echo $! > orphan); sleep 100"
    with ThreadPoolExecutor(1) as pool, pytest.warns(swarmkit.SwarmkitWarning, match="timeout"):
        result = swarmkit.minimize(scripted(script), evaluations=2, timeout=0.7, executor=pool if threads else None)
    folder = Path(re.search(r"Its folder is (.*)\.$", result.history().error[1])[1])
    wait_until(lambda: not alive((folder / "orphan").read_text()), 10)


def test_a_changed_template_is_changed_code():
    swarmkit.minimize(scripted(), evaluations=2, checkpoint="run.npz")
    assert swarmkit.minimize(scripted(), evaluations=2, checkpoint="run.npz").evaluations == 2
    with pytest.raises(swarmkit.InputError, match=r"templates\.run\.sh has changed"):
        swarmkit.minimize(scripted(f"{ECHO}echo f1 = 0"), evaluations=2, checkpoint="run.npz")


@pytest.mark.usefixtures("warm_workers")
def test_from_a_file_with_workers_and_a_resume():
    write("job/solver", "#!/bin/sh\ncat in/deck").chmod(0o755)
    write("job/in/deck", "f1 = {{a}}\nf2 = -{{a}}\nnumber {{id}}")
    keys = "command: [./solver]\ntemplates: [in/deck]\nfolder: kept\nvariables: {a: [0, 1]}\n"
    write("job/zdt1.yaml", keys + r"outputs: {f1: 'f1 = (\S+)', f2: 'f2 = (\S+)', number: 'number (\d+)'}")
    in_process("problem=job/zdt1.yaml", "evaluations=4", "workers=2", "out=run", *QUIET)
    before = records("run")["run"]["sources"]["problem.code"]
    write("job/in/deck", "f1 = {{a}}\nf2 = -{{a}}\nnumber {{id}}\n")
    assert "templates.in/deck has changed" in in_process("resume", "run", "evaluations=6", "workers=1")
    assert records("run")["run"]["sources"]["problem.code"] != before
    rows = csv_rows("run/evaluations.csv")
    assert len(rows) == 6 and all(float(row["number"]) == int(row["id"]) and row["f1"] == row["a"] for row in rows)
    assert sorted(folder.name.partition("-")[0] for folder in Path("job/kept").iterdir()) == list("012345")


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_the_filter_example_agrees_with_the_textbook():
    write("start.csv", "r1,r2,c1_nf,c2_nf\n10000,10000,15,6.8\n")
    in_process(f"problem={ROOT}/examples/filter/filter.yaml", "initial=start.csv", "evaluations=3", "out=run", *QUIET)
    history, s = swarmkit.load("run").history(), 2j * np.pi * 1e4
    ideal = 20 * np.log10(abs(1 + s * 6.8e-9 * 2e4 + s**2 * 1e8 * 15e-9 * 6.8e-9))
    assert history.error.isna().all() and history.rejection_db[0] == pytest.approx(ideal, abs=0.5)
