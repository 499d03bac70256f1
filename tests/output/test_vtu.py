"""Result files as VTK itself reads them, for a state of stress that every cell represents exactly."""

import numpy as np
import pytest
import pyvista

import timberfem as tf
from timberfem.meshes.generation import mesh_grid

E, NU = 1000.0, 0.25
VTK_TYPES = {"triangle": 5, "quad": 9, "triangle6": 22, "quad8": 23, "quad9": 28}


def written(folder, cell_type="quad", loads=None, **changes):
    """A strip of 200 x 50 mm, stretched by 2 MPa in its thin half and by 1 MPa in its thick one."""
    xs, ys = [np.linspace(0, 100, 4), np.linspace(100, 200, 4)], [np.array([0, 10, 30, 50])]
    mesh = mesh_grid(xs, ys, {"thin": [(0, 0)], "thick": [(1, 0)]}, {}, cell_type=cell_type)
    model = tf.Model(
        mesh=mesh,
        materials={"thin": tf.Material(E=2 * E, nu=NU), "thick": tf.Material(E=E, nu=NU)},
        sections=[
            tf.PlaneStress(on="thin", material="thin", thickness=10, grain=30),
            tf.PlaneStress(on="thick", material="thick", thickness=20),
        ],
        supports=[tf.Support(on={"x": 0}, ux=0), tf.Support(at=(0, 0), uy=0)],
        loads=[tf.Load(on={"x": 200}, force=(1000, 0), case=case) for case in loads or ["main"]],
        **changes,
    )
    model.solve().write(folder)
    return pyvista.read(folder / "results.vtu")


@pytest.mark.parametrize("cell_type", VTK_TYPES)
def test_the_grid_warps_to_the_deformed_shape(tmp_path, cell_type):
    grid = written(tmp_path, cell_type)
    assert set(grid.celltypes) == {VTK_TYPES[cell_type]}
    assert grid.area == pytest.approx(200 * 50)
    stretch = 1 + 1000 * np.array([1, -NU, 0]) / E
    warped = grid.warp_by_vector("displacement", factor=1000)
    assert warped.points == pytest.approx(grid.points * stretch, abs=1e-8)


def test_stresses_jump_between_sections_and_come_in_both_frames(tmp_path):
    grid = written(tmp_path, "quad8")
    cos, sin = np.sqrt(3) / 2, 0.5
    for section, stress, in_grain in [(1, 2, (cos**2, sin**2, -sin * cos)), (2, 1, (1, 0, 0))]:
        part = grid.extract_cells(grid["section"] == section)
        for name in ("stress", "cell_stress"):
            assert np.abs(part[name] - [stress, 0, 0, 0, 0, 0]).max() < 1e-9
        for name, share in zip(("sigma_0", "sigma_90", "tau"), in_grain, strict=True):
            assert part[name] == pytest.approx(stress * share, abs=1e-9)
    assert grid["grain"][grid["section"] == 1][0] == pytest.approx([cos, sin, 0])


def test_arrays_carry_the_name_of_their_case(tmp_path):
    odd = 'Schnee & "Böe" <1>'
    grid = written(tmp_path, loads=["main", odd], combinations={"both": {"main": 1, odd: 2}})
    assert grid[f"displacement ({odd})"] == pytest.approx(grid["displacement"])
    assert grid["displacement (both)"] == pytest.approx(3 * grid["displacement"])
    assert "displacement" in written(tmp_path, loads=["snow"]).point_data
