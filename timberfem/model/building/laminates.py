"""The make-ups of layered sections and of shells."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import Trial
from timberfem.errors import InputError
from timberfem.materials.layups import LayerStresses, Layup, check_stiffness
from timberfem.model.building.makeups import Makeup, Stressed, ToGlobal, global_stress, grain_stress, named
from timberfem.model.parts.shells import ShellStiffness

SHELL_FORCES = ("n_x", "n_y", "n_xy", "m_x", "m_y", "m_xy", "q_x", "q_y")

_TONNES_PER_MM2 = 1e-9  # from kg/m²


class _Layered(Makeup):
    """Its one constituent is the change of moisture, by which the layers restrain each other."""

    def __init__(self, layup: Layup, stiffness: Floats) -> None:
        self.layup, self.stiffness, self.thickness, self.columns = layup, stiffness, layup.thickness, len(stiffness) + 1
        self.materials = [layer.constants for layer in layup.layers]

    def inertia(self, purpose: str) -> tuple[float, float, float]:
        return self.layup.mass_moments()

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        if trial.free_strain is None or not trial.free_strain[..., :3].any():
            return 0 * stress[..., :1]
        swelling = self.swelling[:3, None]  # an initial curvature has no part in these
        return trial.free_strain[..., :3] @ swelling / (swelling**2).sum()


class LayeredPlane(_Layered):
    """Layers in plane stress. The law's stress is their mean, in the axes of angle 0."""

    def __init__(self, layup: Layup) -> None:
        super().__init__(layup, layup.membrane_stiffness / layup.thickness)

    @cached_property
    def swelling(self) -> Floats:
        return self.layup.membrane_free_strain(1.0)

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        layers = [grain_stress(stresses) for stresses in np.moveaxis(self._stresses(values), -2, 0)]
        return {"stress": global_stress(to_global(values[..., :3])), "layers": layers}

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        for index, (along, across, shear) in enumerate(self._stresses(values).transpose(1, 2, 0)):
            bending = along[:, None], 0 * along[:, None]
            yield Stressed(self.materials[index], [(along, across, shear)], None, index + 1, bending)

    def _stresses(self, values: Floats) -> Floats:
        stresses = self.layup.membrane_stresses(values[..., :3] * self.thickness)
        if values[..., 3].any():
            stresses = stresses + values[..., 3, None, None] * self.layup.membrane_stresses(np.zeros(3), 1.0)
        return stresses


class LayeredShell(_Layered):
    def __init__(self, layup: Layup) -> None:
        super().__init__(layup, layup.stiffness)

    @cached_property
    def swelling(self) -> Floats:
        return self.layup.free_strain(1.0)

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        stresses = self._stresses(values)
        layers = [
            {"bottom": grain_stress(levels[..., 0, :]), "top": grain_stress(levels[..., 2, :])}
            | named(("tau_transverse", "tau_rolling"), transverse)
            for levels, transverse in zip(
                np.moveaxis(stresses.in_plane, -3, 0), np.moveaxis(stresses.largest_transverse, -2, 0), strict=True
            )
        ]
        return {"forces": named(SHELL_FORCES, values[..., :8]), "layers": layers}

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        stresses = self._stresses(values)
        axial = self._stresses(values * [1, 1, 1, 0, 0, 0, 0, 0, 1]).in_plane[:, :, ::2, 0]
        for index, (largest, rolling) in enumerate(stresses.largest_transverse.transpose(1, 2, 0)):
            levels, transverse = stresses.in_plane[:, index], stresses.transverse[:, index, :, 0].copy()
            transverse[:, 1] = largest  # wherever in the layer that lies
            shear = np.hypot(levels[..., 2], transverse)
            triples = list(zip(levels[..., 0].T, levels[..., 1].T, shear.T, strict=True))
            bending = axial[:, index], levels[:, ::2, 0] - axial[:, index]
            yield Stressed(self.materials[index], triples, rolling, index + 1, bending)

    def _stresses(self, values: Floats) -> LayerStresses:
        stresses = self.layup.stresses(values[..., :8])
        if not values[..., 8].any():
            return stresses
        restraint = self.layup.stresses(np.zeros(8), 1.0).in_plane
        return stresses._replace(in_plane=stresses.in_plane + values[..., 8, None, None, None] * restraint)


class GivenShell(Makeup):
    """A shell whose stiffnesses are given outright. It has section forces, but no stresses."""

    def __init__(self, given: ShellStiffness, name: str) -> None:
        self._given, self._name = given, name
        self.materials, self.thickness, self.columns = [], 0.0, 8
        A, B, D = (np.array(part) for part in (given.A, given.B or np.zeros((3, 3)), given.D))
        D[2, 2] = D[2, 2] or 1e-6 * np.sqrt(D[0, 0] * D[1, 1])  # with none at all, each cell could twist on its own
        self.stiffness = np.zeros((8, 8))
        self.stiffness[:6, :6], self.stiffness[6:, 6:] = np.block([[A, B], [B, D]]), given.S
        check_stiffness(self.stiffness)

    @property
    def swelling(self) -> Floats:
        raise InputError(f"the section {self._name!r} has no layers, so nothing says how it swells")

    def inertia(self, purpose: str) -> tuple[float, float, float]:
        if self._given.mass is None:
            raise InputError(f"the section {self._name!r} needs stiffness.mass, in kg/m², for {purpose}")
        return self._given.mass * _TONNES_PER_MM2, 0.0, 0.0

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        return {"forces": named(SHELL_FORCES, values)}

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        return iter(())
