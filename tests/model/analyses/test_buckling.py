"""Buckling factors against closed forms (Timoshenko and Gere, Theory of Elastic Stability, 1961)."""

import numpy as np
import pytest

import timberfem as tf
from tests.meshes.solid_meshes import box
from tests.support import CELLS, formula, frame, nodal_fields, plane_model, rectangle

L, WIDTH, DEPTH, E, G = 4000, 100, 200, 11000, 690
WOOD = {"wood": tf.Material(E0=E, E90=370, G=G, G_rolling=69, nu=0, density=450, shrinkage_0=1e-4, shrinkage_90=0)}
PLAIN = tf.Material(E=E, nu=0)
EI, GA = E * WIDTH * DEPTH**3 / 12, 5 / 6 * G * WIDTH * DEPTH
EULER = np.pi**2 * EI / L**2
PINNED = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(L, 0), uy=0)]
CLAMPED = [tf.Support(at=(0, 0), ux=0, uy=0, rz=0)]
PUSH = [tf.Load(at=(L, 0), force=(-1, 0))]
ONE = tf.BucklingAnalysis(modes=1)


def column(count=16, supports=PINNED, loads=PUSH, section=None, modes=1, **parts):
    beam = tf.Beam(**{"material": "wood", "width": WIDTH, "depth": DEPTH, "GA": "rigid"} | (section or {}))
    mesh, analysis = frame(count=count, beam=[(0, 0), (L, 0)]), tf.BucklingAnalysis(modes=modes)
    return tf.Model(
        mesh=mesh, materials=WOOD, sections=[beam], supports=supports, loads=loads, analysis=analysis, **parts
    ).solve()


def first(results, case="main"):
    return results.cases[case].buckling_factors[0]


def warned(results, words):
    return [warning for warning in results.warnings if words in warning]


@pytest.mark.parametrize("count", [24, 200])
def test_euler_column(count):
    results = column(count, modes=3)
    assert results.cases.main.buckling_factors == pytest.approx(EULER * np.array([1, 4, 9]), rel=1e-4)
    assert results.cases.main.reactions["support 1"].force[0] == pytest.approx(1)
    assert warned(results, "no design resistance") and warned(results, "in its plane only")
    assert not warned(results, "coarse")


def test_the_error_falls_with_the_fourth_power_and_is_warned_of():
    results = [column(count) for count in (1, 4, 8)]
    errors = [first(own) / EULER - 1 for own in results]
    assert errors[0] == pytest.approx(12 / np.pi**2 - 1)
    assert errors[1] / errors[2] == pytest.approx(16, rel=0.05)
    assert warned(results[0], "too high by roughly 20 %") and not warned(results[1], "coarse")


def test_engesser_column():
    assert first(column(32, section={"GA": GA / 10})) == pytest.approx(1 / (1 / EULER + 10 / GA), rel=5e-4)


def test_column_under_its_own_weight():
    results = column(8, CLAMPED, [tf.Load(gravity=(-9.81, 0))])
    assert first(results) * 450e-12 * 9810 * WIDTH * DEPTH == pytest.approx(7.837 * EI / L**3, rel=2e-4)


@pytest.mark.parametrize("load", [tf.Load(at=(L, 0), force=(1, 0)), tf.Load(on="beam", line_load=(0, -1))])
def test_tension_and_bending_in_the_plane_have_no_factor(load):
    results = column(100, loads=[load])
    assert results.cases.main.buckling_factors == ()
    assert warned(results, "has no buckling factor") and "none" in str(results)


def test_combinations_are_recomputed():
    loads = [tf.Load(at=(L, 0), force=(-3, 0), case="down"), tf.Load(at=(L, 0), force=(1, 0), case="up")]
    results = column(loads=loads, combinations={"both": {"down": 1, "up": 2}, "reversed": {"up": -4}})
    factors = [first(results, case) for case in ("down", "both", "reversed")]
    assert factors == pytest.approx([EULER / 3, EULER, EULER / 4], rel=1e-5)


