"""The scalar cells, for every type that fills its space."""

import numpy as np
import pytest

from timberfem.elements.block import Trial
from timberfem.elements.scalar import ScalarBlock, ScalarCells
from timberfem.meshes.cell_types import CELL_TYPES

TYPES = [kind for kind in CELL_TYPES.values() if kind.dimension >= 2]
pytestmark = pytest.mark.parametrize("kind", TYPES, ids=[kind.name for kind in TYPES])


def distorted(kind):
    points = np.zeros((len(kind.nodes), 3))
    shifts = np.random.default_rng(3).uniform(-0.03, 0.03, kind.reference_nodes.shape)
    points[:, : kind.dimension] = 40 * (kind.reference_nodes + shifts) + 1000
    return points, ScalarCells(points, kind, np.arange(len(points))[None])


def respond(block, values, free=None):
    return block.respond(Trial(slice(None), values[None], free), with_tangent=True)


def test_only_a_constant_has_no_energy(kind):
    points, cells = distorted(kind)
    tangent = respond(ScalarBlock(cells, 2.0), np.zeros(len(points))).tangent[0]
    eigenvalues = np.linalg.eigvalsh(tangent)
    assert np.abs(tangent.sum(axis=1)).max() < 1e-12 * eigenvalues[-1]
    assert eigenvalues[1] > 1e-4 * eigenvalues[-1]


def test_a_linear_field_has_its_gradient_and_energy(kind):
    points, cells = distorted(kind)
    slope = np.array([0.3, -0.7, 0.2])[: kind.dimension]
    field = points[:, : kind.dimension] @ slope
    tensor = np.eye(kind.dimension) + 0.3
    block = ScalarBlock(cells, np.broadcast_to(tensor, (*cells.volumes.shape, *tensor.shape)))
    assert cells.slopes(field) == pytest.approx(np.broadcast_to(slope, cells.gradients.shape[:3]))
    assert field @ respond(block, field).forces[0] == pytest.approx(slope @ tensor @ slope * cells.volumes.sum())
    assert respond(block, field, cells.slopes(field)).forces == pytest.approx(0, abs=1e-7)


def test_the_capacity_is_positive_definite_and_sums_to_the_volume(kind):
    points, cells = distorted(kind)
    tangent = respond(ScalarBlock(cells, 0.0, 3.0), np.zeros(len(points))).tangent[0]
    assert tangent.sum() == pytest.approx(3 * cells.volumes.sum())
    assert np.linalg.cond(tangent) < 1e5


def test_the_tangent_is_the_derivative_of_the_forces(kind):
    points, cells = distorted(kind)
    block = ScalarBlock(cells, 2.0, 0.01)
    values, step = np.random.default_rng(0).normal(size=(2, len(points)))
    before, after = (respond(block, at, np.ones(cells.gradients.shape[:3])) for at in (values, values + step))
    assert after.forces[0] - before.forces[0] == pytest.approx(before.tangent[0] @ step)
