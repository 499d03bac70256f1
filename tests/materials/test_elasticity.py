import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import (
    free_strain_per_point,
    plane_strain_stiffness,
    plane_stress_stiffness,
    solid_stiffness,
)
from timberfem.materials.material import Material
from timberfem.materials.rotation import plane_strain_rotation

TIMBER = {"E0": 11500, "E90": 510, "G": 650, "G_rolling": 50, "nu": 0.45, "nu_cross": 0.3}


def constants(notes=None, **values):
    return Constants(Material(**values), "beam", notes or Notes())


def compliance(E0, E90, G, G_rolling, nu, nu_cross):
    """From the definitions of the constants."""
    matrix = np.diag(1 / np.array([E0, E90, E90, G, G_rolling, G]))
    matrix[0, 1:3] = matrix[1:3, 0] = -nu / E0
    matrix[1, 2] = matrix[2, 1] = -nu_cross / E90
    return matrix


def test_solid_stiffness_inverts_the_compliance():
    assert_allclose(solid_stiffness(constants(**TIMBER)) @ compliance(**TIMBER), np.eye(6), atol=1e-13)


@pytest.mark.parametrize(
    ("stiffness", "order"), [(plane_stress_stiffness, [0, 1, 3]), (plane_strain_stiffness, [0, 1, 3, 2])]
)
def test_plane_stiffness_inverts_its_part_of_the_compliance(stiffness, order):
    part = compliance(**TIMBER)[np.ix_(order, order)]
    assert_allclose(stiffness(constants(**TIMBER)) @ part, np.eye(len(order)), atol=1e-13)


def test_plane_stress_of_C24():
    expected = [[11059.5, 148.80, 0], [148.80, 372.00, 0], [0, 0, 690]]
    assert_allclose(plane_stress_stiffness(constants(grade="C24")), expected, rtol=1e-4)


def test_an_isotropic_solid_has_the_lame_constants():
    E, nu = 210000, 0.3
    lam, mu = E * nu / ((1 + nu) * (1 - 2 * nu)), E / (2 * (1 + nu))
    expected = mu * np.diag([2.0, 2, 2, 1, 1, 1])
    expected[:3, :3] += lam
    assert_allclose(solid_stiffness(constants(E=E, nu=nu)), expected)


@pytest.mark.parametrize(
    ("stiffness", "more"),
    [
        (plane_stress_stiffness, []),
        (plane_strain_stiffness, ["nu_cross"]),
        (solid_stiffness, ["nu_cross", "G_rolling"]),
    ],
)
def test_each_law_takes_only_the_constants_it_needs(stiffness, more):
    notes = Notes()
    stiffness(constants(notes, grade="C24"))
    assert set(notes.assumed) == {f"beam.{key}" for key in ("E0", "E90", "G", "nu", *more)}


@pytest.mark.parametrize("stiffness", [plane_strain_stiffness, solid_stiffness])
def test_constants_that_are_admissible_in_plane_stress_only(stiffness):
    assert np.linalg.eigvalsh(compliance(11000, 370, 690, 69, 4, 0.4)).min() < 0
    odd = constants(grade="C24", nu=4)
    assert np.linalg.eigvalsh(plane_stress_stiffness(odd)).min() > 0
    with pytest.raises(InputError, match=r"material 'beam'.*nu_cross = 0\.4 is not admissible with nu = 4"):
        stiffness(odd)


def test_LVL_warns_where_the_direction_through_its_veneers_counts():
    notes = Notes()
    plane_stress_stiffness(constants(notes, grade="LVL36C"))
    assert not notes.warnings
    plane_strain_stiffness(constants(notes, grade="LVL36C"))
    assert "through its veneers" in notes.warnings[0]


def test_free_strain():
    assert free_strain_per_point(constants(grade="C24", shrinkage_90="0.3 %")) == pytest.approx((0.0001, 0.003))


def test_modulus_of_C24_at_45_degrees():
    T = plane_strain_rotation(np.sqrt([0.5, 0.5]))
    stiffness = T.T @ plane_stress_stiffness(constants(grade="C24")) @ T
    assert 1 / np.linalg.inv(stiffness)[0, 0] == pytest.approx(959.20, rel=1e-4)


def test_rotation_agrees_with_that_of_tensors():
    angles = np.linspace(-3, 3, 12).reshape(3, 4)
    along = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    across = np.stack([-np.sin(angles), np.cos(angles)], axis=-1)
    T = plane_strain_rotation(along)

    def component(a, b):
        return np.einsum("...i,ij,...j", a, [[1.0, 0.35], [0.35, -0.2]], b)

    strain = np.stack([component(along, along), component(across, across), 2 * component(along, across)], axis=-1)
    assert_allclose(T @ [1.0, -0.2, 0.7], strain, atol=1e-14)
    c, s = along[..., 0], along[..., 1]
    assert_allclose(T.mT @ [1.0, 0, 0], np.stack([c * c, s * s, c * s], axis=-1))  # a unit stress along the grain
