"""Release rates and load factors of a model's cracks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.model.building.cracks import OpenCrack
from timberfem.model.building.structure import Structure
from timberfem.post.fracture import CrackFaces, Release, jump_operator, load_factor_beside
from timberfem.solvers.linear import Actions, LinearSystem, Solution

_COARSE = 0.04  # a shortfall of the release rates that is worth a warning


class CrackAnalysis:
    def __init__(self, structure: Structure, cracks: Sequence[OpenCrack], system: LinearSystem) -> None:
        self.structure, self.cracks, self.system = structure, cracks, system
        lines = [crack.line for crack in cracks]
        self.jumps = jump_operator(lines, len(structure.active))
        self.faces = CrackFaces(lines, [crack.definition.contact for crack in cracks], system.flexibility(self.jumps))
        for crack, shut in zip(cracks, self.faces.held_shut(), strict=True):
            if crack.line.shortfall > _COARSE:
                structure.notes.warn(
                    f"the cells at the tips of crack {crack.definition.name!r} are so large that its release rates are "
                    f"too low by roughly {100 * min(crack.line.shortfall, 0.5):.0f} %, which is unsafe. "
                    "Refine the mesh towards its ends"
                )
            if shut.any():
                structure.notes.warn(
                    f"a support or rigid part holds both faces of crack {crack.definition.name!r} at "
                    f"{structure.node_text(crack.line.pairs[shut.argmax(), 0])}, so it cannot open there"
                )

    def evaluate(self, case: str, actions: Actions, solution: Solution) -> tuple[dict[str, Any], Floats]:
        """The results of each crack, and the forces on the slots from contact between their faces."""
        jumps = self._jumps(solution)
        held = None  # the part of the jumps that does not grow with the loads
        if actions.free_strains:
            held = self._jumps(self.system.solve(replace(actions * 0, free_strains=actions.free_strains)))
        records = {}
        for index, (crack, release) in enumerate(zip(self.cracks, self.faces.releases(jumps), strict=True)):
            self._warn_of_overlap(case, crack, release)
            records[crack.definition.name] = {
                "GI_mean": release.opening,
                "GII_mean": release.sliding,
                "mode2_share": release.sliding / release.total if release.total else None,
                "load_factor": self._load_factor(case, index, actions, release, jumps, held),
                "state": release.state,
                "length": crack.line.length,
                "tips": [{"at": point} for point in self.structure.points[crack.line.tips]],
            }
        return records, self.jumps.T @ self.faces.contact_forces(jumps)

    def _jumps(self, solution: Solution) -> Floats:
        displacement = solution.configuration.displacement
        jumps = self.jumps @ displacement
        return jumps if np.abs(jumps).max() > 1e-11 * np.abs(displacement).max() else 0 * jumps  # round-off

    def _load_factor(
        self, case: str, index: int, actions: Actions, release: Release, jumps: Floats, held: Floats | None
    ) -> float | None:
        crack, notes = self.cracks[index], self.structure.notes
        label = f"crack {crack.definition.name!r}"
        try:
            if held is None:
                factor = 1 / math.sqrt(_exposure(crack, release)) if release.total else None
            elif actions.forces.any() or actions.imposed.any():
                factor = _first_failure(crack, lambda f: self.faces.releases(held + f * (jumps - held))[index])
            else:
                factor = 0.0 if _exposure(crack, release) >= 1 else None
        except KeyError as missing:
            notes.warn(f"{label} has no load factor, since its material has no {missing.args[0]}")
            return None
        if factor is None:
            notes.warn(f"{label} has no load factor in the case {case!r}: no load drives it")
        elif factor == 0:
            notes.warn(f"{label} grows under the free strains of the case {case!r} alone")
        return factor

    def _warn_of_overlap(self, case: str, crack: OpenCrack, release: Release) -> None:
        if release.state == "open":
            return
        if crack.definition.contact:
            treatment = "Its faces bear on each other without friction"
        else:
            treatment = "Its faces pass through each other, so its release rates are too high: set contact = true"
        toughness = ". The load factor is for sliding, with GIIc" if release.state == "closed" else ""
        self.structure.notes.warn(
            f"crack {crack.definition.name!r} is {release.state} in the case {case!r}. {treatment}{toughness}"
        )


def _first_failure(crack: OpenCrack, release_at: Callable[[float], Release]) -> float | None:
    """The least load factor that fails. Loads that end up closing a crack may pass GIc while it is still open."""
    factor = load_factor_beside(lambda f: _exposure(crack, release_at(f)))
    if factor and release_at(factor).state == "closed" and release_at(0).state != "closed":
        earlier = load_factor_beside(lambda f: _exposure(crack, replace(release_at(f), state="open")))
        if earlier is not None and release_at(earlier).state != "closed":
            return min(earlier, factor)
    return factor


def _exposure(crack: OpenCrack, release: Release) -> float:
    """G over its critical value, in the weakest of the materials that have one. Raises KeyError if none has."""
    key = "GIIc" if release.state == "closed" else "GIc"
    energies = [energy for material in crack.materials if (energy := material.get(key)) is not None]
    if not energies:
        raise KeyError(key)
    return release.total / min(energies)
