"""Files that VTK itself writes."""

import base64
import struct
import zlib

import numpy as np
import pytest
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk

from tests.meshes.readers.written import misplaced, read
from timberfem.errors import MeshError
from timberfem.meshes.readers import read_mesh
from timberfem.meshes.summary import mesh_summary

POINTS = np.array([(x, y, 0.0) for y in (0, 1) for x in (0, 1, 2)])
CELLS = [(3, (0, 3)), (5, (1, 2, 5)), (9, (0, 1, 4, 3)), (7, (1, 5, 4))]
GROUPS = {"Güte Nr -2": 1, "Güte Nr 4": 2, "Güte Nr 9": 1}


def grid(points=POINTS, cells=CELLS, kind=vtkCommonDataModel.vtkUnstructuredGrid):
    data, nodes = kind(), vtkCommonCore.vtkPoints()
    nodes.SetData(numpy_to_vtk(points, deep=True))
    data.SetPoints(nodes)
    data.Allocate(len(cells))
    for code, own in cells:
        data.InsertNextCell(code, len(own), own)
    return data


def labelled(data):
    arrays = {"Güte Nr": np.array([9, 4, -2, 4], np.int16), "stress": np.ones(4), "pairs": np.ones((4, 2), np.int32)}
    for name, values in arrays.items():
        (array := numpy_to_vtk(values, deep=True)).SetName(name)
        array.GetRange(-1)  # which VTK then writes as metadata
        data.GetCellData().AddArray(array)
    data.GetPointData().SetVectors(numpy_to_vtk(POINTS, deep=True))
    data.GetPointData().SetScalars(numpy_to_vtk(np.arange(6, dtype=np.uint8), deep=True))
    (remarks := vtkCommonCore.vtkStringArray()).SetName("remarks")
    for text in ("two words", "", "long" * 30):
        remarks.InsertNextValue(text)
    data.GetFieldData().AddArray(remarks)
    return data


def write(data, path, **settings):
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter() if path.suffix == ".vtu" else vtkIOLegacy.vtkDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.Write()
    return path


def check(path):
    mesh = read_mesh(path)
    assert mesh.points.tolist() == POINTS.tolist()
    assert {name: own.tolist() for name, own in mesh.cell_numbers.items()} == {
        "line": [0],
        "triangle": [1, 3],
        "quad": [2],
    }
    assert {name: group["cells"] for name, group in mesh_summary(mesh)["groups"].items()} == GROUPS


@pytest.mark.parametrize("compressor", [0, 1, 2, 3], ids=["plain", "zlib", "lz4", "lzma"])
@pytest.mark.parametrize(("mode", "encoded"), [(0, 0), (1, 1), (2, 1), (2, 0)], ids=["text", "inline", "base64", "raw"])
def test_every_encoding_of_vtu(tmp_path, compressor, mode, encoded):
    for order, header in ((0, 32), (1, 64)):
        settings = {"DataMode": mode, "EncodeAppendedData": encoded, "ByteOrder": order, "HeaderType": header}
        check(write(labelled(grid()), tmp_path / "a.vtu", CompressorType=compressor, BlockSize=48, **settings))


@pytest.mark.parametrize("kind", [vtkCommonDataModel.vtkUnstructuredGrid, vtkCommonDataModel.vtkPolyData])
@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("file_type", [1, 2], ids=["text", "binary"])
def test_every_encoding_of_legacy_files(tmp_path, kind, version, file_type):
    check(write(labelled(grid(kind=kind)), tmp_path / "a.vtk", FileVersion=version, FileType=file_type))


@pytest.mark.parametrize("code", [8, 11, 21, 22, 23, 24, 25, 26, 28, 29, 32])
def test_node_order_is_that_of_the_reference_cells_of_vtk(tmp_path, code):
    cell = vtkCommonDataModel.vtkGenericCell()
    cell.SetCellType(code)
    points = np.reshape(cell.GetParametricCoords(), (-1, 3))
    assert misplaced(read_mesh(write(grid(points, [(code, range(len(points)))]), tmp_path / "a.vtu"))) < 1e-12


def test_a_long_list_of_mixed_cells_with_a_number_each(tmp_path):
    count = 9000
    points = np.array([(x, y, 0.0) for x in range(count + 1) for y in (0, 1)])
    four = np.random.default_rng(1).random(count) < 0.5
    data = grid(points, [(7, (2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1)[: 3 + four[x]]) for x in range(count)])
    data.GetCellData().AddArray(numpy_to_vtk(np.arange(count), deep=True))
    mesh = read_mesh(write(data, tmp_path / "a.vtk", FileVersion=42))
    assert mesh.cell_numbers["quad"].tolist() == np.flatnonzero(four).tolist()
    assert not mesh.groups
    assert "gives no groups" in mesh.repairs[0]


def test_pieces_are_joined(tmp_path):
    text = write(grid(), tmp_path / "a.vtu", DataMode=0).read_text()
    piece = text[text.index("<Piece") : text.index("</UnstructuredGrid>")]
    mesh = read(tmp_path, text.replace(piece, 2 * piece), "a.vtu")
    assert mesh.cells["quad"].tolist() == [[0, 1, 4, 3], [6, 7, 10, 9]]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk"])
def test_faults_are_named(tmp_path, name):
    with pytest.raises(MeshError, match="1 cell of type polygon with 5 nodes, 1 cell of type pyramid"):
        read_mesh(write(grid(cells=[*CELLS, (7, range(5)), (14, range(5))]), tmp_path / name))
    with pytest.raises(MeshError, match="cell 4 uses"):
        read_mesh(write(grid(cells=[*CELLS, (3, (0, 6))]), tmp_path / name))
    text = write(grid(), tmp_path / name).read_text()
    with pytest.raises(MeshError, match="claims 1,000,000,000 nodes"):
        read(tmp_path, text.replace("POINTS 6", "POINTS 1000000000").replace('Points="6"', 'Points="1000000000"'), name)


@pytest.mark.parametrize("claimed", [4, 2**31])
def test_compressed_data_are_not_unpacked_beyond_the_size_of_the_mesh(tmp_path, claimed):
    packed = zlib.compress(bytes(10**6))
    data = (base64.b64encode(struct.pack("<4I", 1, claimed, claimed, len(packed))) + base64.b64encode(packed)).decode()
    text = write(grid(), tmp_path / "a.vtu", DataMode=1).read_text()
    start = text.index(">", text.index('Name="types"')) + 1
    with pytest.raises(MeshError, match="'types', the size of the data is not that of the mesh"):
        read(tmp_path, text[:start] + data + text[text.index("<", start) :], "a.vtu")


def test_entities_are_not_expanded(tmp_path):
    with pytest.raises(MeshError, match="no VTU file"):
        read(tmp_path, '<!DOCTYPE a [<!ENTITY b "c">]><VTKFile type="UnstructuredGrid">&b;</VTKFile>', "a.vtu")
