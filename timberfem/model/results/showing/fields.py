"""The fields of the VTU file."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from timberfem.arrays import Floats, Ints, unit
from timberfem.model.building.connections.joints import Joined
from timberfem.model.building.connections.rods import Embedded
from timberfem.model.building.sections.makeups import flattened
from timberfem.model.building.sections.members import Members
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.model.parts.shells import Shell
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.entries.connections import seam_values
from timberfem.model.results.entries.contacts import contact_piece
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.entries.rods import rod_curves
from timberfem.model.results.judging.utilisation import utilisations
from timberfem.model.results.state import State
from timberfem.output.files import Content
from timberfem.output.vtu import MAIN_CASE, Piece, VtuFile, symmetric_tensor

if TYPE_CHECKING:
    from timberfem.elements.shell.block import ShellBlock

_PREFIXES = {
    "grain_stress": (),
    "forces": (),
    "plastic_strain": ("plastic_strain",),
    "layers": ("layer",),
    "rod_forces": ("rod_force",),
}
_ALONG_MEMBERS = np.linspace(0, 1, 5)


def field_files(structure: Structure, cases: Mapping[str, CaseResults]) -> dict[str, Content]:
    return {"results.vtu": VtuFile(partial(pieces, structure, cases))}


def pieces(structure: Structure, cases: Mapping[str, CaseResults | State]) -> list[Piece]:
    """The zones first, one piece each. With several cases, the arrays of all but `main` carry the name of theirs."""
    states = {
        "" if name == MAIN_CASE or len(cases) == 1 else f" ({name})": case if isinstance(case, State) else case._state
        for name, case in cases.items()
    }
    return [
        *(_zone_piece(structure, zone, states) for zone in structure.zones),
        *(_member_piece(members, states) for members in structure.members),
        *(_rod_piece(structure, rod, states) for rod in structure.rods),
        *(_joint_piece(structure, joint, states) for joint in structure.joints),
        *(contact_piece(contact, states) for contact in structure.contacts),
    ]


def _zone_piece(structure: Structure, zone: Zone, states: Mapping[str, State]) -> Piece:
    mesh, region = structure.mesh, zone.region
    nodes, points = region.nodes, mesh.points[region.nodes]
    piece = Piece(points, [(block.cell_type.name, np.searchsorted(nodes, block.nodes)) for block in region.blocks])
    positions = [block.positions() for block in region.blocks]
    shares = [block.rule.weights / block.rule.weights.sum() for block in region.blocks]
    for suffix, state in states.items():
        values = state.nodal(zone).values
        arrays = {"displacement": state.motions[nodes, :3]} | _arrays(zone.entries(values, points))
        if isinstance(zone.section, Shell):
            arrays["rotation"] = state.motions[nodes, 3:]
        arrays |= {f"utilisation_{name}": field for name, field in utilisations(state.check, zone, values).items()}
        _add(piece, suffix, arrays)
        if "stress" in arrays:
            fields = zip(shares, region.point_stresses(state.configuration), positions, strict=True)
            means = [
                share @ symmetric_tensor(zone.entries(field.values, where)["stress"]) for share, field, where in fields
            ]
            piece.cell_data["cell_stress" + suffix] = np.concatenate(means)
    first = region.topology.first_cell
    piece.point_data["node_number"] = mesh.node_numbers[nodes]
    if isinstance(zone.section, Shell):
        axes = np.concatenate([cast("ShellBlock", block).axes().mean(axis=1) for block in region.blocks])
    else:
        axes = region.axes(np.concatenate([share @ where for share, where in zip(shares, positions, strict=True)]))
    piece.cell_data["grain"] = unit(axes[:, 0])
    if structure.dimension == 3:
        piece.cell_data["across"] = unit(axes[:, 1])
    if isinstance(zone.section, Shell):
        piece.cell_data["normal"] = unit(axes[:, 2])
    piece.cell_data["section"] = np.full(len(axes), zone.number)
    piece.cell_data["cell_number"] = np.concatenate(
        [
            mesh.cell_numbers[block.cell_type.name][cells - first[block.cell_type.name]]
            for block, cells in zip(region.blocks, region.cells, strict=True)
        ]
    )
    return piece


def _arrays(entries: Mapping[str, Any]) -> dict[str, Floats]:
    """A zone's entries under flat names, such as sigma_0, m_x, rod_force_1 and layer_2_top_sigma_0."""
    arrays = {"stress": symmetric_tensor(entries["stress"])} if "stress" in entries else {}
    for (group, *names), values in flattened(entries).items():
        if group in _PREFIXES:
            arrays["_".join([*_PREFIXES[group], *names])] = values
    return arrays


def _member_piece(members: Members, states: Mapping[str, State]) -> Piece:
    along = {suffix: sections_at(state, members, _ALONG_MEMBERS) for suffix, state in states.items()}
    positions = next(iter(along.values())).positions
    piece = Piece(
        positions.reshape(-1, 3), [("line", _chain(np.arange(positions[..., 0].size).reshape(len(positions), -1)))]
    )
    for suffix, sections in along.items():
        arrays = {"displacement": sections.translations.reshape(-1, 3)}
        if sections.rotations is not None:
            arrays["rotation"] = sections.rotations.reshape(-1, 3)
        _add(piece, suffix, arrays | {name: values.ravel() for name, values in sections.values.items()})
    piece.cell_data["section"] = np.full(len(piece.cells[0][1]), members.number)
    return piece


def _rod_piece(structure: Structure, rod: Embedded, states: Mapping[str, State]) -> Piece:
    piece = Piece(structure.points[rod.nodes], [("line", _chain(np.arange(len(rod.nodes))[None]))])
    for suffix, state in states.items():
        curves = rod_curves(state, rod)
        arrays = {"displacement": state.motions[rod.nodes, :3], "rod_force": curves.force}
        arrays |= {"bond_force": curves.bond_force, "slip": curves.slip}
        if rod.definition.diameter is not None:
            arrays["bond_stress"] = curves.bond_force / (np.pi * rod.definition.diameter)
        _add(piece, suffix, arrays)
    return piece


def _joint_piece(structure: Structure, joint: Joined, states: Mapping[str, State]) -> Piece:
    nodes = np.unique(np.concatenate([face.left.nodes.ravel() for face in joint.faces]))
    cells = [(face.left.cell_type.name, np.searchsorted(nodes, face.left.nodes)) for face in joint.faces]
    piece = Piece(structure.points[nodes], cells)
    for suffix, state in states.items():
        arrays = {"displacement": state.motions[nodes, :3]}
        for motion, flow in (("slip", "shear_flow"), ("opening", "normal_flow")):
            values = seam_values(state, joint, joint.seams[motion])
            for name, of_pairs in ((motion, values.jumps), (flow, values.flows)):
                of_nodes = np.zeros(len(structure.points))
                of_nodes[joint.line.pairs] = of_pairs[:, None]
                arrays[name] = of_nodes[nodes]
        _add(piece, suffix, arrays)
    return piece


def _add(piece: Piece, suffix: str, arrays: Mapping[str, Floats]) -> None:
    piece.point_data.update((name + suffix, values) for name, values in arrays.items())


def _chain(points: Ints) -> Ints:
    """Lines between the neighbours in each row."""
    return np.column_stack([points[:, :-1].ravel(), points[:, 1:].ravel()])
