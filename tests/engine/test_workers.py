"""Evaluations under way: keeping workers busy, time limits, stops, and the function's version."""

import contextlib
import functools
import importlib
import logging
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import swarmkit
from tests.support import alive, bowl, bowl_problem, counted, lines, wait_until, write

pytest_plugins = ["tests.warm_workers"]
pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
RUN = {"evaluations": 70, "population": 20}


@pytest.fixture(scope="module")
def dask_client(warm_context):
    import dask
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}),
        LocalCluster(n_workers=1, threads_per_worker=4, silence_logs=logging.CRITICAL, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "workers", "pool", "dask"])
def four_workers(request, warm_workers):
    with contextlib.ExitStack() as stack:
        makers = {
            "threads": lambda: stack.enter_context(ThreadPoolExecutor(4)),
            "pool": lambda: stack.enter_context(ProcessPoolExecutor(4, multiprocessing.get_context("fork"))),
            "dask": lambda: request.getfixturevalue("dask_client"),
        }
        yield {"overrides": ["workers=4"]} if request.param == "workers" else {"executor": makers[request.param]()}


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("workers", [1, 5])
def test_results_do_not_depend_on_the_workers(vectorized, workers):
    def fn(x):
        assert np.max(x[..., 0]) < 0.8
        return [bowl(row) for row in x] if vectorized else bowl(x)

    problem = bowl_problem(fn, vectorized=vectorized)
    with ThreadPoolExecutor(workers) as executor:
        parallel, alone = (swarmkit.minimize(problem, executor=executor, **RUN), swarmkit.minimize(problem, **RUN))
    assert np.array_equal(parallel.X, alone.X) and parallel.failures == alone.failures > 0


def _note(file, text):
    with open(file, "a") as log:
        log.write(f"{text}\n")


def _waits_for_many_others(x, folder):
    """The first point ends only once 40 later ones have begun, which no barrier would allow."""
    _note(folder / "calls", x.tolist())
    if x[0] == 0.123:
        wait_until(lambda: len(lines(folder / "calls")) > 40, 30)
    return bowl(x)


def test_a_slow_point_holds_up_no_other(four_workers, tmp_path):
    problem = bowl_problem(functools.partial(_waits_for_many_others, folder=tmp_path))
    result = swarmkit.minimize(problem, evaluations=60, initial=[[0.123, 0, 0]], in_flight=4, **four_workers)
    assert (result.evaluations, result.failures, len(set(lines("calls"))), len(lines("calls"))) == (60, 0, 60, 60)


@pytest.mark.parametrize("in_flight", [3, 16])
def test_exactly_so_many_are_under_way(in_flight):
    under_way, most = [], []

    def fn(x):
        under_way.append(1)
        most.append(len(under_way))
        wait_until(lambda: max(most) >= in_flight, 30)
        under_way.pop()
        return bowl(x)

    with ThreadPoolExecutor(32) as executor:
        assert swarmkit.minimize(bowl_problem(fn), evaluations=99, executor=executor, in_flight=in_flight).failures == 0
    assert max(most) == in_flight and len(most) == 99


def test_idle_workers_are_pointed_out_once():
    problem = bowl_problem(lambda x: time.sleep(0.02) or bowl(x))
    with ThreadPoolExecutor(40) as executor, pytest.warns(swarmkit.SwarmkitWarning) as caught:
        swarmkit.minimize(problem, evaluations=70, executor=executor)
        swarmkit.minimize(problem, evaluations=70, executor=executor, in_flight=5)
    assert ["in_flight=40" in str(warning.message) for warning in caught] == [True]


def _hangs_in_a_program(x, folder):
    _note(folder / "calls", x.tolist())
    if x[0] == 0.123:
        subprocess.run(f"sleep 300 & echo $! >> {folder}/pids; wait", shell=True, check=False)
    return bowl(x)


@pytest.mark.parametrize(
    ("four_workers", "in_flight"),
    [("threads", None), ("workers", None), ("workers", 4), ("pool", 4), ("dask", None)],
    indirect=["four_workers"],
)
def test_a_hanging_evaluation_is_ended_with_its_programs(four_workers, in_flight, tmp_path):
    problem = bowl_problem(functools.partial(_hangs_in_a_program, folder=tmp_path))
    arguments = {"evaluations": 20, "initial": [[0.123, 0, 0]], "timeout": 1, "in_flight": in_flight}
    result = swarmkit.minimize(problem, **arguments, **four_workers)
    assert (result.evaluations, result.failures, len(lines("calls"))) == (20, 1, 20)
    assert "timeout of 1 s" in result.history()["error"][0] and len(lines("pids")) == 1
    wait_until(lambda: not alive(lines("pids")[0]), 5)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.usefixtures("warm_workers")
