"""The `swarmkit` command as a Hydra app: `hydra.main` composes, and calls a task or the sweeper."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, cast

import hydra
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, OmegaConf

from swarmkit.engine.config.compose import Composer, Config
from swarmkit.engine.config.resolvers import register_ours


class _SearchPath(SearchPathPlugin):
    """Hydra cannot forget a plugin, so this one adds swarmkit's configs only while the command runs."""

    address: ClassVar[str | None] = None

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.address is not None and not any(entry.path.startswith("swarmkit:") for entry in search_path.get_path()):
            search_path.append("swarmkit", self.address)


def run_hydra(composer: Composer, task: Callable[[DictConfig], Any], words: list[str]) -> None:
    """Run Hydra with these words as its command line. Its errors are raised, not printed."""
    Plugins.instance().register(_SearchPath)
    register_ours()
    argv, sys.argv, _SearchPath.address = sys.argv, [sys.argv[0], *words], composer.address
    try:
        with environment({"HYDRA_FULL_ERROR": "1"}):
            hydra.main(config_path=None, config_name=composer.config_name, version_base="1.3")(task)()
    finally:
        sys.argv, _SearchPath.address = argv, None


def job_overrides() -> list[str]:
    """The overrides of Hydra's current job, as they were written."""
    return cast(list[str], OmegaConf.to_container(HydraConfig.get().overrides.task))


def job_config(composer: Composer, loaded: DictConfig) -> Config:
    """The resolved config of Hydra's current job. Under `hydra.job.chdir`, files are still found from the start."""
    settings = HydraConfig.get()
    with contextlib.chdir(settings.runtime.cwd):
        config = composer.plain(loaded, job_overrides())
    for key in ("initial", "known") if settings.job.chdir else ():
        if isinstance(config.get(key), str):
            config[key] = str(Path(settings.runtime.cwd, os.path.expanduser(config[key])))
    return config


@contextlib.contextmanager
def environment(variables: Mapping[str, Any]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update({name: str(value) for name, value in variables.items()})
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None) if value is None else os.environ.update({name: value})
