"""Shortening names so that they can still be told apart."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from swarmkit.core.text import printable, width_of

_START = 6
"""How much of a shared start is kept."""
_LONGEST_WORD = 10


def short_names(names: Sequence[str], width: int) -> list[str]:
    """Labels of at most this width. Names that differ only in what cannot be printed get a number."""
    labels = _shortened([printable(name, 2 * len(name) + 1) for name in names], width)
    while len(counts := Counter(labels)) < len(labels):
        labels = [
            printable(label, width - len(f" #{place}")) + f" #{place}" if counts[label] > 1 else label
            for place, label in enumerate(labels, 1)
        ]
    return labels


def _shortened(names: list[str], width: int) -> list[str]:
    """Long names with the same start give up most of it, and show the part in which they differ."""
    labels, alike = [printable(name, width) for name in names], defaultdict(list)
    for place, (name, label) in enumerate(zip(names, labels, strict=True)):
        if label != name:
            alike[label[: len(label) // 2]].append(place)
    for places in alike.values():
        group = [names[place] for place in places]
        shared = os.path.commonprefix(group)  # noqa: RUF071, these are no paths
        # The word in which they part stays whole, if it is short.
        word = re.search(rf"(?<=[\W_])[^\W_]{{0,{min(_LONGEST_WORD, width // 4)}}}$", shared)
        cut, start = word.start() if word else len(shared), shared[:_START].rstrip() + "…"
        if len(set(group)) < 2 or cut <= len(start):
            continue
        if width - width_of(start) < 2 * _START:
            start = "…"
        for place, rest in zip(places, _rests(group, cut, width - width_of(start)), strict=True):
            labels[place] = start + rest if rest else labels[place]
    return labels


def _rests(group: list[str], cut: int, width: int) -> list[str]:
    rests = [name[cut:].strip() for name in group]
    return _shortened(rests, width) if width > _START else [printable(rest, width) for rest in rests]
