"""Overrides in, a plain dict out. Hydra's global instance is not touched, so this works inside a Hydra app."""

import contextlib
import copy
import functools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, unknown
from swarmkit.core.files import digest
from swarmkit.core.parameters import defaults, settings
from swarmkit.core.registry import OPTIONS, PROBLEMS, unknown_option
from swarmkit.engine.config.names import as_meant, chosen_components, listing_settings, user_components
from swarmkit.engine.config.overrides import as_overrides, as_text, quoted
from swarmkit.engine.config.partners import ALGORITHM_KEYS, DEEPEST, ROLE_KEYS, overrides_of
from swarmkit.engine.config.resolvers import hydras_resolvers, out_names_hydras_folder
from swarmkit.engine.config.schema import BOOKKEEPING_KEYS, flattened
from swarmkit.engine.config.source import CONF, FILE_MARK, GROUPS, PRIMARY, SwarmkitSource, address, options
from swarmkit.engine.config.user_files import check_searches, import_code, is_yaml, load_plugins, read_yaml, unpacked

Config = dict[str, Any]
_PATH_KEYS = ("algorithm", "problem", "out", "initial", "known")
_SHAPING = ("algorithm", "normalize", "partners", *SLOTS)
_MOST_LISTED = 20
_HYDRAS_GROUPS = ("output", "launcher", "sweeper", "help", "hydra_help", "hydra_logging", "job_logging", "env")
_grammar_functions = functools.cache(create_functions)


class UnknownSetting(InputError):
    """The chosen options have no such key."""

    key = ""


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def parse(overrides: Sequence[str], loader: ConfigLoader | None = None) -> list[Override]:
    parser, parsed = OverridesParser(_grammar_functions(), loader), []
    for override in overrides:
        try:
            parsed += parser.parse_overrides([override])
        except HydraException:
            raise InputError(
                f"Cannot read the argument '{override}'. Write key=value; put a value with special "
                "characters in quotes, as in \"key='a (b)'\" or \"key=['a=1','b=2']\"."
            ) from None
    return parsed


def check_choices(overrides: Sequence[str]) -> None:
    """Refuse lists of options that Hydra would merge in silence."""
    for override in parse(overrides):
        key = override.key_or_group
        if key in GROUPS and key != "search" and isinstance(override.value(), list | dict):
            raise InputError(f"{key} takes one option. To sweep, write -m {key}=a,b without brackets.")
        if key == "search":
            check_searches(override.value())


def with_paths_quoted(overrides: Iterable[str]) -> list[str]:
    """Paths may hold characters that Hydra's grammar refuses."""
    result = []
    for override in overrides:
        key, _, value = override.partition("=")
        # Unlike Path.is_file, this does not raise for text that is too long for a path.
        is_path = (
            key == "out" or (key in _PATH_KEYS and os.path.isfile(value)) or (key == "known" and os.path.isdir(value))
        )
        plain = value in ("", "null") or value[0] in "'\""
        result.append(f"{key}={quoted(value)}" if is_path and not plain else override)
    return result


def request_of(algorithm: str, changes: list[str]) -> str:
    """A digest of how the user asked for the algorithm. It stays the same when a default changes."""
    return digest([algorithm, sorted(changes)])


def default_slots() -> Config:
    """The slots that have an option even if no preset names one."""
    entries = [entry for entry in _main_defaults() if isinstance(entry, dict)]
    named = {slot: name for entry in entries for slot, name in entry.items() if slot in SLOTS and name}
    return {slot: {"name": name, **defaults(OPTIONS[slot][name])} for slot, name in named.items()}


@functools.cache
def _main_defaults() -> list[Any]:
    return list(read_yaml(CONF / "config.yaml")[0]["defaults"])


def _without_marks(node: Any) -> Config:
    return {key: value for key, value in node.items() if not key.startswith(FILE_MARK)}


def _nodes(config: Config) -> list[Config]:
    return [config, *(node for node in config.values() if isinstance(node, dict))]


