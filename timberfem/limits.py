"""Limits on the size of what is read, meshed and solved, so that a slip of the hand gets a message and no hang."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from timberfem.errors import InputError

_SMALL = 256 * 2**20  # bytes; asking the system for its free memory would cost more than allocating these
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


class LimitError(InputError):
    """An input is past a limit, or needs more memory than there is."""


@dataclass(frozen=True)
class Limit:
    """A largest count, which the environment variable of this name replaces."""

    variable: str
    default: int
    noun: str

    @property
    def value(self) -> int:
        return _setting(self.variable) or self.default

    def check(self, count: float, subject: str, advice: str = "") -> None:
        """Refuse a count past the limit. `subject` starts the sentence that the count ends: "beam.msh has"."""
        if not count <= (value := self.value):
            raise LimitError(
                f"{subject} {_amount(count)} {self.noun}, and the limit is {value:,}{advice and '; '}{advice}. "
                f"To raise the limit, set the environment variable {self.variable}"
            )


FILE_BYTES = Limit("TIMBERFEM_MAX_FILE_BYTES", 4_000_000_000, "bytes")  # of a mesh, also once it is unpacked
TABLE_BYTES = Limit("TIMBERFEM_MAX_TABLE_BYTES", 300_000_000, "bytes")
MODEL_BYTES = Limit("TIMBERFEM_MAX_MODEL_BYTES", 50_000_000, "bytes")
NESTING = Limit("TIMBERFEM_MAX_NESTING", 50, "levels of nesting")
ROWS = Limit("TIMBERFEM_MAX_ROWS", 2_000_000, "rows")
NODES = Limit("TIMBERFEM_MAX_NODES", 20_000_000, "nodes")
CELLS = Limit("TIMBERFEM_MAX_CELLS", 50_000_000, "cells")
MEMBERS = Limit("TIMBERFEM_MAX_MEMBERS", 200_000_000, "members")  # the nodes and cells in all groups of a mesh
UNKNOWNS = Limit("TIMBERFEM_MAX_UNKNOWNS", 30_000_000, "unknowns")
STEPS = Limit("TIMBERFEM_MAX_STEPS", 100_000, "steps")


def check_memory(needed: float, subject: str, advice: str = "use a coarser mesh") -> None:
    """Refuse to go on if so many more bytes cannot be had. `subject` is what needs them: "the factorisation"."""
    asked = needed > _SMALL or _setting("TIMBERFEM_MAX_MEMORY")
    if asked and needed > (available := available_memory()):
        raise LimitError(
            f"{subject} needs about {_gigabytes(needed)} of memory, and {_gigabytes(available)} is available"
            f"{advice and '; '}{advice}. To try all the same, set the environment variable TIMBERFEM_MAX_MEMORY "
            "to a number of bytes"
        )


def available_memory() -> float:
    """The value of TIMBERFEM_MAX_MEMORY, or else the bytes that this process can still get; infinite if unknown."""
    if given := _setting("TIMBERFEM_MAX_MEMORY"):
        return given
    bounds = [math.inf]
    for source in (_free_on_machine, _free_in_cgroups, _free_addresses):
        with suppress(OSError, ValueError, KeyError, ImportError):
            bounds.extend(source())
    return max(min(bounds), 0)


def _free_on_machine() -> Iterator[float]:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield min(status[4], status[6])  # what can still be committed, and addressed
    elif (_PROC / "meminfo").exists():
        sizes = _counters(_PROC / "meminfo")
        yield 1024 * (sizes["MemAvailable"] + sizes.get("SwapFree", 0))
    else:  # macOS compresses and swaps the memory of others on demand
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _free_in_cgroups() -> Iterator[float]:
    """What a container or a job scheduler leaves, at each level. Cached files count as used, but give way."""
    for line in (_PROC / "self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            root, most, used, prefix = _CGROUPS, "memory.max", "memory.current", ""
        elif "memory" in controllers.split(","):
            root, most, used, prefix = _CGROUPS / "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (root / level for level in (own, *own.parents)):
            with suppress(OSError, ValueError):  # a level without a limit has no such file, or says "max"
                free = int((folder / most).read_text()) - int((folder / used).read_text())
                counters = _counters(folder / "memory.stat")
                yield free + sum(counters.get(f"{prefix}{kind}_file", 0) for kind in ("active", "inactive"))


def _free_addresses() -> Iterator[float]:
    """What `ulimit -v` and `ulimit -d` leave."""
    if sys.platform != "win32":
        import resource

        for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (most := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield most - 1024 * _counters(_PROC / "self/status")[used]


def _counters(path: Path) -> dict[str, int]:
    rows = (line.split() for line in path.read_text(errors="replace").splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}


def _setting(variable: str) -> int | None:
    if not (text := os.environ.get(variable, "").strip()):
        return None
    with suppress(ValueError, OverflowError):
        if (value := int(float(text))) >= 1:
            return value
    raise InputError(f"{variable} is {text!r}; it must be a number of 1 or more, such as 5000000 or 5e6")


def _amount(count: float) -> str:
    if count < 1e12:
        return f"{math.ceil(count):,}"
    return f"{count:.2g}" if count < 1e300 else "countless"


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.2f} GB" if size < 1e15 else f"{min(size, 1e300) / 1e9:.2g} GB"
