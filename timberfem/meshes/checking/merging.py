"""Join the parts of a mesh at their coincident nodes."""

from dataclasses import replace

import numpy as np

from timberfem.errors import MeshError
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.checking.checks import coincident_nodes, counted
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import components


def merge_nodes(mesh: Mesh) -> Mesh:
    """Of the nodes at one position, the first stays and takes the place of the others in all cells and groups."""
    pairs = coincident_nodes(mesh, np.arange(len(mesh.points)))
    if not len(pairs):
        return replace(mesh, repairs=(*mesh.repairs, "Merged no nodes, since none coincide."))
    rows = components(len(mesh.points), pairs[:, 0], pairs[:, 1])
    kept = np.unique(rows, return_index=True)[1]
    given = {name: mesh.as_given(name) for name in mesh.cells}
    cells = {name: rows[block] for name, block in given.items()}
    groups = {
        name: group if group.node_set is None else replace(group, node_set=rows[group.node_set])
        for name, group in mesh.groups.items()
    }
    try:
        merged = build_mesh(mesh.points[kept], cells, groups, mesh.node_numbers[kept], mesh.cell_numbers)
    except MeshError as error:
        raise MeshError(f"merge_nodes: once the nodes are merged, {error}") from None
    first, second = pairs[pairs[:, 0].argmin()]
    repair = (
        f"Merged {counted(len(rows) - len(kept), 'node')} with others at the same position, such as "
        f"{mesh.node_text(second)} with node {mesh.node_numbers[first]}: the parts are joined there."
    )
    # What the checks found of the separate parts no longer holds, unless they have found it again.
    stale = build_mesh(mesh.points, given, {}, mesh.node_numbers, mesh.cell_numbers)
    repairs = [*(text for text in mesh.repairs if text not in stale.repairs), repair, *merged.repairs]
    warnings = [*(text for text in mesh.warnings if text not in stale.warnings), *merged.warnings]
    return replace(merged, path=mesh.path, repairs=tuple(repairs), warnings=tuple(warnings))
