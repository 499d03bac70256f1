import numpy as np
import pytest

import timberfem as tf
from timberfem.model.building.connections.laws import backbone_law

POINTS = [(1, 1000), (4, 2000), (8, 2200)]
LAWS = {
    "tension_only": {"law": "tension_only", "stiffness": 1000},
    "compression_only": {"law": "compression_only", "stiffness": 1000, "gap": 1},
    "gap": {"law": "gap", "stiffness": 1000, "gap": 1},
    "elastic_plastic": {"law": "elastic_plastic", "stiffness": 1000, "capacity": 2000},
    "crushing": {"law": "crushing", "stiffness": 1000, "capacity": 2000, "side": "both", "gap": 0.5},
    "brittle": {"law": "brittle", "stiffness": 1000, "capacity": 3500, "side": "tension", "opposite_stiffness": 5000},
    "pinched": {"law": "pinched", "backbone": POINTS, "pinching": 0.2, "unloading_stiffness": 2000},
} | {rule: {"law": "multilinear", "backbone": POINTS, "unloading": rule} for rule in ("elastic", "secant", "plastic")}


def follow(name, stretches):
    law, state, responses = backbone_law(tf.SpringLaw(**LAWS[name])), None, []
    for stretch in stretches:
        responses.append(law.respond(np.full((1, 1, 1), float(stretch)), state))
        state = responses[-1].state
    return law, responses


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tension_only", [4000, 3500, 1000, 0, 0, 2000]),
        ("compression_only", [0, 0, 0, -2000, 0, 0]),
        ("gap", [3000, 2500, 0, -2000, 0, 1000]),
        ("elastic_plastic", [2000, 1500, -1000, -2000, 1000, 2000]),
        ("crushing", [2000, 1500, 0, -2000, 0, 0]),
        ("brittle", [0, 0, 0, -15000, 0, 0]),
        ("pinched", [2000, 1000, -400, -5000 / 3, 400, 400]),
        ("elastic", [2000, 5500 / 3, 1000, -5000 / 3, 0, 4000 / 3]),
        ("secant", [2000, 1750, 500, -1500, 0, 1000]),
        ("plastic", [2000, 1500, -1000, -5000 / 3, 4000 / 3, 2000]),
    ],
)
def test_forces_along_a_cycle_are_those_worked_out_by_rule(name, expected):
    forces = [response.stress.item() for response in follow(name, [4, 3.5, 1, -3, 0, 2])[1]]
    assert forces == pytest.approx(expected)


@pytest.mark.parametrize("name", LAWS)
def test_the_tangent_is_the_derivative_and_a_committed_state_keeps_its_force(name):
    stretches = np.cumsum(np.random.default_rng(2).normal(0, 1.5, 60))
    law, responses = follow(name, stretches)
    for stretch, before, after in zip(stretches[1:], responses, responses[1:], strict=False):
        low, high = (
            law.respond(np.full((1, 1, 1), stretch + step), before.state).stress.item() for step in (-1e-7, 1e-7)
        )
        assert (high - low) / 2e-7 == pytest.approx(after.tangent.item(), abs=1e-3)
        assert law.respond(np.full((1, 1, 1), stretch), after.state).stress == pytest.approx(after.stress)


@pytest.mark.parametrize("name", LAWS)
def test_the_work_is_stored_or_lost(name):
    stretches = np.interp(np.arange(3001), [0, 500, 1400, 3000], [0, 5, -4, 12])
    law, responses = follow(name, stretches)
    work = np.trapezoid([response.stress.item() for response in responses], stretches)
    assert np.sum(law.energies(np.full((1, 1, 1), 12.0), responses[-1].state)) == pytest.approx(work, rel=3e-3, abs=1)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"law": "gap", "stiffness": 1}, "needs gap"),
        ({"law": "tension_only", "stiffness": 1, "capacity": 2}, "takes no capacity"),
        ({"law": "multilinear", "backbone": [(2, 1), (1, 2)]}, "must rise"),
        ({"law": "multilinear", "backbone": [(-1, -1)]}, "must rise"),
        ({"law": "multilinear", "backbone": [(1, 1), (2, 5)], "unloading": "plastic"}, "steepest"),
        ({"law": "pinched", "backbone": POINTS, "pinching": 0.1, "unloading_stiffness": 10}, "steepest slope, 1000"),
        ({"law": "brittle", "stiffness": "2 kN", "capacity": 1}, "is a force"),
    ],
)
def test_a_law_that_makes_no_sense_is_refused(law, message):
    with pytest.raises(tf.InputError, match=message):
        tf.Spring(at=(0, 0), ux=law)


def test_values_take_the_units_of_their_place_and_points_may_come_from_a_curve():
    bed = tf.Spring(on="base", per="length", uy={"law": "multilinear", "backbone": [("0.1 cm", "2 kN/m")]})
    assert bed.uy.backbone == ((1, 2),)
    curve = {"curve": {"slip": [0, 1, 2, 1], "force": [0, 5, 6, 1]}}
    assert tf.SpringLaw(law="multilinear", backbone=curve).backbone == ((1, 5), (2, 6))
