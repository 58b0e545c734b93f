"""The rival presets beside other libraries' versions of them, at the same settings. Needs the `benchmark` extra.

Each library evaluates its own implementation of the problem; all fronts are scored here. Finished runs are kept in
--out, so the script can be stopped and started again.
"""

import argparse
import json
import logging
import random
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
    """A lattice's size and, as pygmo needs, a multiple of 4."""
    evaluations: int


USUAL = Setting("zdt1", 30, 2, 100, 25_000), Setting("dtlz2", 12, 3, 120, 24_000)
SMALL = Setting("zdt1", 30, 2, 40, 8_000), Setting("dtlz2", 12, 3, 36, 7_200)
"""For the peers' swarms, which are plain Python and take up to a minute a run at the usual sizes."""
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
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    name, n, m, size, evaluations = setting

    def operators(probability: float, eta: int) -> dict:
        return {"crossover": SBX(prob=probability, eta=eta), "mutation": PM(prob=1.0, prob_var=1 / n, eta=eta)}

    algorithm = {
        "NSGA2": lambda: NSGA2(size, eliminate_duplicates=False, **operators(0.9, 20)),
        "NSGA3": lambda: NSGA3(layered_lattice(m, size), size, eliminate_duplicates=False, **operators(1.0, 30)),
        "CMOPSO": lambda: CMOPSO(pop_size=size, max_velocity_rate=1.0, initial_velocity="zero", mutation_rate=1.0),
    }[kind]()
    problem = get_problem(name, n_var=n, **({"n_obj": m} if m > 2 else {}))
    return minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).pop.get("F")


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
    from jmetal.algorithm.multiobjective.omopso import OMOPSO
    from jmetal.algorithm.multiobjective.smpso import SMPSO
    from jmetal.operator.mutation import NonUniformMutation, PolynomialMutation, UniformMutation
    from jmetal.problem import DTLZ2, ZDT1
    from jmetal.util.archive import CrowdingDistanceArchive
    from jmetal.util.termination_criterion import StoppingByEvaluations

    name, n, m, size, evaluations = setting
    logging.disable(logging.INFO), random.seed(seed), np.random.seed(seed)
    settings = {"problem": ZDT1(n) if name == "zdt1" else DTLZ2(n, m), "swarm_size": size}
    settings |= {"leaders": CrowdingDistanceArchive(size), "termination_criterion": StoppingByEvaluations(evaluations)}
    if kind == "SMPSO":
        algorithm = SMPSO(mutation=PolynomialMutation(1 / n, 20), **settings)
    else:
        fading = NonUniformMutation(1 / n, 0.5, max_iterations=evaluations // size)
        algorithm = OMOPSO(
            uniform_mutation=UniformMutation(1 / n, 0.5),
            non_uniform_mutation=fading,
            epsilon=UNUSED_EPSILON,
            **settings,
        )
    algorithm.run()
    return np.array([leader.objectives for leader in algorithm.leaders.solution_list])


def our_run(words: str, setting: Setting, seed: int) -> np.ndarray:
    (preset, *overrides), (name, n, m, size, evaluations) = words.split(), setting
    problem = swarmkit.get_problem(name, n=n, m=m)
    return swarmkit.minimize(
        problem, preset, evaluations=evaluations, population=size, seed=seed, overrides=overrides
    ).F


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", help="default: all")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=201)
    parser.add_argument("--out", type=Path, default=Path("outputs/peers"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    seeds, rows = range(arguments.first_seed, arguments.first_seed + arguments.seeds), []
    for words, library, kind, settings in PAIRS:
        if not arguments.presets or words.split()[0] in arguments.presets:
            rows.append([f"`{words}`", f"{library} `{kind}`"])
            for setting in settings:
                both = [hypervolumes(*run, setting, seeds, arguments.out) for run in (("", words), (library, kind))]
                rows[-1] += [f"{np.mean(own):.4f} ({np.std(own, ddof=1):.4f})" for own in both]
                rows[-1].append(f"{mannwhitneyu(*both).pvalue:.2g}")
    print(markdown_table(["preset", "peer", "ZDT1: ours", "peer's", "p", "DTLZ2: ours", "peer's", "p"], rows))
