"""Shear and torsion of a cross-section."""

from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.scalar import ScalarCells
from timberfem.errors import InputError, SolutionError
from timberfem.fem.constraints import Equations
from timberfem.inputs.definition import suggestion
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.model.building.connections.cracks import open_curves
from timberfem.model.building.scalar import bare_structure, scalar_constraints
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.analysis import SectionAnalysis
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.sections import PlaneSection
from timberfem.model.results.entries.probes import locate_probes
from timberfem.model.results.results import Results
from timberfem.model.results.shear_stresses import ShearStresses, section_text
from timberfem.output.files import Content
from timberfem.output.vtu import VtuFile
from timberfem.post.junctions import material_corners
from timberfem.solvers.linear import IllConditioned
from timberfem.solvers.warping import Part, Warping

if TYPE_CHECKING:
    from timberfem.model.model import Model

_USED = ("mesh", "materials", "sections", "cracks", "probes", "analysis")
_COARSE = 0.02  # an estimated error of a stiffness that deserves a warning


def solve(model: "Model") -> Results:
    analysis, notes = model.analysis, Notes()
    assert isinstance(analysis, SectionAnalysis)
    structure = _structure(model, notes)
    moduli = _moduli(model, structure)
    parts = [
        [
            Part(ScalarCells(structure.points, block.cell_type, block.nodes), *moduli[zone.section._materials[0]])
            for block in zone.region.blocks
        ]
        for zone in structure.zones
    ]
    shear_moduli = np.array([own[0].G for own in parts])[structure.zone_of_cell]
    structure.mark_singular("a sharp corner or crack tip", structure.boundary.sharp_corners())
    structure.mark_singular("a corner between materials", material_corners(structure.mesh, shear_moduli))
    sites = locate_probes(structure, model.probes)
    warping = _warping(structure, [part for own in parts for part in own])

    stresses = ShearStresses(structure, parts, warping, _actions(structure, analysis, warping))
    if (worst := stresses.errors.max()) > _COARSE:
        notes.warn(
            f"the mesh is coarse: the torsion constant or a shear area may be {100 * worst:.0f} % too high, which is "
            "unsafe. Use quadratic cells, and refine thin walls and sharp corners"
        )
    properties = _properties(warping, *_reference(analysis, moduli, notes))
    properties["error_estimates"] = dict(
        zip(("shear_area_x", "shear_area_y", "torsion_constant"), stresses.errors, strict=True)
    )

    def files() -> dict[str, Content]:
        return {"results.vtu": VtuFile(stresses.pieces)}

    entries = {"section": properties, "cases": {MAIN: stresses.record(sites)}}
    return Results(structure, warping.unknowns, entries, files, section_text)


def _structure(model: "Model", notes: Notes) -> Structure:
    for key, value in model:
        if key not in _USED and value:
            raise InputError(f"{key}: a section analysis takes none; its forces are analysis.shear and analysis.torque")
    sections = []
    for number, section in enumerate(model.sections, 1):
        if not isinstance(section, PlaneSection) or section.reinforcement:
            raise InputError(f"sections[{number}]: a section analysis takes plane sections without reinforcement")
        grain = section.grain
        if grain != 0 and not (isinstance(grain, tuple) and not any(grain[:2])):
            raise InputError(
                f"sections[{number}].grain: in a section analysis the grain runs along z. For a cross layer, give a "
                "material whose E0 and G are its moduli along the beam"
            )
        sections.append(section.replace(grain=0) if grain != 0 else section)
    cut = open_curves(model.mesh, {f"crack {crack.name!r}": crack.on for crack in model.cracks})[0]
    structure = bare_structure(model.replace(sections=sections), notes, cut)
    if (apart := structure.topology.bodies != structure.topology.bodies[0]).any():
        where = cut.cell_text(*structure.topology.cell_at(int(apart.argmax())))
        raise InputError(
            f"the cross-section falls into {structure.topology.bodies.max() + 1} pieces that share no edge, so no "
            f"shear passes between them; one holds {where}. Join them in the mesher, or analyse each by itself"
        )
    return structure