def test_free_strains_stay_while_loads_grow():
    stiff = 2e5  # N/mm, of a spring at the loaded end
    held = [tf.Spring(at=(L, 0), ux=stiff)]
    swelling = EULER * (1 / stiff + L / (E * WIDTH * DEPTH)) / (1e-4 * L)
    share = 1 / (1 + stiff * L / (E * WIDTH * DEPTH))
    loads = [*PUSH, tf.Load(moisture_change=0.4 * swelling, case="wet")]
    mixes = {"both": {"main": 1, "wet": 1}, "soaked": {"main": 1, "wet": 3}}
    results = column(loads=loads, springs=held, combinations=mixes)
    factors = [first(results, case) for case in ("wet", "both", "soaked")]
    assert factors == pytest.approx([2.5, 0.6 * EULER / share, 0], rel=1e-4)
    assert warned(results, "multiply its free strains") and warned(results, "'soaked' alone")


def test_a_load_on_a_rigid_post():
    """The post of length a stands on a cantilever: kL tan kL = L / a."""
    root, post = 0.8603336, tf.Rigid(name="top", on={"x": L}, at=(2 * L, 0))
    results = column(8, CLAMPED, [tf.Load(on="top", force=(-1, 0))], rigid=[post])
    assert first(results) == pytest.approx(root**2 * EI / L**2, rel=1e-5)


def test_portal_frame_sways():
    """Pinned feet, and a girder as long and as stiff as the posts: kL tan kL = 6."""
    model = tf.Model(
        mesh=frame(count=6, reverse=True, portal=[(0, 0), (0, L), (L, L), (L, 0)]),
        sections=[tf.Beam(EA=1e12, EI=EI, GA="rigid")],
        supports=[tf.Support(on={"y": 0}, ux=0, uy=0)],
        loads=[tf.Load(at=(x, L), force=(0, -1)) for x in (0, L)],
        analysis=ONE,
    )
    assert first(model.solve()) == pytest.approx(1.3495528**2 * EI / L**2, rel=1e-5)


def test_a_braced_bar_and_its_own_buckling():
    model = tf.Model(
        mesh=frame(count=1, post=[(0, 0), (0, L)], brace=[(0, L), (L, L)]),
        materials=WOOD,
        sections=[tf.Bar(on="post", material="wood", width=WIDTH, depth=DEPTH), tf.Bar(on="brace", EA=1e6)],
        supports=[tf.Support(at=at, ux=0, uy=0) for at in ((0, 0), (L, L))],
        loads=[tf.Load(at=(0, L), force=(0, -1))],
        analysis=tf.BucklingAnalysis(),
    )
    results = model.solve()
    assert results.cases.main.buckling_factors == pytest.approx([1e6])
    assert warned(results, f"between its nodes at a factor of {EULER:.4g}") and warned(results, "only 1 of 3")


def test_an_element_between_clamped_nodes_is_warned_of():
    results = column(1, [*CLAMPED, tf.Support(at=(L, 0), uy=0, rz=0)])
    assert warned(results, f"between its nodes at a factor of {4 * EULER:.4g}")


SIDEWAYS, GJ = 2e10, 1e10
FORKS = [tf.Support(at=(0, 0, 0), ux=0, uy=0, uz=0, rx=0), tf.Support(at=(L, 0, 0), uy=0, uz=0, rx=0)]


def girder(loads, supports=FORKS, offset=None, **parts):
    beam = tf.Beam(EA=1e14, EI=1e15, EI_lateral=SIDEWAYS, GJ=GJ, GA="rigid", GA_lateral="rigid", offset=offset)
    mesh = frame(count=80, reverse=True, beam=[(0, 0, 0), (L, 0, 0)])
    return first(tf.Model(mesh=mesh, sections=[beam], supports=supports, loads=loads, analysis=ONE, **parts).solve())


