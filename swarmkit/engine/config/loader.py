"""Hydra's loader, which can also leave out Hydra's own settings. Composing those is most of its work."""

import functools
from collections.abc import Sequence

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins.structured_config_source import StructuredConfigSource
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swarmkit.engine.config.source import SwarmkitSource

_MAIN = "config"


class _JobsConfigs(ConfigRepository):
    def __init__(self, address: str) -> None:
        self.sources = [SwarmkitSource("main", address), StructuredConfigSource("schema", "structured://")]
        self._loaded: dict[str, ConfigResult | None] = {}

    def load_config(self, config_path: str) -> ConfigResult | None:
        if config_path not in self._loaded:
            found = self._loaded[config_path] = super().load_config(config_path)
            if found and config_path == _MAIN:
                found.defaults_list = [entry for entry in found.defaults_list or () if "hydra/" not in repr(entry)]
            elif found and "hydra" in repr([found.config, found.header, found.defaults_list]):
                raise HydraException(f"{config_path} may need Hydra's settings.")
        return self._loaded[config_path]


class Loader(ConfigLoaderImpl):
    def __init__(self, address: str) -> None:
        self._address = address

    @functools.cached_property
    def config_search_path(self) -> ConfigSearchPath:  # type: ignore[override]
        """Made only if it is needed, since Hydra imports all its plugins for it."""
        SourcesRegistry.instance().register(SwarmkitSource)
        return create_config_search_path(self._address)

    @functools.cached_property
    def repository(self) -> ConfigRepository:  # type: ignore[override]
        return ConfigRepository(self.config_search_path)

    def load_whole(self, overrides: Sequence[str]) -> DictConfig:
        return self.load_configuration(_MAIN, list(overrides), RunMode.RUN)

    def load_job(self, overrides: list[Override]) -> DictConfig:
        """As `load_whole`, but the `hydra` node may hold no more than the main config's own lines."""
        lines = [str(override.input_line) for override in overrides]
        if any("hydra" in line for line in lines):
            return self.load_whole(lines)
        try:
            configs = _JobsConfigs(self._address)
            chosen = create_defaults_list(configs, _MAIN, overrides, prepend_hydra=False, skip_missing=False)
            loaded = self._compose_config_from_defaults_list(chosen.defaults, configs)
            OmegaConf.set_struct(loaded, True)
            self._apply_overrides_to_config(chosen.config_overrides, loaded)
        except (HydraException, OmegaConfBaseException):
            return self.load_whole(lines)
        return loaded
