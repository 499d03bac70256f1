import numpy as np
import pytest

import timberfem as tf
from tests.meshes.solid_meshes import box
from tests.support import CELLS, nodal_fields, plane_model, quarter_ring, rectangle
from timberfem.elements.block import Trial
from timberfem.inputs.notes import Notes
from timberfem.model.building.problem import build_problem

STEEL = tf.Material(E=2e5, nu=0.3, plasticity={"yield_stress": 300})
STRENGTHS = {"f_t0": 50, "f_c0": 43, "f_t90": 1, "f_c90": 5, "f_v": 10, "f_r": 2}
TIMBER = tf.Material(E0=11000, E90=550, G=690, nu=0.48, **STRENGTHS, plasticity={"criterion": "hoffman"})
FREE = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(0, 200), ux=0)]


def force(results, name, axis=0):
    return np.array(results.cases.main.history.reactions[name].force)[:, axis]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("angle", [0, 15, 45, 90])
def test_hoffman_gives_the_off_axis_strength(angle, sign):
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    square = (c**4 - c**2 * s**2) / (50 * 43) + s**4 / (1 * 5) + c**2 * s**2 / 10**2
    linear = c**2 * (1 / 50 - 1 / 43) + s**2 * (1 / 1 - 1 / 5)
    expected = (-linear + sign * np.sqrt(linear**2 + 4 * square)) / (2 * square)
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0), tf.Support(on="right", ux=sign * 12)]
    model = plane_model(rectangle("quad", 1, 1), TIMBER, 1, angle, supports=supports, analysis={"type": "nonlinear"})
    assert force(model.solve(), "right")[-1] / 200 == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("cells", ["quad", "quad8", "quad9", "triangle6"])
def test_a_thick_tube_collapses_at_its_limit_pressure(cells):
    """2 / sqrt(3) f_y ln(b / a) in plane strain (Hill 1950), which a cell that locks would exceed."""
    model = plane_model(
        quarter_ring(cells, 12 if cells == "quad" else 5, 6 if cells == "quad" else 4, 100, 200),
        STEEL,
        1,
        section=tf.PlaneStrain,
        supports=[tf.Support(on="left", ux=0), tf.Support(on="right", uy=0)],
        loads=[tf.Load(on="bottom", pressure=1)],
        analysis={"type": "nonlinear", "control": {"at": (100, 0), "component": "ux"}, "history": [1.5], "step": 0.25},
    )
    assert model.solve().cases.main.history.factor[-1] == pytest.approx(2 / 3**0.5 * 300 * np.log(2), rel=0.005)


@pytest.mark.parametrize("cells", CELLS)
def test_a_cycle_of_a_patch_loses_the_area_of_its_loop(cells):
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0), tf.Support(on="right", ux=1)]
    analysis = {"type": "nonlinear", "history": [1.8, -1.8, 1.8], "step": 0.6}
    results = plane_model(rectangle(cells, 2, 2, jitter=0.2), STEEL, 1, supports=supports, analysis=analysis).solve()
    history = results.cases.main.history
    assert force(results, "right")[[1, 3, 9]] == pytest.approx(np.array([1, 1, -1]) * 300 * 200, rel=1e-6)
    assert history.dissipated[-1] == pytest.approx(300 * 200 * 5 * 1.2, rel=1e-6)
    assert history.work[-1] == pytest.approx(history.stored[-1] + history.dissipated[-1], rel=1e-6)


def test_the_plastic_strain_is_in_the_results_and_the_vtu_file(tmp_path):
    steel = STEEL.replace(plasticity={"yield_stress": 300, "hardening_modulus": 2000})
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0), tf.Support(on="right", ux=4)]
    results = plane_model(
        rectangle("quad"), steel, supports=supports, analysis={"type": "nonlinear", "step": 0.5}
    ).solve()
    expected = (0.01 * 2e5 - 300) / (2e5 + 2000)
    assert results.cases.main.plasticity["section 1"].plastic_strain_max == pytest.approx(expected)
    assert nodal_fields(results, tmp_path)["plastic_strain"] == pytest.approx(expected, rel=1e-5)


