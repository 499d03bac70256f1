"""Meshing with gmsh. It is under the GPL and needs system libraries, so only this module loads it, and only on use."""

import os
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import MeshError, TimberfemError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.checks import COINCIDENT
from timberfem.meshes.gmsh_cells import Elements, GmshMesh
from timberfem.meshes.gmsh_state import environment_kept, own_options, signals_kept
from timberfem.meshes.grading import check_planned
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import moved

Index = tuple[int, int]

_KEPT_NODES = 20_000  # larger grids take far longer to solve than to make
_LOCK = threading.RLock()  # gmsh has one state for the whole process
if hasattr(os, "register_at_fork"):  # a child must not inherit another thread's half-made model, or its lock
    os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)


@contextmanager
def gmsh_model() -> Iterator[Any]:
    """The gmsh module, silent, with default options and an empty current model that is removed afterwards.

    One thread at a time gets in. If the user has gmsh open, their models, their current model and the options
    in `gmsh_state.OPTIONS` are put back. An error of gmsh's comes out as `MeshError`; the exception is a
    size field whose formula does not parse, on which gmsh ends the process.
    """
    with _LOCK, ExitStack() as stack:
        gmsh = _load_gmsh()
        borrowed = gmsh.isInitialized()
        if not borrowed:
            stack.enter_context(environment_kept())
            with signals_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
            stack.callback(gmsh.finalize)
        stack.enter_context(own_options(gmsh))
        if borrowed:
            stack.enter_context(_beside_other_models(gmsh))
        try:
            yield gmsh
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific
                raise
            raise MeshError(f"gmsh could not make the mesh: {error}") from error


def _load_gmsh() -> Any:
    rest = "Reading and solving an existing mesh work without it."
    try:
        import gmsh

        gmsh.isInitialized()  # without its shared library the module still imports, and fails only here
    except ImportError as error:
        raise TimberfemError(f"Meshing needs gmsh ({error}). Install it with 'pip install gmsh'. {rest}") from error
    except (OSError, AttributeError) as error:
        raise TimberfemError(
            f"Meshing needs gmsh, which could not be loaded ({error}). On Linux it needs the OpenGL and X11 libraries, "
            "even without a display; on Debian or Ubuntu run 'apt-get install libglu1-mesa libgl1 libopengl0 "
            f"libxcursor1 libxft2 libxinerama1 libgomp1'. {rest}"
        ) from error
    return gmsh


@contextmanager
def _beside_other_models(gmsh: Any) -> Iterator[None]:
    """A new current model in a gmsh that someone else has started."""
    current = gmsh.model.getCurrent()
    box = [[gmsh.option.getNumber(f"General.{end}{axis}") for axis in "XYZ"] for end in ("Min", "Max")]
    name = f"timberfem {uuid.uuid4().hex}"
    gmsh.model.add(name)
    try:
        yield
    finally:
        gmsh.model.setCurrent(name)
        gmsh.model.remove()
        # The default cell size comes from a global box around the model that was synchronised last.
        gmsh.model.add(name)
        for corner in box:
            gmsh.model.geo.addPoint(*corner)
        gmsh.model.geo.synchronize()
        gmsh.model.remove()
        gmsh.model.setCurrent(current)


def extract_mesh(gmsh: Any) -> Mesh:
    """The mesh of gmsh's current model, with its physical groups.

    All cells of the highest dimension are taken, lower ones only if they are in a group, and only the nodes of these.
    """
    return _current_mesh(gmsh).build()


def _current_mesh(gmsh: Any) -> GmshMesh:
    model = gmsh.model
    names = {}
    physical: dict[Index, list[int]] = {}
    for dimension, number in model.getPhysicalGroups():
        names[dimension, number] = model.getPhysicalName(dimension, number)
        for tag in model.getEntitiesForPhysicalGroup(dimension, number).tolist():
            physical.setdefault((dimension, tag), []).append(number)

    entities = model.getEntities()
    top = max((dimension for dimension, _ in entities), default=0)
    elements = []
    for dimension, tag in entities:
        if dimension < top and (dimension, tag) not in physical:
            continue
        codes, numbers, nodes = model.mesh.getElements(dimension, tag)
        if dimension == top and not len(codes):
            raise MeshError(f"gmsh left the mesh of entity {tag} of dimension {top} empty. Check the geometry.")
        for code, some_numbers, some_nodes in zip(codes.tolist(), numbers, nodes, strict=True):
            rows = np.arange(len(some_numbers))
            groups = dict.fromkeys(physical.get((dimension, tag), ()), rows)
            cells = some_nodes.astype(np.int64).reshape(len(rows), -1)
            elements.append(Elements(code, some_numbers.astype(np.int64), cells, groups))
    if not elements:
        raise MeshError("gmsh made an empty mesh: its model has no geometry, or was not synchronised.")

    tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    node_numbers = tags.astype(np.int64)
    used = np.isin(node_numbers, np.concatenate([block.nodes.ravel() for block in elements]))
    return GmshMesh(node_numbers[used], coordinates.reshape(-1, 3)[used], elements, names)


