"""Layered sections in first-order shear deformation theory (Reddy 2004, Mechanics of Laminated Composite Plates).

The section's axes are x (angle 0), y and the normal z, with z = 0 halfway through the thickness. Its strains are
(eps_x, eps_y, gamma_xy, kappa_x, kappa_y, kappa_xy, gamma_xz, gamma_yz), with engineering shear and twist, and its
forces (n_x, n_y, n_xy, m_x, m_y, m_xy, q_x, q_y). A positive moment stretches the face that the normal points to.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import free_strain_per_point
from timberfem.materials.rotation import plane_strain_rotation

_PURPOSE = "a layered section"
_LEAST_TWIST = 1e-6  # stands for a factor of zero, which would leave each cell free to twist on its own
_LEVELS = np.array([-0.5, 0.0, 0.5])  # the bottom, middle and top of a layer, in its thickness


class Layer(NamedTuple):
    constants: Constants
    thickness: float
    angle: float = 0.0  # degrees from x to the grain, anticlockwise about the normal


class LayerStresses(NamedTuple):
    """Stresses in the grain axes of each layer. The levels are its bottom, middle and top."""

    in_plane: Floats  # [..., layer, level, (sigma_0, sigma_90, tau)]
    transverse: Floats  # [..., layer, level, (shear along the grain, rolling shear)]

    @property
    def largest_transverse(self) -> Floats:
        """The largest size [..., layer, (along the grain, rolling)] anywhere in a layer, where they are parabolas."""
        bottom, middle, top = np.moveaxis(self.transverse, -2, 0)
        slope, bow = (top - bottom) / 2, (top + bottom) / 2 - middle
        vertex = np.divide(-slope, 2 * bow, out=np.zeros_like(bow), where=np.abs(slope) < 2 * np.abs(bow))
        return np.abs([bottom, top, middle + vertex * (slope + vertex * bow)]).max(axis=0)


class Layup:
    """Layers, listed towards the normal. A constant is only asked of a material when a result needs it.

    `shear_factor` and `twist_factor` multiply A66 and D66, for boards whose edges are not glued. They act on the shear
    between the boards, that is in the layers' own axes.
    """

    def __init__(self, layers: Sequence[Layer], shear_factor: float = 1.0, twist_factor: float = 1.0) -> None:
        if not layers:
            raise InputError("layers: a layered section needs at least one layer")
        for number, layer in enumerate(layers, 1):
            if not 0 < layer.thickness < np.inf:
                raise InputError(f"layers[{number}]: the thickness is {layer.thickness:g} mm; it must be above 0")
        self.layers = tuple(layers)
        self.thicknesses = np.array([layer.thickness for layer in layers], dtype=float)
        self.thickness = float(self.thicknesses.sum())
        self.centres = np.cumsum(self.thicknesses) - self.thicknesses / 2 - self.thickness / 2
        self.heights = self.centres[:, None] + self.thicknesses[:, None] * _LEVELS  # [layer, level]
        self._factors = shear_factor, max(twist_factor, _LEAST_TWIST)
        self._angles = np.radians([layer.angle for layer in layers])
        self._moduli = np.array([_layer_moduli(layer.constants) for layer in layers])  # Q in grain axes
        self._to_grain = plane_strain_rotation(_axes(self._angles)[:, 0])

    @cached_property
    def stiffness(self) -> Floats:
        """8 x 8: [[A, B, 0], [B, D, 0], [0, 0, S]]."""
        return self.layer_stiffnesses.sum(axis=0)

    @cached_property
    def layer_stiffnesses(self) -> Floats:
        """[layer, 8, 8]: the parts of `stiffness`, by the strain energy that each layer holds."""
        parts = np.zeros((len(self.layers), 8, 8))
        parts[:, :6, :6] = self._plate_stiffnesses
        check_stiffness(parts[:, :6, :6].sum(axis=0))
        gauss, weights = np.polynomial.legendre.leggauss(3)
        stresses = self._transverse_stresses(gauss / 2)
        moduli = np.array(
            [[layer.constants.need(key, _PURPOSE) for key in ("G", "G_rolling")] for layer in self.layers]
        )
        compliances = np.einsum("k,p,kpai,ka,kpaj->kij", self.thicknesses, weights / 2, stresses, 1 / moduli, stresses)
        shear = np.linalg.inv(compliances.sum(axis=0))
        parts[:, 6:, 6:] = shear @ compliances @ shear
        return (parts + parts.swapaxes(1, 2)) / 2

    @cached_property
    def membrane_stiffness(self) -> Floats:
        """A, 3 x 3: the law of the same layers in plane stress, where they are held flat."""
        stiffness = self._plate_stiffnesses[:, :3, :3].sum(axis=0)
        check_stiffness(stiffness)
        return stiffness

    @property
    def membrane_moduli(self) -> Floats:
        """[layer, 3, 3]: each layer's own law in plane stress, in its grain axes."""
        return self._moduli * np.array([1, 1, self._factors[0]])

    @cached_property
    def symmetric(self) -> bool:
        """Whether the section is the same seen from its other side, where angles count the other way round."""
        materials = [layer.constants.name for layer in self.layers]
        turned = np.abs(np.sin(self._angles + self._angles[::-1])) > 1e-9
        turned &= np.array([not layer.constants.isotropic for layer in self.layers])
        return (
            materials == materials[::-1] and np.allclose(self.thicknesses, self.thicknesses[::-1]) and not turned.any()
        )

    def mass_moments(self) -> tuple[float, float, float]:
        """The integrals of the density times 1, z and z², in tonnes and mm."""
        densities = np.array([layer.constants.need("density", "the mass of a section") for layer in self.layers])
        masses, z = 1e-12 * densities * self.thicknesses, self.centres
        return float(masses.sum()), float(masses @ z), float(masses @ (z**2 + self.thicknesses**2 / 12))

    def free_strain(self, moisture_change: float | Floats) -> Floats:
        """The 8 strains of the unrestrained section. The change is in percentage points, for all layers or for each."""
        forces = self._restraint(moisture_change)
        return np.linalg.solve(self.stiffness, np.concatenate([forces.sum(axis=0), self.centres @ forces, [0, 0]]))

    def membrane_free_strain(self, moisture_change: float | Floats) -> Floats:
        """The 3 strains of the section that is free in its plane but held flat."""
        return np.linalg.solve(self.membrane_stiffness, self._restraint(moisture_change).sum(axis=0))

    def stresses(self, forces: Floats, moisture_change: float | Floats = 0.0) -> LayerStresses:
        """From section forces [..., 8]. A moisture change adds the stresses by which the layers restrain each other."""
        strains = forces @ np.linalg.inv(self.stiffness)
        if np.any(moisture_change):
            strains = strains + self.free_strain(moisture_change)
        return self.stresses_from_strains(strains, moisture_change)

    def stresses_from_strains(self, strains: Floats, moisture_change: float | Floats = 0.0) -> LayerStresses:
        """From section strains [..., 8], which include those of the moisture change but no initial curvature."""
        in_plane = np.tensordot(strains[..., :6], self._in_plane_stresses, (-1, -1))
        transverse = np.tensordot(strains @ self.stiffness[:, 6:], self._transverse_at_levels, (-1, -1))
        return LayerStresses(in_plane - self._swelling_stresses(moisture_change)[:, None], transverse)

    def membrane_stresses(self, forces: Floats, moisture_change: float | Floats = 0.0) -> Floats:
        """[..., layer, (sigma_0, sigma_90, tau)] in plane stress, from forces [..., (n_x, n_y, n_xy)] per length."""
        strains = forces @ np.linalg.inv(self.membrane_stiffness) + self.membrane_free_strain(moisture_change)
        stresses = np.tensordot(strains, self._in_plane_stresses[:, 1, :, :3], (-1, -1))
        return stresses - self._swelling_stresses(moisture_change)

    @cached_property
    def _shear_centres(self) -> Floats:
        """The height about which twist shears each layer: the centroid of G in the layers that share its axes."""
        alike = np.abs(np.sin(2 * (self._angles[:, None] - self._angles))) < 1e-6
        weights = alike * self._moduli[:, 2, 2] * self.thicknesses
        return weights @ self.centres / weights.sum(axis=1)

    @cached_property
    def _in_plane_stresses(self) -> Floats:
        """[layer, level, 3, 6]: the stresses from unit membrane strains and curvatures."""
        shear, twist = self._factors
        centres = self._shear_centres[:, None]
        factors = np.ones((*self.heights.shape, 3, 2))
        factors[..., 1] = self.heights[..., None]
        factors[..., 2, 0], factors[..., 2, 1] = shear, shear * centres + twist * (self.heights - centres)
        return np.einsum("klia,kij->kliaj", factors, self._moduli @ self._to_grain).reshape(-1, 3, 3, 6)

    @cached_property
    def _plate_stiffnesses(self) -> Floats:
        """[layer, 6, 6]: each layer's part of A, B and D."""
        shear, twist = self._factors
        d, z, centres = self.thicknesses, self.centres, self._shear_centres
        own = d**2 / 12
        normal = np.array([[np.ones_like(z), z], [z, z**2 + own]])
        sheared = shear * np.array([[np.ones_like(z), centres], [centres, centres**2]])
        sheared[1, 1] += twist * ((z - centres) ** 2 + own)
        moments = d * np.array([normal, normal, sheared])
        return np.einsum("iabk,kim,kin->kambn", moments, self._to_grain, self._moduli @ self._to_grain).reshape(
            -1, 6, 6
        )

    @cached_property
    def _transverse_at_levels(self) -> Floats:
        return self._transverse_stresses(_LEVELS)

    def _transverse_stresses(self, levels: Floats) -> Floats:
        """[layer, level, (along the grain, rolling), (q_x, q_y)]: the shear stresses from unit shear forces.

        They follow from equilibrium in cylindrical bending along each of two axes (Whitney 1973). The axes are those
        of the layers. Where these differ by other than right angles, each layer's axes count by its share in the
        directional part of the bending stiffness, so that the result turns with the layup.
        """
        d, z = self.thicknesses, self.centres
        turned = plane_strain_rotation(_axes(self._angles - self._angles[:, None])[..., 0, :])
        E = np.einsum("fkia,kij,fkja->fak", turned[..., :2], self._moduli, turned[..., :2])  # [frame, axis, layer]
        arms = z - ((E * d) @ z / (E @ d))[..., None]
        EI = (E * d * (arms**2 + d**2 / 12)).sum(axis=-1)
        below = np.cumsum(E * d * arms, axis=-1) - E * d * arms
        within = (E * d)[..., None] * (levels + 0.5) * (arms[..., None] + d[:, None] * (levels - 0.5) / 2)
        shapes = -(below[..., None] + within) / EI[..., None, None]
        directional = np.abs(self._moduli[:, 0, 0] - self._moduli[:, 1, 1]) + 1e-12 * self._moduli[:, 0, 0]
        shares, axes = directional * d * (z**2 + d**2 / 12), _axes(self._angles)
        return np.einsum("f,fakl,kbi,fai,faj->klbj", shares / shares.sum(), shapes, axes, axes, axes, optimize=True)

    def _swelling_stresses(self, moisture_change: float | Floats) -> Floats:
        """[layer, 3]: Q times the free strain of each layer."""
        strains = np.zeros((len(self.layers), 3))
        for k, change in enumerate(np.broadcast_to(moisture_change, len(strains))):
            if change:
                strains[k, :2] = change * np.array(free_strain_per_point(self.layers[k].constants))
        return np.einsum("kij,kj->ki", self._moduli, strains)

    def _restraint(self, moisture_change: float | Floats) -> Floats:
        """[layer, 3]: the membrane forces that would stretch each layer as much as it swells."""
        return np.einsum("k,kij,ki->kj", self.thicknesses, self._to_grain, self._swelling_stresses(moisture_change))


