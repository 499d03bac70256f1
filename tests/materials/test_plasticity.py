import numpy as np
import pytest
from scipy.optimize import fsolve

import timberfem as tf
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import plane_strain_stiffness, plane_stress_stiffness, solid_stiffness
from timberfem.materials.laws.plasticity import plastic_law

STIFFNESS = {3: plane_stress_stiffness, 4: plane_strain_stiffness, 6: solid_stiffness}
CURVE = [(0, 321), (0.0131, 325), (0.0382, 388), (0.0627, 436), (0.0974, 484), (0.1495, 530)]  # Schmidt 2018
WOOD = {"E0": 10800, "E90": 540, "G": 675, "nu": 0.48}
UNEQUAL = {"f_t0": 50, "f_c0": 43, "f_t90": 1, "f_c90": 5, "f_v": 10, "f_r": 2}
EQUAL = UNEQUAL | {"f_t0": 43, "f_t90": 5}
WOOD_CURVE = [(0, 43), (0.002, 50), (0.02, 55)]
MATERIALS = {
    "perfect": {"E": 2e5, "nu": 0.3, "plasticity": {"yield_stress": 321}},
    "isotropic": {"E": 2e5, "nu": 0.3, "plasticity": {"hardening": CURVE}},
    "kinematic": {"E": 2e5, "nu": 0.3, "plasticity": {"hardening": CURVE, "rule": "kinematic"}},
    "key": WOOD | {"plasticity": {"yield_stress": 26, "hardening_modulus": 8}},
    "hoffman": WOOD | UNEQUAL | {"plasticity": {"criterion": "hoffman", "hardening": WOOD_CURVE}},
    "hill": WOOD | EQUAL | {"plasticity": {"criterion": "hoffman", "hardening": WOOD_CURVE, "rule": "kinematic"}},
}


def law_of(name, components):
    constants = Constants(tf.Material(**MATERIALS[name]), name, Notes())
    return plastic_law(constants, STIFFNESS[components](constants))


def uniaxial(law, strains):
    """The stress along the grain, with all other stresses zero."""
    size, state, stresses, others = len(law.stiffness), None, [], np.zeros(len(law.stiffness) - 1)
    for along in strains:

        def response(rest, along=along, state=state):
            return law.respond(np.append(along, rest).reshape(1, 1, size), state)

        others = fsolve(
            lambda rest: response(rest).stress[0, 0, 1:],
            others,
            fprime=lambda rest: response(rest).tangent[0, 0, 1:, 1:],
            xtol=1e-10,
            full_output=True,
        )[0]
        stress, _, state = response(others)
        stresses.append(stress[0, 0, 0])
    return np.array(stresses)


@pytest.mark.parametrize("components", STIFFNESS)
@pytest.mark.parametrize("name", MATERIALS)
def test_the_tangent_is_the_derivative_of_the_stress(name, components):
    law, random = law_of(name, components), np.random.default_rng(3)
    before = 0.02 * random.standard_normal((20, 1, components))
    state = law.respond(before, None).state
    strain = before + 0.01 * random.standard_normal(before.shape)
    response = law.respond(strain, state)
    assert (response.state[..., 0] > state[..., 0]).mean() > 0.4
    steps = 1e-7 * np.eye(components)
    slopes = [(law.respond(strain + h, state).stress - law.respond(strain - h, state).stress) / 2e-7 for h in steps]
    assert np.stack(slopes, axis=-1) == pytest.approx(response.tangent, abs=2e-6 * law.stiffness.max())


@pytest.mark.parametrize("name", MATERIALS)
def test_a_committed_state_is_elastic_and_keeps_its_stress(name):
    law, strain = law_of(name, 4), 0.5 * np.random.default_rng(0).standard_normal((30, 2, 4))
    first = law.respond(strain, None)
    again = law.respond(strain, first.state)
    assert again.stress == pytest.approx(first.stress, abs=1e-6)
    assert again.tangent.shape == (1, 1, 4, 4)


@pytest.mark.parametrize("components", STIFFNESS)
@pytest.mark.parametrize(
    ("name", "curve", "modulus"),
    [("isotropic", CURVE, 2e5), ("kinematic", CURVE, 2e5), ("hoffman", WOOD_CURVE, 10800), ("hill", WOOD_CURVE, 10800)],
)
def test_compression_along_the_grain_follows_the_curve(name, curve, modulus, components):
    plastic, stress = np.array([*curve, (0.2, curve[-1][1])]).T
    strains = np.union1d(plastic + stress / modulus, np.linspace(0, 0.2, 4))
    expected = np.interp(strains, np.append(0, plastic + stress / modulus), np.append(0, stress))
    assert -uniaxial(law_of(name, components), -strains) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("components", [3, 6])
def test_a_reversal_follows_masing_s_rule_or_the_grown_surface(components):
    plastic, stress = np.array(CURVE).T
    total = plastic + stress / 2e5
    there, back = np.linspace(0, total[3], 3), total[3] - 2 * np.linspace(0, total[3], 9)
    kinematic = uniaxial(law_of("kinematic", components), [*there, *back])[3:]
    assert kinematic == pytest.approx(436 - 2 * np.interp((total[3] - back) / 2, [0, *total], [0, *stress]), abs=1e-5)
    isotropic = uniaxial(law_of("isotropic", components), [*there, total[3] - 2 * 436 / 2e5])
    assert isotropic[-1] == pytest.approx(-436)


@pytest.mark.parametrize("name", MATERIALS)
def test_the_work_is_stored_or_lost(name):
    law, state, work = law_of(name, 3), None, 0.0
    turn = np.linspace(0, 7, 250)[:, None]
    strains = 0.03 * np.sin(turn * [1, 1.7, 2.3]).reshape(-1, 1, 1, 3)
    before = 0 * strains[0]
    for step, strain in zip(np.diff(strains, axis=0), strains[1:], strict=True):
        stress, _, state = law.respond(strain, state)
        work, before = work + ((before + stress) * step).sum() / 2, stress
    assert np.sum(law.energies(strains[-1], state)) == pytest.approx(work, rel=0.01)


@pytest.mark.parametrize(
    ("plasticity", "message"),
    [
        ({}, "needs yield_stress"),
        ({"hardening": [(0.01, 300)]}, "starts at the plastic strain 0"),
        ({"hardening": [(0, 300), (0.1, 200)]}, "must not fall"),
        ({"hardening": [(0, 300), (15, 400)]}, "per cent"),
        ({"criterion": "hoffman", "yield_stress": 3}, "no yield_stress"),
    ],
)
def test_a_curve_that_makes_no_sense_is_refused(plasticity, message):
    with pytest.raises(tf.InputError, match=message):
        tf.Material(E=1e5, nu=0.3, plasticity=plasticity)