def test_a_timeout_needs_no_workers_and_ends_code_that_holds_the_interpreter(vectorized):
    def fn(x):
        if (x[..., 0] == 0.123).any():
            sum(range(10**15))
        return x[..., :2]

    problem = bowl_problem(fn, vectorized=vectorized)
    result = swarmkit.minimize(problem, evaluations=3, initial=[[0.123, 0, 0]], timeout=0.3)
    assert result.history()["error"].notna().tolist() == [True, False, False]


def test_a_function_that_cannot_be_pickled():
    lock, hanging = threading.Lock(), []

    def fn(x):
        while x[0] == 0.123:
            hanging[:] = [threading.current_thread(), lock]
            time.sleep(0.01)
        return bowl(x)

    with pytest.raises(swarmkit.InputError, match="cannot be sent to worker processes: TypeError"):
        swarmkit.minimize(bowl_problem(fn), overrides=["workers=2"])
    with ProcessPoolExecutor(1) as pool, pytest.raises(swarmkit.InputError, match="cannot be sent"):
        swarmkit.minimize(bowl_problem(fn), executor=pool)
    with pytest.warns(swarmkit.SwarmkitWarning, match="runs in threads"):
        assert swarmkit.minimize(bowl_problem(fn), evaluations=9, initial=[[0.123, 0, 0]], timeout=0.5).failures == 1
    wait_until(lambda: not hanging[0].is_alive(), 5)


def _logged_and_slow(x, folder):
    _note(folder / "calls", x.tolist())
    time.sleep(0.25)
    return bowl(x)


def test_a_time_limit_starts_nothing_new_and_keeps_what_is_under_way(four_workers, tmp_path):
    problem = bowl_problem(functools.partial(_logged_and_slow, folder=tmp_path))
    result = swarmkit.minimize(problem, "nmpso", max_time=0, **four_workers)
    assert result.stopped_by == "time" and 1 <= result.evaluations == len(lines("calls")) <= 12


def _fails_beside_a_program(x, folder):
    if x[0] == 0.5:
        wait_until(lambda: lines(folder / "pids") and len(lines(folder / "calls")) == 2, 30)
        time.sleep(0.3)
        raise ArithmeticError("diverged")
    return _hangs_in_a_program(x, folder)


@pytest.mark.parametrize("four_workers", ["threads", "workers", "dask"], indirect=True)
def test_an_error_ends_the_other_evaluations_and_keeps_the_finished(four_workers, tmp_path):
    problem = bowl_problem(functools.partial(_fails_beside_a_program, folder=tmp_path))
    arguments = {"evaluations": 3, "initial": [[0.123, 0, 0], [0.5, 0, 0], [1, 0, 0]], "strict": True}
    with pytest.raises(ArithmeticError):
        swarmkit.minimize(problem, checkpoint="saved", **arguments, **four_workers)
    assert swarmkit.Optimizer.load("saved", problem).result().X.tolist() == [[1, 0, 0]]
    wait_until(lambda: not alive(lines("pids")[0]), 5)


def _kills_its_worker_once(x, marker):
    if x[0] > 0.5:
        with contextlib.suppress(FileExistsError):
            os.mkdir(marker)
            os.kill(os.getpid(), 9)
    return bowl(x)


@pytest.mark.parametrize("kind", ["workers", "dask"])
@pytest.mark.usefixtures("warm_workers")
def test_a_killed_worker_loses_nothing(kind, request, tmp_path):
    address = kind == "dask" and request.getfixturevalue("dask_client").scheduler.address
    problem = bowl_problem(functools.partial(_kills_its_worker_once, marker=tmp_path / "died"))
    result = swarmkit.minimize(problem, overrides=[f"scheduler='{address}'" if address else "workers=2"], **RUN)
    assert (tmp_path / "died").exists() and result.failures == 0
    assert np.array_equal(result.X, swarmkit.minimize(bowl_problem(), **RUN).X)


def test_a_broken_executor_of_the_user_s_leaves_a_checkpoint(warm_context, tmp_path):
    problem = bowl_problem(functools.partial(_kills_its_worker_once, marker=tmp_path / "died"))
    with ProcessPoolExecutor(1, warm_context) as executor, pytest.raises(BrokenExecutor):
        swarmkit.minimize(problem, executor=executor, checkpoint="saved", **RUN)
    resumed = swarmkit.minimize(problem, checkpoint="saved", **RUN)
    assert np.array_equal(resumed.X, swarmkit.minimize(bowl_problem(), **RUN).X)


