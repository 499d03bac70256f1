"""The fields of the VTU file."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from timberfem.model.building.structure import Structure, Zone
from timberfem.model.parts.loads import MAIN
from timberfem.model.results.cases import CaseResults
from timberfem.output.files import Content
from timberfem.output.vtu import Piece, symmetric_tensor, write_vtu
from timberfem.post.recovery import recover
from timberfem.post.regions import GRAIN_STRESSES


def field_files(structure: Structure, cases: Mapping[str, CaseResults]) -> dict[str, Content]:
    return {"results.vtu": partial(write_vtu, pieces=pieces(structure, cases))}


def pieces(structure: Structure, cases: Mapping[str, CaseResults]) -> list[Piece]:
    """One piece per zone. With several cases, the arrays of all but `main` carry the name of theirs."""
    suffixes = {name: "" if name == MAIN or len(cases) == 1 else f" ({name})" for name in cases}
    return [
        _zone_piece(structure, zone, {suffixes[name]: case for name, case in cases.items()}) for zone in structure.zones
    ]


def _zone_piece(structure: Structure, zone: Zone, cases: Mapping[str, CaseResults]) -> Piece:
    mesh, region = structure.mesh, zone.region
    nodes, points = region.nodes, mesh.points[region.nodes]
    piece = Piece(points, [(block.cell_type.name, np.searchsorted(nodes, block.nodes)) for block in region.blocks])
    positions = [block.positions() for block in region.blocks]
    shares = [block.rule.weights / block.rule.weights.sum() for block in region.blocks]
    for suffix, case in cases.items():
        at_points = region.point_stresses(case._configuration)
        stresses = recover(mesh.points, at_points, region.inner).values
        piece.point_data["displacement" + suffix] = case._translations[nodes]
        piece.point_data["stress" + suffix] = symmetric_tensor(region.to_global(stresses, points))
        piece.point_data.update(
            (name + suffix, values) for name, values in zip(GRAIN_STRESSES, stresses.T, strict=False)
        )
        means = [
            share @ region.to_global(field.values, where)
            for share, field, where in zip(shares, at_points, positions, strict=True)
        ]
        piece.cell_data["cell_stress" + suffix] = symmetric_tensor(np.concatenate(means))
    centres = np.concatenate([share @ where for share, where in zip(shares, positions, strict=True)])
    first = structure.topology.first_cell
    piece.point_data["node_number"] = mesh.node_numbers[nodes]
    piece.cell_data["grain"] = np.pad(region.blocks[0].grain.directions(centres), ((0, 0), (0, 1)))
    piece.cell_data["section"] = np.full(len(centres), zone.number)
    piece.cell_data["cell_number"] = np.concatenate(
        [
            mesh.cell_numbers[block.cell_type.name][cells - first[block.cell_type.name]]
            for block, cells in zip(region.blocks, region.cells, strict=True)
        ]
    )
    return piece
