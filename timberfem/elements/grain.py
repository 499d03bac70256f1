"""The direction of the grain as a field over the x-y plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch


class Grain(Protocol):
    def directions(self, positions: Floats) -> Floats:
        """Unit vectors [..., 2] along the grain at positions [..., 2 or 3]. Their sign has no meaning."""
        ...


@dataclass(frozen=True)
class StraightGrain:
    angle: float  # radians from x

    def directions(self, positions: Floats) -> Floats:
        return np.broadcast_to([np.cos(self.angle), np.sin(self.angle)], (*positions.shape[:-1], 2))


@dataclass(frozen=True)
class GrainAround:
    """Tangential to the circles about a centre, anticlockwise."""

    centre: tuple[float, ...]

    def directions(self, positions: Floats) -> Floats:
        radial = positions[..., :2] - self.centre[:2]
        radius = np.linalg.norm(radial, axis=-1, keepdims=True)
        radial = np.where(radius > 0, radial, [0.0, -1.0])  # in the pith, any direction will do
        return radial[..., ::-1] * [-1, 1] / np.where(radius > 0, radius, 1)


class GrainAlong:
    """Parallel to a curve of the mesh: the curve's tangent at its nearest point.

    Straight edges stand for a smooth curve where they turn by less than `SMOOTH`, since kinks in the grain would
    show as stresses across it that the real beam does not have.
    """

    SMOOTH = np.radians(20)
    SAMPLES = 9  # per edge, where the search for the nearest point starts

    def __init__(self, points: Floats, edges: Sequence[Patch]) -> None:
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        self._line = CELL_TYPES["line3"]
        ends = np.concatenate([patch.nodes[:, :2] for patch in edges])
        self._nodes = np.concatenate([_with_middles(points[patch.nodes, :2]) for patch in edges])  # [edge, 3, 2]
        tangents = self._line.derivatives(self._line.reference_nodes)[:, 0] @ self._nodes
        self._tangents = tangents / np.linalg.norm(tangents, axis=-1, keepdims=True)
        straight = np.concatenate([np.full(len(patch.nodes), patch.cell_type.order == 1) for patch in edges])
        if straight.any():
            self._smooth(np.flatnonzero(straight), ends[straight])
        self._starts = (np.arange(self.SAMPLES) + 0.5) * 2 / self.SAMPLES - 1
        self._tree = KDTree((self._line.functions(self._starts[:, None]) @ self._nodes).reshape(-1, 2))

    def directions(self, positions: Floats) -> Floats:
        flat = positions[..., :2].reshape(-1, 2)
        edge, sample = np.divmod(self._tree.query(flat)[1], self.SAMPLES)
        local, nodes, tangents = self._starts[sample][:, None], self._nodes[edge], self._tangents[edge]
        for _ in range(6):  # Newton's method for the point whose normal passes through the position
            functions, slopes = self._line.functions(local)[:, None], self._line.derivatives(local)
            offset, tangent = flat - (functions @ nodes)[:, 0], (functions @ tangents)[:, 0]
            speed = ((slopes @ nodes)[:, 0] * tangent).sum(axis=1)
            rate = np.maximum(speed - (offset * (slopes @ tangents)[:, 0]).sum(axis=1), 0.2 * speed)
            local = np.clip(local + ((offset * tangent).sum(axis=1) / rate)[:, None], -1, 1)
        tangent = (self._line.functions(local)[:, None] @ tangents)[:, 0]
        return (tangent / np.linalg.norm(tangent, axis=1, keepdims=True)).reshape(*positions.shape[:-1], 2)

    def _smooth(self, rows: np.ndarray, ends: np.ndarray) -> None:
        """Give straight edges, at each end, the tangent of the circle through that node and its two neighbours."""
        chords = self._nodes[rows, 1] - self._nodes[rows, 0]
        lengths = np.linalg.norm(chords, axis=1)
        order = np.argsort(ends.ravel(), kind="stable")
        meeting = np.flatnonzero(np.diff(ends.ravel()[order]) == 0)
        here, there = (
            np.concatenate([order[meeting], order[meeting + 1]]),
            np.concatenate([order[meeting + 1], order[meeting]]),
        )
        a, b = chords[here // 2], chords[there // 2] * np.where(here % 2 == there % 2, -1, 1)[:, None]
        turn = np.arctan2(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0], (a * b).sum(axis=1))
        share = lengths[here // 2] / (lengths[here // 2] + lengths[there // 2])
        offsets = np.full((len(rows), 2), np.nan)
        offsets.flat[here] = np.where(np.abs(turn) < self.SMOOTH, turn * share, np.nan)
        offsets[:] = np.nan_to_num(np.where(np.isnan(offsets), -offsets[:, ::-1], offsets))  # circles run on to an end
        angles = np.arctan2(chords[:, 1], chords[:, 0])[:, None] + _with_middles(offsets)
        self._tangents[rows] = np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _with_middles(values: Floats) -> Floats:
    """Values [edge, node, ...] at three nodes per edge, from those at two or three."""
    return values if values.shape[1] == 3 else np.concatenate([values, values.mean(axis=1, keepdims=True)], axis=1)
