"""Values at a crack's tip, from integrals over a ring of cells round it.

J is the domain integral of Shih, Moran and Nakamura (1986). K comes from the interaction integral of Yau, Wang and
Corten (1980), which is the cross term of J between the solution and a singular field of known K. Both take in the
tractions on the faces, body forces, and the gradient of a free strain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.elements.continuum import transformed
from timberfem.elements.grain import StraightGrain
from timberfem.elements.plane import PlaneBlock, cell_gradients
from timberfem.fem.assembly import Configuration
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch
from timberfem.meshes.quadrature import gauss_rule
from timberfem.post.tip_fields import TipFields

_REVERSED = np.array([[1, 1, -1], [1, 1, -1], [-1, -1, 1]])  # turns the angle of a strain rotation the other way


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
    tied: Ints  # [edge, (end, end, middle)]: middle nodes on a face that follow its ends, opposite a first-order cell


class TipValues(NamedTuple):
    J: float
    K: Floats | None  # of the modes I and II


def tip_values(points: Floats, ring: Ring, configuration: Configuration) -> TipValues:
    places = (points[:, :2] - points[ring.tip, :2]) @ ring.axes.T
    motions = configuration.displacement.reshape(-1, SLOTS)[: len(points), :2] @ ring.axes.T
    forces, slopes = np.zeros((len(points), 2)), np.zeros((len(points), 3))  # the latter summed, with their count
    parts = [
        _cell_values(points, ring, block, rows, configuration, places, motions, forces, slopes)
        for block, rows in ring.cells
    ]
    at, gradients, free_slope, stress, strain, slope = (np.concatenate(column) for column in zip(*parts, strict=True))
    np.add.at(forces, ring.tied[:, :2], forces[ring.tied[:, 2:]] / 2)
    forces[ring.tied[:, 2]] = 0
    on_faces, pushes, face_slopes = _face_values(ring, places, motions, forces)
    inner = ring.weights > 0
    for patch in ring.faces:
        inner[patch.nodes] = False
    loads = np.concatenate([pushes, forces[inner] * ring.weights[inner, None]])

    # The fields are the solution and then the singular ones: [field, point, component]. The loads' points come last.
    stresses, strains = stress[None], strain[None]
    du_dx = np.concatenate([slope, face_slopes, slopes[inner, :2] / slopes[inner, 2:]])[None]
    if ring.fields is not None:
        singular, singular_slopes = ring.fields.at(np.concatenate([at, on_faces, places[inner]]))
        stresses = np.concatenate([stresses, singular[:, : len(at)]])
        strains = np.concatenate([strains, stresses[1:] @ ring.fields.compliance])
        du_dx = np.concatenate([du_dx, singular_slopes])
    tractions = stresses[..., ::2] * gradients[:, :1] + stresses[..., :0:-1] * gradients[:, 1:]
    flux = _products(tractions, du_dx[:, : len(at)])
    cross = flux + flux.T - _products(stresses * gradients[:, :1], strains)  # its diagonal is twice J
    sources = _products(stresses, free_slope[None])[:, 0] - _products(du_dx[:, len(at) :], loads[None])[:, 0]
    J = float(cross[0, 0] / 2 + sources[0]) / ring.thickness
    if ring.fields is None:
        return TipValues(J, None)
    # The same rule on the singular fields alone should give 2 H; dividing by what it gives cancels most of its error.
    return TipValues(J, np.linalg.solve(cross[1:, 1:], cross[1:, 0] + sources[1:]))


def _products(a: Floats, b: Floats) -> Floats:
    """Of each field of one set with each of another, summed over points and components."""
    return a.reshape(len(a), -1) @ b.reshape(len(b), -1).T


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
    """In crack axes, at the integration points: the place, dq/dx dV, q dV times the free strain's slope along x, the
    stress, the strain less the free one, and du/dx.

    Adds to the `forces` that act on the cells' nodes, and to the `slopes` there.
    """
    nodes, trial = block.nodes[rows], configuration.trial(block, rows)
    gradients, areas = cell_gradients(points, nodes, block.cell_type, block.rule)
    gradients, functions = ring.axes @ gradients, block.cell_type.functions(block.rule.points)
    weights, at, volumes = ring.weights[nodes], functions @ places[nodes], areas[..., None] * block.thickness
    strain, stress = (values[..., :3] for values in block.strains_and_stresses(trial))
    where = np.zeros((1, 1, 2)) if isinstance(block.grain, StraightGrain) else functions @ points[nodes]
    to_grain = plane_strain_rotation(block.grain.directions(where) @ ring.axes.T)
    from_grain = to_grain.swapaxes(2, 3) * _REVERSED
    stress, strain = transformed(stress, to_grain), transformed(strain, from_grain)
    rates = gradients @ motions[nodes][:, None]  # [cell, point, by axis, of component]
    slope = np.stack([strain[..., 0], (strain[..., 2] + rates[..., 0, 1] - rates[..., 1, 0]) / 2], axis=-1)
    tensors = (stress * volumes)[..., [0, 2, 2, 1]].reshape(len(nodes), -1, 2)
    np.add.at(forces, nodes, gradients.reshape(len(nodes), -1, nodes.shape[1]).swapaxes(1, 2) @ tensors)
    np.add.at(slopes, nodes, np.column_stack([slope.mean(axis=1), np.ones(len(nodes))])[:, None])
    free_slope = np.zeros(strain.shape)
    if trial.free_strain is not None:
        free = transformed(trial.free_strain[..., :3], from_grain)
        free_slope = _free_slope(nodes, at, gradients, free) * (weights @ functions.T)[..., None] * volumes
        strain = strain - free
    columns = [at, np.einsum("cpxn,cn->cpx", gradients, weights) * volumes, free_slope, stress, strain, slope]
    return [values.reshape(areas.size, -1) for values in columns]


class _FaceRule(NamedTuple):
    """Shape functions and their derivatives [point, node] on an edge, and the weights of the points."""

    functions: Floats
    derivatives: Floats
    weights: Floats


@cache
def _face_rules(name: str) -> tuple[_FaceRule, _FaceRule]:
    """Gauss's rule, and a pair [end, ...] whose points crowd towards one end, to integrate 1 / sqrt(r) exactly."""
    edge, (points, weights) = CELL_TYPES[name], gauss_rule("line", 11)
    away = (points + 1) / 2
    local, shape = np.concatenate([2 * away**2 - 1, 1 - 2 * away**2]), (2, len(points), -1)
    return (
        _FaceRule(edge.functions(points), edge.derivatives(points)[:, 0], weights),
        _FaceRule(
            edge.functions(local).reshape(shape), edge.derivatives(local).reshape(shape), 2 * away[:, 0] * weights
        ),
    )


