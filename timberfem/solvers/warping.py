"""Saint-Venant's flexure and torsion of a cross-section of several materials, by warping functions.

The beam runs along z, and x and y count from the elastic centroid. With Poisson's ratio taken as zero
(Gruttmann, Sauer and Wagner 1999; Pilkey 2002, ch. 5 and 6), and no shear stress across the outline:

    torsion:  tau = G (grad w - (y, -x)) for a unit twist,     div tau = 0
    flexure:  tau = G grad psi,                                div tau = -d sigma/dz = -E (a x + b y)

Unlike Prandtl's stress function, these need nothing special at holes. The flexure stresses do no work on those of
torsion, so their resultant passes through the shear centre as Trefftz (1935) defined it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import SLOTS, Block
from timberfem.elements.scalar import SCALAR, ScalarBlock, ScalarCells
from timberfem.fem.assembly import Configuration, assemble_forces
from timberfem.fem.constraints import Constraints
from timberfem.meshes.geometry import right_of
from timberfem.solvers.linear import LinearSystem

TORQUE = 2  # the unit actions are a shear force along x, one along y, and a torque


@dataclass(frozen=True, eq=False)
class Part:
    """Cells with one modulus along the beam and one shear modulus."""

    cells: ScalarCells
    E: float
    G: float


class Warping:
    """The stiffnesses of a cross-section, and its stresses under unit actions. `constraints` hold one node."""

    def __init__(self, points: Floats, parts: Sequence[Part], constraints: Constraints) -> None:
        self.parts = parts
        areas = np.concatenate([part.cells.volumes.ravel() for part in parts])
        axial = np.concatenate([part.E * part.cells.volumes.ravel() for part in parts])
        positions = np.concatenate([part.cells.positions.reshape(-1, 3)[:, :2] for part in parts])
        self.area, self.axial_stiffness = float(areas.sum()), float(axial.sum())
        self.centroid = axial @ positions / self.axial_stiffness
        arms = positions - self.centroid
        self.bending_stiffness = arms.T * axial @ arms  # the integral of E [[x², x y], [x y, y²]]

        blocks = [ScalarBlock(part.cells, part.G) for part in parts]
        system = LinearSystem(points, blocks, constraints)
        numbering, self.unknowns = system.numbering, system.numbering.size
        twist: dict[Block, Floats] = {block: right_of(self._arms(block.cells)) for block in blocks}
        sources = [self._sources(rates, len(points)) for rates in np.linalg.inv(self.bending_stiffness)]
        sources.append(-assemble_forces(blocks, Configuration(np.zeros(SLOTS * len(points)), twist)))
        solutions = system.factor.solve(np.column_stack([numbering.reduce(source) for source in sources]))
        self._potentials = np.column_stack([numbering.expand(solution)[SCALAR::SLOTS] for solution in solutions.T])

        work, torques = np.zeros((3, 3)), np.zeros(3)
        for part in parts:
            stresses, areas = self._stresses(part.cells, part.G), part.cells.volumes
            work += np.einsum("cp,cpix,cpjx->ij", areas / part.G, stresses, stresses, optimize=True)
            torques -= np.einsum("cp,cpix,cpx->i", areas, stresses, right_of(self._arms(part.cells)))
        self.torsional_stiffness = float(work[TORQUE, TORQUE])
        self.shear_flexibility = work[:TORQUE, :TORQUE]  # the mean shear strains under unit forces
        self.shear_centre = self.centroid + np.array([torques[1], -torques[0]])

    def unit_stresses(self, cells: ScalarCells, G: float) -> Floats:
        """[cell, point, action, (xz, yz)]."""
        return self._stresses(cells, G) / np.array([1, 1, self.torsional_stiffness])[:, None]

    def torsion_warping(self, points: Floats) -> Floats:
        """The displacement along z of each node for a unit twist about the shear centre, with a mean of zero."""
        warping = self._potentials[:, TORQUE] + points[:, :2] @ right_of(self.centroid - self.shear_centre)
        total = sum(part.E * (part.cells.values(warping) * part.cells.volumes).sum() for part in self.parts)
        return warping - total / self.axial_stiffness

    def _arms(self, cells: ScalarCells) -> Floats:
        return cells.positions[..., :2] - self.centroid

    def _sources(self, rates: Floats, node_count: int) -> Floats:
        sources = np.zeros(SLOTS * node_count)
        for part in self.parts:
            np.add.at(sources, part.cells.slots, part.cells.shares(part.E * self._arms(part.cells) @ rates))
        return sources

    def _stresses(self, cells: ScalarCells, G: float) -> Floats:
        strains = cells.slopes(self._potentials)
        strains[:, :, TORQUE] -= right_of(self._arms(cells))
        return G * strains
