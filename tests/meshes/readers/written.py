"""Small meshes of every cell type, written by gmsh and by VTK, and one model to solve on them."""

import os

import numpy as np

import timberfem as tf
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.readers import read_mesh

ROUNDS = int(os.environ.get("TIMBERFEM_FUZZ_ROUNDS", 25))  # damaged copies of each file
TYPES = [name for name, kind in CELL_TYPES.items() if kind.dimension > 1]
STEEL = {"steel": tf.Material(E=1000, nu=0.25)}


def read(folder, content, name):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_mesh(folder / name)


def mesh_block(gmsh, cell_type):
    """200 by 100, and 60 deep if it is a solid, with the groups "body", "left" and "right"."""
    kind, geo = CELL_TYPES[cell_type], gmsh.model.geo
    start = [(0, geo.addPoint(0, 0, 0))]
    line = geo.extrude(start, 200, 0, 0, [1, 1], [0.4, 1])[1]
    face = geo.extrude([line], 0, 100, 0, [1, 1], [0.3, 1], recombine=kind.shape in ("quad", "hexahedron"))[1]
    if kind.dimension == 3:
        geo.extrude([face], 0, 0, 60, [1], recombine=kind.shape != "tetra")
    geo.synchronize()
    gmsh.model.addPhysicalGroup(kind.dimension, [tag for _, tag in gmsh.model.getEntities(kind.dimension)], 1, "body")
    for number, name, x in ((2, "left", 0), (3, "right", 200)):
        sides = gmsh.model.getEntitiesInBoundingBox(x - 1, -1, -1, x + 1, 101, 61, kind.dimension - 1)
        gmsh.model.addPhysicalGroup(kind.dimension - 1, [tag for _, tag in sides], number, name)
    gmsh.option.setNumber("Mesh.ElementOrder", kind.order)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", cell_type in ("quad8", "hexahedron20", "wedge15"))
    gmsh.model.mesh.generate(kind.dimension)


def saved(gmsh, path, **options):
    before = {name: gmsh.option.getNumber(f"Mesh.{name}") for name in options}
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    try:
        gmsh.write(str(path))
    finally:
        for name, value in before.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
    return path


def bent(mesh, kind, body=None, left=None, right=None):
    """The displacement of a corner of the block as a cantilever."""
    size = 2 if kind == "plane" else 3
    section = {
        "plane": lambda: tf.PlaneStress(on=body, material="steel", thickness=10),
        "shell": lambda: tf.Shell(on=body, material="steel", thickness=10),
        "solid": lambda: tf.Solid(on=body, material="steel"),
    }[kind]()
    held = dict.fromkeys(["ux", "uy", "uz", "rx", "ry", "rz"][: 6 if kind == "shell" else size], 0)
    model = tf.Model(
        mesh=mesh,
        materials=STEEL,
        sections=[section],
        supports=[tf.Support(on=left or {"x": 0}, **held)],
        loads=[tf.Load(on=right or {"x": 200}, force=(300, -200, 10)[:size])],
        probes=[tf.Probe(name="tip", at=(200, 100, 0)[:size])],
    )
    return np.array(model.solve().cases["main"].probes["tip"].u)


def misplaced(mesh):
    """How far any node lies from where the corners of its cell put it. All cells here have straight sides."""
    worst = 0
    for name, cells in mesh.cells.items():
        kind = CELL_TYPES[name]
        if kind.order == 2:
            blend = CELL_TYPES[kind.shape].functions(kind.reference_nodes)
            worst = max(worst, np.abs(blend @ mesh.points[cells[:, : kind.corners]] - mesh.points[cells]).max())
    return worst
