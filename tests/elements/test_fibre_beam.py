"""The fibre beam and its section, against plastic theory and the elastica."""

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

import timberfem as tf
from tests.support import frame, rotation
from timberfem.elements.beam import BeamStiffness
from timberfem.elements.block import RZ, UX, UY, Trial
from timberfem.elements.fibre_beam import FibreBeamBlock
from timberfem.materials.laws.fibres import Fibres, FibreSection

E, FY, L = 200e3, 300.0, 1000
CURVE = np.array([(0, 321), (0.0131, 325), (0.0382, 388), (0.0627, 436), (0.0974, 484), (0.1495, 530)])
CLAMP = tf.Support(name="clamp", at=(0, 0), ux=0, uy=0, rz=0)
RULES = pytest.mark.parametrize("kinematic", [False, True])


def block(large, kinematic=True, offset=(0, 0)):
    """One inclined element of 20 x 10 mm, with shear deformation."""
    along, up = np.pad(rotation(35).T, ((0, 0), (0, 1)))
    law = FibreSection(Fibres.rectangle(20, 10, 20), E, CURVE, 500.0, kinematic)
    stiffness, offsets = BeamStiffness(E * 200, 1, 1e7, E * 2e4 / 12, 1, 1), np.array([[*offset, 0.0]])
    points = np.array([[1.0, 2, 0], [1, 2, 0] + 30 * along])
    return FibreBeamBlock(points, np.array([[0, 1]]), (UX, UY, RZ), stiffness, up[None], offsets, law, large)


def solve(mesh, section, analysis=None, plasticity=None, **parts):
    steel = tf.Material(E=E, nu=0.3, plasticity=plasticity)
    analysis = tf.NonlinearAnalysis(**analysis or {})
    return tf.Model(mesh=mesh, materials={"steel": steel}, sections=[section], analysis=analysis, **parts).solve()


def follow(section, strains):
    state, forces = None, []
    for strain in strains:
        force, _, state = section.respond(np.reshape(strain, (1, 1, -1)).astype(float), state)
        forces.append(force[0, 0])
    return np.array(forces), state


def backbone(strain):
    return np.interp(strain, [0, *(CURVE[:, 0] + CURVE[:, 1] / E)], [0, *CURVE[:, 1]])


@RULES
@pytest.mark.parametrize("strain", [0.001, 0.01, 0.03, 0.08, 0.2])
def test_one_step_lands_on_a_curve_that_is_not_convex(kinematic, strain):
    section = FibreSection(Fibres.pair(1, 0), E, CURVE, 0.0, kinematic)
    forces, state = follow(section, [-strain])
    assert forces[0, 0] == pytest.approx(-backbone(strain))
    assert section.plastic_strains(state) == pytest.approx(strain - backbone(strain) / E, abs=1e-14)


def test_kinematic_hardening_follows_masing_and_remembers_closed_loops():
    forces = follow(FibreSection(Fibres.pair(1, 0), E, CURVE, 0.0, True), [0.05, -0.02, 0.03, -0.04, 0.07])[0][:, 0]
    top, turn = backbone(0.05), backbone(0.05) - 2 * backbone(0.035)
    assert forces == pytest.approx([top, turn, turn + 2 * backbone(0.025), top - 2 * backbone(0.045), backbone(0.07)])


def test_isotropic_hardening_goes_on_along_the_curve_after_a_reversal():
    forces = follow(FibreSection(Fibres.pair(1, 0), E, CURVE), [0.03, 0.0])[0][:, 0]
    plastic = 0.03 - backbone(0.03) / E
    assert forces[1] == pytest.approx(-backbone(2 * plastic))


@RULES
def test_work_is_stored_or_lost(kinematic):
    section = FibreSection(Fibres.circle(10, 20), E, CURVE, 500.0, kinematic)
    turns = np.array([(0, 0), (0.01, 0.02), (-0.02, -0.01), (0, 0.005)])
    path = np.column_stack([np.interp(np.linspace(0, 3, 3001), range(4), column) for column in turns.T])
    forces, state = follow(section, path)
    work = ((forces[1:] + forces[:-1]) / 2 * np.diff(path, axis=0)).sum()
    assert sum(section.energies(path[-1].reshape(1, 1, 2), state)) == pytest.approx(work, rel=1e-5)


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.9])
def test_axial_force_reduces_the_plastic_moment_of_a_rectangle_by_its_square(share):
    section = FibreSection(Fibres.rectangle(20, 10, 20), E, np.array([[0, FY]]))
    assert follow(section, [(5 * share, 1)])[0][0] == pytest.approx([share * FY * 200, (1 - share**2) * FY * 500])


