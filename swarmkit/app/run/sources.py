"""The code and data files that decide a run's result, and their hashes."""

import functools
import importlib.metadata
from collections.abc import Iterable
from pathlib import Path

from swarmkit.app.run.imports import files_of, reached, stamp
from swarmkit.core.files import digest
from swarmkit.core.registry import BUILT_IN, REGISTERED_IN, is_user_defined, option_of
from swarmkit.core.version import __version__
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.names import chosen_components
from swarmkit.kernels.jit import source_hash
from swarmkit.problems.from_config import code_keys
from swarmkit.problems.pymoo.adapter import PYMOO
from swarmkit.problems.user_code.fingerprint import is_users
from swarmkit.problems.user_code.loading import split_reference

Sources = dict[str, dict[str, str]]
"""In groups, a hash for each file, or a version for each library. A group's name is also its param in MLflow."""
OURS, KNOWN = "swarmkit.code", "known.content"
GROUPS = (
    *(OURS, "plugins.code", "problem.code", "algorithm.code", "problem.library", "algorithm.library"),
    *("initial.content", KNOWN, "problem.front.content"),
)
_PACKAGE = Path(__file__).resolve().parents[2]
_IN_EVERY_RUN = {
    **dict.fromkeys(("kernels", "core", "problems", "engine"), ("**/*.py", "**/*.csv")),
    "analysis": ("findings.py", "indicators.py", "leading.py", "sampling.py"),
}


def sources_of(config: Config, options: Iterable[type] | None = None) -> Sources:
    """With `options`, of those components in place of the config's."""
    files = named_files(config)
    problem = config["problem"].get("name") if not code_keys(config["problem"]) else None
    components = _registrars(options or (option_of(slot, name) for slot, name, _ in chosen_components(config)))
    recipe = _registrars([option_of("problem", problem)] if problem and is_user_defined("problem", problem) else [])
    plugins = files["plugins.code"]
    files["plugins.code"] = _with_imports(components) | _accomplices(plugins, components, True)
    files["problem.code"] = _with_imports([*files["problem.code"], *recipe]) | _accomplices(plugins, recipe, False)
    files["algorithm.code"] = _with_imports(files["algorithm.code"])
    ours = {file for paths in files.values() for file in paths if _is_component(file)}
    sources = {group: {str(file): _hash(file) for file in sorted({*paths} - ours)} for group, paths in files.items()}
    names = [*(f"swarmkit/{name}" for name in _IN_EVERY_RUN), *(_ours(file) for file in sorted(ours))]
    sources[OURS] = {"swarmkit": __version__} | {name: _loaded_hash(name) for name in names}
    for group, used in (("problem", PYMOO in str(problem)), ("algorithm", config["algorithm"].get("pymoo"))):
        sources[f"{group}.library"] = {"pymoo": str(_version("pymoo"))} if used else {}
    return {group: hashes for group, hashes in sources.items() if hashes}


def code_of(sources: Sources) -> dict[str, str]:
    """One short text for each group. Where a file lies does not count, and a single one stands for itself."""
    return {
        group: digest(sorted(hashes.values())) if len(hashes) > 1 else next(iter(hashes.values()))
        for group, hashes in sources.items()
    }


def changed_since(sources: Sources) -> list[str]:
    """The names of those that are different now. A file that is gone may just have been moved."""
    stored = {name: value for hashes in sources.values() for name, value in hashes.items()}
    if stored.get("swarmkit", __version__) != __version__:
        stored = {name: value for name, value in stored.items() if not name.startswith("swarmkit/")}
    return [shown(name, value) for name, value in stored.items() if _now(name) not in (value, None)]


def shown(name: str, value: str) -> str:
    return Path(name).name if Path(name).is_absolute() else name if "/" in name else f"{name} {value}"


def named_files(config: Config, modules_too: bool = True) -> dict[str, Iterable[Path]]:
    """Those that the config itself names, by path or as modules."""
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
    } | {f"{key}.content": [Path(name)] if isinstance(name, str) else [] for key, name in tables.items()}
    return {group: [file.resolve() for file in paths if file.is_file()] for group, paths in files.items()}


def _registrars(options: Iterable[type]) -> set[Path]:
    return {Path(file).resolve() for option in options if (file := REGISTERED_IN.get(option)) and Path(file).is_file()}


def _accomplices(plugins: Iterable[Path], used: set[Path], with_the_idle: bool) -> set[Path]:
    """Plugins that register nothing may change what others do: the ones that they import, or else any."""
    built_in = {option for options in BUILT_IN.values() for option in options.values()}
    registrars, found = _registrars(REGISTERED_IN.keys() - built_in), set()
    for plugin in set(plugins) - registrars:
        imported = _with_imports([plugin])
        if imported & used & registrars:
            found.add(plugin)
        elif with_the_idle and not imported & registrars:
            found |= imported
    return found


def _with_imports(roots: Iterable[Path]) -> set[Path]:
    """Of installed packages, only the roots' own count, and of swarmkit, the components."""
    homes = [_package_of(root) for root in roots if not root.is_relative_to(_PACKAGE)]

    def follows(file: Path) -> bool:
        if file.is_relative_to(_PACKAGE):
            return _is_component(file) and file.stem != "__init__"
        return is_users(str(file)) or any(map(file.is_relative_to, homes))

    return reached(roots, follows)


def _package_of(file: Path) -> Path:
    while (file.parent / "__init__.py").is_file() and file != file.parent:
        file = file.parent
    return file


@functools.cache
def _is_component(file: Path) -> bool:
    return file.is_relative_to(_PACKAGE / "components")


def _ours(file: Path) -> str:
    return file.relative_to(_PACKAGE.parent).as_posix()


def _now(name: str) -> str | None:
    if Path(name).is_absolute():
        return _hash(Path(name)) if Path(name).is_file() else None
    return _loaded_hash(name) if "/" in name else __version__ if name == "swarmkit" else _version(name)


@functools.cache
def _loaded_hash(name: str) -> str:
    """Of a file or folder of swarmkit. It is taken once, as this process goes on with the code that it has loaded."""
    path = _PACKAGE.parent / name
    files = [file for pattern in _IN_EVERY_RUN.get(path.name, ()) for file in sorted(path.glob(pattern))]
    return source_hash(*files or [path] * path.is_file())


@functools.cache
def _version(package: str) -> str | None:
    return next((found.version for found in importlib.metadata.distributions(name=package)), None)


def _hash(file: Path) -> str:
    return _hash_of_version(file, stamp(file))


@functools.cache
def _hash_of_version(file: Path, version: tuple[int, int] | None) -> str:
    return source_hash(file)
