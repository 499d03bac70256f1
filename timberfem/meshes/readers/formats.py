"""Which reader takes which file."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from timberfem.errors import InputError, MeshError
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.numbers import Damaged

# The module and the function. Each is loaded when it is needed.
READERS = {
    ".msh": ("msh.file", "read_msh"),
    **dict.fromkeys((".msh1", ".msh2", ".msh4"), ("msh.file", "read_msh")),
    ".inp": ("abaqus.file", "read_abaqus"),
    **dict.fromkeys((".med", ".rmed", ".mmed"), ("med", "read_med")),
    **dict.fromkeys((".bdf", ".nas", ".dat", ".fem"), ("nastran.file", "read_nastran")),
    ".vtk": ("vtk.legacy", "read_vtk"),
    ".vtu": ("vtk.xml", "read_vtu"),
}


def read_mesh(path: str | Path) -> Mesh:
    """Read and check a mesh file. What was mended is in the mesh's `repairs`, what is suspicious in its `warnings`."""
    path = Path(path)
    try:
        with np.errstate(all="ignore"):  # a coordinate that is not finite is refused later, with its node
            return replace(_reader(path)(path), path=path)
    except InputError as error:
        raise MeshError(f"{path}: {error}") from None
    except Damaged as fault:
        raise MeshError(f"{path}: the file is damaged: {fault}. Export it again.") from None
    except OSError as error:
        raise MeshError(f"{path}: the file cannot be read ({error.strerror or error}).") from error
    except MemoryError:
        raise MeshError(f"{path}: the mesh does not fit into this machine's memory. Use a coarser one.") from None


def _reader(path: Path) -> Callable[[Path], Mesh]:
    if not path.is_file():
        raise MeshError(
            f"{'this is not a file' if path.exists() else 'there is no such file'}. Check the path of the mesh."
        )
    if path.suffix.lower() not in READERS:
        raise MeshError(f"not a known mesh format. Save the mesh as one of: {', '.join(READERS)}.")
    if not path.stat().st_size:
        raise MeshError("the file is empty.")
    module, function = READERS[path.suffix.lower()]
    return getattr(import_module(f"{__package__}.{module}"), function)
