"""Reading a user's YAML file, and catching what Hydra would get wrong in silence."""

import contextlib
import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import yaml

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, unknown, warn, whole_number
from swarmkit.core.files import read_text
from swarmkit.core.limits import MAX_VARIABLES, MAX_YAML_BYTES
from swarmkit.core.recipes import CODE_KEYS
from swarmkit.core.reserved import is_reserved
from swarmkit.engine.config.yaml_text import parsed
from swarmkit.problems.catalog import is_command
from swarmkit.problems.command.command import with_paths_from
from swarmkit.problems.from_config import COMMAND_KEYS, code_keys
from swarmkit.problems.user_code.loading import load_module, locate, split_reference

PACKED = "packed:"
"""Hydra takes half a minute over 100,000 values. So a long list passes through it as one text that starts like this."""
_MOST_FOR_HYDRA = 2000
YAML_SUFFIXES = (".yaml", ".yml")


def is_yaml(name: str) -> bool:
    return name.lower().endswith(YAML_SUFFIXES)


def unpacked(value: Any) -> Any:
    is_packed = isinstance(value, str) and value.startswith(PACKED)
    return json.loads(unquote(value.removeprefix(PACKED))) if is_packed else value


def read_yaml(path: Path) -> tuple[dict[str, Any], str | None]:
    """The file's mapping, and the package that its header names."""
    text = read_text(path, MAX_YAML_BYTES).replace("\xa0", " ")
    try:
        content = parsed(text, path)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0] or "it is not a mapping"
        has_tab = mark and re.match(r" *\t", f"{text}\n\n".split("\n")[mark.line])
        hint = " Indent with spaces, not tabs." if has_tab else ""
        raise InputError(f"{path}{f', line {mark.line + 1}' if mark else ''}: {cause}.{hint}") from None
    if not isinstance(content, dict) or not content:
        raise InputError(f"{path} must hold lines of the form `key: value`, with a space after the colon.")
    header = re.search(r"^\s*#\s*@package\s+(\S+)", text, re.MULTILINE)
    return {str(key): value for key, value in content.items()}, header and header[1]


def load_plugins(plugins: Any, folders: Collection[Path]) -> list[str]:
    """Import the modules, and return where they were found."""
    located = [locate(str(name), folders) for name in (plugins if isinstance(plugins, list) else [plugins])]
    for module in located:
        load_module(module)
    return located


def import_code(problem: Any) -> None:
    """A problem's files may register components too. What is wrong with them is reported when the problem is built."""
    for key in code_keys(problem) if isinstance(problem, dict) else ():
        with contextlib.suppress(InputError):
            load_module(split_reference(problem[key])[0])


def problem_for_a_sheet(path: Path) -> dict[str, Any]:
    """The definition of a problem that people evaluate by hand. A function or a command in the file is not used."""
    content, package = read_yaml(path)
    content = content.get("problem", {}) if package == "_global_" else content
    content = {key: value for key, value in content.items() if key not in ("function", *COMMAND_KEYS)}
    _prepare_definition(path, content, [path.parent])
    if not content.keys() & {"variables", "lower", "object"}:
        raise InputError(f"{path} needs `variables` and `objectives`. Its keys are: {', '.join(content)}.")
    return {key: unpacked(value) for key, value in content.items()}


def _prepare_definition(path: Path, content: dict[str, Any], folders: Collection[Path]) -> None:
    """Make the paths in a problem's file absolute, and pack its long lists."""
    for key in code_keys(content):
        if content[key] is None:
            raise InputError(f"{path}: `{key}` is empty. Give it as file.py:name, or remove the line.")
        module, name = split_reference(content[key])
        content[key] = f"{locate(module, folders)}:{name}"
    for key in (key for key in content if ":" in key):
        raise InputError(f"{path}: '{key:.80}' needs a space after its colon.")
    for key in ("lower", "upper", "variables"):
        if isinstance(content.get(key), list | dict) and len(content[key]) > _MOST_FOR_HYDRA:
            whole_number("The number of variables", len(content[key]), 1, MAX_VARIABLES)
            content[key] = PACKED + quote(json.dumps(content[key]))
    if isinstance(front := content.get("front"), str):
        places = (folder / Path(front).expanduser() for folder in (*folders, Path.cwd()))
        content["front"] = str(next(filter(Path.is_file, places), path.parent / front).resolve())
    elif isinstance(front, list | dict):
        content["front"] = PACKED + quote(json.dumps(front))


