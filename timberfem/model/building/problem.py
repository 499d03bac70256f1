"""Check a model against its mesh, and turn it into what the solvers take."""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TYPE_CHECKING

import numpy as np

from timberfem.errors import InputError
from timberfem.fem.constraints import Constraints
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of
from timberfem.model.building.constraints import Restraint, add_rigid, add_rigid_point, add_support, tie_middle_nodes
from timberfem.model.building.cracks import OpenCrack, build_crack, open_curves
from timberfem.model.building.loads import add_forces, free_strains, new_forces
from timberfem.model.building.sections import add_plane_sections
from timberfem.model.building.stability import check_stability
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.places import place_name
from timberfem.model.parts.sections import PlaneSection
from timberfem.solvers.linear import Actions

if TYPE_CHECKING:
    from timberfem.model.model import Model

_SMALLEST = 20.0  # mm: a smaller mesh was probably drawn in metres


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    constraints: Constraints
    restraints: list[Restraint]
    cracks: list[OpenCrack]
    cases: dict[str, Actions]  # load cases, then combinations


def build_problem(model: "Model", notes: Notes) -> Problem:
    _check_mesh(model.mesh, notes)
    curves = {f"crack {crack.name!r}": crack for crack in model.cracks}
    mesh, faces = open_curves(model.mesh, {label: crack.on for label, crack in curves.items()})
    structure = Structure(mesh, notes)
    materials = {name: Constants(material, name, notes) for name, material in model.materials.items()}
    sections = {
        number: section for number, section in enumerate(model.sections, 1) if isinstance(section, PlaneSection)
    }
    add_plane_sections(structure, sections, materials, model.loads)
    structure.mark_singular("a sharp corner or crack tip", structure.boundary.sharp_corners())
    cracks = []
    for label, crack in curves.items():
        with blame(label):
            cracks.append(build_crack(structure, crack, faces[label], label))

    tie_middle_nodes(structure, topology_of(model.mesh))
    for rigid in model.rigid:
        with blame(f"rigid {rigid.name!r}"):
            add_rigid_point(structure, rigid)
    for rigid in model.rigid:
        with blame(label := f"rigid {rigid.name!r}"):
            add_rigid(structure, rigid, label)
    restraints = []
    for number, support in enumerate(model.supports, 1):
        with blame(label := f"supports[{number}]"):
            name = support.name or place_name(support.on) or f"support {number}"
            restraints.append(add_support(structure, support, name, label))
    constraints = Constraints(structure.equations, structure.active, mesh.size)
    _warn_of_shared_reactions(structure, constraints, restraints)

    cases = {name: _actions(model, structure, constraints, restraints, name) for name in model._case_names}
    check_stability(structure, constraints)
    if model.combinations and (
        unused := [name for name in cases if not any(name in f for f in model.combinations.values())]
    ):
        notes.warn(f"no combination holds the load case {', '.join(map(repr, unused))}")
    for name, factors in model.combinations.items():
        cases[name] = reduce(add, (cases[case] * factor for case, factor in factors.items()))
    return Problem(structure, constraints, restraints, cracks, cases)


def _check_mesh(mesh: Mesh, notes: Notes) -> None:
    if mesh.dimension < 2:
        raise InputError(
            "the mesh has no surface cells. If it has physical groups, gmsh saved only their cells: "
            "put the surface in a physical group too"
        )
    if not mesh.is_plane:
        low, high = mesh.points[:, 2].min(), mesh.points[:, 2].max()
        raise InputError(f"a plane model must lie in the x-y plane, but the mesh's z runs from {low:g} to {high:g}")
    notes.warn(*(f"mesh: {warning}" for warning in mesh.warnings))
    if mesh.size < _SMALLEST:
        notes.warn(f"the mesh measures {mesh.size:.3g} mm across. Lengths are in mm: was it drawn in metres?")


def _actions(
    model: "Model", structure: Structure, constraints: Constraints, restraints: list[Restraint], case: str
) -> Actions:
    imposed, forces, straining = np.zeros(constraints.count), new_forces(structure), []
    for restraint in restraints:
        if restraint.case == case:
            imposed[constraints.rows(restraint.index)] = restraint.values
    if (clash := constraints.contradiction(imposed)) is not None:
        first, second = (constraints.sets[constraints.origin[equation]].label for equation in clash)
        where = structure.node_text(constraints.node_of(np.array(clash))[0])
        other = "a rigid body or tie that it acts on" if first == second else second
        raise InputError(f"{first} contradicts {other} at {where}, in the load case {case!r}")
    for number, load in enumerate(model.loads, 1):
        if load.case == case:
            with blame(label := f"loads[{number}]"):
                if load.moisture_change is None:
                    add_forces(structure, load, label, forces)
                else:
                    straining.append(Actions(0 * forces.ravel(), 0 * imposed, free_strains(structure, load)))
    actions = reduce(add, straining, Actions(forces.ravel(), imposed))
    if not (forces.any() or imposed.any() or actions.free_strains):
        structure.notes.warn(f"nothing acts in the load case {case!r}")
    return actions


def _warn_of_shared_reactions(structure: Structure, constraints: Constraints, restraints: list[Restraint]) -> None:
    """Several supports that hold the same motion of a rigid body share its reaction in no definite way."""
    names = {restraint.index: restraint.name for restraint in restraints}
    dropped, kept = constraints.repetitions()
    apart = constraints.node_of(dropped) != constraints.node_of(kept)
    for a, b in np.unique(constraints.origin[np.column_stack([kept, dropped])[apart]], axis=0).tolist():
        if a in names and b in names and names[a] != names[b]:
            structure.notes.warn(
                f"the supports {names[a]!r} and {names[b]!r} hold the same motion of nodes that are tied rigidly; "
                "only the sum of their reactions is definite"
            )