def _face_values(ring: Ring, places: Floats, motions: Floats, forces: Floats) -> tuple[Floats, Floats, Floats]:
    """At points on the faces: the place, the weighted force that each stands for, and du/dx."""
    shares, columns = np.zeros(len(places)), []
    for patch in ring.faces:
        rule = _face_rules(patch.cell_type.name)[0]
        speeds = np.linalg.norm(rule.derivatives @ places[patch.nodes], axis=2)
        np.add.at(shares, patch.nodes, speeds * rule.weights @ rule.functions)
    for patch in ring.faces:
        rule, corners = _face_rules(patch.cell_type.name)[1], places[patch.nodes]
        tractions = forces[patch.nodes] / shares[patch.nodes, None]
        edge, end = np.nonzero(patch.nodes[:, :2] == ring.tip)  # the tip's own force is that of both faces
        tractions[edge, end] = tractions[edge, -1 if patch.cell_type.order == 2 else 1 - end]
        nearer = (corners[:, 0, 0] <= corners[:, 1, 0]).astype(int)  # the end nearer the tip
        functions, derivatives = rule.functions[nearer], rule.derivatives[nearer]
        tangents, at = derivatives @ corners, functions @ corners
        lengths = np.linalg.norm(tangents, axis=2) * rule.weights
        # A face that runs to the tip has its cells above.
        at[..., 1] = 1e-12 * np.abs(at[..., 0]) * (2 * nearer[:, None] - 1)
        pushes = functions @ tractions * (functions @ ring.weights[patch.nodes][..., None]) * lengths[..., None]
        columns.append(
            [values.reshape(-1, 2) for values in (at, pushes, derivatives @ motions[patch.nodes] / tangents[..., :1])]
        )
    at, pushes, slopes = (np.concatenate(column) for column in zip(*columns, strict=True))
    return at, pushes, slopes