def ritz(moment, height, at=None):
    """Prandtl's GJ φ'' + (M² / EI + q a) φ = 0 in a sine series, for a unit load at one point or all along."""
    x, k = (np.arange(4000) + 0.5) * L / 4000, np.arange(1, 200, 2) * np.pi / L
    sines = np.sin(np.outer(k, x)) / (k[:, None] * np.sqrt(GJ * L / 2))
    bending = (sines * moment(x) ** 2) @ sines.T * L / 4000 / SIDEWAYS
    under = np.sin(k * (at or 0)) / (k * np.sqrt(GJ * L / 2))
    tipping = height * (sines @ sines.T * L / 4000 if at is None else np.outer(under, under))
    return 1 / np.linalg.eigvals(np.block([[tipping, bending], [np.eye(len(k)), 0 * bending]])).real.max()


def test_lateral_torsional_buckling_under_a_uniform_moment():
    loads = [tf.Load(at=(0, 0, 0), moment=(0, 1, 0)), tf.Load(at=(L, 0, 0), moment=(0, -1, 0))]
    assert girder(loads) == pytest.approx(np.pi / L * np.sqrt(SIDEWAYS * GJ), rel=2e-4)


def test_lateral_torsional_buckling_of_a_cantilever():
    wall = [tf.Support(at=(0, 0, 0), ux=0, uy=0, uz=0, rx=0, ry=0, rz=0)]
    factor = girder([tf.Load(at=(L, 0, 0), force=(0, 0, -1))], wall)
    assert factor == pytest.approx(4.013 * np.sqrt(SIDEWAYS * GJ) / L**2, rel=3e-4)


@pytest.mark.parametrize("height", [-200, 0, 200])
def test_a_point_load_at_a_height(height):
    arm = tf.Rigid(name="hook", on={"x": L / 2}, at=(L / 2, 0, height))
    factor = girder([tf.Load(on="hook", force=(0, 0, -1))], rigid=[arm])
    assert factor == pytest.approx(ritz(lambda x: np.minimum(x, L - x) / 2, height, L / 2), rel=1e-3)
    assert height or factor == pytest.approx(16.94 * np.sqrt(SIDEWAYS * GJ) / L**2, rel=1e-3)


@pytest.mark.parametrize("height", [-200, 0, 200])
def test_a_line_load_on_a_beam_with_an_offset(height):
    factor = girder([tf.Load(on="beam", line_load=(0, 0, -1))], offset=(0, 0, -height))
    assert factor == pytest.approx(ritz(lambda x: x * (L - x) / 2, height), rel=1e-3)


@pytest.mark.parametrize(("push", "expected"), [(1, 1.088), (-1, 0.680)])
def test_right_angle_frame(push, expected):
    """Argyris et al. 1979: strips of 30 x 0.6, which buckle out of their plane under a load in it."""
    model = tf.Model(
        mesh=frame(count=20, angle=[(0, 0, 0), (240, 0, 0), (240, 240, 0)]),
        materials={"alloy": tf.Material(E=71240, nu=0.31)},
        sections=[tf.Beam(material="alloy", width=30, depth=0.6, GJ=71240 / 2.62 * 30 * 0.6**3 / 3)],
        supports=[tf.Support(at=(0, 0, 0), ux=0, uy=0, uz=0, rx=0, ry=0, rz=0)],
        loads=[tf.Load(at=(240, 240, 0), force=(push, 0, 0))],
        analysis=ONE,
    )
    assert first(model.solve()) == pytest.approx(expected, rel=2e-3)


def test_self_weight_acts_at_the_centroid_whatever_the_offset():
    def factor(offset):
        section = {"offset": offset, "width": 40, "depth": 400}
        return first(column(16, FORKS, [tf.Load(gravity=True)], section))

    assert factor((0, 0, 200)) == pytest.approx(factor((0, 0, 0)), rel=1e-6)


