"""Ready-made details: give dimensions and loads, and `solve()`."""

from typing import TYPE_CHECKING, Any

from timberfem.details.catalogue import DETAILS

if TYPE_CHECKING:
    from timberfem.details.cracked_section import CrackedSection
    from timberfem.details.drying import Drying
    from timberfem.details.notch import Notch
    from timberfem.details.reinforced_section import ReinforcedSection

__all__ = ["CrackedSection", "Drying", "Notch", "ReinforcedSection"]


def __getattr__(name: str) -> Any:
    for entry in DETAILS.values():
        if entry.class_name == name:
            return entry.load()
    raise AttributeError(f"module 'timberfem.details' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
