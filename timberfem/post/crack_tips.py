"""Values at a crack's tip, from integrals over a ring of cells round it.

J is the domain integral of Shih, Moran and Nakamura (1986). K comes from the interaction integral of Yau, Wang and
Corten (1980), which is the cross term of J between the solution and a singular field of known K. Both take in the
tractions on the faces, body forces, and the gradient of a free strain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.elements.plane import PlaneBlock, cell_gradients
from timberfem.fem.assembly import Configuration
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.meshes.geometry import Patch
from timberfem.meshes.quadrature import gauss_rule
from timberfem.post.tip_fields import TipFields

_ALONG_FACES = gauss_rule("line", 11)


@dataclass(frozen=True, eq=False)
class Ring:
    """Cells round a tip, with a weight that falls from 1 at the tip to 0 short of anything else that is singular."""

    tip: int
    axes: Floats  # [(ahead, across), 2]
    weights: Floats  # [node]
    cells: Sequence[tuple[PlaneBlock, Ints]]
    faces: Sequence[Patch]  # within it, each with its cells on the left
    thickness: float
    fields: TipFields | None  # None where unlike materials meet at the tip


class TipValues(NamedTuple):
    J: float
    K: Floats | None  # of the modes I and II


class _Field(NamedTuple):
    stress: Floats  # [..., (xx, yy, xy)]
    strain: Floats  # less the free strain
    slope: Floats  # du/dx [..., 2]


def tip_values(points: Floats, ring: Ring, configuration: Configuration) -> TipValues:
    places = (points[:, :2] - points[ring.tip, :2]) @ ring.axes.T
    motions = configuration.displacement.reshape(-1, SLOTS)[: len(points), :2] @ ring.axes.T
    forces, slopes = np.zeros((len(points), 2)), np.zeros((len(points), 3))  # the latter summed, with their count
    parts = [
        _cell_values(points, ring, block, rows, configuration, places, motions, forces, slopes)
        for block, rows in ring.cells
    ]
    at, volumes, q, gradients, free_slope, *own = (np.concatenate(column) for column in zip(*parts, strict=True))
    solution = _Field(*own)

    def cross(a: _Field, b: _Field) -> Floats:
        """Twice J if the two are the same."""
        flux = -((a.stress * b.strain).sum(axis=-1) * gradients[:, 0])
        for one, other in ((a, b), (b, a)):
            xx, yy, xy = np.moveaxis(one.stress, -1, 0)
            flux = flux + (xx * gradients[:, 0] + xy * gradients[:, 1]) * other.slope[..., 0]
            flux = flux + (xy * gradients[:, 0] + yy * gradients[:, 1]) * other.slope[..., 1]
        return flux @ volumes

    on_faces, pushes, face_slopes = _face_values(ring, places, motions, forces)
    inner = np.setdiff1d(np.flatnonzero(ring.weights), np.concatenate([patch.nodes.ravel() for patch in ring.faces]))
    loads = forces[inner] * ring.weights[inner, None]
    J = cross(solution, solution) / 2 + (solution.stress * free_slope).sum(axis=-1) * q @ volumes
    J -= np.vdot(pushes, face_slopes) + np.vdot(loads, slopes[inner, :2] / slopes[inner, 2:])
    if ring.fields is None:
        return TipValues(float(J) / ring.thickness, None)
    stresses, singular_slopes = ring.fields.at(at)
    singular = _Field(stresses, stresses @ ring.fields.compliance, singular_slopes)
    work = cross(singular, solution) + (stresses * free_slope).sum(axis=-1) * q @ volumes
    work -= (ring.fields.at(on_faces)[1] * pushes).sum(axis=(1, 2)) + (ring.fields.at(places[inner])[1] * loads).sum(
        axis=(1, 2)
    )
    # The same rule on the singular fields alone should give 2 H; dividing by what it gives cancels most of its error.
    measured = cross(_Field(*(part[:, None] for part in singular)), singular)
    return TipValues(float(J) / ring.thickness, np.linalg.solve(measured, work))


def _free_slope(nodes: Ints, at: Floats, gradients: Floats, free: Floats) -> Floats:
    """d/dx of the free strain: from a plane through each cell's points, or from means at the nodes if it has one."""
    if at.shape[1] > 1:
        fit = np.linalg.pinv(at - at.mean(axis=1, keepdims=True))[:, :1]
        return np.broadcast_to(fit @ (free - free.mean(axis=1, keepdims=True)), free.shape)
    sums = np.zeros((nodes.max() + 1, 3))
    np.add.at(sums, nodes, free)
    return gradients[:, :, 0] @ (sums[nodes] / np.bincount(nodes.ravel())[nodes][..., None])


