"""A barrel roof as a shell model.

x runs along the span from one diaphragm, and z upwards from the centre of curvature. The normal points outwards.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import cell_count, evenly
from timberfem.model.model import Model

LOADED_HALF, EDGES, ENDS, ANCHOR = "loaded half", "edges", "ends", "anchor"
EDGE_BEAMS = "edge beams"
_STEP = 1.5  # times the cells each way, from one level to the next
_CROWDING = 0.6  # cells at level 0 while the distance from an edge or a rib grows e-fold


@dataclass(frozen=True)
class Shape:
    """The middle surface, with evenly spaced ribs."""

    radius: float
    half_angle: float  # radians
    span: float
    thickness: float
    ribs: int

    @property
    def arc(self) -> float:
        return 2 * self.radius * self.half_angle

    @property
    def bay(self) -> float:
        return self.span / (self.ribs + 1)

    @property
    def bays(self) -> list[str]:
        """Each is a section of its own, since the shear forces jump at a rib."""
        return [f"bay {number}" for number in range(1, self.ribs + 2)]

    @property
    def middle_bay(self) -> float:
        """The middle of the bay that holds midspan, or ends there."""
        return (self.ribs // 2 + 0.5) * self.bay

    def points(self, places: Floats) -> Floats:
        """From [..., (x, angle from the crown)]."""
        x, angle = np.moveaxis(places, -1, 0)
        return np.stack([x, self.radius * np.sin(angle), self.radius * np.cos(angle)], axis=-1)

    def holding(self) -> dict[str, Any]:
        """The supports and ribs of a mesh with the groups `ENDS`, `ANCHOR` and "rib 1"... The anchor takes no force."""
        return {
            "supports": [{"on": ENDS, "uy": 0, "uz": 0, "rx": 0}, {"on": ANCHOR, "ux": 0}],
            "rigid": [
                {"name": f"plane {n}", "on": f"rib {n}", "at": [n * self.bay, 0, 0], "normal": [1, 0, 0]}
                for n in range(1, self.ribs + 1)
            ],
        }


@dataclass(frozen=True)
class BarrelModel:
    """`wall` and `edge_beam` are sections without a place. `parts` are the other keys that depend on no mesh."""

    shape: Shape
    wall: Mapping[str, Any]
    edge_beam: Mapping[str, Any] | None
    parts: Mapping[str, Any]

    def at_level(self, level: int) -> Model:
        """Cells shrink towards the edges, ribs and diaphragms, where the wall bends and shears within its thickness."""
        shape, fineness = self.shape, _STEP**level
        along = _graded(shape.bay / 2, shape.thickness, min(shape.span / 5, shape.bay / 2.5), fineness)
        across = _graded(shape.arc / 2, shape.thickness / 4, shape.arc / 5, fineness)
        return self._model(along, across)

    def for_buckling(self, level: int) -> Model:
        """Buckles may be short and lie anywhere, so no cell is much longer than their half wave."""
        shape = self.shape
        wave = 1.72 * math.sqrt(shape.radius * shape.thickness)  # Timoshenko and Gere 1961, section 11.1
        along = _graded(shape.bay / 2, shape.bay / 4, min(3 * wave, shape.span / 6), _STEP**level)
        return self._model(along, _graded(shape.arc / 2, shape.thickness, min(1.5 * wave, shape.arc / 6), _STEP**level))

    def even(self, size: float) -> Model:
        halves = (self.shape.bay / 2, self.shape.arc / 2)
        return self._model(*(evenly(0, half, size) for half in halves))

    def _model(self, along: Floats, across: Floats) -> Model:
        """From the cell boundaries in half a bay and half the arc, counted from a diaphragm and from an edge."""
        shape, last = self.shape, self.shape.ribs + 1
        bay, angles = np.concatenate([along, shape.bay - along[-2::-1]]), across / shape.radius - shape.half_angle
        angles[-1] = 0
        mesh = mesh_grid(
            [number * shape.bay + bay for number in range(last)],
            [angles, -angles[::-1]],
            blocks={name: [(i, 0), (i, 1)] for i, name in enumerate(shape.bays)}
            | {LOADED_HALF: [(i, 1) for i in range(last)]},
            curves={ENDS: [((0, 0), (0, 2)), ((last, 0), (last, 2))], EDGES: [((0, 0), (last, 0)), ((0, 2), (last, 2))]}
            | {f"rib {i}": [((i, 0), (i, 2))] for i in range(1, last)},
            points={ANCHOR: (0, 1)},
            mapping=shape.points,
        )
        sections = [{**self.wall, "on": name} for name in shape.bays]
        sections += [{**self.edge_beam, "on": EDGES}] if self.edge_beam else []
        probes = [
            {"name": name + where, "at": shape.points(np.array([x, angle])).tolist()}
            | {"section": shape.bays[shape.ribs // 2]}
            for where, x in {"": shape.span / 2, **({" in bay": shape.middle_bay} if shape.ribs else {})}.items()
            for name, angle in (("crown", 0), ("edge", shape.half_angle), ("other edge", -shape.half_angle))
        ]
        return Model.parse({"mesh": mesh, "sections": sections, "probes": probes, **shape.holding(), **self.parts})


def _graded(length: float, layer: float, size: float, fineness: float) -> Floats:
    """Cell boundaries from 0. Near it the cells grow with the distance plus `layer`, and far off towards `size`."""
    distances = np.geomspace(layer, layer + length, 400) - layer
    distances[[0, -1]] = 0, length
    cells = distances / size + _CROWDING * np.log1p(distances / layer)
    return np.interp(np.linspace(0, cells[-1], round(cell_count(cells[-1]) * fineness) + 1), cells, distances)
