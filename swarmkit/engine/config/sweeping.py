"""Expanding a sweep's overrides, and running its jobs through one of Hydra's launchers."""

import copy
import functools
import math
import re
import secrets
from collections.abc import Callable
from typing import Any, ClassVar

from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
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
    for choices in BasicSweeper.split_arguments(parsed, None)[0]:
        shared, seed = _apart_from_the_seed(choices)
        config, errors = composed(shared)
        choices, lacking = [override for override in choices if key_of(override) not in errors], errors | lacking
        combinations.append((choices, config | seed))
    for key, error in lacking.items():
        without = [config for choices, config in combinations if key not in map(key_of, choices)]
        if len(without) == len(combinations):
            raise error
        node = "problem" if key.startswith("problem.") else "algorithm"
        names = ", ".join(dict.fromkeys(str(config[node].get("name")) for config in without))
        warn(f"{key} is left out of the runs that have no such setting ({names}).")
    return combinations


def _apart_from_the_seed(overrides: list[str]) -> tuple[tuple[str, ...], dict[str, int]]:
    seeds = [] if "${" in "".join(overrides) else [text for text in overrides if re.fullmatch(r"seed=\d+", text)]
    return tuple(text for text in overrides if text not in seeds), {"seed": int(seeds[-1][5:])} if seeds else {}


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


class _LoaderOfJobs(ConfigLoaderImpl):
    """A launcher sends its loader along with each job. A worker then composes once for a row of seeds."""

    _latest: ClassVar[dict[tuple[str, ...], DictConfig]] = {}

    def __init__(self, loader: ConfigLoaderImpl) -> None:
        super().__init__(loader.get_search_path())
        self._launch = secrets.token_hex(8)

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        shared, seed = _apart_from_the_seed(sweep_overrides)
        if (key := (self._launch, *shared)) not in self._latest:
            self._latest.clear()
            self._latest[key] = super().load_sweep_config(master_config, sweep_overrides)
        loaded = copy.deepcopy(self._latest[key])
        loaded.update(seed)
        loaded.hydra.overrides.task = sweep_overrides
        return loaded


def launch(composer: Composer, master: DictConfig, task: Callable[[Config], None], choices: list[list[str]]) -> None:
    """Call `task` with each choice's config, wherever the launcher in `master` runs it."""
    context = HydraContext(_LoaderOfJobs(composer.loader), Callbacks(master))
    launcher = Plugins.instance().instantiate_launcher(context, functools.partial(_call, composer, task), master)
    for outcome in launcher.launch(choices, 0):
        _ = outcome.return_value


def _call(composer: Composer, task: Callable[[Config], None], loaded: DictConfig) -> None:
    task(composer.plain(loaded, list(HydraConfig.get().overrides.task)))
