"""Cross-laminated panels per unit width: stiffnesses, strips, and panels on four edges (Aondio 2014, ch. 3.3).

Layers are listed from the bottom, which is the inner face of a curved panel. At an angle of 0 the grain runs along x.
A strip's load and deflection count downwards. Arguments are single values, or one for each layer.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Bools, Floats
from timberfem.design import shear_analogy
from timberfem.design.internal.arguments import STRESS, Arguments, Kind, report_outside, require, require_choice
from timberfem.design.internal.navier import MASS, TONNES_PER_MM2, buckling_load, natural_frequency, navier
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.layups import Layer, LayerStresses, Layup
from timberfem.materials.material import Material

__all__ = ["buckling_load", "clt", "natural_frequency", "navier"]

UNGLUED_SHEAR = 0.25  # what unglued board edges leave of the shear stiffness in the plane (eq. 3.8)
_LEAST_MODULUS = 1e-12  # times E0; stands for E90 = 0, where a single stiff layer would leave beam B undefined
_DIRECTIONS = ("x", "y")

_arguments = Arguments(
    thicknesses=Kind(units.LENGTH, above=0, usual=(0.5, 500)),
    angles=Kind(units.ANGLE),
    E90=Kind(units.STRESS, least=0),
    G_rolling=Kind(units.STRESS, above=0, usual=(5, 1e5)),
    nu=Kind(),
    twist_factor=Kind(least=0, most=1),
    joint_stiffness=Kind(units.AREA_STIFFNESS, least=0, may_be_infinite=True),
    load=STRESS,
    mass=MASS,
)


@dataclass(frozen=True)
class Strip:
    """A simply supported strip under a uniform load. `shear_deflection` is the part from shear and slip.

    `layer_stresses` [layer, (bottom, top)] act along the span at midspan, and `sigma_0` is the largest along the
    grain, in size. The shear stresses are the largest at a support: `tau` along the grain, `tau_rolling` across it.
    """

    deflection: float
    shear_deflection: float
    layer_stresses: Floats
    sigma_0: float
    tau: float
    tau_rolling: float


@dataclass(frozen=True)
class Analogy:
    """The panel by the shear analogy. `x` and `y` are the sections of strips of unit width (eqs. 3.1-3.5, 3.14).

    `twist_A` and `twist_B` add up to B_xy = 2 D66 (eqs. 3.12, 3.13), and `in_plane_shear` is D_xy (eqs. 3.7, 3.8).
    """

    x: shear_analogy.Section
    y: shear_analogy.Section
    twist_A: float
    twist_B: float
    in_plane_shear: float
    along_x: Bools  # whether each layer's grain is

    def strip(self, *, span: ArrayLike, load: ArrayLike, direction: str = "x") -> Strip:
        """Beams A and B with one deflection, by a sine series (eqs. 3.15-3.21)."""
        given, section = _arguments.numbers(span=span, load=load), self._section(direction)
        L, q, m = given.span, given.load, np.arange(1.0, 40000, 2)
        alpha, signs = np.pi * m / L, (-1.0) ** (m // 2)
        B = _beam_B(section, alpha)
        waves = 4 * q / (np.pi * m) / ((section.bending_A + B) * alpha**4)
        deflection = float(signs @ waves)
        moment_B, shear_B = signs @ (B * alpha**2 * waves), np.sum(B * alpha**3 * waves)
        normal = section.normal_stress(moment_A=q * L**2 / 8 - moment_B, moment_B=moment_B, height=[0, 1]).T
        levels = section.shear_stress(shear_A=q * L / 2 - shear_B, shear_B=shear_B, height=[0, 0.5, 1]).T
        shear = LayerStresses(normal, levels[..., None]).largest_transverse[:, 0]
        bending = 5 * q * L**4 / (384 * float(section.bending_A + section.bending_B))
        return _strip(deflection, deflection - bending, normal, shear, self.along_x == (direction == "x"))

    def frequency(self, *, span: ArrayLike, mass: ArrayLike, direction: str = "x") -> float:
        """The first frequency of the strip in Hz, for a `mass` in kg/m²."""
        given, section = _arguments.numbers(span=span, mass=mass), self._section(direction)
        stiffness = section.bending_A + _beam_B(section, np.array(np.pi / given.span))
        return _frequency(float(stiffness), given.span, given.mass)

    def _section(self, direction: str) -> shear_analogy.Section:
        require_choice("direction", direction, _DIRECTIONS)
        return self.x if direction == "x" else self.y


class Panel:
    """Glued layers at 0 and 90 degrees, by first-order shear deformation theory.

    `stiffness` is the 8 x 8 matrix [[A, B, 0], [B, D, 0], [0, 0, S]]. S follows from the layers' shear stresses.
    """

    def __init__(self, layup: Layup) -> None:
        angles = np.array([layer.angle for layer in layup.layers], dtype=float)
        require("angles", angles, angles % 90 == 0, "0 or 90 degrees for these formulas")
        self._layup, self._along_x = layup, angles % 180 == 0
        self.thickness, self.stiffness = layup.thickness, layup.stiffness

    @property
    def shear_correction(self) -> tuple[float, float]:
        """S over the sum of G d, along x and y. It is 5/6 for one layer, and about a quarter for CLT."""
        sums = [self._directed("G", "G_rolling", axis) @ self._layup.thicknesses for axis in (0, 1)]
        return float(self.stiffness[6, 6] / sums[0]), float(self.stiffness[7, 7] / sums[1])

    def stresses(self, *, forces: ArrayLike) -> LayerStresses:
        """The stresses in each layer's own axes, from forces [..., 8] such as those of `navier`."""
        values = Kind().read("forces", forces)
        if values.shape[-1:] != (8,):
            raise InputError("forces must be the eight values n_x, n_y, n_xy, m_x, m_y, m_xy, q_x and q_y")
        return self._layup.stresses(values)

    def strip(self, *, span: ArrayLike, load: ArrayLike, direction: str = "x") -> Strip:
        """A strip of a wide panel, as a Timoshenko beam that is free to lengthen."""
        given = _arguments.numbers(span=span, load=load)
        L, q, (axis, offset, B, S) = given.span, given.load, self._beam(direction)
        report_outside(L / self.thickness, 20, math.inf, _STOCKY)
        strains = np.zeros(8)
        strains[[axis, 3 + axis, 6 + axis]] = offset * q * L**2 / (8 * B), -q * L**2 / (8 * B), q * L / (2 * S)
        stresses, along = self._layup.stresses_from_strains(strains), self._along_x == (axis == 0)
        normal = np.where(along[:, None], stresses.in_plane[:, ::2, 0], stresses.in_plane[:, ::2, 1])
        shear = q * L**2 / (8 * S)
        return _strip(5 * q * L**4 / (384 * B) + shear, shear, normal, stresses.largest_transverse.max(axis=-1), along)

    def frequency(self, *, span: ArrayLike, mass: ArrayLike, direction: str = "x") -> float:
        """The first frequency of the strip in Hz, for a `mass` in kg/m², without rotary inertia."""
        given, (_, _, B, S) = _arguments.numbers(span=span, mass=mass), self._beam(direction)
        return _frequency(1 / (1 / B + (math.pi / given.span) ** 2 / S), given.span, given.mass)

    def analogy(self, *, joint_stiffness: ArrayLike = math.inf) -> Analogy:
        """The same layers by the shear analogy. For nails or screws, give the N/mm³ of all joints, or of each."""
        joints, d = _arguments(joint_stiffness=joint_stiffness).joint_stiffness, self._layup.thicknesses
        least = _LEAST_MODULUS * self._directed("E0", "E0", 0)
        x, y = (
            shear_analogy.section(
                depths=d,
                widths=1.0,
                moduli=np.maximum(self._directed("E0", "E90", axis), least),
                shear_moduli=self._directed("G", "G_rolling", axis),
                joint_stiffness=joints,
            )
            for axis in (0, 1)
        )
        C, G, z = self.stiffness, self._directed("G", "G", 0), self._layup.centres
        own, shared = G @ d**3 / 12, (G * d) @ (z - (G * d) @ z / (G @ d)) ** 2
        twist = 2 * (C[5, 5] - C[2, 5] ** 2 / C[2, 2]) / (own + shared)
        return Analogy(x, y, float(twist * own), float(twist * shared), float(C[2, 2]), self._along_x)

    def _directed(self, along: str, across: str, axis: int) -> Floats:
        """One constant of each layer whose grain follows the axis, and another of the rest."""
        keys = np.where(self._along_x == (axis == 0), along, across)
        pairs = zip(self._layup.layers, keys, strict=True)
        return np.array([layer.constants.need(str(key), "a layered panel") for layer, key in pairs])

    def _beam(self, direction: str) -> tuple[int, float, float, float]:
        """The axis, the height of the neutral surface, and the stiffnesses in bending about it and in shear."""
        require_choice("direction", direction, _DIRECTIONS)
        i, C = _DIRECTIONS.index(direction), self.stiffness
        offset = float(C[i, 3 + i] / C[i, i])
        return i, offset, float(C[3 + i, 3 + i] - offset * C[i, 3 + i]), float(C[6 + i, 6 + i])


