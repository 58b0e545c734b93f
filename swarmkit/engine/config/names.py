"""Keeping a name's meaning where a user has taken that of a built-in."""

import copy
import re
from collections.abc import Callable, Iterator
from typing import Any

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError
from swarmkit.core.parameters import settings
from swarmkit.core.registry import BUILT_IN, PREFIX, built_in_name, is_user_defined, named, option_of
from swarmkit.core.reserved import is_reserved

_NAME = r"[\w-]+"


def chosen_components(config: dict[str, Any], listed_too: bool = True) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The slot, name and node of each component. A search without a name has that of its key.

    With `listed_too`, the components of partners and those that a setting lists are included.
    """
    for slot in SLOTS:
        nodes = config.get(slot) if slot == "search" else {None: config.get(slot)}
        for key, node in nodes.items() if isinstance(nodes, dict) else ():
            if isinstance(node, dict) and (name := node.get("name", key)):
                yield slot, str(name), node
                for setting, of_slot in listing_settings(slot, str(name)).items() if listed_too else ():
                    for entry in node.get(setting) or ():
                        yield from chosen_components({of_slot: entry})
    for partner in (config.get("partners") or {}).values() if listed_too else ():
        yield from chosen_components(partner or {})


def listing_settings(slot: str, name: str) -> dict[str, str]:
    """The settings of an option that list other options, each with their slot."""
    option = (BUILT_IN[slot] if name.startswith(PREFIX) else named(slot)).get(name.removeprefix(PREFIX))
    fields = settings(option) if option else {}
    return {key: field.metadata["options_of"] for key, field in fields.items() if "options_of" in field.metadata}


def with_defaults_renamed(content: dict[str, Any], group: str, rename: Callable[[str, str], str]) -> dict[str, Any]:
    """`rename(group, name)` is applied to all that a file's `defaults` choose."""

    def renamed(of_group: str, entry: Any) -> Any:
        if isinstance(entry, dict):
            return {key: renamed(str(key).rpartition(" ")[2].lstrip("/"), value) for key, value in entry.items()}
        if isinstance(entry, list):
            return [renamed(of_group, item) for item in entry]
        return rename(of_group, entry) if isinstance(entry, str) and entry != "_self_" else entry

    return content | ({"defaults": renamed(group, content["defaults"])} if "defaults" in content else {})


def full_name(group: str, name: str) -> str:
    return name if is_reserved(group, name) or group.startswith("hydra") else PREFIX + name


def of_built_in_parts(content: dict[str, Any], group: str, package: str | None) -> dict[str, Any]:
    """A built-in file, in which every name stands for the built-in."""
    content = copy.deepcopy(with_defaults_renamed(content, group, full_name))
    for slot, _, node in chosen_components(content if package == "_global_" else {group: content}):
        if "name" in node:
            node["name"] = built_in_name(slot, node["name"])
    for partner in (content.get("partners") or {}).values():
        partner["algorithm"] = full_name("algorithm", partner["algorithm"])
        partner["overrides"] = list(map(_with_full_names, partner.get("overrides", ())))
    return content


def _with_full_names(override: str) -> str:
    slot, _, options = override.partition("=")
    return f"{slot}={re.sub(_NAME, lambda name: full_name(slot, name[0]), options)}" if slot in SLOTS else override


def user_components(config: dict[str, Any]) -> list[str]:
    return [f"{slot}={name}" for slot, name, _ in chosen_components(config) if is_user_defined(slot, name)]


def user_classes(config: dict[str, Any]) -> dict[str, type]:
    """The classes behind `user_components`."""
    return {choice: option_of(*choice.split("=")) for choice in user_components(config)}


def as_meant(stored: dict[str, Any], of_user: list[str] | None) -> dict[str, Any]:
    """The config with names that still mean the same components, whatever has been registered since it was made.

    `of_user` is what `user_components` gave then. Where it was not stored, only the reserved names were built in.
    """
    stored = stored | {slot: copy.deepcopy(stored[slot]) for slot in (*SLOTS, "partners") if slot in stored}
    for slot, name, node in chosen_components(stored):
        plain = name.removeprefix(PREFIX)
        if f"{slot}={name}" in of_user if of_user is not None else not is_reserved(slot, name):
            if name in BUILT_IN[slot] and not is_user_defined(slot, name):
                raise InputError(f"The run used your own {slot}={name}, not the built-in one. Register yours first.")
        elif (meant := built_in_name(slot, plain)) != name:
            node["name"] = meant
    return stored