class Composer:
    """Composes configs from the built-in files and `folders`, with the plugins that `overrides` name.

    `primary` is a user's file that takes the place of the main config, and builds on it.
    """

    def __init__(
        self, overrides: Sequence[str] = (), folders: Iterable[str | Path] = (), primary: Path | None = None
    ) -> None:
        self.folders = [Path(folder).expanduser().resolve() for folder in folders]
        for folder in self.folders:
            if not folder.is_dir():
                raise InputError(f"The config folder {folder} does not exist.")
        named = [override.value() for override in parse([o for o in overrides if key_of(o) == "plugins"])]
        plugins = [module for value in named for module in load_plugins(value, self.folders)]
        swapped = sorted(SLOTS.keys() & set(map(key_of, overrides)))
        self.config_name = "config" if primary is None else PRIMARY
        self.address = address(
            list(map(str, self.folders)), plugins, swapped, str(primary.resolve()) if primary else None
        )
        Plugins.instance().register(SwarmkitSource)

    @property
    def loader(self) -> ConfigLoader:
        """Hydra's `compose` would need its global instance, which a user's own Hydra app may be holding."""
        return ConfigLoaderImpl(create_config_search_path(self.address))

    def compose(self, overrides: Sequence[str]) -> Config:
        with hydras_resolvers():
            return self.plain(self.load_without_app(overrides), overrides)

    def load(self, overrides: Sequence[str]) -> DictConfig:
        """Hydra's own form of one run's config."""
        for override in parse(overrides):
            if override.is_sweep_override():
                raise InputError(f"'{override.input_line}' is a sweep. Add -m, or write a list as [a,b].")
        check_choices(overrides)
        with self.explaining(overrides):
            return self.loader.load_configuration(self.config_name, list(overrides), RunMode.RUN)

    def load_without_app(self, overrides: Sequence[str]) -> DictConfig:
        """Only a Hydra app needs a launcher, help texts and so on, and they take a quarter of the time."""
        needed = self.config_name == PRIMARY or any(key_of(override).startswith("hydra") for override in overrides)
        return self.load([*overrides, *(f"~hydra/{group}" for group in _HYDRAS_GROUPS if not needed)])

    @contextlib.contextmanager
    def explaining(self, overrides: Sequence[str]) -> Iterator[None]:
        """Turn what Hydra raises while it composes into an error that names the cause, and suggests a remedy."""
        try:
            yield
        except InputError:
            raise
        except MissingConfigException as error:
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            if is_yaml(option):
                raise InputError(f"The file {str(error.missing_cfg_file).partition('/')[2]} does not exist.") from None
            valid = options(group, self.folders) if group in GROUPS else self.loader.get_group_options(group)
            raise unknown_option(group, option, valid) from None
        except (HydraException, OmegaConfBaseException, ValueError, RecursionError) as error:
            raise self._explained(error, overrides) from None

    def plain(
        self, loaded: DictConfig, overrides: Sequence[str], depth: int = 0, files: list[str] | None = None
    ) -> Config:
        """The resolved config, in which `chosen` lists the slots and settings that the user picked.

        `files` gathers the digests of the user's files that shape an algorithm and its partners.
        """
        files = [] if files is None else files
        try:
            left_out = ["hydra", *["out"] * out_names_hydras_folder(loaded)]
            job = OmegaConf.masked_copy(loaded, [str(key) for key in loaded if key not in left_out])
            config: Any = OmegaConf.to_container(job, resolve=True, throw_on_missing=True)
        except OmegaConfBaseException as error:
            raise InputError(f"{error.full_key}: {_first_line(error)}") from None
        if isinstance(config.get("problem"), dict):
            config["problem"] = {key: unpacked(value) for key, value in config["problem"].items()}
        if config["algorithm"].get("settings") == {}:
            # Left out, so that a run without any keeps its key.
            del config["algorithm"]["settings"]
        files += [node.pop(key) for node in _nodes(config) for key in list(node) if str(key).startswith(FILE_MARK)]
        # Keys that start with an underscore only serve interpolations.
        config = {key: value for key, value in config.items() if not str(key).startswith("_")}
        config.setdefault("out", None)
        shaping = [
            text for text in overrides if key_of(text).partition(".")[0] in _SHAPING and key_of(text) != "algorithm"
        ]
        picked = {*config.get("chosen", ()), *map(key_of, overrides)}
        config["chosen"] = sorted(key for key in picked if key.partition(".")[0] in SLOTS)
        config["plugins"] = load_plugins(config.get("plugins") or [], self.folders)
        for override in parse([text for text in overrides if text.startswith("search=[")][-1:]):
            if len(override.value()) > len(config["search"]):  # type: ignore[arg-type]
                raise InputError(f"{override.input_line} names two variants of one search, which would merge.")
        for key, values in (config.get("search") or {}).items():
            option = OPTIONS["search"].get(key)
            if option and isinstance(values, dict) and "name" not in values and settings(option).keys() - values:
                raise InputError(f"search.{key} has settings, but {key} is not among the chosen searches.")
        self._resolve_listed_options(config)
        self._compose_partners(config, overrides, depth, files)
        config["request"] = request_of(config["algorithm"]["name"], shaping + files)
        of_user = user_components(config)
        import_code(config.get("problem"))
        return as_meant(config, of_user)

    def _resolve_listed_options(self, config: Config) -> None:
        """A setting such as `velocity.of` may list variants and leave out settings, as the slot itself may."""
        for slot, name, node in chosen_components(config, listed_too=False):
            for key, of_slot in listing_settings(slot, name).items():
                if not isinstance(node.get(key), list) or not 0 < len(node[key]) <= _MOST_LISTED:
                    raise InputError(f"{slot}.{key} must list 1 to {_MOST_LISTED} options of {of_slot}.")
                entries = [entry if isinstance(entry, dict) else {"name": entry} for entry in node[key]]
                if not all(isinstance(entry.get("name"), str) for entry in entries):
                    raise InputError(f"Each entry of {slot}.{key} is a name, or has the key `name`.")
                plugins = f"plugins={as_text(config['plugins'])}"
                composer = Composer([plugins], self.folders)
                loaded = (composer.load_without_app([plugins, *as_overrides({of_slot: entry})]) for entry in entries)
                node[key] = [_without_marks(OmegaConf.to_container(each[of_slot], resolve=True)) for each in loaded]

    def _compose_partners(self, config: Config, overrides: Sequence[str], depth: int, files: list[str]) -> None:
        """Each partner's node becomes its role and its whole algorithm, so that a stored config needs no other."""
        nodes, partners = config.pop("partners", None) or {}, {}
        if not isinstance(nodes, dict):
            raise InputError(
                f"partners must map names to algorithms, as in {{helper: {{algorithm: nsga2}}}}; got {nodes!r}."
            )
        if nodes and depth == DEEPEST:
            raise InputError(f"Partners are nested more than {DEEPEST} deep. Does a hybrid have itself as a partner?")
        for name, node in nodes.items():
            prefix = f"partners.{name}"
            typed = [key for key in map(key_of, overrides) if f"{key}.".startswith(f"{prefix}.")]
            if typed and isinstance(node, dict) and "algorithm" not in node:
                known = [f"partners.{other}" for other, theirs in nodes.items() if theirs and "algorithm" in theirs]
                raise _unknown_setting(typed[0], " (no such partner)", known, {})
            if node is not None:
                plugins = [f"plugins={as_text(config['plugins'])}"] if config["plugins"] else []
                theirs = self._partner(prefix, [*plugins, *overrides_of(str(name), node)], depth, files)
                role = {key: node[key] for key in ROLE_KEYS if node.get(key) is not None}
                partners[name] = role | {key: theirs[key] for key in ALGORITHM_KEYS if theirs.get(key) is not None}
                config["plugins"] = list(dict.fromkeys(config["plugins"] + theirs["plugins"]))
                config["chosen"] += [f"{prefix}.{key}" for key in theirs["chosen"]]
        config |= {"partners": partners} if partners else {}

    def _partner(self, prefix: str, overrides: list[str], depth: int, files: list[str]) -> Config:
        try:
            if _only_built_in(overrides, self.folders) and not any("partners" in key_of(o) for o in overrides):
                return compose(overrides)
            composer = Composer(overrides, self.folders)
            return composer.plain(composer.load_without_app(overrides), overrides, depth + 1, files)
        except InputError as error:
            error.args = (f"{prefix}: {error}",)
            if isinstance(error, UnknownSetting):
                error.key = f"{prefix}.{error.key}"
            raise

    def _explained(self, error: Exception, overrides: Sequence[str]) -> InputError:
        if refused := re.match(r"Could not (?:override|delete from config\.) '([^']+)'\.?\s+To append", str(error)):
            loader = self.loader
            choices = [o for o in overrides if "." not in key_of(o) and loader.get_group_options(key_of(o))]
            whole: Any = OmegaConf.to_container(loader.load_configuration(self.config_name, choices, RunMode.MULTIRUN))
            node, prefix = whole, ""
            for part in refused[1].split("."):
                if not prefix and part in SLOTS and not node.get(part):
                    return _unknown_setting(refused[1], f" (this algorithm has chosen no {part})", [], {})
                if not isinstance(node, dict) or part not in node:
                    hidden = ("name", *BOOKKEEPING_KEYS)
                    keys = [key for key in (node if isinstance(node, dict) else ()) if key not in hidden]
                    keys = [key for key in keys if not str(key).startswith(FILE_MARK)]
                    owner = f" of {prefix[:-1]}={node['name']}" if isinstance(node, dict) and "name" in node else ""
                    return _unknown_setting(refused[1], owner, [f"{prefix}{key}" for key in keys], whole)
                node, prefix = node[part], f"{prefix}{part}."
        if isinstance(error, RecursionError):
            return InputError("A config lists itself in its own `defaults`.")
        for cause in (error, error.__cause__):
            if isinstance(cause, OmegaConfBaseException) and "${" in str(cause):
                return InputError(f"{cause.full_key}: {_first_line(cause)}")
        return InputError(" ".join((str(error) or str(error.__cause__)).strip().splitlines()[:2]))


