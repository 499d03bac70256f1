"""Creep in sections of several layers or materials."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import timberfem as tf
from tests.model.analyses.test_creep_analysis import HELD, PHI, crept, model, numbers, over_time, relaxed
from tests.space import CLAMPED, MATERIALS, SPRUCE, crossed
from tests.support import rectangle

CONCRETE = tf.Material(E=30000, nu=0)


def standard_solids(K, loads, laws, days):
    """Parts with stiffness matrices K and (phi, tau) that share a strain: the elastic strain of each under forces."""
    size = len(loads)

    def elastic(viscous):
        viscous = viscous.reshape(-1, size)
        return np.linalg.solve(sum(K), loads + sum(k @ v for k, v in zip(K, viscous, strict=True))) - viscous

    phi, tau = np.array(laws, dtype=float).T[..., None]
    rate = lambda _, viscous: ((phi * elastic(viscous) - viscous.reshape(-1, size)) / tau).ravel()  # noqa: E731
    viscous = solve_ivp(rate, (0, days), np.zeros(size * len(K)), rtol=1e-10, atol=1e-18).y[:, -1]
    return elastic(viscous), elastic(viscous)[0] + viscous[:size]


@pytest.mark.parametrize("cells", ["quad9", "quad"])
def test_timber_and_concrete_share_a_strip_as_they_creep(cells):
    """A statically determinate strip, in which each section and each slope along it creeps by itself."""
    L, q, laws = 4000, 0.005, [(0.6, 200), (2.5, 40)]
    E, G, z = np.array([11000, 30000]), np.array([690, 15000]), np.array([[-90, 30], [30, 90]])
    K = [e * np.array([[np.diff(h**n)[0] / n for n in (i, i + 1)] for i in (1, 2)]) for e, h in zip(E, z, strict=True)]
    elastic, total = standard_solids(K, np.array([0, 1.0]), laws, 300)  # under a unit moment
    layers = [{"material": "spruce", "thickness": 120}, {"material": "concrete", "thickness": 60}]
    supports = [tf.Support(on="left", ux=0, uy=0, uz=0), tf.Support(on="right", uz=0)]
    results = model(
        rectangle(cells, 32 if cells == "quad9" else 80, 1, L, 200),
        [tf.Shell(layers=layers)],
        supports,
        [tf.Load(on="body", traction=(0, 0, -q))],
        (1000, 100, 0),
        MATERIALS | {"concrete": CONCRETE},
        days=300,
        times=[300],
        laws={name: {"k_def": phi, "time": tau} for name, (phi, tau) in zip(("spruce", "concrete"), laws, strict=True)},
    ).solve()
    probe = results.cases.main.probes.p
    found = [[layer.bottom.sigma_0, layer.top.sigma_0] for layer in probe.layers]
    expected = -q * 1000 * 3000 / 2 * E[:, None] * (elastic[:, :1] + elastic[:, 1:] * z)
    assert np.array(found) == pytest.approx(expected, abs=3e-3 * np.abs(expected).max())
    assert probe.layers[1].tau_transverse == pytest.approx(_largest_shear(E, z, elastic)[1] * q * 1000, rel=2e-3)
    assert probe.layers[0].tau_transverse == pytest.approx(_largest_shear(E, z, elastic)[0] * q * 1000, rel=2e-3)

    shapes = _shear(E, z, np.tile(np.linalg.solve(sum(K), [0, 1]), (2, 1)))
    compliance = (shapes**2).mean(axis=1) * np.diff(z)[:, 0] / G @ [crept(300, *law) for law in laws]
    deflection = 5 * q * L**4 / 384 * total[1] + q * L**2 / 8 * compliance
    assert -results.cases.main.probe(at=(2000, 100, 0)).u[2] == pytest.approx(deflection, rel=1e-3)


def _shear(E, z, strains):
    """[layer, 2000 slices], by summing the slope of the stress under a unit shear force."""
    d = np.diff(z) / 2000
    slices = E[:, None] * (strains[:, :1] + strains[:, 1:] * (z[:, :1] + d * (np.arange(2000) + 0.5))) * d
    return np.cumsum(slices).reshape(2, -1) - slices / 2


def _largest_shear(E, z, strains):
    return np.abs(_shear(E, z, strains)).max(axis=1)


def test_shear_creeps_in_series_through_a_sandwich():
    """Faces that do not creep on a core that does: all shear goes through both."""
    materials = {"spruce": tf.Material(**SPRUCE | {"E0": 1, "E90": 1, "G": 400}), "face": tf.Material(E=1000, nu=0)}
    layers = [{"material": name, "thickness": d} for name, d in (("face", 40), ("spruce", 20), ("face", 40))]
    supports = [{"on": "body", "ux": 0, "uy": 0, "rx": 0, "ry": 0, "rz": 0}, {"on": "left", "uz": 0}]
    loads = [tf.Load(on="right", force=(0, 0, 200))]
    results = model(
        rectangle("quad9", 1, 1), [tf.Shell(layers=layers)], supports, loads, (400, 0, 0), materials
    ).solve()
    z, EI = np.linspace(10, 50, 4001), 2 * (50**3 - 10**3) / 3
    faces, core = 2 * np.trapezoid(((50**2 - z**2) / 2 / EI) ** 2, z) / 500, 20 * (1200 / EI) ** 2 / 400
    expected = 400 * (faces + core * crept(np.array([0, 20, 60])))
    assert over_time(results, lambda case: case.probes.p.u[2]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", ["layers", "rods", "shell"])
@pytest.mark.parametrize("source", ["load", "history"])
def test_restrained_shrinkage_relaxes_beside_steel(kind, source):
    """Timber across its grain and steel side by side. A sudden shrinkage acts like a force on both."""
    timber, steel = 370 * 100, 2e5
    plates = [{"material": "plate", "thickness": 0.5}]
    layers = [*plates, {"material": "spruce", "thickness": 100}, *plates]
    section = {
        "layers": tf.PlaneStress(layers=layers),
        "shell": tf.Shell(layers=layers),
        "rods": tf.PlaneStress(
            material="spruce", thickness=100, reinforcement=[{"EA": 2e7, "angle": 90, "spacing": 100}]
        ),
    }[kind]
    supports = [{"on": "bottom", "uy": 0}, {"at": (0, 0), "ux": 0}] + [{"on": "body", "uz": 0}] * (kind == "shell")
    drying = {"loads": [tf.Load(moisture_change=-2)]} if source == "load" else {"moisture": [[0, 12], [0, 10]]}
    materials = MATERIALS | {"plate": tf.Material(E=steel, nu=0)}
    results = model(rectangle("quad", 1, 1), [section], supports, at=(200, 100), materials=materials, **drying).solve()
    share = steel / (steel + timber)
    expected = 370 * 0.005 * share * relaxed(np.array([0, 20, 60]), PHI * share)
    read = {
        "layers": lambda p: (p.layers[1].sigma_90, p.layers[0].sigma_90),
        "shell": lambda p: (p.layers[1].top.sigma_90, p.layers[0].top.sigma_90),
        "rods": lambda p: (p.grain_stress.sigma_90, p.rod_forces[0] / 100),
    }[kind]
    found = over_time(results, lambda case: read(case.probes.p))
    assert found == pytest.approx(np.outer(expected, [1, -100]), rel=1e-3)


@pytest.mark.parametrize("cells", ["quad", "triangle6"])
def test_several_materials_start_from_the_linear_solution(cells):
    layers = [*crossed(10, 10, material="spruce"), {"material": "plain", "thickness": 5}]
    layers.append({"material": "boards", "thickness": 5, "angle": 30})
    loads = [
        tf.Load(moisture_change={"formula": "x / 100"}),
        tf.Load(curvature=(1e-4, 2e-5, 1e-5)),
        tf.Load(on="right", force=(1e3, 200, 300)),
    ]
    sections, parts = [tf.Shell(layers=layers, shear_factor=0.5)], {"strength_basis": "mean"}
    mesh, supports = rectangle(cells, 3, 2, jitter=0.1), [{"on": "left"} | CLAMPED]
    creeping = model(mesh, sections, supports, loads, (210, 70, 0), parts=parts, days=1, times=[0])
    first, linear = creeping.solve().history[0].cases.main, creeping.replace(analysis={}).solve().cases.main
    assert numbers(first.probes.p) == pytest.approx(numbers(linear.probes.p), rel=1e-7, abs=1e-9)


def test_crossed_layers_of_one_timber_relax_their_restraint():
    sections, loads = [tf.PlaneStress(layers=crossed(20, 20, 20, material="spruce"))], [tf.Load(moisture_change=-3)]
    results = model(rectangle("quad", 1, 1), sections, HELD, loads, (400, 200)).solve()
    stress = over_time(results, lambda case: case.probes.p.layers[1].sigma_90)
    first = 3 * 0.0024 / (1 / 370 + 1 / 22000)
    assert stress == pytest.approx(first * relaxed(np.array([0, 20, 60])), rel=1e-3)
