"""The suite can fail: each of these slips in the engine makes `timberfem verify` exit with 1, by its numbers."""

import json
from types import FunctionType

import numpy as np
import pytest

from timberfem.cli.main import main
from timberfem.design.screws import johansen
from timberfem.details.screw import reading
from timberfem.materials import layups, rotation


@pytest.fixture
def fails(capsys):
    def verify(*ids):
        assert main(["verify", "--json", *ids]) == 1
        for case in json.loads(capsys.readouterr().out)["cases"]:
            assert [check for check in case["checks"] if not check["passed"]], case.get("error", case["id"])

    return verify


@pytest.fixture
def mirror(monkeypatch):
    """Gives a function the mirror image of its argument. Swapping its code reaches all who import it."""

    def replace(function, mirrored):
        copy = FunctionType(function.__code__, function.__globals__)
        monkeypatch.setitem(function.__globals__, "_mirrored", lambda values: copy(mirrored(values)))
        monkeypatch.setattr(function, "__code__", (lambda values: _mirrored(values)).__code__)  # noqa: F821

    return replace


def test_a_wrong_sign_in_the_plane_rotation(mirror, fails):
    mirror(rotation.plane_strain_rotation, lambda grain: grain[..., :2] * [1, -1])
    fails("materials/off-axis-plane", "materials/off-axis-shell")


def test_a_wrong_sign_in_the_solid_rotation(mirror, fails):
    mirror(rotation.solid_strain_rotation, lambda axes: axes * [1, -1, 1])
    fails("materials/off-axis-solid")


def test_a_wrong_sign_in_the_angle_of_a_layer(mirror, fails):
    mirror(layups._axes, lambda angles: -angles)
    fails("materials/off-axis-shear")


def test_five_sixths_as_the_shear_factor_of_a_layup(monkeypatch, fails):
    exact = layups.Layup.layer_stiffnesses.func

    def five_sixths(layup):
        parts, axes = exact(layup), layups._axes(layup._angles)
        moduli = [[layer.constants.need(key, "a test") for key in ("G", "G_rolling")] for layer in layup.layers]
        parts[:, 6:, 6:] = 5 / 6 * np.einsum("k,ka,kai,kaj->kij", layup.thicknesses, moduli, axes, axes)
        return parts

    monkeypatch.setattr(layups.Layup, "layer_stiffnesses", property(five_sixths))
    fails("shells/L2", "shells/V5")


def test_a_yield_model_without_its_rope_term(monkeypatch, fails):
    monkeypatch.setitem(johansen._ROPE_CAPS, "screw", 0.0)
    fails("screws/J2", "screws/J3", "screws/J5")


def test_a_screw_whose_tension_causes_no_friction(monkeypatch, fails):
    load_slip = reading.load_slip
    monkeypatch.setattr(reading, "load_slip", lambda joint, case, friction: load_slip(joint, case, 0.0))
    fails("screws/R2")
