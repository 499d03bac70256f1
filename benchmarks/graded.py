"""The cantilever of `beam` with a round hole, on unstructured six-node triangles that grow away from the hole."""

from functools import cache

from benchmarks.beam import DEPTH, SPAN, ngsolve_cantilever, timberfem_cantilever
from benchmarks.definition import Benchmark, Contender, Size

CENTRE, RADIUS = (1500.0, DEPTH / 2), 120.0


@cache
def _triangles(smallest):
    """Points, and cells with straight edges. These are 25 times as long at the tip as at the hole."""
    import numpy as np

    from timberfem.meshes.generation import gmsh_model

    with gmsh_model() as gmsh:
        shapes = gmsh.model.occ
        hole = shapes.addDisk(*CENTRE, 0, RADIUS, RADIUS)
        beam, _ = shapes.cut([(2, shapes.addRectangle(0, 0, 0, SPAN, DEPTH))], [(2, hole)])
        shapes.fragment(beam, [(0, shapes.addPoint(SPAN, DEPTH / 2, 0))])
        shapes.synchronize()
        size = gmsh.model.mesh.field.add("MathEval")
        distance = f"abs(sqrt((x - {CENTRE[0]})^2 + (y - {CENTRE[1]})^2) - {RADIUS})"
        gmsh.model.mesh.field.setString(size, "F", f"{smallest} * (1 + 24 * sqrt({distance} / 4380))")
        gmsh.model.mesh.field.setAsBackgroundMesh(size)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.SecondOrderLinear", 1)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        gmsh.model.mesh.generate(2)
        tags, points, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElementsByType(9)[1].reshape(-1, 6)
    return points.reshape(-1, 3)[np.argsort(tags), :2], np.searchsorted(np.sort(tags), cells)


def with_timberfem(smallest, threads):
    from timberfem.meshes.checking.building import build_mesh

    points, cells = _triangles(smallest)
    return timberfem_cantilever(build_mesh(points, {"triangle6": cells}, {}))


def with_ngsolve(smallest, threads):
    import numpy as np

    points, cells = _triangles(smallest)
    corners, cells = np.unique(cells[:, :3], return_inverse=True)
    return ngsolve_cantilever(points[corners], cells.reshape(-1, 3), threads)


benchmark = Benchmark(
    title="Cantilever with a hole in plane stress, graded six-node triangles",
    answer="deflection at the middle of the tip, in mm",
    tolerance=1e-6,
    sizes=[Size("10k", 6.0), Size("100k", 1.85, repeats=7, speed_targets={"NGSolve": 2})],
    contenders=[Contender("timberfem", "timberfem", with_timberfem), Contender("NGSolve", "ngsolve", with_ngsolve)],
)