def test_torsional_buckling():
    results = column(4, FORKS, [tf.Load(at=(L, 0, 0), force=(-1, 0, 0))], {"GJ": 1e8})
    assert first(results) == pytest.approx(1e8 * 12 / (WIDTH**2 + DEPTH**2))
    assert results.cases.main.buckling_modes[0].scaled_by == "rotation"


def test_a_twisted_shaft():
    """Greenhill's, with clamped ends: tan(k / 2) = k / 2."""
    held = {"uy": 0, "uz": 0, "ry": 0, "rz": 0}
    supports = [tf.Support(at=(0, 0, 0), ux=0, rx=0, **held), tf.Support(at=(L, 0, 0), **held)]
    section = {"width": DEPTH, "GA_lateral": "rigid", "GJ": 1e13}
    results = column(24, supports, [tf.Load(at=(L, 0, 0), moment=(1, 0, 0))], section)
    assert first(results) == pytest.approx(8.98682 * E * DEPTH**4 / 12 / L, rel=2e-4)


@pytest.mark.parametrize("cells", [name for name in CELLS if name != "triangle"])
def test_plane_cantilever(cells):
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", force=(-1, 0))]}
    model = plane_model(rectangle(cells, 40, 2, L, 100), PLAIN, grain=30, analysis=ONE, **parts)
    assert first(model.solve()) == pytest.approx(np.pi**2 * E * 100**4 / 12 / (2 * L) ** 2, rel=2e-3)


def test_a_prestressed_rod_within_the_timber_does_not_buckle_it():
    rod = tf.Rod(name="rod", start=(0, 50), end=(L, 50), EA=1e6, bond=0, anchored=True, prestress=1e4)
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", force=(-1, 0))]}
    model = plane_model(rectangle("quad9", 40, 2, L, 100), PLAIN, analysis=ONE, rods=[rod], **parts)
    assert first(model.solve()) == pytest.approx(np.pi**2 * E * 100**4 / 12 / (2 * L) ** 2, rel=5e-3)


@pytest.mark.parametrize("cells", ["hexahedron", "hexahedron20", "tetra10", "wedge15"])
def test_solid_cantilever_buckles_both_ways(cells):
    model = tf.Model(
        mesh=box(cells, (20, 1, 1), (L, 100, 100)),
        materials={"plain": PLAIN},
        sections=[tf.Solid(material="plain")],
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0, uz=0)],
        loads=[tf.Load(on={"x": L}, force=(-1, 0, 0))],
        analysis=tf.BucklingAnalysis(modes=2),
    )
    expected = np.pi**2 * E * 100**4 / 12 / (2 * L) ** 2
    assert model.solve().cases.main.buckling_factors == pytest.approx([expected] * 2, rel=3e-3)


PLATE = np.pi**2 * 210000 * 2**3 / 12 / (1 - 0.3**2) / 1000**2


def plate(cells, count, loads):
    edges = [tf.Support(on=("left", "right"), uz=0, rx=0), tf.Support(on=("bottom", "top"), uz=0, ry=0)]
    return tf.Model(
        mesh=rectangle(cells, count, count, 1000, 1000, jitter=0.15),
        materials={"steel": tf.Material(E=210000, nu=0.3)},
        sections=[tf.Shell(material="steel", thickness=2)],
        supports=[*edges, tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(1000, 0), uy=0)],
        loads=[tf.Load(on=side, line_load=(*load, 0)) for side, load in loads.items()],
        analysis=ONE,
    ).solve()


SQUEEZE = {"left": (1, 0), "right": (-1, 0)}


@pytest.mark.parametrize("cells", CELLS)
def test_plate_in_compression(cells):
    results = plate(cells, 24 if cells in ("triangle", "quad") else 8, SQUEEZE)
    assert first(results) == pytest.approx(4 * PLATE, rel=0.01)
    assert not warned(results, "coarse")


