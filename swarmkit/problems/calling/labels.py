"""Values that come with names: dicts, pandas objects, named tuples, dataclasses and structured arrays."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown, warn

_NUMBERED = re.compile(r"[xf]\d+")


def by_label(given: Any) -> dict[Any, Any] | None:
    """Its values by their labels, or None if it has none. A table, or a list of labelled rows, gives its columns."""
    if type(given) is np.ndarray and given.dtype.names is None:
        return None
    if isinstance(given, Mapping):
        return {label: in_row_order(value) for label, value in given.items()}
    if hasattr(given, "to_pandas"):
        given = given.to_pandas()
    if hasattr(given, "iloc"):
        labels = list(given.index if given.ndim == 1 else given.columns)
        if len(set(labels)) < len(labels) and any(isinstance(label, str) for label in labels):
            raise InputError(f"A label appears twice among {labels!r:.200}.")
        named = any(isinstance(label, str) for label in labels)
        return {label: in_row_order(value) for label, value in given.items()} if named else None
    if names := getattr(given, "_fields", None):
        return dict(zip(names, given, strict=True))
    if names := getattr(getattr(given, "dtype", None), "names", None):
        return {name: given[name] for name in names}
    if dataclasses.is_dataclass(given) and not isinstance(given, type):
        return {field.name: getattr(given, field.name) for field in dataclasses.fields(given)}
    return None


def in_row_order(given: Any) -> Any:
    """A pandas object whose rows are numbered from 0, but were sorted or shuffled, in the order of those numbers."""
    numbered = hasattr(given, "iloc") and given.index.dtype.kind in "iu"
    return given.sort_index() if numbered and np.array_equal(np.sort(given.index), np.arange(len(given))) else given


def in_order(labelled: Mapping[Any, Any], names: Sequence[str], what: str, missing: Any = ...) -> list[Any]:
    """The values for these names, in any letter case. If no label is among the names, the given order stands."""
    places = {str(name).strip().casefold(): place for place, name in enumerate(names)}
    found = {label: places.get(str(label).strip().casefold()) for label in labelled}
    if len(found) == len(names) and all(place is None for place in found.values()) and missing is ...:
        if not all(_NUMBERED.fullmatch(name) for name in names):
            warn(f"{what} has the labels {list(found)!r:.200}, not {list(names)!r:.200}. It is read in its own order.")
        return list(labelled.values())
    values = [missing] * len(names)
    for label, place in found.items():
        if place is None:
            raise unknown(f"label in {what}:", label, names)
        if values[place] is not missing:
            raise InputError(f"{what} has two values for {names[place]}.")
        values[place] = labelled[label]
    for name in (name for name, value in zip(names, values, strict=True) if value is ...):
        raise InputError(f"{what} lacks {name}.")
    return values
