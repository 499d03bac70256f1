"""Files from other projects, in the folder that TIMBERFEM_SAMPLE_MESHES names. Values are from gmsh and meshio."""

import os
from pathlib import Path

import numpy as np
import pytest

import timberfem as tf
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group
from timberfem.meshes.readers import read_mesh
from timberfem.meshes.summary import mesh_summary
from timberfem.meshes.topology import topology_of

FOLDER = os.environ.get("TIMBERFEM_SAMPLE_MESHES", "")
pytestmark = pytest.mark.skipif(not FOLDER, reason="TIMBERFEM_SAMPLE_MESHES is not set")

EDGES = {"neumann": 10, "dirichlet": 20, "extra": 10, "iface": 5, "midpoint": 1}
BOX = {"background": 250, "poly_box": 16, "poly_exterior": 8, "poly_box___background": 8, "poly_exterior_points": 4}
SIDES = dict.fromkeys(["bottom", "rightside", "top", "leftside"], 10)
CORNERS = dict.fromkeys(["bottomleft", "bottomright", "topleft", "topright"], 1)


@pytest.mark.parametrize(
    ("name", "nodes", "cells", "groups", "area", "repair"),
    [
        ("mesh2d_p2_v2", 307, {"triangle6": 138}, {"left": 68, "right": 70} | EDGES, 2, "10 repeated line3"),
        ("mesh2d_p2_v4", 299, {"triangle6": 134}, {"left": 66, "right": 68} | EDGES, 2, ""),
        ("mesh3dmani_p2_v4", 222, {"triangle6": 102}, {}, 6.281443308, "1 unused node"),
        ("mixedtriquad", 56, {"triangle": 16, "quad": 36}, {"domain": 52, "boundary": 22}, 0.3864440765, ""),
        ("oriented_squares", 154, {"triangle": 266}, BOX, 1, "250 clockwise"),
        ("cylinder_stokes", 171, {"triangle": 293}, {}, 48.45047094, "128 clockwise"),
        ("square_bin_physnames", 142, {"triangle": 242}, {"interior": 242} | SIDES | CORNERS, 1, "242 clockwise"),
    ],
)
def test_sample(name, nodes, cells, groups, area, repair):
    mesh = read_mesh(Path(FOLDER) / f"{name}.msh")
    summary = mesh_summary(mesh)
    assert summary["nodes"] == nodes
    assert {key: len(block) for key, block in mesh.blocks(2).items()} == cells
    assert {key: group["cells"] for key, group in summary["groups"].items()} == groups
    assert summary["area"] == pytest.approx(area, rel=1e-9)
    assert repair in " ".join(mesh.repairs)
    assert mesh.warnings == ()


HERTZ = {"BLOCK": 328, "CYLINDER": 133, "FIXED": 10, "SYM23": 11, "BLOCK_TO_CYLINDER": 6, "CYLINDER_TO_BLOCK": 6}
POINTS = ["CYLINDER_LOAD", "CYLINDER_LEFT", "CYLINDER_RIGHT", "CYLINDER_CONTACT_POINT", "BLOCK_CONTACT_POINT"]
SETS = {
    "compact_tension.inp": {"Symmetry": 54, "Hole": 38, "CrackZone": 649},
    "hertz_2d_full.med": dict.fromkeys(POINTS, 1),
}


@pytest.mark.parametrize(
    ("name", "nodes", "groups", "area"),
    [
        ("compact_tension.inp", 1098, {"Symmetry": 53, "Hole": 38, "CrackZone": 631}, 1604.128318),
        ("2D_UnitArea_Quadratic.inp", 11, {"mysetname": 1}, 2),
        ("hertz_2d_full.med", 275, HERTZ | dict.fromkeys(POINTS, 0), 47802.785),
        ("plate_mixed.bdf", 36, {"property 1": 6, "property 2": 20}, 100),
        ("square_1e2_pcs_0_ts_1_t_1.000000.vtu", 121, {"MaterialIDs 0": 100}, 1),
    ],
)
def test_sample_of_another_format(name, nodes, groups, area):
    summary = mesh_summary(read_mesh(Path(FOLDER) / name))
    assert (summary["nodes"], summary["area"]) == (nodes, pytest.approx(area, rel=1e-8))
    assert {key: group["cells"] for key, group in summary["groups"].items()} == groups
    assert {key: summary["groups"][key]["nodes"] for key in SETS.get(name, {})} == SETS.get(name, {})


@pytest.mark.parametrize(
    "path",
    sorted(path for path in Path(FOLDER).iterdir() if FOLDER and path.suffix != ".md" and "3d" not in path.name),
    ids=lambda path: path.name,
)
def test_patch(path):
    """A linear displacement of the outline gives the same field, and one stress, inside."""
    read = read_mesh(path)
    outline = np.concatenate([patch.nodes.ravel() for patch in topology_of(read).outer_edges])
    mesh = build_mesh(read.points, read.blocks(2), {"outline": Group({}, node_set=outline)})
    centres = np.concatenate([mesh.points[cells[::40], :2].mean(axis=1) for cells in mesh.cells.values()])
    results = tf.Model(
        mesh=mesh,
        materials={"steel": tf.Material(E=1500, nu=0.25)},
        sections=[tf.PlaneStress(material="steel", thickness=1)],
        supports=[tf.Support(on="outline", ux={"formula": "0.001 * (x + y)"}, uy={"formula": "0.002 * y"})],
        probes=[tf.Probe(name=f"p{index}", at=tuple(at)) for index, at in enumerate(centres.tolist())],
    ).solve()
    for index, (x, y) in enumerate(centres):
        probe = results.cases["main"].probes[f"p{index}"]
        assert probe.u[:2] == pytest.approx([0.001 * (x + y), 0.002 * y])
        assert (probe.stress.xx, probe.stress.yy, probe.stress.xy) == pytest.approx((2.4, 3.6, 0.6))
