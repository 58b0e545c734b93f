"""Measure a campaign through trials.csv against one through `Optimizer`, and a second run on a changed problem."""

import argparse
import contextlib
import io
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas
import yaml

import swarmkit
from swarmkit.app.cli import dispatch

BUDGET, BATCH = 40, 4
Score = Callable[[np.ndarray], float]


def bowl(x: np.ndarray) -> tuple[float, float]:
    off = 3 * ((x[1:] - 0.3) ** 2).sum()
    return x[0] + off, (1 - x[0]) ** 2 + off


def campaign_problems() -> dict[str, tuple[swarmkit.Problem, np.ndarray]]:
    """Each with points of its best known front."""
    line, zdt1, re21 = np.linspace(0, 1, 1000), swarmkit.get_problem("zdt1", n=5), swarmkit.get_problem("re21")
    return {
        "bowl, 5 variables": (swarmkit.Problem(bowl, 0, [1] * 5), np.column_stack([line, (1 - line) ** 2])),
        "ZDT1, 5 variables": (zdt1, np.asarray(zdt1.front())),
        "RE21": (re21, swarmkit.minimize(re21, "nsga2", evaluations=40_000).F),
    }


def share_of(front: np.ndarray) -> Score:
    """The hypervolume as a share of the front's, with the reference point a tenth of its range beyond it."""
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    return lambda F: float(moocore.hypervolume(F, ref=reference) / moocore.hypervolume(front, ref=reference))


def through_optimizer(problem: swarmkit.Problem, seed: int, budget: int | None) -> np.ndarray:
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, problem.lower, problem.upper), seed=seed, evaluations=budget)
    for _ in range(BUDGET // BATCH):
        for trial in optimizer.suggest(BATCH):
            optimizer.observe(trial.id, problem.evaluate(trial.x)[0][0])
    return optimizer.result().F


def through_ask_and_tell(problem: swarmkit.Problem, seed: int) -> np.ndarray:
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, problem.lower, problem.upper), seed=seed, evaluations=BUDGET)
    while not optimizer.done:
        optimizer.tell(problem.evaluate(optimizer.ask())[0])
    return optimizer.result().F


def through_sheet(problem: swarmkit.Problem, seed: int, folder: Path) -> np.ndarray:
    """A result is a tenth of its value for one round. A row is deleted, and its evaluation is lost. From the sixth
    round on, the file has semicolons and decimal commas."""
    file, form = folder / "trials.csv", dict[str, Any]()
    statement = {"lower": problem.lower.tolist(), "upper": problem.upper.tolist()}
    (folder / "problem.yaml").write_text(yaml.safe_dump(statement))
    for turn in range(BUDGET // BATCH):
        with contextlib.redirect_stdout(io.StringIO()):
            dispatch(["suggest", str(folder), "--count", str(BATCH), "--seed", str(seed)])
        table = pandas.read_csv(file, **form)
        table[["f1", "f2"]] = problem.evaluate(table[[f"x{d + 1}" for d in range(problem.n)]].to_numpy())[0]
        if turn == 2:
            table.loc[9, "f1"] /= 10
        if turn == 4:
            table = table[table.id != 14]
        if turn == 5:
            form = {"sep": ";", "decimal": ","}
        table.to_csv(file, index=False, **form)
    assert len(table) == BUDGET - 1
    return np.asarray(table[["f1", "f2"]])


def compare_campaigns(seeds: range) -> None:
    print("| problem | `trials.csv` | ask and tell | `suggest(4)` | `suggest(4)`, no budget |\n|---|---|---|---|---|")
    for name, (problem, front) in campaign_problems().items():
        shares = []
        for seed in seeds:
            with tempfile.TemporaryDirectory() as folder:
                fronts = [through_sheet(problem, seed, Path(folder)), through_ask_and_tell(problem, seed)]
            fronts += [through_optimizer(problem, seed, budget) for budget in (BUDGET, None)]
            shares.append(list(map(share_of(front), fronts)))
        print(f"| {name} | {' | '.join(f'{share:.3f}' for share in np.mean(shares, axis=0))} |", flush=True)


def compare_second_runs(seeds: range) -> None:
    """The first run has x1 up to 0.6. The second has it up to 1, and a limit on an extra output."""
    calls: list[tuple[float, ...]] = []

    def function(x: np.ndarray) -> dict[str, Any]:
        calls.append(tuple(x))
        return dict(zip(("f1", "f2"), bowl(x), strict=True)) | {"extras": {"heat": x[1] + x[2]}}

    before, after = (
        swarmkit.Problem(function, 0, [0.6, 1, 1, 1, 1]),
        swarmkit.Problem(function, 0, [1] * 5, limits="heat <= 0.5"),
    )
    line = np.linspace(0, 1, 1000)
    score, shares, repeats = share_of(np.array([bowl(np.array([x, 0.25, 0.25, 0.3, 0.3])) for x in line])), [], 0
    for seed in seeds:
        calls.clear()
        first = swarmkit.minimize(before, evaluations=BUDGET, seed=seed)
        with contextlib.redirect_stderr(io.StringIO()):
            second = swarmkit.minimize(after, evaluations=BUDGET, seed=seed, known=first)
        repeats += len(calls) - len(set(calls))
        fresh = swarmkit.minimize(after, evaluations=BUDGET, seed=seed)
        shares.append([score(result.F[result.CV == 0]) for result in (second, fresh)])
    (warm, cold), wins = np.mean(shares, axis=0), sum(a > b for a, b in shares)
    print(f"\nSecond run {warm:.3f}, fresh run {cold:.3f}; ahead in {wins} of {len(seeds)}; {repeats} points repeated.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[1, 11], metavar=("FIRST", "LAST"))
    first, last = parser.parse_args().seeds
    warnings.simplefilter("ignore", swarmkit.SwarmkitWarning)
    compare_campaigns(range(first, last + 1))
    compare_second_runs(range(first, last + 1))


if __name__ == "__main__":
    main()
