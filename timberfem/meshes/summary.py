"""What a mesh holds, as plain data for `timberfem mesh`."""

from typing import Any

import numpy as np

from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.quadrature import gauss_rule

_CHUNK = 4096
_DEGREE_IN_SPACE = 10  # there the area element is a root, which no rule integrates exactly


def mesh_summary(mesh: Mesh) -> dict[str, Any]:
    """Counts, area, volume, groups, bounds, repairs and warnings, ready to be written as JSON."""
    return {
        "nodes": len(mesh.points),
        "cells": {name: len(cells) for name, cells in mesh.cells.items()},
        "area": _area(mesh),
        "volume": _volume(mesh),
        "groups": {
            name: {
                "dimension": group.dimension,
                "cells": sum(len(rows) for rows in group.cells.values()),
                "nodes": len(mesh.nodes_of(group.cells) if group.node_set is None else group.node_set),
            }
            for name, group in mesh.groups.items()
        },
        "bounds": {"min": mesh.points.min(axis=0).tolist(), "max": mesh.points.max(axis=0).tolist()},
        "repairs": list(mesh.repairs),
        "warnings": list(mesh.warnings),
    }


def _volume(mesh: Mesh) -> float:
    """The volume of all volume cells, with their curved geometry."""
    volume = 0.0
    coordinates = np.ascontiguousarray(mesh.points.T)
    for name, cells in mesh.blocks(3).items():
        cell_type = CELL_TYPES[name]
        rule = gauss_rule(cell_type.shape, 3 * cell_type.order - 1)
        derivatives = cell_type.derivatives(rule.points)
        for at in range(0, len(cells), _CHUNK):
            nodes = coordinates.take(cells[at : at + _CHUNK].T, axis=1)
            a, b, c = (derivatives[:, axis] @ (nodes - nodes[:, :1]) for axis in range(3))
            volume += float((rule.weights @ (a * np.cross(b, c, axis=0)).sum(axis=0)).sum())
    return volume


def _area(mesh: Mesh) -> float:
    """The area of all surface cells, with their curved geometry."""
    area = 0.0
    coordinates = np.ascontiguousarray(mesh.points.T)
    for name, cells in mesh.blocks(2).items():
        cell_type = CELL_TYPES[name]
        rule = gauss_rule(cell_type.shape, 2 * cell_type.order if mesh.is_plane else _DEGREE_IN_SPACE)
        derivatives = cell_type.derivatives(rule.points)
        for at in range(0, len(cells), _CHUNK):
            nodes = coordinates.take(cells[at : at + _CHUNK].T, axis=1)  # [axis, node, cell]
            nodes = nodes - nodes[:, :1]
            normals = np.cross(derivatives[:, 0] @ nodes, derivatives[:, 1] @ nodes, axis=0)
            area += float((rule.weights @ np.linalg.norm(normals, axis=0)).sum())
    return area
