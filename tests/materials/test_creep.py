from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from timberfem.errors import InputError
from timberfem.materials.laws import creep_chains
from timberfem.materials.laws.creep import TORATTI, CreepLaw, KelvinChain

pytestmark = pytest.mark.filterwarnings("error")

DAYS = [1, 10, 90, 365, 3650, 9131, 18250]
CREEP = [0.1143, 0.181, 0.3078, 0.4157, 0.6674, 0.844, 0.9183]  # from an independent calculation
RELAXATION = [0.8967, 0.8459, 0.7609, 0.7036, 0.5911, 0.5334, 0.5187]


def test_torattis_chain_creeps_and_relaxes_as_tabulated():
    assert_allclose(TORATTI.chain.creep(DAYS), CREEP, atol=6e-5)
    assert_allclose(TORATTI.chain.relaxation(DAYS), RELAXATION, atol=6e-5)
    held = TORATTI.under_strain([0, *DAYS], 1e-3)
    assert_allclose(held.stress / 11.032, TORATTI.chain.relaxation([0, *DAYS]), rtol=2e-5)


def test_the_standard_solid_relaxes_as_its_closed_form():
    t = np.array([0, 1e-9, 0.1, 20, 500, 1e12])
    exact = (1 + 0.8 * np.exp(-1.8 * t / 30)) / 1.8
    assert_allclose(creep_chains.standard_solid(0.8, 30).relaxation(t), exact, atol=1e-10)


@pytest.mark.parametrize("duration", [1e-9, 0.02, 0.04, 3.0, 1e5])
def test_one_step_is_exact_for_a_linear_stress(duration):
    step = KelvinChain([0.8], [30]).step(duration)
    x, w = np.polynomial.legendre.leggauss(200)
    reach = min(duration, 1500)
    age = reach * (x + 1) / 2
    kernel = 0.8 / 30 * np.exp(-age / 30) * w * reach / 2
    assert_allclose([step.old[0], step.new[0]], [kernel @ (age / duration), kernel @ (1 - age / duration)], rtol=1e-9)


def test_unloading_recovers_by_superposition():
    law = CreepLaw(10000, TORATTI.chain)
    strain = law.under_stress([5, 105, 105, 405], [10, 10, 0, 0]).strain
    phi = law.chain.creep
    assert_allclose(strain / 1e-3, [1, 1 + phi(100), phi(100), phi(400) - phi(300)], rtol=1e-12)


@pytest.mark.parametrize("is_strain", [False, True])
def test_load_and_moisture_histories_agree_with_the_differential_equations(is_strain):
    times, moisture = [0, 20, 50, 90], np.array([18, 9, 24, 12])
    values = np.array([10, 14, -6, 3]) * (1e-4 if is_strain else 1)
    J, tau, J0 = TORATTI.chain.compliances, TORATTI.chain.times, 1 / 11032

    def stress_and_strain(t, y):
        E, value = 14000 * (1 - 0.0106 * np.interp(t, times, moisture)), np.interp(t, times, values)
        return (E * (value - y.sum()), value) if is_strain else (value, value / E + y.sum())

    def rates(t, y, du):
        stress, strain = stress_and_strain(t, y)
        sorptive = 2.5 * (0.7 * J0 * stress - y[6]) * abs(du)
        return [*(J * J0 * stress - y[:6]) / tau, sorptive, (0.00625 - 1.3 * strain) * du]

    y, expected = np.zeros(8), []
    for i, du in enumerate(np.diff(moisture) / np.diff(times) / 100):
        y = solve_ivp(rates, times[i : i + 2], y, "LSODA", args=(du,), rtol=1e-9, atol=1e-14).y[:, -1]
        expected.append(stress_and_strain(times[i + 1], y))
    history = (TORATTI.under_strain if is_strain else TORATTI.under_stress)(times, values, moisture)
    assert_allclose(history.stress[1:], np.array(expected)[:, 0], atol=3e-4)
    assert_allclose(history.strain[1:], np.array(expected)[:, 1], atol=3e-8)


def test_mechano_sorption_counts_the_moisture_change_and_not_the_time():
    law = replace(TORATTI, free_swelling=0, swelling_loss=0)
    history = law.under_stress([0, 0, 0, 0], 11.032, [10, 20, 10, 60])
    assert_allclose(history.sorptive, 0.7e-3 * -np.expm1(-2.5 * np.array([0, 0.1, 0.2, 0.4])))


def test_points_advance_together_as_they_do_alone():
    stresses, start, end = np.array([3.0, -8.0]), np.array([10.0, 20.0]), np.array([14.0, 11.0])
    together = TORATTI.advance(TORATTI.at_rest(start), 5.0, end, stresses)
    alone = [
        TORATTI.advance(TORATTI.at_rest(a), 5.0, b, s).strain for s, a, b in zip(stresses, start, end, strict=True)
    ]
    assert_allclose(together.strain, alone)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
def test_other_laws_become_chains_of_the_stated_accuracy(tolerance):
    t = np.geomspace(creep_chains.FIRST, creep_chains.LAST, 5001)
    for chain, phi in (
        (creep_chains.root_law(2.5, 0.22, tolerance=tolerance), 2.5 * (1 - np.exp(-0.22 * np.sqrt(t)))),
        (creep_chains.power_law(0.14, 0.27, tolerance=tolerance), 0.14 * t**0.27),
        (creep_chains.power_law(0.01, 1, tolerance=tolerance), 0.01 * t),
        (creep_chains.burgers(0.5, 20, 2000, tolerance=tolerance), 0.5 * (1 - np.exp(-t / 20)) + t / 2000),
    ):
        assert_allclose(1 + chain.creep(t), 1 + phi, rtol=tolerance)


def test_maxwells_body_relaxes_exponentially_in_steps_too():
    chain = creep_chains.burgers(0, 1, 50)
    assert chain.relaxation(100) == pytest.approx(np.exp(-2), rel=1e-8)
    assert CreepLaw(1, chain).under_strain([0, 100], 1).stress[1] == pytest.approx(np.exp(-2), rel=1e-4)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: KelvinChain([0.5, -0.2], [1, 100]), "run backwards"),
        (lambda: KelvinChain([-0.1], [1]), "run backwards"),
        (lambda: KelvinChain([0.5], [0]), "greater than 0"),
        (lambda: KelvinChain([0.5, 0.1], [1]), "one time for each"),
        (lambda: KelvinChain([np.nan], [1]), "finite"),
        (lambda: TORATTI.chain.creep(-1), "at least 0"),
        (lambda: TORATTI.under_stress([0, 2, 1], 1), "must not decrease"),
        (lambda: TORATTI.under_stress([0, 1, 2], [1, 2]), "one value, or 3"),
        (lambda: creep_chains.power_law(0.1, 1.5), "at most 1"),
        (lambda: creep_chains.fitted(lambda t: 1.0 * (t > 10)), "no Kelvin chain"),
    ],
)
def test_what_is_unsound_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
