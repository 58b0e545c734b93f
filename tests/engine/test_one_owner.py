"""Second calls, threads, forks, callbacks and a changed working directory leave a run whole."""

import os
import shutil
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from tests.support import bowl, bowl_problem, counted, in_process, lines, write

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
RUN = {"algorithm": "nmpso", "evaluations": 60, "population": 10}


@pytest.mark.parametrize("name", ["run.npz", "link.npz", "sub/../run.npz"])
def test_a_checkpoint_in_use_is_refused_to_others(name):
    def intrude(optimizer):
        with pytest.raises(swarmkit.InputError, match="Another run is using the checkpoint"):
            swarmkit.minimize(bowl_problem(), checkpoint=name, **RUN)
        with pytest.raises(swarmkit.InputError, match="Another run is using the checkpoint"):
            swarmkit.Optimizer(bowl_problem()).save(name)

    Path("sub").mkdir(), Path("link.npz").symlink_to("run.npz")
    swarmkit.minimize(bowl_problem(), checkpoint="run.npz", callback=intrude, **RUN)
    assert swarmkit.Optimizer.load("run.npz", bowl_problem()).evaluations == 60
    assert sorted(os.listdir()) == ["link.npz", "run.npz", "sub"]


def test_threads_can_share_trials():
    def work(_):
        while trials := optimizer.suggest():
            ids.append(trials[0].id)
            optimizer.observe(trials[0].id, bowl(trials[0].x))

    optimizer, ids = swarmkit.Optimizer(bowl_problem(None), "nmpso", evaluations=600, population=10), []
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(work, range(4)))
    finally:
        sys.setswitchinterval(usual)
    history = optimizer.result().history()
    assert sorted(ids) == history["id"].tolist() == list(range(600)) and history["f1"].equals(history["x1"])


def test_a_thread_cannot_tell_its_results_to_a_later_batch():
    optimizer = swarmkit.Optimizer(bowl_problem(None), "smpso", population=10)
    with ThreadPoolExecutor(1) as other:
        X = other.submit(optimizer.ask).result()
        optimizer.tell(optimizer.ask()[:, :2])
        later = optimizer.ask()
        with pytest.raises(swarmkit.InputError, match="Another thread has told"):
            other.submit(optimizer.tell, X[:, :2]).result()
    with ThreadPoolExecutor(1) as helper:
        helper.submit(optimizer.tell, later[:, :2]).result()
    assert optimizer.evaluations == 10 + len(later)


@pytest.mark.parametrize("where", ["function", "vectorized", "constraints", "precheck", "callback"])
@pytest.mark.parametrize(("ending", "status"), [(lambda: 1 / 0, 1), (lambda: sys.exit(7), 7), (lambda: None, 0)])
def test_a_forked_child_ends_where_the_user_s_code_does(where, ending, status):
    def fork_once(place):
        if place == where and not statuses:
            if not (child := os.fork()):
                return ending()
            statuses.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    def fn(x):
        fork_once("function" if x.ndim == 1 else "vectorized")
        with open("calls", "a") as calls:
            calls.write(f"{os.getpid()}\n")
        return x[..., :2]

    statuses, rule = [], {where: lambda x: fork_once(where) or -1} if where in ("constraints", "precheck") else {}
    problem = bowl_problem(fn, vectorized=where == "vectorized", **rule)
    result = swarmkit.minimize(problem, callback=lambda _: fork_once("callback"), checkpoint="run.npz", **RUN)
    assert statuses == [status] and len(result.history()) == 60
    assert sum(pid != str(os.getpid()) for pid in lines("calls")) <= 1


def test_a_callback_may_save_to_the_run_s_own_checkpoint(monkeypatch):
    def fn(x):
        if len(calls) == 45:
            shutil.copytree("live", "killed")
        return bowl(x)

    monkeypatch.setattr("swarmkit.engine.evaluation.evaluator._SECONDS_BETWEEN_REPORTS", 0)
    fn, calls = counted(fn)
    save = lambda optimizer: optimizer.save("live/run.npz") if optimizer.evaluations == 10 else None  # noqa: E731
    swarmkit.minimize(bowl_problem(fn), checkpoint="live/run.npz", callback=save, **RUN)
    assert swarmkit.Optimizer.load("killed/run.npz", bowl_problem(fn)).evaluations == 44


def test_points_that_a_callback_takes_are_not_lost():
    result = swarmkit.minimize(
        bowl_problem(), callback=lambda optimizer: optimizer.done or not len(optimizer.ask()), **RUN
    )
    assert np.array_equal(result.X, swarmkit.minimize(bowl_problem(), **RUN).X)


def test_only_the_callback_may_change_a_run_and_only_between_batches():
    def from_another_thread(optimizer):
        with ThreadPoolExecutor(1) as other:
            assert other.submit(optimizer.result).result().evaluations == optimizer.evaluations
            other.submit(optimizer.suggest).result()

    with pytest.raises(swarmkit.InputError, match="minimize is evaluating"):
        swarmkit.minimize(bowl_problem(), callback=from_another_thread, **RUN)
    with ThreadPoolExecutor(2) as executor, pytest.raises(swarmkit.InputError, match="minimize is evaluating"):
        swarmkit.minimize(bowl_problem(), executor=executor, in_flight=2, callback=lambda run: run.ask(), **RUN)


def test_a_function_may_change_the_working_directory(tmp_path):
    def fn(x):
        os.chdir(tempfile.mkdtemp(dir=tmp_path / "cases"))
        return bowl(x)

    Path("cases").mkdir()
    swarmkit.minimize(bowl_problem(fn), checkpoint="run.npz", callback=lambda run: run.save("copy.npz"), **RUN)
    assert Path.cwd() == tmp_path and not list(Path("cases").glob("*/*"))
    assert [swarmkit.Optimizer.load(file, bowl_problem(fn)).evaluations for file in ("run.npz", "copy.npz")] == [60, 60]


def test_so_may_the_function_of_a_sweep():
    write("model.py", "import os\ndef f(x):\n    os.chdir(os.path.dirname(__file__) + '/scratch')\n    return x\n")
    write("p.yaml", "function: model.py:f\nlower: [0, 0]\nupper: [1, 1]\n"), Path("scratch").mkdir()
    in_process("-m", "problem=p.yaml", "algorithm=nmpso", "evaluations=20", "seed=1,2", "tracking=none", "plots=false")
    assert not os.listdir("scratch") and len(swarmkit.load_study("multirun")) == 2


def test_after_an_error_in_a_component_the_last_checkpoint_stands():
    @swarmkit.register("mutation", "fragile")
    class Fragile:
        def perturb(self, state, X):
            X += 0 * state.rng.random()
            assert state.generation < 2 or repaired.is_set()

    repaired, arguments = threading.Event(), RUN | {"overrides": ["mutation=fragile"]}
    with pytest.raises(AssertionError):
        swarmkit.minimize(bowl_problem(), checkpoint="run.npz", **arguments)
    repaired.set()
    resumed = swarmkit.minimize(bowl_problem(), checkpoint="run.npz", **arguments)
    assert resumed.history().equals(swarmkit.minimize(bowl_problem(), **arguments).history())


def test_one_thread_may_mix_batches_and_trials():
    optimizer = swarmkit.Optimizer(bowl_problem(None), "nmpso", population=10)
    optimizer.ask()
    for trial in optimizer.pending():
        optimizer.observe(trial.id, bowl(trial.x))
    optimizer.tell([bowl(trial.x) for trial in optimizer.suggest(2)])
    assert optimizer.evaluations == 12
