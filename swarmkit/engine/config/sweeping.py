"""From a sweep's overrides to the overrides and the config of each of its jobs."""

import itertools
import math
from collections.abc import Callable
from typing import Any

from hydra.core.override_parser.types import Override

from swarmkit.core.errors import InputError, warn
from swarmkit.core.limits import MAX_SWEEP_JOBS
from swarmkit.engine.config.compose import Composer, Config, UnknownSetting, key_of, parse

ComposeJob = Callable[[list[str], int], Config]
"""It gets a job's overrides and its number in the sweep."""


def expand(
    composer: Composer, overrides: list[str], compose_job: ComposeJob | None = None
) -> list[tuple[list[str], Config]]:
    """Each combination's overrides and config, in the order of Hydra's basic sweeper.

    A setting is left out of the jobs that lack it, so that it can be swept beside rivals.
    """
    by_key = {override.get_key_element(): override for override in parse(overrides, composer.loader)}
    count = math.prod(map(_count, by_key.values()))
    if not 0 < count <= MAX_SWEEP_JOBS:
        raise InputError(f"The sweep has {count:,} jobs; it must have from 1 to {MAX_SWEEP_JOBS:,}.")
    compose_job = compose_job or (lambda choices, number: composer.compose(choices))
    lacking: dict[str, UnknownSetting] = {}
    jobs = enumerate(itertools.product(*map(_choices, by_key.values())))
    combinations = [_without_lacking(compose_job, list(choices), number, lacking) for number, choices in jobs]
    for key, error in lacking.items():
        without = [config for choices, config in combinations if key not in map(key_of, choices)]
        if len(without) == len(combinations):
            raise error
        node = "problem" if key.startswith("problem.") else "algorithm"
        names = ", ".join(dict.fromkeys(str(config[node].get("name")) for config in without))
        warn(f"{key} is left out of the runs that have no such setting ({names}).")
    return combinations


def _without_lacking(
    compose_job: ComposeJob, choices: list[str], number: int, lacking: dict[str, UnknownSetting]
) -> tuple[list[str], Config]:
    while True:
        try:
            return choices, compose_job(choices, number)
        except UnknownSetting as error:
            if error.key not in map(key_of, choices):
                raise
            lacking.setdefault(error.key, error)
            choices = [choice for choice in choices if key_of(choice) != error.key]


def _choices(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [str(override.input_line)]
    return [f"{override.get_key_element()}={value}" for value in override.sweep_string_iterator()]


def _count(override: Override) -> int:
    if not override.is_sweep_override():
        return 1
    if not override.is_discrete_sweep():
        raise InputError(f"'{override.input_line}' is no list of values. Use a,b,c or range(start,stop).")
    sweep: Any = override.value()
    if override.is_range_sweep():
        return max(0, math.ceil((sweep.stop - sweep.start) / sweep.step)) if sweep.step else 0
    return sum(1 for _ in override.sweep_string_iterator())