def check_stiffness(stiffness: Floats) -> None:
    """Refuse a section that some strain costs no energy. `stiffness` is A, or A, B and D, or all 8 x 8."""
    for start, action in ((0, "stretching"), (3, "bending"))[: len(stiffness) // 3]:
        values, modes = np.linalg.eigh(stiffness[start : start + 3, start : start + 3])
        if values[0] <= 1e-12 * values[-1]:
            x, y, xy = modes[:, 0] * (1 if modes[0, 0] + modes[1, 0] >= 0 else -1)
            angle = round(float(np.degrees(np.arctan2(xy, x - y))) / 2, 1) % 180
            if abs(x + y) < 1e-6:
                lack = "twisting" if start else "shear in its plane"
                raise InputError(f"the section has no stiffness against {lack}. Give it some, however little")
            raise InputError(
                f"the section has no stiffness against {action} at {angle:g} degrees from its x axis. Add a layer "
                "with its grain in that direction, or give a stiffness across the grain (E90) above 0"
            )
    if len(stiffness) == 8 and np.linalg.eigvalsh(stiffness[6:, 6:])[0] <= 0:
        raise InputError("the section has no stiffness against transverse shear in one direction")
    scale = np.sqrt(np.diag(stiffness))
    if np.linalg.eigvalsh(stiffness / scale / scale[:, None])[0] <= 1e-12:
        raise InputError("the section's coupling stiffness B is too large for its A and D: B² must stay below A D")


def _layer_moduli(constants: Constants) -> Floats:
    """The plane-stress stiffness in grain axes, where E90 may be zero."""
    E0, E90, G = (constants.need(key, _PURPOSE) for key in ("E0", "E90", "G"))
    nu = constants.need("nu", _PURPOSE) if E90 else 0.0
    m = 1 - nu * nu * E90 / E0
    return np.array([[E0 / m, nu * E90 / m, 0.0], [nu * E90 / m, E90 / m, 0.0], [0.0, 0.0, G]])


def _axes(angles: Floats) -> Floats:
    """[..., (along, across), 2], exact at right angles."""
    c, s = (np.where(np.abs(values) < 1e-15, 0.0, values) for values in (np.cos(angles), np.sin(angles)))
    return np.stack([c, s, -s, c], axis=-1).reshape(*angles.shape, 2, 2)
