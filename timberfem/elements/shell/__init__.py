"""Shear-deformable shells on triangles and quadrilaterals."""

from timberfem.elements.shell.block import ShellBlock

__all__ = ["ShellBlock"]
