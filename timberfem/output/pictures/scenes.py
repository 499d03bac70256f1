"""One field, ready for either way of drawing: its values and colour scale, the deformed shape, and the symbols."""

import re
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from timberfem.arrays import Floats, Ints
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.output.pictures.content import Marks, Pictures, Points, View, Window
from timberfem.output.pictures.surfaces import Surface, surface_of
from timberfem.output.text import figure
from timberfem.output.vtu import MAIN_CASE, Piece

# The first pattern that fits a field's name gives its unit, and the factor to it.
_UNITS = (
    (r"(.*_)?(sigma|tau)(_.*)?|(shear_|bond_)?stress.*|contact_(pressure|shear)|from_.*", "MPa", 1),
    (r"displacement.*|slip|opening|contact_(slip|gap)", "mm", 1),
    (r"[nq]_[xy]+|.*_flow|bond_force", "N/mm", 1),
    (r"m_[xy]+", "kNm/m", 1e-3),
    (r"[NV](_lateral)?|rod_force.*", "kN", 1e-3),
    (r"[MT](_lateral)?", "kNm", 1e-6),
    (r"rotation.*", "rad", 1),
    (r"curvature", "1/mm", 1),
    (r"moisture", "%", 1),
    (r"warping", "mm²", 1),
)
_AXES = {3: ("x", "y", "z"), 6: ("xx", "yy", "zz", "xy", "yz", "xz")}
MESH = "mesh"  # in place of a field: the undeformed model without colours
_UNCLIPPED = 0.995  # the share of the area that the colour scale must cover
_ROUND_OFF = 1e-10  # of a stress or force, in the unit that is shown
_DEFORMATION = 0.04  # of the model's size


@dataclass(frozen=True, eq=False)
class Scene:
    surface: Surface
    drawn: Floats
    points: Floats  # deformed
    values: Floats
    on_lines: bool  # whether the field belongs to beams, rods or joints rather than to the faces
    limits: tuple[float, float] | None
    clipped: bool  # whether values lie beyond them
    title: str
    remark: str
    marks: Marks
    window: Window

    @property
    def is_plane(self) -> bool:
        """A plan of a flat model would not show the supports and loads that act out of its plane."""
        if self.limits is None and any(row[5] for row in (*self.marks.supports, *self.marks.forces)):
            return False
        return bool(max(np.ptp(self.drawn[:, 2]), np.ptp(self.points[:, 2])) <= 1e-9 * np.ptp(self.drawn))

    @property
    def colours(self) -> str:
        return "RdBu_r" if self.limits and self.limits[0] == -self.limits[1] else "viridis"

    def moved(self, rows: Points) -> tuple[Floats, Floats]:
        """Where some marks lie on the deformed model, and their directions."""
        table = np.array(rows)
        nearest = KDTree(self.drawn).query(table[:, :3])[1]
        return table[:, :3] + (self.points - self.drawn)[nearest], table[:, 3:]


def fields_of(grid: Piece, case: str | None, pictures: Pictures) -> dict[str, Floats]:
    """The arrays of a case, and those of no case, by their plain names. Components go by names such as stress_xy."""
    found: dict[str, Floats] = {MESH: np.zeros(len(grid.points))}
    unnamed_are_others = case != MAIN_CASE and MAIN_CASE in pictures.marks
    for name in sorted(grid.point_data, key=len):
        plain, _, suffix = name.partition(" (")
        belongs = suffix == f"{case})" if suffix else plain in pictures.common or not unnamed_are_others
        if belongs and plain != "node_number":
            values = found[plain] = grid.point_data[name]
            if values.ndim == 2:
                found |= {f"{plain}_{axis}": values[:, i] for i, axis in enumerate(_AXES[values.shape[1]])}
    return {name: values for name, values in found.items() if values.shape[1:] != (6,)}


def scene_of(grid: Piece, view: View, pictures: Pictures, scale: float | None) -> Scene:
    fields, surface = fields_of(grid, view.case, pictures), surface_of(grid)
    marks = _marks_within(pictures.marks.get(view.case or "", Marks()), view.window)
    case = f"case {view.case}" if len(pictures.marks) > 1 and view.field not in pictures.common else ""
    if view.field not in fields:
        where = f" in {case}" if case else ""
        raise InputError(f"there is no field {view.field!r}{where}; {suggestion(view.field, fields, 'fields')}")
    if view.field == MESH:
        title, plain = (
            "The model" + f", with the loads of {case}" * bool(case),
            marks.model_copy(update={"governing": {}}),
        )
        return Scene(surface, grid.points, grid.points, fields[MESH], False, None, False, title, "", plain, view.window)
    values, unit, on_lines = _shown_values(view.field, fields[view.field], surface)
    cells = surface.lines if on_lines else surface.triangles
    limits, clipped, extremes = _colour_scale(values, unit, grid.points, cells, view.window)
    mode = re.match(r"mode_\d+", view.field)
    motion = fields.get(mode[0] if mode else "displacement", 0 * grid.points)
    if (scale := view.scale if scale is None else scale) is None:
        scale = _magnification(np.linalg.norm(motion, axis=1).max() / np.ptp(grid.points, axis=0).max())
    remarks = [view.note, "" if mode else extremes]
    if motion.any() and scale:
        remarks.append("mode shape" if mode else f"displacements times {scale:g}")
    if np.isnan(values[cells]).any():
        remarks.append("grey parts have no such value")
    title = view.field + f" [{unit}]" * bool(unit) + f", {case}" * bool(case)
    points, remark = grid.points + scale * motion, "; ".join(filter(None, remarks))
    return Scene(surface, grid.points, points, values, on_lines, limits, clipped, title, remark, marks, view.window)


