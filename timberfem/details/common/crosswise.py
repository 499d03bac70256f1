"""The check of the details whose formulas hold for layers at right angles only."""

from collections.abc import Sequence

from timberfem.details.common.layered import Layer


def require_crosswise(layers: Sequence[Layer]) -> None:
    for number, layer in enumerate(layers, 1):
        if layer.angle % 90:
            raise ValueError(f"layers[{number}]: angle must be 0 or 90 degrees, got {layer.angle:g}")
