"""How good a config is on a set of instances, relative to the best of the papers' presets on each."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmkit.analysis.indicators import Frame, Yardstick
from swarmkit.app.study.reproduce.protocol import PAPERS
from swarmkit.app.study.store import StoredRun, feasible_front, in_parallel
from swarmkit.core.errors import InputError
from swarmkit.core.registry import is_own
from swarmkit.engine.config.compose import Config, compose
from swarmkit.engine.config.user_files import load_plugins
from swarmkit.kernels import Array
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of

_FRONT_POINTS = 1000


class Instance(NamedTuple):
    """A problem with its budget, and the best mean hypervolume and IGD+ that a preset reaches on it."""

    own: Config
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
    plugins = ["plugins"] if is_own("problem", config["problem"].get("name")) else []
    return {key: config[key] for key in ("problem", "evaluations", "initial", "known", *plugins)}


def with_references(instances: list[Config], seeds: range, folder: Path, jobs: int | None) -> list[Instance]:
    tasks = [(own, preset, seed, folder) for own in instances for preset in PAPERS for seed in seeds]
    fronts = {(id(own), preset, seed): F for (own, preset, seed, _), F in in_parallel(_preset_front, tasks, jobs)}
    scored = []
    for own in instances:
        problem = problem_from_config(own["problem"])
        by_preset = [[fronts[id(own), preset, seed] for seed in seeds] for preset in PAPERS]
        found = [F for runs in by_preset for F in runs if len(F)]
        known = spec_of(problem).minimized_front(_FRONT_POINTS)
        if known is None and not found:
            raise InputError(f"No preset finds a feasible point of {problem.name}, so there is nothing to score by.")
        yardstick = Yardstick.pooled(found) if known is None else Yardstick(Frame.of_benchmark(known), known)
        hv, igd_plus = np.mean([[_measured(yardstick, F) for F in runs] for runs in by_preset], axis=1).T
        scored.append(Instance(own, yardstick, hv.max(), igd_plus.min()))
    return scored


def losses(config: Config, instances: list[Instance], seeds: range) -> list[float]:
    """The mean loss on each instance."""
    return [
        float(np.mean([instance.loss(feasible_front(config | instance.own | {"seed": seed})) for seed in seeds]))
        for instance in instances
    ]


def _preset_front(own: Config, preset: str, seed: int, folder: Path) -> Array:
    load_plugins(own.get("plugins", []), ())
    return StoredRun(folder, compose([f"algorithm={preset}"]) | own | {"seed": seed}).front()


def _measured(yardstick: Yardstick, F: Array) -> tuple[float, float]:
    values = yardstick.measure(F, ("hv", "igd_plus"), quick=True)
    return values["hv"], values.get("igd_plus", np.inf)
