"""Work shared among the cores, which Ctrl-C stops at once."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextvars import copy_context
from functools import cache
from itertools import chain
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_this_thread = threading.local()


def available() -> int:
    """How many threads the caller may use: one, if it is itself a share of some work."""
    if getattr(_this_thread, "cancelled", None):
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_map(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    most_threads: int | None = None,
    report: Callable[[int], None] = lambda done: None,
) -> list[Result]:
    """`work` on each item, the first in this thread. If one fails, the others are cancelled.

    `report` is called in this thread with the number of results so far.
    """

    def gather(results: Iterable[Result]) -> list[Result]:
        gathered = []
        for result in results:
            gathered.append(result)
            report(len(gathered))
        return gathered

    count = min(available(), most_threads or available())
    if len(items) < 2 or count < 2:
        return gather(map(work, items))
    cancelled = threading.Event()

    def share(item: Item) -> Result:
        _this_thread.cancelled = cancelled
        try:
            check_cancelled()
            return work(item)
        finally:
            _this_thread.cancelled = None

    pool = _pool(os.getpid(), count)
    # The context holds the spelling of settings in messages.
    pending = [pool.submit(copy_context().run, share, item) for item in items[1:]]
    try:
        return gather(chain([share(items[0])], (future.result() for future in pending)))
    finally:
        cancelled.set()
        wait(pending)


def check_cancelled() -> None:
    """Raise `CancelledError` in a share of work that nobody waits for any more."""
    cancelled = getattr(_this_thread, "cancelled", None)
    if cancelled and cancelled.is_set():
        raise CancelledError


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """One pool for each process, since a fork does not inherit threads."""
    return ThreadPoolExecutor(threads)
