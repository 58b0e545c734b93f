"""Speed and memory, as ratios to peers in the same run. Needs the `benchmark` extra; run it on an idle machine.

peers    warm CPU time on one thread, with each front's quality, on benchmarks and on the same as your own functions
rivals   the same for the rival presets, with the peers' operators set like theirs
own      the same for your own code: a function of one point, plain or compiled, and a NumPy fitness estimator
history  a benchmark as your own vectorized function, which keeps a history; at the usual and ten times the budget
scaling  ten times the evaluations, variables and population; peak memory; threads
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import numba
import numpy as np
from compare_peers import USUAL, Setting, pygmo_run, pymoo_run
from speed_peers import Objectives, fcmaes_mode, pygmo_nsga2, pymoo_nsga2, pymoo_nsga3, pymoors_nsga2, vamos_nsga2

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.app.study.reproduce.protocol import PAPERS
from swarmkit.components.fitness import sde

RUN = [sys.executable, str(Path(__file__).parents[1] / "run.py")]
MAIN = [*RUN, "algorithm=nmpso", "problem=wfg4", "problem.m=10"]
RIVALS = ("nsga2", "nsga3", "moead-de", "spea2-sde", "vaea", "mopso", "omopso", "dmopso", "cmopso", "lmocso")
Contenders = dict[str, Callable[[int], object]]


def timed(contenders: Contenders, repeats: int, clock: Callable[[], float] = time.process_time) -> tuple[dict, dict]:
    """Median times, and all outputs. Contenders take turns, so that a slow spell hits them alike."""
    times, outputs = {name: [] for name in contenders}, {name: [] for name in contenders}
    for seed in range(1, repeats + 1):
        for name, run in contenders.items():
            began = clock()
            outputs[name].append(run(seed))
            times[name].append(clock() - began)
    return {name: float(np.median(own)) for name, own in times.items()}, outputs


def ours(problem: swarmkit.Problem, preset: str, evaluations: int, **more: object) -> Callable[[int], np.ndarray]:
    def run(seed: int) -> np.ndarray:
        return swarmkit.minimize(problem, preset, evaluations=evaluations, seed=seed, overrides=overrides, **more).F

    overrides = ["progress=false", *more.pop("overrides", ())]
    swarmkit.minimize(problem, preset, evaluations=1000, overrides=overrides)
    return run


def vectorized(problem: swarmkit.Problem) -> Objectives:
    return lambda X: problem.evaluate(X)[0]


def as_own(problem: swarmkit.Problem) -> swarmkit.Problem:
    return swarmkit.Problem(vectorized(problem), problem.lower, problem.upper, problem.m, vectorized=True)


def peers(repeats: int) -> None:
    import pygmo

    vamos_nsga2(0), pymoo_nsga2(0)
    main, zdt1 = swarmkit.get_problem("wfg4", m=10), swarmkit.get_problem("zdt1")
    for problem, size, evaluations, in_pygmo, first, last in (
        (main, 276, 100_000, pygmo.wfg(4, 38, 10, 18), {"pymoo NSGA-III": pymoo_nsga3}, {}),
        (zdt1, 100, 25_000, pygmo.zdt(1, 30), {"pymoo NSGA-II": pymoo_nsga2}, {"VAMOS NSGA-II": vamos_nsga2}),
    ):
        others = {
            "pygmo NSGA-II": partial(pygmo_nsga2, in_pygmo, size, evaluations),
            "fcmaes MODE": partial(fcmaes_mode, problem, vectorized(problem), size, evaluations),
            "pymoors NSGA-II": partial(pymoors_nsga2, problem, vectorized(problem), size, evaluations),
        }
        race(problem, evaluations, first | others | last, (*PAPERS, "smpso", "auto"), repeats)


def rivals(repeats: int) -> None:
    main, zdt1 = Setting("wfg4", 38, 10, 275, 100_000), USUAL[0]
    for setting, others in (
        (main, {"pymoo NSGA-III": partial(pymoo_run, "NSGA3", main)}),
        (zdt1, {"pygmo NSGA-II": partial(pygmo_run, "nsga2", zdt1)}),
    ):
        race(swarmkit.get_problem(setting.name, m=setting.m), setting.evaluations, others, RIVALS, repeats)


def plain_zdt1(x: np.ndarray) -> tuple[float, float]:
    g = 1 + 9 * x[1:].mean()
    return x[0], g * (1 - np.sqrt(x[0] / g))


def own(repeats: int) -> None:
    own_function(repeats)
    own_estimator()


def own_function(repeats: int) -> None:
    class ForPygmo:
        fitness = staticmethod(plain_zdt1)

        def get_bounds(self) -> tuple[list[float], list[float]]:
            return [0.0] * 30, [1.0] * 30

        def get_nobj(self) -> int:
            return 2

    calls, X = 20_000, np.random.default_rng(0).random((20_000, 30))
    plain, compiled = (swarmkit.Problem(fn, [0] * 30, [1] * 30) for fn in (plain_zdt1, numba.njit(plain_zdt1)))
    contenders = {
        "pygmo NSGA-II": partial(pygmo_nsga2, ForPygmo(), 100, calls),
        "fcmaes MODE": partial(fcmaes_mode, plain, lambda X: np.array([*map(plain_zdt1, X)]), 100, calls),
        "nmpso": ours(plain, "nmpso", calls),
        "the calls alone": lambda seed: list(map(plain_zdt1, X)),
        "nmpso, history=false": ours(plain, "nmpso", calls, overrides=["history=false"]),
        "nmpso, the function under @njit": ours(compiled, "nmpso", calls),
    }
    seconds = timed(contenders, repeats)[0]
    rows = [[name, f"{own:.3f}", f"{seconds['pygmo NSGA-II'] / own:.2f}"] for name, own in seconds.items()]
    print(markdown_table(["a plain function", "CPU s", "x pygmo"], rows), end="\n\n", flush=True)


def history(repeats: int) -> None:
    rows = []
    for name, m in (("wfg4", 10), ("dtlz2", 5), ("zdt1", 2)):
        problem = swarmkit.get_problem(name, m=m)
        frame, kinds = Frame.of_benchmark(problem.front()), {"built in": problem, "own": as_own(problem)}
        for preset in ("nmpso", "auto"):
            runs = {kind: ours(each, preset, 100_000) for kind, each in kinds.items()}
            seconds, fronts = timed(runs, repeats)
            longer = timed({"own": ours(kinds["own"], preset, 1_000_000)}, 1)[0]["own"]
            volumes = (np.median([hypervolume(frame.scaled(F)) for F in fronts[kind]]) for kind in kinds)
            ratios = f"{seconds['own'] / seconds['built in']:.2f}", f"{longer / seconds['own']:.1f}"
            figures = *(f"{own:.3f}" for own in seconds.values()), *ratios, *(f"{hv:.4f}" for hv in volumes)
            rows.append([f"{name}, m={m}", preset, *figures])
    header = ["problem", "preset", "built in, CPU s", "own, CPU s", "own / built in", "own, 10x evaluations"]
    print(markdown_table([*header, "hypervolume, built in", "own"], rows), end="\n\n", flush=True)


def own_estimator() -> None:
    for name, together in (("plain", 1), ("grouped", 64)):
        members = {"newcomers_per_score": together, "score": lambda self, F, rng: sde.plain(F)}
        swarmkit.register("fitness", name)(type(name, (), members))
    problem, names = swarmkit.get_problem("wfg4", m=10), ("sde", "plain", "grouped")
    runs = {name: ours(problem, "nmpso", 10_000, overrides=[f"fitness={name}"]) for name in names}
    (seconds, fronts), frame = timed(runs, 1), Frame.of_benchmark(problem.front())
    volumes = {name: np.median([hypervolume(frame.scaled(F)) for F in fronts[name]]) for name in names}
    rows = [
        [name, f"{own:.3f}", f"{own / seconds['sde']:.0f}", f"{volumes[name]:.3f}"] for name, own in seconds.items()
    ]
    print(markdown_table(["estimator", "CPU s", "times as long", "hypervolume"], rows), end="\n\n", flush=True)


def race(problem: swarmkit.Problem, evaluations: int, others: Contenders, presets: tuple, repeats: int) -> None:
    """Each preset runs on the built-in problem, and on the same as a user's function. Ratios are to the first peer."""
    kinds = {"": problem, "own ": as_own(problem)}
    runs = {kind + preset: ours(each, preset, evaluations) for preset in presets for kind, each in kinds.items()}
    seconds, fronts = timed(others | runs, repeats)
    frame, peer = Frame.of_benchmark(problem.front()), next(iter(others))

    def figures(name: str) -> list[str]:
        if name not in seconds:
            return [""] * 3
        volume = np.median([hypervolume(frame.scaled(F)) for F in fronts[name]])
        return [f"{seconds[name]:.3f}", f"{seconds[peer] / seconds[name]:.1f}", f"{volume:.3f}"]

    columns = ["CPU s", f"x {peer.split()[0]}", "hypervolume"]
    header = [f"{problem.name}, m={problem.m}", *columns, f"own function: {columns[0]}", *columns[1:]]
    rows = [[name, *figures(name), *figures(f"own {name}")] for name in (*others, *presets)]
    print(markdown_table(header, rows), end="\n\n", flush=True)


