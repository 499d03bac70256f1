"""Coulomb friction on the force of a bed."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import STEEL, frame, rectangle
from timberfem.materials.laws.friction import Friction
from timberfem.materials.laws.springs import BackboneLaw

PRESSED = {"law": "compression_only", "stiffness": 1e3}


@pytest.mark.parametrize("slips", [1, 2])
def test_the_tangent_is_the_derivative_and_a_committed_state_sticks(slips):
    law = Friction(BackboneLaw(np.array([1.0]), np.array([5.0]), "crushing", 1.0, gap=0.1), 0.4, 3.0)
    first, second = np.random.default_rng(3).normal(size=(2, 40, 1, slips + 1))
    state = law.respond(first, None).state
    steps = 1e-7 * np.eye(slips + 1)
    slopes = [law.respond(second + h, state).stress - law.respond(second - h, state).stress for h in steps]
    reached = law.respond(second, state)
    assert reached.tangent == pytest.approx(np.stack(slopes, axis=3) / 2e-7, abs=1e-6)
    again = law.respond(second, reached.state)
    assert again.stress == pytest.approx(reached.stress) and set(again.tangent[..., 0, 0].ravel()) == {0, 3}


@pytest.mark.parametrize("rows", [1, 8], ids=["band", "sparse"])
def test_friction_keeps_up_with_a_load_that_grows_while_a_block_slides(rows):
    case = (
        tf.Model(
            mesh=rectangle("quad9", 8, rows, 400, 100),
            materials={"steel": STEEL},
            sections=[tf.PlaneStress(material="steel", thickness=10)],
            springs=[tf.Spring(name="bed", on="bottom", per="length", uy=PRESSED, friction=0.35)],
            supports=[tf.Support(name="pull", at=(0, 50), ux=5)],
            loads=[tf.Load(on="top", force=(0, -20e3))],
            analysis=tf.NonlinearAnalysis(step=0.25),
        )
        .solve()
        .cases.main
    )
    assert np.array(case.history.reactions.pull.force)[:, 0] == pytest.approx(np.linspace(0, 7000, 5))


def test_a_beam_slides_on_a_circular_cone_in_space_and_loses_the_work():
    supports = [tf.Support(on="beam", ux=3, uy=4, rx=0, ry=0, case="slide")]
    case = (
        tf.Model(
            mesh=frame(count=2, beam=[(0, 0), (100, 0)]),
            sections=[tf.Beam(EA=1e9, EI=1e12, EI_lateral=1e12, GJ=1e12)],
            springs=[tf.Spring(name="bed", on="beam", per="length", uz=PRESSED, friction=0.5, stick_stiffness=10)],
            supports=supports,
            loads=[tf.Load(on="beam", line_load=(0, 0, -10), case="weight")],
            analysis=tf.NonlinearAnalysis(constant=["weight"], history=[1, -1], step=0.1),
        )
        .solve()
        .cases.slide
    )
    assert case.reactions.bed.force == pytest.approx([300, 400, 1000])
    assert case.springs.bed.friction.intensity_max == pytest.approx(5)
    assert case.history.dissipated[-1] == pytest.approx(500 * (4.5 + 9))
    assert case.history.work[-1] == pytest.approx(case.history.dissipated[-1] + case.history.stored[-1])


@pytest.mark.parametrize("keys", [{"uy": 5}, {"uy": PRESSED, "ux": 5}, {"rz": 5}])
def test_friction_needs_one_law(keys):
    with pytest.raises(tf.InputError, match="friction needs"):
        tf.Spring(at=(0, 0), friction=0.3, **keys)
