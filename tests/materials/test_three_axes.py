"""Materials whose two axes across the grain differ, and those without stiffness across it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import quantity_of
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import (
    free_strain_in_axes,
    plane_strain_stiffness,
    plane_stress_stiffness,
    solid_stiffness,
)
from timberfem.materials.material import Material
from timberfem.materials.rotation import solid_strain_rotation

VENEERS = {"E0": 13800, "E90": (430, 130), "G": (600, 380), "G_rolling": 22, "nu": 0.5, "nu_cross": 0.7}


def constants(notes=None, **values):
    return Constants(Material(**values), "strip", notes or Notes())


def compliance(E0, E90, G, G_rolling, nu, nu_cross):
    matrix = np.diag(1 / np.array([E0, *E90, G[0], G_rolling, G[1]]))
    matrix[0, 1:3] = matrix[1:3, 0] = -nu / E0
    matrix[1, 2] = matrix[2, 1] = -nu_cross / E90[0]
    return matrix


@pytest.mark.parametrize(
    ("stiffness", "order"),
    [(plane_stress_stiffness, [0, 1, 3]), (plane_strain_stiffness, [0, 1, 3, 2]), (solid_stiffness, range(6))],
)
def test_stiffness_inverts_the_compliance(stiffness, order):
    part = compliance(**VENEERS)[np.ix_(order, order)]
    assert_allclose(stiffness(constants(**VENEERS)) @ part, np.eye(len(order)), atol=1e-13)


def test_exactly_the_positive_definite_constants_are_accepted():
    random, outcomes = np.random.default_rng(0), []
    for _ in range(300):
        values = VENEERS | {"E90": tuple(10 ** random.uniform(2, 4, 2))}
        values |= {"nu": random.uniform(-3, 3), "nu_cross": random.uniform(-1, 1)}
        outcomes.append(np.linalg.eigvalsh(compliance(**values)).min() > 0)
        if outcomes[-1]:
            assert np.linalg.eigvalsh(solid_stiffness(constants(**values))).min() > 0
        else:
            with pytest.raises(InputError, match="not admissible"):
                Material(**values)
    assert 0.2 < np.mean(outcomes) < 0.8


def test_pairs_take_units_and_single_values_hold_for_both_axes():
    notes = Notes()
    strip = constants(notes, grade="LVL48P", E90=["0.43 GPa", 130], shrinkage_90=["0.32 %", 0.0024])
    assert (strip.need("E90", ""), strip.pair("E90"), strip.pair("G")) == (430, (430, 130), (600, 600))
    assert free_strain_in_axes(strip) == pytest.approx((0.0001, 0.0032, 0.0024))
    solid_stiffness(strip)
    assert not any("through its veneers" in warning for warning in notes.warnings)
    assert Material(**Material(**VENEERS).given()) == Material(**VENEERS)
    assert quantity_of(Material, "E90") is units.STRESS
    assert constants(G=(600, 380)).get("G_rolling") == 38


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"E90": [1, 2, 3]}, "E90: must be one value, or a pair"),
        ({"E90": [300, -1]}, r"E90\[2\]: must be greater than or equal to 0"),
        ({"G": [0, 50]}, r"G\[1\]: must be greater than 0"),
        ({"G": [500, "5 kN"]}, r"G\[2\]: '5 kN' is a force"),
        ({"shrinkage_90": [0.003, 0.24]}, r"shrinkage_90\[2\]: 0.24 is too large"),
    ],
)
def test_faulty_pairs(values, message):
    with pytest.raises(InputError, match=message):
        Material(**values)


def test_a_slip_in_the_second_value_gets_a_warning():
    notes = Notes()
    constants(notes, grade="C24", E90=(370, 0.37))
    assert "E90 = 0.37 MPa is very low" in notes.warnings[0]


@pytest.mark.parametrize("stiffness", [plane_stress_stiffness, plane_strain_stiffness, solid_stiffness])
def test_no_stiffness_across_the_grain_is_for_layers_only(stiffness):
    notes = Notes()
    layer = constants(notes, grade="C24", E90=0, nu_cross=0.3)
    assert (layer.need("E90", ""), notes.warnings) == (0, [])
    with pytest.raises(InputError, match="'strip' has E90 = 0"):
        stiffness(layer)


def test_rotation_agrees_with_that_of_tensors():
    axes = Rotation.random(5, rng=0).as_matrix()
    tensor = np.array([[1.0, 0.3, -0.2], [0.3, -0.5, 0.7], [-0.2, 0.7, 0.4]])
    i, j, engineering = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2], np.array([1, 1, 1, 2, 2, 2])
    T = solid_strain_rotation(axes)
    assert_allclose(T @ (tensor[i, j] * engineering), (axes @ tensor @ axes.mT)[:, i, j] * engineering, atol=1e-14)
    assert_allclose(T.mT @ tensor[i, j], (axes.mT @ tensor @ axes)[:, i, j], atol=1e-14)
