"""Check a model against its mesh, and turn it into what the solvers take."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from timberfem.elements.block import RX, SLOTS
from timberfem.errors import InputError
from timberfem.fem.constraints import Constraints
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.meshes.mesh import ONLY_LINES
from timberfem.meshes.topology import topology_of
from timberfem.model.building.actions.loads import Loading
from timberfem.model.building.actions.strains import free_strains
from timberfem.model.building.checks import Check, checks_of
from timberfem.model.building.connections.contacts import add_contact, add_obstacle_point
from timberfem.model.building.connections.cracks import OpenCrack, build_crack, open_curves
from timberfem.model.building.connections.joints import add_joint
from timberfem.model.building.connections.rods import add_rod
from timberfem.model.building.connections.springs import Link, add_spring, add_tie
from timberfem.model.building.constraints import (
    Restraint,
    add_rigid,
    add_rigid_point,
    add_support,
    imposed_values,
    tie_middle_nodes,
)
from timberfem.model.building.loose_nodes import excuse_joined_nodes
from timberfem.model.building.sections.continua import add_plane_sections, add_solid_sections
from timberfem.model.building.sections.members import add_members
from timberfem.model.building.stability import check_stability
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.connections import Joint
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.members import Member
from timberfem.model.parts.places import place_name
from timberfem.model.parts.section import Section
from timberfem.model.parts.sections import PlaneSection, Solid
from timberfem.model.parts.shells import Shell
from timberfem.solvers.linear import Actions

if TYPE_CHECKING:
    from timberfem.model.model import Model

_Section = TypeVar("_Section", bound=Section)


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    constraints: Constraints
    restraints: list[Restraint]
    cracks: list[OpenCrack]
    ties: list[Link]
    springs: list[Link]
    cases: dict[str, Actions]  # load cases, then combinations
    checks: Mapping[str, Check]


def build_problem(model: "Model", notes: Notes, checked: bool = True) -> Problem:
    """Not `checked`, it skips what only warns or refuses: for the coarse twin of a model that is solved in full."""
    structure, cracks = _build_structure(model, notes, checked)
    ties, springs, restraints = [], [], []
    for number, tie in enumerate(model.ties, 1):
        with blame(label := f"ties[{number}]"):
            ties.append(add_tie(structure, tie, tie.name or f"tie {number}", label))
    for number, spring in enumerate(model.springs, 1):
        with blame(label := f"springs[{number}]"):
            name = spring.name or place_name(spring.on) or f"spring {number}"
            springs.append(add_spring(structure, spring, name, label))
    for number, support in enumerate(model.supports, 1):
        with blame(label := f"supports[{number}]"):
            name = support.name or place_name(support.on) or f"support {number}"
            restraints.append(add_support(structure, support, name, label))
    for contact in model.contacts:
        with blame(label := f"contact {contact.name!r}"):
            structure.contacts.append(add_contact(structure, contact, label))
    excuse_joined_nodes(structure, model.mesh, [*ties, *springs])
    if structure.nonlinear and model.analysis.type != "nonlinear":
        raise InputError(f'{structure.nonlinear[0]} is nonlinear, so it needs [analysis] type = "nonlinear"')
    constraints = Constraints(structure.equations, structure.active, structure.mesh.size)
    _warn_of_shared_reactions(structure, constraints, restraints)

    cases = {name: _actions(model, structure, constraints, restraints, name) for name in model._case_names}
    if checked:
        check_stability(structure, constraints)
    acting = structure.acting
    combined = {case for factors in model.combinations.values() for case in factors}
    if combined and (unused := [name for name in cases if name not in combined]):
        notes.warn(f"no combination holds the load case {', '.join(map(repr, unused))}")
    for name, factors in model.combinations.items():
        cases[name] = reduce(add, (cases[case] * factor for case, factor in factors.items()))
        if weights := [own * factors[case] for case, own in acting.weights.items() if case in factors]:
            acting.weights[name] = reduce(add, weights)
    acting.supports.extend((structure.equations[restraint.index], restraint.values) for restraint in restraints)
    acting.beds.extend(bed.block.nodes for link in springs if link.first is None for bed in link.beds)
    acting.forces.update((name, actions.forces) for name, actions in cases.items())
    return Problem(structure, constraints, restraints, cracks, ties, springs, cases, checks_of(model, notes))


def _build_structure(model: "Model", notes: Notes, checked: bool) -> tuple[Structure, list[OpenCrack]]:
    """The cells and all that lies within them, and the rigid bodies."""
    sections = dict(enumerate(model.sections, 1))
    planes, solids = _of_kind(sections, PlaneSection), _of_kind(sections, Solid)
    shells, members = _of_kind(sections, Shell), _of_kind(sections, Member)
    if checked:
        check_mesh(model, notes, bool(planes))
    if planes and (solids or shells):
        raise InputError("sections: plane cells cannot be mixed with solids or shells; a shell also works in its plane")
    if not planes and (model.cracks or model.joints):
        raise InputError(f"{'cracks' if model.cracks else 'joints'}: are for plane models")
    cracked = {f"crack {crack.name!r}": crack for crack in model.cracks}
    jointed = {f"joint {joint.name!r}": joint for joint in model.joints}
    curves: dict[str, Crack | Joint] = {**cracked, **jointed}
    mesh, faces = open_curves(model.mesh, {label: part.on for label, part in curves.items()})
    structure = Structure(mesh, notes, model._dimension)
    structure.checked = checked
    for patch in (side for curve in faces.values() for face in curve for side in (face.left, face.right)):
        structure.on_cut[structure.topology.find(patch.nodes)] = True
    materials = {name: Constants(material, name, notes) for name, material in model.materials.items()}
    if structure.dimension == 2:
        add_plane_sections(structure, planes, materials, model.loads)
    else:
        from timberfem.model.building.sections.shells import add_shell_sections  # a plane model starts faster without

        add_solid_sections(structure, solids, materials, model.loads)
        add_shell_sections(
            structure,
            shells,
            materials,
            model.loads,
            [*model.supports, *model.springs, *model.ties, *model.rigid, *members.values()],
        )
    if checked:
        structure.mark_singular("a sharp corner or crack tip", structure.boundary.sharp_corners())
    tie_middle_nodes(structure, topology_of(model.mesh))
    add_members(structure, members, materials)
    cracks = []
    for label, crack in cracked.items():
        with blame(label):
            cracks.append(build_crack(structure, crack, faces[label], label))
    for label, joint in jointed.items():
        with blame(label):
            structure.joints.append(add_joint(structure, joint, faces[label], label))
    for rod in model.rods:
        with blame(label := f"rod {rod.name!r}"):
            structure.rods.append(add_rod(structure, rod, label))
    for rigid in model.rigid:
        with blame(f"rigid {rigid.name!r}"):
            add_rigid_point(structure, rigid)
    for contact in model.contacts:
        with blame(f"contact {contact.name!r}"):
            add_obstacle_point(structure, contact)
    for rigid in model.rigid:
        with blame(label := f"rigid {rigid.name!r}"):
            add_rigid(structure, rigid, label)
    _warn_of_hinges(structure)
    return structure, cracks


def _warn_of_hinges(structure: Structure) -> None:
    """A shell or beam that only touches a solid, whose nodes do not rotate, is hinged to it."""
    if not structure.volumes.cell_count:
        return
    solid, tied = np.zeros((2, len(structure.points)), dtype=bool)
    for block in structure.volumes.blocks.values():
        solid[block] = True
    for body in structure.rigid_bodies:
        tied[structure.equations[body.equations].slots // SLOTS] = True
    rotating = [block.nodes for block in structure.blocks if (block.slots[:1] % SLOTS >= RX).any()]
    for nodes in rotating:
        tied[nodes[solid[nodes].all(axis=1)]] = True
    for nodes in rotating:
        if (loose := solid[nodes] & ~tied[nodes]).any():
            structure.notes.warn(
                f"a shell or beam meets a solid at {structure.node_text(nodes[loose][0])} as in a hinge. To pass a "
                "moment, let it run on into the solid, or tie its end and the solid's face to one rigid point"
            )
            return


def _of_kind(sections: Mapping[int, Section], kind: type[_Section]) -> dict[int, _Section]:
    return {number: section for number, section in sections.items() if isinstance(section, kind)}


def check_mesh(model: "Model", notes: Notes, plane_cells: bool = True) -> None:
    mesh = model.mesh
    if plane_cells and mesh.dimension < 2:
        raise InputError(
            "the mesh has no surface cells. If it has physical groups, gmsh saved only their cells: "
            "put the surface in a physical group too"
        )
    if plane_cells and not mesh.is_plane:
        low, high = mesh.points[:, 2].min(), mesh.points[:, 2].max()
        raise InputError(f"a plane model must lie in the x-y plane, but the mesh's z runs from {low:g} to {high:g}")
    for warning in mesh.warnings:
        if (topic := mesh.topics.get(warning, "")) != ONLY_LINES:  # a section that needs more is refused
            notes.warn(f"mesh: {warning}", topic=topic)
    notes.warn(*model._size_doubts(), topic="small mesh")


def _actions(
    model: "Model", structure: Structure, constraints: Constraints, restraints: list[Restraint], case: str
) -> Actions:
    imposed, loading = imposed_values(constraints, restraints, case), Loading(structure)
    if (clash := constraints.contradiction(imposed)) is not None:
        first, second = (constraints.sets[constraints.origin[equation]].label for equation in clash)
        where = structure.node_text(constraints.node_of(np.array(clash))[0])
        other = "a rigid body or tie that it acts on" if first == second else second
        raise InputError(f"{first} contradicts {other} at {where}, in the load case {case!r}")
    strains = [rod.prestrain for rod in structure.rods if rod.definition.prestress and rod.definition.case == case]
    for number, load in enumerate(model.loads, 1):
        if load.case == case:
            with blame(label := f"loads[{number}]"):
                if load._is_strain:
                    strains.append(free_strains(structure, load))
                else:
                    before = loading.forces.copy() if load.gravity else None
                    loading.add(load, label)
                    if before is not None:
                        structure.acting.weights[case] = structure.acting.weights.get(case, 0) + loading.forces - before
    forces = loading.forces.ravel()
    if not (forces.any() or imposed.any() or strains or case in model.analysis._load_cases):
        structure.notes.warn(f"nothing acts in the load case {case!r}", topic="no load")
    straining = (Actions(0 * forces, 0 * imposed, strain) for strain in strains)
    return reduce(add, straining, Actions(forces, imposed, member_forces=loading.member_forces))


def _warn_of_shared_reactions(structure: Structure, constraints: Constraints, restraints: list[Restraint]) -> None:
    """Several supports that hold the same motion of a rigid body share its reaction in no definite way."""
    names = {restraint.index: restraint.name for restraint in restraints}
    dropped, kept = constraints.repetitions()
    if not len(dropped):
        return
    apart = constraints.node_of(dropped) != constraints.node_of(kept)
    for a, b in np.unique(constraints.origin[np.column_stack([kept, dropped])[apart]], axis=0).tolist():
        if a in names and b in names and names[a] != names[b]:
            structure.notes.warn(
                f"the supports {names[a]!r} and {names[b]!r} hold the same motion of nodes that are tied rigidly; "
                "only the sum of their reactions is definite"
            )
