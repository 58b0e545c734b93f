"""The search space around a base algorithm. It is read from the registry, so it includes users' components."""

import copy
import math
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

from swarmkit.core.parameters import defaults, settings
from swarmkit.core.registry import OPTIONS, option_of
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.schema import AlgorithmSettings

_REACH = 4
_ALGORITHM_KEYS = ("flight", "archive_update", "min_generations")


class BaseTrial:
    """Stands in for a trial of Optuna to note which keys vary, and the base's own values for them."""

    def __init__(self) -> None:
        self.params: dict[str, Any] = {}


def sample(trial: Any, base: Config, vary: Sequence[str]) -> Config:
    """The base with each key that matches `vary` chosen by the trial. Numbers range within a factor of 4."""
    config = copy.deepcopy(base)

    def varies(key: str) -> bool:
        return any(fnmatchcase(key, pattern) for pattern in vary)

    def adjust(node: dict[str, Any], cls: type, where: str, label: str, keys: Sequence[str] = ()) -> None:
        for key, field in settings(cls).items():
            if varies(f"{where}.{key}") and key in (keys or node):
                node[key] = _setting(trial, f"{label}.{key}", node[key], field.metadata)

    for slot, options in OPTIONS.items():
        if slot != "search" and base.get(slot):
            name = usual = base[slot]["name"]
            if varies(slot):
                name = _choose(trial, slot, usual, sorted({usual, *options}))
            config[slot] = config[slot] if name == usual else {"name": name, **defaults(options[name])}
            adjust(config[slot], option_of(slot, name), slot, f"{slot}={name}")
    for key in dict.fromkeys([*base["search"], *OPTIONS["search"]]):
        option: Any = option_of("search", (base["search"].get(key) or {}).get("name", key))
        if option.costly and not any(pattern.startswith(f"search.{key}.") for pattern in vary):
            continue
        if not varies("search") or _choose(trial, f"search={key}", key in base["search"], [False, True]):
            if varies("search") and key not in base["search"]:
                config["search"][key] = defaults(OPTIONS["search"][key])
            if node := config["search"].get(key):
                adjust(node, option, f"search.{key}", f"search.{key}")
        else:
            config["search"].pop(key, None)
    adjust(config["algorithm"], AlgorithmSettings, "algorithm", "algorithm", _ALGORITHM_KEYS)
    return config


def _choose(trial: Any, name: str, usual: Any, choices: list[Any]) -> Any:
    if isinstance(trial, BaseTrial):
        return trial.params.setdefault(name, usual)
    return trial.suggest_categorical(name, choices)


def _setting(trial: Any, name: str, usual: Any, about: Any) -> Any:
    if about.get("choices") or isinstance(usual, bool):
        return _choose(trial, name, usual, list(about.get("choices") or (False, True)))
    if not isinstance(usual, int | float) or usual <= 0:
        return usual
    if isinstance(trial, BaseTrial):
        return trial.params.setdefault(name, usual)
    least, most = about.get("span", (0, math.inf))
    low, high = max(usual / _REACH, least), min(usual * _REACH, most)
    if isinstance(usual, int):
        return trial.suggest_int(name, math.ceil(low), int(high), log=True)
    return float(f"{trial.suggest_float(name, low, high, log=True):.3g}")
