"""Warn where a path that has converged is not the one that the structure would take."""

import numpy as np

from timberfem.elements.block import RZ, SLOTS
from timberfem.elements.fibre_beam import FibreBeamBlock
from timberfem.model.building.structure import Structure
from timberfem.model.results.entries.contacts import committed
from timberfem.model.results.histories import Followed
from timberfem.solvers.stepping import Path

_RIGID_TURN = 0.01  # rad
_CONTACT_TURN = 0.03  # rad
_SUNK = 0.02  # of a circle's radius
_TOO_STRONG = 0.05  # of a section's moment


def warn_of_path(structure: Structure, followed: Followed, path: Path, by_load: bool) -> None:
    if path.jumps and path.jumps[0] in followed.points:  # it may lie beyond max_steps
        step = followed.points.index(path.jumps[0])
        structure.notes.warn(
            f"the case {followed.name!r} jumps in step {step}, at {followed.where(step)}: something breaks, "
            "snaps through or slips freely. The motion in between, and its inertia, are not followed"
        )
    unstable = (step for step, point in enumerate(followed.points) if point.stable is False)
    if (first := next((step for step in unstable if by_load or _loading(followed, step)), None)) is not None:
        structure.notes.warn(
            f"the case {followed.name!r} is unstable from step {first}, at {followed.where(first)}: "
            "the model would buckle, or soften in one place only. Give it an imperfection"
        )
    _warn_of_rigid_bodies(structure, followed)
    ends = [*np.flatnonzero(np.diff(followed.legs)).tolist(), followed.steps]
    if ends := [step for step in ends if step]:
        _warn_of_contacts(structure, followed, ends)
        _warn_of_long_elements(structure, followed, ends)


def _loading(followed: Followed, step: int) -> bool:
    """Whether load and displacement both grow around a step. Beyond a peak, any model is unstable."""
    points, loads = followed.points[max(step - 1, 0) : step + 2], followed.newton.loads
    changes, motions = (
        np.diff([getattr(point, key) for point in points], axis=0) for key in ("factors", "displacement")
    )
    return bool(
        (changes @ followed.points[step].factors > 0).all() and (((changes @ loads) * motions).sum(1) > 0).all()
    )


def _warn_of_rigid_bodies(structure: Structure, followed: Followed) -> None:
    for body in structure.rigid_bodies if structure.large_rotations else ():
        tied = np.unique(structure.equations[body.equations].slots // SLOTS)
        turn = max(abs(point.displacement[SLOTS * body.master + RZ]) for point in followed.points)
        if turn > _RIGID_TURN and np.ptp(structure.points[tied], axis=0).any():
            structure.notes.warn(
                f"the rigid body of {structure.node_text(body.master)} turns by {turn:.2g} rad in the case "
                f"{followed.name!r}, but only beams have large rotations. Use a stiff beam in its place"
            )


def _warn_of_contacts(structure: Structure, followed: Followed, steps: list[int]) -> None:
    points = [followed.points[step] for step in steps]
    for contact in structure.contacts:
        own, label = contact.interface, f"contact {contact.name!r}"
        turn = max(
            0 if point.idle else own.turn(point.displacement, committed(contact, point.states)) for point in points
        )
        if turn > _CONTACT_TURN:
            structure.notes.warn(
                f"{label} turns by {turn:.2g} rad in the case {followed.name!r}, but its forces keep the directions "
                "and lever arms of the undeformed shapes. A body that tips over would be held up",
                topic="large rotation",
            )
        if (sunk := max(own.partner.sunk(own.face, point.displacement) for point in points)) > _SUNK:
            structure.notes.warn(
                f"{label}: the circle sinks in between the nodes by {100 * sunk:.0f} % of its radius in the case "
                f"{followed.name!r}. Make the edges that meet it shorter than a third of its radius"
            )


def _warn_of_long_elements(structure: Structure, followed: Followed, steps: list[int]) -> None:
    """A yielding element is in equilibrium only as a whole: its ends may carry more than its sections can."""
    beams = [(own.name, own.block) for own in structure.members if isinstance(own.block, FibreBeamBlock)]
    beams = [(name, block) for name, block in beams if block.law.points is not None]
    excess = dict.fromkeys((name for name, _ in beams), 0.0)
    for step in steps if beams else ():
        configuration = followed.state(step).configuration
        for name, block in beams:
            own = block.excess(configuration.trial(block), configuration.member_forces.get(block))
            excess[name] = max(excess[name], own)
    for name, share in excess.items():
        if share > _TOO_STRONG:
            structure.notes.warn(
                f"the beam {name!r} is too strong in the case {followed.name!r}: its moment is {100 * share:.0f} % "
                "above what its sections carry. Use shorter elements where it yields"
            )
