"""The command line, as a user calls it."""

import json
import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import swarmkit
from swarmkit.app import cli
from swarmkit.app.tracking.recorder import Retrying
from swarmkit.app.tracking.store import open_for_reading, store_uri
from tests.support import DATA, ROOT, command, in_process, wait_until, write

QUICK = ["algorithm=nmpso", "problem=zdt1", "evaluations=550", "plots=false"]
SLOW_MODEL = """
import os, signal, time

def objectives(x):
    with open("calls", "a") as calls:
        calls.write(".")
    if os.path.exists("broken"):
        raise OSError("no licence")
    if os.path.exists("signal") and os.path.getsize("calls") == 41:
        signal.raise_signal(int(open("signal").read()))
        time.sleep(100)
    return x[0], x[0] ** 0.5 - (x[1] - 0.3) ** 2
"""
SLOW = ["problem=model.yaml", "evaluations=80", "plots=false", "checkpoint_every=0", "search.model.opening=12"]


@pytest.fixture
def model():
    write("model.py", SLOW_MODEL)
    lines = "function: model.py:objectives\nlower: [0, 0]\nupper: [1, 1e0]\nobjectives: [=cost, life]\nmaximize: life"
    write("model.yaml", lines.replace("\n", "\r\n"), "utf-16")


def _record(folder):
    return json.loads(Path(folder, "result.json").read_text())


def _logged(experiment="swarmkit"):
    client = open_for_reading(store_uri(None))
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


@pytest.fixture
def main(monkeypatch):
    """The command's entry point in this process, whose terminal it leaves alone."""
    monkeypatch.setattr(cli, "prepare_terminal", lambda: None)
    return lambda *words: (monkeypatch.setattr(sys, "argv", ["swarmkit", *words]), cli.main())


@pytest.mark.usefixtures("empty_store")
def test_a_run_leaves_its_files_and_its_record_in_a_new_store_whatever_the_folder_s_name(tmp_path, monkeypatch):
    (here := tmp_path / "home" / "my%20study? #1 a@b").mkdir(parents=True)
    monkeypatch.chdir(here), monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", experiment := "thesis, part 2")
    done = command(*QUICK[:3], "fitness=sde", "seed=4", "out=my run (1)")
    assert list(here.parent.iterdir()) == [here] and (here / "mlflow.db").is_file()
    result = swarmkit.minimize(swarmkit.get_problem("zdt1"), "nmpso-i", evaluations=550, seed=4)
    table, record = np.loadtxt("my run (1)/front.csv", delimiter=",", skiprows=1), _record("my run (1)")
    assert np.array_equal(table, np.column_stack([result.X, result.F, result.CV]))
    assert Path("my run (1)/front.csv").read_text().split("\n")[0].endswith(",x30,f1,f2,cv")
    assert [record[key] for key in ("format", "status", "evaluations", "seed")] == [3, "completed", 550, 4]
    client, (run,) = _logged(experiment)
    assert run.info.status == "FINISHED" and f"runs/{run.info.run_id}/model-metrics?workflowType" in done.stdout
    assert {"fitness": "sde", "search": '["sbx"]', "problem.n": "30"}.items() <= run.data.params.items()
    assert run.data.metrics["igd"] == record["metrics"]["igd"] and f"{record['metrics']['igd']:.5g}" in done.stdout
    assert [point.step for point in client.get_metric_history(run.info.run_id, "igd")][::2][0] == 100
    files = {file.path for file in client.list_artifacts(run.info.run_id)}
    assert files == {"front.csv", "result.json", "config.yaml", "front.png", "convergence.png", "stages.png"}

    # Neither an edit nor a longer run may change what is logged.
    (logged,), folder = Path("mlruns").glob("*/artifacts"), Path("my run (1)")
    before = {name: (folder / name).read_bytes() for name in ("front.png", "front.csv")}
    assert not any((logged / name).samefile(folder / name) for name in before)
    assert Path(client.download_artifacts(run.info.run_id, "front.csv")).read_bytes() == before["front.csv"]
    assert "is finished" in in_process("resume", folder) and _record(folder) == record
    assert len(_logged(experiment)[1]) == 1
    in_process("resume", folder, "evaluations=900")
    assert all((logged / name).read_bytes() == own != (folder / name).read_bytes() for name, own in before.items())


def test_an_earlier_run_in_the_folder_is_kept_and_can_start_the_next():
    in_process(*QUICK, "tracking=none", "out=run")
    first = Path("run/front.csv").read_text()
    assert "previous-1" in in_process(*QUICK, "tracking=none", "out=run", "initial=run/front.csv")
    assert Path("run/previous-1/front.csv").read_text() == first
    assert _record("run")["metrics"]["igd"] < _record("run/previous-1")["metrics"]["igd"]


