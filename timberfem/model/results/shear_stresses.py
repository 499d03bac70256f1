"""The stresses of a section analysis, as records, text and fields."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.elements.plane import full_rule
from timberfem.elements.scalar import ScalarCells
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.model.results.entries.probes import Side, Site
from timberfem.output.records import Record
from timberfem.output.text import figure, figures, section, table
from timberfem.output.vtu import Piece
from timberfem.post.recovery import CellValues, recover
from timberfem.solvers.warping import TORQUE, Part, Warping


class ShearStresses:
    """Recovered stresses under unit actions, zone by zone, and their sum for the `actions`."""

    def __init__(
        self, structure: Structure, parts: Sequence[Sequence[Part]], warping: Warping, actions: Floats
    ) -> None:
        self._structure, self._warping, self._actions = structure, warping, actions
        self._unit: dict[Zone, Floats] = {}  # [node of the zone, action, (xz, yz)]
        misfit = np.zeros(3)
        for zone, own in zip(structure.zones, parts, strict=True):
            nodal = np.zeros((len(structure.points), 3, 2))
            nodal[zone.region.nodes] = self._unit[zone] = self._recovered(zone, own)
            for part in own:
                jumps = part.cells.values(nodal) - warping.unit_stresses(part.cells, part.G)
                misfit += np.einsum("cp,cpix->i", part.cells.volumes / part.G, jumps**2)
        # The error of an energy is the energy of the error, which Zienkiewicz and Zhu (1992) take from the recovery.
        self.errors = misfit / np.append(np.diag(warping.shear_flexibility), 1 / warping.torsional_stiffness)

    def _recovered(self, zone: Zone, parts: Sequence[Part]) -> Floats:
        points, fields = self._structure.points, []
        for part in parts:
            cell_type, nodes = part.cells.cell_type, part.cells.nodes
            stresses = self._warping.unit_stresses(ScalarCells(points, cell_type, nodes, full_rule(cell_type)), part.G)
            fields.append(CellValues(cell_type, nodes, stresses.reshape(len(nodes), -1, 6)))
        return recover(points, fields, zone.region.inner).values.reshape(-1, 3, 2)

    def record(self, sites: Mapping[str, Site]) -> dict[str, Any]:
        """The entries of the case."""
        entries: dict[str, Any] = {"shear": self._actions[:TORQUE], "torque": self._actions[TORQUE]}
        entries["twist"] = self._actions[TORQUE] / self._warping.torsional_stiffness
        if self._actions.any():
            entries["peak"] = self._peak()
        return entries | {"probes": {name: self._probe(site) for name, site in sites.items()}}

    def _probe(self, site: Site) -> dict[str, Any]:
        sides = [self._side(side) for side in site.sides]
        record = {"at": site.point, **sides[0]} | ({"sides": sides} if len(sides) > 1 else {})
        return record | ({"singularity": site.singularity} if site.singularity else {})

    def _side(self, side: Side) -> dict[str, Any]:
        unit = self._unit[side.zone][np.searchsorted(side.zone.region.nodes, side.nodes)]
        shares = self._actions[:, None] * np.tensordot(side.functions, unit, 1)
        stresses = {"stress": shares.sum(axis=0), "from_shear": shares[:TORQUE].sum(axis=0), "from_torque": shares[-1]}
        records = {name: {"xz": xz, "yz": yz, "tau": np.hypot(xz, yz)} for name, (xz, yz) in stresses.items()}
        return {"section": side.zone.name, **records}

    def _peak(self) -> dict[str, Any]:
        structure = self._structure
        sizes = {zone: np.linalg.norm(self._actions @ unit, axis=1) for zone, unit in self._unit.items()}
        zone = max(sizes, key=lambda zone: sizes[zone].max())
        node = zone.region.nodes[sizes[zone].argmax()]
        near = np.concatenate([block.nodes[(block.nodes == node).any(axis=1)].ravel() for block in zone.region.blocks])
        peak = {"tau": sizes[zone].max(), "at": structure.points[node], "section": zone.name}
        for cause, nodes in structure.singular.items():
            if np.isin(near, nodes).any():
                peak["singularity"] = cause
            if len(nodes):
                places = np.unique(structure.points[nodes], axis=0)
                listed = ", ".join(map(point_text, places[:4])) + f" and {len(places) - 4} more" * (len(places) > 4)
                structure.notes.warn(
                    f"the shear stress has no finite value at {cause}: {listed}. The peak depends on the mesh there"
                )
        return peak

    def pieces(self) -> list[Piece]:
        mesh, pieces = self._structure.mesh, []
        warping = self._warping.torsion_warping(mesh.points)
        singular = np.concatenate(list(self._structure.singular.values()))
        for zone, unit in self._unit.items():
            nodes, blocks = zone.region.nodes, zone.region.blocks
            shares = np.pad(self._actions[:, None] * unit, ((0, 0), (0, 0), (0, 1)))
            point_data = {
                "shear_stress": shares.sum(axis=1),
                "tau": np.linalg.norm(shares.sum(axis=1), axis=1),
                "from_shear": shares[:, :TORQUE].sum(axis=1),
                "from_torque": shares[:, TORQUE],
                "warping": warping[nodes],
                "singularity": np.isin(nodes, singular).astype(np.uint8),
                "node_number": mesh.node_numbers[nodes],
            }
            cells = [(block.cell_type.name, np.searchsorted(nodes, block.nodes)) for block in blocks]
            numbers = np.full(sum(len(block.nodes) for block in blocks), zone.number)
            pieces.append(Piece(mesh.points[nodes], cells, point_data, {"section": numbers}))
        return pieces


def section_text(results: Record) -> list[str]:
    own, case = results.section, results.cases.main
    size = max(results.size)
    rows = [
        ("area", figure(own.area, "mm²")),
        ("centroid x, y", figures(own.centroid, "mm", size)),
        ("I_x, I_y, I_xy", figures((own.I_x, own.I_y, own.I_xy), "mm⁴")),
        ("I_1, I_2", f"{figures((own.I_1, own.I_2), 'mm⁴')}; axis 1 at {own.principal_angle:.2f} degrees"),
        ("shear area x, y", figures((own.shear_area_x, own.shear_area_y), "mm²")),
        ("shear centre x, y", figures(own.shear_centre, "mm", size)),
        ("torsion constant J", figure(own.torsion_constant, "mm⁴")),
        ("mesh error", f"{100 * max(own.error_estimates.values()):.2g} % (estimated, of J and the shear areas)"),
    ]
    lines = section(f"Cross-section, with the moduli of {own.reference!r}", table(rows))
    if "peak" not in case:
        return lines
    singular = f", on {case.peak.singularity}: it depends on the mesh" if "singularity" in case.peak else ""
    rows = [
        ("shear force x, y", figures((force / 1e3 for force in case.shear), "kN")),
        ("torque", f"{figure(case.torque / 1e6, 'kNm')} about the shear centre; twist {figure(case.twist, 'rad/mm')}"),
        ("largest tau", f"{figure(case.peak.tau, 'MPa')} at {point_text(case.peak.at)}{singular}"),
    ]
    for name, probe in case.probes.items():
        for side in probe.get("sides", [probe]):
            where = f" in {side.section}" if "sides" in probe else ""
            rows.append((f"probe {name}", f"xz, yz, tau = {figures(side.stress.values(), 'MPa', noise=5e-5)}{where}"))
    return lines + section("Shear stresses", table(rows))
