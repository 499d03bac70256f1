"""Reactions, the forces in ties and springs, and their balance with the loads."""

from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints, cross
from timberfem.elements.block import RX, SLOTS
from timberfem.model.building.connections.springs import Link
from timberfem.model.building.problem import Problem
from timberfem.model.results.entries.connections import spring_record
from timberfem.model.results.entries.contacts import committed, contact_record
from timberfem.model.results.state import State

_ROUND_OFF = 1e-15  # of the forces that drive a case
_COUPLE = 1e-3  # of the loads times the model's size: a moment that a link must not take without a word


def equilibrium(
    problem: Problem, loads: Floats, state: State, driving_force: float, least_size: float = 0
) -> dict[str, Any]:
    """The entries `balance`, `reactions`, `ties`, `springs` and `contacts`. Moments count about the origin."""
    points, length = problem.structure.points, problem.structure.mesh.size
    if problem.structure.large_rotations:
        points = points + state.motions[:, :RX]
    per_length = np.where(np.arange(SLOTS) < RX, 1, 1 / length)
    loaded = np.flatnonzero(loads)
    external: list[tuple[Ints, Floats]] = [(loaded, loads[loaded])]
    totals: dict[str, dict[str, Floats]] = {"reactions": {}, "ties": {}, "springs": {}, "contacts": {}}

    def count(kind: str, name: str, slots: Ints, forces: Floats) -> None:
        total = totals[kind].get(name, 0) + resultant(points, slots, forces)
        totals[kind][name] = np.where(np.abs(total) * per_length > _ROUND_OFF * driving_force, total, 0)

    for restraint in problem.restraints:
        external.append(problem.constraints.forces(restraint.index, state.multipliers))
        count("reactions", restraint.name, *external[-1])
    couples = {}
    for kind, links in (("ties", problem.ties), ("springs", problem.springs)):
        for link in links:
            slots, forces = _link_forces(problem, link, state)
            if link.first is None:
                external.append((slots, forces))
                count("reactions", link.name, slots, forces)
            else:
                couples[link.label] = resultant(points, slots, forces, points[0]) * per_length
            first = slice(None) if link.first is None else np.isin(slots // SLOTS, link.first)
            count(kind, link.name, slots[first], forces[first])
    contacts = {contact: committed(contact, state.configuration.states) for contact in problem.structure.contacts}
    for contact, own in contacts.items():
        count("contacts", contact.name, *contact.forces_on_first(own))
        if contact.grounded:
            external.append(contact.forces_on_first(own))
            count("reactions", contact.name, *external[-1])

    slots, forces = (np.concatenate(parts) for parts in zip(*external, strict=True))
    unbalanced = resultant(points, slots, forces, points[0]) + _rod_couples(problem, state)
    left = np.linalg.norm(sum(couples.values(), unbalanced * per_length))
    size = np.abs(forces) @ per_length[slots % SLOTS] / 2
    size = max(size, least_size)
    if problem.structure.large_rotations or problem.structure.interfaces:  # parts that stay linear know no second order
        left = np.linalg.norm(sum(couples.values(), unbalanced)[:RX])
    if size < 1e-7 * driving_force:  # free shrinkage, say: the reactions themselves are round-off
        size = driving_force
    for label, couple in couples.items():
        if np.linalg.norm(couple) > _COUPLE * size:
            problem.structure.notes.warn(
                f"{label} joins points that lie apart, so its forces do not balance each other: what is left over "
                "acts on the model from outside. Use a rigid body, a bar or a beam if that is not meant",
                topic="link at a distance",
            )
    entries: dict[str, Any] = {
        kind: {name: {"force": total[:RX], "moment": total[RX:]} for name, total in named.items()}
        for kind, named in totals.items()
        if named or kind == "reactions"
    }
    for name in totals["springs"]:
        entries["springs"][name] |= spring_record(state, [link for link in problem.springs if link.name == name])
    for contact, own in contacts.items():
        entries["contacts"][contact.name] |= contact_record(contact, own)
    return {"balance": float(left / size) if size else 0.0} | entries


def resultant(points: Floats, slots: Ints, forces: Floats, about: Floats | float = 0.0) -> Floats:
    """The sum of forces on slots, and of their moments about a point."""
    vectors = np.eye(SLOTS)[slots % SLOTS] * forces[:, None]
    vectors[:, RX:] += cross(points[slots // SLOTS] - about, vectors[:, :RX])
    return vectors.sum(axis=0)


def _rod_couples(problem: Problem, state: State) -> Floats:
    """A rod in a plane of symmetry of a solid is bonded to half its perimeter, beside its axis."""
    total, points = np.zeros(SLOTS), problem.structure.points
    for rod in problem.structure.rods if problem.structure.dimension == 3 else ():
        total += resultant(points, *problem.constraints.forces(rod.equations, state.multipliers), points[0])
        if rod.bond is not None:
            forces = rod.bond.respond(state.configuration.trial(rod.bond), with_tangent=False).forces
            total -= resultant(points, rod.bond.slots.ravel(), forces.ravel(), points[0])
    return total


def _link_forces(problem: Problem, link: Link, state: State) -> tuple[Ints, Floats]:
    if link.equations is not None:
        return problem.constraints.forces(link.equations, state.multipliers)
    blocks = [bed.block for bed in link.beds]
    forces = [-block.respond(state.configuration.trial(block), with_tangent=False).forces.ravel() for block in blocks]
    return np.concatenate([block.slots.ravel() for block in blocks]), np.concatenate(forces)
