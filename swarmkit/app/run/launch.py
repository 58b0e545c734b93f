"""`swarmkit key=value ...`: one run, or with -m, a sweep."""

import argparse
from pathlib import Path
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig

from swarmkit.app.run.hydra_app import job_config
from swarmkit.app.run.task import Task
from swarmkit.core.errors import InputError
from swarmkit.engine.config.compose import Composer, check_choices, parse, with_paths_quoted
from swarmkit.engine.config.resolvers import hydras_resolvers, register_ours
from swarmkit.engine.config.schema import BOOKKEEPING_KEYS

_HYDRAS_FLAGS = ("multirun", "run", "cfg", "package", "resolve", "info", "hydra_help", "shell_completion")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_arguments(parser)
    add = parser.add_argument
    add("-cn", "--config-name", help="a YAML file with your settings, which may hold a whole sweep")
    add("-cp", "--config-path", action="append", dest="config_dir", help="the same as --config-dir")
    add("-m", "--multirun", action="store_true", help="run every combination of the listed values")
    add_stale_argument(parser, default=None)
    add("-c", "--cfg", choices=["job", "hydra", "all"], help="print the composed config, and run nothing")
    add("-p", "--package", help="with --cfg, print only this part of the config")
    add("-i", "--info", nargs="?", const="all", help="print what Hydra knows: its plugins, search path and defaults")
    add("--hydra-help", action="store_true", help="print Hydra's own help")
    for flags in (("-r", "--run"), ("--resolve",), ("-sc", "--shell-completion")):
        add(*flags, action="store_true", help=argparse.SUPPRESS)


def add_stale_argument(parser: argparse.ArgumentParser, default: str | None = "rerun") -> None:
    usual = default or "rerun after you edit your code, and keep after an upgrade of swarmkit"
    doc = f"what to do with stored runs that another version of the code made (default: {usual})"
    parser.add_argument("--stale", choices=("rerun", "keep"), default=default, help=doc)


def add_config_arguments(
    parser: argparse.ArgumentParser, word: str = "key=value", doc: str = "config keys to set, in Hydra's syntax"
) -> None:
    parser.add_argument("overrides", nargs="*", metavar=word, help=doc)
    parser.add_argument(
        *("-cd", "--config-dir"),
        action="append",
        default=[],
        help="a folder of your own configs, in algorithm/, problem/ and so on",
    )


def run(arguments: argparse.Namespace) -> int:
    overrides = with_paths_quoted(arguments.overrides)
    check_choices(overrides)
    folders = [*arguments.config_dir, *_searched_folders(overrides)]
    composer = Composer(overrides, folders, _primary_file(arguments.config_name, folders))
    if arguments.cfg == "job" and not arguments.package:
        return _print_config(composer, overrides)
    given = {f"--{flag.replace('_', '-')}": getattr(arguments, flag) for flag in _HYDRAS_FLAGS}
    flags = [flag if value is True else f"{flag}={value}" for flag, value in given.items() if value]
    return Task(composer, arguments.stale, arguments.config_name).run(overrides, flags)


def _searched_folders(overrides: list[str]) -> list[str]:
    """Files in the folders of `hydra.searchpath` are read in the same way as those under --config-dir."""
    lists: list[Any] = [
        override.value() for override in parse(overrides) if override.key_or_group == "hydra.searchpath"
    ]
    paths = [str(entry).removeprefix("file://") for entries in lists if isinstance(entries, list) for entry in entries]
    return [path for path in paths if Path(path).is_dir()]


def _primary_file(name: str | None, folders: list[str]) -> Path | None:
    if name is None:
        return None
    files = (Path(folder, name + suffix).expanduser() for folder in (*folders, ".") for suffix in (".yaml", ".yml", ""))
    file = next(filter(Path.is_file, files), None)
    if file is None and name.removesuffix(".yaml") != "config":
        raise InputError(f"--config-name {name} names no file here or in a config folder.")
    return file


def _print_config(composer: Composer, overrides: list[str]) -> int:
    register_ours()
    with hydras_resolvers():
        HydraConfig.instance().set_config(loaded := composer.load(overrides))
        config = job_config(composer, loaded)
    print(yaml.safe_dump({key: config[key] for key in config if key not in BOOKKEEPING_KEYS}, sort_keys=False), end="")
    return 0
