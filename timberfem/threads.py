"""The threads that kernels run on, and those of BLAS."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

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


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS's own threads change the order of its sums, and spin on the cores for a while after their work."""
    _BLAS.acquire()
    try:
        yield
    finally:
        _BLAS.release()


class _BlasLimit:
    """BLAS's thread count belongs to the process: the first caller lowers it, and the last one restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._libraries: Sequence[Any] = ()
        self._lowered: list[tuple[Any, int]] = []

    def acquire(self) -> None:
        with self._lock:
            libraries = _blas_libraries("scipy.linalg.cython_blas" in sys.modules)
            if self._holders == 0 or libraries is not self._libraries:
                self._libraries = libraries
                for library in libraries:
                    if (count := library.get_num_threads()) not in (1, None):
                        self._lowered.append((library, count))
                        _set_threads(library, 1)
            self._holders += 1

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            while self._holders == 0 and self._lowered:
                _set_threads(*self._lowered.pop())


@cache
def _blas_libraries(with_scipy: bool) -> Sequence[Any]:
    """Those that are loaded. SciPy brings one of its own, so they are looked for again once it has come."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set_threads(library: Any, count: int) -> None:
    """Newer threadpoolctl obeys only the thread that last set a limit, until that thread gives up control."""
    library.set_num_threads(count)
    if hasattr(library, "clear_controlling_thread"):
        library.clear_controlling_thread()


_BLAS = _BlasLimit()
