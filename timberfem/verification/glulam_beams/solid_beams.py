"""Glulam beams as solids: side cracks, and shrinkage against a rod or glued strips."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.details.cracked_section.model import CrackedRectangle
from timberfem.materials.material import Material
from timberfem.meshes.extrusion import extrude
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject
from timberfem.verification.glulam_beams.restrained_shrinkage import TIMBER

subject = Subject("glulam-beams")

_TIMBER = Material.parse(TIMBER | {"nu_cross": 0})
_LVL = {"E0": 13800, "E90": 300, "G": 500, "G_rolling": 50, "nu": 0, "nu_cross": 0}
_LVL_SHRINKAGE = {"shrinkage_0": 0.0001, "shrinkage_90": (0.0032, 0.0024)}
_LAYER = {"E": 100, "nu": 0.4}  # 1 mm thick; it stands for the slip of screws or nails
_BLOCK = "the block of Dietsch 2012, table 15, rebuilt with 27-node bricks and a bond layer"


def _deflections(levels: list[float]) -> tuple[float, float]:
    """Of the soffit and of the axis, against the same points over the support, in a quarter of the beam along z.

    The source does not say how the forces enter. Here each is spread over 100 mm.
    """
    half = CrackedRectangle(70, 200, levels, 140 / 6, 3, False, _TIMBER, 0, 1).model(10).mesh
    stations = np.array([0, 50, 100, 150, 300, 700, 1100, 1250, 1350, 1550, 1900.0])
    pressure = 18e3 / (140 * 100)
    model = {
        "mesh": extrude(half, [stations]),
        "materials": {"timber": _TIMBER},
        "sections": [{"type": "solid", "material": "timber", "grain": (0, 0, 1)}],
        "supports": [{"on": {"x": 35}, "ux": 0}, {"on": {"z": 1900}, "uz": 0}, {"at": (35, -100, 100), "uy": 0}],
        "loads": [
            {"on": {"y": -100, "z": (50, 150)}, "pressure": pressure},
            {"on": {"y": 100, "z": (1250, 1350)}, "pressure": pressure},
        ],
    }
    case = Model.parse(model).solve().cases.main
    soffit, axis = (case.probe(at=(35, y, 100)).u[1] - case.probe(at=(35, y, 1900)).u[1] for y in (-100, 0))
    return soffit, axis


@subject.case("C5", "A cracked beam as a solid", "Dietsch 2012, ch. 3.8.3", "printed in a thesis", quick=False)
def _cracked() -> Iterator[Check]:
    for rows, printed, by_section in ((0, 27.45, 26.53), (1, 27.69, 26.68), (3, 27.94, 26.89), (5, 28.37, 27.12)):
        soffit, axis = _deflections([(row - (rows - 1) / 2) * 200 / 6 for row in range(rows)])
        yield Check(f"deflection, rows = {rows}", printed, soffit, 0.05)
        yield Check(
            f"deflection of the axis, rows = {rows}", by_section, axis, 0.01, reference="independent calculation"
        )


def _dried(blocks: dict[str, list[tuple[int, int]]], ys: list[Any], **parts: Any) -> Any:
    """An eighth of the block: x runs along the grain, y across the width and z from mid-depth upwards."""
    xs = [np.array([0, 9, 20, 31, 36.5]), np.array([36.5, 42, 60, 100, 170, 250, 350, 550, 900, 1500, 2700, 5000])]
    plan = mesh_grid(xs, ys, {"timber": [(0, 0), (1, 0)]} | blocks, {}, cell_type="quad8")
    model = {
        "mesh": extrude(plan, [Grading(4, 2).away(500, 0)]),
        "materials": {"timber": _TIMBER} | parts.pop("materials", {}),
        "sections": [{"type": "solid", "on": "timber", "material": "timber", "grain": 0}, *parts.pop("sections", ())],
        "supports": [parts.pop("support"), *({"on": {axis: 0}, f"u{axis}": 0} for axis in "xyz")],
        "loads": [{"on": [name for name in plan.groups if name != "layer"], "moisture_change": -2.5}],
    }
    return Model.parse(model | parts).solve().cases.main


@subject.case("H8", "Shrinkage against a rod in a solid", _BLOCK, "independent calculation", quick=False)
def _rod() -> Iterator[Check]:
    bond = 2 * np.pi * _LAYER["E"] / (2 + 2 * _LAYER["nu"]) / np.log(9 / 8)  # of a ring in shear
    rod = {"name": "rod", "start": (0, 0, 0), "end": (0, 0, 500), "EA": 42.22e6 / 4, "bond": bond / 4, "diameter": 18}
    case = _dried({}, [np.array([0, 9, 20, 40, 70, 100.0])], rods=[rod], support={"on": "rod.start", "uz": 0})
    yield Check("force at mid-depth, kN", -127.2, 4 * case.rods.rod.force_min / 1e3, 0.05)
    yield Check("sigma_90 on the side face, x = 250", 0.462, case.probe(at=(250, 100, 0)).stress.zz, 0.05)


@subject.case("H9", "Shrinkage against two LVL strips", _BLOCK, "independent calculation", quick=False)
def _strips() -> Iterator[Check]:
    case = _dried(
        {"layer": [(0, 1)], "strip": [(0, 2)]},
        [np.array([0, 45, 75, 93, 100.0]), np.array([100, 101.0]), np.array([101, 108, 122.0])],
        materials={"layer": _LAYER, "LVL": _LVL | _LVL_SHRINKAGE},
        sections=[
            {"type": "solid", "on": "layer", "material": "layer"},
            {"type": "solid", "on": "strip", "material": "LVL", "grain": (0, 0, 1), "across": (1, 0, 0)},
        ],
        support={"name": "strip", "on": {"y": (101, 122), "z": 0}, "uz": 0},
    )
    yield Check("force in both at mid-depth, kN", -124.2, -4 * case.reactions.strip.force[2] / 1e3, 0.05)
    yield Check("sigma_90 at mid-width, x = 250", 0.448, case.probe(at=(250, 0, 0)).stress.zz, 0.05)