def peak_megabytes(*words: str) -> float:
    """Measured by a fresh parent, since a child's peak starts from its parent's."""
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True)"
    script += "; print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    with tempfile.TemporaryDirectory() as folder:
        peak = json.loads(subprocess.check_output([sys.executable, "-c", script, *words], cwd=folder))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def scaling(repeats: int) -> None:
    usual, wide = swarmkit.get_problem("wfg4", m=10), swarmkit.get_problem("wfg4", m=10, n=380)
    rows = []
    for preset in (*PAPERS, "auto"):
        size = len(swarmkit.Optimizer(usual, preset).ask())
        larger = {"population": 10 * size, "overrides": ["algorithm.capacity=1000"] * (preset == "cmpso")}
        runs = [ours(usual, preset, 100_000), ours(usual, preset, 1_000_000), ours(wide, preset, 100_000)]
        base, *others = timed(dict(enumerate([*runs, ours(usual, preset, 100_000, **larger)])), repeats)[0].values()
        own = [*MAIN, f"algorithm={preset}", "tracking=none"]
        memory = [peak_megabytes(*own, *more) for more in ([], ["evaluations=1000000"], ["population=3000"])]
        rows.append([preset, *(f"{seconds / base:.1f}" for seconds in others), *(f"{peak:.0f}" for peak in memory)])
    header = ["preset", "time, 10x evaluations", "10x variables", "10x population"]
    print(markdown_table([*header, "peak MB", "10x evaluations", "population 3,000"], rows), end="\n\n")
    for problem, preset, population in (
        (swarmkit.get_problem("lsmop4", n=1000), "mocsop", 496),
        (usual, "mocsop", 3000),
    ):
        runs = {n: ours(problem, preset, 100_000, population=population, overrides=[f"threads={n}"]) for n in (1, 2)}
        seconds, _ = timed(runs, repeats, time.perf_counter)
        print(
            f"{preset}, population {population}, {problem!r}: 2 threads are {seconds[1] / seconds[2]:.2f} times as fast"
        )


def run_parts(parts: list[Callable[[int], None]], description: str, option: str, default: int) -> None:
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(by_name), help="default: all")
    parser.add_argument(option, dest="count", type=int, default=default)
    arguments = parser.parse_args()
    for name in arguments.parts:
        by_name[name](arguments.count)


if __name__ == "__main__":
    run_parts([peers, rivals, own, history, scaling], __doc__, "--repeats", 5)
