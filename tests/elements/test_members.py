"""Bars, beams and springs as single blocks."""

import numpy as np
import pytest

from timberfem.elements.bar import BarBlock
from timberfem.elements.beam import BeamBlock, BeamStiffness
from timberfem.elements.block import RZ, SLOTS, UX, UY, UZ, Trial
from timberfem.elements.discrete import DiscreteBlock, nodal_sums
from timberfem.materials.laws.interface import Elastic

ALONG, UP = np.array([2.0, -1, 2]) / 3, np.array([1.0, 2, 0]) / 5**0.5
PLACES = np.array([0, 130, 400, 65, 265.0])
POINTS = np.array([10, 20, 30]) + np.outer(PLACES, ALONG)
PAIRS, TRIPLES = np.array([[0, 1], [1, 2]]), np.array([[0, 1, 3], [1, 2, 4]])
STIFFNESS = BeamStiffness(EA=3e7, GJ=2e9, GA=4e5, EI=5e10, GA_lateral=np.inf, EI_lateral=7e9)
AXIAL = Elastic(np.array([[3e7]]))


def beams(offset=(0, 0, 0)):
    return BeamBlock(POINTS, PAIRS, range(SLOTS), STIFFNESS, np.tile(UP, (2, 1)), np.tile(offset, (2, 1)))


def plane_beams():
    points, ups = np.outer(PLACES, [0.6, 0.8, 0]), np.tile([-0.8, 0.6, 0], (2, 1))
    return BeamBlock(points, PAIRS, (UX, UY, RZ), STIFFNESS, ups, 40 * ups), points


def springs():
    jumps = nodal_sums(PAIRS, np.array([[-1.0, 1], [-1, 1]]), len(POINTS))
    return DiscreteBlock.projecting(jumps, ALONG, (UX, UY, UZ), np.array([[1.0], [2.0]]), AXIAL)


BLOCKS = {  # each with its points, and the number of ways in which one element can deform
    "bar": (BarBlock(POINTS, PAIRS, (UX, UY, UZ), AXIAL), POINTS, 1),
    "bar3": (BarBlock(POINTS, TRIPLES, (UX, UY, UZ), AXIAL), POINTS, 2),
    "beam": (beams(), POINTS, 6),
    "offset beam": (beams((15, -40, 25)), POINTS, 6),
    "plane beam": (*plane_beams(), 3),
    "spring": (springs(), POINTS, 1),
}


def respond(block, motions):
    return block.respond(Trial(slice(None), motions.ravel()[block.slots]), with_tangent=True)


@pytest.mark.parametrize("name", BLOCKS)
def test_only_rigid_motions_need_no_force(name):
    block, points, modes = BLOCKS[name]
    turn = np.array([0, 0, 0.3]) if name == "plane beam" else np.array([0.1, -0.2, 0.3])
    response = respond(block, np.hstack([np.cross(turn, points) + np.array([1, 2, 3]), np.tile(turn, (5, 1))]))
    assert abs(response.forces).max() < 1e-13 * abs(response.tangent).max() * 400
    sizes = np.linalg.eigvalsh(response.tangent[0])
    assert (sizes > 1e-12 * sizes.max()).sum() == modes


@pytest.mark.parametrize("name", BLOCKS)
def test_the_tangent_is_the_slope_of_the_forces(name):
    block = BLOCKS[name][0]
    motions, step = np.random.default_rng(0).normal(size=(2, 5, SLOTS))
    slope = (respond(block, motions + 1e-3 * step).forces - respond(block, motions - 1e-3 * step).forces) / 2e-3
    expected = np.einsum("est,et->es", respond(block, motions).tangent, step.ravel()[block.slots])
    assert slope == pytest.approx(expected, abs=1e-9 * abs(expected).max())


@pytest.mark.parametrize("name", ["bar", "bar3", "beam"])
def test_a_patch_under_constant_strain_loads_only_its_ends(name):
    block, nodal = BLOCKS[name][0], np.zeros((5, SLOTS))
    motions = np.hstack([1e-3 * np.outer(PLACES, ALONG), np.zeros((5, 3))])
    np.add.at(nodal.reshape(-1), block.slots, respond(block, motions).forces)
    assert nodal[:, :3] == pytest.approx(3e4 * np.outer([-1, 0, 1, 0, 0], ALONG), abs=1e-6)


def test_a_patch_of_beams_bends_and_twists_uniformly():
    lateral, s = np.cross(UP, ALONG), PLACES[:, None]
    sag, sweep, twist = 1e-5, 2e-5, 3e-5
    motions = np.hstack([s**2 / 2 * (sag * UP + sweep * lateral), s * (twist * ALONG - sag * lateral + sweep * UP)])
    block = beams()
    forces = block.sections(Trial(slice(None), motions.ravel()[block.slots]), None, np.linspace(0, 1, 4))[0]
    assert forces == pytest.approx(np.tile([0, 2e9 * twist, 0, 5e10 * sag, 0, 7e9 * sweep], (2, 4, 1)), abs=1e-5)