def _unknown_setting(key: str, owner: str, valid: list[str], config: Config) -> UnknownSetting:
    """The key may exist at another level, as `m` does in `problem.m`. The error then suggests that."""
    flat = flattened({name: node for name, node in config.items() if name != "hydra"})
    meant = [dotted for dotted in flat if dotted.lower().endswith(f".{key.lower()}")]
    first, _, choices = str(unknown(f"key{owner}", key, valid)).partition("\n")
    if meant:
        first = f"Unknown key{owner} '{key}'. Did you mean {' or '.join(map(repr, meant))}?"
    error = UnknownSetting(f"{first}\n{choices}")
    error.key = key
    return error


def _first_line(error: OmegaConfBaseException) -> str:
    special = "${" in str(error) or type(error).__name__.startswith(("Interpolation", "Grammar", "Unsupported"))
    hint = " Hydra reads ${...} as a reference to another key; for the text itself, write '\\${...}' in single quotes."
    return str(error).partition("\n")[0] + (hint if special else "")


def _only_built_in(overrides: Sequence[str], folders: Sequence[str | Path]) -> bool:
    return not folders and not any(re.search(r"\.ya?ml|plugins|\$\{", word, re.IGNORECASE) for word in overrides)


def compose(overrides: Sequence[str], folders: Sequence[str | Path] = ()) -> Config:
    """Composing takes longer than a small run, so configs that no user's file shapes are cached."""
    if not _only_built_in(overrides, folders):
        return Composer(overrides, folders).compose(overrides)
    registry = tuple(option for slot in (*OPTIONS.values(), PROBLEMS) for option in slot.items())
    return copy.deepcopy(_compose_built_in(tuple(overrides), registry))


@functools.lru_cache(maxsize=256)
def _compose_built_in(overrides: tuple[str, ...], registry: tuple[tuple[str, type], ...]) -> Config:
    """`registry` is only a part of the cache's key."""
    return Composer(overrides).compose(overrides)
