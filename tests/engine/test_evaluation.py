import contextlib
import os
import re
import subprocess
import sys
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.app.study.processes import worker_pool
from tests.support import bowl, bowl_problem, wait_until

RUN = {"evaluations": 150, "population": 20}
pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")


def _dying_once(marker):
    """A problem whose first evaluation above 0.5 kills its worker outright."""

    def fn(x):
        if x[0] > 0.5:
            with contextlib.suppress(FileExistsError):
                os.mkdir(marker)
                os.kill(os.getpid(), 9)
        return [x[0], 1 - np.sqrt(x[0]) + np.sum((x[1:] - 0.3) ** 2)]

    return bowl_problem(fn)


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


def test_a_killed_local_worker_loses_nothing(tmp_path):
    result = swarmkit.minimize(_dying_once(tmp_path / "died"), overrides=["workers=2"], **RUN)
    assert (tmp_path / "died").exists() and result.failures == 0
    assert np.array_equal(result.X, swarmkit.minimize(bowl_problem(), **RUN).X)


def test_a_point_that_always_kills_its_worker_fails():
    problem = bowl_problem(lambda x: os._exit(1) if x[0] == 1 else x[:2])
    result = swarmkit.minimize(problem, overrides=["workers=2"], evaluations=3, initial=[[1, 0, 0]])
    assert (result.evaluations, result.failures) == (3, 1) and "process died" in result.first_traceback


def test_a_broken_executor_of_the_user_s_leaves_a_checkpoint(tmp_path):
    problem = _dying_once(tmp_path / "died")
    with worker_pool(1) as executor, pytest.raises(BrokenExecutor):
        swarmkit.minimize(problem, executor=executor, checkpoint="saved", **RUN)
    resumed = swarmkit.minimize(problem, checkpoint="saved", **RUN)
    assert np.array_equal(resumed.X, swarmkit.minimize(bowl_problem(), **RUN).X)


def test_a_killed_dask_worker_loses_nothing(tmp_path):
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:

        def start(role, *words):
            log = stack.enter_context(open(f"{role}.log", "a"))
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *quiet], stderr=log
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        wait_until(lambda: "Scheduler at" in Path("scheduler.log").read_text())
        address = re.search(r"tcp://127.0.0.1:\d+", Path("scheduler.log").read_text())[0]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        result = swarmkit.minimize(_dying_once(tmp_path / "died"), overrides=[f"scheduler='{address}'"], **RUN)
        assert {worker.poll() for worker in workers} == {None, -9}
    assert result.failures == 0 and np.array_equal(result.X, swarmkit.minimize(bowl_problem(), **RUN).X)
