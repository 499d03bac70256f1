"""The mass of a structure, and of the loads that it carries."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats, Ints, point_text
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import Rows, slots_of
from timberfem.elements.member_matrices import bar_mass, beam_mass, carried_mass, point_masses
from timberfem.elements.shell import ShellBlock
from timberfem.errors import InputError
from timberfem.fem.assembly import Matrices
from timberfem.inputs.definition import suggestion
from timberfem.model.building.actions.loads import Loading
from timberfem.model.building.actions.spreads import Spread
from timberfem.model.building.sections.makeups import TONNES_PER_MM3
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.loads import GRAVITY

if TYPE_CHECKING:
    from timberfem.model.model import Model

_PURPOSE = "natural frequencies"
_TONNES_PER_NEWTON = 1e-3 / GRAVITY


def own_masses(structure: Structure) -> Iterator[Matrices]:
    """In tonnes, so that stiffness over mass is in 1/s²."""
    for zone in structure.zones:
        moments = zone.makeup.inertia(_PURPOSE)
        yield from (Matrices(cells.slots, partial(_cell_mass, cells, moments)) for cells in zone.region.blocks)
    for members in structure.members:
        if not (mass := mass_per_length(members)):
            structure.notes.warn(f"the section {members.name!r} has no mass, since it lacks a material or an area")
        elif isinstance(block := members.block, BeamBlock):
            yield Matrices(block.slots, partial(beam_mass, block, inertias=mass * _radii(structure, members) ** 2))
        else:
            yield Matrices(block.slots, partial(bar_mass, block, per_length=mass))
    if structure.rods:
        structure.notes.assume("rods.mass", 0.0, "kg", "a rod has no density")


def mass_per_length(members: Members) -> float:
    """In t/mm; 0 for a section that is given by its stiffnesses alone."""
    profile = members.profile
    if profile.constants is None or profile.area is None:
        return 0.0
    return profile.density(_PURPOSE) * profile.area * TONNES_PER_MM3


def polar_radius(structure: Structure, members: Members) -> float:
    """A beam's radius of gyration about its axis."""
    profile, block = members.profile, members.block
    assert isinstance(block, BeamBlock)
    if profile.second_moments is not None and profile.area is not None:
        return float(np.sqrt(sum(profile.second_moments) / profile.area))
    EA, _, _, EI, _, EI_lateral = block.stiffness
    radius = float(np.sqrt((EI + EI_lateral) / EA))
    if structure.dimension == 3:
        structure.notes.assume(f"{members.name}.polar_radius", radius, "mm", "from (EI + EI_lateral) / EA")
    return radius


def carried_masses(structure: Structure, model: "Model", factors: Mapping[str, float]) -> list[Matrices]:
    """The masses that the loads of some cases stand for."""
    cases, parts = list(dict.fromkeys(load.case for load in model.loads)), []
    for case, factor in factors.items():
        with blame(f"analysis.mass_cases.{case}"):
            if case not in cases:
                raise InputError(f"no load has this case; {suggestion(case, cases, 'cases')}")
            weighing = _Weighing(structure, factor)
            for number, load in enumerate(model.loads, 1):
                if load.case != case:
                    continue
                with blame(label := f"loads[{number}]"):
                    if load.gravity is not None:
                        raise InputError(
                            "is self-weight, which would count twice, since the structure's own mass always counts. "
                            "Put the other loads in a case of their own"
                        )
                    before = len(weighing.parts)
                    if load._kind in ("force", "line_load", "traction", "pressure"):
                        weighing.add(load, label)
                    if len(weighing.parts) == before:
                        structure.notes.warn(f"{label} has no downward force, so it adds no mass")
            parts += weighing.parts
    return parts


class _Weighing(Loading):
    """Takes loads as masses where they act. Nodal forces would not do, since those of quadratic cells change sign."""

    def __init__(self, structure: Structure, factor: float) -> None:
        super().__init__(structure)
        self._factor = factor
        self.parts: list[Matrices] = []

    def _add_forces(self, spread: Spread, members: Members | None, forces: Floats, at_centroid: bool) -> None:
        translations = self.structure.translations
        weights, noise = -forces[..., len(translations) - 1], 1e-9 * np.abs(forces).max()
        if (lifting := weights < -noise).any():
            where, up = point_text(spread.positions[lifting][0], len(translations)), "xyz"[len(translations) - 1]
            raise InputError(f"acts upwards (along {up}) at {where}, so it is not the weight of a mass")
        if not (weights > noise).any():
            return
        masses = weights.clip(min=0) * self._factor * _TONNES_PER_NEWTON
        if members is not None and isinstance(block := members.block, BeamBlock):
            own: Ints = members.rows_of(spread.nodes)
            forwards = spread.nodes[:, :1] == members.lines[own, :1]
            places = np.where(forwards, spread.functions[..., 1], spread.functions[..., 0])
            part = Matrices(block.slots[own], lambda rows: carried_mass(block, own[rows], places[rows], masses[rows]))
        else:
            functions = np.broadcast_to(spread.functions, (*masses.shape, spread.nodes.shape[1]))
            slots = slots_of(spread.nodes, translations)
            part = Matrices(slots, lambda rows: point_masses(functions[rows], masses[rows], translations))
        self.parts.append(part)


def _cell_mass(block: Any, moments: tuple[float, float, float], rows: Rows) -> Floats:
    mass: Floats = block.mass(rows, moments if isinstance(block, ShellBlock) else moments[0])
    return mass


def _radii(structure: Structure, members: Members) -> Floats:
    """The radius of gyration of each of a beam's own motions; 1 for a translation."""
    profile, depth, lateral = members.profile, 0.0, 0.0
    if profile.second_moments is not None and profile.area is not None:
        depth, lateral = np.sqrt(np.array(profile.second_moments) / profile.area)
    else:
        structure.notes.assume(f"{members.name}.rotary_inertia", 0.0, "", "in bending; default without a shape")
    return np.array([1, polar_radius(structure, members), 1, depth, 1, lateral])
