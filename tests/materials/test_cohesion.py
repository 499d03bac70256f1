"""The cohesive law, alone and in a double cantilever beam."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import TIMBER, plane_model
from timberfem.materials.laws.cohesion import Cohesion
from timberfem.meshes.generation import mesh_grid

LAW = Cohesion(tensile_strength=3, shear_strength=9, fracture_energy=0.3)


@pytest.mark.parametrize("reached", [None, 0.08])
def test_tangent(reached):
    jumps = np.random.default_rng(7).uniform(-1, 1, (200, 1, 2)) * np.geomspace(1e-4, 0.3, 200)[:, None, None]
    state = reached and np.full((200, 1, 1), reached)
    tangent = LAW.respond(jumps, state).tangent
    for column, step in enumerate(1e-9 * np.eye(2)):
        change = LAW.respond(jumps + step, state).stress - LAW.respond(jumps - step, state).stress
        assert tangent[..., column] == pytest.approx(change / 2e-9, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize(("direction", "peak"), [((1, 0), 3), ((0, -1), 9), ((0.6, 0.8), None)])
def test_every_mode_takes_the_fracture_energy(direction, peak):
    path = np.append(0, np.geomspace(1e-5, 0.25, 20000))[:, None, None] * direction
    response = LAW.respond(path, None)
    work = np.cumsum(((response.stress[1:] + response.stress[:-1]) / 2 * np.diff(path, axis=0)).sum(axis=(1, 2)))
    assert work[-1] == pytest.approx(0.3, rel=1e-4)
    assert sum(LAW.energies(path, response.state))[1:, 0] == pytest.approx(work, abs=1e-5)
    assert peak is None or np.abs(response.stress).max() == pytest.approx(peak, rel=1e-3)


def test_it_unloads_to_the_origin_and_closes_stiffly():
    opened = LAW.respond(np.array([[[0.1, 0.0]]]), None)
    assert LAW.respond(np.array([[[0.05, 0.0]]]), opened.state).stress == pytest.approx(opened.stress / 2)
    assert LAW.respond(np.array([[[-1e-3, 0.0]]]), opened.state).stress[0, 0, 0] == pytest.approx(-1e-3 * LAW.stiffness)


def test_the_softening_branch_of_a_double_cantilever_beam():
    """With P a = sqrt(GIc b EI) and an opening of 2 P a³ / (3 EI), P² times the opening is constant."""
    mesh = mesh_grid(
        [np.linspace(0, 200, 11), np.linspace(200, 320, 41), np.linspace(320, 420, 6)],
        [np.linspace(-10, 0, 3), np.linspace(0, 10, 3)],
        blocks={"body": [(i, j) for i in range(3) for j in range(2)]},
        curves={"free": [((0, 1), (1, 1))], "glued": [((1, 1), (2, 1))], "wall": [((3, 0), (3, 2))]},
    )
    model = plane_model(
        mesh,
        TIMBER,
        thickness=20,
        joints=[
            {"name": "free", "on": "free", "slip_stiffness": 0, "opening_stiffness": 0},
            {"name": "glued", "on": "glued", "cohesive": {"f_t90": 3, "f_v": 9}},
        ],
        supports=[
            tf.Support(on="wall", ux=0, uy=0),
            tf.Support(name="upper", at=(0, 10), uy=0.5),
            tf.Support(name="lower", at=(0, -10), uy=-0.5),
        ],
        analysis={"type": "nonlinear", "history": [21], "step": 3},
    )
    history = model.solve().cases.main.history
    force, opening = np.array(history.reactions.upper.force)[:, 1], np.array(history.factor)
    EI = 11500 * 20 * 10**3 / 12
    softening = opening >= 20  # from there on the zone at the tip has its full length
    assert force[softening] == pytest.approx(
        np.sqrt(2 * (0.3 * 20 * EI) ** 1.5 / (3 * EI * opening[softening])), rel=0.02
    )
    assert force[-1] < 0.96 * force.max()
    assert history.stored[-1] + history.dissipated[-1] == pytest.approx(history.work[-1], rel=0.01)