def _shown_values(name: str, field: Floats, surface: Surface) -> tuple[Floats, str, bool]:
    """One number for each point, their unit, and whether they belong to the lines."""
    unit, factor = next(((unit, factor) for form, unit, factor in _UNITS if re.fullmatch(form, name)), ("", 1))
    values = factor * (np.linalg.norm(field, axis=1) if field.ndim == 2 else field.astype(float))
    on_lines = len(surface.lines) > 0 and not np.nan_to_num(values[surface.triangles]).any()
    on_lines &= not len(surface.triangles) or bool(np.nan_to_num(values[surface.lines]).any())
    if not (on_lines or name.startswith(("displacement", "mode_"))):
        values = _blanked(values, surface)
    round_off = _ROUND_OFF * (unit in ("MPa", "N/mm", "kN", "kNm", "kNm/m"))
    return np.where(np.abs(values) < round_off, 0, values), unit, on_lines


def _colour_scale(
    values: Floats, unit: str, points: Floats, cells: Ints, window: Window
) -> tuple[tuple[float, float], bool, str]:
    """Its limits for the lines or triangles in the window, whether values lie beyond them, and their range in words."""
    shown = cells[within(points[cells].mean(axis=1), window)]
    shown = shown if len(shown) else cells
    known = values[shown][np.isfinite(values[shown])]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    limits = _limits(low, high, np.abs(values[shown]).max(axis=1), points[shown] if cells.shape[1] == 3 else None)
    clipped, floor = bool(max(-low, high) > limits[1]), 1e-6 * max(abs(low), abs(high))
    words = f"from {figure(low * (abs(low) > floor), '', 3)} to {figure(high * (abs(high) > floor), unit, 3)}"
    return limits, clipped, words + ", beyond the scale" * clipped


def _blanked(values: Floats, surface: Surface) -> Floats:
    """A section that lacks a field, as steel lacks a utilisation, holds zeros. Those must not pass for results."""
    links = sparse.coo_array((np.ones(len(surface.edges)), surface.edges.T), shape=(len(values),) * 2)
    parts = csgraph.connected_components(links, directed=False)[1]
    has_field = np.bincount(parts, np.nan_to_num(values) != 0) > 0
    return np.where(has_field[parts], values, np.nan) if has_field[parts[surface.triangles]].any() else values


def within(points: Floats, window: Window) -> np.ndarray:
    low, high = (-np.inf, np.inf) if window is None else (window[::2], window[1::2])
    return np.asarray(((points[:, :2] >= low) & (points[:, :2] <= high)).all(axis=1))


def _marks_within(marks: Marks, window: Window) -> Marks:
    kinds = {kind: rows for kind, rows in marks if kind != "governing" and rows}
    inside = {kind: tuple(compress(rows, within(np.array(rows), window))) for kind, rows in kinds.items()}
    return marks.model_copy(update=inside)


def _magnification(relative: float) -> float:
    """1, 2 or 5 times a power of ten. What is visible as it is stays so, and round-off stays invisible."""
    if not 1e-10 < relative < _DEFORMATION / 2:
        return 1.0
    decade = 10 ** np.floor(np.log10(_DEFORMATION / relative))
    return float(max(step * decade for step in (1, 2, 5) if step * decade * relative <= _DEFORMATION * (1 + 1e-9)))


def _limits(low: float, high: float, sizes: Floats, triangles: Floats | None) -> tuple[float, float]:
    """Centred on zero if the sign changes. A peak on a tiny share of the area, as at a singular point, is cut off."""
    reach = max(abs(low), abs(high))
    if triangles is not None:
        known = np.flatnonzero(np.isfinite(sizes))
        order = known[np.argsort(sizes[known])]
        sides = triangles[order, 1:] - triangles[order, :1]
        areas = np.cumsum(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1))
        usual = sizes[order][np.searchsorted(areas, _UNCLIPPED * areas[-1])] if len(order) else 0
        reach = 1.25 * usual if 1e-6 * reach < usual < reach / 2 else reach
    if reach == 0:
        return -1.0, 1.0
    if low < -1e-6 * reach:
        return -reach, reach
    return (low, reach) if reach / 4 < low < 0.999 * reach else (0.0, reach)
