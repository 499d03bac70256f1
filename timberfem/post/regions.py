"""Stresses in a region: cells of one section, within which the stress is smooth and may be averaged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import Rows
from timberfem.elements.plane import PlaneBlock
from timberfem.fem.assembly import Configuration
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of
from timberfem.post.recovery import CellValues, NodalValues, recover

GRAIN_STRESSES = ("sigma_0", "sigma_90", "tau", "sigma_z")  # the last only in plane strain
GLOBAL_STRESSES = ("xx", "yy", "xy", "zz")


@dataclass(frozen=True, eq=False)
class Region:
    mesh: Mesh
    blocks: Sequence[PlaneBlock]
    cells: Sequence[Ints]  # for each block, its cells in the count of the mesh's topology, sorted
    # Further values from the strain, stress and free strain, such as the stresses of the parts of a mixture.
    constituents: Callable[[Floats, Floats, Floats | None], Floats] | None = None

    @cached_property
    def nodes(self) -> Ints:
        return np.flatnonzero(self._marked([slice(None)] * len(self.blocks)))

    def point_stresses(self, configuration: Configuration, rows: Sequence[Rows] | None = None) -> list[CellValues]:
        """Stresses in grain axes at the integration points, block by block."""
        fields = []
        for block, chosen in zip(self.blocks, rows or [slice(None)] * len(self.blocks), strict=True):
            if len(nodes := block.nodes[chosen]):
                trial = configuration.trial(block, chosen)
                strains, stresses = block.strains_and_stresses(trial)
                if self.constituents is not None:
                    stresses = np.concatenate(
                        [stresses, self.constituents(strains, stresses, trial.free_strain)], axis=2
                    )
                fields.append(CellValues(block.cell_type, nodes, stresses))
        return fields

    def nodal_stresses(self, configuration: Configuration, cells: Ints | None = None) -> NodalValues:
        """Recovered stresses in grain axes. With `cells`, only the values at their nodes are complete."""
        if cells is None:
            return recover(self.mesh.points, self.point_stresses(configuration), self.inner)
        rows = [np.flatnonzero(np.isin(own, cells)) for own in self.cells]
        for _ in range(2):  # the cells whose patches reach those nodes, then the cells that make up those patches
            near = self._marked(rows)
            rows = [np.flatnonzero(near[block.nodes].any(axis=1)) for block in self.blocks]
        return recover(self.mesh.points, self.point_stresses(configuration, rows), self.inner & near)

    def to_global(self, stresses: Floats, positions: Floats) -> Floats:
        """Stresses [..., component] in grain axes at some positions, turned to x and y."""
        rotation = plane_strain_rotation(self.blocks[0].grain.directions(positions))
        return np.concatenate([np.einsum("...i,...ij->...j", stresses[..., :3], rotation), stresses[..., 3:]], axis=-1)

    def grain_at(self, positions: Floats) -> Floats:
        """Unit vectors [..., 3] along the grain."""
        return self.blocks[0].grain.directions(positions) @ np.eye(2, 3)

    def _marked(self, rows: Sequence[Rows]) -> Bools:
        marked = np.zeros(len(self.mesh.points), dtype=bool)
        for block, chosen in zip(self.blocks, rows, strict=True):
            marked[block.nodes[chosen]] = True
        return marked

    @cached_property
    def inner(self) -> Bools:
        """The nodes that do not lie on its border."""
        topology = topology_of(self.mesh)
        mine = np.zeros(topology.cell_count, dtype=bool)
        mine[np.concatenate(self.cells)] = True
        border = mine[topology.owners] & ((topology.twins < 0) | ~mine[topology.owners[topology.twins]])
        inner = np.ones(len(self.mesh.points), dtype=bool)
        inner[topology.nodes[border, :2]] = False
        return inner