@pytest.mark.parametrize("offset", [(0, 0), (3, -4)])
@pytest.mark.parametrize("angle", [0.7, -3.0, 9.0])
def test_a_rigid_motion_of_any_size_takes_no_force(angle, offset):
    beam = block(True, offset=offset)
    corners = beam.corners[0, :, :2]
    motion = np.column_stack([corners @ rotation(np.degrees(angle)).T - corners + [5, -7], [angle] * 2])
    trial = Trial(slice(None), motion.reshape(1, 6))
    assert beam.respond(trial, False).forces == pytest.approx(0, abs=1e-5)
    assert beam.sections(trial, None, np.array([0.5]))[1][0, 0, :2] == pytest.approx(motion[:, :2].mean(axis=0))


@RULES
@pytest.mark.parametrize("large", [False, True])
def test_the_tangent_is_the_derivative_and_a_committed_state_is_at_rest(large, kinematic):
    beam, random = block(large, kinematic, offset=(3, -4)), np.random.default_rng(2)
    first, second = random.normal(size=(2, 1, 6)) * [0.3, 0.3, 0.1, 0.3, 0.3, 0.1]
    state = beam.respond(Trial(slice(None), first), False).state

    def respond(motion, state=state):
        return beam.respond(Trial(slice(None), motion, state=state), True)

    slopes = [(respond(second + h).forces - respond(second - h).forces)[0] / 2e-8 for h in 1e-8 * np.eye(6)]
    reached = respond(second)
    assert reached.tangent[0] == pytest.approx(np.transpose(slopes), abs=1e-6 * np.abs(slopes).max())
    again = respond(second, reached.state)
    assert again.forces == pytest.approx(reached.forces)
    assert respond(-second, again.state).forces == pytest.approx(respond(-second, reached.state).forces)
    energies = [beam.energies(Trial(slice(None), second, state=own.state)) for own in (again, reached)]
    assert energies[0] == pytest.approx(energies[1])
    if not large:
        assert again.tangent == pytest.approx(respond(0 * second, None).tangent)


@pytest.mark.parametrize("large", [False, True])
def test_patch_of_unequal_elements_under_constant_strain(large):
    mesh = frame(count=2, reverse=True, beam=[(0, 0), (130, 0), (L, 0)])
    section = tf.Beam(name="beam", material="steel", width=20, depth=10, large_rotations=large)
    supports = [CLAMP, tf.Support(at=(L, 0), ux=0.03 * L)]
    case = solve(mesh, section, {"step": 0.5}, {"hardening": CURVE.tolist()}, supports=supports).cases.main
    beam = case.members.beam
    assert [beam.N_min, beam.N_max] == pytest.approx([200 * backbone(0.03)] * 2)
    assert beam.plastic_strain_max == pytest.approx(0.03 - backbone(0.03) / E)
    assert case.probe(at=(400, 0)).u[0] == pytest.approx(12)


@pytest.mark.parametrize(("shape", "modulus"), [({"width": 20, "depth": 10}, 500), ({"diameter": 10}, 1000 / 6)])
def test_a_bent_beam_reaches_its_plastic_moment(shape, modulus):
    section = tf.Beam(name="beam", material="steel", **shape)
    supports = [CLAMP, tf.Support(at=(10, 0), rz=0.3)]
    results = solve(frame(count=1, beam=[(0, 0), (10, 0)]), section, None, {"yield_stress": FY}, supports=supports)
    probe = results.cases.main.probe(at=(4, 0))
    assert pytest.approx(FY * modulus, rel=1e-3) == probe.forces.M
    assert [probe.curvature, probe.plastic_strain] == pytest.approx([0.03, 0.15 - FY / E])
    assert "largest plastic strain" in str(results)


