"""Natural frequencies against closed forms."""

import numpy as np
import pytest

import timberfem as tf
from tests.meshes.solid_meshes import box
from tests.support import CELLS, frame, nodal_fields, plane_model, rectangle

L, WIDTH, DEPTH, E, RHO = 4000, 100, 200, 11000, 450e-12
PLAIN = tf.Material(E=E, nu=0, density=450)
EI, MASS = E * WIDTH * DEPTH**3 / 12, RHO * WIDTH * DEPTH
PINNED = [tf.Support(at=(x, 0), ux=0, uy=0) for x in (0, L)]
SLENDER = tf.Beam(material="plain", area=WIDTH * DEPTH, EI=EI, GA="rigid")
FIRST = np.pi / (2 * L**2) * np.sqrt(EI / MASS)
AXIAL = np.sqrt(E / RHO) / (4 * L)  # of a bar that is held at one end


def beam(section=SLENDER, supports=PINNED, count=24, modes=3, mass_cases=None, **parts):
    mesh = frame(count=count, reverse=True, beam=[(0, 0), (L, 0)])
    analysis = tf.ModalAnalysis(modes=modes, mass_cases=mass_cases or {})
    return tf.Model(
        mesh=mesh, materials={"plain": PLAIN}, sections=[section], supports=supports, analysis=analysis, **parts
    )


def warned(results, words):
    return [warning for warning in results.warnings if words in warning]


@pytest.mark.parametrize("count", [24, 120])
def test_slender_beam(count):
    results = beam(count=count).solve()
    assert results.frequencies == pytest.approx(FIRST * np.array([1, 4, 9]), rel=1e-4)
    assert results.mass == pytest.approx(36)
    assert results.modes[0].modal_mass == pytest.approx(18, rel=1e-4)
    shares = [mode.mass_share[1] for mode in results.modes]
    assert shares == pytest.approx([8 / np.pi**2, 0, 8 / (3 * np.pi) ** 2], abs=1e-4)
    assert results.warnings == ("a plane model vibrates in its plane only; modes out of it may be lower",)


def test_a_coarse_beam_is_warned_of():
    results = beam(count=1, modes=1).solve()
    assert results.frequencies[0] == pytest.approx(FIRST * np.sqrt(120) / np.pi**2)
    assert warned(results, "too high by roughly 10 %")


def test_round_beam_in_space_bends_both_ways_and_twists():
    forks = [tf.Support(at=(x, 0, 0), ux=0, uy=0, uz=0, rx=0) for x in (0, L)]
    results = beam(tf.Beam(material="plain", diameter=40, GJ=1e5), forks, 80, modes=4).solve()
    bending, twisting = np.pi / (2 * L**2) * np.sqrt(E / RHO) * 10, np.sqrt(1e5 / (RHO * np.pi * 40**4 / 32)) / (2 * L)
    assert results.frequencies == pytest.approx(sorted([bending, bending, twisting, 2 * twisting]), rel=3e-4)


def test_bar_along_its_axis():
    supports = [tf.Support(on="beam", uy=0), tf.Support(at=(0, 0), ux=0)]
    results = beam(tf.Bar(material="plain", area=100), supports, 60, modes=2).solve()
    assert results.frequencies == pytest.approx([AXIAL, 3 * AXIAL], rel=3e-4)


def test_a_line_load_as_mass():
    load = tf.Load(on="beam", line_load=(0, -10 * MASS * 9810), case="floor")
    results = beam(loads=[load, tf.Load(gravity=True)], mass_cases={"floor": 0.3}).solve()
    assert results.frequencies == pytest.approx(FIRST * np.array([1, 4, 9]) / 2, rel=1e-4)
    assert results.mass == pytest.approx(4 * 36)
    assert set(results.cases) == {"floor", "main"}
    assert warned(beam(loads=[load]).solve(), "'floor' add no mass")


