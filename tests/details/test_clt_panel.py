import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.cli.main import main
from timberfem.design import panels
from timberfem.details.clt_panel.detail import CltPanel
from timberfem.errors import InputError
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model

SPRUCE = {"E0": 11000, "E90": 0, "G": 690, "G_rolling": 69, "density": 450}
STRIP = {"span": 4500, "layers": [30] * 5, "material": SPRUCE, "load": 0.004, "self_weight": False}
PLATE = STRIP | {"width": 3000, "supports": "four_edges"}
EI, S = 11000 * (3 * 30**3 / 12 + 2 * 30 * 60**2), 16128  # of the five layers along the span
PEAKS = ("deflection", "sigma_0", "tau", "tau_rolling", "frequency")


def solve(inputs, **changes):
    return CltPanel.parse(inputs | changes).solve()


def test_a_floor_is_a_timoshenko_beam():
    strengths = {"f_m": 24, "f_t0": 14, "f_c0": 21, "f_v": 4, "f_r": 1.1}
    results = solve(
        STRIP, material=SPRUCE | strengths, self_weight=True, added_dead_load=0.001, added_mass=40, psi_2=0.5
    )
    permanent, L = 0.001 + 450e-9 * 150 * 9.81, 4500
    q, mass = permanent + 0.004, 67.5 + 1000 / 9.81 + 40
    bending, shear = 5 * q * L**4 / (384 * EI), q * L**2 / (8 * S)
    assert_allclose([results.loads.total, results.mass], [q, mass])
    assert_allclose([results.deflection, results.shear_deflection], [bending + shear, shear], rtol=1e-3)
    assert_allclose(results.final_deflection, (bending + shear) * (q + 0.8 * (permanent + 0.002)) / q, rtol=1e-3)
    face = q * L**2 / 8 * 11000 * 75 / EI
    assert_allclose(results.layers[0].sigma_0, [face, 0.6 * face], rtol=1e-3)
    assert_allclose(results.layers[4].sigma_0, [-0.6 * face, -face], rtol=1e-3)
    assert_allclose(results.tau_rolling, q * L / 2 * 11000 * 30 * 60 / EI, rtol=1e-3)
    stiffness = 1 / (1 / EI + (math.pi / L) ** 2 / S)
    assert_allclose(results.frequency, math.pi / (2 * L**2) * math.sqrt(stiffness / (1e-9 * mass)), rtol=1e-3)
    design = (1.35 * permanent + 1.5 * 0.004) / q / (0.8 / 1.3)
    assert_allclose(results.utilisation, design * face / 24, rtol=1e-3)
    assert_allclose(results.layers[1].utilisation, design * results.tau_rolling / 1.1, rtol=1e-3)
    assert_allclose([results.shear_analogy[key] for key in PEAKS], [results[key] for key in PEAKS], rtol=0.04)


def test_a_heavy_dead_load_is_checked_alone_with_its_own_k_mod():
    results = solve(STRIP, material="C24", added_dead_load=0.004, load=0.0002)
    assert (results.check.combination, results.check.k_mod) == ("design_permanent", 0.6)
    assert_allclose(results.utilisation, 1.35 * results.sigma_0 * 40 / 42 / (24 * 0.6 / 1.3), rtol=1e-3)


def test_a_clamped_strip_and_its_shear_analogy():
    results, q, L = solve(STRIP, clamped=True), 0.004, 4500
    assert_allclose(results.deflection, q * L**4 / (384 * EI) + q * L**2 / (8 * S), rtol=1e-3)
    assert_allclose(results.layers[4].sigma_0[1], q * L**2 / 12 * 11000 * 75 / EI, rtol=1e-3)
    assert "the shear analogy gives" in " ".join(results.warnings)

    # Half of it in plane stress, where the cross layers are soft in shear. The stress at the clamp itself is singular.
    xs, ys = [L / 2 * np.linspace(0, 1, 41) ** 2], [np.linspace(30 * i, 30 * i + 30, 3) for i in range(5)]
    blocks = {"along": [(0, 0), (0, 2), (0, 4)], "across": [(0, 1), (0, 3)]}
    section = {"type": "plane_stress", "thickness": 1, "grain": 0}
    parts = {
        "mesh": mesh_grid(xs, ys, blocks, {}),
        "materials": {"along": SPRUCE | {"E90": 370, "nu": 0}, "across": {"E0": 1, "E90": 370, "G": 69, "nu": 0}},
        "sections": [section | {"on": name, "material": name} for name in blocks],
        "supports": [{"on": {"x": 0}, "ux": 0, "uy": 0}, {"on": {"x": L / 2}, "ux": 0}],
        "loads": [{"on": {"y": 150}, "pressure": q}],
    }
    case = Model.parse(parts).solve().cases.main
    assert_allclose(results.shear_analogy.deflection, -case.probe(at=(L / 2, 75)).u[1], rtol=0.015)
    rolling = np.abs(case.line(start=(0, 45), end=(L / 2, 45), points=201).stress.xy).max()
    assert_allclose(results.shear_analogy.tau_rolling, rolling, rtol=0.05)
    assert results.sigma_0 < 0.7 * results.shear_analogy.sigma_0 < case.probe(at=(10, 150)).stress.xx


