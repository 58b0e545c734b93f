"""Users' names as a picture's labels: short enough, literal, and in a font that has their letters."""

import functools
import textwrap
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.textpath import text_to_path

from swarmkit.core.text import printable

_LETTER = 5.8
"""The width of an average letter at size 10, in points."""


def plot_label(name: str, width: int, lines: int = 1, suffix: str = "") -> tuple[str, dict[str, Any]]:
    """The text, at most `width` average letters wide, and the properties to draw it with.

    A letter that no installed font has shows as its code.
    """
    if name.isascii() and name.isprintable() and len(name + suffix) <= width // 2:
        return (name + suffix).replace("$", r"\$"), {}
    name = printable(name, 2 * width * lines)
    fonts = {char: _font_with(char) for char in set(name)}
    text = "".join(char if fonts[char] is not None else ascii(char)[1:-1] for char in name)
    families = [*rcParams["font.family"], *sorted(filter(None, set(fonts.values())))]
    font = font_manager.FontProperties(family=families, size=10)
    for letters in range(width * 3 // 2, 0, -1):
        shortened = (textwrap.wrap(printable(text, room) + suffix, letters) for room in range(letters * lines, 1, -1))
        wrapped = next((candidate for candidate in shortened if len(candidate) <= lines), [""])
        if all(text_to_path.get_text_width_height_descent(line, font, False)[0] <= _LETTER * width for line in wrapped):
            break
    return "\n".join(wrapped).replace("$", r"\$"), {"family": families}


@functools.cache
def _font_with(char: str) -> str | None:
    """The family of a font that has it; "" if the usual one does."""
    if char.isascii() or ord(char) in _letters_of(font_manager.findfont(font_manager.FontProperties())):
        return ""
    upright = (
        font for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")
    )
    return next(
        (font.name for font in upright if "Last Resort" not in font.name and ord(char) in _letters_of(font.fname)), None
    )


@functools.cache
def _letters_of(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
