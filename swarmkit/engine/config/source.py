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
from swarmkit.core.registry import BUILT_IN, PREFIX, built_in_name, is_user_defined, named, option_of, warn_of_hiding
from swarmkit.core.reserved import is_reserved
from swarmkit.engine.config import user_files
from swarmkit.engine.config.names import full_name, of_built_in_parts, with_defaults_renamed
from swarmkit.engine.config.user_files import YAML_SUFFIXES, is_yaml, load_plugins, read_yaml
from swarmkit.problems.pymoo.adapter import PYMOO

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel has conf/ inside the package, a checkout beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
GROUPS = ("algorithm", "problem", "tracking", *SLOTS)
FILE_MARK = "_file_"
"""Each file of the user's that shapes the algorithm leaves its digest in the config, under a key like this."""
PRIMARY = "primary"
"""The name under which Hydra gets a user's file in place of the main config."""
_read_built_in = functools.cache(read_yaml)
Content = tuple[dict[str, Any], str | None]
"""A config, and the package that it goes in."""


def address(folders: list[str], plugins: list[str], swapped: list[str], primary: str | None) -> str:
    """A search path entry that carries all that a launcher's worker needs to compose the same config."""
    return f"swarmkit://{quote(json.dumps([folders, plugins, swapped, primary]))}"


def options(group: str, folders: list[Path]) -> list[str]:
    files = (file for folder in (CONF, *folders) for file in (folder / group).glob("*.y*ml"))
    names = [*named(group), *sorted(file.stem for file in files)]
    return list(dict.fromkeys(names))


def _is_built_in(group: str, name: str) -> bool:
    name = name.removeprefix(PREFIX)
    if group in ("algorithm", "problem") and name.startswith(PYMOO) and not is_yaml(name):
        return True
    return name in BUILT_IN.get(group, {}) or ((group in GROUPS or not name) and _file(group, name).is_file())


def _file(group: str, name: str) -> Path:
    return Path(f"{CONF / group / name}.yaml")


def _built_in(group: str, name: str) -> Content:
    if name in BUILT_IN.get(group, {}):
        return _registered(group, name, built_in_name(group, name))
    if (file := _file(group, name)).is_file():
        content, package = _read_built_in(file)
        return of_built_in_parts(content, group, package), package
    if group == "problem":
        return {"name": built_in_name(group, name), "m": None, "n": None}, None
    content, package = _built_in(group, f"{PYMOO}nsga2")
    return content | {"algorithm": content["algorithm"] | {"name": name, "pymoo": name.removeprefix(PYMOO)}}, package


def _registered(group: str, key: str, name: str) -> Content:
    values = defaults(option_of(group, name))
    values.pop("name", None)
    values = values if group == "search" and name == key else {"name": name, **values}
    return ({key: values} if group == "search" else values), None


class SwarmkitSource(ConfigSource):
    def __init__(self, provider: str, path: str) -> None:
        super().__init__(provider, path)
        folders, self.plugins, self.swapped, self.primary = json.loads(unquote(self.path))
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
        group, _, name = config_path.partition("/")
        if config_path == PRIMARY or group == "hydra":
            return self.primary is not None if config_path == PRIMARY else self._users_file(group, name) is not None
        if group != "algorithm":
            load_plugins(self.plugins, self.folders)
        return is_user_defined(group, name) or _is_built_in(group, name) or self._users_file(group, name) is not None

    def list(self, config_path: str, results_filter: ObjectType | None) -> Any:
        load_plugins(self.plugins, self.folders)
        if config_path == "":
            return sorted(GROUPS) if results_filter != ObjectType.CONFIG else ["config"]
        groups = [path.name for folder in self.folders for path in (folder / config_path).glob("*/")]
        found = {ObjectType.GROUP: groups, ObjectType.CONFIG: options(config_path, self.folders)}
        return sorted({name for kind, names in found.items() if results_filter in (kind, None) for name in names})

    def load_config(self, config_path: str) -> ConfigResult:
        group, _, name = config_path.partition("/")
        content, package = self._content(group, name)
        config = OmegaConf.create(content)
        # What pymoo's classes take shows only when they are built, so Hydra must let any key pass.
        if group == "problem" and name.removeprefix(PREFIX).startswith(PYMOO) and not is_user_defined(group, name):
            OmegaConf.set_struct(config, False)
        elif group == "config":
            # A partner takes any key of an algorithm, and its own composition checks them.
            OmegaConf.set_struct(config.partners, False)
        elif group == "tracking" and isinstance(content.get("tags"), dict):
            OmegaConf.set_struct(config.tags, False)
        elif group == "algorithm" and isinstance(content.get("algorithm", {}).get("settings"), dict):
            OmegaConf.set_struct(config.algorithm.settings, False)
        return ConfigResult(self.provider, self.full_path(), config, {"package": package})

    def _content(self, group: str, name: str) -> Content:
        if group != "algorithm":
            load_plugins(self.plugins, self.folders)
        if (group, name) == (PRIMARY, ""):
            content, _ = self._load_users(group, Path(self.primary))
            listed = [entry for entry in content.get("defaults") or () if entry not in ("config", "_self_")]
            return content | {"defaults": ["config", *listed, "_self_"]}, "_global_"
        file = None if (group, name) == ("config", "") else self._users_file(group, name)
        if file is not None:
            if is_user_defined(group, name):
                raise InputError(f"{file} has the name of your registered {group}={name}. Rename one of them.")
            if is_reserved(group, name):
                raise InputError(f"{file} has the name of the built-in {group}/{name}. Rename your file.")
            if _is_built_in(group, name):
                warn_of_hiding(str(file), group, name)
            return self._load_users(group, file)
        if not is_user_defined(group, name):
            return _built_in(group, name.removeprefix(PREFIX))
        if name not in BUILT_IN[group] and _is_built_in(group, name):
            warn_of_hiding("What you registered", group, name)
        return _registered(group, name, name)

    def _users_file(self, group: str, name: str) -> Path | None:
        if is_yaml(name) and Path(name).expanduser().is_file():
            return Path(name).expanduser().resolve()
        places = [folder / group / name for folder in self.folders]
        if not is_reserved(group, name) and not is_user_defined(group, name):
            places += [folder / name for of_group, folder in self.neighbours if of_group == group]
        files = (Path(f"{place}{suffix}") for place in places for suffix in ("", *YAML_SUFFIXES))
        candidates = (file for file in files if file.suffix in YAML_SUFFIXES and file.parent.parent != CONF)
        return next(filter(Path.is_file, candidates), None)

    def _load_users(self, group: str, file: Path) -> Content:
        content, package = read_yaml(file)
        mark = digest(repr(content))
        if _is_built_in(group, file.stem):
            # A file that starts from its own name means the built-in.
            content = with_defaults_renamed(
                content,
                group,
                lambda of_group, name: full_name(of_group, name) if (of_group, name) == (group, file.stem) else name,
            )
        # A file given by its path may build on the files around it.
        self.neighbours.append((group, file.parent))
        if file.parent.name == group and file.parent.parent not in self.folders:
            self.folders.append(file.parent.parent)
        nearby = [file.parent, *self.folders]
        if content.get("plugins"):
            content["plugins"] = load_plugins(content["plugins"], nearby)
        user_files.locate_partners(file, content)
        if group == "algorithm":
            user_files.prepare_hybrid(file, content, package, self.swapped)
        elif group == "problem":
            user_files.prepare_problem(file, content.get("problem", {}) if package == "_global_" else content, nearby)
        return content | ({f"{FILE_MARK}{mark}": mark} if group in ("algorithm", *SLOTS) else {}), package
