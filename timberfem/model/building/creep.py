"""Give the sections of a structure their creep laws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from timberfem.elements.beam import AXIAL, BeamBlock
from timberfem.elements.block import CellBlock
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.notes import Notes
from timberfem.materials.laws import creep_chains
from timberfem.materials.laws.creep import TORATTI, CreepLaw, KelvinChain
from timberfem.materials.laws.creep_sections import CreepingLayers, CreepingSection, Share
from timberfem.model.building.actions.timeline import Timeline
from timberfem.model.building.problem import Problem
from timberfem.model.building.sections.laminates import LayeredShell
from timberfem.model.building.sections.makeups import Makeup
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import blame
from timberfem.model.parts.creep import Creep, CreepAnalysis
from timberfem.model.parts.section import Section
from timberfem.solvers.creep import Creeping

if TYPE_CHECKING:
    from timberfem.model.model import Model

_ELASTIC = CreepLaw(1.0, KelvinChain([], []))
_MOST_K_DEF = 10.0


def creep_laws(model: "Model", analysis: CreepAnalysis, timeline: Timeline, notes: Notes) -> dict[str, CreepLaw]:
    """By material, with a modulus of 1 where it has the stiffnesses that the model gives it."""
    used = {name for section in model.sections for name in _materials_of(section)}
    gaps = np.diff(timeline.points[:, 0])
    laws = {}
    for name, creep in analysis.laws.items():
        with blame(label := f"analysis.laws.{name}"):
            if name not in used:
                raise InputError(f"no section has this material; {suggestion(name, sorted(used), 'materials')}")
            if creep.k_def is not None and creep.k_def > _MOST_K_DEF:
                notes.warn(f"{label}.k_def = {creep.k_def:g} is very high. It is a factor: 0.6 to 2 for solid timber")
            if creep._kind != "toratti":
                first = min(creep_chains.FIRST, gaps[gaps > 0].min() / 10)
                laws[name] = CreepLaw(1.0, _chain(creep, max(first, 1e-12 * analysis.days), analysis.days))
                continue
        stiffer = float(TORATTI.modulus_at(creep.reference_moisture))
        laws[name] = replace(TORATTI, modulus=TORATTI.modulus / stiffer, free_swelling=0.0)
        if "reference_moisture" not in creep.model_fields_set:
            notes.assume(f"{label}.reference_moisture", creep.reference_moisture, "%", "default: as for the grades")
        if "moisture" not in analysis.model_fields_set:
            notes.assume("analysis.moisture", timeline.points[0, 1], "%", "default: constant, so no mechano-sorption")
        if any(load.moisture_change is not None for load in model.loads):
            notes.warn(
                "a load's moisture_change only swells the timber. Toratti's softening and mechano-sorption follow "
                "analysis.moisture alone"
            )
    for name in sorted(used - laws.keys()):
        notes.assume(f"analysis.laws.{name}", "elastic", "", "default: it does not creep")
    if links := [key for key in ("rods", "joints", "springs") if getattr(model, key)]:
        notes.assume(f"creep of {', '.join(links)}", "none", "", "their stiffnesses stay as they are given")
    return laws


def with_toratti_swelling(model: "Model", analysis: CreepAnalysis, notes: Notes) -> "Model":
    """His law has its own swelling along the grain, unless the material gives one."""
    materials = dict(model.materials)
    for name, creep in analysis.laws.items() if analysis._swells else ():
        material = materials.get(name)
        if creep._kind == "toratti" and material and material.shrinkage_0 is None and material.E is None:
            materials[name] = material.replace(shrinkage_0=TORATTI.free_swelling / 100)
            notes.assume(f"{name}.shrinkage_0", TORATTI.free_swelling / 100, "", "Toratti's law")
    return model.replace(materials=materials)


def creeping_blocks(problem: Problem, laws: Mapping[str, CreepLaw], swells: bool) -> list[Creeping]:
    """All that creep, and all that follow the moisture if it changes."""
    structure, creeping = problem.structure, []
    strains = [item for case in problem.cases.values() for item in case.free_strains.items()]
    strained = {block for block, strain in strains if strain[..., :3].any()}
    blocks: dict[Makeup, list[CellBlock]] = {}
    for zone in structure.zones:
        if not zone.makeup.materials:
            structure.notes.assume(f"creep of {zone.name}", "none", "", "it has no material, and does not swell either")
        elif swells or any(constants.name in laws for constants in zone.makeup.materials):
            blocks.setdefault(zone.makeup, []).extend(zone.region.blocks)
    for makeup, own in blocks.items():
        shares = makeup.shares(swells or not strained.isdisjoint(own))
        kind = CreepingLayers if isinstance(makeup, LayeredShell) and len(shares) > 1 else CreepingSection
        section = kind(shares, _laws_of(shares, laws))
        creeping += [Creeping(block, section, len(block.rule.weights)) for block in own]
    for members in structure.members:
        if (constants := members.profile.constants) is None:
            structure.notes.assume(
                f"creep of {members.name}", "none", "", "it has no material, and does not swell either"
            )
        elif swells or constants.name in laws:
            shares = [_share(members, swells)]
            section = CreepingSection(shares, _laws_of(shares, laws))
            creeping.append(Creeping(members.block, section, members.block.weights.shape[1]))
    return creeping


def _materials_of(section: Section) -> list[str]:
    """A section's own material counts only if some layer takes it."""
    if layers := getattr(section, "layers", ()):
        return [layer.material or section._materials[0] for layer in layers]
    return section._materials


def _laws_of(shares: Sequence[Share], laws: Mapping[str, CreepLaw]) -> list[CreepLaw]:
    return [laws.get(share.material or "", _ELASTIC) for share in shares]


def _share(members: Members, swells: bool) -> Share:
    block, constants = members.block, members.profile.constants
    assert constants is not None
    moduli = block.stiffness if isinstance(block, BeamBlock) else np.array([members.profile.EA])
    swelling = np.zeros(len(moduli))
    swelling[AXIAL] = constants.need("shrinkage_0", "a moisture change") if swells else 0
    return Share(constants.name, np.diag(np.where(np.isinf(moduli), 0, moduli)), swelling)


def _chain(creep: Creep, first: float, last: float) -> KelvinChain:
    given = creep.given()
    match creep._kind:
        case "chain":
            return KelvinChain(given["compliances"], given["times"])
        case "standard_solid":
            return creep_chains.standard_solid(given["k_def"], given["time"])
        case "burgers" | "maxwell":
            return creep_chains.burgers(given.get("k_def", 0.0), given.get("time", 1.0), given["flow_time"], last=last)
        case "root":
            return creep_chains.root_law(given["k_def"], given["rate"], first=first, last=last)
        case _:
            return creep_chains.power_law(given["factor"], given["exponent"], first=first, last=last)
