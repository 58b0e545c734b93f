"""Expanding a sweep's overrides, and running its jobs through one of Hydra's launchers."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from swarmkit.core.errors import InputError, warn
from swarmkit.core.limits import MAX_SWEEP_JOBS
from swarmkit.engine.config.compose import Composer, Config, UnknownSetting, key_of, parse


def expand(composer: Composer, overrides: list[str]) -> list[tuple[list[str], Config]]:
    """Each combination's overrides and config. Composing is slow, so combinations share it across seeds."""
    parsed = parse(overrides, composer.loader)
    count = math.prod(map(_count, parsed))
    if not 0 < count <= MAX_SWEEP_JOBS:
        raise InputError(f"The sweep has {count:,} jobs; it must have from 1 to {MAX_SWEEP_JOBS:,}.")
    composed = functools.cache(functools.partial(_without_the_lacking, composer))
    combinations: list[tuple[list[str], Config]] = []
    lacking: dict[str, UnknownSetting] = {}
    for own in BasicSweeper.split_arguments(parsed, None)[0]:
        seeds = [] if "${" in "".join(own) else [text for text in own if re.fullmatch(r"seed=\d+", text)]
        config, errors = composed(tuple(override for override in own if override not in seeds))
        own, lacking = [override for override in own if key_of(override) not in errors], errors | lacking
        combinations.append((own, config | {"seed": int(seeds[-1][5:])} if seeds else config))
    for key, error in lacking.items():
        without = [config for own, config in combinations if key not in map(key_of, own)]
        if len(without) == len(combinations):
            raise error
        node = "problem" if key.startswith("problem.") else "algorithm"
        names = ", ".join(dict.fromkeys(str(config[node].get("name")) for config in without))
        warn(f"{key} is left out of the runs that have no such setting ({names}).")
    return combinations


def _without_the_lacking(composer: Composer, overrides: tuple[str, ...]) -> tuple[Config, dict[str, UnknownSetting]]:
    """A setting can be swept beside rivals that lack it."""
    try:
        return composer.compose(overrides), {}
    except UnknownSetting as error:
        rest = tuple(override for override in overrides if key_of(override) != error.key)
        if rest == overrides:
            raise
        config, errors = _without_the_lacking(composer, rest)
        return config, {error.key: error} | errors


def _count(override: Override) -> int:
    if not override.is_sweep_override():
        return 1
    if not override.is_discrete_sweep():
        raise InputError(f"'{override.input_line}' is no list of values. Use a,b,c or range(start,stop).")
    sweep: Any = override.value()
    if override.is_range_sweep():
        return max(0, math.ceil((sweep.stop - sweep.start) / sweep.step)) if sweep.step else 0
    return sum(1 for _ in override.sweep_string_iterator())


def launch(composer: Composer, master: DictConfig, task: Callable[[Config], None], choices: list[list[str]]) -> None:
    """Call `task` with each choice's config, wherever the launcher in `master` runs it."""
    context = HydraContext(composer.loader, Callbacks(master))
    launcher = Plugins.instance().instantiate_launcher(context, functools.partial(_call, composer, task), master)
    for outcome in launcher.launch(choices, 0):
        _ = outcome.return_value


def _call(composer: Composer, task: Callable[[Config], None], loaded: DictConfig) -> None:
    task(composer.plain(loaded, list(HydraConfig.get().overrides.task)))
