import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design import reinforcement
from timberfem.design.reinforcement import Rods
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

TIMBER = {"E0": 11000, "E90": 350, "G": 550, "width": 220}
EA = 210000 * np.pi * 36


def test_timber_and_rods_balance_the_stress_on_both_cuts():
    rods = [Rods(EA=EA, angle=30, spacing=200, rows=2, gamma=0.4), Rods(EA=EA / 2, angle=110, spacing=350)]
    shared = reinforcement.shared_stresses(**TIMBER, rods=rods, sigma_0=4, sigma_90=0.3, tau=-1.2)
    tensor = np.array([[shared.sigma_0, shared.tau], [shared.tau, shared.sigma_90]])
    strain = np.array([[shared.sigma_0 / 11000, shared.tau / 1100], [shared.tau / 1100, shared.sigma_90 / 350]])
    for family, force in zip(rods, shared.rod_forces, strict=True):
        axis = np.array([np.cos(np.radians(family.angle)), np.sin(np.radians(family.angle))])
        tensor += family.rows * force / (220 * family.spacing * axis[1]) * np.outer(axis, axis)
        assert force == pytest.approx(family.gamma * family.EA * axis @ strain @ axis)
    assert_allclose(tensor, [[4, -1.2], [-1.2, 0.3]])


def test_crossed_rods_add_to_the_shear_modulus_and_press_nothing():
    spacing = np.array([100, 200, 400])
    rods = [Rods(EA=EA, angle=angle, spacing=spacing) for angle in (45, -45)]
    gain = reinforcement.capacity_gain(**TIMBER, rods=rods)
    assert_allclose(gain.eta_total, 1 + EA / 2 / (220 * spacing * 0.5**0.5) / 550)
    assert_allclose(gain.sigma_90, 0, atol=1e-12)
    assert reinforcement.smeared_stiffness(**TIMBER, rods=rods).shape == (3, 3, 3)


def test_lean_relaxation_and_earlier_load():
    def gain(**given):
        return reinforcement.capacity_gain(**TIMBER, rods=[Rods(EA=EA, angle=45, spacing=200)], **given)

    good, wrong = gain(), gain(shear_sign=-1)
    assert (wrong.eta_tau, wrong.sigma_90) == pytest.approx((good.eta_tau, -good.sigma_90))
    assert wrong.interaction < 1 < good.interaction
    assert gain(relaxation=0.5).interaction == pytest.approx((1 + good.interaction) / 2)
    assert gain(relaxation=0.5, shear_sign=-1).interaction == wrong.interaction
    assert gain(earlier_share=6.9 / 12.9).eta_tau == pytest.approx((good.eta_tau * 6 + 6.9) / 12.9)
    assert gain(earlier_share=1).eta_total == 1


def test_one_bond_has_two_axial_moduli():
    rod = {"EA": EA, "embedded_length": 400}
    bond = reinforcement.bond_modulus(axial_modulus=102000, measured_at="unloaded", **rod)
    assert bond == pytest.approx(204.6, abs=0.05)
    assert reinforcement.axial_modulus(bond=bond, measured_at="loaded", **rod) == pytest.approx(57556, rel=1e-4)


@pytest.mark.parametrize("end", ["loaded", "unloaded"])
def test_the_bond_modulus_inverts_the_axial_modulus(end):
    bond, rod = np.logspace(0, 5, 11), {"EA": EA, "embedded_length": 400, "measured_at": end}
    assert_allclose(
        reinforcement.bond_modulus(axial_modulus=reinforcement.axial_modulus(bond=bond, **rod), **rod), bond
    )


def test_the_joint_modulus_by_both_rules():
    K_ser = reinforcement.lateral_modulus(diameter=20, density=400)
    assert K_ser == pytest.approx(8000)
    rod = {"axial_modulus": 40000, "lateral_modulus": K_ser, "angle": [0, 45, 90]}
    assert_allclose(reinforcement.joint_modulus(**rod, rule="dietsch"), [40000, 48000 / 2**0.5, 8000])
    assert_allclose(reinforcement.joint_modulus(**rod, rule="resolved"), [40000, 24000, 8000])


def test_the_limit_slip():
    slip = reinforcement.limit_slip(diameter=10, embedded_length=100, density=400, angle=[90, 45])
    assert_allclose(slip, [3.2, 3.2 / 1.27])
    with pytest.warns(RangeWarning, match="up to 120 mm"):
        reinforcement.limit_slip(diameter=10, embedded_length=300, density=400, angle=90)


def test_prestress_loss_restores_the_length():
    beam = {"width": 160, "depth": 800, "spacing": 250, "E90": 300, "shrinkage_90": "0.25 %"}
    tendon = {"prestress": 20e3, "EA": 6.5625e6, "spring_stiffness": 2000}
    left = reinforcement.prestress_loss(**beam, **tendon, drying=2, creep=1.5, thermal_strain=-4e-4).remaining
    timber = 800 * (0.005 + (2.5 * left - 20e3) / (300 * 160 * 250))
    assert timber == pytest.approx((20e3 - left) * (800 / 6.5625e6 + 1 / 2000) + 800 * 4e-4)
    with pytest.warns(RangeWarning, match="slack"):
        assert reinforcement.prestress_loss(**beam, prestress=20e3, EA=6.5625e6, drying=4).remaining == 0


def test_drying_and_a_pulled_rod_are_equivalent():
    block = {"EA": 32.97e6, "width": 200, "spacing": 300, "E90": 320}
    pulled = reinforcement.pulled_rod(force=99e3, **block)
    assert pulled.sigma_90 == pytest.approx(0.60, rel=0.02)  # Dietsch 2012, specimen 2.1
    drying = reinforcement.equivalent_drying(force=99e3, EA=32.97e6, shrinkage_90=0.0024)
    assert drying == pytest.approx(1.23, rel=0.02)
    dried = reinforcement.restrained_shrinkage(**block, drying=drying, shrinkage_90=0.0024)
    assert dried.sigma_90 == pytest.approx(pulled.sigma_90)
    assert dried.rod_force / 32.97e6 == pytest.approx(dried.sigma_90 / 320 - 0.0024 * drying)


def test_a_dry_surface_is_in_tension():
    given = {"mean_moisture": 12, "E90": 300, "shrinkage_90": 0.0025, "relaxation": 0.5}
    assert_allclose(reinforcement.free_shrinkage_stress(moisture=[10, 13], **given), [0.75, -0.375])
    with pytest.warns(RangeWarning, match="from 4 to 28"):
        reinforcement.free_shrinkage_stress(moisture=0.1, **given)
    with pytest.raises(InputError, match="shrinkage_90 must be less than"):
        reinforcement.free_shrinkage_stress(moisture=10, **given | {"shrinkage_90": 0.25})


@pytest.mark.parametrize(
    ("rods", "message"),
    [
        (Rods(EA=EA, angle=45, spacing=200), "a list of Rods"),
        ([Rods(EA=EA, angle=0, spacing=200)], "angle must be other than 0"),
        ([Rods(EA=EA, angle=45, spacing=200, gamma=1.2)], "gamma must be at most 1"),
        ([Rods(EA=EA, angle=45, spacing=[100, 200, 300])], "shapes"),
    ],
)
def test_bad_rods(rods, message):
    with pytest.raises(InputError, match=message):
        reinforcement.shared_stresses(**TIMBER, rods=rods, tau=[1, 2])