def _cell_values(
    points: Floats,
    ring: Ring,
    block: PlaneBlock,
    rows: Ints,
    configuration: Configuration,
    places: Floats,
    motions: Floats,
    forces: Floats,
    slopes: Floats,
) -> list[Floats]:
    """In crack axes, at the integration points: place, volume, weight, its gradient, free slope, and the field.

    Adds to the `forces` that act on the cells' nodes, and to the `slopes` there.
    """
    nodes, trial = block.nodes[rows], configuration.trial(block, rows)
    gradients, areas = cell_gradients(points, nodes, block.cell_type, block.rule)
    gradients, functions = ring.axes @ gradients, block.cell_type.functions(block.rule.points)
    strain, stress = (values[..., :3] for values in block.strains_and_stresses(trial))
    free = 0 * strain if trial.free_strain is None else trial.free_strain[..., :3]
    grain = block.grain.directions(block.positions(rows)) @ ring.axes.T
    stress = np.einsum("cpi,cpij->cpj", stress, plane_strain_rotation(grain))
    strain, free = (np.einsum("cpij,cpj->cpi", plane_strain_rotation(grain * [1, -1]), part) for part in (strain, free))
    rates = gradients @ motions[nodes][:, None]  # [cell, point, by axis, of component]
    slope = np.stack([strain[..., 0], (strain[..., 2] + rates[..., 0, 1] - rates[..., 1, 0]) / 2], axis=-1)
    np.add.at(forces, nodes, block.respond(trial, with_tangent=False).forces.reshape(*nodes.shape, 2) @ ring.axes.T)
    np.add.at(slopes, nodes, np.pad(slope.mean(axis=1), ((0, 0), (0, 1)), constant_values=1)[:, None])
    weights, at = ring.weights[nodes], functions @ places[nodes]
    columns = [
        at,
        areas * block.thickness,
        weights @ functions.T,
        (gradients @ weights[:, None, :, None])[..., 0],
        _free_slope(nodes, at, gradients, free),
    ]
    return [values.reshape(areas.size, *values.shape[2:]) for values in (*columns, stress, strain - free, slope)]


def _face_values(ring: Ring, places: Floats, motions: Floats, forces: Floats) -> tuple[Floats, Floats, Floats]:
    """At points on the faces: the place, the weighted force that each stands for, and du/dx.

    The points crowd towards the tip in such a way that they integrate the singular fields' 1 / sqrt(r) exactly.
    """
    shares, columns = np.zeros(len(places)), []
    for patch in ring.faces:
        functions = patch.cell_type.functions(_ALONG_FACES.points)
        speeds = np.linalg.norm(patch.cell_type.derivatives(_ALONG_FACES.points)[:, 0] @ places[patch.nodes], axis=2)
        np.add.at(shares, patch.nodes, speeds * _ALONG_FACES.weights @ functions)
    for patch in ring.faces:
        tractions = forces[patch.nodes] / shares[patch.nodes, None]
        towards = np.where(
            places[patch.nodes[:, 0], 0] > places[patch.nodes[:, 1], 0], -1.0, 1.0
        )  # the end nearer the tip
        for end in (0, 1):  # the tip's own force is that of both faces
            there = patch.nodes[:, end] == ring.tip
            tractions[there, end] = tractions[there, -1 if patch.cell_type.order == 2 else 1 - end]
        away = (_ALONG_FACES.points[:, 0] + 1) / 2
        local = (towards[:, None] * (1 - 2 * away**2)).reshape(-1, 1)
        functions = patch.cell_type.functions(local).reshape(len(towards), len(away), -1)
        derivatives = patch.cell_type.derivatives(local).reshape(functions.shape)
        tangents, at = derivatives @ places[patch.nodes], functions @ places[patch.nodes]
        lengths = np.linalg.norm(tangents, axis=2) * 2 * away * _ALONG_FACES.weights
        at[..., 1] = 1e-12 * np.abs(at[..., 0]) * towards[:, None]  # a face that runs to the tip has its cells above
        pushes = functions @ tractions * (functions @ ring.weights[patch.nodes][..., None]) * lengths[..., None]
        columns.append(
            [values.reshape(-1, 2) for values in (at, pushes, derivatives @ motions[patch.nodes] / tangents[..., :1])]
        )
    at, pushes, slopes = (np.concatenate(column) for column in zip(*columns, strict=True))
    return at, pushes, slopes
