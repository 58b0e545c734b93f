"""What several test modules share."""

import contextlib
import copy
import csv
import io
import json
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import psutil
import pytest
from llvmlite import binding

import swarmkit
from swarmkit.app.cli import dispatch
from swarmkit.app.tracking.store import open_for_reading, store_uri
from swarmkit.core.registry import OPTIONS
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import RunState
from swarmkit.engine.run import starting
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.problem import spec_of

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, str(ROOT / "run.py")]
PRESETS = ["nmpso", "cmpso", "agmopso", "agmopso-niche", "c-agmopso", "mocsop", "hmopso-ara", "smpso", "mmopso", "auto"]
RIVALS = ["nsga2", "nsga3", "moead-de", "spea2-sde", "vaea", "mopso", "omopso", "dmopso", "cmopso", "lmocso"]
RIVALS += ["rvea", "moead-dd", "sra", "gde3", "ibea"]
needs_the_fixtures_arithmetic = pytest.mark.skipif(
    [binding.get_host_cpu_features().get(feature) for feature in ("avx2", "avx512f")] != [True, False],
    reason="the stored fronts come from a processor with AVX2 but not AVX-512; others round differently",
)


def part(slot, name, **settings):
    return OPTIONS[slot][name](**settings)


def solutions(F, CV=None, X=None, first_serial=0):
    F = np.array(F, float)
    X = F.copy() if X is None else np.array(X, float)
    CV = np.zeros(len(F)) if CV is None else np.array(CV, float)
    return Solutions(X, F, CV, first_serial + np.arange(len(F)))


def on_sphere(rng, size, m, noise=0.0):
    F = np.abs(rng.normal(size=(size, m)))
    return F / np.linalg.norm(F, axis=1, keepdims=True) * (1 + noise * rng.random((size, 1)))


def make_state(m=3, n=4, population=12, capacity=None, fitness="sde", stages=2, members=15, seed=0):
    """A run caught in the middle, on the box [-1, 3]^n."""
    sizes = {"m": m, "population": population, "capacity": capacity or population, "budget": 1000, "stages": stages}
    state = RunState(
        lower=np.full(n, -1.0),
        upper=np.full(n, 3.0),
        normalize=False,
        fitness=part("fitness", fitness),
        seed=seed,
        **sizes,
    )
    rng = np.random.default_rng(seed)
    state.archive = solutions(on_sphere(rng, members, m), X=rng.uniform(-1, 3, (members, n)))
    state.swarm = solutions(on_sphere(rng, population, m, 1), X=rng.uniform(-1, 3, (population, n)), first_serial=100)
    state.personal_best = solutions(on_sphere(rng, population, m, 0.5), X=rng.uniform(-1, 3, (population, n)))
    state.velocity = rng.normal(size=(population, n))
    state.ideal, state.worst, state.evaluations = np.zeros(m), np.full(m, 2.0), 250
    return state


def twin(state):
    """A generator that yields what the state's will."""
    return copy.deepcopy(state.rng)


def rows_of(points, among):
    return [int(np.flatnonzero((among == point).all(axis=1))[0]) for point in points]


def plain_dominates(f, cv, g, other_cv):
    return cv < other_cv or (cv == other_cv and (f <= g).all() and (f < g).any())


def assert_sound(result, problem, evaluations):
    assert result.evaluations == evaluations
    assert len(result.F) > 0 and np.isfinite(result.F).all()
    assert ((problem.lower <= result.X) & (result.X <= problem.upper)).all()
    F = result.F * spec_of(problem).signs
    assert not ((F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)).any()
    assert len(set(result.CV)) == 1
    again, CV = problem.evaluate(result.X)
    assert np.array_equal(again, result.F) and np.array_equal(CV, result.CV)


def bowl(x):
    return [x[0], 1 - np.sqrt(x[0]) + np.sum((x[1:] - 0.3) ** 2)]


def bowl_problem(fn=bowl, **more):
    return swarmkit.Problem(fn, [0, 0, 0], [1, 1, 1], **more)


def new_run(problem, algorithm="auto", overrides=(), **arguments):
    return starting.new_run(problem, library_config(algorithm, overrides, None, **arguments))


def drive(run, callback=None):
    return optimize(run, callback=callback)


def non_dominated_rows(F):
    return [i for i, f in enumerate(F) if not ((F <= f).all(axis=1) & (F < f).any(axis=1)).any()]


def command(*words, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def counted(fn=bowl):
    """The function, and the list of the points that it gets."""
    calls = []
    return lambda x: calls.append(tuple(x)) or fn(x), calls


def lines(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []


def alive(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def write(path, text, encoding="utf-8"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(text.encode(encoding))
    return Path(path)


def in_process(*words, status=0):
    """The command without a new process, which takes longer than a small study. Returns its output and warnings."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", swarmkit.SwarmkitWarning)
        assert dispatch(list(map(str, words))) == status
    return output.getvalue() + "".join(f"{own.message}\n" for own in caught)


def csv_rows(file):
    return list(csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines()))


def records(folder="multirun"):
    return {file.parent.name: json.loads(file.read_text()) for file in Path(folder).rglob("result.json")}


def logged_runs(experiment="swarmkit", wanted=""):
    client = open_for_reading(store_uri(None))
    return client.search_runs([client.get_experiment_by_name(experiment).experiment_id], wanted)
