"""What people wait for, in whole processes. Needs the `benchmark` extra; run it on an idle machine.

command  the main command against a pymoo script, and the first run, which compiles
example  the README's Python example, the first time and again, with and without the model
sweep    120 runs with joblib, tracking and plots: the share of the time that optimizes, and the disk
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmark import MAIN, RUN, run_parts, timed
from joblib import cpu_count
from speed_peers import PYMOO_NSGA3

from swarmkit.app.study.reproduce.page import markdown_table

SWEEP = ["-m", "algorithm=nmpso,mocsop", "problem=dtlz2,wfg4", "problem.m=4,10", "hydra/launcher=joblib"]


def call(folder: str, *words: str, **environment: str) -> Callable[[int], object]:
    def run(seed: int) -> object:
        own = os.environ | {name: value.replace("SEED", str(seed)) for name, value in environment.items()}
        command = [word.replace("SEED", str(seed)) for word in words]
        return subprocess.run(command, cwd=folder, env=own, check=True, capture_output=True)

    return run


def wall_seconds(contenders: dict, repeats: int) -> dict[str, float]:
    return timed(contenders, repeats, time.perf_counter)[0]


def command(repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        call(folder, *MAIN)(0)
        contenders = {
            "a pymoo script, with no indicators or plots": (sys.executable, "-c", f"seed = SEED\n{PYMOO_NSGA3}"),
            "the main command, `tracking=none`": (*MAIN, "seed=SEED", "tracking=none"),
            "the main command, with MLflow": (*MAIN, "seed=SEED"),
            "`swarmkit --help`": (*RUN, "--help"),
        }
        seconds = wall_seconds({name: call(folder, *words) for name, words in contenders.items()}, repeats)
        first = call(folder, *MAIN, "tracking=none", NUMBA_CACHE_DIR=f"{folder}/kernels")
        seconds |= wall_seconds({"the first run, which compiles": first}, 1)
    rows = [[name, f"{own:.2f}", f"{next(iter(seconds.values())) / own:.1f}"] for name, own in seconds.items()]
    print(markdown_table(["whole process", "wall s", "x pymoo"], rows), end="\n\n", flush=True)


def example(repeats: int) -> None:
    code = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[1] / "README.md").read_text(), re.S)[0]
    without = code.replace("minimize(problem,", "minimize(problem, overrides=['search.model.use=never'],")
    rows = []
    longer = without.replace("evaluations=200)", "evaluations=2000)")
    for name, script in {"as it stands": code, "without the model": without, "and 2,000 evaluations": longer}.items():
        with tempfile.TemporaryDirectory() as folder:
            run = {name: call(folder, sys.executable, "-c", script, NUMBA_CACHE_DIR=f"{folder}/SEED")}
            # Each seed has a cache of its own, which the first round fills.
            rows.append([name, *(f"{wall_seconds(run, repeats)[name]:.1f}" for _ in range(2))])
    print(markdown_table(["the README's example", "first time, wall s", "again"], rows), end="\n\n", flush=True)


def sweep(repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        call(folder, *RUN, *SWEEP, "evaluations=2000", "tracking=none")(0)
    with tempfile.TemporaryDirectory() as folder:
        wall = wall_seconds({"sweep": call(folder, *RUN, *SWEEP, "seed=range(15)")}, 1)["sweep"]
        own = [json.loads(file.read_text())["seconds"] for file in Path(folder, "multirun").rglob("result.json")]
        files = [file.stat() for file in Path(folder).rglob("*") if file.is_file()]
        size = sum(file.st_size for file in files)
    print(
        f"{len(own)} runs take {wall:.0f} s on {cpu_count()} cores, {sum(own) / wall / cpu_count():.0%} of it "
        f"optimizing, and {size / len(own) / 1e6:.2f} MB each.\n"
    )


if __name__ == "__main__":
    run_parts([command, example, sweep], __doc__, "--repeats", 5)
