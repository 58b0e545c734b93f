"""Score algorithms on the four DEVELOPMENT suites. The search `model` was designed on them, so they prove little.

    python scripts/develop_auto.py auto "auto search.model.use=small-budgets" --frames FILE --budgets 200 1000

A score is the hypervolume of all feasible points evaluated, as a share of the best known, with the objectives scaled
from the ideal point to the nadir and the reference point at 1.1. Runs are kept in --out, so the script can be stopped
and started again; an edit to a component starts them anew. It prints Markdown.

RE and CRE (Tanabe and Ishibuchi 2020, doi:10.1016/j.asoc.2020.106078) need --frames, a JSON file of the form
{"frames": [{"name": "re21", "ideal": [...], "nadir": [...], "hypervolume": ...}, ...]}. The RE authors' values have no
licence, so it is not in this repository. B5 and B20 are twelve functions of bbob-biobj in 5 and 20 variables, and need
`pip install coco-experiment`. bbob-biobj-best.csv has the COCO project's best known hypervolumes (Hansen, Brockhoff and
contributors; BSD-3), moved to the reference point 1.1.
"""

import argparse
import csv
import itertools
import json
import time
import warnings
from pathlib import Path
from typing import Any

import moocore
import numpy as np

import swarmkit
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.app.study.store import in_parallel
from swarmkit.core.files import digest, write_text
from swarmkit.engine.config.schema import essential
from swarmkit.engine.evaluation.driver import Driver
from swarmkit.engine.search.run import Run
from swarmkit.engine.starting import library_config
from swarmkit.kernels.jit import source_hash

BIOBJ = (1, 2, 11, 14, 20, 28, 30, 35, 36, 41, 46, 55)
SUITES = {
    "RE": [f"re{k}" for k in (21, 22, 23, 24, 25, 31, 32, 33, 34, 35, 36, 37, 41, 42, 61)],
    "CRE": [f"cre{k}" for k in (21, 22, 23, 24, 25, 31, 32, 51)],
    "B5": [f"biobj-{k}-5" for k in BIOBJ],
    "B20": [f"biobj-{k}-20" for k in BIOBJ],
}
# bbob-biobj numbers the pairs of these functions of bbob. Its instance 1 joins their instances 2 and 4.
PAIRS = list(itertools.combinations_with_replacement((1, 2, 6, 8, 13, 14, 15, 17, 20, 21), 2))
CODE = source_hash(*sorted((Path(swarmkit.__file__).parent / "components").rglob("*.py")))


def framed(name: str, frames: Path) -> tuple[swarmkit.Problem, dict[str, Any]]:
    if not name.startswith("biobj"):
        return swarmkit.get_problem(name), {own["name"]: own for own in json.loads(frames.read_text())["frames"]}[name]
    import cocoex

    function, n = map(int, name.split("-")[1:])
    parts = [
        cocoex.BareProblem("bbob", f, n, instance) for f, instance in zip(PAIRS[function - 1], (2, 4), strict=True)
    ]
    problem = swarmkit.Problem(lambda x: [part(x) for part in parts], [-5] * n, [5] * n, 2, name=name)
    ends = problem.evaluate([part.best_parameter() for part in parts])[0]
    with Path(__file__).with_name("bbob-biobj-best.csv").open() as file:
        best = next(row[3] for row in csv.reader(file) if row[:3] == [str(function), "1", str(n)])
    return problem, {"ideal": ends.min(axis=0), "nadir": ends.max(axis=0), "hypervolume": float(best)}


def score(F: np.ndarray, frame: dict[str, Any]) -> float:
    S = (F - frame["ideal"]) / np.subtract(frame["nadir"], frame["ideal"])
    if not len(S := S[(S < 1.1).all(axis=1)]):
        return 0.0
    S, m = moocore.filter_dominated(S), S.shape[1]
    volume = moocore.hypervolume(S, ref=1.1) if m < 5 else moocore.hv_approx(S, ref=1.1, nsamples=8192)
    return volume / frame["hypervolume"]


def measured(algorithm: str, name: str, budget: int, seed: int, frames: Path, folder: Path) -> list[float]:
    """The score, and the run's CPU seconds, those of the cheap evaluations included."""
    preset, *overrides = algorithm.split()
    config = library_config(preset, overrides, None, evaluations=budget, seed=seed, history=True, progress=False)
    problem, frame = framed(name, frames)
    file = folder / f"{digest([essential(config), name, str(frame), CODE])}.json"
    if not file.exists():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", swarmkit.SwarmkitWarning)
            began, run = time.process_time(), Run.new(problem, config)
            if Driver(run).run().status == "interrupted":
                raise KeyboardInterrupt
        seconds, found = time.process_time() - began, run.ledger.evaluations()
        write_text(file, json.dumps([score(found.F[found.CV == 0], frame), seconds]))
    return json.loads(file.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("algorithms", nargs="+", help="each a preset or a file, and any overrides after it")
    parser.add_argument("--frames", type=Path)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--budgets", nargs="+", type=int, default=[200, 1000, 10_000])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--each", action="store_true", help="print each problem's scores too")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("comparison"))
    given = parser.parse_args()
    if {"RE", "CRE"} & set(given.suites) and not (given.frames and given.frames.is_file()):
        parser.error("RE and CRE need the file of their frames: give --frames, or --suites B5 B20.")
    given.out.mkdir(parents=True, exist_ok=True)
    names = [name for suite in given.suites for name in SUITES[suite]]
    runs = itertools.product(given.algorithms, names, given.budgets, given.seeds, [given.frames], [given.out])
    values = {task[:4]: value for task, value in in_parallel(measured, list(runs), given.jobs)}
    rows = []
    for budget, algorithm in itertools.product(given.budgets, given.algorithms):
        own = {name: np.array([values[algorithm, name, budget, seed] for seed in given.seeds]) for name in names}
        scores = [np.mean([own[name][:, 0] for name in SUITES[suite]]) for suite in given.suites]
        seconds = np.array([each[:, 1].mean() for each in own.values()])
        costs = f"{1000 * seconds.mean() / budget:.2f}", f"{seconds.max():.1f}"
        rows.append([f"{budget:,}", algorithm, *(f"{mean:.3f}" for mean in scores), *costs])
        if given.each:
            print(budget, algorithm, *(f"{name}={each[:, 0].mean():.3f}" for name, each in own.items()), "\n")
    print(markdown_table(["budget", "algorithm", *given.suites, "CPU ms per evaluation", "slowest problem, s"], rows))


if __name__ == "__main__":
    main()
