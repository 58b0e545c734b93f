"""Comparisons of linear sums as people write them, such as "a + 2 * b <= 1". The text is parsed, never run."""

import math
import re
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<number>(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)|'(?P<single>[^']*)'|"(?P<double>[^"]*)"|"""
    r"(?P<name>[^\W\d][\w.]*( +\w[\w.]*)*)|\S"
)
_RELATION = re.compile(r"""'[^']*'|"[^"]*"|(?P<relation>[<>=]=?|[≤≥])""")
_SPELLINGS = {"==": "=", "≤": "<=", "≥": ">="}
_Sum = dict[str | None, float]
"""Each name's coefficient, and under None the constant."""


class Comparison(NamedTuple):
    """It says: the sum of coefficient x value, `relation`, `bound`."""

    coefficients: dict[str, float]
    relation: str
    """One of <=, >=, <, > and =."""
    bound: float
    text: str


def comparisons_in(text: str) -> list[Comparison]:
    """Two for "1 <= a <= 2". A name with special characters goes in quotes. Raises ValueError for any other text."""
    marks = [match for match in _RELATION.finditer(text) if match["relation"]]
    if not marks:
        raise ValueError(text)
    starts, ends = [0, *(mark.end() for mark in marks)], [*(mark.start() for mark in marks), len(text)]
    sides = [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]
    found = []
    for left, mark, right in zip(sides, marks, sides[1:], strict=False):
        try:
            terms = _added(_Parser(left).whole(), _Parser(right).whole(), -1)
        except RecursionError:
            raise ValueError(text) from None
        if not all(map(math.isfinite, terms.values())):
            raise ValueError(text)
        relation, coefficients = _SPELLINGS.get(mark[0], mark[0]), {k: v for k, v in terms.items() if k is not None}
        found.append(Comparison(coefficients, relation, -terms.get(None, 0.0), f"{left} {relation} {right}"))
    return found


class _Parser:
    """Only brackets make it recurse, so a sum may have any number of terms."""

    def __init__(self, text: str) -> None:
        self._tokens = list(_TOKEN.finditer(text))[::-1]

    def whole(self) -> _Sum:
        terms = self._sum()
        if self._tokens:
            raise ValueError
        return terms

    def _take(self, *symbols: str) -> str | None:
        return self._tokens.pop()[0] if self._tokens and self._tokens[-1][0] in symbols else None

    def _sum(self) -> _Sum:
        terms = self._product()
        while sign := self._take("+", "-", "−"):
            terms = _added(terms, self._product(), 1 if sign == "+" else -1)
        return terms

    def _product(self) -> _Sum:
        terms = self._factor()
        while operator := self._take("*", "/"):
            other = self._factor()
            if operator == "*" and terms.keys() == {None}:
                terms, other = other, terms
            if other.keys() != {None} or (operator == "/" and not other[None]):
                raise ValueError
            terms = {name: v * other[None] if operator == "*" else v / other[None] for name, v in terms.items()}
        return terms

    def _factor(self) -> _Sum:
        if sign := self._take("+", "-", "−"):
            return _added({}, self._factor(), 1 if sign == "+" else -1)
        if self._take("("):
            terms = self._sum()
            if not self._take(")"):
                raise ValueError
            return terms
        if not self._tokens or (token := self._tokens.pop()).lastgroup is None:
            raise ValueError
        return {None: float(token[0])} if token.lastgroup == "number" else {token[token.lastgroup]: 1.0}


def _added(terms: _Sum, other: _Sum, sign: int) -> _Sum:
    for name, value in other.items():
        terms[name] = terms.get(name, 0.0) + sign * value
    return terms
