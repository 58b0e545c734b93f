"""Telling which Unicode encoding a file has."""

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def unicode_encoding(data: bytes) -> str:
    """By the byte order mark, or else by the zero byte of a first ASCII letter. In it, a mark stays in the text."""
    marked = (name for name in _WIDE if data.startswith("\ufeff".encode(name)))
    return next(marked, "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8")
