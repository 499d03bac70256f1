"""What a benchmark consists of."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Size:
    """One size of a problem."""

    name: str
    parameter: Any  # what the contenders are given
    expected: float | None = None  # the answer, where it is known independently
    repeats: int = 5
    speed_targets: Mapping[str, float] = field(default_factory=dict)  # how many times as fast as each peer
    memory_peer: str | None = None  # the peer that timberfem is to need no more memory than


@dataclass(frozen=True)
class Contender:
    """`prepare(parameter, threads)` makes the mesh, and returns the function that assembles, solves and answers.

    It imports its own packages, since it runs in a process of its own.
    """

    name: str
    package: str  # the distribution that must be installed
    prepare: Callable[[Any, int], Callable[[], float]]
    program: str | None = None  # the command of a peer that is no Python package; `package` is then Debian's


@dataclass(frozen=True)
class Benchmark:
    title: str
    answer: str  # what is compared, with its unit
    tolerance: float  # relative
    sizes: Sequence[Size]  # the first is the smallest, and serves as the warm-up
    contenders: Sequence[Contender]  # the first is timberfem


def find_benchmarks() -> dict[str, Benchmark]:
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)]) if found.name != "__main__"]
    modules = {name.replace("_", "-"): import_module(f"benchmarks.{name}") for name in names}
    return {name: module.benchmark for name, module in modules.items() if hasattr(module, "benchmark")}
