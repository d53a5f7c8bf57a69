"""Running units of work: in this process, in local processes, or on a Dask cluster."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any, NamedTuple, Protocol

import cloudpickle

from ..model.claim import Claim
from ..model.errors import InputError
from .store import source_digest
from .symbolic import Finding

_SECONDS_BEFORE_WORKERS = 1.5
_MOST_DEATHS = 3
_DIED = Finding("orders", undecided="a worker process died on it each time; is memory short?")


class Work(Protocol):
    def run(self, claim: Claim) -> Any: ...


class Task(NamedTuple):
    claim: Claim
    work: Work
    quick: bool
    """Whether it is surely done sooner than a worker would start."""


def core_count() -> int:
    import loky

    return int(loky.cpu_count())


def run_tasks(
    tasks: Sequence[Task], jobs: int, scheduler: str | None, deadline: float | None
) -> Generator[tuple[int, Any], None, None]:
    """Each task's position and result as it finishes, until `deadline` on the monotonic clock.

    With a deadline all work goes to other processes, which can be stopped at any moment.
    """
    queue = deque(range(len(tasks)))
    started = time.monotonic()
    while queue and deadline is None and scheduler is None:
        task = tasks[queue[0]]
        if jobs > 1 and not (task.quick and time.monotonic() < started + _SECONDS_BEFORE_WORKERS):
            break
        yield queue.popleft(), task.work.run(task.claim)
    deaths: Counter[int] = Counter()
    while queue and (deadline is None or time.monotonic() < deadline):
        with _cluster(scheduler) if scheduler else _pool(jobs) as (submit, width):
            yield from _dispatch(tasks, queue, deaths, submit, width, deadline)


def _dispatch(
    tasks: Sequence[Task],
    queue: deque[int],
    deaths: Counter[int],
    submit: Callable[..., Future[Any]],
    width: int,
    deadline: float | None,
) -> Iterator[tuple[int, Any]]:
    """Work through `queue`. If a local worker dies, put back what was running and return."""
    running: dict[Future[Any], int] = {}
    packed = cache(_packed)
    try:
        while queue or running:
            # A task that was running when a worker died runs alone, so blame falls on one.
            while queue and len(running) < width and not any(deaths[i] for i in running.values()):
                task = tasks[queue[0]]
                future = submit(_run_packed, source_digest(), packed(task.claim), task.work)
                running[future] = queue.popleft()
            seconds = None if deadline is None else deadline - time.monotonic()
            if seconds is not None and seconds <= 0:
                return
            for future in wait(running, seconds and min(seconds, 60), FIRST_COMPLETED).done:
                task = tasks[running[future]]
                try:
                    result = future.result()
                except Exception as error:
                    if type(error).__name__ != "KilledWorker":  # Dask has retried it already
                        raise
                    result = _DIED
                yield running.pop(future), task.work.run(task.claim) if result is None else result
    except BrokenExecutor:
        for index in running.values():
            deaths[index] += 1
            if deaths[index] < _MOST_DEATHS:
                queue.appendleft(index)
            else:
                yield index, _DIED


def _packed(claim: Claim) -> bytes:
    try:
        return bytes(cloudpickle.dumps(claim))
    except Exception:  # a user's code may hold anything
        return b""


@lru_cache(maxsize=256)
def _unpacked(packed: bytes) -> Any:
    return cloudpickle.loads(packed)


def _run_packed(digest: str, packed: bytes, work: Work) -> Any:
    """The result, or None if the claim cannot travel and must run where it was defined."""
    if digest != source_digest():
        raise InputError("a worker has another version of sspi-verify; install the same one there")
    try:
        claim = _unpacked(packed)
    except Exception:
        return None
    return work.run(claim)


def _start_worker(parent: int) -> None:
    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    sys.stdout = sys.stderr
    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _pool(jobs: int) -> Iterator[tuple[Callable[..., Future[Any]], int]]:
    import loky

    # loky replaces a worker whose memory has grown, and says so. Nothing is lost by it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    pool = loky.ProcessPoolExecutor(
        jobs, initializer=_start_worker, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        yield pool.submit, 2 * jobs
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Callable[..., Future[Any]], int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install sspi-verify[cluster]") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"scheduler {address}: cannot connect: {error}") from None
    with client:
        yield client.get_executor(pure=False).submit, max(64, 4 * sum(client.nthreads().values()))