_STOCKY = "plate theory is for span / thickness of 20 or more: at 10 its face stress can be 15 % too low"


def clt(
    *,
    thicknesses: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    G_rolling: ArrayLike,
    E90: ArrayLike = 0.0,
    nu: ArrayLike = 0.0,
    angles: ArrayLike | None = None,
    glued_edges: bool = True,
    twist_factor: ArrayLike = 1.0,
) -> Panel:
    """A panel whose layers lie at 0, 90, 0 degrees and so on, unless `angles` are given.

    Without `glued_edges` it keeps a quarter of its shear stiffness in the plane. `twist_factor` multiplies D66.
    """
    if not isinstance(glued_edges, bool | np.bool_):
        raise InputError(f"glued_edges must be True or False, got {glued_edges!r}")
    d = _arguments(thicknesses=thicknesses).thicknesses
    if d.ndim != 1:
        raise InputError("thicknesses must be a list with one value for each layer")
    angles = 90.0 * (np.arange(len(d)) % 2) if angles is None else angles
    given = _arguments(thicknesses=d, angles=angles, E0=E0, E90=E90, G=G, G_rolling=G_rolling, nu=nu)
    if given.thicknesses.shape != d.shape:
        raise InputError(f"each constant takes one value, or one for each of the {len(d)} layers")
    layers = []
    for i, thickness in enumerate(d):
        material = Material.parse({key: float(given[key][i]) for key in ("E0", "E90", "G", "G_rolling", "nu")})
        layers.append(Layer(Constants(material, f"layer {i + 1}", Notes()), float(thickness), float(given.angles[i])))
    twist = _arguments.numbers(twist_factor=twist_factor).twist_factor
    return Panel(Layup(layers, 1.0 if glued_edges else UNGLUED_SHEAR, twist))


def _beam_B(section: shear_analogy.Section, alpha: Floats) -> Floats:
    """The bending stiffness that shear leaves to beam B in a sine wave."""
    return np.asarray(section.bending_B * section.shear_B / (section.shear_B + section.bending_B * alpha**2))


def _frequency(stiffness: float, span: float, mass: float) -> float:
    return math.pi / (2 * span**2) * math.sqrt(stiffness / (TONNES_PER_MM2 * mass))


def _strip(deflection: float, from_shear: float, normal: Floats, shear: Floats, along: Bools) -> Strip:
    largest = (float(np.abs(values).max(initial=0)) for values in (normal[along], shear[along], shear[~along]))
    return Strip(deflection, from_shear, normal, *largest)
