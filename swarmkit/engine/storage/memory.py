"""The declared state of a run's parts, as plain values and named arrays.

An attribute is stored under "<owner>/<attribute>". Those names are part of the checkpoint's format.
"""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from swarmkit.core.contracts import Component
from swarmkit.core.solutions import Solutions
from swarmkit.core.table import Table


class Memory:
    def __init__(self, values: dict[str, dict[str, Any]], arrays: dict[str, Any]) -> None:
        self.values, self.arrays = values, arrays
        self.left_out: list[str] = []
        """For each attribute that could not be stored, its key and type."""

    @classmethod
    def of(cls, owners: Mapping[str, Any]) -> "Memory":
        """A copy of the owners' state. Tables are not copied."""
        memory = cls({}, {})
        for name, owner in owners.items():
            memory.put(name, {key: getattr(owner, key) for key in _state_of(owner)})
        return memory

    def put(self, name: str, attributes: Mapping[str, Any]) -> None:
        self.values[name] = {key: self._packed(value, f"{name}/{key}") for key, value in attributes.items()}

    def get(self, name: str) -> dict[str, Any]:
        return {key: self._unpacked(value) for key, value in self.values.get(name, {}).items() if value is not None}

    def restore(self, owners: Mapping[str, Any], older_format: int | None = None) -> None:
        """An owner or attribute that the memory lacks keeps its starting value."""
        for name, owner in owners.items():
            attributes = self.get(name)
            if older_format is not None and isinstance(owner, Component):
                attributes = owner.upgraded_memory(attributes, older_format)
            for key, value in attributes.items():
                setattr(owner, key, value)

    def _packed(self, value: Any, key: str) -> dict[str, Any] | None:
        if isinstance(value, Table) or (isinstance(value, np.ndarray) and value.dtype != object):
            self.arrays[key] = value if isinstance(value, Table) else value.copy()
            return {"table" if isinstance(value, Table) else "array": key}
        if isinstance(value, np.random.Generator):
            return {"generator": json.loads(json.dumps(value.bit_generator.state, default=np.ndarray.tolist))}
        if isinstance(value, list | tuple):
            items = [self._packed(item, f"{key}/{index}") for index, item in enumerate(value)]
            kind = "solutions" if isinstance(value, Solutions) else "list" if isinstance(value, list) else "tuple"
            return None if None in items else {kind: items}
        if isinstance(value, np.generic | bool | int | float | str | None):
            return {"value": value.item() if isinstance(value, np.generic) else value}
        self.left_out.append(f"{key} is a {type(value).__name__}")
        return None

    def _unpacked(self, packed: dict[str, Any]) -> Any:
        ((kind, content),) = packed.items()
        if kind in ("array", "table"):
            return self.arrays[content]
        if kind == "generator":
            kinds = (np.random.SFC64, np.random.PCG64, np.random.Philox, np.random.MT19937)
            bits = {bits.__name__: bits for bits in kinds}[content["bit_generator"]]()
            bits.state = content
            return np.random.Generator(bits)
        if kind == "value":
            return content
        items = [self._unpacked(item) for item in content]
        return Solutions(*items) if kind == "solutions" else items if kind == "list" else tuple(items)


def _state_of(owner: Any) -> list[str]:
    """The engine's objects list theirs in `saved`, and built-in components declare theirs as fields.

    Users need not declare: all attributes of their components count, apart from the settings.
    """
    if not isinstance(owner, Component):
        return list(owner.saved)
    fields = dataclasses.fields(owner)  # type: ignore[arg-type]
    if type(owner).__module__.startswith("swarmkit."):
        return [field.name for field in fields if field.metadata.get("remembered")]
    settings = {field.name for field in fields if field.init}
    return [key for key in vars(owner) if key not in settings]
