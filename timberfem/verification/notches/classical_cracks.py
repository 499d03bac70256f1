"""Tip values of the classical cracks, as ordinary models."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.model.model import Model
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject
from timberfem.verification.notches.submodel import TIMBER, agreement

subject = Subject("notches")

_CENTRE = "Sih, Paris and Irwin 1965"
_STRIPS = "another program, and beam theory with a root correction"


def _tip(mesh: Any, thickness: float, grain: float = 0, **parts: Any) -> Record:
    section = {"type": "plane_stress", "material": "timber", "thickness": thickness, "grain": grain}
    cracks = [{"name": "crack", "on": "crack", "contact": True}]
    model = Model.parse(
        {"mesh": mesh, "materials": {"timber": TIMBER}, "sections": [section], "cracks": cracks} | parts
    )
    return model.solve().cases.main.cracks.crack.tips[-1]


def _strip(**parts: Any) -> Record:
    """600 x 40 x 20 mm, cracked over 200 mm from its left end."""
    grading = Grading(0.05)
    xs = [grading.away(200, 0), grading.away(200, 295), np.array([295.0, 305]), np.linspace(305, 600, 7)]
    mesh = mesh_grid(
        xs,
        [grading.away(0, -20), grading.away(0, 20)],
        blocks={"timber": [(i, j) for i in range(4) for j in range(2)]},
        curves={
            "crack": [((0, 1), (1, 1))],
            "lower": [((0, 0), (0, 1))],
            "upper": [((0, 1), (0, 2))],
            "middle": [((2, 2), (3, 2))],
        },
    )
    return _tip(mesh, 20, **parts)


@subject.case("N28", "Double cantilever beam", _STRIPS, "independent calculation")
def _double_cantilever() -> Iterator[Check]:
    loads = [{"on": "upper", "force": (0, 200)}, {"on": "lower", "force": (0, -200)}]
    tip = _strip(supports=[{"on": {"x": 600}, "ux": 0, "uy": 0}], loads=loads)
    yield Check("GI", 0.7134, tip.GI, 0.01)
    yield Check("GI against the formula", 0.7141, tip.GI, 0.01, reference="closed form")
    yield Check("GII", 0, tip.GII, 0.01 * 0.7134, absolute=True)
    yield agreement(tip)


@subject.case("N29", "End-notched flexure", _STRIPS, "independent calculation")
def _end_notched() -> Iterator[Check]:
    supports = [{"at": (0, -20), "uy": 0}, {"on": {"x": 600}, "uy": 0}, {"at": (600, 20), "ux": 0}]
    tip = _strip(supports=supports, loads=[{"on": "middle", "force": (0, -2000)}, {"on": "lower", "force": (0, 1000)}])
    yield Check("GII", 2.731, tip.GII, 0.01)
    yield Check("GII against the formula", 2.730, tip.GII, 0.01, reference="closed form")
    yield Check("GI", 0, tip.GI, 0.01 * 2.731, absolute=True)
    yield agreement(tip)


def _plate(grain: float) -> Record:
    """4000 mm square, with a crack of 20 mm, under sigma_y = tau_xy = 1."""
    out = np.append(0, np.geomspace(0.02, 1990, 32))
    mesh = mesh_grid(
        [-10 - out[::-1], Grading(0.02, 2.5).between(-10, 10), 10 + out],
        [-out[::-1] * 200 / 199, out * 200 / 199],
        blocks={"timber": [(i, j) for i in range(3) for j in range(2)]},
        curves={"crack": [((1, 1), (2, 1))]},
    )
    edges = (("y", 1, (1, 1)), ("y", -1, (-1, -1)), ("x", 1, (0, 1)), ("x", -1, (0, -1)))
    return _tip(
        mesh,
        1,
        grain,
        supports=[{"at": (-2000, -2000), "ux": 0, "uy": 0}, {"at": (2000, -2000), "uy": 0}],
        loads=[{"on": {axis: 2000 * side}, "traction": traction} for axis, side, traction in edges],
    )


@subject.case("N30", "Centre crack in tension and shear", _CENTRE, "closed form", quick=False)
def _centre() -> Iterator[Check]:
    tip = _plate(0)
    yield Check("GI", 0.03326, tip.GI, 0.01)
    yield Check("GII", 0.007003, tip.GII, 0.01)
    yield agreement(tip)


@subject.case("N30a", "The same crack at 30 degrees to the grain", _CENTRE, "closed form", quick=False)
def _inclined() -> Iterator[Check]:
    """The traction on the crack's plane, split along and across the grain, acts on the moduli of modes II and I."""
    along, across = (3**0.5 + 1) / 2, (3**0.5 - 1) / 2
    yield Check("J", np.pi * 10 * (along**2 / 4485.8 + across**2 / 944.66), _plate(30).J, 0.01)
