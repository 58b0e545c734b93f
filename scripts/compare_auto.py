"""Compare `auto` with the papers' presets and pymoo's algorithms on the held-out instances.

Runs are kept in --out, so the script can be stopped and started again. It prints Markdown.
"""

import argparse
from pathlib import Path

import numpy as np

from swarmkit.analysis.indicators import REFERENCE_POINTS, Frame, Yardstick
from swarmkit.analysis.statistics import mean_ranks
from swarmkit.app.study.reproduce.page import markdown_table
from swarmkit.app.study.reproduce.protocol import PAPERS
from swarmkit.app.study.store import StoredRun, in_parallel
from swarmkit.app.study.tune.command import read_instances
from swarmkit.engine.config.compose import compose
from swarmkit.engine.config.source import CONF
from swarmkit.problems.from_config import problem_from_config

ALGORITHMS = ("auto", *PAPERS, "pymoo-nsga2", "pymoo-nsga3", "pymoo-rvea")
FIRST_SEED = 1001


def measured(algorithm: str, instance: tuple[str, ...], seed: int, folder: Path) -> tuple[float, float]:
    """Hypervolume and IGD+; the latter is infinite if nothing feasible was found."""
    run = StoredRun(folder, compose([f"algorithm={algorithm}", *instance]) | {"seed": seed})
    if not run.measures:
        front = problem_from_config(run.config["problem"]).front(REFERENCE_POINTS)
        run.measures = Yardstick(Frame.of_benchmark(front), front).measure(run.front(), ("hv", "igd_plus"))
        run.save()
    return run.measures["hv"], run.measures.get("igd_plus", np.inf)


def table(labels: list[str], means: np.ndarray, losses: np.ndarray, last: str, remarks: list[str]) -> str:
    rows = [
        [
            label,
            *(
                f"**{v:.3g}**" if loss == own.min() and np.ptp(own) else f"{v:.3g}"
                for v, loss in zip(row, own, strict=True)
            ),
            remark,
        ]
        for label, row, own, remark in zip(labels, means, losses, remarks, strict=True)
    ]
    rows.append(["mean rank", *(f"{rank:.2f}" for rank in mean_ranks(losses)), ""])
    return markdown_table(["problem, m, evaluations", *(a.removeprefix("pymoo-") for a in ALGORITHMS), last], rows)


def label(instance: tuple[str, ...]) -> str:
    config = compose(instance)
    problem = problem_from_config(config["problem"])
    return f"{problem.name}, {problem.m}, {config['evaluations']:,}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("comparison"))
    arguments = parser.parse_args()
    arguments.out.mkdir(exist_ok=True)
    instances = list(map(tuple, read_instances(CONF / "experiment" / "auto-test.yaml")))
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.seeds)
    tasks = [(a, instance, seed, arguments.out) for seed in seeds for instance in instances for a in ALGORITHMS]
    values = {task[:3]: value for task, value in in_parallel(measured, tasks, arguments.jobs)}
    hv, igd_plus = np.mean(
        [[[values[a, i, s] for a in ALGORITHMS] for i in instances] for s in seeds], axis=0
    ).transpose(2, 0, 1)
    labels, best = list(map(label, instances)), hv.max(axis=1)
    share = np.divide(hv[:, 0], best, out=np.full(len(best), np.nan), where=best > 0)
    remarks = ["all 0" if np.isnan(s) else f"{s:.1%}" + " (loss)" * bool(s < 0.98) for s in share]
    print("Hypervolume:", table(labels, hv, -hv, "auto / best", remarks), sep="\n\n")
    ratios = [f"{ratio:.2f}" for ratio in igd_plus[:, 0] / igd_plus.min(axis=1)]
    print("\nIGD+:", table(labels, igd_plus, igd_plus, "auto / best", ratios), sep="\n\n")
    print(f"\nauto is within 2% of the best hypervolume on {(share >= 0.98).sum()} of {len(share)} instances.")
