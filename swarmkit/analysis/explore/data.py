"""A front as the page's script reads it. A design's number is its place in each column."""

import math
from typing import Any

from swarmkit.analysis import choosing
from swarmkit.analysis.columns import Columns, Roles, free_name
from swarmkit.analysis.pareto_front import comparable
from swarmkit.analysis.short_names import short_names
from swarmkit.core.files import csv_text

_SHORT, _LONG = 30, 90
"""The widths of a name on an axis or in a heading, and where it has several lines."""
_LARGEST_EXACT_INTEGER = 2**53
_INFINITIES = {math.inf: "Infinity", -math.inf: "-Infinity"}


def page_data(columns: Columns, roles: Roles) -> dict[str, Any]:
    names, described = list(columns), []
    labels = zip(names, short_names(names, _SHORT), short_names(names, _LONG), strict=True)
    for place, (name, short, long) in enumerate(labels):
        objective = place - roles.variables
        role = "variable" if objective < 0 else "objective" if objective < len(roles.senses) else "other"
        sense = roles.senses[objective] if role == "objective" else 0
        about = {"name": name, "short": short, "long": long, "role": role, "sense": sense}
        described.append(about | _cells(columns[name].tolist(), roles.choices.get(place), place in roles.conditional))
    return {
        "columns": described,
        "knee": choosing.knee(comparable(roles.minimized(columns))),
        "csvHeader": ",".join(map(_csv_cell, [free_name("design", names), *names])),
    }


def _cells(values: list[Any], choices: list[Any] | None, conditional: bool) -> dict[str, Any]:
    """An empty cell is None. A column of text lists its distinct values, each with its label and its cell in a CSV."""
    values = [None if isinstance(value, float) and math.isnan(value) else value for value in values]
    if choices is None and all(_is_number(value) for value in values if value is not None):
        return {"numeric": True, "values": [_INFINITIES.get(value, value) for value in values]}
    none_is_a_choice = not conditional and any(choice is None for choice in choices or ())
    texts = [None if value is None and not none_is_a_choice else str(value) for value in values]
    by_text = dict(zip(texts, values, strict=True))
    places = {str(choice): place for place, choice in enumerate(choices or ())}
    present = sorted(by_text, key=lambda text: (text is None, places.get(text or "", 0), text))
    labels = short_names([text or "(empty)" for text in present], _SHORT)
    levels = [
        {"value": text, "short": label, "csv": _csv_cell(by_text[text])}
        for text, label in zip(present, labels, strict=True)
    ]
    return {"numeric": False, "values": texts, "levels": levels}


def _is_number(value: Any) -> bool:
    """One that a script holds exactly."""
    return isinstance(value, float) or (type(value) is int and abs(value) <= _LARGEST_EXACT_INTEGER)


def _csv_cell(value: Any) -> str:
    """As in front.csv, but text is always quoted, so that no spreadsheet splits it at a semicolon or a tab."""
    if value is None:
        return ""
    cell = csv_text([[value]])[:-1]
    return f'"{cell}"' if isinstance(value, str) and not cell.startswith('"') else cell
