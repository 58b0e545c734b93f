"""Compare `Result.importance()` after 100 evaluations with Sobol indices that are known in closed form."""

import argparse
import itertools
import warnings

import numpy as np

import swarmkit
from swarmkit.analysis.importance import GOOD_FIT

WEIGHTS = np.array([1.0, 8.0, 0.0, 4.0, 2.0, 0.0])
G_DAMPING = np.array([9.0, 0.0, 99.0, 1.0, 3.0, 99.0])
CLEAR_GAP = 0.03
"""Two variables have an order if their true indices differ by more."""


def linear(x: np.ndarray) -> float:
    return float(WEIGHTS @ x)


def sobol_g(x: np.ndarray) -> float:
    return float(np.prod((np.abs(4 * x - 2) + G_DAMPING) / (1 + G_DAMPING)))


def ishigami(x: np.ndarray) -> float:
    a, b, c = np.pi * (2 * x[:3] - 1)
    return float(np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2)


def true_indices() -> dict[str, np.ndarray]:
    """The total indices on the unit cube, from each function's partial variances."""
    alone = 1 / (3 * (1 + G_DAMPING) ** 2)
    first, second, both = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    return {
        "linear": WEIGHTS**2 / (WEIGHTS**2).sum(),
        "sobol_g": alone / (1 + alone) * np.prod(1 + alone) / (np.prod(1 + alone) - 1),
        "ishigami": np.array([first + both, second, both, 0, 0, 0]) / (first + second + both),
    }


def problem() -> swarmkit.Problem:
    return swarmkit.Problem(lambda x: (linear(x), sobol_g(x), ishigami(x)), 0, [1] * 6, objectives=list(true_indices()))


def ranks_rightly(found: np.ndarray, true: np.ndarray) -> bool:
    pairs = itertools.permutations(range(len(true)), 2)
    return all(found[i] > found[j] for i, j in pairs if true[i] > true[j] + CLEAR_GAP)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[1, 11], metavar=("FIRST", "LAST"))
    first, last = parser.parse_args().seeds
    warnings.simplefilter("ignore", swarmkit.SwarmkitWarning)
    print("| algorithm | function | ranked rightly | largest error, median | R², median | warned | wrong, not warned |")
    print("|---|---|---|---|---|---|---|")
    for algorithm in ("auto", "nmpso"):
        runs = (swarmkit.minimize(problem(), algorithm, evaluations=100, seed=seed) for seed in range(first, last + 1))
        tables = [result.importance() for result in runs]
        for name, true in true_indices().items():
            right = np.array([ranks_rightly(table[name].to_numpy(), true) for table in tables])
            error = np.median([np.abs(table[name] - true).max() for table in tables])
            r2 = np.array([table.attrs["r2"][name] for table in tables])
            poor = r2 < GOOD_FIT
            cells = (
                f"{right.sum()} of {len(right)}",
                f"{error:.3f}",
                f"{np.median(r2):.2f}",
                poor.sum(),
                (~right & ~poor).sum(),
            )
            print(f"| `{algorithm}` | {name} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
