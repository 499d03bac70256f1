"""The contact interface: its tangent, and what its pairing must keep exactly."""

import numpy as np
import pytest

from tests.support import joined, mapped, rectangle
from timberfem.elements.block import SLOTS
from timberfem.elements.contact import OPEN, SLIP, STICK, ContactInterface
from timberfem.elements.contact_pairs import Obstacle, OtherFace
from timberfem.meshes.finding.faces import Face
from timberfem.meshes.finding.selection import select_groups


def face_of(mesh, *groups):
    blocks = [patch.nodes for patch in select_groups(mesh, groups).edges]
    return Face(mesh.points, blocks, np.ones(sum(map(len, blocks))))


def stacked(lower="quad9", upper="quad", cells=(7, 11)):
    above = mapped(rectangle(upper, cells[1], 1, 100, 20), lambda x, y: (x + 13, y + 20))
    mesh = joined(False, a=rectangle(lower, cells[0], 1, 200, 20), b=above)
    return mesh, face_of(mesh, "b.bottom"), face_of(mesh, "a.top")


@pytest.mark.parametrize("kind", ["face", "line", "circle"])
def test_the_tangent_agrees_with_finite_differences_in_every_state(kind):
    mesh, face, other = stacked(upper="quad8")
    count = len(mesh.points)
    carrier = count, np.array([40.0, -5, 0])
    partner = {
        "face": OtherFace(other),
        "line": Obstacle(np.array([0.0, 20, 0]), np.array([0.0, 1, 0]), 0, carrier),
        "circle": Obstacle(np.array([60.0, -4980, 0]), None, 5000, carrier),
    }[kind]
    size = SLOTS * (count + 1 + face.count)
    contact = ContactInterface(face, partner, count + 1 + np.arange(face.count), 0.4, 100.0, None, size)
    random = np.random.default_rng(2)

    def displacement():
        return random.normal(size=size) * np.tile([1, 1, 0, 0, 0, 0.002], size // SLOTS)

    def total(slots, values):
        return np.bincount(slots.ravel(), values.ravel(), size)

    state = contact.respond(displacement(), None)[1].state
    at, direction = displacement(), displacement()
    slots, response = contact.respond(at, state)
    assert set(response.state.status) == {OPEN, STICK, SLIP}
    ahead, behind = (total(slots, contact.respond(at + h * direction, state)[1].forces) for h in (1e-6, -1e-6))
    change = total(slots, response.tangent @ direction[slots][..., None])
    assert change == pytest.approx((ahead - behind) / 2e-6, abs=1e-6 * np.abs(change).max())


@pytest.mark.parametrize("cells", [("quad", "quad9"), ("triangle6", "triangle"), ("quad8", "quad8")])
@pytest.mark.parametrize("swap", [False, True])
def test_a_rigid_motion_of_both_bodies_opens_and_slides_nothing(cells, swap):
    mesh, *faces = stacked(*cells)
    face, other = faces[::-1] if swap else faces
    motions = np.zeros((len(mesh.points), SLOTS))
    motions[:, :3] = np.array([3, -2, 0]) + np.cross([0, 0, 0.01], mesh.points)
    pairing = OtherFace(other).pair(face, motions.ravel(), np.ones(face.count, dtype=bool))
    assert np.einsum("scw,sw->sc", pairing.rows, motions.ravel()[pairing.slots]) == pytest.approx(0, abs=1e-12)
    assert pairing.lengths.sum() == pytest.approx(100, rel=0.01**2)  # a linear rotation stretches by its square


def test_the_pairing_follows_a_slide_to_the_end_of_the_other_face():
    mesh, face, other = stacked()
    motions = np.zeros((len(mesh.points), SLOTS))
    motions[face.nodes, 0] = 150
    pairing = OtherFace(other).pair(face, motions.ravel(), np.ones(face.count, dtype=bool))
    assert pairing.lengths.sum() == pytest.approx(200 - 163, abs=0.1)  # the play is 1 % of an edge


def test_a_corner_has_a_station_for_each_side_and_stations_follow_the_outline():
    face = face_of(rectangle("quad9", 3, 2, 30, 20), "boundary")
    assert face.count == 2 * 7 + 2 * 5
    assert face.lengths.sum() == pytest.approx(100)
    for run in face.runs:
        steps = np.diff(face.points[face.nodes[np.unique(face.stations[run])]], axis=0)
        assert steps == pytest.approx(np.tile(steps[0], (len(steps), 1)))