def test_a_mass_on_an_arm_of_a_massless_cantilever():
    arm, clamp = tf.Rigid(name="end", on={"x": L}, at=(2 * L, 0)), tf.Support(at=(0, 0), ux=0, uy=0, rz=0)
    loads = [tf.Load(on="end", force=(0, -9810))]
    results = beam(tf.Beam(EA=1e9, EI=EI), [clamp], 80, mass_cases={"main": 1}, loads=loads, rigid=[arm]).solve()
    assert results.frequencies == pytest.approx(np.sqrt([3 * EI / (7 * L**3), 1e9 / L]) / (2 * np.pi), rel=1e-6)
    assert warned(results, "has no mass") and warned(results, "only 2 of the 3")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"loads": [tf.Load(gravity=True)], "mass_cases": {"main": 1}}, "would count twice"),
        ({"loads": [tf.Load(on="beam", line_load=(0, 1))], "mass_cases": {"main": 1}}, "acts upwards"),
        ({"loads": [tf.Load(on="beam", line_load=(0, -1))], "mass_cases": {"mian": 1}}, "did you mean 'main'"),
        ({"section": tf.Beam(EA=1e9, EI=EI)}, "no mass that can move"),
        ({"modes": 0}, "modes: must be greater than or equal to 1"),
        ({"supports": PINNED[:1]}, "the model can move"),
    ],
)
def test_bad_input(parts, message):
    with pytest.raises(tf.TimberfemError, match=message):
        beam(**parts).solve()


@pytest.mark.parametrize("cells", CELLS)
def test_plane_strip_along_its_axis(cells):
    supports = [tf.Support(on="body", uy=0), tf.Support(on="left", ux=0)]
    mesh = rectangle(cells, 40, 2, L, DEPTH, jitter=0.2)
    results = plane_model(mesh, PLAIN, WIDTH, supports=supports, analysis=tf.ModalAnalysis(modes=2)).solve()
    assert results.frequencies == pytest.approx([AXIAL, 3 * AXIAL], rel=1e-3)
    assert results.mass == pytest.approx(36)


@pytest.mark.parametrize("cells", ["hexahedron", "hexahedron27", "tetra10"])
def test_solid_cantilever(cells):
    model = tf.Model(
        mesh=box(cells, (24, 1, 1), (L, 50, 100)),
        materials={"plain": PLAIN},
        sections=[tf.Solid(material="plain")],
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0, uz=0)],
        analysis=tf.ModalAnalysis(modes=2),
    )
    results = model.solve()
    expected = 1.8751**2 / (2 * np.pi * L**2) * np.sqrt(E / RHO / 12) * np.array([50, 100])
    assert results.frequencies == pytest.approx(expected, rel=3e-3)
    assert results.modes[0].mass_share == pytest.approx([0, 0.613, 0], abs=2e-3)


@pytest.mark.parametrize("cells", CELLS)
def test_square_plate_with_a_screed(cells, tmp_path):
    count, mass = {"triangle": 40, "quad": 32}.get(cells, 10), RHO * 10
    model = tf.Model(
        mesh=rectangle(cells, count, count, L, L),
        materials={"plain": PLAIN},
        sections=[tf.Shell(material="plain", thickness=10)],
        supports=[
            tf.Support(on=("left", "right"), uy=0, uz=0, rx=0),
            tf.Support(on=("bottom", "top"), ux=0, uz=0, ry=0),
        ],
        loads=[tf.Load(on="body", traction=(0, 0, -mass * 9810))],
        analysis=tf.ModalAnalysis(modes=4, mass_cases={"main": 1}),
    )
    results = model.solve()
    unit = np.pi / (2 * L**2) * np.sqrt(E * 10**3 / 12 / (2 * mass))
    assert results.frequencies == pytest.approx(unit * np.array([2, 5, 5, 8]), rel=0.01)
    assert results.modes[0].mass_share[2] == pytest.approx(64 / np.pi**4, rel=5e-3)
    fields = nodal_fields(results, tmp_path)
    assert fields["mode_1"][:, 2] == pytest.approx(
        np.sin(np.pi * fields["x"] / L) * np.sin(np.pi * fields["y"] / L), abs=5e-3
    )


def test_the_files_of_a_model_without_loads(tmp_path):
    beam().export(tmp_path / "model")
    results = tf.read_model(tmp_path / "model" / "model.toml").solve()
    assert set(nodal_fields(results, tmp_path)) == {"x", "y", "mode_1", "mode_2", "mode_3"}
    assert f"{FIRST:.2f} Hz" in str(results)


def test_a_bar_that_vibrates_between_its_nodes_is_warned_of():
    bar = tf.Bar(material="plain", width=WIDTH, depth=DEPTH)
    results = beam(bar, [PINNED[0], tf.Support(at=(L, 0), uy=0)], count=1, modes=1).solve()
    assert warned(results, f"between its nodes at {FIRST:.4g} Hz")
