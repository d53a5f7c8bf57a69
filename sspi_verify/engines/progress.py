"""How long work reports on itself. Nothing is shown unless a caller asks with `reporting`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias, TypeVar

Item = TypeVar("Item")
Listener: TypeAlias = Callable[[str, int, int], None]
"""Told what is being done, how much is done, and how much there is."""
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tracked(items: Iterable[Item], what: str, count: int) -> Iterator[Item]:
    listener = _listener.get() or (lambda *_: None)
    listener(what, 0, count)
    for done, item in enumerate(items, 1):
        yield item
        listener(what, done, count)
