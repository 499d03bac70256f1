"""A roof beam in plane stress whose two parts slide on each other, and what is read from it."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.design.internal.split_model import split_line
from timberfem.details.common.refinement import Refinement, Solved
from timberfem.details.roof_beam.model import CURVE, RoofMesh, roof_mesh, roof_model
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.inputs.notes import Notes
from timberfem.materials.material import Material
from timberfem.meshes.grading import cell_count
from timberfem.model.model import Model
from timberfem.model.parts.connections import Joint, JointZone
from timberfem.model.parts.places import Position
from timberfem.model.parts.probes import Cut, Probe
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.entries.connections import seam_values
from timberfem.output.records import Record

CRACK, LOWER = "crack", "lower_part"

_CLEAR = 0.25  # of the depth: edge stresses are read no nearer to an end face, whose corners are singular
_NEGLIGIBLE = 0.02  # of the largest flow across the crack


@dataclass(frozen=True)
class SplitBody:
    """Stiffnesses are per mm of span. `stiffness` is infinite for a rigid joint."""

    beam: RoofOutline
    geometry: RoofGeometry
    material: Material
    split: float
    stiffness: float
    zone: float
    apex_stiffness: float
    apex_zone: float

    def mesh(self, rows: int) -> RoofMesh:
        ends = self._zone_ends
        return roof_mesh(self.geometry, rows, curve=self._line, corners=ends, longest=partial(self._longest, rows))

    def model(self, mesh: RoofMesh) -> Model:
        joint = Joint(name=CRACK, on=CURVE, slip_stiffness=0.0, opening_stiffness="rigid", zones=self._zones())
        middle = self.geometry.span / 2
        soffit = (middle, float(self.geometry.soffit(middle)))
        return roof_model(
            self.beam,
            self.material,
            mesh,
            joints=(joint,),
            cuts=(Cut(name=LOWER, start=soffit, end=(middle, float(self._line(np.array(middle))))),),
            probes=(Probe(name="midspan", at=soffit),),
        )

    def refined(self, notes: Notes) -> tuple[Solved, RoofMesh]:
        """The model that meets the beam's tolerance, or that of its mesh_size."""
        beam, meshes = self.beam, {}

        def model(rows: int) -> Model:
            mesh = self.mesh(rows)
            meshes[len(mesh.mesh.cells["quad9"])] = mesh
            return self.model(mesh)

        def mesh_of(results: Record) -> RoofMesh:
            return meshes[len(results.cases.main._state.structure.mesh.cells["quad9"])]

        def headline(results: Record) -> list[float]:
            read = self.read(mesh_of(results), results.cases.main)
            return [read[key] for key in ("sigma_soffit", "deflection", "axial_force", "slip")]

        def floors(results: Record) -> list[float]:
            """Force and slip vanish in the two limits. These are a twentieth or so of their values in the other."""
            moment = abs(beam.line_load) * beam.span**2 / 8 + abs(beam.end_moment)
            turning = abs(mesh_of(results).deflection(results.cases.main)) / beam.span
            return [0, 0, 0.05 * moment / self.geometry.apex_depth, 0.2 * turning * beam.support_depth]

        # The end of a rigid zone is a crack tip, at which halving the cells only halves the error.
        refinement = Refinement(lambda level: model(4 * 2**level), headline, gain=2.0, levels=5, floors=floors)
        solved = refinement.solve(beam, lambda size: model(cell_count(beam.support_depth / size)), notes)
        return solved, mesh_of(solved.results)

    def unsplit(self, mesh: RoofMesh) -> dict[str, float]:
        """The same beam before it cracked."""
        case = roof_model(self.beam, self.material, mesh).solve().cases.main
        return {"sigma_soffit": self._largest(mesh, case, 0)[0], "deflection": mesh.deflection(case)}

    def read(self, mesh: RoofMesh, case: CaseResults) -> dict[str, float]:
        sigma_soffit, position = self._largest(mesh, case, 0)
        x, slips, forces = self._seam(case, "slip")
        whole = self.geometry.shape == "mono_pitch"
        bounds, passed = self._running_sum(case, np.abs(forces) * self._in_zone(x))
        halves = np.diff(np.interp([0, self.geometry.span / 2, self.geometry.span], bounds, passed))
        return {
            "sigma_soffit": sigma_soffit,
            "position": position,
            "sigma_top": self._largest(mesh, case, -1)[0],
            "axial_force": case.cuts[LOWER].N,
            "deflection": mesh.deflection(case),
            "slip": float(np.abs(slips[[0, -1] if whole else [0]]).max()),
            "slip_max": case.joints[CRACK].slip_max,
            "mean_flow": float(halves.max() / self.zone) if self.zone else 0.0,
        }

    def largest_zone_slip(self, case: CaseResults) -> float:
        x, slips, _ = self._seam(case, "slip")
        return float(np.abs(slips[self._in_zone(x)]).max())

    def openings(self, case: CaseResults) -> list[dict[str, Any]]:
        """The stretches of the whole span in which the closed crack is in tension, as a mean over the support depth."""
        span, reach = self.geometry.span, self.geometry.support_depth / 2
        bounds, total = self._running_sum(case, self._seam(case, "opening")[2])
        if self.geometry.shape != "mono_pitch":
            bounds, total = np.append(bounds, span - bounds[-2::-1]), np.append(total, 2 * total[-1] - total[-2::-1])
        x = np.linspace(0, span, 2001)
        left, right = np.maximum(x - reach, 0), np.minimum(x + reach, span)
        flow = (np.interp(right, bounds, total) - np.interp(left, bounds, total)) / (right - left)
        usual = abs(self.beam.line_load) + 8 * abs(self.beam.end_moment) / span**2
        pulled = np.pad(flow > _NEGLIGIBLE * max(np.abs(flow).max(), usual), 1)
        return [
            {
                "start": x[first],
                "end": x[last - 1],
                "force": flow[first:last].sum() * x[1],
                "largest_flow": flow[first:last].max(),
            }
            for first, last in np.flatnonzero(np.diff(pulled)).reshape(-1, 2)
        ]

    def _line(self, x: Floats) -> Floats:
        return split_line(self.geometry, self.split, x)

    def _in_zone(self, x: Floats) -> Any:
        return np.minimum(x, self.geometry.span - x) <= self.zone + 1e-9 * self.geometry.span

    @property
    def _zone_ends(self) -> list[float]:
        span = self.geometry.span
        ends = [x for x in (self.zone, (span - self.apex_zone) / 2) if 0 < x < span / 2]
        return ends + [span - x for x in ends if self.geometry.shape == "mono_pitch"]

    def _longest(self, rows: int, x: Floats) -> Floats:
        """The end of a stiff zone is a crack tip, so the cells shrink towards it."""
        distance = np.abs(x[:, None] - np.array([*self._zone_ends, np.inf])).min(axis=1)
        return (0.3 * self.geometry.depth(x) + 2.5 * distance) / rows

    def _zones(self) -> tuple[JointZone, ...]:
        """Stretches of one stiffness and nearly one slope. A joint counts its stiffness per mm of its own length."""
        geometry = self.geometry
        marks = [0, geometry.apex, *self._zone_ends]
        if geometry.arched:
            marks += [geometry.top_kinks[0], *np.linspace(geometry.tangent_points[0], geometry.apex, 7)]
        zones = []
        for start, end in pairwise(np.unique(np.round(marks, 6)).tolist()):
            middle = (start + end) / 2
            stiffness = self.stiffness if self._in_zone(np.array(middle)) else 0.0
            stiffness += self.apex_stiffness * (abs(middle - geometry.span / 2) < self.apex_zone / 2)
            if stiffness and end - start > 1e-5 * geometry.span:
                cosine = (end - start) / math.hypot(end - start, np.diff(self._line(np.array([start, end])))[0])
                zones.append(JointZone(on=Position(x=(start, end)), slip_stiffness=stiffness * cosine))
        return tuple(zones)

    def _largest(self, mesh: RoofMesh, case: CaseResults, row: int) -> tuple[float, float]:
        """The stress along the grain that is largest in size on an edge, and its x."""
        state, geometry, nodes = case._state, self.geometry, mesh.nodes[:, row]
        x, stress = mesh.mesh.points[nodes, 0], state.nodal(state.structure.zones[0]).at(nodes)[:, 0]
        clear = _CLEAR * geometry.depth([0, geometry.span])
        places = np.unique(np.clip(x, clear[0], geometry.span - clear[1]))
        stress = np.interp(places, x, stress)
        best = np.abs(stress).argmax()
        return float(stress[best]), float(places[best])

    def _seam(self, case: CaseResults, motion: str) -> tuple[Floats, Floats, Floats]:
        """The x of the pairs of nodes on the crack, ascending, with the jump and the force at each."""
        state = case._state
        (joint,) = state.structure.joints
        x = state.structure.points[joint.line.pairs[:, 0], 0]
        values, order = seam_values(state, joint, joint.seams[motion]), np.argsort(x)
        return x[order], values.jumps[order], (values.flows * joint.lengths)[order]

    def _running_sum(self, case: CaseResults, forces: Floats) -> tuple[Floats, Floats]:
        """The x between the shares that the nodes have in their edges, and the sum of the forces up to each."""
        structure = case._state.structure
        corners = np.sort(structure.points[structure.joints[0].line.pairs[:, 0], 0])[::2]
        inner = corners[:-1, None] + np.diff(corners)[:, None] * [1 / 6, 5 / 6]
        return np.concatenate([corners[:1], inner.ravel(), corners[-1:]]), np.append(0, np.cumsum(forces))
