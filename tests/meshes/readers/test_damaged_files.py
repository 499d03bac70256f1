"""Truncated and mutated copies of small files give a mesh or a MeshError, and nothing else."""

from functools import partial

import numpy as np
import pytest

from tests.meshes.readers import test_abaqus, test_med, test_nastran, test_vtk
from tests.meshes.readers.written import ROUNDS, read
from timberfem.errors import MeshError
from timberfem.meshes.msh_writer import msh_text

INSERTIONS = [
    *(b"", b"0", b"7", b"-", b" ", b"\n", b",", b".", b"*", b"=", b'"', b"\t", b"\0", b"\xff", b"\xff\xff\xff\x7f"),
    *(b"1000000000", b"9" * 25, b"1e999", b"nan", b"\xc2\xb2"),
]


def text(content, path):
    path.write_bytes(content.encode())


def exported(path):
    text(msh_text(read(path.parent, test_abaqus.FLAT, "given.inp")), path)


def vtk(path, **settings):
    test_vtk.write(test_vtk.labelled(test_vtk.grid()), path, **settings)


FILES = {
    "flat.inp": partial(text, test_abaqus.FLAT),
    "parts.inp": partial(text, test_abaqus.PARTS),
    "deck.bdf": partial(text, test_nastran.DECK),
    "systems.bdf": partial(text, test_nastran.SYSTEMS + "GRID,4,2,2.,90.,5.\nGRID,5,4,1.\n"),
    "exported.msh": exported,
    "plain.med": test_med.write,
    "text.vtk": partial(vtk, FileVersion=42),
    "binary.vtk": partial(vtk, FileType=2),
    "text.vtu": partial(vtk, DataMode=0),
    "zlib.vtu": vtk,
    "lz4.vtu": partial(vtk, CompressorType=2, EncodeAppendedData=0),
    "lzma.vtu": partial(vtk, CompressorType=3, EncodeAppendedData=0),
}


def damaged(content, rng):
    at, new, lines = rng.integers(len(content)), INSERTIONS[rng.integers(len(INSERTIONS))], content.split(b"\n")
    one, other = rng.integers(len(lines), size=2)
    return [
        content[:at],
        content[:at] + new + content[at + rng.integers(3) :],
        content[:at] + new + content[at + len(new) :],
        content[:at] + rng.bytes(1) + content[at + 1 :],
        b"\n".join([*lines[:one], *lines[other : other + rng.integers(2)], *lines[one + rng.integers(2) :]]),
    ][rng.integers(5)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_only_mesh_errors(tmp_path, capfd, name):
    FILES[name](tmp_path / name)
    content, rng, refused = (tmp_path / name).read_bytes(), np.random.default_rng(4), 0
    for _ in range(ROUNDS):
        try:
            read(tmp_path, damaged(content, rng), name)
        except MeshError as error:
            assert name in str(error)
            refused += 1
    assert refused > ROUNDS / 10
    assert capfd.readouterr() == ("", "")
