"""Compare `auto` with its rivals on the held-out instances. docs/evidence.md has the method.

Needs the `benchmark` extra, and for Optuna's GP sampler, torch. Runs are kept in --out, so the script can be stopped
and started again. It prints Markdown, and writes auto.csv there.
"""

import argparse
import itertools
import math
import re
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas

from swarmkit.analysis.indicators import REFERENCE_POINTS, Frame, hypervolume
from swarmkit.app.run.launch import add_stale_argument
from swarmkit.app.study.brief import StoredRun, stored_runs
from swarmkit.app.study.processes import in_parallel
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.app.study.tune.command import read_instances
from swarmkit.core.limits import MAX_FRONT_SIZE
from swarmkit.engine.config.compose import Config, compose
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.config.source import CONF
from swarmkit.problems.from_config import problem_from_config

SWARMS = (
    "agmopso",
    "c-agmopso",
    "cmopso",
    "cmpso",
    "hmopso-ara",
    "mmopso",
    "mocsop",
    "mopso",
    "nmpso",
    "omopso",
    "smpso",
)
GENETIC = (
    *("c-taea", "ccmo", "dmopso", "gde3", "ibea", "lmocso", "moead-dd", "moead-de", "mpmo-de"),
    *("nsga2", "nsga3", "pps", "rvea", "spea2-sde", "sra", "vaea"),
)
"""The presets whose populations shrink by `auto`'s rule, and those that get the root of the budget."""
OPTUNA = {"optuna-TPE": 500, "optuna-GP": 200}
"""With the largest budget that each gets."""
LEFT_OUT = {("optuna-GP", "idtlz2")}
"""After 80 trials it took 15 s for each, and 5 GB."""
ALGORITHMS = ("auto", "auto-classic", *SWARMS, *GENETIC)
FIRST_SEED, WHOLE_UP_TO = 1001, 10_000
INSTANCE = ["problem", "m", "evaluations"]
Cells = dict[tuple[str, int, int, str], Config]
"""A config for each instance and algorithm."""


def config_of(algorithm: str, instance: Config) -> Config:
    budget, problem = instance["evaluations"], problem_from_config(instance["problem"])
    settings, usual = read_settings(instance)
    size = usual.sizes(settings, problem.m, problem.n)[1]
    if algorithm in OPTUNA:
        plugin = quoted(Path(__file__).with_name("optuna_search.py").resolve())
        words = ["algorithm=nmpso", "algorithm.flight=never", f"plugins=[{plugin}]", "search=[optuna]", "population=10"]
        words += [f"search.optuna.sampler={algorithm[7:]}", f"algorithm.name={algorithm}", "repeats=true"]
    elif algorithm in SWARMS:
        words = [f"algorithm={algorithm}", "normalize=true", "algorithm.min_generations=250"]
        words += [f"algorithm.capacity={size}"]
    elif algorithm in GENETIC or algorithm.startswith("pymoo-"):
        population = size if budget > WHOLE_UP_TO else min(size, round(1.3 * math.sqrt(budget)))
        words = [f"algorithm={algorithm}", "normalize=true", f"population={population}"]
    else:
        words = [f"algorithm={algorithm}"]
    whole = {"history": True, "front_size": MAX_FRONT_SIZE} if budget <= WHOLE_UP_TO else {}
    return compose(words) | {"problem": instance["problem"], "evaluations": budget} | whole


def volumes(runs: list[StoredRun], _: Any) -> list[float]:
    """For one instance: in the frame of its true front, or else of the front pooled from these runs."""
    known, fronts = (
        problem_from_config(runs[0].config["problem"]).front(REFERENCE_POINTS),
        [run.front() for run in runs],
    )
    if known is None and not len(pooled := np.vstack(fronts)):
        return [0.0] * len(runs)
    frame = Frame.around(moocore.filter_dominated(pooled)) if known is None else Frame.of_benchmark(known)
    return [hypervolume(frame.scaled(F), quick=True) for F in fronts]


