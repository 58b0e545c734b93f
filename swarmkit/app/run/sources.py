"""The code and data that decide a run's result, in the groups that its record and its MLflow params have."""

import functools
from collections.abc import Iterable
from pathlib import Path

from swarmkit.core.files import digest
from swarmkit.core.registry import REGISTERED_IN, is_user_defined, option_of
from swarmkit.core.version import __version__
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.names import chosen_components
from swarmkit.kernels.jit import source_hash
from swarmkit.problems.catalog import is_command
from swarmkit.problems.command.templates import files_in, located
from swarmkit.problems.from_config import code_keys
from swarmkit.problems.pymoo.adapter import PYMOO
from swarmkit.problems.tables.known import table_in
from swarmkit.problems.user_code.fingerprint import Parts, data_part, file_of, present_digest, shown, source_parts
from swarmkit.problems.user_code.imports import files_of, reached
from swarmkit.problems.user_code.libraries import PACKAGE, is_users, version_of
from swarmkit.problems.user_code.loading import split_reference

Sources = dict[str, Parts]
OURS, KNOWN = "swarmkit.code", "known.content"
USER_CODE = ("plugins.code", "problem.code", "algorithm.code")
GROUPS = (OURS, *USER_CODE, "problem.library", "algorithm.library", "initial.content", KNOWN, "problem.front.content")
_IN_EVERY_RUN = {
    **dict.fromkeys(("kernels", "core", "problems", "engine"), ("**/*.py", "**/*.csv")),
    "analysis": ("findings.py", "indicators.py", "pareto_front.py", "sampling.py", "noise/*.py"),
}


def sources_of(config: Config, options: Iterable[type] | None = None) -> Sources:
    """A hash of each part of the run's code and data. `options` are components to use in place of the config's."""
    files, node, algorithm = named_files(config), config["problem"], str(config["algorithm"].get("pymoo"))
    problem = None if code_keys(node) or is_command(node) else node.get("name")
    components = list(options or (option_of(slot, name) for slot, name, _ in chosen_components(config)))
    recipes = [option_of("problem", problem)] if problem and is_user_defined("problem", problem) else []
    functions = [split_reference(node[key])[1] for key in code_keys(node) if node.get(key)]
    sources = {
        "plugins.code": _registered_parts(components) | _parts_of_patches(files["plugins.code"]),
        "problem.code": source_parts(files["problem.code"], functions) | _registered_parts(recipes) | _templates(node),
        "algorithm.code": source_parts(files["algorithm.code"], [algorithm.rpartition(":")[2]]),
        "problem.library": {"pymoo": str(version_of("pymoo"))} if PYMOO in str(problem) else {},
        "algorithm.library": {"pymoo": str(version_of("pymoo"))} if config["algorithm"].get("pymoo") else {},
    }
    for group in files.keys() - sources.keys():
        sources[group] = {str(file): data_part(file) for file in files[group]}
    # A user's component may build on a built-in one.
    used = reached(_registrars(components), lambda file: is_users(file) or _is_component(file))
    names = [f"swarmkit/{name}" for name in _IN_EVERY_RUN]
    names += [file.relative_to(PACKAGE.parent).as_posix() for file in sorted(filter(_is_component, used))]
    sources[OURS] = {"swarmkit": __version__} | {name: _loaded_hash(name) for name in names}
    return {group: sources[group] for group in GROUPS if sources[group]}


def code_of(sources: Sources) -> dict[str, str]:
    """One short text for each group. Where a file lies does not count, and a single part stands for itself."""
    return {
        group: digest(sorted(parts.values())) if len(parts) > 1 else next(iter(parts.values()))
        for group, parts in sources.items()
    }


def changed_since(sources: Sources) -> list[str]:
    """The names of the sources that are different now. A file that is gone may just have been moved."""
    stored = {name: value for parts in sources.values() for name, value in parts.items()}
    if stored.get("swarmkit", __version__) != __version__:
        stored = {name: value for name, value in stored.items() if not name.startswith("swarmkit/")}
    changed = (shown(name, value) for name, value in stored.items() if _now(name, value) not in (value, None))
    return list(dict.fromkeys(changed))


def has_same_files(before: Parts, now: Parts) -> bool:
    """Whether files that format 1 or 2 knew by their bytes are unchanged, where they were or where they are now."""
    files = {file for name in (*before, *now) if (file := file_of(name)) and file.is_file()}
    return bool(before) and set(before.values()) <= set(map(data_part, files))


def named_files(config: Config, modules_too: bool = True) -> dict[str, Iterable[Path]]:
    """The files that the config itself names, by path or as modules."""
    problem, pymoo = config["problem"], str(config["algorithm"].get("pymoo"))
    modules = {
        "problem.code": [split_reference(problem[key])[0] for key in code_keys(problem) if problem.get(key)],
        "plugins.code": config["plugins"],
        "algorithm.code": [pymoo.rpartition(":")[0]] * (":" in pymoo),
    }
    tables = {"initial": config.get("initial"), "known": config.get("known"), "problem.front": problem.get("front")}
    files = {
        group: [
            file
            for name in names
            for file in ([Path(name)] if name.endswith(".py") else files_of(name)[-1:] * modules_too)
        ]
        for group, names in modules.items()
    } | {f"{key}.content": [table_in(Path(name))] if isinstance(name, str) else [] for key, name in tables.items()}
    return {group: [file.resolve() for file in paths if file.is_file()] for group, paths in files.items()}


def _templates(node: Config) -> Parts:
    sources = located(node.get("templates") or [], Path.cwd()) if is_command(node) else {}
    return {str(file): data_part(file) for file in files_in(sources).values() if file.is_file()}


def _registrars(options: Iterable[type]) -> set[Path]:
    """The files that registered these options."""
    return {Path(file).resolve() for option in options if (file := REGISTERED_IN.get(option)) and Path(file).is_file()}


def _registered_parts(options: list[type]) -> Parts:
    files = (file for file in _registrars(options) if not file.is_relative_to(PACKAGE))
    return source_parts(files, [option.__name__ for option in options])


def _parts_of_patches(plugins: Iterable[Path]) -> Parts:
    """A plugin that registers nothing may change what any other code does, so it counts for every run."""
    return source_parts(plugins, (), skipped=_registrars(REGISTERED_IN))


@functools.cache
def _is_component(file: Path) -> bool:
    return file.is_relative_to(PACKAGE / "components") and file.stem != "__init__"


def _now(name: str, stored: str) -> str | None:
    if name == "swarmkit":
        return __version__
    return _loaded_hash(name) if name.startswith("swarmkit/") else present_digest(name, stored)


@functools.cache
def _loaded_hash(name: str) -> str:
    """The hash of a file or folder of swarmkit. It is taken once, since a process keeps the code it has loaded."""
    path = PACKAGE.parent / name
    files = [file for pattern in _IN_EVERY_RUN.get(path.name, ()) for file in sorted(path.glob(pattern))]
    return source_hash(*files or [path] * path.is_file())
