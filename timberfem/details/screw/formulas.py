"""The closed forms for the joint that the finite elements solve. Like those, they count for the whole screw."""

import math
from collections.abc import Sequence
from typing import Any

from timberfem.design import screws
from timberfem.design.internal.arguments import range_messages
from timberfem.details.screw.joint import Joint, Part
from timberfem.details.screw.members import Rules

MODELS = ("blass_mean", "blass_k", "eta", "eta_predrilled", "ec5")


def formulas(joint: Joint, rules: Rules) -> dict[str, Any]:
    """What has no formula is left out, with a note."""
    found: dict[str, Any] = {}
    with range_messages() as notes:
        capacities, moduli = _constants(joint, "embedment_capacity"), _constants(joint, "embedment_stiffness")
        if capacities:
            found["johansen"] = _capacity(joint, capacities, rules.diameter, code_factors=False)
            found["eurocode"] = _capacity(joint, capacities, rules.diameter, code_factors=True)
            found["eurocode"]["withdrawal"] = anchorage(joint)
        if moduli:
            found["stiffness"] = joint.shear_planes * _stiffness(joint, moduli)
        timbers = [{own.bedding.timber for own in member.stretches} for member in _distinct(joint)]
        woods = [wood for (wood, *others) in timbers if wood is not None and not others]
        densities = [{wood.mean_density if wood else 0.0 for wood in own} for own in timbers]
        if not joint.has_gaps and all(len(own) == 1 and all(own) for own in densities) and _alike_outside(joint):
            first, *second = (own.pop() for own in densities)
            K_ser = screws.slip_modulus(
                diameter=rules.diameter,
                mean_density=first,
                second_mean_density=second[0] if second else None,
                steel=joint.plate is not None,
            )
            found["slip_modulus"] = joint.shear_planes * K_ser
        if capacities and len(woods) == len(timbers) and _alike_outside(joint):
            found["models"] = {}
            for model in MODELS:
                loads, d = [rules.line_load(model, wood) for wood in woods], rules.bearing_diameter(model)
                own = _capacity(joint, loads, d, code_factors=True)
                strengths = [load / d for load in loads]
                found["models"][model] = {
                    "embedment_strength": strengths,
                    "capacity": own["capacity"],
                    "mode": own["mode"],
                }
    if not capacities or not moduli:
        notes.append("the yield model and Hetényi's beam need uniform members, no gap, and symmetry in double shear")
    if any(own.bedding.curve for own in joint.stretches):
        notes.append("of an embedment_curve, the formulas take the peak and the steepest slope")
    return found | {"notes": notes}


def anchorage(joint: Joint) -> float:
    """F_ax: the least that holds the screw on either side of a shear plane, and at most what its core carries."""
    head = joint.head[1] if joint.head else 0.0 if joint.parts[0].stretches else math.inf
    holds = [part.withdrawal_force for part in joint.parts]
    holds[0] += head
    planes = [min(sum(holds[:cut]), sum(holds[cut:])) for cut in range(1, len(holds))]
    return min(*planes, joint.tensile_capacity)


def second_order_shear(joint: Joint, diameter: float, tension: float, slip: float) -> float:
    """Of mode f between two timber members."""
    first, second = _constants(joint, "embedment_capacity")
    with range_messages():
        return float(
            screws.shear_under_tension(
                diameter=diameter,
                yield_moment=joint.yield_moment,
                first_embedment_strength=first / diameter,
                second_embedment_strength=second / diameter,
                tension=tension,
                slip=slip,
            )
        )


def _distinct(joint: Joint) -> list[Part]:
    """The members without the last of three parts, which the formulas take to be like the first."""
    return [part for part in joint.parts[:2] if part.stretches]


def _alike_outside(joint: Joint) -> bool:
    """Whether in double shear the outer members are of the same wood."""
    first, *_, last = ({own.bedding.timber for own in part.stretches} for part in joint.parts)
    return joint.shear_planes == 1 or first == last


def _constants(joint: Joint, key: str) -> list[float]:
    """One for each distinct member, or none if the formulas do not hold."""
    parts, values = joint.parts, [member.uniform(key) for member in joint.members]
    mirrored = len(parts) == 2 or (
        math.isclose(parts[0].length, parts[2].length) and parts[0].uniform(key) == parts[2].uniform(key)
    )
    if None in values or joint.has_gaps or not mirrored:
        return []
    return [value for value in values[: len(_distinct(joint))] if value is not None]


def _capacity(joint: Joint, loads: Sequence[float], diameter: float, code_factors: bool) -> dict[str, Any]:
    planes, members = joint.shear_planes, _distinct(joint)
    common: dict[str, Any] = {"diameter": diameter, "yield_moment": joint.yield_moment, "shear_planes": planes}
    common |= {"code_factors": code_factors, "withdrawal": anchorage(joint)}
    if joint.plate:
        own = screws.steel_to_timber(
            **common, embedment_strength=loads[0] / diameter, length=members[0].length, plate=joint.plate
        )
    else:
        own = screws.timber_to_timber(
            **common,
            first_embedment_strength=loads[0] / diameter,
            second_embedment_strength=loads[1] / diameter,
            first_length=members[0].length,
            second_length=members[1].length,
        )
    modes = {letter: planes * value for letter, value in own.modes.items()}
    description = own.descriptions[str(own.mode)]
    return {"capacity": planes * own.capacity, "mode": own.mode, "description": description, "modes": modes}


def _stiffness(joint: Joint, moduli: Sequence[float]) -> float:
    members = _distinct(joint)
    common: dict[str, Any] = {"core_diameter": joint.core_diameter, "E": joint.E, "shear_planes": joint.shear_planes}
    if joint.plate:
        length = members[0].length
        return float(
            screws.steel_to_timber_stiffness(**common, embedment_stiffness=moduli[0], plate=joint.plate, length=length)
        )
    return float(
        screws.timber_to_timber_stiffness(
            **common,
            first_embedment_stiffness=moduli[0],
            second_embedment_stiffness=moduli[1],
            first_length=members[0].length,
            second_length=members[1].length,
        )
    )
