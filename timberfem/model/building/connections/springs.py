"""Ties, springs and elastic beds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints, point_text
from timberfem.elements.beam import DEPTH, LATERAL, BeamBlock
from timberfem.elements.block import COMPONENTS, RX
from timberfem.elements.discrete import DiscreteBlock, nodal_sums, packed, projection
from timberfem.errors import InputError
from timberfem.inputs.formula import values_at
from timberfem.materials.laws.friction import Friction
from timberfem.materials.laws.interface import Elastic, Law
from timberfem.materials.laws.springs import BackboneLaw
from timberfem.model.building.actions.spreads import Spread, on_nodes, on_patches, patches_of
from timberfem.model.building.connections.laws import backbone_law
from timberfem.model.building.connections.pairing import pair
from timberfem.model.building.constraints import mark_held
from timberfem.model.building.equations import equations, sums_along
from timberfem.model.building.sections.directions import own_axes
from timberfem.model.building.sections.members import halves
from timberfem.model.building.structure import Structure
from timberfem.model.parts.connections import Spring, Stiffness, Tie
from timberfem.model.parts.laws import SpringLaw

_WAVE = 0.35  # of (4 EI / k)^(1/4): nodes this far apart give a deflection that is 1 % off


@dataclass(frozen=True, eq=False)
class Bed:
    """The springs of one component. Their force per extent is `moduli` times the block's stress."""

    component: str
    block: DiscreteBlock
    moduli: Floats  # [element, point]
    positions: Floats
    index: int = 0  # among the components of the block's law
    lengths: Floats | None = None  # [element, point], of springs along a line


@dataclass(frozen=True, eq=False)
class Link:
    """A tie or springs, which act on the nodes `first` and hold them against other nodes, or else the ground."""

    name: str
    label: str
    first: Ints | None
    beds: Sequence[Bed] = ()
    equations: int | None = None  # its place among the structure's sets


def add_tie(structure: Structure, tie: Tie, name: str, label: str) -> Link:
    pairing = pair(structure, tie.between)
    jumps = pairing.jumps[pairing.nodes]
    axes = own_axes(structure, tie.axes, tie.across, structure.points[pairing.nodes])
    shared = [COMPONENTS[slot] for slot in structure.components if structure.has(jumps.indices, slot).all()]
    parts = []
    for key in dict.fromkeys(tie.components or shared):
        component = _existing(structure, key, jumps.indices)
        parts.append(sums_along(jumps, axes[:, component % RX], structure.like(component)))
    structure.equations.append(equations(label, parts))
    if len(pairing.nodes) == 1:
        structure.mark_singular("a tie at a single point", jumps.indices)
    else:
        mark_held(structure, pairing.selection, pairing.nodes, "tie", clamped=False)
    return Link(name, label, pairing.first, equations=len(structure.equations) - 1)


def add_spring(structure: Structure, spring: Spring, name: str, label: str) -> Link:
    pairing = None if spring.between is None else pair(structure, spring.between)
    selection = structure.selection_of(spring) if pairing is None else pairing.selection
    patches = patches_of(structure, selection, label, {"length": 1, "area": 2}.get(str(spring.per), 3))
    if spring.per is None and (patches or len(structure.nodes_of(selection)) > 1):
        raise InputError(
            "acts on more than one point, so say what its stiffness counts for: "
            'per = "length", "area", "total", or "point" for each node'
        )
    if patches and spring.per != "point":
        spreads = on_patches(structure, patches)
    elif spring.per in ("length", "area"):
        raise InputError(f"per = {spring.per!r}, but this place has no {spring.per}")
    else:
        spreads = [on_nodes(structure, structure.nodes_of(selection))]
    extents = [spread.areas(structure) if spring.per == "area" else spread.weights for spread in spreads]
    total = sum(extent.sum() for extent in extents) if spring.per == "total" else 1.0
    beds = []
    for spread, extent in zip(spreads, extents, strict=True):
        sums = nodal_sums(spread.nodes[:, None], spread.functions, len(structure.points))
        sums = sums if pairing is None else sums @ pairing.jumps
        if spread.patch is None:
            structure.mark_singular("a spring at a single point", sums.indices)
        axes = own_axes(structure, spring.axes, spring.across, spread.positions)
        for key, stiffness in spring._stiffnesses.items():
            component = _existing(structure, key, sums.indices)
            directions, slots = axes[..., component % RX, :], structure.like(component)
            beds.append(bed := add_bed(structure, key, sums, directions, slots, spread, extent / total, stiffness))
            if spring.friction and component < RX:
                beds.append(_add_friction(structure, spring, label, bed, sums, axes))
            if pairing is None and spread.dimension == 1 and component < RX:
                _warn_of_long_beams(
                    structure,
                    spread,
                    bed.block.weights * (backbone_law(stiffness).stiffness if isinstance(stiffness, SpringLaw) else 1),
                    directions,
                    label,
                )
    return Link(name, label, None if pairing is None else pairing.first, beds)


