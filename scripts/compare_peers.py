"""The rival presets beside other libraries' versions of them, at the same settings. Needs the `benchmark` extra.

Each library evaluates its own implementation of the problem; all fronts are scored here. Finished runs are kept in
--out, so the script can be stopped and started again.
"""

import argparse
import json
import logging
import random
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import mannwhitneyu

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.components.mutation.fading import Thirds
from swarmkit.core.state import RunState
from swarmkit.kernels.directions import layered_lattice


class Setting(NamedTuple):
    name: str
    n: int
    m: int
    size: int
    """A lattice's size where the peer has directions, and a multiple of 4 for pygmo."""
    evaluations: int


USUAL = Setting("zdt1", 30, 2, 100, 25_000), Setting("dtlz2", 12, 3, 120, 24_000)
SMALL = Setting("zdt1", 30, 2, 40, 8_000), Setting("dtlz2", 12, 3, 36, 7_200)
"""For the peers' swarms, which are plain Python and take up to a minute a run at the usual sizes."""
TINY = Setting("zdt1", 30, 2, 20, 4_000), Setting("dtlz2", 12, 3, 20, 2_000)
"""For jMetalPy's IBEA, which calls NumPy for each pair of points."""
CONSTRAINED = (
    Setting("c1-dtlz1", 7, 3, 91, 45_500),
    Setting("c2-dtlz2", 12, 3, 91, 22_750),
    Setting("c3-dtlz4", 7, 3, 91, 22_750),
    Setting("pymoo-mw3", 15, 2, 100, 20_000),
)
UNUSED_EPSILON = 10.0
"""OMOPSO's second archive steers nothing and is not scored; with one box it costs nothing."""


@swarmkit.register("bounds", "between")
class Between:
    """pygmo's rule: a variable that leaves the box lands anywhere between its start and the bound."""

    def confine(self, state: RunState, X: np.ndarray, V: np.ndarray) -> None:
        edge = X.clip(state.lower, state.upper)
        X[:] = np.where(edge == X, X, edge + state.rng.random(X.shape) * (X - V - edge)).clip(state.lower, state.upper)


@swarmkit.register("mutation", "no-third-spared")
class NoThirdSpared(Thirds):
    """jMetalPy's OMOPSO: the last third mutates uniformly too."""

    def perturb(self, state: RunState, X: np.ndarray) -> None:
        super().perturb(state, X)
        hits, draws = state.rng.random((2, *X[2::3].shape))
        X[2::3] = (X[2::3] + (hits < 1 / state.n) * self.width * (draws - 0.5)).clip(state.lower, state.upper)


def pymoo_run(kind: str, setting: Setting, seed: int) -> np.ndarray:
    from pymoo.algorithms.moo.cmopso import CMOPSO
    from pymoo.algorithms.moo.ctaea import CTAEA
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.algorithms.moo.rvea import RVEA
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    name, n, m, size, evaluations = setting

    def operators(probability: float, eta: int, children: int = 2) -> dict:
        crossover = SBX(prob=probability, eta=eta, n_offsprings=children)
        return {"crossover": crossover, "mutation": PM(prob=1.0, prob_var=1 / n, eta=eta)}

    algorithm = {
        "NSGA2": lambda: NSGA2(size, eliminate_duplicates=False, **operators(0.9, 20)),
        "NSGA3": lambda: NSGA3(layered_lattice(m, size), size, eliminate_duplicates=False, **operators(1.0, 30)),
        "CMOPSO": lambda: CMOPSO(pop_size=size, max_velocity_rate=1.0, initial_velocity="zero", mutation_rate=1.0),
        "RVEA": lambda: RVEA(layered_lattice(m, size), eliminate_duplicates=False, **operators(1.0, 20)),
        "CTAEA": lambda: CTAEA(layered_lattice(m, size), eliminate_duplicates=False, **operators(1.0, 20, 1)),
    }[kind]()
    problem = get_problem(name.removeprefix("pymoo-").replace("-", ""), n_var=n, **({"n_obj": m} if m > 2 else {}))
    F, CV = minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).pop.get("F", "CV")
    return F[CV[:, 0] <= 0]


