"""Meshes and models in space that many tests share."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import timberfem as tf
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.generation import gmsh_model

STRENGTHS = {"f_m": 24, "f_t0": 14, "f_c0": 21, "f_t90": 0.4, "f_c90": 2.5, "f_v": 4, "f_r": 1.1}
SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69, "nu": 0, "nu_cross": 0, "density": 420, **STRENGTHS}
SPRUCE |= {"shrinkage_0": 0.0001, "shrinkage_90": 0.0025, "product": "solid"}
MATERIALS = {
    "spruce": tf.Material(**SPRUCE),
    "boards": tf.Material(**SPRUCE | {"E90": 0}),
    "steel": tf.Material(E=210000, nu=0.3, density=7850),
    "plain": tf.Material(E=10000, nu=0, density=500),
}
FIXED = {"ux": 0, "uy": 0, "uz": 0}
CLAMPED = FIXED | {"rx": 0, "ry": 0, "rz": 0}
SKEW = Rotation.from_rotvec([0.5, -0.8, 0.3]).as_matrix()


@cache
def geo(script, size, order=2, quads=False, incomplete=False):
    """The mesh of a gmsh script, by way of a file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
        with gmsh_model() as gmsh:
            gmsh.merge(f"{folder}/a.geo")
            options = {"MeshSizeMax": size, "MeshSizeMin": size, "ElementOrder": order, "RecombineAll": quads}
            for key, value in (options | {"SecondOrderIncomplete": incomplete}).items():
                gmsh.option.setNumber(f"Mesh.{key}", value)
            gmsh.model.mesh.generate(3)
            gmsh.write(f"{folder}/a.msh")
        return tf.read_mesh(f"{folder}/a.msh")


def block(cells, length=400, width=100, depth=60, size=50):
    """From the origin, as the group body, with the faces left, right, bottom and top. gmsh meshes it freely."""
    layers = "" if cells.startswith("tetra") else f"Layers{{{max(2, round(depth / size))}}}; Recombine;"
    sides = {"left": (0, 0, 0, 0, width, depth), "right": (length, 0, 0, length, width, depth)}
    sides |= {"bottom": (0, 0, 0, length, width, 0), "top": (0, 0, depth, length, width, depth)}
    script = f"Rectangle(1) = {{0, 0, 0, {length}, {width}}}; Extrude{{0, 0, {depth}}}{{Surface{{1}}; {layers}}}"
    script += 'Physical Volume("body") = {1};'
    for name, box in sides.items():
        limits = ", ".join(map(str, np.add(box, [-1] * 3 + [1] * 3)))
        script += f'Physical Surface("{name}") = Surface In BoundingBox{{{limits}}};'
    order = CELL_TYPES[cells].order
    return geo(script, size, order, cells.startswith("hex"), cells in ("hexahedron20", "wedge15"))


def moved(mesh, mapping):
    """The mesh with its nodes [node, 3] moved by a function."""
    return build_mesh(mapping(mesh.points), {name: mesh.as_given(name) for name in mesh.cells}, mesh.groups)


def flipped(mesh, test):
    """The mesh with those surface cells turned over whose middles pass a test of (x, y, z)."""
    cells = {name: mesh.as_given(name) for name in mesh.cells}
    for name in mesh.blocks(2):
        chosen = test(*mesh.points[cells[name]].mean(axis=1).T)
        cells[name] = np.where(chosen[:, None], cells[name][:, CELL_TYPES[name].mirrored], cells[name])
    return build_mesh(mesh.points, cells, mesh.groups)


def crossed(*thicknesses, material="boards"):
    """Layers at 0, 90, 0, ... degrees."""
    return [{"material": material, "thickness": d, "angle": 90 * (k % 2)} for k, d in enumerate(thicknesses)]


def solved(mesh, *sections, materials=MATERIALS, **parts):
    return tf.Model(mesh=mesh, materials=materials, sections=sections, **parts).solve()


def resultant(case):
    """The force and the moment about the origin of all loads, from the reactions."""
    return tuple(-np.sum([held[key] for held in case.reactions.values()], axis=0) for key in ("force", "moment"))