@pytest.mark.parametrize("in_flight", [None, 4])
@pytest.mark.usefixtures("warm_workers")
def test_a_dying_worker_fails_only_its_own_point(in_flight, tmp_path):
    def fn(x):
        _note(tmp_path / "calls", x.tolist())
        time.sleep(0.05)
        return os._exit(1) if x[0] == 0.123 else bowl(x)

    arguments = {"evaluations": 12, "initial": [[0.123, 0, 0]], "in_flight": in_flight}
    result = swarmkit.minimize(bowl_problem(fn), overrides=[] if in_flight else ["workers=4"], **arguments)
    assert (result.evaluations, result.failures, len(lines("calls")), len(set(lines("calls")))) == (12, 1, 13, 12)
    assert "process died" in result.first_traceback


@pytest.fixture
def model(tmp_path, monkeypatch):
    """Writes a module with its helper, and imports them anew."""

    def version(offset):
        write("physics.py", f"def shift():\n    return {offset}\n")
        write("own_model.py", "import physics\ndef f(x):\n    return physics.shift() + x[0], 1 - x[0]\n")
        forget()
        return bowl_problem(importlib.import_module("own_model").f)

    def forget():
        for name in ("own_model", "physics"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield version
    forget()


@pytest.mark.parametrize("four_workers", ["pool", "dask"], indirect=True)
def test_workers_that_outlive_a_run_see_an_edited_helper(four_workers, model, tmp_path):
    if hasattr(client := four_workers["executor"], "run"):
        client.run(lambda: __import__("sys").path.append(str(tmp_path)))
    for offset in (1, 70):
        F = swarmkit.minimize(model(offset), evaluations=20, **four_workers).history()["f1"]
        assert F.between(offset, offset + 1).all()


@pytest.mark.usefixtures("warm_workers")
def test_workers_never_evaluate_a_file_that_is_newer_than_the_program_s(model):
    problem = model(1)
    write("physics.py", "def shift():\n    return 5\n")
    with pytest.raises(swarmkit.InputError, match=r"another version of the function: the code of fn\.physics\.shift"):
        swarmkit.minimize(problem, evaluations=20, overrides=["workers=2"])


def test_a_new_worker_gets_the_files_as_they_were_at_the_start(model):
    """These workers start as a user's do, from a new interpreter."""

    def edit_and_kill_the_workers(optimizer):
        import psutil

        write("physics.py", "def shift():\n    return 5\n")
        for server in (own for own in psutil.Process().children() if alive(own.pid) and "serve(" in str(own.cmdline())):
            for worker in server.children() if optimizer.evaluations == 10 else ():
                killed.append(worker.kill())

    killed = []
    result = swarmkit.minimize(model(1), evaluations=40, overrides=["workers=2"], callback=edit_and_kill_the_workers)
    assert len(killed) == 2 and result.history()["f1"].between(1, 2).all()


@pytest.mark.parametrize("max_time", [None, 0.5])
@pytest.mark.parametrize("workers", [0, 1])
def test_a_dask_cluster_without_workers_ends_the_run(workers, max_time, monkeypatch):
    from distributed import Client, LocalCluster

    def lose_the_worker(optimizer):
        cluster.scale(0)
        wait_until(lambda: not client.nthreads())

    monkeypatch.setattr("swarmkit.engine.evaluation.dask.SECONDS_WITHOUT_WORKERS", 1e9 if max_time else 0.5)
    monkeypatch.setattr("swarmkit.engine.evaluation.dask._SECONDS_BETWEEN_COUNTS", 0.1)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0", "processes": False}
    with (
        LocalCluster(n_workers=workers, silence_logs=logging.CRITICAL, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        arguments = {"population": 4, "max_time": max_time, "callback": lose_the_worker}
        result = swarmkit.minimize(bowl_problem(), "nmpso", executor=client, **arguments)
    assert result.stopped_by in ("workers", "time") and result.evaluations <= 4 * workers


def test_a_function_that_swallows_the_interrupt_is_not_believed():
    def fn(x):
        with contextlib.suppress(KeyboardInterrupt):
            if len(calls) == 5:
                os.kill(os.getpid(), 2)
                time.sleep(5)
            return bowl(x)
        return -1, -1

    fn, calls = counted(fn)
    result = swarmkit.minimize(bowl_problem(fn))
    assert (result.status, result.evaluations, len(calls)) == ("interrupted", 4, 5) and np.min(result.F) >= 0


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.usefixtures("warm_workers")
def test_a_function_may_end_processes_of_its_own(workers):
    def fn(x):
        bystander = subprocess.Popen(["sleep", "30"])
        (child := multiprocessing.get_context("fork").Process(target=time.sleep, args=(30,))).start()
        time.sleep(0.1), child.terminate(), child.join(5), time.sleep(0.2)
        survived = bystander.poll() is None
        bystander.kill(), bystander.wait()
        return x[:2] if survived and child.exitcode == -15 else None

    result = swarmkit.minimize(bowl_problem(fn), evaluations=2, overrides=[f"workers={workers}"])
    assert (result.status, result.failures) == ("completed", 0)
