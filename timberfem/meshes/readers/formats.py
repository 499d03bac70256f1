"""Which reader takes which file."""

from collections.abc import Callable
from pathlib import Path

from timberfem.errors import MeshError
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.msh import read_msh

READERS: dict[str, Callable[[Path], Mesh]] = {".msh": read_msh}


def read_mesh(path: str | Path) -> Mesh:
    """Read and check a mesh file. What was mended is in the mesh's `repairs`, what is suspicious in its `warnings`."""
    path = Path(path)
    try:
        if not path.is_file():
            fault = "this is not a file" if path.exists() else "there is no such file"
            raise MeshError(f"{path}: {fault}. Check the path of the mesh.")
        reader = READERS.get(path.suffix.lower())
        if reader is None:
            raise MeshError(f"{path}: not a known mesh format. Save the mesh as one of: {', '.join(READERS)}.")
        return reader(path)
    except OSError as error:
        raise MeshError(f"{path}: the file cannot be read ({error.strerror or error}).") from error
    except MemoryError:
        raise MeshError(f"{path}: the mesh does not fit into this machine's memory. Use a coarser one.") from None
