"""A screw as a fibre beam on springs that yield (x along the screw, y along the slip).

The springs of a member that stays go to the ground. Those of a member that moves go to a node of its carrier: one
cell beside the screw that a support moves as a whole, so that its section is of no account.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.screw.joint import Joint, Part
from timberfem.details.screw.members import yielding
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.grading import cell_count
from timberfem.meshes.mesh import Group, Mesh
from timberfem.model.model import Model

SCREW, HEAD = "screw", "head"
_AT_CLAMP = 1 / 8  # of an element's size. The hinge there converges linearly, but shorter ones slow Newton down
_GROWTH = 0.35  # of an element's size, with its distance from a clamp
_SLIPS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0)  # mm, close at the knee


def screw_nodes(joint: Joint, size: float) -> Floats:
    """Their x. A layer has at least four elements."""
    edges = np.sort(
        [(own.start, own.end) for own in joint.parts] + [(own.start, own.end) for own in joint.stretches], axis=None
    )
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-9]
    nodes = [edges[:1]]
    for start, end in pairwise(edges):
        x = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 401))) / 2
        distance = np.abs(x[:, None] - joint.clamps).min(axis=1, initial=np.inf)
        density = 1 / np.minimum(size, _AT_CLAMP * size + _GROWTH * distance)
        counted = np.append(0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
        count = max(cell_count(counted[-1] - 1e-6), 4 if end - start > size / 4 else 1)
        nodes.append(np.interp(np.linspace(0, counted[-1], count + 1), counted, x)[1:])
    return np.concatenate(nodes)


def screw_mesh(joint: Joint, size: float) -> Mesh:
    """The screw's nodes and cells come first."""
    x = screw_nodes(joint, size)
    rows, middles = np.arange(len(x) - 1), (x[1:] + x[:-1]) / 2
    points, lines, vertices = [np.column_stack([x, 0 * x])], [np.column_stack([rows, rows + 1])], {HEAD: 0}
    cells = {SCREW: rows} | {own.name: rows[(middles > own.start) & (middles < own.end)] for own in joint.stretches}
    for part in joint.parts:
        if not part.stretches:
            vertices[part.name] = int(np.abs(x - part.start).argmin())
        elif part.moves:
            first, cells[part.name] = sum(map(len, points)), np.array([sum(map(len, lines))])
            points.append(np.array([[part.start, 2 * joint.core_diameter], [part.end, 2 * joint.core_diameter]]))
            lines.append(np.array([[first, first + 1]]))
            vertices[_anchor(part)] = first
    nodes = sorted(set(vertices.values()))
    groups = {name: Group({"line": own}) for name, own in cells.items()}
    groups |= {name: Group({"vertex": np.array([nodes.index(node)])}) for name, node in vertices.items()}
    return build_mesh(np.vstack(points), {"line": np.vstack(lines), "vertex": np.array(nodes)[:, None]}, groups)


def landings(slip: float) -> list[float]:
    """Slips that every model of a joint passes through."""
    return [*(value for value in _SLIPS if value < 0.95 * slip), slip]


def screw_model(joint: Joint, size: float, history: list[float], step: float, large_rotations: bool) -> Model:
    """The factor of its history is the slip."""
    pulls = large_rotations and any(own.bedding.grips for own in joint.stretches)
    parts = _parts(joint, size, pulls, elastic=False)
    parts["sections"][0]["large_rotations"] = large_rotations
    steel = {"E": joint.E, "plasticity": {"yield_stress": joint.yield_stress}}
    analysis = {"type": "nonlinear", "history": history, "step": step}
    return Model.parse(parts | {"materials": {"steel": steel}, "analysis": analysis})


def without_rope(model: Model) -> Model:
    return model.replace(sections=[section.replace(large_rotations=False) for section in model.sections])


def elastic_model(joint: Joint, size: float) -> Model:
    """The joint before anything yields, at a slip of 1 mm."""
    return Model.parse(_parts(joint, size, False, elastic=True) | {"materials": {"steel": {"E": joint.E}}})


def _parts(joint: Joint, size: float, pulls: bool, elastic: bool) -> dict[str, Any]:
    """Unless the screw `pulls`, nothing acts along it, and its head is held."""
    springs: list[dict[str, Any]] = []
    supports: list[dict[str, Any]] = []
    for part in joint.parts:
        if not part.stretches:
            supports.append({"on": part.name, "uy": 1} | ({} if joint.plate == "thin" else {"rz": 0}))
        elif part.moves:
            supports.append({"on": part.name, "ux": 0, "uy": 1, "rz": 0})
        for own in part.stretches:
            bedding = own.bedding
            spring = {"between": [_anchor(part), own.name]} if part.moves else {"on": own.name}
            laws: dict[str, Any] = {"uy": bedding.embedment_stiffness if elastic else bedding.lateral_law}
            if pulls and bedding.grips:
                laws["ux"] = yielding(bedding.withdrawal_stiffness, bedding.withdrawal_capacity)
            springs.append({"name": own.name, "per": "length", **spring, **laws})
    if pulls and joint.head:
        law = {"law": "crushing", "side": "tension", "stiffness": joint.head[0], "capacity": joint.head[1]}
        springs.append({"on": HEAD, "ux": law})
    elif not pulls or not joint.parts[0].stretches:
        supports.append({"on": HEAD, "ux": 0})
    on = [SCREW, *(part.name for part in joint.members if part.moves)]
    beam = {"type": "beam", "name": SCREW, "on": on, "material": "steel", "diameter": joint.core_diameter}
    sections = [beam | {"GA": "rigid"}]
    return {"mesh": screw_mesh(joint, size), "sections": sections, "springs": springs, "supports": supports}


def _anchor(part: Part) -> str:
    return f"{part.name}_anchor"