def cells_of(given: argparse.Namespace) -> Cells:
    cells = {}
    budgets = [[f"evaluations={budget}"] for budget in given.budgets] or [[]]
    for line, more in itertools.product(read_instances(given.instances), budgets):
        instance = compose(line + more)
        problem, budget = problem_from_config(instance["problem"]), instance["evaluations"]
        variant = [word.removeprefix("problem.") for word in line if re.match(r"problem\.(?!m=)", word)]
        name = " ".join([problem.name.removeprefix("pymoo-"), *variant])
        for algorithm in given.algorithms:
            if budget <= OPTUNA.get(algorithm, budget) and (algorithm, problem.name) not in LEFT_OUT:
                cells[name, problem.m, budget, algorithm] = config_of(algorithm, instance)
    return cells


def results(cells: Cells, seeds: int, given: argparse.Namespace) -> pandas.DataFrame:
    """A row for each instance and algorithm."""
    keys = [(cell, seed) for seed in range(FIRST_SEED, FIRST_SEED + seeds) for cell in cells]
    runs = stored_runs([(cells[cell], seed) for cell, seed in keys], given.out, given.stale)[0]
    if not given.stored:
        list(in_parallel(StoredRun.folder, [(run,) for run in runs if not run.place.finished()], given.jobs))
    by_instance: dict[Any, dict[Any, StoredRun]] = {}
    for run, key in zip(runs, keys, strict=True):
        if run.place.finished():
            by_instance.setdefault(key[0][:3], {})[key] = run
    tasks = [(list(own.values()), list(own)) for own in by_instance.values()]
    found = {
        key: hv for task, own in in_parallel(volumes, tasks, given.jobs) for key, hv in zip(task[1], own, strict=True)
    }
    names = [*INSTANCE, "algorithm"]
    each = pandas.DataFrame([(*key[0], found[key]) for key in keys if key in found], columns=[*names, "hv"])
    return each.groupby(names, sort=False).hv.agg(seeds="count", mean="mean", sd="std").reset_index()


def finalists(cells: Cells, given: argparse.Namespace) -> Cells:
    """Our defaults, and on each instance the rivals that do best with the first seed."""
    rivals = {cell: config for cell, config in cells.items() if not cell[3].startswith("auto")}
    if len({cell[3] for cell in rivals}) <= given.finalists:
        return cells
    best = (
        results(rivals, 1, given)
        .sort_values("mean", ascending=False, kind="stable")
        .groupby(INSTANCE)
        .head(given.finalists)
    )
    kept = set(best[[*INSTANCE, "algorithm"]].itertuples(index=False, name=None))
    return {cell: config for cell, config in cells.items() if cell in kept or cell not in rivals}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", default=ALGORITHMS, help=f"default: {', '.join(ALGORITHMS)}")
    parser.add_argument("--instances", type=Path, default=CONF / "experiment" / "auto-held-out.yaml")
    parser.add_argument("--budgets", nargs="*", type=int, default=[3000, 20_000], help="none: each instance's own")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--finalists", type=int, default=4, help="how many rivals of an instance get all the seeds")
    parser.add_argument("--stored", action="store_true", help="report the runs that are stored, and start none")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("comparison"))
    add_stale_argument(parser)
    given = parser.parse_args()
    cells = results(finalists(cells_of(given), given), given.seeds, given)
    cells.to_csv(given.out / "auto.csv", index=False, float_format="%.5g")
    means = cells.pivot_table("mean", INSTANCE, "algorithm", sort=False)
    # An instance on which no algorithm gets any hypervolume has no shares.
    shares, rows = means.div(means.max(axis=1), axis=0).dropna(how="all"), []
    for budget, own in shares.groupby("evaluations") if given.budgets else [("each its own", shares)]:
        for name, share in own.dropna(axis=1).items():
            counts = len(share), (share >= 0.98).sum(), (share < 0.5).sum()
            rows.append([str(budget), name, *map(str, counts), f"{share.mean():.3f}"])
    header = ["evaluations", "algorithm", "instances", "within 2% of the best", "below half", "mean share"]
    print(
        markdown_table(header, rows),
        f"\nNobody has any hypervolume on {len(means) - len(shares)} instances.\n",
        sep="\n",
    )
    if "auto" in shares:
        losses = shares[shares["auto"] < 0.98].sort_index(level="evaluations")
        rows = [[*map(str, key), f"{own['auto']:.1%}", own.idxmax()] for key, own in losses.iterrows()]
        print(markdown_table([*INSTANCE, "auto's share", "best"], rows))


if __name__ == "__main__":
    main()
