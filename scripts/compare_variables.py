"""Listed numbers and conditional variables, beside Optuna's TPE. docs/evidence.md has the figures.

python scripts/compare_variables.py [e24] [svc] [--seeds 11]
"""

import argparse
import functools
from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
import optuna

import swarmkit

E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
OHMS = [value * 10**decade for decade in (1, 2, 3) for value in E24] + [100_000]
RESISTORS = ("r1", "r2", "r3", "r4")
SVC_VARIABLES = {
    "kernel": {"choices": ["linear", "rbf", "poly", "sigmoid"]},
    "C": {"log": [1e-2, 1e3]},
    "gamma": {"log": [1e-4, 1], "when": {"kernel": ["rbf", "poly", "sigmoid"]}},
    "degree": {"integer": [2, 5], "when": {"kernel": ["poly"]}},
    "coef0": {"range": [-1, 1], "when": {"kernel": ["poly", "sigmoid"]}},
}


def amplifier(r1: Any, r2: Any, r3: Any, r4: Any) -> tuple[Any, Any]:
    """A difference amplifier's noise and current, each with a penalty for a gain other than 4.7 and for mismatch."""
    error = np.log(r2 / r1 / 4.7) ** 2 + np.log(r4 / r3 / 4.7) ** 2 + np.log(r3 / r1) ** 2
    return np.log10(r1 + r2) + error, 8 - np.log10(r3 + r4) + error


@functools.cache
def digits() -> list[np.ndarray]:
    from sklearn.datasets import load_digits
    from sklearn.model_selection import train_test_split

    X, y = load_digits(return_X_y=True)
    return train_test_split(X / 16, y, train_size=250, test_size=400, stratify=y, random_state=0)


def classifier(**settings: Any) -> tuple[float, float]:
    """The error on held-out digits, and the share of the training images that become support vectors."""
    from sklearn.svm import SVC

    train, test, labels, answers = digits()
    model = SVC(**settings, max_iter=100_000).fit(train, labels)
    return 1 - model.score(test, answers), len(model.support_) / len(train)


def ours(function: Callable[..., Any], variables: dict[str, Any], budget: int, seed: int) -> np.ndarray:
    problem = swarmkit.Problem(lambda x: function(**x), variables=variables, named=True)
    return swarmkit.minimize(problem, evaluations=budget, seed=seed).F


def tpe(function: Callable[..., Any], variables: dict[str, Any], budget: int, seed: int) -> np.ndarray:
    def objective(trial: optuna.Trial) -> Any:
        for name, kind in variables.items():
            if not all(trial.params.get(parent) in values for parent, values in kind.get("when", {}).items()):
                continue
            if "choices" in kind:
                trial.suggest_categorical(name, kind["choices"])
            elif "integer" in kind:
                trial.suggest_int(name, *kind["integer"])
            else:
                trial.suggest_float(name, *kind.get("log", kind.get("range")), log="log" in kind)
        return function(**trial.params)

    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=budget)
    return np.array([trial.values for trial in study.trials])


def show(runs: dict[str, Callable[[int], np.ndarray]], seeds: int, reference: list[float], best: Any = None) -> None:
    """Shares of the hypervolume of `best`, or without it, of all runs' points together."""
    fronts = {name: [run(seed) for seed in range(1, seeds + 1)] for name, run in runs.items()}
    best = np.vstack([F for each in fronts.values() for F in each]) if best is None else best
    for name, each in fronts.items():
        shares = np.array([moocore.hypervolume(F, ref=reference) for F in each]) / moocore.hypervolume(
            best, ref=reference
        )
        print(f"  {name:<28}{shares.mean():.3f} ± {shares.std(ddof=1) / seeds**0.5:.3f}", flush=True)


def e24(seeds: int) -> None:
    def by_index(**places: int) -> Any:
        return amplifier(*(OHMS[places[name]] for name in RESISTORS))

    forms = {
        "choices": (amplifier, {"choices": OHMS}),
        "shuffled choices": (amplifier, {"choices": np.random.default_rng(0).permutation(OHMS).tolist()}),
        "index": (by_index, {"integer": [0, len(OHMS) - 1]}),
    }
    runs = {
        f"{label}, {form}": functools.partial(optimizer, function, dict.fromkeys(RESISTORS, kind), 100)
        for label, optimizer in (("swarmkit", ours), ("TPE", tpe))
        for form, (function, kind) in forms.items()
        if optimizer is ours or form != "shuffled choices"
    }
    others = np.array(np.meshgrid(OHMS, OHMS, OHMS), float).reshape(3, -1)
    whole = np.vstack([moocore.filter_dominated(np.column_stack(amplifier(r1, *others))) for r1 in OHMS])
    print("Four E24 resistors, 100 evaluations; share of the true front's hypervolume, mean ± standard error")
    show(runs, seeds, [5.5, 5.5], whole)


def svc(seeds: int) -> None:
    runs = {
        name: functools.partial(optimizer, classifier, SVC_VARIABLES, 60)
        for name, optimizer in (("swarmkit", ours), ("TPE", tpe))
    }
    print("A support vector classifier, 60 evaluations; share of the pooled front's hypervolume")
    show(runs, seeds, [0.2, 1.0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", default=["e24", "svc"])
    parser.add_argument("--seeds", type=int, default=11)
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for task in arguments.tasks:
        {"e24": e24, "svc": svc}[task](arguments.seeds)
