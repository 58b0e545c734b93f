"""Keeping a name's meaning where a user has taken that of a built-in."""

import copy
from collections.abc import Callable, Iterator
from typing import Any

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError
from swarmkit.core.registry import BUILT_IN, PREFIX, built_in_name, is_user_defined, option_of
from swarmkit.core.reserved import is_reserved


def chosen_components(config: dict[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The slot, name and node of each component. A search may go by its key."""
    for slot in SLOTS:
        nodes = config.get(slot) if slot == "search" else {None: config.get(slot)}
        for key, node in nodes.items() if isinstance(nodes, dict) else ():
            if isinstance(node, dict) and node.get("name", key):
                yield slot, str(node.get("name", key)), node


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
    return content


def user_components(config: dict[str, Any]) -> list[str]:
    return [f"{slot}={name}" for slot, name, _ in chosen_components(config) if is_user_defined(slot, name)]


def user_classes(config: dict[str, Any]) -> dict[str, type]:
    """The classes behind `user_components`."""
    return {choice: option_of(*choice.split("=")) for choice in user_components(config)}


def as_meant(stored: dict[str, Any], of_user: list[str] | None) -> dict[str, Any]:
    """A config as it was meant, whatever has been registered since. Of its components, `own` were the user's.

    Where that was not stored, only the reserved names were built in.
    """
    stored = stored | {slot: copy.deepcopy(stored[slot]) for slot in SLOTS if slot in stored}
    for slot, name, node in chosen_components(stored):
        plain = name.removeprefix(PREFIX)
        if f"{slot}={name}" in of_user if of_user is not None else not is_reserved(slot, name):
            if name in BUILT_IN[slot] and not is_user_defined(slot, name):
                raise InputError(f"The run used your own {slot}={name}, not the built-in one. Register yours first.")
        elif (meant := built_in_name(slot, plain)) != name:
            node["name"] = meant
    return stored
