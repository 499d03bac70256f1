"""The make-ups of layered sections and of shells."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.elements.block import Trial
from timberfem.errors import InputError
from timberfem.materials.laws.creep_sections import Share
from timberfem.materials.layups import LayerStresses, Layup, check_stiffness
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.model.building.sections.makeups import Makeup, Stressed, ToGlobal, global_stress, grain_stress, named
from timberfem.model.parts.shells import ShellStiffness

SHELL_FORCES = ("n_x", "n_y", "n_xy", "m_x", "m_y", "m_xy", "q_x", "q_y")

_TONNES_PER_MM2 = 1e-9  # from kg/m²


class _Layered(Makeup):
    """Its first constituent is the change of moisture, by which the layers restrain each other.

    Under creep the constituents come as the state of a trial, and each of several materials has values of its own:
    see `CreepingSection.constituents`.
    """

    _creeps, _slopes = False, 0
    _apart: tuple[Bools, ...] = ()  # the layers of each material

    def __init__(self, layup: Layup, stiffness: Floats) -> None:
        self.layup, self.stiffness, self.thickness, self.columns = layup, stiffness, layup.thickness, len(stiffness) + 1
        self.materials = [layer.constants for layer in layup.layers]

    def inertia(self, purpose: str) -> tuple[float, float, float]:
        return self.layup.mass_moments()

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        if self._creeps and trial.state is not None:
            return trial.state
        if trial.free_strain is None or not trial.free_strain[..., :3].any():
            return 0 * stress[..., :1]
        swelling = self.swelling[:3, None]  # an initial curvature has no part in these
        return trial.free_strain[..., :3] @ swelling / (swelling**2).sum()

    def shares(self, swells: bool) -> list[Share]:
        """Asking for them makes room for each material's own values among the columns."""
        names, size = np.array([constants.name for constants in self.materials]), len(self.stiffness)
        layers = {str(name): names == name for name in names}
        self._creeps, self._apart = True, tuple(layers.values()) if len(layers) > 1 else ()
        self.columns = size + 1 + len(self._apart) * (size + 1 + self._slopes)
        return [
            Share(
                name,
                np.vstack([self._layer_stiffnesses[own].sum(axis=0), self._free_strain(own * swells) @ self.stiffness]),
                np.eye(size + 1)[size] * swells,
            )
            for name, own in layers.items()
        ]

    @property
    @abstractmethod
    def _layer_stiffnesses(self) -> Floats:
        """Each layer's part of the stiffness."""

    @abstractmethod
    def _free_strain(self, changes: Floats) -> Floats:
        """For a change of moisture in each layer."""

    @cached_property
    def _grains(self) -> Floats:
        """[layer, 2]"""
        angles = np.radians([layer.angle for layer in self.layup.layers])
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def _by_material(self, of: Callable[[Floats], Floats], values: Floats) -> Floats:
        """Stresses [..., layer, further axes], each layer's from the values of its material."""
        if not self._apart:
            return of(values)
        each = np.split(values[..., len(self.stiffness) + 1 :], len(self._apart), axis=-1)
        stresses, axis = of(each[0]), values.ndim - 1
        for own, layers in zip(each[1:], self._apart[1:], strict=True):
            np.moveaxis(stresses, axis, 0)[layers] = np.moveaxis(of(own), axis, 0)[layers]
        return stresses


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

    @property
    def _layer_stiffnesses(self) -> Floats:
        layup, to_grain = self.layup, plane_strain_rotation(self._grains)
        return (
            to_grain.swapaxes(1, 2)
            @ layup.membrane_moduli
            @ to_grain
            * layup.thicknesses[:, None, None]
            / self.thickness
        )

    def _free_strain(self, changes: Floats) -> Floats:
        return self.layup.membrane_free_strain(changes * 1.0)

    def _stresses(self, values: Floats) -> Floats:
        return self._by_material(self._elastic, values)

    def _elastic(self, values: Floats) -> Floats:
        stresses = self.layup.membrane_stresses(values[..., :3] * self.thickness)
        if values[..., 3].any():
            stresses = stresses + values[..., 3, None, None] * self.layup.membrane_stresses(np.zeros(3), 1.0)
        return stresses


class LayeredShell(_Layered):
    _slopes = 4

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
        axial = self._elastic(values[:, :9] * [1, 1, 1, 0, 0, 0, 0, 0, 1]).in_plane[:, :, ::2, 0]
        if self._apart:  # what creep has moved between the materials counts like the elastic stress
            elastic = self._elastic(values).in_plane[:, :, ::2, 0]
            moved, bending = stresses.in_plane[:, :, ::2, 0] - elastic, np.abs(elastic - axial)
            axial = axial + moved * (1 - bending / (bending + np.abs(axial) + 1e-3 * np.abs(moved) + 1e-200))
        for index, (largest, rolling) in enumerate(stresses.largest_transverse.transpose(1, 2, 0)):
            levels, transverse = stresses.in_plane[:, index], stresses.transverse[:, index, :, 0].copy()
            transverse[:, 1] = largest  # wherever in the layer that lies
            shear = np.hypot(levels[..., 2], transverse)
            triples = list(zip(levels[..., 0].T, levels[..., 1].T, shear.T, strict=True))
            parts = axial[:, index], levels[:, ::2, 0] - axial[:, index]
            yield Stressed(self.materials[index], triples, rolling, index + 1, parts)

    @property
    def _layer_stiffnesses(self) -> Floats:
        return self.layup.layer_stiffnesses

    def _free_strain(self, changes: Floats) -> Floats:
        return self.layup.free_strain(changes * 1.0)

    def _stresses(self, values: Floats) -> LayerStresses:
        stresses = self._elastic(values)
        if not self._apart:
            return stresses
        in_plane = self._by_material(lambda own: self._elastic(own).in_plane, values)
        return LayerStresses(in_plane, stresses.transverse + self._moved_shear(values))

    def _moved_shear(self, values: Floats) -> Floats:
        """The shear stresses that balance what creep has added to the slopes of the stresses along x and y."""
        layup, d = self.layup, self.layup.thicknesses[:, None, None]
        slopes = self._by_material(lambda own: np.repeat(own[..., None, 9:], len(d), axis=-2), values)[..., None, :]
        E, bottom = layup.layer_stiffnesses[:, None, [0, 1], [0, 1]] / d, layup.heights[:, :1, None]
        z = layup.heights[..., None]
        within = E * (z - bottom) * (slopes[..., :2] + slopes[..., 2:] * (z + bottom) / 2)  # [..., layer, level, axis]
        x, y = np.moveaxis(-(np.cumsum(within[..., 2:, :], axis=-3) - within[..., 2:, :] + within), -1, 0)
        cosine, sine = self._grains.T[..., None]
        return np.stack([cosine * x + sine * y, cosine * y - sine * x], axis=-1)

    def _elastic(self, values: Floats) -> LayerStresses:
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
