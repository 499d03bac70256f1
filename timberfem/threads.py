"""The threads that kernels run on."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from timberfem.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """The value of TIMBERFEM_THREADS, or else the number of cores that this process may use."""
    wanted = os.environ.get("TIMBERFEM_THREADS", "").strip()
    if not wanted:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not wanted.isdecimal() or int(wanted) < 1:
        raise InputError(f"TIMBERFEM_THREADS is {wanted!r}; it must be a whole number of 1 or more")
    return int(wanted)


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool per process: a forked child inherits its parent's pool, but none of its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"timberfem-{process}")


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Apply a function that releases the GIL to every item. Of several errors, that of the first item is raised.

    The items are begun in order, by the caller and by whichever threads are idle, so calls may be nested.
    """
    threads = thread_count() if len(items) > 1 else 1
    if threads == 1:
        return [function(item) for item in items]
    waiting = iter(range(len(items)))
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}

    def work() -> None:
        while not errors and (index := next(waiting, None)) is not None:
            try:
                results[index] = function(items[index])
            except BaseException as error:
                errors[index] = error

    helpers = [_pool(threads - 1, os.getpid()).submit(work) for _ in range(min(threads, len(items)) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    if errors:
        raise errors[min(errors)]
    return [results.pop(index) for index in range(len(items))]


def collect_in_order(
    compute: Callable[[Item], Result], collect: Callable[[Result], None], items: Sequence[Item]
) -> None:
    """Compute side by side, and collect each result as soon as those of all earlier items have been collected."""
    ready: dict[int, Result] = {}
    lock, turn = threading.Lock(), 0

    def work(index: int) -> None:
        nonlocal turn
        result = compute(items[index])
        with lock:
            ready[index] = result
            while turn in ready:
                collect(ready.pop(turn))
                turn += 1

    parallel_map(work, range(len(items)))