def test_a_beam_of_four_node_cells_reaches_its_plastic_moment():
    model = plane_model(
        rectangle("quad", 2, 8),
        STEEL,
        10,
        supports=[
            tf.Support(on="left", ux=0),
            tf.Support(at=(0, 0), uy=0),
            tf.Support(on="right", ux={"formula": "0.1 * (y - 100)"}),
        ],
        analysis={"type": "nonlinear", "step": 0.2},
    )
    assert -model.solve().cases.main.reactions.right.moment[2] == pytest.approx(300 * 10 * 200**2 / 4, rel=0.003)


def test_layers_yield_one_by_one():
    """Without Poisson's effect, 80 mm yield at 44 MPa and the cross layer stays elastic."""
    wood = tf.Material(E0=10800, E90=540, G=675, nu=0)
    hill = {"f_t0": 44, "f_c0": 44, "f_t90": 4, "f_c90": 4, "f_v": 5, "plasticity": {"criterion": "hoffman"}}
    layers = [{"material": "outer", "thickness": 80}, {"material": "cross", "thickness": 20, "angle": 90}]
    model = tf.Model(
        mesh=rectangle("quad", 2, 1),
        materials={"outer": wood.replace(**hill), "cross": wood},
        sections=[tf.PlaneStress(layers=layers)],
        supports=[tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0), tf.Support(on="right", ux=-2)],
        probes=[tf.Probe(name="middle", at=(150, 100))],
        analysis={"type": "nonlinear"},
    )
    case = model.solve().cases.main
    outer, cross = case.probes.middle.layers
    assert (outer.sigma_0, cross.sigma_90) == pytest.approx((-44, -540 * 2 / 400), rel=0.003)
    assert case.reactions.right.force[0] == pytest.approx(200 * (80 * outer.sigma_0 + 20 * cross.sigma_90))


@pytest.mark.parametrize("cells", ["hexahedron", "hexahedron20", "tetra10"])
def test_a_solid_crushes_across_the_grain_at_its_strength(cells):
    supports = [tf.Support(on={axis: 0}, **{f"u{axis}": 0}) for axis in "xyz"]
    model = tf.Model(
        mesh=box(cells, (1, 2, 1), (100, 100, 100)),
        materials={"timber": TIMBER},
        sections=[tf.Solid(material="timber")],
        supports=[*supports, tf.Support(name="plate", on={"z": 100}, uz=-2)],
        analysis={"type": "nonlinear", "step": 0.25},
    )
    assert force(model.solve(), "plate", 2)[-1] == pytest.approx(-5 * 100**2, rel=1e-6)


@pytest.mark.parametrize("cells", ["quad", "quad9", "hexahedron"])
def test_the_tangent_of_a_cell_that_yields_is_the_derivative_of_its_forces(cells):
    steel = STEEL.replace(plasticity={"yield_stress": 300, "hardening_modulus": 2000})
    solid = cells == "hexahedron"
    mesh = box(cells, (1, 1, 1), (100, 80, 60)) if solid else rectangle(cells, 1, 1)
    section = tf.Solid(material="steel") if solid else tf.PlaneStrain(material="steel")
    model = tf.Model(
        mesh=mesh,
        materials={"steel": steel},
        sections=[section],
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0, uz=0)],
        analysis={"type": "nonlinear"},
    )
    (block,) = build_problem(model, Notes()).structure.blocks
    motion = np.random.default_rng(1).standard_normal(block.slots.shape)

    def forces(change):
        return block.respond(Trial(slice(None), motion + change), False).forces[0]

    tangent = block.respond(Trial(slice(None), motion), True).tangent[0]
    slopes = np.array([(forces(step) - forces(-step)) / 2e-5 for step in 1e-5 * np.eye(motion.size)])
    assert slopes == pytest.approx(tangent, abs=1e-5 * np.abs(tangent).max())


def test_plasticity_is_never_passed_over_in_silence():
    model = plane_model(rectangle(), STEEL, supports=FREE)
    with pytest.raises(tf.InputError, match=r"plasticity of material.*nonlinear"):
        model.solve()
    with pytest.raises(tf.InputError, match="shells cannot follow"):
        model.replace(sections=[tf.Shell(material="material", thickness=5)]).solve()
