"""What surrounds every command: progress, errors, JSON and the exit status."""

from __future__ import annotations

import json
import logging
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

import typer

from ..engines.progress import Listener, reporting
from ..model.errors import InputError

if TYPE_CHECKING:
    from ..model.results import Result

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 10.0


def _progress(stack: ExitStack) -> Listener:
    """A bar on a terminal, and elsewhere a line now and then. Quick work shows neither."""
    due = 0.0
    bar: Any = None

    def listen(what: str, done: int, count: int) -> None:
        nonlocal due, bar
        if not done and bar is None:
            due = max(due, time.monotonic() + _QUIET_SECONDS)
        if time.monotonic() < due:
            return
        if not sys.stderr.isatty():
            due = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(f"{done} of {count} {what} done", file=sys.stderr, flush=True)
            return
        if bar is None:
            from rich import console, progress

            columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "{task.description}")
            screen = console.Console(stderr=True)
            bar = progress.Progress(
                *columns, progress.TimeElapsedColumn(), console=screen, transient=True
            )
            stack.enter_context(bar).add_task(what)
        due = time.monotonic() + 0.05
        bar.update(0, description=what, completed=done, total=count)

    return listen


@contextmanager
def working() -> Iterator[None]:
    """Standard output stays clean meanwhile, even if a user's policy prints."""
    logging.basicConfig(format="warning: %(message)s")
    try:
        with redirect_stdout(sys.stderr), ExitStack() as stack, reporting(_progress(stack)):
            yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        raise typer.Exit(3) from None


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps({"format": 1} | document))


def status_of(results: Sequence[Result]) -> int:
    """0 as expected; 1 a new refutation, or an erratum that did not show; 3 undecided."""
    for result in results:
        refuted = result.verdict == "refuted"
        if refuted != result.erratum and (refuted or result.complete):
            return 1
    undecided = (r.verdict in ("unknown", "vacuous") and r.engine != "search" for r in results)
    return 3 if any(undecided) else 0