def test_a_coarse_plate_is_warned_of():
    results = plate("quad", 4, SQUEEZE)
    assert first(results) > 1.02 * 4 * PLATE and warned(results, "too coarse for mode 1")


def test_plate_in_shear():
    loads = {"left": (0, -1), "right": (0, 1), "bottom": (-1, 0), "top": (1, 0)}
    assert first(plate("quad9", 12, loads)) == pytest.approx(9.325 * PLATE, rel=2e-3)


def test_plate_with_ten_times_more_tension_than_compression():
    expected = min((m**2 + 1) ** 2 / (m**2 - 10) for m in range(4, 9))
    results = plate("quad9", 18, SQUEEZE | {"bottom": (0, -10), "top": (0, 10)})
    assert first(results) == pytest.approx(expected * PLATE, rel=5e-3)


def test_plate_in_bending_in_its_plane():
    loads = {"left": (formula("y / 500 - 1"), 0), "right": (formula("1 - y / 500"), 0)}
    assert first(plate("quad9", 12, loads)) == pytest.approx(25.53 * PLATE, rel=3e-3)


def test_a_strip_on_an_offset_beam_buckles_as_one_section():
    flange, web, lever = 100 * 20, 100 * 40, 30
    inertia = 100 * 60**3 / 12
    ends = [
        tf.Rigid(name=name, on=name.removesuffix(" end"), at=(x, 50, -lever * web / (flange + web)))
        for name, x in (("left end", 0), ("right end", L))
    ]
    model = tf.Model(
        mesh=rectangle("quad9", 16, 2, L, 100, curves={"rib": lambda x, y: np.isclose(y, 50)}),
        materials={"plain": PLAIN},
        sections=[
            tf.Shell(on="body", material="plain", thickness=20),
            tf.Beam(on="rib", material="plain", width=100, depth=40, offset=(0, 0, -lever)),
        ],
        rigid=ends,
        supports=[tf.Support(on="left end", ux=0, uy=0, uz=0, rx=0), tf.Support(on="right end", uy=0, uz=0, rx=0)],
        loads=[tf.Load(on="right end", force=(-1, 0, 0))],
        analysis=ONE,
    )
    results = model.solve()
    assert first(results) == pytest.approx(np.pi**2 * E * inertia / L**2, rel=0.01)
    assert not warned(results, "between its nodes")


def test_what_the_modes_leave_out_is_warned_of():
    slide = {"hinges": [tf.Hinge(at=(0, 0), release=["V"])]}
    assert warned(column(supports=[*CLAMPED, PINNED[1]], section=slide), "axes of a hinge")
    mesh = rectangle("quad9", 8, 2, 800, 100, curves={"split": lambda x, y: np.isclose(y, 50) & (abs(x - 400) < 200)})
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", pressure=1)]}
    results = plane_model(mesh, cracks=[tf.Crack(name="split", on="split")], analysis=ONE, **parts).solve()
    assert warned(results, "pressure keeps its direction") and warned(results, "neither grow nor close")


def test_modes_are_in_the_file(tmp_path):
    loads = [*PUSH, PUSH[0].replace(case="snow")]
    results = column(loads=loads, modes=2, probes=[tf.Probe(name="middle", at=(L / 2, 0))])
    fields = nodal_fields(results, tmp_path)
    assert fields["mode_1"][:, 1] == pytest.approx(np.sin(np.pi * fields["x"] / L), abs=1e-4)
    assert fields["mode_2 (snow)"][:, 1] == pytest.approx(np.sin(2 * np.pi * fields["x"] / L), abs=1e-3)
    assert fields["N"] == pytest.approx(-1)
    assert results.cases.main.buckling_modes[0].probes.middle.u == pytest.approx([0, 1, 0], abs=1e-9)


def test_a_model_that_can_move_is_refused():
    with pytest.raises(tf.MechanismError, match="free to rotate"):
        column(supports=PINNED[:1])
