"""The mesh and the plane-stress model of a roof beam, in the axes of `RoofGeometry`.

A symmetric beam is modelled up to midspan, and a mono-pitch beam whole. The loads are in balance by themselves: a
reaction is a uniform vertical traction on the end face, and an end moment a linear horizontal one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.details.common.base import MATERIAL
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.errors import InputError
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.directions import Curved
from timberfem.model.parts.loads import Load
from timberfem.model.parts.sections import PlaneStress
from timberfem.model.parts.supports import Support
from timberfem.model.results.cases import CaseResults

CURVE = "curve"  # the group of the mesh line that was asked for

_RIDGED = ("double_tapered", "pitched_cambered")
_MOST_CELLS = 100_000
_NEAREST = 1e-3  # of the support depth: block boundaries that lie closer together are merged
# A cell's length over its height: at an end or a kink, its growth per depth of distance, and the most.
_SHORTEST, _GROWTH, _LONGEST = 0.7, 2.5, 6.0
_RIDGE = 0.7  # the share by which the cells at a ridge are smaller
_ARC = math.radians(25)  # no longer a part of an arc has only as many cells as the depth


@dataclass(frozen=True)
class Columns:
    """Straight lines from the soffit to the top edge, each known by the x of its foot.

    Unless they are `vertical`, they are radial in the arc, and turn upright from there to the end face.
    """

    geometry: RoofGeometry
    vertical: bool

    @classmethod
    def of(cls, geometry: RoofGeometry) -> "Columns":
        """Radial ones, if the arc leaves room for them to turn."""
        if not geometry.arched:
            return cls(geometry, vertical=True)
        tangent = geometry.tangent_points[0]
        return cls(geometry, vertical=bool(cls(geometry, vertical=False).heads(np.array(tangent)) < 0.3 * tangent))

    def heads(self, feet: Floats) -> Floats:
        """The x at which they meet the top edge."""
        if self.vertical:
            return feet
        geometry, tangent = self.geometry, self.geometry.tangent_points[0]
        inner = np.maximum(feet, tangent)
        angle, slope = np.radians(geometry.grain(inner)), math.radians(geometry.top_slope)
        length: Floats | float = geometry.apex_depth
        if geometry.shape != "curved":
            length = geometry.depth(inner) * math.cos(slope) / np.cos(slope - angle)
        return (inner - length * np.sin(angle)) * feet / inner

    def feet(self, heads: Floats) -> Floats:
        known = np.union1d(np.linspace(0, self.geometry.apex, 2001), self.geometry.tangent_points[:1])
        return np.interp(heads, self.heads(known), known)

    def points(self, feet: Floats, heights: Floats) -> Floats:
        """[..., 2], at heights from 0 at the soffit to 1 at the top edge."""
        heads, geometry = self.heads(feet), self.geometry
        x, y = feet + heights * (heads - feet), (1 - heights) * geometry.soffit(feet) + heights * geometry.top(heads)
        return np.stack([x, y], axis=-1)


@dataclass(frozen=True, eq=False)
class RoofMesh:
    """Nine-node cells, with the groups timber, soffit, top, end, and either midspan or deep_end."""

    columns: Columns
    mesh: Mesh
    nodes: Ints  # [column, row] from the support and from the soffit; the cells' corners have even indices
    feet: Floats  # of each column of nodes
    heights: Floats  # of each row

    def deflection(self, case: CaseResults) -> float:
        """Of the soffit at midspan against the mean of the end faces, downwards."""
        geometry, lift = self.columns.geometry, case._state.motions[:, 1]
        ends = self.nodes[[0, -1] if geometry.shape == "mono_pitch" else [0]]
        y, u = self.mesh.points[ends, 1], lift[ends]
        simpson = np.diff(y[:, ::2]) * (u[:, :-1:2] + 4 * u[:, 1::2] + u[:, 2::2]) / 6
        middle = self.nodes[np.abs(self.feet - geometry.span / 2).argmin(), 0]
        return float(np.mean(simpson.sum(axis=1) / np.ptp(y, axis=1)) - lift[middle])


def roof_mesh(
    geometry: RoofGeometry,
    rows: int,
    *,
    curve: Callable[[Floats], Floats] | None = None,
    corners: Sequence[float] = (),
    longest: Callable[[Floats], Floats] | None = None,
) -> RoofMesh:
    """A mesh with about `rows` cells over the depth. They are shortest at the ends, the kinks and the x in `corners`.

    `curve` gives the y of a line from end to end, which becomes the group `CURVE`. It may kink at `corners` only.
    `longest` limits the length of the cells at each x.
    """
    columns = Columns.of(geometry) if curve is None and not len(corners) else Columns(geometry, vertical=True)
    xs = _along(columns, rows, corners, longest)
    if rows * sum(len(part) - 1 for part in xs) > _MOST_CELLS:
        raise InputError(f"the mesh would have more than {_MOST_CELLS} cells; give a larger mesh_size")
    ys, share = [_heights(geometry, rows)], 1.0
    if curve is not None:
        x = np.linspace(0, geometry.apex, 21)
        share = float(np.mean((curve(x) - geometry.soffit(x)) / geometry.depth(x)))
        below, above = (max(math.ceil(rows * part - 1e-6), (rows + 3) // 4) for part in (share, 1 - share))
        ys = [np.linspace(0, share, below + 1), np.linspace(share, 1, above + 1)]
    grid = []

    def place(points: Floats) -> Floats:
        grid.append(points)
        x, height = points.T
        if curve is None:
            return columns.points(x, height)
        own = (curve(x) - geometry.soffit(x)) / geometry.depth(x)
        return columns.points(
            x, np.where(height <= share, height * own / share, 1 - (1 - height) * (1 - own) / (1 - share))
        )

    i, j = len(xs), len(ys)
    far = "deep_end" if geometry.shape == "mono_pitch" else "midspan"
    curves = {"soffit": ((0, 0), (i, 0)), "top": ((0, j), (i, j)), "end": ((0, 0), (0, j)), far: ((i, 0), (i, j))}
    curves |= {} if curve is None else {CURVE: ((0, 1), (i, 1))}
    blocks = {"timber": [(a, b) for a in range(i) for b in range(j)]}
    mesh = mesh_grid(xs, ys, blocks, {name: [run] for name, run in curves.items()}, mapping=place)
    x, height = grid[0].T
    nodes = np.lexsort((height, x)).reshape(-1, np.count_nonzero(x == 0))
    return RoofMesh(columns, mesh, nodes, x[nodes[:, 0]], height[nodes[0]])


def roof_model(beam: RoofOutline, material: Material, mesh: RoofMesh, **parts: Any) -> Model:
    """The beam with its loads and supports. `parts` are further keys of the `Model`, such as rods or joints."""
    geometry, whole = mesh.columns.geometry, beam.shape == "mono_pitch"
    ends = {"end": -1, "deep_end": 1} if whole else {"end": -1}
    loads = []
    if beam.line_load:
        loads += [Load(on="top", line_load=(0, -beam.line_load), on_plan=True)]
        loads += [Load(on=end, force=(0, beam.line_load * beam.span / 2)) for end in ends]
    if beam.end_moment:
        loads += [Load(on=end, moment=sign * beam.end_moment) for end, sign in ends.items()]
    far = Support(name="far", at=(beam.span, 0), ux=0, uy=0) if whole else Support(on="midspan", ux=0)
    grain = Curved(along="soffit") if geometry.arched else 0.0
    return Model(
        mesh=mesh.mesh,
        materials={MATERIAL: material},
        sections=(PlaneStress(on="timber", material=MATERIAL, thickness=beam.width, grain=grain),),
        supports=(Support(name="near", at=(0, 0), uy=0), far),
        loads=tuple(loads),
        **parts,
    )


def _heights(geometry: RoofGeometry, rows: int) -> Floats:
    """The cells grow with the radius, and shrink towards a ridge."""
    heights: Floats = np.linspace(0, 1, rows + 1)
    if geometry.shape in _RIDGED:
        heights = _halved(heights + _RIDGE * heights**2 * (1 - heights))
    if geometry.arched:
        heights = np.expm1(heights * math.log1p(geometry.apex_depth / geometry.radius))
    return heights / heights[-1]


def _along(
    columns: Columns, rows: int, corners: Sequence[float], longest: Callable[[Floats], Floats] | None
) -> list[Floats]:
    """The feet of the cell boundaries, block by block."""
    geometry = columns.geometry
    tangents = geometry.tangent_points[:1]
    kinks = columns.feet(np.array(geometry.top_kinks[:1]))
    bounds = [0.0, geometry.apex]
    for x in (*corners, geometry.span / 2, *tangents, *kinks):
        if 0 < x < geometry.apex and np.abs(np.subtract(bounds, x)).min() > _NEAREST * geometry.support_depth:
            bounds.append(float(x))
    sharp = np.array([0, *corners, *tangents, *kinks, *[geometry.span] * (geometry.shape == "mono_pitch")])
    blocks: list[Floats] = []
    for start, end in pairwise(sorted(bounds)):
        x = np.linspace(start, end, 401)
        depth = geometry.depth(x) * geometry.axis_cosine(x)
        size = np.minimum(_SHORTEST * depth + _GROWTH * np.abs(x[:, None] - sharp).min(axis=1), _LONGEST * depth)
        if geometry.shape in _RIDGED:
            size = np.minimum(size, (1 - _RIDGE) * _SHORTEST * depth + _GROWTH * (geometry.apex - x))
        if tangents and start + end > 2 * tangents[0]:
            size = np.minimum(size, _ARC * geometry.radius)
        elif tangents:
            size = np.minimum(size, _ARC * geometry.radius + _GROWTH * (tangents[0] - x))
        size = np.minimum(size, geometry.span / 2) * np.cos(np.radians(geometry.grain(x))) / rows
        density = 1 / (size if longest is None else np.minimum(size, longest(x)))
        count = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(x)))
        blocks.append(np.interp(np.linspace(0, count[-1], min(math.ceil(count[-1]), _MOST_CELLS) + 1), count, x))
    if geometry.shape in _RIDGED:
        blocks[-1] = _halved(blocks[-1])
    return blocks


def _halved(bounds: Floats) -> Floats:
    """With the last cell halved twice. The stresses of a shallow ridge vanish only very near to it."""
    return np.union1d(bounds, bounds[-1] - (bounds[-1] - bounds[-2]) * np.array([0.5, 0.25]))
