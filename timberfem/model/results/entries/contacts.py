"""What contacts carry."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import RX, SLOTS
from timberfem.elements.contact import OPEN, STICK, ContactState
from timberfem.model.building.connections.contacts import Touching
from timberfem.model.building.structure import Structure
from timberfem.model.results.state import State
from timberfem.output.records import Record
from timberfem.output.text import figure, figures
from timberfem.output.vtu import Piece

_STATES = np.array(["open", "stick", "slip"])


def committed(contact: Touching, states: Mapping[Any, Any]) -> ContactState:
    return states.get(contact.interface, contact.interface.virgin)


def contact_record(contact: Touching, state: ContactState) -> dict[str, Any]:
    """All but the resultant."""
    face, values = contact.interface.face, _along(state)
    totals, paired = _totals(state), state.pairing.lengths > 0
    along = {"at": face.points[face.nodes]} | values | {"state": _STATES[values["state"]]}
    along["gap"] = np.where(paired, values["gap"], None)
    return totals | {
        "length_stuck": state.pairing.lengths[values["state"] == STICK].sum(),
        "pressure_max": values["pressure"].max(),
        "shear_max": np.abs(values["shear"]).max(),
        "slip_max": np.abs(values["slip"]).max(),
        "gap_min": values["gap"][paired].min() if paired.any() else None,
        "gap_max": values["gap"][paired].max() if paired.any() else None,
        "along": along,
    }


def contact_history(structure: Structure, contact: Touching, states: Sequence[Mapping[Any, Any]]) -> dict[str, Floats]:
    steps = []
    for state in (committed(contact, own) for own in states):
        slots, forces = contact.forces_on_first(state)
        vectors = np.eye(RX)[slots % SLOTS] * forces[:, None]
        moment = np.cross(structure.points[slots // SLOTS], vectors).sum(axis=0)
        steps.append({"force": vectors.sum(axis=0), "moment": moment} | _totals(state))
    return {key: np.array([step[key] for step in steps]) for key in steps[0]}


def work_at_kinks(contact: Touching, states: Sequence[Mapping[Any, Any]], motions: Floats) -> Floats:
    """What the trapezoidal rule misses of the work up to each step, where a contact closes or turns within a step.

    It is the frictional loss, less what that rule takes for the work on the contact.
    """
    own, changes = [committed(contact, states) for states in states], np.diff(motions, axis=0)
    forces = [contact.interface.forces_on_slots(state) for state in own]
    steps = [
        sum(values @ change[slots] for slots, values in ends) / 2
        for ends, change in zip(pairwise(forces), changes, strict=True)
    ]
    return np.cumsum([0, *steps]) + [state.lost for state in own]


def contact_rows(name: str, record: Record) -> Iterator[tuple[str, str, str]]:
    forces = (record.normal_force / 1e3, record.shear_force / 1e3)
    yield f"contact {name}", "normal, shear force", figures(forces, "kN")
    if not record.length:
        yield "", "open", "nothing lies opposite" if record.gap_min is None else f"by {figure(record.gap_min, 'mm')}"
        return
    yield "", "length closed, stuck", figures((record.length, record.length_stuck), "mm")
    yield "", "largest pressure, shear", figures((record.pressure_max, record.shear_max), "MPa")
    yield "", "largest slip, gap", figures((record.slip_max, record.gap_max), "mm")


def contact_piece(contact: Touching, states: Mapping[str, State]) -> Piece:
    """The face that carries the pressure, as lines from station to station."""
    face = contact.interface.face
    straight, bent = face.stations[face.curve.straight], face.stations[~face.curve.straight]
    piece = Piece(face.points[face.nodes], [("line", np.vstack([straight[:, :2], bent[:, [0, 2]], bent[:, [2, 1]]]))])
    for suffix, state in states.items():
        values = _along(committed(contact, state.configuration.states))
        piece.point_data["displacement" + suffix] = state.motions[face.nodes, :RX]
        piece.point_data.update((f"contact_{name}{suffix}", array) for name, array in values.items())
    return piece


def _along(state: ContactState) -> dict[str, Any]:
    """A station that touches without any force counts as open."""
    pairing = state.pairing
    status = np.where(state.forces[:, 0] > 1e-9 * state.forces[:, 0].max(), state.status, OPEN)
    pressure, shear = state.forces.T * (status != OPEN) / np.where(pairing.areas > 0, pairing.areas, 1)
    gap = np.where((status == OPEN) & (pairing.lengths > 0), state.gaps, 0)
    return {"pressure": pressure, "shear": shear, "slip": state.slips, "gap": gap, "state": status}


def _totals(state: ContactState) -> dict[str, float]:
    normal, shear = state.forces.sum(axis=0)
    length = state.pairing.lengths[_along(state)["state"] != OPEN].sum()
    return {"normal_force": normal, "shear_force": shear, "length": length}
