"""Stresses in a region: cells of one section, within which the stress is smooth and may be averaged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import CellBlock, Rows, Trial
from timberfem.fem.assembly import Configuration
from timberfem.materials.rotation import plane_strain_rotation, solid_strain_rotation
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import Sides
from timberfem.post.recovery import CellValues, NodalValues, recover


@dataclass(frozen=True, eq=False)
class Region:
    mesh: Mesh
    topology: Sides
    blocks: Sequence[CellBlock]
    cells: Sequence[Ints]  # for each block, its cells in the count of the topology, sorted
    axes: Callable[[Floats], Floats]  # the law's axes [..., axis, 3] at positions within it
    # Further values from the strain and the stress, such as the stresses of the parts of a mixture.
    constituents: Callable[[Floats, Floats, Trial], Floats]

    @property
    def dimension(self) -> int:
        return self.blocks[0].cell_type.dimension

    @cached_property
    def nodes(self) -> Ints:
        return np.flatnonzero(self._marked([slice(None)] * len(self.blocks)))

    @cached_property
    def inner(self) -> Bools:
        """The nodes that do not lie on its border."""
        return self.topology.inner_nodes(np.concatenate(self.cells))

    def point_stresses(self, configuration: Configuration, rows: Sequence[Rows] | None = None) -> list[CellValues]:
        """Stresses in the law's axes, and the constituents, at the integration points, block by block."""
        fields = []
        for block, chosen in zip(self.blocks, rows or [slice(None)] * len(self.blocks), strict=True):
            if len(nodes := block.nodes[chosen]):
                trial = configuration.trial(block, chosen)
                strains, stresses = block.strains_and_stresses(trial)
                values = np.concatenate([stresses, self.constituents(strains, stresses, trial)], axis=2)
                fields.append(CellValues(block.cell_type, nodes, values))
        return fields

    def nodal_stresses(self, configuration: Configuration, cells: Ints | None = None) -> NodalValues:
        """The same, recovered to the nodes. With `cells`, only the values at their nodes are complete."""
        if cells is None:
            return recover(self.mesh.points, self.point_stresses(configuration), self.inner)
        rows = [np.flatnonzero(np.isin(own, cells)) for own in self.cells]
        for _ in range(2):  # the cells whose patches reach those nodes, then the cells that make up those patches
            near = self._marked(rows)
            rows = [np.flatnonzero(near[block.nodes].any(axis=1)) for block in self.blocks]
        return recover(self.mesh.points, self.point_stresses(configuration, rows), self.inner & near)

    def to_global(self, stresses: Floats, positions: Floats) -> Floats:
        """The stresses [..., component] of plane or solid cells at some positions, turned to the global axes."""
        if self.dimension == 3:
            return np.einsum("...i,...ij->...j", stresses, solid_strain_rotation(self.axes(positions)))
        rotation = plane_strain_rotation(self.grain_at(positions))
        return np.concatenate([np.einsum("...i,...ij->...j", stresses[..., :3], rotation), stresses[..., 3:]], axis=-1)

    def grain_at(self, positions: Floats) -> Floats:
        """Unit vectors [..., 3] along the grain, or along angle 0 of a layered section."""
        return self.axes(positions)[..., 0, :]

    def around(self, marked: Bools) -> Ints:
        """The nodes, with repeats, of the cells that hold any of the marked nodes."""
        return np.concatenate([block.nodes[marked[block.nodes].any(axis=1)].ravel() for block in self.blocks])

    def _marked(self, rows: Sequence[Rows]) -> Bools:
        marked = np.zeros(len(self.mesh.points), dtype=bool)
        for block, chosen in zip(self.blocks, rows, strict=True):
            marked[block.nodes[chosen]] = True
        return marked
