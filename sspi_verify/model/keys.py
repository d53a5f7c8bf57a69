"""Values as keys: catching `reward in {1, 2}`, which a hash table would answer without asking.

A set or a dictionary compares two keys only if their hashes agree, and an unknown value has no
number to hash. So such a lookup would say "not there" even where the value is 1.
"""

from __future__ import annotations

import dis
import numbers
from collections.abc import Mapping, Set
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

_DISPLAYS = ("BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP", "SET_UPDATE")


def meets_numbers(frame: FrameType) -> bool:
    """Whether the expression that `frame` is working out puts a key beside numbers other than 0."""
    literal, paths = _operands(frame.f_code, frame.f_lasti)
    if literal:
        return True
    for name, *attributes in paths:
        table: Any = frame.f_locals.get(name, frame.f_globals.get(name))
        for attribute in attributes:
            table = getattr(table, attribute, None) if not _is_table(table) else table
        if _is_table(table) and any(map(_is_nonzero, table)):
            return True
    return False


def _is_table(thing: Any) -> bool:
    return isinstance(thing, Set | Mapping)


def _is_nonzero(thing: Any) -> bool:
    return isinstance(thing, numbers.Number) and bool(thing)


@lru_cache(maxsize=1024)
def _operands(code: CodeType, offset: int) -> tuple[bool, list[list[str]]]:
    """Whether the line has a table of numbers written out; and the table that is being asked."""
    steps = [step for step in dis.get_instructions(code) if step.positions]
    at = max(index for index, step in enumerate(steps) if step.offset <= offset)
    spans = [_span(step) for step in steps]
    (start, end), line = spans[at], spans[at][0][0]
    literal = any(_writes_numbers(steps, i) for i in range(len(steps)) if spans[i][0][0] == line)
    # In `key in table` the table ends the expression. In `table[key]` and `table.get(key)` it
    # starts it. Either way it is a name with some attributes, and nothing else follows.
    paths: list[list[str]] = []
    for index, step in enumerate(steps[:at]):
        if not step.opname.startswith(("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL", "LOAD_NAME")):
            continue
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        last, attributes = index, []
        while steps[last + 1].opname in ("LOAD_ATTR", "LOAD_METHOD"):
            last += 1
            attributes.append(steps[last].argval)
        if steps[at].opname == "CONTAINS_OP":
            paths += [[names[-1], *attributes]] * (last == at - 1)
        elif spans[index][0] == start and spans[index][1] <= end:
            is_item = steps[last + 1].opname.startswith("LOAD_") and last + 2 < at
            paths += [[names[0], *attributes]] * (bool(attributes) or not is_item)
    return literal, paths


def _span(step: dis.Instruction) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
    assert step.positions is not None
    line, end_line, column, end_column = (number or 0 for number in step.positions)
    return (line, column), (end_line, end_column)


def _writes_numbers(steps: list[dis.Instruction], index: int) -> bool:
    step = steps[index]
    if step.opname == "LOAD_CONST" and isinstance(step.argval, frozenset):
        return any(map(_is_nonzero, step.argval))
    if step.opname == "CONTAINS_OP":  # `3 in set(samples)`
        firsts = (s for s in steps[:index] if _span(s)[0] == _span(step)[0])
        return any(_is_number(s) for s in firsts)
    if step.opname not in _DISPLAYS or not step.argval:
        return False
    before = steps[index - 1]
    if step.opname == "BUILD_CONST_KEY_MAP":
        return any(map(_is_nonzero, before.argval))
    return _is_number(steps[index - 2] if step.opname == "BUILD_MAP" else before)


def _is_number(step: dis.Instruction) -> bool:
    return step.opname in ("LOAD_CONST", "LOAD_SMALL_INT") and _is_nonzero(step.argval)
