"""Many cases of one detail or model, on a pool of processes or on a Dask cluster."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from timberfem.batch.generating import LogNormal, Normal, Uniform, grid, sample
    from timberfem.batch.goal import Goal
    from timberfem.batch.results import BatchResults
    from timberfem.batch.running import run

_HOMES = {
    "generating": ("LogNormal", "Normal", "Uniform", "grid", "sample"),
    "goal": ("Goal",),
    "results": ("BatchResults",),
    "running": ("run",),
}

__all__ = ["BatchResults", "Goal", "LogNormal", "Normal", "Uniform", "grid", "run", "sample"]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"timberfem.batch.{home}"), name)
    raise AttributeError(f"module 'timberfem.batch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
