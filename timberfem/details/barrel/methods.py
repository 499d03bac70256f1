"""The two methods that are shown beside the shell: Lundgren's, and a grillage of beams (Aondio 2014, ch. 2)."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.design import barrels
from timberfem.design.internal.arguments import range_messages
from timberfem.details.barrel.model import ANCHOR, EDGES, ENDS
from timberfem.details.barrel.solution import BarrelSolution
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group, Mesh
from timberfem.model.model import Model

if TYPE_CHECKING:
    from timberfem.arrays import Floats
    from timberfem.details.barrel.detail import Barrel

_LONGEST = 12  # span over arc, up to which the grillage's cells are square


def by_lundgren(barrel: "Barrel", solution: BarrelSolution) -> dict[str, Any]:
    """It gives no edge deflection, since the edges sink by much more than the beam."""
    if barrel.one_sided_load or not barrel._is_loaded:
        return {"notes": ["Lundgren's method is left out: it is for loads that are symmetric about the crown"]}
    stiffness, beam = solution.layup.stiffness, None
    if (given := barrel.edge_beam) is not None:
        E0 = solution.constants().need("E0", "the edge beams")
        beam = barrels.EdgeBeam(width=given.width, depth=given.depth, E0=E0, line_load=given.line_load, drop=given.drop)
    with range_messages() as messages:
        found = barrels.lundgren(
            radius=barrel.radius,
            half_angle=barrel.half_angle,
            span=barrel.span,
            thickness=solution.shape.thickness,
            plan_load=barrel.plan_load,
            dead_load=barrel.dead_load,
            angle=[0, barrel.half_angle],
            membrane_stiffness=1 / np.linalg.inv(stiffness)[0, 0],
            edge_beam=beam,
        )
    messages = [message for message in messages if not message.startswith("E0")]  # the beams need not be of timber
    n_x, n_s, m_s = (np.asarray(values) for values in (found.n_x, found.n_s, found.m_s))
    # An isotropic wall, with E / G = 2.6, reaches this at the method's limit of span / arc = 3.5.
    if not messages and stiffness[0, 0] / stiffness[2, 2] * (solution.shape.arc / barrel.span) ** 2 > 0.22:
        messages.append("Lundgren's method neglects shear strain, which is large in this wall: its n_x is unreliable")
    entries = {"crown_n_x": n_x[0], "edge_n_x": n_x[1], "beam_deflection": found.beam_deflection}
    if barrel.ribs:
        messages.append("Lundgren's ring forces are left out: they are those of a wall without ribs")
    else:
        entries |= {"crown_n_s": n_s[0], "crown_m_s": m_s[0]}
        if stiffness[4, 4] < 0.4 * stiffness[3, 3]:  # section 3.4
            messages.append(
                "Lundgren's method needs a section that keeps its shape, but this wall is soft along the arc"
            )
    return entries | {"notes": messages}


def by_grillage(barrel: "Barrel", solution: BarrelSolution) -> dict[str, Any]:
    if not barrel.grillage_bars or not barrel._is_loaded:
        return {"notes": []}
    stiffness = solution.layup.stiffness
    coupling = np.abs(stiffness) / np.sqrt(np.outer(np.diag(stiffness), np.diag(stiffness))) - np.eye(8)
    coupling[[0, 1, 3, 4], [1, 0, 4, 3]] = 0  # Poisson's effect, which the method neglects
    if coupling.max() > 1e-6:
        return {"notes": ["the grillage is left out: it needs symmetric layers at 0 and 90 degrees"]}
    grillage = Grillage(barrel, solution)
    notes = []
    if (ratio := barrel.span / solution.shape.arc) < 2:
        notes.append(f"the grillage is for span / arc of at least 2, and this is {ratio:.3g}")
    return grillage.solve() | {"divisions": (grillage.along, grillage.across), "notes": notes}


class Grillage:
    """Straight bars on the middle surface, with the loads on their joints. Bars lie at midspan, the crown and ribs."""

    def __init__(self, barrel: "Barrel", solution: BarrelSolution) -> None:
        self._barrel, self._solution, self._shape = barrel, solution, solution.shape
        step = 2 * (barrel.ribs + 1)
        self.across = 2 * math.ceil(barrel.grillage_bars / 2)
        square = self.across * min(max(barrel.span / self._shape.arc, 1), _LONGEST)  # long bars stiffen the roof
        self.along = step * max(round(square / step), 2)
        self._dx, self._ds = barrel.span / self.along, self._shape.arc / self.across
        self._angles = self._shape.half_angle * np.linspace(-1, 1, self.across + 1)

    def solve(self) -> dict[str, float]:
        case, middle, half = self._model().solve().cases.main, self._shape.span / 2, self._shape.half_angle
        crown, edge = (self._shape.points(np.array([middle, angle])).tolist() for angle in (0, half))
        ring = case.probe(at=crown, section="rings")
        at_edge = case.probe(at=edge, section=f"line {self.across}")
        entries = {
            "edge_deflection": -at_edge.u[2],
            "crown_n_x": case.probe(at=crown, section=f"line {self.across // 2}").forces.N / self._ds,
            "edge_n_x": at_edge.forces.N / (self._ds / 2),
        }
        if self._shape.ribs % 2:  # the rib at midspan takes the ring forces
            return entries
        sides = [side.forces for side in ring.sides]
        return entries | {
            "crown_n_s": float(np.mean([forces.N for forces in sides])) / self._dx,
            "crown_m_s": -float(np.mean([forces.M_lateral for forces in sides])) / self._dx,
        }

    def _model(self) -> Model:
        bars = barrels.grillage(stiffness=self._solution.layup.stiffness, spacing_x=self._dx, spacing_s=self._ds)
        sections = [_section(bars.ring, on, share, None) for on, share in (("rings", 1), (ENDS, 0.5))]
        loads = []
        for j, (angle, load) in enumerate(zip(self._angles.tolist(), self._line_loads().tolist(), strict=True)):
            share = 1 if 0 < j < self.across else 0.5
            sections.append(_section(bars.longitudinal, f"line {j}", share, [0, math.sin(angle), math.cos(angle)]))
            loads.append({"on": f"joints {j}", "force": [0, 0, -load * self._dx * (self.along - 1)]})
        if (beam := self._solution.beam) is not None:
            sections.append(beam | {"on": EDGES})
        parts = {"materials": self._solution.materials, "sections": sections, "loads": loads}
        return Model.parse({"mesh": self._mesh(), **parts, **self._shape.holding()})

    def _line_loads(self) -> "Floats":
        """On the strip of each longitudinal bar."""
        barrel, angles = self._barrel, self._angles
        limits = np.concatenate([angles[:1], (angles[1:] + angles[:-1]) / 2, angles[-1:]])
        plan = barrel.plan_load * np.sin(limits) + barrel.one_sided_load * np.sin(np.maximum(limits, 0))
        loads = barrel.radius * np.diff(barrel.dead_load * limits + plan)
        loads[[0, -1]] += barrel.edge_beam.line_load if barrel.edge_beam else 0
        return loads

    def _mesh(self) -> Mesh:
        xs = np.linspace(0, self._shape.span, self.along + 1)
        points = self._shape.points(np.stack(np.meshgrid(xs, self._angles, indexing="ij"), axis=-1)).reshape(-1, 3)
        nodes = np.arange(len(points)).reshape(len(xs), -1)
        lengthwise, rings = np.stack([nodes[:-1], nodes[1:]], axis=-1), np.stack([nodes[:, :-1], nodes[:, 1:]], axis=-1)
        in_line = np.arange(lengthwise.size // 2).reshape(lengthwise.shape[:2])
        in_ring = in_line.size + np.arange(rings.size // 2).reshape(rings.shape[:2])
        lines = {"rings": in_ring[1:-1], ENDS: in_ring[[0, -1]]}
        lines |= {f"rib {n}": in_ring[n * self.along // (self._shape.ribs + 1)] for n in range(1, self._shape.ribs + 1)}
        lines |= {f"line {j}": rows for j, rows in enumerate(in_line.T)}
        joints = {f"joints {j}": rows for j, rows in enumerate(nodes[1:-1].T)} | {ANCHOR: nodes[0, [self.across // 2]]}
        groups = {name: Group({"line": rows.ravel()}) for name, rows in lines.items()}
        groups |= {name: Group({"vertex": rows}) for name, rows in joints.items()}
        groups[EDGES] = Group({"line": np.sort(in_line[:, [0, -1]].ravel())})
        cells = np.concatenate([lengthwise.reshape(-1, 2), rings.reshape(-1, 2)])
        return build_mesh(points, {"line": cells, "vertex": nodes.reshape(-1, 1)}, groups)


def _section(bar: barrels.Bar, on: str, share: float, normal: list[float] | None) -> dict[str, Any]:
    """Ring bars have no common normal, so their depth runs along x, and they bend laterally out of the wall's plane."""
    out, within = ("", "_lateral") if normal else ("_lateral", "")
    stiffnesses = {"EA": bar.axial, "GJ": bar.torsion, f"GA{out}": bar.shear}
    stiffnesses |= {f"EI{out}": bar.bending_out_of_plane, f"EI{within}": bar.bending_in_plane}
    section = {"type": "beam", "on": on, "up": normal or [1, 0, 0], f"GA{within}": "rigid"}
    return section | {key: share * value for key, value in stiffnesses.items()}
