import numpy as np
import pytest

from timberfem.design import walls
from timberfem.errors import InputError
from timberfem.model.parts.laws import SpringLaw

PANEL = {"length": 2400, "height": 2500, "base_stiffness": 20, "weight": 24e3}


def test_a_rocking_panel_without_and_with_a_hold_down():
    found = walls.rocking_panel(**PANEL, rotation=0.01, hold_down_stiffness=[0, 10e3])
    assert found.contact_length == pytest.approx([489.9, 1200], rel=1e-4)
    assert found.force == pytest.approx([9952, 103680], rel=1e-4)
    assert found.hold_down_force == pytest.approx([0, 120e3])


def test_rocking_passes_smoothly_through_lift_off():
    lifting = 2 * 24e3 / (20 * 2400**2)
    found = walls.rocking_panel(
        **PANEL, rotation=lifting * np.array([0, 0.5, 1 - 1e-9, 1 + 1e-9]), hold_down_stiffness=1e4
    )
    assert found.force == pytest.approx([0, 1920, 3840, 3840])
    assert found.lift_off == pytest.approx(3840)


def test_drift_parts_add_up():
    parts = walls.drift_parts(
        force=1e4,
        length=1000,
        height=2000,
        vertical_stiffness=8e5,
        shear_stiffness=5e4,
        heel_lift=3,
        toe_lift=-1,
        base_slip_stiffness="5 kN/mm",
    )
    assert parts.total == pytest.approx(8 + 2 + 0.4 + 0.4)


@pytest.mark.parametrize("name", walls.JOINT_TYPES)
def test_each_tested_joint_is_a_spring_law(name):
    joint = walls.joint_type(name)
    assert SpringLaw(**joint.law).law == ("brittle" if name in ("KV1", "KV2") else "multilinear")
    assert max(force for _, force in joint.backbone) <= joint.capacity


def test_impossible_input_is_named():
    wall = {"drift": 25, "panels": 4, "panel_width": 600, "height": 2500, "connectors": 3}
    with pytest.raises(InputError, match="slips must rise"):
        walls.rigid_force(**wall, backbone=[(2, 1), (1, 2)])
    with pytest.raises(InputError, match="'KV1'"):
        walls.joint_type("KV9")
