"""One model in every format. The files are written by gmsh and by VTK, each in its own idea of the format."""

import subprocess
import sys

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from tests.meshes.readers.written import TYPES, bent, mesh_block, misplaced, saved
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.generation import gmsh_model
from timberfem.meshes.readers import read_mesh

NAMED = ("body", "left", "right")
PROPERTIES, LABELS = ([f"{title} {number}" for number in (1, 2, 3)] for title in ("property", "CellEntityIds"))
FILES = {
    "1.msh": ({"MshFileVersion": 1}, (1, 2, 3)),
    "41.msh": ({"MshFileVersion": 4.1, "Binary": 1}, NAMED),
    "a.inp": ({"SaveGroupsOfNodes": 1}, NAMED),
    "a.med": ({}, NAMED),
    **{f"{field}.bdf": ({"BdfFieldFormat": field, "SaveElementTagType": 2}, PROPERTIES) for field in (0, 1, 2)},
    **{f"{binary}.vtk": ({"Binary": binary}, LABELS) for binary in (0, 1)},
}


def as_vtu(path):
    reader, writer = vtkUnstructuredGridReader(), vtkXMLUnstructuredGridWriter()
    reader.SetFileName(str(path))
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(str(path.with_suffix(".vtu")))
    writer.Write()
    assert vtk_to_numpy(reader.GetOutput().GetPoints().GetData()).max() == 200
    return path.with_suffix(".vtu")


def centres(mesh, group):
    found = [
        mesh.points[mesh.cells[name][rows, : CELL_TYPES[name].corners]].mean(axis=1)
        for name, rows in group.cells.items()
    ]
    return sorted(np.concatenate(found).round(3).tolist())


@pytest.mark.parametrize("cell_type", TYPES)
def test_every_format_gives_the_same_mesh_and_results(tmp_path, cell_type):
    with gmsh_model() as gmsh:
        mesh_block(gmsh, cell_type)
        first = read_mesh(saved(gmsh, tmp_path / "first.msh", MshFileVersion=2.2))
        files = {saved(gmsh, tmp_path / name, **options): groups for name, (options, groups) in FILES.items()}
    files[as_vtu(tmp_path / "0.vtk")] = LABELS
    if cell_type == "wedge18":  # Abaqus has none
        del files[tmp_path / "a.inp"]
    kinds = (
        ["solid"] if first.dimension == 3 else ["plane", "shell"] if cell_type in ("triangle6", "quad") else ["plane"]
    )
    expected = [bent(first, kind, *NAMED) for kind in kinds]
    for path, groups in files.items():
        mesh = read_mesh(path.rename(path.with_suffix(path.suffix.upper())))
        assert list(mesh.blocks(mesh.dimension)) == [cell_type]
        assert misplaced(mesh) < 1e-4, path.name
        assert not mesh.warnings
        assert cell_type == "wedge" or "Renumbered" not in str(mesh.repairs)  # VTK has had wedges both ways round
        for name, own in zip(NAMED, groups, strict=True):
            assert centres(mesh, mesh.groups[str(own)]) == centres(first, first.groups[name])
        for kind, displacement in (
            zip(kinds, expected, strict=True) if path.stem == "a" or path.name in ("2.bdf", "0.vtu") else ()
        ):
            assert bent(mesh, kind, *groups) == pytest.approx(displacement, rel=1e-7, abs=1e-9), path.name


def test_reading_loads_neither_gmsh_nor_meshio_and_prints_nothing(tmp_path):
    with gmsh_model() as gmsh:
        mesh_block(gmsh, "quad")
        paths = [saved(gmsh, tmp_path / f"a.{suffix}") for suffix in ("msh", "inp", "med", "bdf", "vtk")]
    code = "import sys; sys.modules.update(gmsh=None, meshio=None); import timberfem as tf\n"
    code += "for path in sys.argv[1:]: tf.read_mesh(path)"
    run = subprocess.run([sys.executable, "-c", code, *paths, as_vtu(paths[-1])], capture_output=True, timeout=100)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
