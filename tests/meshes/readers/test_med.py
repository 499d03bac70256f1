import sys

import h5py
import numpy as np
import pytest

from timberfem.errors import MeshError
from timberfem.meshes.readers import read_mesh

STEP = "ENS_MAA/m/-0000000000000000001-0000000000000000001"


def write(path, step=STEP, families="FAS/m"):
    """Two triangles. The families put one of them in two groups, and two nodes in a third."""
    with h5py.File(path, "w") as file:
        file.create_group("ENS_MAA/m").attrs.update(DIM=2, ESP=2)
        arrays = {"NOE/COO": [0.0, 3, 3, 0, 0, 0, 2, 2], "NOE/NUM": [40, 30, 20, 10], "NOE/FAM": [1, 0, 0, 1]}
        arrays |= {"MAI/TR3/NOD": [1, 1, 2, 3, 3, 4], "MAI/TR3/NUM": [7, 5], "MAI/TR3/FAM": [-1, -2]}
        for name, values in arrays.items():
            file[f"{step}/{name}"] = values
        for name, number, groups in [
            ("ELEME/a", -1, ["all"]),
            ("ELEME/b", -2, ["all", "Träger"]),
            ("NOEUD/c", 1, ["left"]),
        ]:
            names = np.frombuffer(b"".join(group.encode().ljust(80) for group in groups), "i1").reshape(-1, 80)
            file[f"{families}/{name}/GRO/NOM"] = names
            file[f"{families}/{name}"].attrs["NUM"] = number
    return path


@pytest.mark.parametrize("layout", [(), ("ENS_MAA/m", "ENS_MAA/m/FAS")], ids=["version 3", "version 2"])
def test_families_become_groups(tmp_path, layout):
    mesh = read_mesh(write(tmp_path / "Dach ä.MED", *layout))
    assert mesh.node_numbers[mesh.cells["triangle"]].tolist() == [[40, 30, 20], [40, 20, 10]]
    numbers = [
        mesh.cell_numbers["triangle"][mesh.groups[name].cells["triangle"]].tolist() for name in ("all", "Träger")
    ]
    assert numbers == [[7, 5], [5]]
    assert mesh.node_numbers[mesh.groups["left"].node_set].tolist() == [40, 10]


def claim(count):
    def change(file):
        del file[f"{STEP}/NOE/COO"]
        file.create_dataset(f"{STEP}/NOE/COO", (2 * count,), "f8", compression="gzip")

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (claim(10**9), "claims 1,000,000,000 nodes"),
        (claim(10**6), "holds less data than it announces"),
        (lambda file: file.copy("ENS_MAA/m", "ENS_MAA/n"), r"2 meshes \(m, n\)"),
        (
            lambda file: file.create_dataset(f"{STEP}/MAI/PY5/NOD", (15,), "i4").attrs.update(NBR=3),
            "3 cells of type pyramid",
        ),
        (lambda file: file["ENS_MAA/m"].attrs.update(REP=1), "not in Cartesian"),
        (lambda file: file.move("ENS_MAA", "other"), "no MED file"),
    ],
)
def test_faults_are_named(tmp_path, change, message):
    with h5py.File(write(tmp_path / "a.med"), "r+") as file:
        change(file)
    with pytest.raises(MeshError, match=rf"a\.med: .*{message}"):
        read_mesh(tmp_path / "a.med")


def test_without_h5py_the_message_names_it(tmp_path, monkeypatch):
    path = write(tmp_path / "a.med")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(MeshError, match="needs the package h5py"):
        read_mesh(path)
