"""Rates of convergence, on straight and on curved bodies."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    QUADRATIC,
    STEEL,
    TIMBER,
    formula,
    mapped,
    nodal_fields,
    plane_model,
    quarter_ring,
    rectangle,
    strain_of,
)

UNIT_STRESSES = np.array([[[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(values)))


def wave_errors(cells, count, folder):
    """u = a sin(k . x) has the stress S cos(k . x), and is in balance with the body force S k sin(k . x)."""
    a, k, grain, thickness = np.array([0.3, -0.2]), np.array([0.006, 0.009]), 30, 50
    compliance = np.array([strain_of(unit, grain=grain).ravel()[[0, 3, 1]] for unit in UNIT_STRESSES]).T
    xx, yy, xy = np.linalg.solve(compliance, [a[0] * k[0], a[1] * k[1], (a[0] * k[1] + a[1] * k[0]) / 2])
    force = thickness * np.array([[xx, xy], [xy, yy]]) @ k
    ux, uy, fx, fy = (formula(f"{float(value)!r} * sin({k[0]} * x + {k[1]} * y)") for value in (*a, *force))
    mesh = mapped(rectangle(cells, count, count, 300, 200), lambda x, y: (x + x * y / 800, y + x * y / 2000))
    parts = {"supports": [tf.Support(on="boundary", ux=ux, uy=uy)], "loads": [tf.Load(on="body", traction=(fx, fy))]}
    fields = nodal_fields(plane_model(mesh, TIMBER, thickness, grain, **parts).solve(), folder)
    phase = k[0] * fields["x"] + k[1] * fields["y"]
    errors = (
        fields["displacement"][:, :2] - np.outer(np.sin(phase), a),
        fields["stress"][:, [0, 1, 3]] - np.outer(np.cos(phase), [xx, yy, xy]),
    )
    return np.array([root_mean_square(error) for error in errors])


@pytest.mark.parametrize("cells", [*CELLS, ("triangle", "quad"), QUADRATIC, ("quad", "quad9")], ids=str)
def test_rates_for_a_manufactured_solution(cells, tmp_path):
    order = 2 if cells in (*QUADRATIC, QUADRATIC) else 1
    coarse, fine = (wave_errors(cells, count // order, tmp_path) for count in (24, 48))
    displacement, stress = np.log2(coarse / fine)
    assert displacement > order + 0.8
    assert stress > order - 0.1


def ring_errors(cells, count, material, grain, folder):
    """A tube under inner pressure 1 with its grain around the centre (Lekhnitskii 1968); for k = 1 it is Lamé's."""
    inner, outer = 100, 200
    E0, E90 = material.E or material.E0, material.E or material.E90
    supports = [tf.Support(on="left", ux=0), tf.Support(on="right", uy=0)]
    mesh = quarter_ring(cells, 2 * count, count, inner, outer)
    model = plane_model(mesh, material, grain=grain, supports=supports, loads=[tf.Load(on="bottom", pressure=1)])
    fields = nodal_fields(model.solve(), folder)
    radius, k, c = np.hypot(fields["x"], fields["y"]), np.sqrt(E0 / E90), inner / outer
    rising, falling = (c ** (k + 1) / (1 - c ** (2 * k)) * (radius / outer) ** power for power in (k - 1, -k - 1))
    radial, hoop = rising - falling, k * (rising + falling)
    u = radius * (hoop - material.nu * radial) / E0
    computed = np.linalg.norm(fields["displacement"], axis=1)
    return np.array([root_mean_square(computed - u) / u.max(), root_mean_square(fields["sigma_0"] - hoop) / hoop.max()])


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize(
    ("material", "grain"),
    [(STEEL, {"centre": (0, 0)}), (TIMBER, {"centre": (0, 0)}), (TIMBER, {"along": "top"})],
    ids=["steel", "around", "along"],
)
def test_rates_on_a_curved_body_with_curved_grain(cells, material, grain, tmp_path):
    order = 1 + (cells in QUADRATIC)
    coarse, fine = (ring_errors(cells, count, material, grain, tmp_path) for count in (8, 16))
    assert (np.log2(coarse / fine) > [order + 0.7, order - 0.1]).all()
    assert (fine < ([1e-4, 2e-3] if order == 2 else [1e-2, 3e-2])).all()
