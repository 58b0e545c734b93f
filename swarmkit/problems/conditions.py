"""Conditional variables, which are active only while other variables have certain values."""

import graphlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, unknown
from swarmkit.kernels import Array

Conditions = dict[int, dict[int, list[float]]]
"""For each conditional variable, the values that each of its parents must have. Parents come before their children."""


def read_conditions(given: dict[int, Any], names: list[str], encoded: Callable[[int, Any, str], float]) -> Conditions:
    """`given` holds each variable's `when`. `encoded` turns a parent's value into the number that a point has."""
    places = {name: d for d, name in enumerate(names)}
    found: Conditions = {}
    for d, when in given.items():
        what = f"`when` of {names[d]}"
        if not isinstance(when, Mapping) or not when:
            raise InputError(f"{what} must map variables to values, as in {{kernel: [rbf]}}; got {when!r:.200}.")
        for parent, values in when.items():
            if parent not in places:
                raise unknown(f"variable in {what}:", parent, names)
            listed = list(values) if np.iterable(values) and not isinstance(values, str | Mapping) else [values]
            if not listed:
                raise InputError(f"{what} lists no value of {parent}, so it would never be active.")
            found.setdefault(d, {})[places[parent]] = sorted({encoded(places[parent], v, what) for v in listed})
    try:
        return {d: found[d] for d in graphlib.TopologicalSorter(found).static_order() if d in found}
    except graphlib.CycleError as error:
        cycle = " -> ".join(names[d] for d in error.args[1])
        raise InputError(f"The variables' conditions form a cycle: {cycle}.") from None


def inactive(conditions: Conditions, points: Array) -> Array:
    """Marks the inactive variables of each point. The child of an inactive variable is inactive too."""
    marks = np.zeros(points.shape, bool)
    for d, parents in conditions.items():
        for parent, values in parents.items():
            marks[:, d] |= marks[:, parent] | ~np.isin(points[:, parent], values)
    return marks