def mesh_grid(
    xs: Sequence[Floats],
    ys: Sequence[Floats],
    blocks: Mapping[str, Sequence[Index]],
    curves: Mapping[str, Sequence[tuple[Index, Index]]],
    points: Mapping[str, Index] | None = None,
    cell_type: str = "quad9",
    mapping: Callable[[Floats], Floats] | None = None,
) -> Mesh:
    """A block-structured mesh with any grading.

    `xs[i]` holds the ascending cell boundaries of the i-th interval, both ends included, and starts where `xs[i - 1]`
    ends; `ys` likewise. Block (i, j) is `xs[i]` by `ys[j]`, and its lower left corner is corner (i, j). The groups
    list blocks, straight runs along block boundaries from corner to corner, and corners. Blocks in no group stay
    empty. Line cells point towards rising x or y. `mapping` moves all nodes at the end, from [node, 2] to
    [node, 2 or 3]. In space, a cell's normal is then (its direction of rising x) cross (that of rising y).
    """
    if cell_type not in CELL_TYPES or CELL_TYPES[cell_type].dimension != 2:
        known = ", ".join(name for name, kind in CELL_TYPES.items() if kind.dimension == 2)
        raise MeshError(f"a grid cannot be made of '{cell_type}' cells. Choose one of {known}.")
    kind = CELL_TYPES[cell_type]
    (x_corners, x_nodes), (y_corners, y_nodes) = grid_axis(xs, "xs"), grid_axis(ys, "ys")
    columns, rows = np.diff(x_corners).tolist(), np.diff(y_corners).tolist()
    filled = {(i, j) for some in blocks.values() for i, j in some if 0 <= i < len(columns) and 0 <= j < len(rows)}
    nodes = sum(columns[i] * rows[j] for i, j in filled) * (3 if cell_type == "quad8" else kind.order**2)
    check_planned(nodes)

    groups = (
        *((2, name, tuple(some)) for name, some in blocks.items()),
        *((1, name, tuple(runs)) for name, runs in curves.items()),
        *((0, name, (index,)) for name, index in (points or {}).items()),
    )
    grid = (_kept_grid if nodes <= _KEPT_NODES else _UnitGrid)(tuple(x_corners), tuple(y_corners), groups, cell_type)
    places = np.column_stack([x_nodes[grid.halves[:, 0]], y_nodes[grid.halves[:, 1]], np.zeros(len(grid.halves))])
    least, largest = min(np.diff(x_nodes).min(), np.diff(y_nodes).min()), np.abs(places).max()
    if mapping is None and 4 * COINCIDENT * largest < least < 1e20:  # stretched no more, it stays as it was checked
        return moved(grid.mesh, places)
    return replace(grid.raw, points=places if mapping is None else mapping(places[:, :2].copy())).build()


class _UnitGrid:
    """A grid of unit squares, which serves all shapes with the same numbers of cells."""

    def __init__(
        self, xs: tuple[int, ...], ys: tuple[int, ...], groups: tuple[tuple[int, str, Any], ...], cell_type: str
    ) -> None:
        """Each group is a dimension, a name, and its blocks, runs or corners."""
        kind = CELL_TYPES[cell_type]
        with gmsh_model() as gmsh:
            grid = _IndexGrid(gmsh.model.geo, xs, ys, recombine=kind.shape == "quad")
            for number, (dimension, name, parts) in enumerate(groups, start=1):
                if dimension == 1:
                    tags = {tag for run in parts for tag in grid.run(name, *run)}
                else:
                    tags = {(grid.block if dimension else grid.corner)(name, *index) for index in parts}
                gmsh.model.geo.addPhysicalGroup(dimension, sorted(tags), number)
            gmsh.model.geo.synchronize()
            gmsh.option.setNumber("Mesh.ElementOrder", kind.order)
            gmsh.option.setNumber("Mesh.SecondOrderLinear", 1)
            gmsh.option.setNumber("Mesh.SecondOrderIncomplete", cell_type == "quad8")
            gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)  # the spacing is even, and rounded below
            gmsh.model.mesh.generate(2)
            raw = _current_mesh(gmsh)
        self.halves = np.rint(2 * raw.points[:, :2]).astype(np.int64)  # [node, axis], in half cells
        names = {(dimension, number): name for number, (dimension, name, _) in enumerate(groups, start=1)}
        self.raw = replace(raw, points=self.halves / 2, names=names)

    @cached_property
    def mesh(self) -> Mesh:
        return self.raw.build()


