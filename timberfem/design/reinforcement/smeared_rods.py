"""Internal; public through `reinforcement`. Constructive anisotropy: rods smeared over uncracked timber.

Equation numbers are those of Dietsch 2012, ch. 3.2. Stresses and strains come in the order sigma_0, sigma_90, tau.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design import criteria
from timberfem.design.internal.arguments import FACTOR, Arguments, Given, Kind, Result, require, result
from timberfem.design.reinforcement.rod_bond import ROD_EA
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.materials.mixtures import rod_direction, rod_stiffness

_arguments = Arguments(
    EA=ROD_EA,
    angle=Kind(units.ANGLE, above=-180, below=180),
    spacing=Kind(units.LENGTH, above=0, usual=(10, math.inf)),
    rows=FACTOR,
    gamma=Kind(above=0, most=1),
    relaxation=Kind(units.FRACTION, least=0, most=1),
    shear_sign=Kind(),
    earlier_share=Kind(units.FRACTION, least=0, most=1),
)


@dataclass(frozen=True, kw_only=True)
class Rods:
    """One family of parallel rods: `rows` side by side, `spacing` apart along the grain.

    `angle` runs anticlockwise from the grain, so a positive tau stretches rods at 45 degrees and shortens those at 135.
    `EA` is that of one rod's core, and `gamma` is 1 for glued-in rods.
    """

    EA: ArrayLike
    angle: ArrayLike
    spacing: ArrayLike
    rows: ArrayLike = 1
    gamma: ArrayLike = 1.0


@dataclass(frozen=True)
class SharedStresses:
    """The stresses that stay in the timber, and the force in one rod of each family.

    `eta_tau` is the applied shear stress over the timber's under shear alone, and also the factor on G (eq. 3-10).
    """

    sigma_0: Result
    sigma_90: Result
    tau: Result
    rod_forces: tuple[Result, ...]
    eta_tau: Result


@dataclass(frozen=True)
class Gain:
    """The factor on the shear capacity, `eta_total` = `eta_tau` times `interaction`, and the `sigma_90` behind it."""

    eta_total: Result
    eta_tau: Result
    interaction: Result
    sigma_90: Result


def smeared_stiffness(*, E0: ArrayLike, E90: ArrayLike, G: ArrayLike, width: ArrayLike, rods: Sequence[Rods]) -> Floats:
    """The 3 x 3 stiffness of timber and rods in MPa, in the last two axes (eqs. 3-5 to 3-7 and 3-30). nu is 0."""
    given = _arguments(E0=E0, E90=E90, G=G, width=width)
    return _stiffness(given, _families(rods, given))


def shared_stresses(
    *,
    E0: ArrayLike,
    E90: ArrayLike,
    G: ArrayLike,
    width: ArrayLike,
    rods: Sequence[Rods],
    tau: ArrayLike,
    sigma_0: ArrayLike = 0.0,
    sigma_90: ArrayLike = 0.0,
) -> SharedStresses:
    """How timber and rods share the stresses that the timber alone would have (eqs. 3-8 to 3-12 and 3-32)."""
    given = _arguments(E0=E0, E90=E90, G=G, width=width, sigma_0=sigma_0, sigma_90=sigma_90, tau=tau)
    families = _families(rods, given)
    compliance = np.linalg.inv(_stiffness(given, families))
    strain = np.einsum("...ij,...j->...i", compliance, np.stack([given.sigma_0, given.sigma_90, given.tau], axis=-1))
    forces = (rod.gamma * rod.EA * np.sum(_direction(rod) * strain, axis=-1) for rod in families)
    along, across, shear = map(result, np.moveaxis(_moduli(given) * strain, -1, 0))
    return SharedStresses(
        along, across, shear, tuple(map(result, forces)), result(1 / (given.G * compliance[..., 2, 2]))
    )


def capacity_gain(
    *,
    E0: ArrayLike,
    E90: ArrayLike,
    G: ArrayLike,
    width: ArrayLike,
    rods: Sequence[Rods],
    f_v: ArrayLike = 4.75,
    shear_sign: ArrayLike = 1,
    relaxation: ArrayLike = 0.0,
    earlier_share: ArrayLike = 0.0,
) -> Gain:
    """The mean shear capacity over the plain timber's `f_v`, a mean strength, for a tau of this sign. No design rule.

    The rods take shear, and the stress across the grain that they cause at tau = f_v changes the strength by eq. 2-1.
    `relaxation` takes that fraction off the gain from compression; it may reach a half. `earlier_share` is the share of
    the load that acts already when the rods are set: they help with the rest only.
    """
    given = _arguments(f_v=f_v, shear_sign=shear_sign, relaxation=relaxation, earlier_share=earlier_share)
    require("shear_sign", given.shear_sign, np.abs(given.shear_sign) == 1, "1 or -1")
    later = 1 - given.earlier_share
    shared = shared_stresses(E0=E0, E90=E90, G=G, width=width, rods=rods, tau=later * given.shear_sign * given.f_v)
    eta_tau = given.earlier_share + later * shared.eta_tau
    change = criteria.shear_strength(sigma_90=shared.sigma_90, f_v=given.f_v) / given.f_v - 1
    interaction = 1 + change - given.relaxation * np.maximum(change, 0)
    return Gain(result(eta_tau * interaction), result(eta_tau), result(interaction), shared.sigma_90)


def _families(rods: Sequence[Rods], timber: Given) -> list[Given]:
    if not isinstance(rods, Sequence) or not all(isinstance(family, Rods) for family in rods):
        raise InputError(f"rods must be a list of Rods, one for each family; got {rods!r:.80}")
    families, shape = [_arguments(**vars(family)) for family in rods], timber.E0.shape
    for family in families:
        require("angle", family.angle, family.angle != 0, "other than 0, since the spacing runs along the grain")
        try:
            shape = np.broadcast_shapes(shape, family.EA.shape)
        except ValueError:
            raise InputError(f"the shapes of the arrays do not match: rods {family.EA.shape}, others {shape}") from None
    return families


def _moduli(given: Given) -> Floats:
    return np.stack([given.E0, given.E90, given.G], axis=-1)


def _direction(rod: Given) -> Floats:
    return rod_direction(np.radians(rod.angle))


def _stiffness(given: Given, families: Sequence[Given]) -> Floats:
    stiffness = _moduli(given)[..., None] * np.eye(3)
    for rod in families:
        area = given.width * rod.spacing * np.abs(np.sin(np.radians(rod.angle))) / rod.rows
        stiffness = stiffness + rod_stiffness(rod.gamma * rod.EA, area, _direction(rod))
    return stiffness
