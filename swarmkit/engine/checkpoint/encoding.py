"""A state dict as JSON values and named arrays, and back."""

import json
from typing import Any, NamedTuple

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.core.table import Table

StateDict = dict[str, dict[str, Any]]
"""For each section, the values by their stored names."""
_GENERATORS = {name: getattr(np.random, name) for name in ("SFC64", "PCG64", "PCG64DXSM", "Philox", "MT19937")}


class Encoded(NamedTuple):
    values: dict[str, dict[str, Any]]
    """For each section and name, a JSON value that says what kind of thing is stored, and where."""
    arrays: dict[str, Any]
    left_out: list[str]
    """For each value that cannot be stored, its name and type."""

    @classmethod
    def of(cls, state: StateDict) -> "Encoded":
        """A copy that later changes to the state leave alone. Only tables, which can be very large, are not copied."""
        encoded = cls({}, {}, [])
        for section, values in state.items():
            encoded.values[section] = {
                name: encoded.encode(value, f"{section}/{name}") for name, value in values.items()
            }
        return encoded

    def decoded(self) -> StateDict:
        return {
            section: {name: self._decode(value) for name, value in values.items() if value is not None}
            for section, values in self.values.items()
        }

    def encode(self, value: Any, key: str) -> dict[str, Any] | None:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, Table) or (isinstance(value, np.ndarray) and not value.dtype.hasobject):
            self.arrays[key] = value if isinstance(value, Table) else value.copy()
            return {"table" if isinstance(value, Table) else "array": key}
        if isinstance(value, np.random.Generator) and type(value.bit_generator).__name__ in _GENERATORS:
            return {"generator": json.loads(json.dumps(value.bit_generator.state, default=np.ndarray.tolist))}
        if isinstance(value, list | tuple):
            items = [self.encode(item, f"{key}/{index}") for index, item in enumerate(value)]
            kind = "solutions" if isinstance(value, Solutions) else "list" if isinstance(value, list) else "tuple"
            return None if None in items else {kind: items}
        if isinstance(value, bool | int | float | str | None):
            return {"value": value}
        self.left_out.append(f"{key} is a {type(value).__name__}")
        return None

    def _decode(self, encoded: dict[str, Any]) -> Any:
        ((kind, content),) = encoded.items()
        if kind in ("array", "table"):
            return self.arrays[content]
        if kind == "generator":
            bits = _GENERATORS[content["bit_generator"]]()
            bits.state = content
            return np.random.Generator(bits)
        if kind == "value":
            return content
        items = [self._decode(item) for item in content]
        return Solutions(*items) if kind == "solutions" else items if kind == "list" else tuple(items)