@pytest.mark.parametrize(
    "changes",
    [{"span": 9000, "twist_factor": 0}, {"width": 9000, "layers": [30, 30], "material": SPRUCE | {"E90": 370}}],
)
def test_the_estimate_covers_the_distance_to_navier_anywhere_in_the_plate(changes):
    results, given = solve(PLATE | changes), PLATE | changes
    constants = {key: given["material"][key] for key in ("E0", "E90", "G", "G_rolling")}
    panel = panels.clt(thicknesses=given["layers"], **constants, nu=0.4, twist_factor=given.get("twist_factor", 1))
    x, y = np.meshgrid(*[np.linspace(0, 0.5, 41)] * 2)
    sizes = {"stiffness": panel.stiffness, "length": given["span"], "width": given["width"]}
    state = panels.navier(**sizes, load=0.004, x=x, y=y)
    stresses = np.abs(panel.stresses(forces=state.forces).in_plane)
    exact = {"deflection": state.deflection.max(), "sigma_0": stresses[..., 0].max()}
    if "twist_factor" not in changes:
        exact |= {"corner_force": 2 * abs(state.forces[0, 0, 5]), "twisting_shear": stresses[..., 2].max()}
    assert results.error_estimate <= 0.005
    assert_allclose([results[key] for key in exact], list(exact.values()), rtol=results.error_estimate)
    series = 0.004  # its edge shear stops 0.2 % short, and it has no rotary inertia
    assert_allclose([results[key] for key in PEAKS], [results.navier[key] for key in PEAKS], rtol=series)


def test_a_thin_clamped_square_is_timoshenkos():
    """Timoshenko and Woinowsky-Krieger's coefficients, to the digits of Taylor and Govindjee (2004), and Leissa's."""
    steel = {"E": 210000, "nu": 0.3, "density": 7850}
    results = solve(PLATE, span=3000, layers=None, thickness=10, material=steel, clamped=True, load=1e-4)
    D = 210000 * 10**3 / 12 / 0.91
    assert_allclose(results.deflection, 0.00126532 * 1e-4 * 3000**4 / D, rtol=0.002)
    assert_allclose(results.sigma_0, 0.0513338 * 1e-4 * 3000**2 * 6 / 10**2, rtol=0.005)
    assert_allclose(results.frequency, 35.985 / (2 * math.pi * 3000**2) * math.sqrt(D / 78.5e-9), rtol=0.002)
    assert results.utilisation is None


def test_a_single_layer_that_spans_across_its_grain():
    results = solve(STRIP, span=2000, layers=[{"thickness": 100, "angle": 90}], material="C24")
    assert_allclose(results.utilisation, 1.5 * 0.004 * 2000**2 / 8 * 6 / 100**2 / (0.4 * 0.8 / 1.3), rtol=1e-3)
    for words in ("stress across the grain in layer 1", "stiffer across the span", "two layers or more"):
        assert words in " ".join(str(results).split())


def test_a_fixed_mesh_states_its_error():
    results = solve(PLATE, mesh_size=1200)
    assert results.error_estimate > max(abs(results[key] / results.navier[key] - 1) for key in PEAKS) > 0.005


def test_what_is_left_out_or_doubtful_is_said():
    material = {key: value for key, value in SPRUCE.items() if key != "density"}
    results = solve(STRIP, span=1500, material=material, load=2)
    assert (results.frequency, results.utilisation) == (None, None)
    for words in ("span / thickness is only 10", "no density", "no f_m", "in MPa unless", "beyond a linear"):
        assert words in " ".join(str(results).split())
    assert "span / thickness" not in " ".join(solve(STRIP, span=3000).warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"layers": [30, 0, 30]}, r"layers\[2\].thickness: must be greater than 0"),
        ({"layers": [{"thickness": 30}, {"angle": 90}]}, r"layers\[2\].thickness: is missing"),
        ({"layers": [{"thickness": 30}, {"thickness": 30, "angle": 45}]}, r"layers\[2\]: angle must be 0 or 90"),
        ({"layers": [100]}, "no stiffness against stretching at 90"),
        ({"supports": "four_edges"}, "needs its width"),
        ({"span": 4.5}, "'4.5 m'"),
        ({"load": 0}, "nothing loads"),
        ({"mesh_size": 1}, "more than 10000 cells"),
        ({"self_weight": True, "material": {"E0": 11000, "E90": 0, "G": 690}}, "density.*unless self_weight"),
    ],
)
def test_what_cannot_exist_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        solve(STRIP | changes)


def test_the_command_prints_a_summary_or_json(capsys):
    line = ["clt-panel", "--span", "4m", "--layers", "40/20/40", "--load", "2kN/m2", "--self-weight", "false"]
    assert main(line) == 0
    assert "rolling shear" in capsys.readouterr().out
    assert main([*line, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["loads"]["total"] == pytest.approx(0.002)
