"""Mass and geometric stiffness of bars and beams, and the geometric stiffness of rigid arms."""

from collections.abc import Sequence

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.bar import BarBlock
from timberfem.elements.beam import AXIAL, DEPTH, TWIST, BeamBlock
from timberfem.elements.block import SLOTS, Rows, Trial
from timberfem.meshes.quadrature import gauss_rule

_RULE = gauss_rule("line", 7)
PLACES, SHARES = (_RULE.points[:, 0] + 1) / 2, _RULE.weights / 2  # along an element, from 0 to 1
_ENDS = np.array([0.0, 1.0])


def bar_mass(block: BarBlock, rows: Rows, per_length: float) -> Floats:
    """The consistent mass [element, slot, slot], for a mass per length in t/mm."""
    functions = block.cell_type.functions(_RULE.points)
    speeds = np.linalg.norm(block.cell_type.derivatives(_RULE.points)[:, 0] @ block.corners[rows], axis=2)
    nodal = ((per_length * speeds * _RULE.weights)[:, None] * functions.T) @ functions
    return np.kron(nodal, np.eye(block.slots.shape[1] // block.nodes.shape[1]))


def bar_geometric_stiffness(block: BarBlock, trial: Trial) -> Floats:
    """[element, slot, slot]: the work of the axial force in the slope of the sideways motion."""
    size = block.slots.shape[1]
    slopes = block.cell_type.derivatives(block.rule.points)[:, 0]
    tangents = (slopes @ block.corners[trial.rows])[..., : size // block.nodes.shape[1]]
    squares = (tangents**2).sum(axis=2)
    sideways = np.eye(tangents.shape[2]) - tangents[..., None] * tangents[..., None, :] / squares[..., None, None]
    forces = block.strains_and_stresses(trial)[1][..., 0] * block.weights[trial.rows] / squares
    return np.einsum("ep,pa,pb,epij->eaibj", forces, slopes, slopes, sideways).reshape(-1, size, size)


def beam_mass(block: BeamBlock, rows: Rows, inertias: Floats) -> Floats:
    """The consistent mass [element, slot, slot], for the inertia per length of each of the six own motions."""
    motions = block.shapes(rows, PLACES) @ block.to_own[rows, None]
    return _integral(motions, inertias[:, None] * motions, np.outer(block.lengths[rows], SHARES))


def carried_mass(block: BeamBlock, rows: Rows, places: Floats, masses: Floats) -> Floats:
    """The same for point masses [element, place] on the line of the nodes."""
    translations, rotations = _vectors(block, rows, places)
    translations += _skew(block.offsets[rows, None]) @ rotations
    return _integral(translations, translations, masses)


def beam_geometric_stiffness(
    block: BeamBlock, trial: Trial, loads: Floats | None, weight: Floats | None, polar_radius: float
) -> Floats:
    """[element, slot, slot], for the section forces of the trial. Tension stiffens.

    With the tangent t, the sideways motion u and the rotation θ, the energy per length is

        N (u'·u' + r² θ'_t²) / 2  +  q·(u' x θ + θ x (θ x t) / 2)  -  m·(θ x θ') / 2.

    The axial force N acts on the slope of the axis, as Engesser has it, and on the twist (Wagner's term, with the
    polar radius of gyration r). The terms of the shear force q and the moment m are the second variation of the
    Cosserat rod (Simo and Vu-Quoc 1986); they cause lateral-torsional buckling.

    `loads` are the equivalent forces of all loads along the elements, and `weight` those of them that act at the
    centroid. The rest hangs on the line of the nodes, at the end of the offset.
    """
    rows, axes = trial.rows, block.axes[trial.rows]
    sections = block.sections(trial, loads, np.concatenate([_ENDS, PLACES]))[0]
    sections[..., DEPTH::2] *= -1  # V is dM/dx, which points against the force on the positive face
    forces, moments = sections[..., 0::2] @ axes[:, 0::2], sections[:, 2:, 1::2] @ axes[:, 1::2]
    N, t = sections[:, 2:, AXIAL, None, None], axes[:, None, AXIAL, :, None]
    q = forces[:, 2:, :, None] - N * t
    rotations = _vectors(block, rows, PLACES)[1]
    slopes, curvatures = _vectors(block, rows, PLACES, derivative=1)
    slopes -= t * (t.swapaxes(2, 3) @ slopes)
    twists = polar_radius * axes[:, None, None, TWIST] @ curvatures
    lengths = np.outer(block.lengths[rows], SHARES)
    energy = (
        _integral(slopes, N * slopes / 2 - _skew(q[..., 0]) @ rotations, lengths)
        + _integral(twists, N * twists / 2, lengths)
        + _integral(rotations, q * (t.swapaxes(2, 3) @ rotations) + _skew(moments) @ curvatures, lengths / 2)
    )
    matrices = energy + energy.swapaxes(1, 2)
    if (offsets := block.offsets[rows, None]).any():
        at_ends = _vectors(block, rows, _ENDS)[1]
        matrices += _integral(at_ends, arm_stiffness(forces[:, :2], offsets) @ at_ends, np.array([[-1.0, 1.0]]))
        if loads is not None:
            hanging = (loads if weight is None else loads - weight).reshape(-1, 2, SLOTS).sum(axis=1, keepdims=True)
            arms = arm_stiffness(hanging[..., 0::2] @ axes[:, 0::2], offsets)
            matrices += _integral(rotations, arms @ rotations, SHARES[None])
    return matrices


def arm_stiffness(forces: Floats, arms: Floats) -> Floats:
    """[..., 3, 3] on the rotation θ of rigid arms r [..., 3] whose tips exert forces g.

    A tip moves by θ x r + θ x (θ x r) / 2, and the second term gives sym(g r') - (g·r) I.
    """
    products = forces[..., :, None] * arms[..., None, :]
    work = np.trace(products, axis1=-2, axis2=-1)[..., None, None]
    return (products + products.swapaxes(-2, -1)) / 2 - work * np.eye(3)


def point_masses(functions: Floats, masses: Floats, translations: Sequence[int]) -> Floats:
    """The mass [cell, slot, slot] of point masses [cell, point] that move as the functions [cell, point, node] say."""
    return np.kron((masses[..., None] * functions).swapaxes(1, 2) @ functions, np.eye(len(translations)))


def _vectors(block: BeamBlock, rows: Rows, places: Floats, derivative: int = 0) -> tuple[Floats, Floats]:
    """The centroid's translation and the rotation in global axes, both [element, place, 3, slot]."""
    own = block.shapes(rows, places, derivative) @ block.to_own[rows, None]
    axes = block.axes[rows, None].swapaxes(2, 3)
    return axes[..., 0::2] @ own[:, :, 0::2], axes[..., 1::2] @ own[:, :, 1::2]


def _skew(vectors: Floats) -> Floats:
    """The matrices of v x."""
    return np.cross(np.eye(3), vectors[..., None, :])


def _integral(left: Floats, right: Floats, weights: Floats) -> Floats:
    """The weighted sum over the places of left' right, for both [element, place, row, slot]."""
    shape = len(left), -1, left.shape[3]
    return (left * weights[..., None, None]).reshape(shape).swapaxes(1, 2) @ right.reshape(shape)
