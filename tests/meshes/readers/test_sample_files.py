"""Files from other projects, in the folder that TIMBERFEM_SAMPLE_MESHES names. Values are from gmsh and meshio."""

import os
from pathlib import Path

import pytest

from timberfem.meshes.readers import read_mesh
from timberfem.meshes.summary import mesh_summary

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
