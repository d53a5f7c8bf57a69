"""The lines of an edge list or an adjacency list, cut into names, numbers and data."""

from __future__ import annotations

import ast
import re
from typing import Any, NamedTuple

from ..model.errors import InputError, TooLargeError
from .tables import Row
from .text import MOST_ELEMENTS

NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,/eE+-]*|[+-]?(nan|inf)", re.IGNORECASE)
_MOST_LINES = 3 * MOST_ELEMENTS
_MOST_DATA = 10_000
_GAP = re.compile(r"[\s,;]*")
_TUPLE = r"\((?:[^()]|\([^()]*\))*+\)|\[[^][]*\]"
_WORD = re.compile(rf'"([^"]*)"(?=[\s,;]|$)|(?:{_TUPLE}):?(?=[\s,;]|$)|[^\s,;]+')
_WITH_COMMAS = re.compile(r"[+-]?\d+(?:[.,]\d+)+(?=[\s;]|$)")
_LINKS = ("-", "--", "->", "<->", "-->", "—", "–", "→")


class Line(NamedTuple):
    place: str
    words: list[str]
    data: str = ""
    """The dictionary that networkx writes after the names."""

    @property
    def row(self) -> Row:
        return Row(self.place, self.words)


def lines_of(text: str, decimal_commas: bool = True) -> list[Line]:
    """Without the comments and the empty lines."""
    lines = []
    for number, written in enumerate(text.split("\n"), 1):
        if not written.lstrip().startswith(("%", "//")):
            line = _cut(f"line {number}", written.strip(), decimal_commas)
            lines += [line] * bool(line.words or line.data)
        if len(lines) > _MOST_LINES:
            raise TooLargeError(f"there are more elements than the limit of {MOST_ELEMENTS:,}")
    return lines


def _cut(place: str, text: str, decimal_commas: bool) -> Line:
    words: list[str] = []
    at, data = 0, ""
    while (gap := _GAP.match(text, at)) and (at := gap.end()) < len(text) and text[at] != "#":
        if text[at] == "{" and words:
            data = text[at:]
            break
        # After names that no comma parts, a comma between digits belongs to the number.
        decimal_commas &= not (len(words) in (1, 2) and "," in gap[0])
        number = decimal_commas and len(words) >= 2 and _WITH_COMMAS.match(text, at)
        word = number or _WORD.match(text, at)
        assert word is not None
        quoted = word.lastindex is not None
        if not quoted and word[0].count('"') % 2:
            raise InputError(f"{place}: a quotation is not closed")
        if not quoted and any(word[0].count(a) != word[0].count(b) for a, b in ("()", "[]")):
            raise InputError(f"{place}: a bracket is not closed; put such a name in double quotes")
        words.append(word[1] if quoted else word[0])
        at = word.end()
    if len(words) > 2 and words[1] in _LINKS:
        del words[1]
    if (
        len(words) == 1
        and words[0][:1] in "(["
        and isinstance(edge := literal(words[0]), tuple | list)
    ):
        return Line(place, list(map(str, edge)), data)  # an edge as Python prints it
    return Line(place, words, data)


def literal(text: str) -> Any:
    """What `text` spells in Python, or None. numpy's numbers print with their type around them."""
    if len(text) > _MOST_DATA:
        return None
    try:
        return ast.literal_eval(re.sub(r"\bnp\.(?:float|u?int)\d+\(([^()]*)\)", r"\1", text))
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
