"""Half of a steel plate as a fibre beam on a crushable foundation.

The plate runs along x, from its end in the slit to the middle of the gap. The joint is antisymmetric about that point,
so it moves by half the slip, along y, and is free to turn.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.grading import evenly
from timberfem.meshes.mesh import Group, Mesh
from timberfem.model.model import Model

if TYPE_CHECKING:
    from timberfem.details.steel_plate.detail import SteelPlate
    from timberfem.model.results.results import Results

PLATE, SLIT, MIDDLE, STOP = "plate", "slit", "middle", "stop"


def plate_mesh(embedment: float, gap: float, size: float) -> Mesh:
    """A gap that is much shorter than an element gets none of its own."""
    x = evenly(-embedment, 0, min(size, embedment / 4))
    if gap > size / 2:
        x = np.append(x[:-1], evenly(0, gap / 2, size))
    x[-1], rows = gap / 2, np.arange(len(x) - 1)
    groups = {PLATE: Group({"line": rows}), MIDDLE: Group({"vertex": rows[:1]})}
    cells = {"line": np.column_stack([rows, rows + 1]), "vertex": rows[-1:, None] + 1}
    return build_mesh(np.column_stack([x, 0 * x]), cells, groups)


def plate_model(plate: "SteelPlate", size: float, slips: Sequence[float], step: float) -> Model:
    """The factor of its history is the slip."""
    modulus = plate.foundation_modulus * plate.bearing_thickness
    law = {"law": "crushing", "side": "both", "gap": plate.clearance / 2, "stiffness": modulus}
    law["capacity"] = plate.bearing_strength * plate.bearing_thickness
    springs: list[dict[str, Any]] = [_bed(plate, law)]
    support: dict[str, Any] = {"name": MIDDLE, "on": MIDDLE, "uy": 0.5}
    if plate._has_rope_effect:
        springs[0] |= {"friction": plate.friction, "stick_stiffness": modulus}
        stiffness = plate.steel.E * plate.width  # that of a piece of the plate as long as it is thick
        stop = {"law": "compression_only", "stiffness": stiffness, "gap": plate._opening / 2}
        springs.append({"name": STOP, "on": MIDDLE, "ux": stop})
    else:
        support["ux"] = 0
    plasticity = {"hardening": plate.steel.hardening, "rule": "kinematic"}
    return Model.parse(
        {
            "mesh": plate_mesh(plate.embedment, plate.gap, size),
            "materials": {"steel": {"E": plate.steel.E, "plasticity": plasticity}},
            "sections": [_section(plate) | {"large_rotations": plate.large_rotations}],
            "springs": springs,
            "supports": [support],
            "analysis": {"type": "nonlinear", "history": slips, "step": step},
        }
    )


def elastic_stiffness(plate: "SteelPlate", size: float) -> float:
    """Of the plate without play, before anything yields."""
    mesh = plate_mesh(plate.embedment, plate.gap, size)
    bed = _bed(plate, plate.foundation_modulus * plate.bearing_thickness)
    parts = {"springs": [bed], "supports": [{"on": MIDDLE, "ux": 0, "uy": 0.5}], "sections": [_section(plate)]}
    results = Model.parse({"mesh": mesh, "materials": {"steel": {"E": plate.steel.E}}, **parts}).solve()
    return float(results.cases.main.reactions[MIDDLE].force[1])


def load_slip(results: "Results") -> tuple[Floats, Floats, Floats]:
    """For each step the slip, the force along the joint, and the force that pulls the panels together."""
    history = results.cases.main.history
    slips, forces = np.array(history.factor), np.array(history.reactions[MIDDLE].force)[:, 1]
    return slips, forces, np.array(history.reactions[STOP].force)[:, 0] if STOP in history.reactions else 0 * slips


def _bed(plate: "SteelPlate", law: Any) -> dict[str, Any]:
    return {"name": SLIT, "on": {"x": [-plate.embedment, 0], "y": 0}, "per": "length", "uy": law}


def _section(plate: "SteelPlate") -> dict[str, Any]:
    shape = {"width": plate.width, "depth": plate.thickness, "GA": "rigid"}
    return {"type": "beam", "name": PLATE, "on": PLATE, "material": "steel", **shape}
