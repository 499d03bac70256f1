"""Compile kernels with numba: on first use, cached where a cache can be written, and with a word to the user."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken with floating point, so that NaN and the order of sums are kept.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads can run it side by side.

    numba's cache only notices changes to the kernel's own file: keep the subroutines of a kernel beside it. After a
    change to one that several files share, such as `lanes` or `fronts.add_column`, delete their `__pycache__` folders.
    """
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache folder is writable
        _NOTICE.outlook = "to keep them for later runs, set NUMBA_CACHE_DIR to a folder that you can write to"
        return numba.njit(**_OPTIONS)(function)
    if cache := getattr(compiled, "_cache", None):  # there is none with NUMBA_DISABLE_JIT
        cache.save_overload = partial(_save_if_possible, cache.save_overload)
    return compiled


def _save_if_possible(save: Callable[..., None], *overload: Any) -> None:
    """A full disk costs the cache, and not the solution."""
    with suppress(OSError):
        save(*overload)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Says once per process that kernels are being compiled, since that takes much longer than solving."""

    given = False
    outlook = "later runs reuse them"

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("timberfem."):
            self.given = True
            message = f"timberfem: compiling its kernels for this machine, up to 30 s; {self.outlook}"
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """The results that follow say that compilation is over."""


_NOTICE = _CompilationNotice()
event.register("numba:compile", _NOTICE)

# glibc hands freed memory back to the system, to fault it in again page by page, until it has seen a block this large
# freed (mallopt(3), M_MMAP_THRESHOLD). That would be a tenth of the time of a solution. The block is never touched.
np.empty(31 * 2**20, np.uint8)
