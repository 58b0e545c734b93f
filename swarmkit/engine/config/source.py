"""Where Hydra finds swarmkit's configs. Registered options need no file: their fields are their config."""

import functools
import json
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError
from swarmkit.core.files import digest
from swarmkit.core.parameters import defaults
from swarmkit.core.registry import OPTIONS
from swarmkit.engine.config.user_files import load_plugins, prepare_hybrid, prepare_problem, read_yaml
from swarmkit.problems.catalog import BENCHMARKS

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel has conf/ inside the package, a checkout beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
GROUPS = ("algorithm", "problem", "tracking", *SLOTS)
FILE_MARK = "_file_"
"""Each file of the user's that shapes the algorithm leaves its digest in the config, under a key like this."""
_SUFFIXES = (".yaml", ".yml")
_read_built_in = functools.cache(read_yaml)


def address(folders: list[str], plugins: list[str], swapped: list[str]) -> str:
    """A search path entry that carries all that a launcher's worker needs to compose the same config."""
    return f"swarmkit://{quote(json.dumps([folders, plugins, swapped]))}"


def registered(group: str) -> dict[str, Any]:
    return BENCHMARKS if group == "problem" else OPTIONS.get(group, {})


def options(group: str, folders: list[Path]) -> list[str]:
    files = (file for folder in (CONF, *folders) for file in (folder / group).glob("*.y*ml"))
    names = [*registered(group), *sorted(file.stem for file in files)]
    return list(dict.fromkeys(names))


class SwarmkitSource(ConfigSource):
    def __init__(self, provider: str, path: str) -> None:
        super().__init__(provider, path)
        folders, self.plugins, self.swapped = json.loads(unquote(self.path))
        self.folders = [Path(folder) for folder in folders]
        self.neighbours: list[tuple[str, Path]] = []

    @staticmethod
    def scheme() -> str:
        return "swarmkit"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path in ("", *GROUPS) or any((folder / config_path).is_dir() for folder in self.folders)

    def is_config(self, config_path: str) -> bool:
        return self._built_in(config_path) is not None or self._users_file(config_path) is not None

    def list(self, config_path: str, results_filter: ObjectType | None) -> Any:
        load_plugins(self.plugins, self.folders)
        if config_path == "":
            return sorted(GROUPS) if results_filter != ObjectType.CONFIG else ["config"]
        if results_filter == ObjectType.GROUP or config_path not in GROUPS:
            return []
        return sorted(options(config_path, self.folders))

    def load_config(self, config_path: str) -> ConfigResult:
        found, file = self._built_in(config_path), self._users_file(config_path)
        if file is not None and config_path != "config":
            if found is not None:
                raise InputError(f"{file} has the name of the built-in {config_path}. Rename your file.")
            found = self._load_users(config_path.partition("/")[0], file)
        assert found is not None
        return ConfigResult(self.provider, self.full_path(), OmegaConf.create(found[0]), {"package": found[1]})

    def _built_in(self, config_path: str) -> tuple[dict[str, Any], str | None] | None:
        group, _, name = config_path.partition("/")
        if group in SLOTS:
            load_plugins(self.plugins, self.folders)
        if name in registered(group):
            values = defaults(registered(group)[name])
            values.pop("name", None)
            return ({name: values} if group == "search" else {"name": name, **values}), None
        file = CONF / f"{config_path}.yaml"
        return _read_built_in(file) if (group in GROUPS or not name) and file.is_file() else None

    def _users_file(self, config_path: str) -> Path | None:
        group, _, name = config_path.partition("/")
        if name.lower().endswith(_SUFFIXES) and Path(name).expanduser().is_file():
            return Path(name).expanduser().resolve()
        places = [folder / config_path for folder in self.folders if folder != CONF]
        if self._built_in(config_path) is None:
            places += [folder / name for own_group, folder in self.neighbours if own_group == group]
        files = (Path(f"{place}{suffix}") for place in places for suffix in ("", *_SUFFIXES))
        return next((file for file in files if file.suffix in _SUFFIXES and file.is_file()), None)

    def _load_users(self, group: str, file: Path) -> tuple[dict[str, Any], str | None]:
        content, package = read_yaml(file)
        mark = digest(repr(content))
        # A file given by its path may build on the files around it.
        self.neighbours.append((group, file.parent))
        if file.parent.name == group and file.parent.parent not in self.folders:
            self.folders.append(file.parent.parent)
        nearby = [file.parent, *self.folders]
        if content.get("plugins"):
            content["plugins"] = load_plugins(content["plugins"], nearby)
        if group == "algorithm":
            prepare_hybrid(file, content, package, self.swapped)
        elif group == "problem":
            prepare_problem(file, content.get("problem", {}) if package == "_global_" else content, nearby)
        return content | ({f"{FILE_MARK}{mark}": mark} if group in ("algorithm", *SLOTS) else {}), package