def test_small_loads_give_the_results_of_the_linear_beam():
    mesh = frame(count=3, beam=[(0, 0), (800, 600)])
    section = tf.Beam(name="beam", EA=1e7, EI=1e11, GA=1e6, offset=(-30, 40))
    loads = [tf.Load(on="beam", line_load=(1e-5, -2e-5)), tf.Load(on="beam", curvature=1e-10)]
    parts = {"supports": [CLAMP], "loads": loads}
    linear = tf.Model(mesh=mesh, sections=[section], **parts).solve().cases.main.probe(at=(360, 270))
    large = solve(mesh, section.replace(large_rotations=True), {"step": 1}, **parts).cases.main.probe(at=(360, 270))
    assert large.forces.to_dict() == pytest.approx(linear.forces.to_dict(), rel=1e-5)
    assert [*large.u, *large.rotation] == pytest.approx([*linear.u, *linear.rotation], rel=1e-5)


def test_an_end_moment_rolls_a_beam_into_a_circle():
    section = tf.Beam(name="beam", EA=1e9, EI=1e9, large_rotations=True)
    loads = [tf.Load(at=(L, 0), moment=2 * np.pi * 1e9 / L)]
    case = solve(frame(count=16, beam=[(0, 0), (L, 0)]), section, supports=[CLAMP], loads=loads).cases.main
    for s in (330, 500, L):
        angle, probe = 2 * np.pi * s / L, case.probe(at=(s, 0))
        place = L / (2 * np.pi) * np.array([np.sin(angle), 1 - np.cos(angle)])
        assert probe.u[:2] == pytest.approx(place - [s, 0], abs=0.1)
        assert [probe.rotation[2], probe.curvature] == pytest.approx([angle, 2 * np.pi / L], rel=1e-5)
    assert case.history.stored[-1] == pytest.approx(case.history.work[-1], rel=1e-5)


def test_the_buckled_column_converges_to_the_elastica_with_the_fourth_power():
    """Timoshenko and Gere 1961, sec. 2.7, for a tip that has turned by a right angle."""
    force, height = ellipk(0.5) ** 2 * 1e9 / L**2, (2 * ellipe(0.5) / ellipk(0.5) - 1) * L
    section = tf.Beam(EA=1e11, EI=1e9, large_rotations=True)
    loads = [tf.Load(at=(L, 0), force=(-force, 0), case="axial"), tf.Load(at=(L, 0), moment=1e6, case="bend")]
    history = {"history": [{"bend": 1}, {"bend": 0, "axial": 1}]}
    errors = []
    for count in (3, 6):
        results = solve(frame(count=count, beam=[(0, 0), (L, 0)]), section, history, supports=[CLAMP], loads=loads)
        errors.append(L + results.cases.history.probe(at=(L, 0)).u[0] - height)
    assert abs(errors[1]) < 1e-4 * L and np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.3)


def test_a_rigid_arm_that_turns_gets_a_warning():
    parts = {"rigid": [tf.Rigid(name="arm", on={"x": L}, at=(L, 200))], "loads": [tf.Load(on="arm", moment=1e5)]}
    section = tf.Beam(EA=1e9, EI=1e9, large_rotations=True)
    results = solve(frame(beam=[(0, 0), (L, 0)]), section, {"step": 1}, supports=[CLAMP], **parts)
    assert any("turns by 0.1 rad" in warning for warning in results.warnings)


def test_a_bar_yields():
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(L, 0), ux=10, uy=0)]
    section, plasticity = tf.Bar(name="bar", material="steel", area=50), {"yield_stress": FY}
    case = solve(frame(count=1, bar=[(0, 0), (L, 0)]), section, {"history": [1, 0]}, plasticity, supports=supports)
    assert case.cases.main.members.bar.N_max == pytest.approx(-50 * FY)
    assert case.cases.main.members.bar.plastic_strain_max == pytest.approx(0.01 - FY / E)


@pytest.mark.parametrize(
    ("keys", "held", "message"),
    [
        ({"EI": 1e9}, {}, "follow from the shape"),
        ({}, {"uz": 0, "rx": 0, "ry": 0}, "plane models only"),
        ({"large_rotations": True, "hinges": [{"at": (500, 0), "release": ["V"]}]}, {}, "only M"),
    ],
)
def test_what_the_beam_cannot_do_is_refused(keys, held, message):
    section = tf.Beam(material="steel", diameter=10, **keys)
    with pytest.raises(tf.InputError, match=message):
        solve(frame(beam=[(0, 0), (L, 0)]), section, None, {"yield_stress": FY}, supports=[CLAMP.replace(**held)])
