"""Run random hybrids with partners, slots and schedules.

Each must be refused before any evaluation, or spend exactly its budget and return a non-dominated front with true
values. One in three is also stopped halfway and resumed, and must end on the same front.
"""

import argparse
import collections
import random
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import swarmkit
from swarmkit.core.parameters import is_real, settings
from swarmkit.core.registry import OPTIONS

PRESETS = ("nmpso", "cmpso", "mocsop", "agmopso", "hmopso-ara", "nsga2", "nsga3", "moead-de", "cmopso", "smpso")
PRESETS += ("rvea", "moead-dd", "sra", "gde3", "ibea")
NESTED = ("ccmo", "pps", "mpmo-de", "c-taea")
PROBLEMS = ("zdt1", "c2-dtlz2", "cf6", "c1-dtlz1", "wfg4")


def random_slots(rng: random.Random, members: list[str]) -> dict[str, Any]:
    slots: dict[str, Any] = {}
    for slot, options in OPTIONS.items():
        if rng.random() < (0.5 if slot in ("constraints", "start") else 0.15):
            name = rng.choice(sorted(options.keys() - {"model"}))
            fields = settings(options[name])
            node = {"mates_from": rng.choice(members)} if "mates_from" in fields and rng.random() < 0.5 else {}
            for key, field in fields.items():
                if is_real(field) and field.default and rng.random() < 0.2:
                    node[key] = {"from": field.default, "to": field.default * rng.uniform(0.8, 1)}
            slots[slot] = (name, node)
    return slots


def random_partner(rng: random.Random, members: list[str]) -> dict[str, Any]:
    node: dict[str, Any] = {"algorithm": rng.choice(NESTED if rng.random() < 0.12 else PRESETS), "overrides": []}
    for slot, (name, values) in random_slots(rng, members).items():
        node["overrides"].append(f"{slot}={name}")
        node |= {slot: {name: values} if slot == "search" else values} if values else {}
    roles = {
        "after": rng.choice([0.3, 0.5]),
        "until": rng.choice([0.3, 0.5, 0.8]),
        "share": rng.choice([0.1, 0.3, 0.6, "allocation"]),
        "objective": rng.choice([1, 2, "each"]),
        "takes_from": rng.sample(members, rng.randrange(len(members))),
        "population": rng.randint(2, 30),
    }
    return node | {key: value for key, value in roles.items() if rng.random() < 0.25}


def random_hybrid(rng: random.Random) -> str:
    members = ["main", *"abc"[: rng.randint(0, 3)]]
    config: dict[str, Any] = {"defaults": [rng.choice(PRESETS)], "population": rng.randint(2, 30)}
    config["partners"] = {name: random_partner(rng, members) for name in members[1:]}
    slots = random_slots(rng, members)
    if any(partner.get("share") == "allocation" for partner in config["partners"].values()) and rng.random() < 0.9:
        slots["allocation"] = ("success", {})
    for slot, (name, values) in slots.items():
        config["defaults"].append({f"override /{slot}": name})
        config |= {slot: {name: values} if slot == "search" else values} if values else {}
    if members[1:] and "search" not in slots and rng.random() < 0.2:
        config["defaults"].append({"override /search": []})
        config["algorithm"] = {"flight": "never", "result": None}
    return "# @package _global_\n" + yaml.safe_dump(config, sort_keys=False)


def try_hybrid(seed: int, folder: Path) -> str:
    """Returns "ran", or the message with which it was refused."""
    rng = random.Random(seed)
    (file := folder / f"hybrid-{seed}.yaml").write_text(random_hybrid(rng))
    problem, budget = swarmkit.get_problem(rng.choice(PROBLEMS)), rng.randint(1, 900)
    try:
        optimizer = swarmkit.Optimizer(problem, file, evaluations=budget, overrides=[f"history={seed % 2 == 0}"])
    except swarmkit.InputError as error:
        return str(error).partition("\n")[0]
    saved = folder / f"hybrid-{seed}.npz"
    result = finished(optimizer, problem, saved if seed % 3 == 0 else None, budget // 2)
    F, CV = problem.evaluate(result.X)
    assert result.evaluations == budget and len(F) and np.array_equal(F, result.F) and np.array_equal(CV, result.CV)
    assert len(set(CV)) == 1 and not ((F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)).any()
    if saved.exists():
        assert np.array_equal(finished(swarmkit.Optimizer.load(saved, problem), problem).X, result.X)
    return "ran"


def finished(optimizer: swarmkit.Optimizer, problem: swarmkit.Problem, file: Path | None = None, at: int = 0) -> Any:
    while not optimizer.done:
        X = optimizer.ask()
        if file is not None and optimizer.evaluations >= at and not file.exists():
            optimizer.save(file)
        optimizer.tell(*problem.evaluate(X))
    return optimizer.result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", swarmkit.SwarmkitWarning)
    outcomes: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(given.first_seed, given.first_seed + given.count):
            try:
                outcomes[try_hybrid(number, Path(scratch))] += 1
            except Exception as failure:
                outcomes[f"FAILED with seed {number}: {failure!r}"] += 1
    print(*(f"{count:4} {outcome}" for outcome, count in outcomes.most_common()), sep="\n")
    raise SystemExit(any(outcome.startswith("FAILED") for outcome in outcomes))