def add_bed(
    structure: Structure,
    component: str,
    stretches: sparse.csr_array,
    directions: Floats,
    slots: Sequence[int],
    spread: Spread,
    extents: Floats,
    stiffness: Stiffness,
) -> Bed:
    """Springs against sums of nodal motions [point of the spread, node], along directions."""
    law: Law = Elastic(np.ones((1, 1)))
    if isinstance(stiffness, SpringLaw):
        law, stiffness = backbone_law(stiffness), 1.0
        structure.nonlinear.append(f"the law of a spring or joint ({component})")
    moduli = values_at(stiffness, spread.positions)
    if (moduli < 0).any():
        where = point_text(spread.positions[moduli < 0][0], structure.dimension)
        raise InputError(f"{component}: the stiffness is negative at {where}")
    block = DiscreteBlock.projecting(stretches, directions, slots, extents * moduli, law)
    structure.add_block(block)
    return Bed(component, block, moduli, spread.positions, lengths=spread.weights if spread.dimension == 1 else None)


def _add_friction(
    structure: Structure, spring: Spring, label: str, bed: Bed, stretches: sparse.csr_array, axes: Floats
) -> Bed:
    """Against sliding along the other axes than the bed's."""
    normal, own, slots = bed.block.law, COMPONENTS.index(bed.component), structure.translations
    assert isinstance(normal, BackboneLaw)
    if spring.stick_stiffness is None:
        structure.notes.assume(f"{label}.stick_stiffness", normal.stiffness, "", "default: the law's stiffness")
    nodes, factors = packed(stretches, bed.block.weights.shape[1])
    order = [*(axis for axis in slots if axis != own), own]
    operator = np.stack([projection(factors, axes[..., axis, :], slots) for axis in order], axis=2)
    law = Friction(normal, spring.friction, spring.stick_stiffness or normal.stiffness)
    structure.add_block(block := DiscreteBlock(nodes, slots, operator, bed.block.weights, law))
    return replace(bed, component="friction", block=block)


def _warn_of_long_beams(structure: Structure, spread: Spread, springs: Floats, directions: Floats, label: str) -> None:
    """A bed holds a beam at its nodes, so these must resolve the waves of the elastic line (Hetényi 1946)."""
    assert spread.patch is not None
    moduli = springs.sum(axis=1) / spread.weights.sum(axis=1)
    directions = np.broadcast_to(directions, spread.positions.shape)[:, 0]
    for members in structure.members:
        if isinstance(block := members.block, BeamBlock):
            rows = members.rows_of(halves(spread.nodes)[: len(moduli)])
            shares = np.einsum("emi,ei->em", block.axes[rows][:, [DEPTH, LATERAL]], directions) ** 2
            waves = (moduli * (shares @ (0.25 / block.stiffness[[DEPTH + 1, LATERAL + 1]]))) ** 0.25
            if (long := (rows >= 0) & (spread.patch.owners < 0) & (waves * block.lengths[rows] > _WAVE)).any():
                structure.notes.warn(
                    f"{label}: the beam {members.name!r} has too few nodes for so stiff a bed; "
                    f"put them at most {_WAVE / waves[long].max():.3g} mm apart",
                    topic="coarse bed",
                )


def _existing(structure: Structure, key: str, nodes: Ints) -> int:
    component = COMPONENTS.index(key)
    if not (has := structure.has(nodes, component)).all():
        raise InputError(f"{structure.node_text(nodes[~has][0])} has no {key}")
    return component
