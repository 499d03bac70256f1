"""What the analyses with one unknown per node share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from timberfem.elements.block import SLOTS
from timberfem.elements.scalar import SCALAR, ScalarCells
from timberfem.errors import InputError
from timberfem.fem.constraints import Constraints, Equations
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of
from timberfem.model.building.constraints import tie_middle_nodes
from timberfem.model.building.problem import check_mesh
from timberfem.model.building.sections.continua import add_plane_sections, add_solid_sections
from timberfem.model.building.structure import Structure
from timberfem.model.parts.sections import PlaneSection, Solid
from timberfem.model.parts.shells import Shell

if TYPE_CHECKING:
    from timberfem.model.model import Model


def bare_structure(model: "Model", notes: Notes, cut: Mesh | None = None, in_space: bool = False) -> Structure:
    """The zones of a model's mesh, or of its `cut` copy, for their geometry alone: it needs no constants.

    `in_space` allows solids.
    """
    solids = {number: part for number, part in enumerate(model.sections, 1) if isinstance(part, Solid)}
    planes = {number: part for number, part in enumerate(model.sections, 1) if isinstance(part, PlaneSection)}
    check_mesh(model, notes, not (solids and in_space))
    for number, section in enumerate(model.sections, 1):
        if in_space and solids:  # shells and members beside them stay out
            if number in planes:
                raise InputError("sections: plane cells cannot be mixed with solids")
        elif isinstance(section, Solid | Shell) or (number in planes and planes[number].layers):
            cells = "plane cells without layers" + ", and for solids" * in_space
            raise InputError(f"sections[{number}]: a {model.analysis.type} analysis is for {cells}")
    structure = Structure(cut or model.mesh, Notes(), 3 if solids else 2)
    units = dict.fromkeys(model.materials, Constants(Material(E=1, nu=0), "unit", structure.notes))
    if solids:
        add_solid_sections(structure, solids, units, ())
    else:
        add_plane_sections(structure, planes, units, ())
    tie_middle_nodes(structure, topology_of(model.mesh))
    structure.notes, structure.singular = notes, {}  # what was said so far is about elasticity
    return structure


def scalar_constraints(
    structure: Structure, cells: Iterable[ScalarCells], further: Sequence[Equations] = ()
) -> Constraints:
    """The ties between the linear and quadratic cells of a bare structure, for the unknowns of some cells."""
    active = np.zeros(SLOTS * len(structure.points), dtype=bool)
    for block in cells:
        active[block.slots] = True
    sets = list(further)
    for ties in structure.equations:
        own = (ties.slots[:, 0] % SLOTS == SCALAR) & active[ties.slots].all(axis=1)
        sets.append(replace(ties, slots=ties.slots[own], coefficients=ties.coefficients[own]))
    return Constraints(sets, active, structure.mesh.size)
