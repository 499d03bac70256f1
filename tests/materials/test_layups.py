import numpy as np
import pytest

from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.layups import Layer, Layup, check_stiffness
from timberfem.materials.material import Material
from timberfem.materials.rotation import plane_strain_rotation


def spruce(E90=370.0, nu=0.0):
    values = {"E0": 11000, "G": 690, "G_rolling": 69, "density": 420, "shrinkage_0": 1e-4, "shrinkage_90": 25e-4}
    return Constants(Material(E90=E90, nu=nu, **values), "spruce", Notes())


def layup(thicknesses, angles=None, E90=370.0, nu=0.0, **factors):
    angles = angles or [90 * (k % 2) for k in range(len(thicknesses))]
    return Layup([Layer(spruce(E90, nu), d, angle) for d, angle in zip(thicknesses, angles, strict=True)], **factors)


def resultants(section, stresses):
    """The section forces of layer stresses, by Simpson's rule."""
    angles = np.radians([layer.angle for layer in section.layers])
    c, s = np.cos(angles), np.sin(angles)
    weights = section.thicknesses[:, None] * np.array([1, 4, 1]) / 6
    sigma = np.einsum("kli,kij->klj", stresses.in_plane, plane_strain_rotation(np.column_stack([c, s])))
    tau = np.einsum("kli,ijk->klj", stresses.transverse, np.array([[c, s], [-s, c]]))
    parts = (weights, sigma), (weights * section.heights, sigma), (weights, tau)
    return np.concatenate([np.einsum("kl,klj->j", *part) for part in parts])


def test_stiffnesses_of_aondios_panel():
    stiffness = layup([6.7, 6.6, 6.7], E90=0, shear_factor=0.25).stiffness
    assert np.diag(stiffness)[:6] == pytest.approx([147400, 72600, 3450, 7.0698e6, 2.635e5, 9.2e5 / 2], rel=1e-3)
    assert np.abs(stiffness - np.diag(np.diag(stiffness))).max() < 1e-6


@pytest.mark.parametrize(
    ("thicknesses", "E90", "expected"),
    [
        ([6.7, 6.6, 6.7], 0, (2002, 3795)),
        ([40] * 3, 0, (11942, 23000)),
        ([30] * 5, 0, (16128, 8956)),
        ([40, 20, 40, 20, 40], 0, (23258, 6426)),
        ([30] * 7, 0, (22984, 16128)),
        ([20] * 3, 370, (5955.45, 13640.4)),
    ],
)
def test_shear_stiffness_of_cross_laminated_timber(thicknesses, E90, expected):
    assert layup(thicknesses, E90=E90).stiffness[6:, 6:] == pytest.approx(np.diag(expected), rel=1e-3, abs=1e-6)


def test_one_material_has_five_sixths_and_a_parabola():
    section = layup([10, 35, 15], [0, 0, 0], nu=0.4)
    assert np.diag(section.stiffness)[6:] == pytest.approx(5 / 6 * 60 * np.array([690, 69]))
    largest = section.stresses(np.array([0, 0, 0, 0, 0, 0, 60.0, -120])).largest_transverse
    assert largest == pytest.approx(1.5 * np.outer([1 - (20 / 30) ** 2, 1, 1 - (15 / 30) ** 2], [1, 2]))


def test_rolling_shear_of_five_layers():
    stresses = layup([30] * 5).stresses(np.array([0, 0, 0, 0, 0, 0, 7.5, 0]))
    assert stresses.largest_transverse[1, 1] == pytest.approx(0.0611, rel=2e-3)


def test_coupling_is_negative_with_the_stiff_layer_below():
    assert layup([30, 30]).stiffness[0, 3] == pytest.approx(-(11000 - 370) * 30**2 / 2)


@pytest.mark.parametrize("angles", [[0, 90, 0, 90], [10, 55, -20, 100]])
def test_a_layup_turns_with_its_layers(angles):
    options = {"nu": 0.4, "shear_factor": 0.25, "twist_factor": 0.6}
    before, after = (layup([20, 30, 10, 25], [angle + by for angle in angles], **options) for by in (0, 37))
    c, s = np.cos(np.radians(37)), np.sin(np.radians(37))
    turn = np.zeros((8, 8))
    turn[:3, :3] = turn[3:6, 3:6] = plane_strain_rotation(np.array([c, s]))
    turn[6:, 6:] = [[c, s], [-s, c]]
    assert after.layer_stiffnesses == pytest.approx(turn.T @ before.layer_stiffnesses @ turn, abs=1e-5)


