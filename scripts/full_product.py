"""Run every leader x velocity x archive x fitness x search x allocation, with and without constraints.

Each combination runs on top of one preset, the presets taking turns; with --all-presets, on top of each.
The whole product takes hours; --sample runs that many random choices of the five slots, each with every search.
Every run must spend exactly its budget and return finite, in-bounds, non-dominated points.
"""

import argparse
import itertools
import random
import warnings

import moocore
import numpy as np

import swarmkit
from swarmkit.analysis.result import result_of
from swarmkit.app.study.processes import in_parallel
from swarmkit.core.parameters import defaults
from swarmkit.core.registry import OPTIONS
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.source import options
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.starting import new_run

PRESETS = [name for name in options("algorithm", []) if not name.startswith("pymoo")]
SLOTS = ("leader", "velocity", "archive", "fitness", "allocation")
SEARCHES = [(), *((name,) for name in OPTIONS["search"]), tuple(OPTIONS["search"])]
POPULATION, EVALUATIONS = 8, 411


def faults(preset: str, choices: tuple[str, ...], seed: int) -> list[str]:
    warnings.simplefilter("ignore", swarmkit.SwarmkitWarning)
    config = compose([f"algorithm={preset}"]) | {"population": POPULATION, "evaluations": EVALUATIONS, "seed": seed}
    config["algorithm"]["flight"] = config["algorithm"]["flight"].replace("never", "first")
    config |= {slot: {"name": name, **defaults(OPTIONS[slot][name])} for slot, name in zip(SLOTS, choices, strict=True)}
    found = []
    for searches, problem in itertools.product(SEARCHES, map(swarmkit.get_problem, ("dtlz2", "c2-dtlz2"))):
        config["search"] = {name: defaults(OPTIONS["search"][name]) for name in searches}
        if "model" in searches:
            config["search"]["model"]["opening"] = 3
        result = result_of(optimize(new_run(problem, config)))
        inside = (problem.lower <= result.X).all() and (problem.upper >= result.X).all()
        front = (
            len(result.F) and np.isfinite(result.F).all() and moocore.is_nondominated(result.F, keep_weakly=True).all()
        )
        if not (inside and front and result.evaluations == EVALUATIONS):
            found.append(f"{preset} {choices} {searches} {problem.name}")
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all-presets", action="store_true")
    parser.add_argument("--sample", type=int)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    product = list(itertools.product(*(OPTIONS[slot] for slot in SLOTS)))
    random.Random(0).shuffle(product)
    tasks = [
        (preset, choices, seed)
        for seed, choices in enumerate(product[: arguments.sample])
        for preset in (PRESETS if arguments.all_presets else [PRESETS[seed % len(PRESETS)]])
    ]
    failed = [fault for _, found in in_parallel(faults, tasks, arguments.jobs) for fault in found]
    print(*failed, f"{len(failed)} of {len(tasks) * len(SEARCHES) * 2} runs failed", sep="\n")
    raise SystemExit(bool(failed))
