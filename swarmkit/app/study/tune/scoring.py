"""How good a config is on a set of instances, relative to the best of the papers' presets on each."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmkit.analysis.indicators import Yardstick
from swarmkit.app.study.brief import StoredRun, run_quietly, stored_runs
from swarmkit.app.study.processes import in_parallel
from swarmkit.app.study.reproduce.protocol import PAPERS
from swarmkit.core.errors import InputError
from swarmkit.core.registry import is_user_defined
from swarmkit.engine.config.compose import Config, compose
from swarmkit.kernels import Array
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of

_FRONT_POINTS = 1000


class Instance(NamedTuple):
    """A problem with its budget, and the best mean hypervolume and IGD+ that a preset reaches on it."""

    config: Config
    yardstick: Yardstick
    best_hv: float
    best_igd_plus: float

    def loss(self, F: Array) -> float:
        """The relative shortfall in hypervolume plus a tenth of the log ratio of IGD+; 0 equals the presets.

        Each part is bounded, so that no single instance decides.
        """
        hv, igd_plus = _measured(self.yardstick, F)
        shortfall = 1 - (hv + 1e-9) / (self.best_hv + 1e-9)
        ratio = (igd_plus + 1e-9) / (min(self.best_igd_plus, 1e300) + 1e-9)
        return float(np.clip(shortfall, -0.05, 0.5) + 0.1 * np.clip(np.log(ratio), -0.5, 2))


def instance_of(config: Config) -> Config:
    plugins = ["plugins"] if is_user_defined("problem", config["problem"].get("name")) else []
    return {key: config[key] for key in ("problem", "evaluations", "initial", "known", *plugins)}


def with_references(
    instances: list[Config], seeds: range, folder: Path, jobs: int | None, stale: str
) -> list[Instance]:
    problems = [problem_from_config(instance["problem"]) for instance in instances]
    for problem in problems:
        if problem.m == 1:
            raise InputError(f"Tuning scores fronts by their hypervolume, but {problem.name} has only one objective.")
    configs = [compose([f"algorithm={preset}"]) | instance for instance in instances for preset in PAPERS]
    runs = stored_runs([(config, seed) for config in configs for seed in seeds], folder, stale)[0]
    fronts = {run.place.folder.path: F for (run,), F in in_parallel(StoredRun.front, [(run,) for run in runs], jobs)}
    in_order, scored = (fronts[run.place.folder.path] for run in runs), []
    for instance, problem in zip(instances, problems, strict=True):
        by_preset = [[next(in_order) for _ in seeds] for _ in PAPERS]
        found = [F for runs in by_preset for F in runs if len(F)]
        known = spec_of(problem).minimized_front(_FRONT_POINTS)
        if known is None and not found:
            raise InputError(f"No preset finds a feasible point of {problem.name}, so there is nothing to score by.")
        yardstick = Yardstick.pooled(found) if known is None else Yardstick.of_benchmark(known)
        hv, igd_plus = np.mean([[_measured(yardstick, F) for F in runs] for runs in by_preset], axis=1).T
        scored.append(Instance(instance, yardstick, hv.max(), igd_plus.min()))
    return scored


def losses(config: Config, instances: list[Instance], seeds: range) -> list[float]:
    """The mean loss on each instance."""
    return [
        float(np.mean([instance.loss(_front_of(config | instance.config | {"seed": seed})) for seed in seeds]))
        for instance in instances
    ]


def _front_of(config: Config) -> Array:
    return run_quietly(config)[0].feasible()


def _measured(yardstick: Yardstick, F: Array) -> tuple[float, float]:
    values = yardstick.measure(F, ("hv", "igd_plus"), quick=True)
    return values["hv"], values.get("igd_plus", np.inf)
