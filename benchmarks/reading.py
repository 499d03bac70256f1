"""How reading and checking a mesh grow with its cells, in each format. The exit code is 1 if a mesh is misread.

gmsh writes the files. Time is the best of three runs; memory is the peak of what Python and numpy allocate.
"""

import argparse
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Sequence
from pathlib import Path

GROWTH = 12
FORMATS = {
    "2.2-text.msh": {"MshFileVersion": 2.2},
    "2.2-binary.msh": {"MshFileVersion": 2.2, "Binary": 1},
    "4.1-text.msh": {},
    "4.1-binary.msh": {"Binary": 1},
    "sets.inp": {"SaveGroupsOfNodes": 1},
    "families.med": {},
    "free.bdf": {"BdfFieldFormat": 0},
    "large.bdf": {"BdfFieldFormat": 2},
    "text.vtk": {},
    "binary.vtk": {"Binary": 1},
}
USUAL = {"MshFileVersion": 4.1, "Binary": 0, "SaveGroupsOfNodes": 0, "BdfFieldFormat": 1}
VTU = "zlib.vtu"


def write(folder, rows, columns, solid):
    """A plate of quadrilaterals or a slab of hexahedra, in all formats."""
    import pyvista

    from timberfem.meshes.generation import gmsh_model

    folder.mkdir()
    with gmsh_model() as gmsh:
        geo, shape = gmsh.model.geo, (0, gmsh.model.geo.addPoint(0, 0, 0))
        for axis, count in enumerate((columns, rows // 10, 10) if solid else (columns, rows)):
            shape = geo.extrude(
                [shape], *(10 * count * (axis == other) for other in range(3)), [count], recombine=True
            )[1]
        geo.synchronize()
        gmsh.model.addPhysicalGroup(shape[0], [shape[1]], name="timber")
        gmsh.model.mesh.generate(shape[0])
        for name, options in FORMATS.items():
            for option, value in (USUAL | options).items():
                gmsh.option.setNumber(f"Mesh.{option}", value)
            gmsh.write(str(folder / name))
    pyvista.read(folder / "binary.vtk").save(folder / VTU)


def measure(path):
    """Seconds, bytes, and the count of cells."""
    from timberfem import read_mesh

    times = []
    for _ in range(3):
        start = time.perf_counter()
        cells = sum(map(len, read_mesh(path).cells.values()))
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    read_mesh(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak, cells


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading", description=__doc__)
    parser.add_argument("--cells", type=int, default=500_000, help="timed against a tenth; by default 500000")
    parser.add_argument("--solid", action="store_true", help="hexahedra in place of quadrilaterals")
    options = parser.parse_args(arguments)
    if options.cells < 1000:
        parser.error("--cells must be at least 1000")
    columns, sound = options.cells // 1000, True
    print(f"{100 * columns} and {1000 * columns} cells; target: at most {GROWTH} times the time and memory")
    with tempfile.TemporaryDirectory() as name:
        small, large = Path(name, "small"), Path(name, "large")
        write(small, 100, columns, options.solid)
        write(large, 1000, columns, options.solid)
        for file in (*FORMATS, VTU):
            few, many = measure(small / file), measure(large / file)
            slower, larger = many[0] / few[0], many[1] / few[1]
            sound &= (few[2], many[2]) == (100 * columns, 1000 * columns)
            print(
                f"  {file:15} {few[0]:6.3f} s {many[0]:6.3f} s {slower:5.1f} times   {few[1] / 1e6:5.0f} MB "
                f"{many[1] / 1e6:5.0f} MB {larger:5.1f} times   {'met' if max(slower, larger) <= GROWTH else 'MISSED'}",
                flush=True,
            )
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
