"""Users' names in places with little room: a terminal, a title, a picture."""

import unicodedata


def width_of(text: str) -> int:
    """In a terminal's columns."""
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.category(char) in ("Mn", "Me", "Cf") for char in text)


def padded(text: str, width: int) -> str:
    """Aligned left, or with a negative width, right."""
    fill = " " * (abs(width) - width_of(text))
    return text + fill if width > 0 else fill + text


def printable(text: object, most: int = 80) -> str:
    """On one line, with no control characters, and at most so wide. Names often differ at the end, so that stays."""
    plain = " ".join("".join(" " if _is_control(char) else char for char in str(text)).split())
    if len(plain) <= 4 * most and width_of(plain) <= most:
        return plain
    head, tail = plain[: most - 1 - most // 3], plain[len(plain) - most // 3 :]
    while width_of(head + tail) >= most:
        head, tail = (head[:-1], tail) if len(head) > 2 * len(tail) else (head, tail[1:])
    return f"{head}…{tail}"


def without_controls(text: str) -> str:
    """For a message of several lines."""
    return "".join(" " if _is_control(char) and char != "\n" else char for char in text)


def _is_control(char: str) -> bool:
    return (
        unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or char in "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
    )