_kept_grid = lru_cache(16)(_UnitGrid)


def grid_axis(intervals: Sequence[Floats], name: str) -> tuple[list[int], Floats]:
    """How many cells lie before each block corner, and the positions of all cell boundaries and middles in turn."""
    corners, boundaries = [0], [np.empty(0)]
    for index, interval in enumerate(intervals):
        values = np.asarray(interval, dtype=float)
        if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all() or (values[1:] <= values[:-1]).any():
            raise MeshError(f"{name}[{index}] must hold two or more finite cell boundaries in ascending order.")
        if index and abs(values[0] - boundaries[-1][-1]) > 1e-6 * (values[1] - values[0]):
            raise MeshError(f"{name}[{index}] starts at {values[0]}, not at {boundaries[-1][-1]} where the last ends.")
        boundaries.append(values[1:] if index else values)
        corners.append(corners[-1] + len(values) - 1)
    if len(corners) == 1:
        raise MeshError(f"{name} must hold at least one interval.")
    nodes = np.repeat(np.concatenate(boundaries), 2)
    return corners, (nodes[:-1] + nodes[1:]) / 2


class _IndexGrid:
    """Draws the blocks of a grid whose cells are unit squares, each point, line and surface once."""

    def __init__(self, geo: Any, x_corners: Sequence[int], y_corners: Sequence[int], recombine: bool) -> None:
        self._geo, self._x, self._y, self._recombine = geo, x_corners, y_corners, recombine
        self._points: dict[Index, int] = {}
        self._lines: dict[tuple[Index, Index], int] = {}
        self._surfaces: dict[Index, int] = {}

    def block(self, group: str, i: int, j: int) -> int:
        """The surface of a block, drawn if it is new."""
        if not (0 <= i < len(self._x) - 1 and 0 <= j < len(self._y) - 1):
            raise MeshError(f"block {(i, j)} of group '{group}' lies outside the grid.")
        if (i, j) not in self._surfaces:
            a, b, c, d = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
            loop = self._geo.addCurveLoop([self._line(a, b), self._line(b, c), -self._line(d, c), -self._line(a, d)])
            self._surfaces[a] = surface = self._geo.addPlaneSurface([loop])
            self._geo.mesh.setTransfiniteSurface(surface)
            if self._recombine:
                self._geo.mesh.setRecombine(2, surface)
        return self._surfaces[i, j]

    def run(self, group: str, start: Index, end: Index) -> list[int]:
        """The lines between two corners, along blocks that are already drawn."""
        (i0, j0), (i1, j1) = sorted([start, end])
        steps = [((i, j0), (i + 1, j0)) for i in range(i0, i1)] + [((i0, j), (i0, j + 1)) for j in range(j0, j1)]
        if (i0 == i1) == (j0 == j1) or any(step not in self._lines for step in steps):
            raise MeshError(f"the curve from {start} to {end} of group '{group}' does not run along block boundaries.")
        return [self._lines[step] for step in steps]

    def corner(self, group: str, i: int, j: int) -> int:
        if (i, j) not in self._points:
            raise MeshError(f"point {(i, j)} of group '{group}' is not a corner of any block.")
        return self._points[i, j]

    def _line(self, start: Index, end: Index) -> int:
        if (start, end) not in self._lines:
            for i, j in (start, end):
                if (i, j) not in self._points:
                    self._points[i, j] = self._geo.addPoint(self._x[i], self._y[j], 0)
            self._lines[start, end] = line = self._geo.addLine(self._points[start], self._points[end])
            cells = self._x[end[0]] - self._x[start[0]] + self._y[end[1]] - self._y[start[1]]
            self._geo.mesh.setTransfiniteCurve(line, cells + 1)
        return self._lines[start, end]
