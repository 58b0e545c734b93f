"""Score algorithms on the four DEVELOPMENT suites. The search `model` was designed on them, so they prove little.

    python scripts/develop_auto.py auto "auto search.model.use=never" --frames FILE --budgets 200 1000

A score is the hypervolume of all feasible points evaluated, as a share of the best known, with the objectives scaled
from the ideal point to the nadir and the reference point at 1.1. Runs are kept in --out, so the script can be stopped
and started again. It prints Markdown.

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
from pathlib import Path
from typing import Any

import biobj
import moocore
import numpy as np

from swarmkit.app.run.launch import add_stale_argument
from swarmkit.app.study.brief import StoredRun, stored_runs
from swarmkit.app.study.processes import in_parallel
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.core.files import digest
from swarmkit.core.limits import MAX_FRONT_SIZE
from swarmkit.engine.config.compose import Config, compose
from swarmkit.kernels.jit import source_hash

BIOBJ = (1, 2, 11, 14, 20, 28, 30, 35, 36, 41, 46, 55)
SUITES = {
    "RE": [f"re{k}" for k in (21, 22, 23, 24, 25, 31, 32, 33, 34, 35, 36, 37, 41, 42, 61)],
    "CRE": [f"cre{k}" for k in (21, 22, 23, 24, 25, 31, 32, 51)],
    "B5": [f"biobj-{k}-5" for k in BIOBJ],
    "B20": [f"biobj-{k}-20" for k in BIOBJ],
}


def config_of(algorithm: str, name: str, budget: int) -> Config:
    preset, *overrides = algorithm.split()
    config = compose([f"algorithm={preset}", *overrides]) | {"problem": {"name": name}, "evaluations": budget}
    if name.startswith("biobj"):
        number, n = map(int, name.split("-")[1:])
        config |= {"problem": {"name": "biobj", "number": number, "n": n}, "plugins": [biobj.__file__]}
    return config | {"history": True, "front_size": MAX_FRONT_SIZE}


def frame_of(name: str, frames: Path) -> dict[str, Any]:
    if not name.startswith("biobj"):
        return {own["name"]: own for own in json.loads(frames.read_text())["frames"]}[name]
    number, n = map(int, name.split("-")[1:])
    parts = biobj.objectives(number, n)
    ends = np.array([[part(best.best_parameter()) for part in parts] for best in parts])
    with Path(__file__).with_name("bbob-biobj-best.csv").open() as file:
        best = next(row[3] for row in csv.reader(file) if row[:3] == [str(number), "1", str(n)])
    return {"ideal": ends.min(axis=0).tolist(), "nadir": ends.max(axis=0).tolist(), "hypervolume": float(best)}


def score(F: np.ndarray, frame: dict[str, Any]) -> float:
    S = (F - frame["ideal"]) / np.subtract(frame["nadir"], frame["ideal"])
    if not len(S := S[(S < 1.1).all(axis=1)]):
        return 0.0
    S, m = moocore.filter_dominated(S), S.shape[1]
    volume = moocore.hypervolume(S, ref=1.1) if m < 5 else moocore.hv_approx(S, ref=1.1, nsamples=8192)
    return volume / frame["hypervolume"]


def measured(run: StoredRun, frame: dict[str, Any], _: Any) -> list[float]:
    """The score, and the run's CPU seconds, those of the cheap evaluations included."""
    key = digest([frame, source_hash(Path(__file__))])
    return [run.measured({key: lambda F: score(F, frame)})[key], run.folder().record().get("cpu_seconds", np.nan)]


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
    add_stale_argument(parser)
    given = parser.parse_args()
    if {"RE", "CRE"} & set(given.suites) and not (given.frames and given.frames.is_file()):
        parser.error("RE and CRE need the file of their frames: give --frames, or --suites B5 B20.")
    names = [name for suite in given.suites for name in SUITES[suite]]
    configs = {key: config_of(*key) for key in itertools.product(given.algorithms, names, given.budgets)}
    keys, frames = list(itertools.product(configs, given.seeds)), {name: frame_of(name, given.frames) for name in names}
    runs = stored_runs([(configs[key], seed) for key, seed in keys], given.out, given.stale)[0]
    tasks = [(run, frames[key[1]], (*key, seed)) for run, (key, seed) in zip(runs, keys, strict=True)]
    values = {task[2]: value for task, value in in_parallel(measured, tasks, given.jobs)}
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
