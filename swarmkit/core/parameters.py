"""Dataclass fields as config keys: declaring, describing and checking them."""

import copy
import dataclasses
import math
from collections.abc import Mapping
from typing import Any, TypeVar

from swarmkit.core.errors import InputError, boolean, real_number, unknown, whole_number

T = TypeVar("T")


def parameter(
    default: Any, doc: str, low: float = -math.inf, high: float = math.inf, choices: tuple[object, ...] = ()
) -> Any:
    """A field with a description and the values that it accepts."""
    return dataclasses.field(default=default, metadata={"doc": doc, "span": (low, high), "choices": choices})


def options_of(slot: str, default: tuple[str, ...], doc: str) -> Any:
    """A field whose config lists options of a slot, and which the engine fills with those components."""
    return dataclasses.field(default=default, metadata={"doc": doc, "options_of": slot})


def member_name(doc: str, compared: bool = False) -> Any:
    """A field that may name a partner, or main. If its points are `compared`, it must see the same objectives."""
    return dataclasses.field(default=None, metadata={"doc": doc, "names_member": True, "compared": compared})


def remembered(stored_as: str, initial: Any) -> Any:
    """A field that is no setting but state, which checkpoints keep under the name `stored_as`."""
    return dataclasses.field(init=False, default_factory=lambda: copy.copy(initial), metadata={"stored_as": stored_as})


def settings(cls: type) -> dict[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(cls) if field.init}


def defaults(cls: type) -> dict[str, Any]:
    """Each setting's default; Hydra's "???" where there is none."""
    missing = dataclasses.MISSING
    values = {}
    for name, field in settings(cls).items():
        value = field.default if field.default_factory is missing else field.default_factory()
        values[name] = "???" if value is missing else list(value) if isinstance(value, tuple) else value
    return values


def configured(cls: type[T], values: Mapping[str, Any], where: str) -> T:
    """An instance with these settings, each one checked. `where` is their prefix in the config."""
    fields = settings(cls)
    for key in values:
        if key not in fields:
            raise unknown(f"parameter of {where}:", key, fields)
    return cls(**{key: _checked(f"{where}.{key}".lstrip("."), value, fields[key]) for key, value in values.items()})


def is_real(field: dataclasses.Field[Any]) -> bool:
    return _kind_of(field) in ("float", "float | None", "typing.Optional[float]") or type(field.default) is float


def _kind_of(field: dataclasses.Field[Any]) -> str:
    return field.type.__name__ if isinstance(field.type, type) else str(field.type)


def _checked(name: str, value: Any, field: dataclasses.Field[Any]) -> Any:
    kind = _kind_of(field)
    if value is None and (field.default is None or kind.endswith("| None")):
        return None
    kind = kind.removesuffix(" | None")
    if choices := field.metadata.get("choices"):
        if value not in choices:
            raise unknown(f"value of {name}:", value, choices)
    elif kind in ("int", "float"):
        return (whole_number if kind == "int" else real_number)(name, value, *field.metadata.get("span", ()))
    elif kind == "bool":
        return boolean(name, value)
    elif kind == "str" and not isinstance(value, str):
        raise InputError(f"{name} must be text, got {value!r}. In YAML, put it in quotes.")
    return value
