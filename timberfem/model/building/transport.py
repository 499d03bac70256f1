"""Turn the moisture analysis of a model into what the diffusion solver takes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import slots_of
from timberfem.elements.scalar import SCALAR, ScalarBlock, ScalarCells
from timberfem.errors import InputError
from timberfem.fem.constraints import Equations
from timberfem.inputs.formula import values_at
from timberfem.inputs.notes import Notes
from timberfem.materials.moisture import DiffusionLaw, SurfaceLaw
from timberfem.model.building.scalar import bare_structure, scalar_constraints
from timberfem.model.building.sections.sharing import chosen_cells
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.moisture import MoistureAnalysis, Surface, moisture_content
from timberfem.model.parts.places import Place
from timberfem.solvers.diffusion import Diffusion

if TYPE_CHECKING:
    from timberfem.model.model import Model

_SOURCE = "Dietsch 2012, ch. 5.1"
_SIDES = {2: "edge", 3: "face"}


@dataclass(frozen=True, eq=False)
class Transport:
    """Diffusion on the uncut mesh: cracks and joints neither stop moisture nor let it out."""

    structure: Structure
    moist: Bools  # the plane or solid cells that take part
    cells: list[ScalarCells]
    shares: Floats  # of each node in the mean
    initial: Floats
    surfaces: list[tuple[Ints, SurfaceLaw]]
    diffusion: Diffusion

    def nodes_of(self, cells: Ints) -> Ints:
        """The nodes [cell, node] of some cells of one type. Cutting a mesh renumbers its nodes, but not its cells."""
        topology = self.structure.topologies[self.structure.dimension]
        name = topology.cell_at(cells[0])[0]
        return topology.blocks[name][cells - topology.first_cell[name]]

    def takes_part(self, zone: Zone, cell: int) -> bool:
        """Whether a cell of a zone takes up moisture. A shell beside a solid does not."""
        return zone.region.dimension == self.structure.dimension and bool(self.moist[cell])

    def surface_moisture(self, time: float) -> Floats:
        return np.concatenate([np.empty(0), *(law.moisture(time, self.initial[nodes]) for nodes, law in self.surfaces)])


def build_transport(model: "Model", analysis: MoistureAnalysis, notes: Notes) -> Transport:
    structure = bare_structure(model, notes, in_space=True)
    with blame("analysis.on"):
        moist = chosen_cells(structure, analysis.on, structure.dimension)
    conduction, storage = [], []
    shares, used = np.zeros(len(structure.points)), np.zeros(len(structure.points), dtype=bool)
    for zone in structure.zones:
        for block, own in zip(zone.region.blocks, zone.region.cells, strict=True):
            if moist[own].any():
                cells = ScalarCells(structure.points, block.cell_type, block.nodes[moist[own]])
                conduction.append(ScalarBlock(cells, _conductivity(zone, cells, analysis.along_grain)))
                storage.append(ScalarBlock(cells, 0.0, zone.makeup.thickness))
                np.add.at(shares, cells.nodes, cells.shares(np.array(zone.makeup.thickness)))
                used[cells.nodes] = True
    initial = np.zeros(len(used))
    with blame("analysis.initial_moisture"):
        initial[used] = _initial(structure, analysis, np.flatnonzero(used))
    surfaces = _surfaces(structure, analysis, moist)
    _note_defaults(structure, analysis, moist)
    every = [block.cells for block in storage]
    held = np.concatenate([nodes for nodes, _ in surfaces] or [np.empty(0, dtype=np.int64)])
    outline = Equations("the surfaces", slots_of(held[:, None], [SCALAR]), np.ones((len(held), 1)))
    constraints = scalar_constraints(structure, every, [outline])
    if not constraints.free.any():
        raise InputError("analysis.surfaces: every node lies on a surface; refine the mesh, so that it has an inside")
    law = DiffusionLaw(analysis.diffusivity.base, analysis.diffusivity.exponent)
    diffusion = Diffusion(structure.points, conduction, storage, constraints, law)
    return Transport(structure, moist, every, shares / shares.sum(), initial, surfaces, diffusion)


def _conductivity(zone: Zone, cells: ScalarCells, along_grain: float) -> float | Floats:
    if along_grain == 1:
        return zone.makeup.thickness
    if "grain" not in zone.section.model_fields_set:
        raise InputError(f"sections[{zone.number}].grain: is missing, and analysis.along_grain needs it")
    grain = zone.region.grain_at(cells.positions)[..., : zone.region.dimension]
    along = grain[..., :, None] * grain[..., None, :]
    return zone.makeup.thickness * (np.eye(grain.shape[-1]) + (along_grain - 1) * along)


def _initial(structure: Structure, analysis: MoistureAnalysis, nodes: Ints) -> Floats:
    values = values_at(analysis.initial_moisture, structure.points[nodes])
    for extreme in (values.argmin(), values.argmax()):
        try:
            moisture_content(round(float(values[extreme]), 9))
        except ValueError as error:
            raise InputError(f"at {structure.node_text(nodes[extreme])}, {error}") from None
    return values


def _surfaces(structure: Structure, analysis: MoistureAnalysis, moist: Bools) -> list[tuple[Ints, SurfaceLaw]]:
    """The nodes and the law of each surface. Where two meet, the first has the node."""
    topology, side = structure.topologies[structure.dimension], _SIDES[structure.dimension]
    surface_of_side = np.zeros(len(topology.nodes), dtype=np.int64)
    taken = np.zeros(len(structure.points), dtype=bool)
    surfaces = []
    for number, surface in enumerate(analysis.surfaces, 1):
        with blame(label := f"analysis.surfaces[{number}]"):
            sides, nodes = _exposed(structure, surface.on, moist)
            if other := surface_of_side[sides].max(initial=0):
                where = structure.node_text(topology.nodes[sides[surface_of_side[sides].argmax()], 0])
                raise InputError(f"shares the {side} from {where} with surfaces[{other}], but each has one climate")
        surface_of_side[sides] = number
        surfaces.append((nodes[~taken[nodes]], surface._surface_law()))
        taken[nodes] = True
        _note_surface(structure.notes, label, surface, analysis.days)
    return surfaces


def _exposed(structure: Structure, place: Place | None, moist: Bools) -> tuple[Ints, Ints]:
    """The sides of moist cells that a place selects whole, and all the nodes that it selects on such sides."""
    topology, solid = structure.topologies[structure.dimension], structure.dimension == 3
    chosen = moist[topology.owners]
    within = np.append(np.ones(len(structure.points), dtype=bool), False)  # the last is a missing node
    selection = structure.select(place)
    if place is None or selection.is_region:
        chosen &= topology.twins < 0
    if place is not None:
        if selection.box is None and (selection.volumes if solid else selection.surfaces):
            outline = "faces" if solid else "curves"
            raise InputError(f"`on` is a group of cells; give the {outline} that are open to the air, or leave it out")
        if solid:
            sides = [structure.volumes.find(patch.cell_type, patch.nodes) for patch in selection.faces]
        else:
            sides = [structure.topology.find(patch.nodes) for patch in selection.edges]
        found = np.concatenate([[-1], *sides])
        found = found[found >= 0]
        chosen &= np.isin(np.arange(len(chosen)), [found, topology.twins[found]])
        within[:-1] = np.isin(np.arange(len(structure.points)), selection.nodes)
        if solid and (cut := selection.cut_cells()) and not selection.is_region:
            structure.notes.warn(
                f"the position of a surface takes in only a part of {cut} faces, which stay sealed. "
                "Let its limits follow the edges of the cells"
            )
    nodes = topology.nodes[chosen]
    if not within[nodes].any():
        raise InputError(f"selects no {_SIDES[structure.dimension]} of the cells that take up moisture")
    return np.flatnonzero(chosen)[(within[nodes] | (nodes < 0)).all(axis=1)], np.unique(nodes[within[nodes]])


def _note_surface(notes: Notes, label: str, surface: Surface, days: float) -> None:
    if not surface.held and "surface_rate" not in surface.model_fields_set:
        notes.assume(f"{label}.surface_rate", surface.surface_rate, "1/day", f"default: {_SOURCE}")
    if len(surface._climate) > 1 and (last := surface._climate[-1])[0] < days:
        notes.assume(f"{label}.equilibrium_moisture", last[1], "%", f"kept after its table ends at {last[0]:g} days")


def _note_defaults(structure: Structure, analysis: MoistureAnalysis, moist: Bools) -> None:
    notes, diffusivity = structure.notes, analysis.diffusivity
    for name, unit in (("base", "mm²/day"), ("exponent", "per point")):
        if name not in diffusivity.model_fields_set:
            notes.assume(f"analysis.diffusivity.{name}", getattr(diffusivity, name), unit, f"default: {_SOURCE}")
    if "along_grain" not in analysis.model_fields_set:
        notes.assume("analysis.along_grain", 1.0, "", "default: right for a cross-section, too slow at end grain")
    materials = {
        structure.zones[zone].section._materials[0]
        for zone in np.unique(structure.zones_of[structure.dimension][moist])
    }
    if analysis.on is None and len(materials) > 1:
        notes.warn(
            f"moisture moves alike through {', '.join(map(repr, sorted(materials)))}. "
            "Name the cells that take it up with analysis.on"
        )
    if structure.dimension == 3 and "along_grain" not in analysis.model_fields_set and analysis.surfaces:
        notes.warn(
            "moisture moves as slowly along the grain as across it, so end grain dries and wets much too slowly. "
            "Give analysis.along_grain; 1 is right if the end grain is sealed and nothing changes along the grain"
        )
    if not analysis.surfaces:
        notes.warn("analysis.surfaces is empty, so the body is sealed all round")