def prepare_problem(path: Path, content: dict[str, Any], folders: Collection[Path]) -> None:
    _prepare_definition(path, content, folders)
    if is_command(content):
        content |= with_paths_from(path.parent.resolve(), content)
    if is_command(content) or any(key in content for key in CODE_KEYS):
        content.setdefault("name", path.stem)
    elif "defaults" not in content and ("name" not in content or content.keys() & {"lower", "variables"}):
        raise InputError(
            f"{path} needs `function: file.py:name`, or a `command` and variables. Its keys are: {', '.join(content)}."
        )


def prepare_hybrid(path: Path, content: dict[str, Any], package: str | None, swapped: Collection[str]) -> None:
    if package != "_global_":
        raise InputError(f"{path} must start with the line `# @package _global_`, or its values have no effect.")
    content["algorithm"] = {} if content.get("algorithm") is None else content["algorithm"]
    if not isinstance(content["algorithm"], dict):
        raise InputError(f"{path}: to start from a preset, write `defaults: [{content['algorithm']}]`.")
    content["algorithm"].setdefault("name", path.stem)
    if ":" in str(reference := content["algorithm"].get("pymoo")):
        module, name = split_reference(reference)
        content["algorithm"]["pymoo"] = f"{locate(module, [path.parent])}:{name}"
    chosen = _slots_overridden(path, content.get("defaults", []))
    for slot in (slot for slot in SLOTS if slot != "search" and isinstance(content.get(slot), dict)):
        if "name" in content[slot]:
            # Chosen like this, the option takes the place of the preset's, whose settings would otherwise stay.
            if slot in chosen:
                raise InputError(f"{path} chooses a {slot} twice: under `defaults`, and by `{slot}.name`.")
            listed = [entry for entry in content.get("defaults", []) if entry != "_self_"]
            content["defaults"] = [*listed, {f"override /{slot}": content[slot].pop("name")}]
            chosen.append(slot)
    for slot in SLOTS.keys() & content.keys():
        if (values := content[slot]) is None:
            raise InputError(f"{path}: `{slot}` is empty. Indent its settings below it, or remove the line.")
        if not isinstance(values, dict) or "name" in values:
            option = values["name"] if isinstance(values, dict) else values
            raise InputError(f"{path}: choose a {slot} under `defaults` with `- override /{slot}: {option}`.")
        if slot in swapped and values:
            warn(
                f"{path} sets {slot}.{', '.join(values)}, which stays set although {slot} was swapped, "
                f"unless you remove it, as with '~{slot}.{next(iter(values))}'."
            )
        chosen += [f"{slot}.{key}" for key in values]
    content.setdefault("chosen", dict.fromkeys(chosen, True))


def locate_partners(path: Path, content: dict[str, Any]) -> None:
    """A partner's algorithm may be a file beside the one that names it."""
    partners = content.get("partners")
    for node in partners.values() if isinstance(partners, dict) else ():
        if isinstance(node, dict) and isinstance(name := node.get("algorithm"), str):
            suffixes = ("",) if is_yaml(name) else YAML_SUFFIXES
            files = (path.parent / f"{name}{suffix}" for suffix in suffixes)
            file = next((file for file in files if file.is_file() and (file != path or file.name == name)), None)
            node["algorithm"] = str(file.resolve()) if file and not is_reserved("algorithm", name) else name


def check_searches(options: Any) -> None:
    if isinstance(options, list) and len(set(map(str, options))) < len(options):
        raise InputError(
            f"search={options} names a search twice, and it would run once. "
            "For a second copy, make a variant under its own key: `again: {name: sbx}`."
        )


def _slots_overridden(path: Path, defaults: Any) -> list[str]:
    if not isinstance(defaults, list):
        raise InputError(f"{path}: `defaults` must be a list, such as [nmpso].")
    slots = []
    for entry in defaults:
        for key, option in entry.items() if isinstance(entry, dict) else ():
            slot = str(key).rpartition("/")[2].rpartition(" ")[2]
            if slot not in (groups := [*SLOTS, "problem", "tracking"]):
                raise unknown(f"slot in {path}:", slot, groups)
            if key != f"override /{slot}":
                raise InputError(f"{path}: write `- override /{slot}: {option}` in place of `- {key}: {option}`.")
            check_searches(option)
            slots.append(slot)
    return slots