@pytest.mark.parametrize(
    "words", [["problem.m=1"], ["velocty=classic"], ["reprot"], ["--bogus"], ["report"], ["-m", "seed=1,-1"]]
)
def test_a_mistake_gets_a_short_error_and_writes_nothing(words, main, capsys):
    with pytest.raises(SystemExit, match=r"^2$"):
        main(*words)
    error = capsys.readouterr().err
    assert error.startswith("Error: ") and error.count("\n") <= 2 and not os.listdir()
    assert [own.pid for own in psutil.process_iter(["cwd"]) if own.info["cwd"] == os.getcwd()] == [os.getpid()]


def test_quick_answers_neither_compile_nor_load_mlflow(tmp_path):
    script = """
import sys
from swarmkit.app.cli import main
for word in ("--help", "list", "population=1000000000"):
    sys.argv[1:] = [word]
    try:
        main()
    except SystemExit as end:
        print("status", end.code, {"mlflow", "matplotlib"} & sys.modules.keys())
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert [line for line in output.splitlines() if line.startswith("status ")] == [f"status {n} set()" for n in "002"]
    assert all(word in output for word in ("hmopso-ara", "theta=5", "lsmop9", "bfe-printed"))
    assert not list(tmp_path.rglob("*.nbc"))


def test_an_unreachable_store_costs_a_warning():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        server = {"MLFLOW_TRACKING_URI": f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}"}
        done = command(*QUICK, "out=run", "tracking.max_wait=0", env=os.environ | server)
    assert "Cannot log to the MLflow store" in done.stderr and "secret" not in done.stderr
    assert _record("run")["status"] == "completed"


def test_a_damaged_store_is_an_error_and_no_outage():
    write("mlflow.db", "not a database" * 100)
    replies = Retrying(store_uri(None), 30).replies("finished_runs", experiment={"name": "swarmkit"}, wanted="")
    assert next(replies) == {"error": "file is not a database"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.usefixtures("empty_store")
@pytest.mark.with_model
def test_a_killed_run_resumes_to_the_same_front(model, number):
    in_process(*SLOW, "out=whole", "tracking=none")
    os.remove("calls"), write("signal", str(int(number)))
    (in_process if number == signal.SIGINT else command)(*SLOW, "out=run", status={2: 130, 9: -9}[number])
    assert Path("run/front.csv").exists() == (number == signal.SIGINT)
    in_process(*(["resume", "run"] if number == signal.SIGKILL else [*SLOW, "out=run"]))
    assert Path("run/front.csv").read_text() == Path("whole/front.csv").read_text()
    assert Path("run/front.csv").read_text().startswith("x1,x2,'=cost,life,cv\n") and os.path.getsize("calls") == 81
    wait_until(lambda: sorted(run.info.status for run in _logged()[1]) == ["FINISHED", "KILLED"], 60)


@pytest.mark.usefixtures("empty_store")
@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_a_failed_run_shows_the_user_s_error_and_is_marked(model, main):
    write("broken", "")
    with pytest.raises(OSError, match="no licence"):
        main(*SLOW, "out=run")
    assert _record("run")["status"] == "failed" and _logged()[1][0].info.status == "FAILED"


def test_a_component_that_exits_ends_the_command_with_its_own_message():
    @swarmkit.register("mutation", "quitting")
    class Quitting:
        def perturb(self, state, X):
            sys.exit("enough")

    with pytest.raises(SystemExit, match="enough"):
        in_process(*QUICK, "mutation=quitting", "tracking=none", "out=run")
    assert _record("run")["status"] == "interrupted"


def test_a_run_folder_of_format_1_still_resumes():
    for file in (DATA / "format-1" / "run").iterdir():
        Path("run").mkdir(exist_ok=True), Path("run", file.name).write_bytes(file.read_bytes())
    with pytest.raises(swarmkit.InputError, match="one value for each key"):
        in_process("resume", "run", "evaluations=500,600")
    in_process("resume", "run", "max_time=null")
    assert [_record("run")[key] for key in ("status", "evaluations", "stopped_by")] == ["completed", 400, "evaluations"]


def test_the_welded_beam(capsys):
    runpy.run_path(ROOT / "examples" / "welded_beam.py", run_name="__main__")
    output = capsys.readouterr().out
    assert "<Result completed" in output and "deflection" in output


def test_example_configs():
    shutil.copytree(ROOT / "examples", "examples")
    own = ["--config-dir", "examples/own_component", "algorithm=bare-bones-nmpso", "velocity.spread=0.8"]
    output = in_process(*own, "problem=examples/welded_beam.yaml", "evaluations=900", "tracking=none")
    assert "bare-bones-nmpso on welded_beam" in output and len(list(Path("outputs").rglob("*.png"))) == 3
