"""Modes of buckling and vibration as results: scaled, in the VTU file, and as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.elements.block import RX, SLOTS
from timberfem.fem.assembly import Configuration
from timberfem.model.building.structure import Structure
from timberfem.model.parts.loads import MAIN
from timberfem.model.results.cases import CaseResults, Requests
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.showing.fields import pieces
from timberfem.model.results.showing.summary import cases_text
from timberfem.model.results.state import State
from timberfem.output.files import Content
from timberfem.output.records import Record
from timberfem.output.text import figure, section, table
from timberfem.output.vtu import VtuFile

_ALONG_MEMBERS = np.linspace(0, 1, 5)
_DESCRIPTIVE = {"node_number", "cell_number", "section", "grain", "across", "normal"}
_NO_TRANSLATION = 1e-6  # of the largest rotation times the model's size


@dataclass(frozen=True, eq=False)
class Mode:
    """A shape whose largest translation is 1 mm or, if it only twists, whose largest rotation is 1."""

    results: CaseResults
    scaled_by: str
    peak: Floats

    @property
    def displacement(self) -> Floats:
        return self.results._state.configuration.displacement

    @property
    def entries(self) -> dict[str, Any]:
        probes = {
            name: {key: probe[key] for key in ("u", "rotation") if key in probe}
            for name, probe in self.results.probes.items()
        }
        return {"scaled_by": self.scaled_by, "peak_at": self.peak, "probes": probes}


def scaled_mode(structure: Structure, requests: Requests, shape: Floats, equations: int) -> Mode:
    state = State(structure, Configuration(shape), np.zeros(equations))
    along = [sections_at(state, members, _ALONG_MEMBERS) for members in structure.members]
    points = np.concatenate([structure.points, *(sections.positions.reshape(-1, 3) for sections in along)])
    vectors = np.concatenate([state.motions[:, :RX], *(sections.translations.reshape(-1, 3) for sections in along)])
    rotations, scaled_by = shape.reshape(-1, SLOTS)[:, RX:], "translation"
    if np.abs(vectors).max() < _NO_TRANSLATION * structure.mesh.size * np.abs(rotations).max():
        vectors, scaled_by = rotations, "rotation"
    sizes = np.linalg.norm(vectors, axis=1)
    peak = int((sizes >= (1 - 1e-6) * sizes.max()).argmax())  # the first of equals, whatever the round-off
    scale = sizes.max() * np.sign(vectors[peak, np.abs(vectors[peak]).argmax()])
    scaled = State(structure, Configuration(shape / scale), state.multipliers)
    return Mode(CaseResults(MAIN, scaled, requests, {}), scaled_by, points[peak])


def mode_files(
    structure: Structure, cases: Mapping[str, CaseResults], modes: Mapping[str, Sequence[Mode]]
) -> dict[str, Content]:
    """The fields of the cases, and the arrays mode_1, mode_2, ... These name their case as the others do."""
    grid = pieces(structure, cases) if cases else []
    for case, own in modes.items():
        suffix = "" if case == MAIN or len(modes) == 1 else f" ({case})"
        for number, mode in enumerate(own, 1):
            shaped = pieces(structure, {MAIN: mode.results})
            shapes = [piece.point_data["displacement"] for piece in shaped]
            if not grid:  # keep what describes the model, and drop the mode's stresses, whose size means nothing
                grid = shaped
                for arrays in (data for piece in grid for data in (piece.point_data, piece.cell_data)):
                    for name in set(arrays) - _DESCRIPTIVE:
                        del arrays[name]
            for piece, shape in zip(grid, shapes, strict=True):
                piece.point_data[f"mode_{number}{suffix}"] = shape
    return {"results.vtu": VtuFile(lambda: grid)}


def buckling_text(results: Record) -> list[str]:
    rows = [("case", "mode", "factor", "largest motion")]
    for name, case in results.cases.items():
        rows += [
            (
                name if number == 1 else "",
                str(number),
                figure(mode.factor),
                _peak_text(mode, case._state.structure.dimension),
            )
            for number, mode in enumerate(case.buckling_modes, 1)
        ] or [(name, "", "0" if case.buckling_factors else "none", "see the warnings")]
    return [*cases_text(results), *section("Buckling factors of the perfect, elastic structure", table(rows))]


def modal_text(dimension: int, results: Record) -> list[str]:
    def percent(shares: Sequence[float]) -> str:
        return ", ".join(f"{100 * share:5.1f}" for share in shares[:dimension]) + " %"

    rows = [("mode", "frequency", f"mass share {', '.join('xyz'[:dimension])}", "largest motion")]
    for number, mode in enumerate(results.modes, 1):
        rows.append((str(number), figure(mode.frequency, "Hz"), percent(mode.mass_share), _peak_text(mode, dimension)))
    rows.append(("sum", "", percent(np.sum([mode.mass_share for mode in results.modes], axis=0)), ""))
    return [*cases_text(results), *section(f"Natural frequencies (mass: {figure(results.mass, 'kg')})", table(rows))]


def _peak_text(mode: Record, dimension: int) -> str:
    return f"{mode.scaled_by} at {point_text([round(x, 1) for x in mode.peak_at], dimension)}"
