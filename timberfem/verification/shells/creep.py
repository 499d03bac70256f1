"""Relaxation in finite-element models."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

_SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69, "nu": 0}
_EDGES = {"start": [((0, 0), (1, 0))], "end": [((0, 1), (1, 1))]}
_RADIUS = 1360


def _solved(parts: dict[str, Any], days: list[float], law: dict[str, Any], **options: Any) -> list[Any]:
    """The case on day 0 and on some further days."""
    analysis = {"type": "creep", "days": days[-1], "times": [0, *days], "laws": {"spruce": law}} | options
    model = Model.parse(parts | {"materials": {"spruce": _SPRUCE}, "analysis": analysis})
    return [record.cases.main for record in model.solve().history]


def _bent_panel() -> dict[str, Any]:
    """Three flat layers that are held on a cylinder."""

    def rolled(points: Floats) -> Floats:
        return np.column_stack([points[:, 0], _RADIUS * np.sin(points[:, 1]), _RADIUS * np.cos(points[:, 1])])

    layers = [{"thickness": 6.7}, {"thickness": 6.6, "angle": 90}, {"thickness": 6.7}]
    xs, ys = [np.linspace(0, 500, 2)], [np.linspace(-0.5, 0.5, 5)]
    return {
        "mesh": mesh_grid(xs, ys, {"shell": [(0, 0)]}, _EDGES, mapping=rolled),
        "sections": [{"type": "shell", "material": "spruce", "layers": layers, "grain": [1, 0, 0]}],
        "supports": [{"on": ["start", "end"]} | dict.fromkeys(("ux", "uy", "uz", "rx", "ry", "rz"), 0)],
        "loads": [{"curvature": [0, -1 / _RADIUS]}],
        "probes": [{"name": "crown", "at": [250, 0, _RADIUS]}],
    }


def _stretched_board() -> dict[str, Any]:
    return {
        "mesh": mesh_grid([np.linspace(0, 100, 2)], [np.linspace(0, 1000, 3)], {"board": [(0, 0)]}, _EDGES),
        "sections": [{"type": "plane_stress", "material": "spruce", "thickness": 20, "grain": 90}],
        "supports": [{"on": "start", "ux": 0, "uy": 0}, {"on": "end", "uy": 0.3}],
    }


@subject.case(
    "R2a", "A cold-bent panel relaxes as a standard solid", "Aondio 2014, eq. 5.58", "closed form", quick=False
)
def _standard_solid() -> Iterator[Check]:
    first, last = (case.probes.crown for case in _solved(_bent_panel(), [20], {"k_def": 0.8, "time": 30}))
    yield Check("m_s over its first value", 0.6894, last.forces.m_y / first.forces.m_y, 0.003)
    yield Check("stress of the core", 0.6894 * 11000 * 3.3 / _RADIUS, last.layers[1].top.sigma_0, 0.003)


@subject.case(
    "R3a",
    "A stretched board relaxes by Toratti's chain",
    "Aondio 2014, eq. 5.50",
    "independent calculation",
    quick=False,
)
def _toratti() -> Iterator[Check]:
    cases = _solved(_stretched_board(), [90, 9131], {"law": "toratti", "reference_moisture": 20}, moisture=20)
    for case, days, expected in zip(cases[1:], (90, 9131), (0.7609, 0.5334), strict=True):
        yield Check(f"E / E0, day {days}", expected, case.reactions.end.force[1] / (11000 * 2000 * 0.3 / 1000), 0.005)
