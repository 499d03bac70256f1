"""Warnings where a buckling factor or a frequency could mislead."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.elements.beam import AXIAL, DEPTH, LATERAL, TWIST, BeamBlock
from timberfem.elements.block import RX, SLOTS
from timberfem.elements.member_matrices import PLACES, SHARES
from timberfem.fem.assembly import Configuration
from timberfem.meshes.quadrature import gauss_rule
from timberfem.model.building.actions.masses import mass_per_length
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import Structure
from timberfem.model.parts.eigen import ModalAnalysis
from timberfem.model.parts.members import Beam
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.modes import Mode
from timberfem.model.results.state import State

if TYPE_CHECKING:
    from timberfem.model.model import Model

_COARSE = 0.02  # an estimated excess that is worth a warning
_CLAMPED_ROOT = 4.730  # of cos x cosh x = 1


def warn_of_buckling(structure: Structure, model: "Model") -> None:
    warn = structure.notes.warn
    warn(
        "a buckling factor is that of a perfect, elastic structure, and no design resistance: imperfections, creep and "
        "the strength of the material lower it, in curved shells to a small fraction"
    )
    if structure.dimension == 2:
        warn("a plane model buckles in its plane only; buckling out of it, lateral-torsional included, is not checked")
    if any(load.pressure is not None for load in model.loads):
        warn(
            "pressure keeps its direction as the model buckles. Where it follows the surface, as wind and water do, "
            "the factor of a ring or arch may be up to 25 % lower"
        )
    if structure.dimension == 3 and any(load.moment is not None for load in model.loads):
        warn(
            "where a moment acts on a node that can rotate about all axes, the factor depends on how it is applied "
            "and may be half as large. Apply it as the forces that cause it"
        )
    pins = [{"M"}, {"M", "M_lateral"}, {"M", "M_lateral", "T"}]
    hinges = [hinge for section in model.sections if isinstance(section, Beam) for hinge in section.hinges]
    if any(set(hinge.release) not in pins for hinge in hinges):
        warn(
            "the axes of a hinge keep their directions as the model buckles. Where a hinge slides, or passes on M "
            "while it releases another moment, the factor may be too high"
        )
    _warn_of_cracks(structure, model)


def warn_of_vibration(structure: Structure, model: "Model", analysis: ModalAnalysis) -> None:
    warn = structure.notes.warn
    if structure.dimension == 2:
        warn("a plane model vibrates in its plane only; modes out of it may be lower")
    weightless = [load.case for load in model.loads if load.gravity is None and load.case not in analysis.mass_cases]
    if weightless:
        warn(
            f"the loads of the case {', '.join(map(repr, dict.fromkeys(weightless)))} add no mass, and no stress "
            "changes the frequencies. To count loads as mass, name their case under analysis.mass_cases"
        )
    _warn_of_cracks(structure, model)


def _warn_of_cracks(structure: Structure, model: "Model") -> None:
    if model.cracks:
        structure.notes.warn("in the modes, cracks neither grow nor close: their faces pass through each other")


def warn_of_coarseness(structure: Structure, modes: Sequence[Mode], whose: str, noun: str, power: float) -> None:
    """The result is the eigenvalue to some `power`."""
    excesses = power * np.array([_excess(structure, mode.results._state) for mode in modes])
    if len(coarse := np.flatnonzero(excesses > _COARSE)):
        first = coarse[0]
        size = f"roughly {100 * excesses[first]:.0f} %" if excesses[first] < 0.3 else "30 % or more"
        others = f" Also too coarse: mode {', '.join(map(str, coarse[1:] + 1))}." if len(coarse) > 1 else ""
        structure.notes.warn(
            f"the mesh is too coarse for mode {first + 1}{whose}: its {noun} may be too high by {size}, which is "
            f"unsafe.{others} Refine the mesh around {point_text(modes[first].peak.round(1), structure.dimension)}"
        )


def warn_of_hidden_buckling(
    structure: Structure, case: str, growing: Configuration, held: Configuration | None, factors: Floats
) -> None:
    """No mode shows an element that buckles between nodes at rest. A bar is then pinned, and a beam clamped."""
    for members in structure.members:
        pushes, already = (
            0.0
            if part is None
            else -sections_at(State(structure, part, np.empty(0)), members, PLACES).forces["N"] @ SHARES
            for part in (growing, held)
        )
        lengths, stiffnesses = _free_lengths(structure, members), _bending_stiffnesses(structure, members)
        strain = np.abs(growing.displacement).max() / structure.mesh.size
        pushes = np.asarray(pushes)
        if not (pushed := (lengths > 0) & (pushes > 1e-9 * strain * members.profile.EA)).any():
            continue
        if not stiffnesses:
            structure.notes.warn(
                f"bars of the section {members.name!r} are in compression in the case {case!r}, and their buckling "
                "between the nodes is not checked. Give the section a material and a shape, or make it a beam"
            )
            continue
        waves = 2 if isinstance(members.block, BeamBlock) else 1
        critical = np.min([1 / ((lengths / (waves * np.pi)) ** 2 / EI + 1 / GA + 1e-300) for GA, EI in stiffnesses], 0)
        own = np.where(pushed, (critical - already) / np.where(pushed, pushes, 1), np.inf).clip(min=0)
        if own.min() < factors.max(initial=0) or not len(factors):
            structure.notes.warn(
                f"in the case {case!r}, {_element_text(structure, members, own)} buckles between its nodes at a factor "
                f"of {own.min():.4g} or less, which the modes do not show. {_remedy(members)}"
            )


def warn_of_hidden_vibration(structure: Structure, frequencies: Floats) -> None:
    for members in structure.members:
        lengths, stiffnesses = _free_lengths(structure, members), _bending_stiffnesses(structure, members)
        if (mass := mass_per_length(members)) and stiffnesses and lengths.any():
            root = _CLAMPED_ROOT if isinstance(members.block, BeamBlock) else np.pi
            own = (root / lengths.max()) ** 2 * np.sqrt(min(EI for _, EI in stiffnesses) / mass) / (2 * np.pi)
            if own < frequencies.max():
                structure.notes.warn(
                    f"{_element_text(structure, members, -lengths)} vibrates between its nodes at {own:.4g} Hz or "
                    f"less, which the modes do not show. {_remedy(members)}"
                )


def _free_lengths(structure: Structure, members: Members) -> Floats:
    """The length of each element; 0 where it runs along cells, which hold it."""
    ends, in_cells = members.lines[:, :2], np.zeros(len(structure.points), dtype=bool)
    for zone in structure.zones:
        in_cells[zone.region.nodes] = True
    along = in_cells[ends[:, 0]] & in_cells[ends[:, 1]]
    if along.any():
        free = [patch.nodes[patch.owners < 0, :2] for patch in structure.select(None).edges]
        rows = members.rows_of(np.concatenate([ends[:0], *free]))
        along[rows[rows >= 0]] = False
    return np.linalg.norm(np.diff(structure.points[ends], axis=1)[:, 0], axis=1) * ~along


def _bending_stiffnesses(structure: Structure, members: Members) -> list[tuple[float, float]]:
    """GA and EI in each plane that the model has, as far as they are known."""
    block, profile = members.block, members.profile
    if isinstance(block, BeamBlock):
        planes = [(block.stiffness[plane], block.stiffness[plane + 1]) for plane in (DEPTH, LATERAL)]
    elif profile.second_moments is not None and profile.area is not None:
        planes = [(np.inf, profile.EA * moment / profile.area) for moment in profile.second_moments]
    else:
        planes = []
    return planes[: structure.dimension - 1]


def _element_text(structure: Structure, members: Members, rank: Floats) -> str:
    middle = structure.points[members.lines[rank.argmin(), :2]].mean(axis=0)
    kind = "beam element" if isinstance(members.block, BeamBlock) else "bar"
    return f"the {kind} of {members.name!r} at {point_text(middle.round(1), structure.dimension)}"


def _remedy(members: Members) -> str:
    return "Divide it" if isinstance(members.block, BeamBlock) else "Model it as a hinged beam of several elements"


def _excess(structure: Structure, state: State) -> float:
    """By how much the mesh raises a mode's eigenvalue, as a fraction.

    A wave with the number k varies within an element of the length h by a variance of (kh)²/12 times its mean square.
    Dispersion analysis gives the excess: (kh)²/12 for a linear field, twice that for bending with linear cells, and
    (kh)⁴/720 for a slope or rotation that is linear. Each part of the model counts by its share in the mode.
    """
    cells = [_cell_waves(block, state) for zone in structure.zones for block in zone.region.blocks]
    beams = [part for m in structure.members if isinstance(m.block, BeamBlock) for part in _beam_waves(m.block, state)]
    in_beams = _weighted(beams)
    if not cells:
        return in_beams
    if not beams:
        return _weighted(cells)
    blocks = [block for zone in structure.zones for block in zone.region.blocks]
    trials = [state.configuration.trial(block) for block in blocks]
    energy = sum(
        (t.displacement * block.respond(t, False).forces).sum() for block, t in zip(blocks, trials, strict=True)
    )
    return _weighted([(energy, _weighted(cells)), *beams])


def _weighted(parts: Sequence[tuple[float, float]]) -> float:
    total = sum(weight for weight, _ in parts)
    return sum(weight * excess for weight, excess in parts) / total if total else 0.0


def _cell_waves(block: Any, state: State) -> tuple[float, float]:
    """The integral of the squared gradient of the translation, and the excess."""
    kind = block.cell_type
    rule = gauss_rule(kind.shape, 2)
    derivatives, nodal = kind.derivatives(rule.points), state.motions[block.nodes, :RX][:, None]
    tangents = derivatives @ block.points[block.nodes][:, None]
    metric = tangents @ tangents.swapaxes(2, 3)
    weights = np.sqrt(np.linalg.det(metric)) * rule.weights
    gradients = tangents.swapaxes(2, 3) @ np.linalg.solve(metric, derivatives @ nodal)
    gradients = gradients.reshape(*weights.shape, -1)
    size = float((weights[..., None] * gradients**2).sum())
    if kind.order == 1:
        return size, _kh_squared(kind.functions(rule.points) @ nodal[:, 0], weights) / 6
    return size, _kh_squared(gradients, weights) ** 2 / 720


def _beam_waves(block: BeamBlock, state: State) -> Iterator[tuple[float, float]]:
    """The energy and the excess of each section force."""
    trial = state.configuration.trial(block)
    strains, forces = block.strains_and_stresses(trial)
    energies = np.einsum("ep,epc->c", block.weights, strains * forces)
    motions = (block.shapes(trial.rows, PLACES) @ (block.to_own @ trial.displacement[..., None])[:, None])[..., 0]
    waves = [_kh_squared(motions[..., [motion]], np.outer(block.lengths, SHARES)) for motion in range(SLOTS)]
    for motion in (AXIAL, TWIST):
        yield energies[motion], waves[motion] / 12
    for plane in (DEPTH, LATERAL):
        yield energies[plane], waves[plane + 1] / 12
        yield energies[plane + 1], waves[plane + 1] ** 2 / 720


def _kh_squared(values: Floats, weights: Floats) -> float:
    """For a field [element, point, component] and the weights [element, point] of its points."""
    means = np.einsum("ep,epc->ec", weights, values) / weights.sum(axis=1, keepdims=True)
    variance, square = ((weights[..., None] * field**2).sum() for field in (values - means[:, None], values))
    return float(12 * variance / square) if square else 0.0
