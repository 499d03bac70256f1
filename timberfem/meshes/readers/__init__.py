"""Mesh files, told apart by their extension."""

from timberfem.meshes.readers.formats import read_mesh

__all__ = ["read_mesh"]
