"""The ever finer models of a roof beam, and the results by which their error is judged."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from timberfem.arrays import Floats
from timberfem.design.internal.roof_checks import RoofChecks
from timberfem.details.common.refinement import Refinement, Solved
from timberfem.details.roof_beam.model import Columns, RoofMesh, roof_mesh, roof_model
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.details.roof_beam.rods import Placed
from timberfem.details.roof_beam.stresses import Places, RoofStresses
from timberfem.inputs.notes import Notes
from timberfem.materials.material import Material
from timberfem.meshes.grading import cell_count
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.probes import Probe
from timberfem.model.results.results import Results

ROWS = (6, 12, 24, 48, 96)  # cells over the depth, level by level
_GAIN = 2.2  # halving the cells gains 4 on fine meshes, and less on the first ones
_ROD_GAIN = 1.3
# Below these shares of the largest of its kind, a result's error counts against that share. For sigma_90 it is a share
# of the largest bending stress: about a quarter of f_t90 in a fully used beam.
_SMALL, _SMALL_ACROSS = 0.2, 0.005


class RoofSolution:
    def __init__(
        self,
        beam: RoofOutline,
        material: Material,
        rods: Sequence[Placed],
        strength: Callable[[str], float | None],
        code: RoofChecks,
        rule: str,
    ) -> None:
        self.beam, self.material, self.rods, self.geometry = beam, material, rods, beam._geometry
        places = Places.of(Columns.of(self.geometry), rods)
        self._read = partial(RoofStresses, places=places, strength=strength, code=code, rule=rule)
        self._meshes: dict[Mesh, RoofMesh] = {}
        self._stresses: dict[Mesh, RoofStresses] = {}
        self._solved: list[Results] = []

    def solve(self, notes: Notes) -> Solved:
        refinement = Refinement(lambda level: self.model(ROWS[level]), self.headline, _GAIN, len(ROWS), self.floors)
        return refinement.solve(
            self.beam, lambda size: self.model(max(cell_count(self.geometry.apex_depth / size), 2)), notes
        )

    def model(self, rows: int) -> Model:
        mesh = roof_mesh(self.geometry, rows, longest=partial(self._longest, rows) if self.rods else None)
        self._meshes[mesh.mesh] = mesh
        middle = self.beam.span / 2
        return roof_model(
            self.beam,
            self.material,
            mesh,
            rods=tuple(rod for family in self.rods for rod in family.rods),
            probes=(Probe(name="midspan", at=(middle, float(self.geometry.soffit(middle)))),),
        )

    def stresses(self, results: Results) -> RoofStresses:
        case = results.cases.main
        mesh = case._state.structure.mesh
        if mesh not in self._stresses:
            self._solved.append(results)
            self._stresses[mesh] = self._read(self._meshes[mesh], case)
        return self._stresses[mesh]

    def forces(self, results: Results, family: Placed) -> Floats:
        """The force of the greatest size in each single rod."""
        records = [results.cases.main.rods[rod.name] for rod in family.rods]
        return np.array([max(rod.force_max, rod.force_min, key=abs) for rod in records]) / family.given.rows

    def force_error(self, results: Results, family: Placed) -> float:
        """That of the largest force. Rods cut through the cells, so it falls more slowly than that of the stresses."""
        refined = sorted(self._solved if self.beam.mesh_size is None else self._solved[:-1], key=lambda r: r.unknowns)[
            -2:
        ]
        own, coarse, fine = (float(np.abs(self.forces(some, family)).max()) for some in (results, *refined))
        return (abs(own - fine) + abs(coarse - fine) / (_ROD_GAIN - 1)) / max(fine, 1e-300)

    def headline(self, results: Results) -> list[float]:
        read = self.stresses(results)
        utilisation = max(check.utilisation or 0 for check in read.checks.values())
        edges = [abs(read.largest[name].stress) for name in ("soffit", "top")]
        return [read.apex_sigma_0, read.apex_sigma_90, read.deflection, utilisation, *edges]

    def floors(self, results: Results) -> list[float]:
        read = self.stresses(results)
        bending = max(abs(read.largest[name].stress) for name in ("soffit", "top"))
        return [_SMALL * bending, _SMALL_ACROSS * bending, _SMALL * read.largest_motion, 0, 0, 0]

    def _longest(self, rows: int, x: Floats) -> Floats:
        """Around rods the cells are about square."""
        depth = self.geometry.depth(x)
        near = np.any([family.near(x, depth) for family in self.rods], axis=0)
        return np.where(near, depth / rows, np.inf)
