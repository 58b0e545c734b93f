"""How well workers are used when evaluations take uneven times, and what a long history costs in memory.

busy     real runs on threads whose evaluations sleep, beside Optuna's; needs the `benchmark` extra
quality  the hypervolume under `in_flight` as a share of the serial run's, over many seeds, on a simulated clock
memory   peak memory of runs that keep every evaluation
"""

import heapq
import itertools
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
from benchmark import peak_megabytes, run_parts

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.app.study.reproduce.page import markdown_table

WORKERS = (4, 16, 64)
PROBLEMS = ("zdt1", "zdt3", "dtlz2", "dtlz7", "wfg4", "c2-dtlz2")
BUDGET = 2000
LONG_RUN = """
import sys, numpy as np, swarmkit
def zdt1(X):
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack([X[:, 0], g - np.sqrt(X[:, 0] * g)])
swarmkit.minimize(swarmkit.Problem(zdt1, [0] * 30, [1] * 30, vectorized=True), evaluations=int(sys.argv[1]))
"""


def duration(rng: np.random.Generator) -> float:
    """Log-normal with a median of half a second. One in twenty takes over 1.1 s."""
    return float(rng.lognormal(np.log(0.5), 0.5))


def score(problem: swarmkit.Problem, F: np.ndarray) -> float:
    return hypervolume(Frame.of_benchmark(problem.front()).scaled(F))


def own_problem(benchmark: swarmkit.Problem, wait: object = None) -> swarmkit.Problem:
    def fn(x: np.ndarray) -> dict:
        F, CV = benchmark.evaluate(x)
        if callable(wait):
            wait()
        return dict(zip(benchmark.objectives, F[0], strict=True)) | {"constraints": CV}

    return swarmkit.Problem(fn, benchmark.lower, benchmark.upper, benchmark.m)


def real_run(way: str, budget: int, workers: int, seed: int) -> tuple[float, float]:
    """The share of the whole call's time that the workers slept, and the hypervolume of all that was evaluated."""
    benchmark, rng, slept = swarmkit.get_problem("dtlz2"), np.random.default_rng(seed), []
    warnings.simplefilter("ignore")

    def wait() -> None:
        slept.append(seconds := duration(rng))
        time.sleep(seconds)

    swarmkit.minimize(own_problem(benchmark), evaluations=100)
    if way.startswith("Optuna"):
        import optuna

        def objective(trial: optuna.Trial) -> list[float]:
            x = [trial.suggest_float(name, 0, 1) for name in benchmark.variables]
            wait()
            return benchmark.evaluate(x)[0][0].tolist()

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        samplers = optuna.samplers
        sampler = (
            samplers.TPESampler(seed=seed, constant_liar=True) if "TPE" in way else samplers.NSGAIISampler(seed=seed)
        )
        study, began = optuna.create_study(directions=["minimize"] * 3, sampler=sampler), time.perf_counter()
        study.optimize(objective, budget, n_jobs=workers)
        F = np.array([trial.values for trial in study.trials])
    else:
        with ThreadPoolExecutor(workers) as executor:
            began, problem = time.perf_counter(), own_problem(benchmark, wait)
            in_flight = workers if way == "in_flight" else None
            F = swarmkit.minimize(problem, evaluations=budget, seed=seed, executor=executor, in_flight=in_flight).F
    return sum(slept) / workers / (time.perf_counter() - began), score(benchmark, F)


def busy(seeds: int) -> None:
    """Runs that mostly sleep go side by side, and those that keep a core busy take turns.

    Optuna gets one seed. TPE gets a small budget, since it needs seconds per trial after a thousand.
    """
    ways = [
        ("batch by batch", BUDGET),
        ("in_flight", BUDGET),
        ("Optuna NSGA-II", BUDGET),
        ("in_flight", 400),
        ("Optuna TPE", 400),
    ]
    runs = {}
    with ProcessPoolExecutor(6 * seeds) as together, ProcessPoolExecutor(1) as in_turn:
        for (way, budget), workers in itertools.product(ways, WORKERS):
            pool = together if way == "batch by batch" or (workers == WORKERS[0] and "TPE" not in way) else in_turn
            own = range(1, 2 if "Optuna" in way else seeds + 1)
            runs[way, budget, workers] = [pool.submit(real_run, way, budget, workers, seed) for seed in own]
    rows = []
    for way, budget in ways:
        means = [np.mean([run.result() for run in runs[way, budget, workers]], axis=0) for workers in WORKERS]
        rows.append([way, f"{budget:,}", *(f"{share:.0%}, {hv:.3f}" for share, hv in means)])
    header = ["busy, hypervolume", "evaluations", *(f"{workers} workers" for workers in WORKERS)]
    print(markdown_table(header, rows), end="\n\n")


def simulated_run(name: str, workers: int, seed: int) -> float:
    """`suggest` and `observe` take the steps that `in_flight` does."""
    benchmark, rng = swarmkit.get_problem(name), np.random.default_rng(seed)
    optimizer, now, under_way = swarmkit.Optimizer(own_problem(benchmark), evaluations=BUDGET, seed=seed), 0.0, []
    while not optimizer.done:
        for trial in optimizer.suggest(workers - len(under_way)):
            heapq.heappush(under_way, (now + duration(rng), trial.id, trial.x))
        now, id, x = heapq.heappop(under_way)
        F, CV = benchmark.evaluate(x)
        optimizer.observe(id, dict(zip(benchmark.objectives, F[0], strict=True)) | {"constraints": CV})
    result = optimizer.result()
    return score(benchmark, result.F[result.CV == 0])


def quality(seeds: int) -> None:
    rows = []
    for name in PROBLEMS:
        serial, *others = ([simulated_run(name, n, 101 + seed) for seed in range(seeds)] for n in (1, *WORKERS))
        errors = [np.sqrt((np.var(own) + np.var(serial)) / (seeds - 1)) / np.mean(serial) for own in others]
        shares = [
            f"{np.mean(own) / np.mean(serial):.1%} ± {100 * e:.1f}" for own, e in zip(others, errors, strict=True)
        ]
        rows.append([name, f"{np.mean(serial):.3f}", *shares])
    print(markdown_table(["problem", "serial", *(f"in_flight={workers}" for workers in WORKERS)], rows), end="\n\n")


def memory(seeds: int) -> None:
    budgets = (10**5, 10**6, 10**7)
    # Compiling would count towards the first peak.
    peak_megabytes(sys.executable, "-c", LONG_RUN, str(budgets[0]))
    peaks = [f"{peak_megabytes(sys.executable, '-c', LONG_RUN, str(budget)):.0f}" for budget in budgets]
    print(markdown_table(["evaluations", *(f"{budget:,}" for budget in budgets)], [["peak MB", *peaks]]))


if __name__ == "__main__":
    run_parts([busy, quality, memory], __doc__, "--seeds", 3)