@pytest.mark.parametrize("factors", [{}, {"shear_factor": 0.25, "twist_factor": 0.6}, {"twist_factor": 0}])
@pytest.mark.parametrize("moisture_change", [0, -4, np.array([1, 0, 2, -3])])
def test_stresses_balance_the_section_forces(factors, moisture_change):
    section = layup([20, 30, 10, 25], [10, 55, -20, 100], nu=0.4, **factors)
    forces = np.array([30, -20, 10, 500, 300, -200, 4, -7.0])
    stresses = section.stresses(forces, moisture_change)
    assert resultants(section, stresses) == pytest.approx(forces)
    assert stresses.transverse[[0, -1], [0, -1]] == pytest.approx(np.zeros((2, 2)), abs=1e-12)


def test_crossed_layers_restrain_each_others_swelling():
    section = layup([20, 20, 20])
    along = (2 * 11000 * 1e-4 + 370 * 25e-4) / (2 * 11000 + 370)
    across = (11000 * 1e-4 + 2 * 370 * 25e-4) / (11000 + 2 * 370)
    assert section.free_strain(3) == pytest.approx([3 * along, 3 * across, 0, 0, 0, 0, 0, 0])
    assert section.membrane_free_strain(3) == pytest.approx([3 * along, 3 * across, 0])
    face = [3 * 11000 * (along - 1e-4), 3 * 370 * (across - 25e-4), 0]
    assert section.stresses(np.zeros(8), 3).in_plane[0, 0] == pytest.approx(face)
    assert section.membrane_stresses(np.zeros(3), 3)[0] == pytest.approx(face)


def test_two_layers_curl_like_timoshenkos_bimetal():
    n = 11000 / 370
    assert layup([30, 30]).free_strain(1)[3] == pytest.approx(24 * 24e-4 / (60 * (14 + n + 1 / n)))


def test_layers_in_plane_stress():
    section = layup([20, 30, 20], E90=0, shear_factor=0.5)
    assert section.membrane_stiffness == pytest.approx(np.diag([11000 * 40, 11000 * 30, 345 * 70]))
    stresses = section.membrane_stresses(np.array([[80, 90, 70.0]]))
    assert stresses[0] == pytest.approx(np.array([[2, 0, 1], [3, 0, -1], [2, 0, 1]]))


def test_mass_moments():
    steel = Constants(Material(E=210000, nu=0.3, density=7850), "steel", Notes())
    expected = [(7850 * (-40) ** j - 7850 * (-50) ** j + 420 * 50**j - 420 * (-40) ** j) / j for j in (1, 2, 3)]
    assert 1e12 * np.array(Layup([Layer(steel, 10), Layer(spruce(), 90)]).mass_moments()) == pytest.approx(expected)


def test_which_layups_are_the_same_from_both_sides():
    assert layup([20, 30, 20]).symmetric
    assert layup([20, 20], [30, -30]).symmetric
    assert not layup([20, 20]).symmetric
    assert not layup([20, 30, 25]).symmetric
    assert not layup([20], [30]).symmetric


def test_sections_without_stiffness_are_refused():
    with pytest.raises(InputError, match=r"layers\[2\]: the thickness is 0"):
        layup([20, 0, 20])
    with pytest.raises(InputError, match="stretching at 120 degrees"):
        _ = layup([20, 20], [30, 30], E90=0).stiffness
    with pytest.raises(InputError, match="shear in its plane"):
        _ = layup([20, 20], shear_factor=0).membrane_stiffness
    with pytest.raises(InputError, match="transverse shear"):
        check_stiffness(np.diag([1, 1, 1, 1, 1, 1, 1, 0.0]))
    with pytest.raises(InputError, match="coupling"):
        check_stiffness(np.kron([[1, 2], [2, 1.0]], np.eye(3)))