def _moduli(model: "Model", structure: Structure) -> dict[str, tuple[float, float]]:
    """E and G of the materials in use, in the order of their sections."""
    names, notes = dict.fromkeys(zone.section._materials[0] for zone in structure.zones), structure.notes
    materials = {name: Constants(model.materials[name], name, notes) for name in names}
    notes.assume("analysis.nu", 0.0, "", "Poisson's ratio is left out of the flexure stresses")
    purpose = "a section analysis"
    return {name: (own.need("E0", purpose), own.need("G", purpose)) for name, own in materials.items()}


def _warping(structure: Structure, parts: list[Part]) -> Warping:
    level = Equations("the level of the warping", max(parts, key=lambda p: p.G).cells.slots[:1, :1], np.ones((1, 1)))
    try:
        return Warping(structure.points, parts, scalar_constraints(structure, [part.cells for part in parts], [level]))
    except IllConditioned as failure:
        where = structure.node_text(failure.node)
        raise SolutionError(f"round-off swamps the stiffness around {where}: shear moduli differ too much") from None


def _actions(structure: Structure, analysis: SectionAnalysis, warping: Warping) -> Floats:
    """The shear forces, and the torque about the shear centre."""
    (along_x, along_y), torque = analysis.shear, analysis.torque
    if analysis.shear_at is not None:
        with blame("analysis.shear_at"):
            x, y = structure.position(analysis.shear_at)[:2] - warping.shear_centre
        torque += x * along_y - y * along_x
    elif along_x or along_y:
        structure.notes.assume("analysis.shear_at", "the shear centre", "", "default")
    return np.array([along_x, along_y, torque])


def _reference(
    analysis: SectionAnalysis, moduli: dict[str, tuple[float, float]], notes: Notes
) -> tuple[str, float, float]:
    name = analysis.reference or next(iter(moduli))
    if name not in moduli:
        raise InputError(f"analysis.reference: no section is of {name!r}; {suggestion(name, moduli, 'materials')}")
    if analysis.reference is None and len(moduli) > 1:
        notes.assume("analysis.reference", name, "", "default: the material of the first section")
    return name, *moduli[name]


def _properties(warping: Warping, reference: str, E: float, G: float) -> dict[str, Any]:
    (EI_y, EI_xy), (_, EI_x) = warping.bending_stiffness
    mean, half = (EI_x + EI_y) / 2, (EI_x - EI_y) / 2
    half, skew = (value if abs(value) > 1e-10 * mean else 0.0 for value in (half, -EI_xy))  # not round-off's angle
    radius, angle = np.hypot(half, skew), np.arctan2(skew, half) / 2
    flexibility = warping.shear_flexibility
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    GA_x, GA_y = 1 / np.diag(flexibility)
    GA_1, GA_2 = 1 / np.diag(axes @ flexibility @ axes.T)
    bending = {"I_x": EI_x, "I_y": EI_y, "I_xy": EI_xy, "I_1": mean + radius, "I_2": mean - radius}
    return {
        "area": warping.area,
        "reference": reference,
        "transformed_area": warping.axial_stiffness / E,
        "centroid": warping.centroid,
        **{name: value / E for name, value in bending.items()},
        "principal_angle": np.degrees(angle),
        **{f"shear_area_{axis}": GA / G for axis, GA in zip("xy12", (GA_x, GA_y, GA_1, GA_2), strict=True)},
        "shear_centre": warping.shear_centre,
        "torsion_constant": warping.torsional_stiffness / G,
        "stiffness": {
            "EA": warping.axial_stiffness,
            **{f"E{name}": value for name, value in bending.items()},
            "GA_x": GA_x,
            "GA_y": GA_y,
            "GJ": warping.torsional_stiffness,
        },
    }
