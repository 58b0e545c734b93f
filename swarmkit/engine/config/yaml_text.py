"""YAML as people mean it. YAML 1.1 guesses that NO is false, 0603 is 387 and 1:10 is 70."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from swarmkit.core.errors import InputError, warn
from swarmkit.core.limits import MAX_YAML_BYTES

_TAG = "tag:yaml.org,2002:"
_WHOLE = re.compile(r"[-+]?(0|[1-9]\d*)")
_REAL = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_SWITCHES = ("yes", "no", "on", "off")
_DEEPEST = 50


def parsed(text: str, path: Path) -> Any:
    """Raises yaml.YAMLError, or InputError for a value that could be meant in two ways."""
    if re.search(rf"[\[{{]{{{_DEEPEST}}}", "".join(text.split())):
        raise InputError(f"{path} is nested more than {_DEEPEST} levels deep.")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)(text)
    if (root := loader.get_single_node()) is None:
        return None
    for count, (node, keys) in enumerate(_nodes(root, (), path)):
        if count > MAX_YAML_BYTES:
            raise InputError(f"{path} repeats itself through aliases to more than {MAX_YAML_BYTES:,} values.")
        if isinstance(node, yaml.ScalarNode) and not node.style and not _is_tagged(node, text):
            _retag(node, keys, f"{path}, line {node.start_mark.line + 1}")
        elif isinstance(node, yaml.SequenceNode) and keys[-1:] == ("choices",):
            _refuse_ambiguous_booleans(node, path)
    return loader.construct_document(root)


def _nodes(node: yaml.Node, keys: tuple[str, ...], path: Path) -> Iterator[tuple[yaml.Node, tuple[str, ...]]]:
    """Each node with the keys that lead to it. An item adds "-", and a key itself ":"."""
    if len(keys) > _DEEPEST:
        raise InputError(f"{path} is nested more than {_DEEPEST} levels deep.")
    yield node, keys
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _nodes(item, (*keys, "-"), path)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if (name := str(key.value)) in seen and name != "<<":
                raise InputError(f"{path}, line {key.start_mark.line + 1}: found duplicate key {name}.")
            seen.add(name)
            yield key, (*keys, ":")
            yield from _nodes(value, keys if name == "<<" else (*keys, name), path)


def _is_tagged(node: yaml.ScalarNode, text: str) -> bool:
    return (
        node.end_mark.index - node.start_mark.index > len(node.value)
        and "!" in text[node.start_mark.index : node.end_mark.index]
    )


def _retag(node: yaml.ScalarNode, keys: tuple[str, ...], where: str) -> None:
    """Set an unquoted value's type by its place in the file: a name is text, and a choice is text or a number."""
    text, kind = node.value, node.tag.removeprefix(_TAG)
    keys = keys[1:] if keys[:1] == ("problem",) else keys
    is_name = keys in (("name",), ("algorithm", "name"), ("variables", "-"), ("objectives", "-")) or keys[-1:] == (":",)
    is_name |= keys in (("command", "-"), ("templates", "-"))
    is_name |= keys[:1] == ("maximize",) and not _WHOLE.fullmatch(text)
    if kind == "merge" and keys[-1:] == (":",):
        return
    may_be_null = keys[-1:] not in ((":",), ("-",))
    if is_name and keys[-2:] != ("population_by_m", ":") and not (kind == "null" and may_be_null):
        kind = "str"
    elif _REAL.fullmatch(text):
        kind = "int" if _WHOLE.fullmatch(text) else "float"
        if "choices" in keys[2:] and re.fullmatch(r".*\.\d+0|\d+[eE]\d+", text):
            warn(f"{where}: the choice {text} is read as the number {float(text)}. If it is text, put it in quotes.")
    elif {"choices", "when", "earlier"} & set(keys[2:]):
        kind = kind if text.lower() in ("true", "false", "null", "~", ".inf", "-.inf") else "str"
    elif re.fullmatch(r"[-+]?0\d+", text):
        kind, node.value = "int", str(int(text))
    elif kind in ("timestamp", "value", "merge") or (kind in ("int", "float") and ":" in text):
        kind = "str"
    node.tag = _TAG + kind


def _refuse_ambiguous_booleans(node: yaml.SequenceNode, path: Path) -> None:
    words = [item.value for item in node.value if item.tag == f"{_TAG}bool" and item.value.lower() in _SWITCHES]
    if len(words) == len(node.value) > 1:
        raise InputError(
            f"{path}, line {node.start_mark.line + 1}: the choices {', '.join(words)} could be text or a switch. "
            "Put them in quotes for text, or write true and false."
        )
