"""However a command is stopped, it ends promptly and plainly, leaves no process, and keeps every result."""

import json
import re
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

import swarmkit
from swarmkit.components.fitness.bfe import Balanceable
from tests.support import (
    COMMAND,
    DATA,
    alive,
    bowl,
    bowl_problem,
    command,
    counted,
    in_process,
    lines,
    wait_until,
    write,
)

# It stalls well inside the first batch of ten, so that every worker gets a point that stalls.
MODEL = """
import os, time

def f(x):
    if os.path.exists("stall") and os.path.exists("ended") and os.path.getsize("ended") >= 5:
        os.system("setsid sleep 300 & echo $! >> pids; wait")
    time.sleep(0.012)
    with open("ended", "a") as file:
        file.write(".")
    return x[0], 1 - x[0] + x[1]
"""
RUN = ["problem=model.yaml", "algorithm=nmpso", "population=10", "evaluations=40"]
RUN += ["plots=false", "tracking=none", "out=run"]


@pytest.fixture(autouse=True)
def model():
    write("model.py", MODEL), write("model.yaml", "function: model.py:f\nlower: [0, 0]\nupper: [1, 1]\n")


def _record(folder="run"):
    return json.loads(Path(folder, "result.json").read_text())


@pytest.mark.parametrize(
    ("number", "more"),
    [
        (signal.SIGTERM, "workers=1"),
        (signal.SIGKILL, "workers=1"),
        (signal.SIGINT, "workers=2"),
        (signal.SIGKILL, "in_flight=2"),
    ],
)
def test_a_signal_while_programs_run(number, more):
    write("stall", "")
    process = subprocess.Popen([*COMMAND, *RUN, more], stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(lines("pids")) == int(more[-1]))
    wait_until(lambda: len(lines("run/evaluations.csv")) == 1 + (paid := len(lines("ended")[0])) and paid, 5)
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=20)[1]
    assert process.returncode == (-9 if number == signal.SIGKILL else 128 + number) and len(lines("pids")) == int(
        more[-1]
    )
    wait_until(lambda: not any(map(alive, lines("pids"))), 10)
    Path("stall").unlink()
    in_process("resume", "run", "workers=1")
    table = pandas.read_csv("run/evaluations.csv")
    assert len(table) == len(lines("ended")[0]) == 40 and table["error"].isna().all()


def test_a_finished_run_goes_on_with_a_larger_budget_and_new_points():
    write("model.py", MODEL.replace("0.012", "0"))
    in_process(*RUN)
    write("bench (2).csv", "x1;x2;f1;f2\n0,5;0;0,5;0,25\n"), write("try.csv", "x1,x2\n0.125,0.375\n")
    output = in_process("resume", "run", "evaluations=70", "known=bench (2).csv", "initial=try.csv")
    assert "Resuming run after 40" in output and "initial.content" in _record()["sources"]
    table = pandas.read_csv("run/evaluations.csv")
    assert len(lines("ended")[0]) == _record()["evaluations"] == 70 and (table["stage"] == "known").sum() == 1
    assert (table["x1"][40:] == 0.125).sum() == 1
    assert len(table) == 71 and "0.5,0.0,0.5,0.25,0.0" in lines("run/front.csv")
    assert "swarmkit resume run/previous-1 evaluations=90" in in_process(*RUN, "evaluations=90", "initial=try.csv")


def test_a_full_disk_stops_the_run_and_the_rest_follows():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    write("model.py", MODEL.replace("0.012", "0"))
    done = command(*RUN, "evaluations=900", status=1, preexec_fn=limit)
    assert "File too large" in done.stderr and "Traceback" not in done.stderr and "swarmkit resume run" in done.stdout
    assert _record()["stopped_by"] == "disk" and _record()["evaluations"] == len(lines("ended")[0]) < 900
    in_process("resume", "run")
    assert len(lines("ended")[0]) == len(lines("run/evaluations.csv")) - 1 == 900


def test_a_lost_scheduler_stops_the_run():
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with open("dask.log", "w") as log:
        dask = [
            subprocess.Popen(
                [sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", *quiet], stderr=log
            )
        ]
        try:
            wait_until(lambda: "Scheduler at" in Path("dask.log").read_text())
            address = re.search(r"tcp://127.0.0.1:\d+", Path("dask.log").read_text())[0]
            worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny", *quiet]
            dask.append(subprocess.Popen(worker, stderr=log))
            words = [*COMMAND, *RUN, "evaluations=5000", f"scheduler={address}"]
            process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
            wait_until(lambda: len(lines("run/evaluations.csv")) > 10)
            dask[0].kill()
            (message,) = process.communicate(timeout=20)[1].splitlines()[-1:]
        finally:
            for own in dask:
                own.kill(), own.wait()
    assert "Dask scheduler was lost" in message and process.returncode == 1
    assert _record()["evaluations"] == len(lines("run/evaluations.csv")) - 1


def test_what_a_launcher_s_handler_raises_is_no_failed_point():
    fn, calls = counted(lambda x: signal.raise_signal(signal.SIGUSR2) if len(calls) == 5 else bowl(x))
    before = signal.signal(signal.SIGUSR2, lambda number, frame: sys.exit("time is up"))
    try:
        with pytest.raises(SystemExit, match="time is up"):
            swarmkit.minimize(bowl_problem(fn), evaluations=20, checkpoint="saved")
    finally:
        signal.signal(signal.SIGUSR2, before)
    assert swarmkit.minimize(bowl_problem(fn), evaluations=20, checkpoint="saved").failures == 0 and len(calls) == 21


def test_a_sweep_of_format_1_goes_on_also_under_another_default(monkeypatch):
    shutil.copytree(DATA / "format-1" / "sweep", "sweep")
    cut = next(Path("sweep").glob("*seed2*"))
    (cut / "result.json").write_text(json.dumps(_record(cut) | {"status": "running", "stopped_by": None}))
    words = ["-m", "algorithm=nmpso", "problem=zdt1", "problem.n=3", "evaluations=400", "population=8", "plots=false"]
    shutil.copytree("sweep", "other")
    output = in_process(*words, "tracking=none", "out=sweep", "seed=1,2,3")
    assert "1 done already" in output and "seed2-c0ba65ed after 8 evaluations" in output and "3 of 3" in output
    monkeypatch.setattr(Balanceable.__dataclass_fields__["jitter"], "default", 0.2)
    output = in_process(*words, "tracking=none", "out=other", "seed=2")
    assert "after 8 evaluations" in output and "fitness.jitter=0.35, not 0.2" in output
    assert Path("other", cut.name, "front.csv").read_text() == (cut / "front.csv").read_text()
