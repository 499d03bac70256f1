"""Internal; public through `reinforcement`. What drying does across the grain (Dietsch 2012, chs. 3.8.5 and 5).

`drying` is a fall of the moisture content in percentage points, and `shrinkage_90` the strain per point.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import FORCE, Arguments, Kind, Result, report, report_outside, result
from timberfem.design.reinforcement.rod_bond import ROD_EA
from timberfem.inputs import units

_MOISTURE = Kind(units.MOISTURE, least=0)
_arguments = Arguments(
    EA=ROD_EA,
    prestress=FORCE,
    force=Kind(units.FORCE),
    spacing=Kind(units.LENGTH, above=0, usual=(10, math.inf)),
    drying=Kind(units.MOISTURE, usual=(-30, 30)),
    shrinkage_90=Kind(units.FRACTION, above=0, below=0.01),
    spring_stiffness=Kind(units.STIFFNESS, above=0, may_be_infinite=True),
    creep=Kind(least=0),
    thermal_strain=Kind(units.FRACTION, above=-0.01, below=0.01),
    relaxation=Kind(units.FRACTION, least=0, below=1),
    moisture=_MOISTURE,
    mean_moisture=_MOISTURE,
)


@dataclass(frozen=True)
class PrestressLoss:
    """`loss` in N and its `ratio` to the prestress, as if the tendon could push. From 1 on, no force is `remaining`."""

    loss: Result
    ratio: Result
    remaining: Result


@dataclass(frozen=True)
class Restraint:
    """The stress across the grain in the timber, and the force in one rod, far from the rod's ends."""

    sigma_90: Result
    rod_force: Result


def prestress_loss(
    *,
    prestress: ArrayLike,
    EA: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    spacing: ArrayLike,
    E90: ArrayLike,
    drying: ArrayLike,
    shrinkage_90: ArrayLike,
    spring_stiffness: ArrayLike = math.inf,
    creep: ArrayLike = 0.0,
    thermal_strain: ArrayLike = 0.0,
) -> PrestressLoss:
    """The loss of force in an unbonded tendon that clamps a beam across the grain, with a linear spring in series.

    `creep` is the timber's creep factor. `thermal_strain` is the tendon's coefficient of expansion less the timber's,
    times the warming.
    """
    sizes = {"width": width, "depth": depth, "spacing": spacing}
    actions = {"drying": drying, "shrinkage_90": shrinkage_90, "creep": creep, "thermal_strain": thermal_strain}
    given = _arguments(prestress=prestress, EA=EA, E90=E90, spring_stiffness=spring_stiffness, **sizes, **actions)
    timber = given.depth / (given.E90 * given.width * given.spacing)
    free = given.depth * (given.shrinkage_90 * given.drying + given.thermal_strain)
    flexibility = given.depth / given.EA + (1 + given.creep) * timber + 1 / given.spring_stiffness
    loss = (free + given.creep * given.prestress * timber) / flexibility
    if np.any(loss >= given.prestress):
        report("the loss exceeds the prestress: the tendon goes slack")
    return PrestressLoss(result(loss), result(loss / given.prestress), result(np.maximum(given.prestress - loss, 0)))


def restrained_shrinkage(
    *, EA: ArrayLike, width: ArrayLike, spacing: ArrayLike, E90: ArrayLike, drying: ArrayLike, shrinkage_90: ArrayLike
) -> Restraint:
    """Elastic shrinkage against close, bonded rods across the grain of a deep beam. `EA` sums all rows."""
    given = _arguments(EA=EA, width=width, spacing=spacing, E90=E90, drying=drying, shrinkage_90=shrinkage_90)
    area = given.width * given.spacing
    sigma_90 = given.E90 * given.shrinkage_90 * given.drying * given.EA / (given.EA + given.E90 * area)
    return Restraint(result(sigma_90), result(-sigma_90 * area))


def pulled_rod(*, force: ArrayLike, EA: ArrayLike, width: ArrayLike, spacing: ArrayLike, E90: ArrayLike) -> Restraint:
    """The same beam, or a test block of length `spacing`, with the rod pulled at both ends."""
    given = _arguments(force=force, EA=EA, width=width, spacing=spacing, E90=E90)
    strain = given.force / (given.EA + given.E90 * given.width * given.spacing)
    return Restraint(result(given.E90 * strain), result(given.EA * strain))


def equivalent_drying(
    *, force: ArrayLike, EA: ArrayLike, shrinkage_90: ArrayLike, relaxation: ArrayLike = 0.0
) -> Result:
    """The drying that stresses the timber as `pulled_rod` does, if the fraction `relaxation` of its stress fades."""
    given = _arguments(force=force, EA=EA, shrinkage_90=shrinkage_90, relaxation=relaxation)
    return result(given.force / (given.EA * given.shrinkage_90 * (1 - given.relaxation)))


def free_shrinkage_stress(
    *,
    moisture: ArrayLike,
    mean_moisture: ArrayLike,
    E90: ArrayLike,
    shrinkage_90: ArrayLike,
    relaxation: ArrayLike = 0.0,
) -> Result:
    """sigma_90 in a deep section without rods, at a point whose moisture differs from the mean over the width.

    Both are in per cent. `relaxation` takes 0.4 to 0.6 of the elastic stress away in slow drying.
    """
    contents = {"moisture": moisture, "mean_moisture": mean_moisture}
    given = _arguments(**contents, E90=E90, shrinkage_90=shrinkage_90, relaxation=relaxation)
    for name in contents:
        report_outside(given[name], 4, 28, f"shrinkage is linear for a {name} from 4 to 28 %")
    return result(given.E90 * given.shrinkage_90 * (given.mean_moisture - given.moisture) * (1 - given.relaxation))