def pygmo_run(kind: str, setting: Setting, seed: int) -> np.ndarray:
    import pygmo

    name, n, m, size, evaluations = setting
    settings = {"cr": 0.9, "eta_c": 20, "m": 1 / n, "eta_m": 20} if kind == "nsga2" else {}
    algorithm = pygmo.algorithm(getattr(pygmo, kind)(gen=evaluations // size - 1, seed=seed, **settings))
    problem = pygmo.zdt(1, n) if name == "zdt1" else pygmo.dtlz(2, n, m)
    return algorithm.evolve(pygmo.population(problem, size, seed=seed)).get_f()


def platypus_run(kind: str, setting: Setting, seed: int) -> np.ndarray:
    import platypus

    name, n, m, size, evaluations = setting
    random.seed(seed)
    problem = platypus.ZDT1() if name == "zdt1" else platypus.DTLZ2(m, n)
    settings = {"swarm_size": size, "leader_size": size, "max_iterations": evaluations // size}
    if kind == "OMOPSO":
        settings |= {"epsilons": [UNUSED_EPSILON], "mutation_probability": 1 / n}
    algorithm = getattr(platypus, kind)(problem, **settings)
    algorithm.run(evaluations)
    return np.array([list(leader.objectives) for leader in algorithm.leaders])


def jmetal_run(kind: str, setting: Setting, seed: int) -> np.ndarray:
    from jmetal.algorithm.multiobjective.gde3 import GDE3
    from jmetal.algorithm.multiobjective.ibea import IBEA
    from jmetal.algorithm.multiobjective.omopso import OMOPSO
    from jmetal.algorithm.multiobjective.smpso import SMPSO
    from jmetal.operator.crossover import SBXCrossover
    from jmetal.operator.mutation import NonUniformMutation, PolynomialMutation, UniformMutation
    from jmetal.problem import DTLZ2, ZDT1
    from jmetal.util.archive import CrowdingDistanceArchive
    from jmetal.util.termination_criterion import StoppingByEvaluations

    name, n, m, size, evaluations = setting
    logging.disable(logging.INFO)
    problem, stop = ZDT1(n) if name == "zdt1" else DTLZ2(n, m), StoppingByEvaluations(evaluations)
    # An operator that is given no generator makes an unseeded one, whatever the algorithm has.
    rng, leaders = np.random.default_rng(seed), CrowdingDistanceArchive(size)
    mutation = PolynomialMutation(1 / n, 20, rng=rng)
    if kind == "GDE3":
        algorithm = GDE3(problem, size, 0.5, 0.5, stop, rng=rng)
    elif kind == "IBEA":
        algorithm = IBEA(problem, size, size, mutation, SBXCrossover(1.0, 20, rng=rng), 0.05, stop, rng=rng)
    elif kind == "SMPSO":
        algorithm = SMPSO(problem, size, mutation, leaders, termination_criterion=stop, rng=rng)
    else:
        uniform = UniformMutation(1 / n, 0.5, rng=rng)
        fading = NonUniformMutation(1 / n, 0.5, max_iterations=evaluations // size, rng=rng)
        algorithm = OMOPSO(problem, size, uniform, fading, leaders, UNUSED_EPSILON, stop, rng=rng)
    algorithm.run()
    # OMOPSO's own result is its epsilon archive, whereas the comparison is of the leaders.
    front = leaders.solution_list if kind == "OMOPSO" else algorithm.result()
    return np.array([member.objectives for member in front])


def our_run(words: str, setting: Setting, seed: int) -> np.ndarray:
    (preset, *overrides), (name, n, m, size, evaluations) = words.split(), setting
    problem = swarmkit.get_problem(name, n=n, m=m)
    result = swarmkit.minimize(
        problem, preset, evaluations=evaluations, population=size, seed=seed, overrides=overrides
    )
    return result.F[result.CV == 0]


LIBRARIES = {"pymoo": pymoo_run, "pygmo": pygmo_run, "Platypus": platypus_run, "jMetalPy": jmetal_run, "": our_run}
PAIRS = [
    ("nsga2", "pymoo", "NSGA2", USUAL),
    ("nsga2", "pygmo", "nsga2", USUAL),
    ("nsga3", "pymoo", "NSGA3", USUAL),
    ("moead-de", "pygmo", "moead", USUAL),
    ("moead-de allocation.size=1 bounds=between", "pygmo", "moead", USUAL),
    ("moead-de allocation.size=1000 bounds=between", "pygmo", "moead_gen", USUAL),
    ("omopso", "Platypus", "OMOPSO", SMALL),
    ("omopso archive=batch", "Platypus", "OMOPSO", SMALL),
    ("omopso", "jMetalPy", "OMOPSO", SMALL),
    ("omopso mutation=no-third-spared", "jMetalPy", "OMOPSO", SMALL),
    ("smpso", "Platypus", "SMPSO", SMALL),
    ("smpso", "jMetalPy", "SMPSO", SMALL),
    ("cmopso", "pymoo", "CMOPSO", SMALL),
    ("rvea", "pymoo", "RVEA", USUAL),
    ("gde3", "jMetalPy", "GDE3", SMALL),
    ("ibea", "jMetalPy", "IBEA", TINY),
    ("c-taea", "pymoo", "CTAEA", CONSTRAINED),
]


def hypervolumes(library: str, kind: str, setting: Setting, seeds: range, folder: Path) -> list[float]:
    """Only the peers' runs are kept: ours must follow the code."""
    frame = Frame.of_benchmark(swarmkit.get_problem(setting.name).front())
    file = folder / f"{'-'.join(map(str, (library, kind, *setting)))}.json"
    done = json.loads(file.read_text()) if file.exists() else {}
    for seed in seeds:
        if str(seed) not in done:
            done[str(seed)] = hypervolume(frame.scaled(LIBRARIES[library](kind, setting, seed)))
            if library:
                file.write_text(json.dumps(done))
    return [done[str(seed)] for seed in seeds]


def times_as_fast(ours: tuple[str, str], peers: tuple[str, str], setting: Setting, seed: int) -> float:
    """The peer's CPU time over ours, both measured now. A short run first pays for imports and compiling."""
    seconds = []
    for library, kind in ours, peers:
        LIBRARIES[library](kind, setting._replace(evaluations=3 * setting.size), seed)
        began = time.process_time()
        LIBRARIES[library](kind, setting, seed)
        seconds.append(time.process_time() - began)
    return seconds[1] / seconds[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", help="default: all")
    parser.add_argument("--problems", nargs="+", help="default: all that the preset is compared on")
    parser.add_argument("--speed", action="store_true", help="also time one new run of each side on each problem")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=201)
    parser.add_argument("--out", type=Path, default=Path("outputs/peers"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    seeds, tables = range(arguments.first_seed, arguments.first_seed + arguments.seeds), {}
    for words, library, kind, settings in PAIRS:
        settings = [setting for setting in settings if not arguments.problems or setting.name in arguments.problems]
        if settings and (not arguments.presets or words.split()[0] in arguments.presets):
            head, row, runs = ["preset", "peer"], [f"`{words}`", f"{library} `{kind}`"], (("", words), (library, kind))
            for setting in settings:
                both = [hypervolumes(*run, setting, seeds, arguments.out) for run in runs]
                head += [f"{setting.name.upper()}: ours", "peer's", "p"]
                row += [f"{np.mean(values):.4f} ({np.std(values, ddof=1):.4f})" for values in both]
                row.append(f"{mannwhitneyu(*both).pvalue:.2g}")
                if arguments.speed:
                    head.append("times as fast")
                    row.append(f"{times_as_fast(*runs, setting, seeds[0]):.0f}")
            tables.setdefault(tuple(head), []).append(row)
    if not tables:
        parser.error("No comparison has these presets and problems.")
    print("\n\n".join(markdown_table(list(head), rows) for head, rows in tables.items()))
