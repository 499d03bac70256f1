"""Release rates and load factors of a model's cracks."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.design import fracture
from timberfem.model.building.connections.cracks import OpenCrack
from timberfem.model.building.connections.rings import ring_round
from timberfem.model.building.structure import Structure
from timberfem.model.results.entries.connections import seam_values
from timberfem.model.results.state import State
from timberfem.post.crack_tips import Ring, TipValues, tip_values
from timberfem.post.fracture import CrackFaces, Release, jump_operator, load_factor_beside
from timberfem.solvers.linear import Actions, LinearSystem, Solution

_COARSE = 0.04  # a shortfall of the release rates that is worth a warning
_DISAGREE = 0.03  # between J and GI + GII
_SHUT = 0.02  # a tip counts as closed if KI is further below zero than this part of KII
COARSE_TIP = "coarse tip"  # the topic of a warning


class Condensed(NamedTuple):
    """What the mean rates of any combination of the load cases follow from, without the factorisation."""

    cracks: Sequence[OpenCrack]
    faces: CrackFaces
    jumps: dict[str, Floats]  # of each case, without contact

    def load_factors(self, index: int, cases: Sequence[str], factors: Floats) -> Floats:
        """Of one crack, for factors [combination, case]. Only those that press faces together are taken one by one."""
        crack, units = self.cracks[index], np.array([self.jumps[case] for case in cases])
        jumps = factors @ units
        rates = np.einsum("ca,mab,cb->mc", factors, self.faces.energy_matrices(units)[index], factors)
        total = np.maximum(rates.sum(axis=0), 0)
        opening = np.clip(rates[0], 0, total)
        exposures = np.array(_open_exposure(crack, opening, total - opening))
        for row in np.flatnonzero((jumps[:, ::2] < 0).any(axis=1)):
            exposures[row] = exposure(crack, self.faces.releases(jumps[row])[index])
        with np.errstate(divide="ignore"):
            return 1 / np.sqrt(exposures)


class _Touching(NamedTuple):
    """A solution with contact between the faces."""

    solution: Solution
    forces: Floats  # of that contact
    releases: list[Release]


class CrackAnalysis:
    def __init__(self, structure: Structure, cracks: Sequence[OpenCrack], system: LinearSystem) -> None:
        self.structure, self.cracks, self.system = structure, cracks, system
        self.jumps = jump_operator([crack.line for crack in cracks], len(structure.active))
        self.faces = crack_faces(cracks, system.flexibility(self.jumps))
        self.rings = [[ring_round(structure, crack.faces, tip) for tip in crack.line.tips] for crack in cracks]
        self.condensed = Condensed(cracks, self.faces, {})
        self._closed_in: dict[str, dict[str, None]] = {}  # the cases that each warning of a closed crack names
        for crack, shut in zip(cracks, self.faces.held_shut(), strict=True):
            if crack.line.shortfall > _COARSE:
                structure.notes.warn(
                    f"the cells at the tips of crack {crack.definition.name!r} are so large that its release rates are "
                    f"too low by roughly {100 * min(crack.line.shortfall, 0.5):.0f} %, which is unsafe. "
                    "Refine the mesh towards its ends"
                )
            if shut.any():
                structure.notes.warn(
                    f"a support, rod or rigid part holds both faces of crack {crack.definition.name!r} at "
                    f"{structure.node_text(crack.line.pairs[shut.argmax(), 0])}, so it cannot open there"
                )

    def evaluate(self, case: str, actions: Actions, solution: Solution) -> tuple[dict[str, Any], Solution]:
        """The results of each crack, and the solution with the contact between their faces."""
        jumps = self.condensed.jumps[case] = self._jumps(solution)
        touching = self._in_contact(actions, solution)
        solution = touching.solution
        held, solution_at = None, None  # the jumps that do not grow with the loads, and the solution at a load factor
        if actions.free_strains:
            strains = replace(actions * 0, free_strains=actions.free_strains)
            held = self._jumps(self.system.solve(strains))

            def solution_at(factor: float) -> _Touching:
                scaled = replace(actions * factor, free_strains=actions.free_strains)
                return self._in_contact(scaled, self.system.solve(scaled))

        grows = held is None or bool(actions.forces.any() or actions.imposed.any())
        records = {}
        for index, (crack, release) in enumerate(zip(self.cracks, touching.releases, strict=True)):
            self._warn_of_overlap(case, crack, release)

            def release_at(factor: float, index: int = index) -> Release:
                assert held is not None
                return self.faces.releases(held + factor * (jumps - held))[index]

            record = records[crack.definition.name] = {
                "GI_mean": release.opening,
                "GII_mean": release.sliding,
                "mode2_share": release.sliding / release.total if release.total else None,
                "load_factor": self._crack_factor(case, crack, release, None if held is None else release_at, grows),
                "state": release.state,
                "length": crack.line.length,
                "mean_stress": self._mean_stress(index, jumps, held),
                "tips": [self._tip(index, *ring, touching, solution_at, grows) for ring in self.rings[index]],
            }
            if crack.bridge is not None:
                state = State(self.structure, solution.configuration, solution.multipliers)
                opening, slip = (
                    seam_values(state, crack.bridge, crack.bridge.seams[key]) for key in ("opening", "slip")
                )
                record["springs"] = {"normal_force": opening.force, "shear_force": slip.force}
        return records, solution

    def energy_matrices(self, cases: Sequence[str]) -> dict[str, Mapping[str, Any]]:
        """H for each crack and mode: while the faces stay apart, factors s on the cases give the mean rate s' H s."""
        matrices = self.faces.energy_matrices(np.array([self.condensed.jumps[case] for case in cases]))
        return {
            crack.definition.name: {"cases": cases, "GI_mean": opening, "GII_mean": sliding}
            for crack, (opening, sliding) in zip(self.cracks, matrices, strict=True)
        }

    def _in_contact(self, actions: Actions, solution: Solution) -> _Touching:
        jumps = self._jumps(solution)
        contact = self.faces.contact_forces(jumps)
        if contact.any():
            solution = self.system.solve(replace(actions, forces=actions.forces + self.jumps.T @ contact))
        return _Touching(solution, contact, self.faces.releases(jumps, contact))

    def _jumps(self, solution: Solution) -> Floats:
        displacement = solution.configuration.displacement
        jumps = self.jumps @ displacement
        return jumps if np.abs(jumps).max() > 1e-11 * np.abs(displacement).max() else 0 * jumps  # round-off

    def _crack_factor(
        self, case: str, crack: OpenCrack, release: Release, release_at: Callable[[float], Release] | None, grows: bool
    ) -> float | None:
        notes, label = self.structure.notes, f"crack {crack.definition.name!r}"
        try:
            factor = _load_factor(crack, release, release_at, grows)
        except KeyError as missing:
            notes.warn(f"{label} has no load factor, since its material has no {missing.args[0]}")
            return None
        if factor is None:
            notes.warn(f"{label} has no load factor in the case {case!r}: no load drives it")
        elif factor == 0:
            notes.warn(f"{label} grows under the free strains of the case {case!r} alone")
        return factor

    def _mean_stress(self, index: int, jumps: Floats, held: Floats | None) -> dict[str, Any]:
        """Over the crack's line in the uncut body. A grade's strengths are not clear wood's, and give no factor."""
        stresses, factor = self.faces.mean_stresses(jumps)[index], None
        fixed = 0 * stresses if held is None else self.faces.mean_stresses(held)[index]
        timbers = [timber for timber in self.cracks[index].materials if timber.given("f_t90") and timber.given("f_v")]
        if timbers:
            strengths = np.min([[timber.get("f_t90") or 0, timber.get("f_v") or 0] for timber in timbers], axis=0)
            factor = load_factor_beside(
                lambda f: math.hypot(*(np.maximum(fixed + f * (stresses - fixed), [0, -np.inf]) / strengths))
            )
        return {"sigma_90": stresses[0], "tau": stresses[1], "load_factor": factor}

    def _tip(
        self,
        index: int,
        ring: Ring,
        roomy: bool,
        solved: _Touching,
        solution_at: Callable[[float], _Touching] | None,
        grows: bool,
    ) -> dict[str, Any]:
        crack, points, mean = self.cracks[index], self.structure.mesh.points, solved.releases[index]
        label = f"the tip of crack {crack.definition.name!r} at {point_text(points[ring.tip])}"
        values = tip_values(points, ring, solved.solution.configuration) if mean.total else TipValues(0.0, np.zeros(2))
        record = {"at": points[ring.tip], "J": values.J} | dict.fromkeys(("GI", "GII", "KI", "KII", "load_factor"))
        if ring.fields is None or values.K is None:
            self.structure.notes.warn(f"{label} lies between unlike materials, so it has J but no share of the modes")
            return record
        nearest = np.linalg.norm(points[crack.line.pairs[:, 0]] - points[ring.tip], axis=1).argsort()[:3]
        energy = ring.fields.energy

        def pressed(own: _Touching) -> bool:
            return bool((self.faces.of_crack(own.forces, index)[nearest, 0] > 0).sum() >= min(2, len(nearest)))

        def release_of(K: Floats, own: _Touching) -> Release:
            """In pure shear the mesh decides the sign of KI, which must not decide the fracture energy."""
            closed = K[0] < -_SHUT * abs(K[1])
            if pressed(own):
                closed, K = own.releases[index].state != "open", K * [0, 1]
            K = np.maximum(K, [0, -np.inf])
            total = float(K @ energy @ K)
            opening = float(np.clip(K[0] * (energy @ K)[0], 0, total))
            return Release(opening, total - opening, "closed" if closed else "open")

        def release_at(factor: float) -> Release:
            assert solution_at is not None
            own = solution_at(factor)
            return release_of(cast(Floats, tip_values(points, ring, own.solution.configuration).K), own)

        release, K = release_of(values.K, solved), values.K * [not pressed(solved), 1]
        mismatch = abs(K @ energy @ K - values.J) > _DISAGREE * max(abs(values.J), 0.01 * mean.total)
        if mismatch or not roomy:
            self.structure.notes.warn(
                f"the values at {label} are not reliable: its cells are too large for the room between it and the "
                "nearest edge, load, rod or bend. Refine the mesh there",
                topic=COARSE_TIP,
            )
        record |= {"GI": release.opening, "GII": release.sliding, "KI": K[0], "KII": K[1]}
        with suppress(KeyError):
            record["load_factor"] = _load_factor(crack, release, solution_at and release_at, grows)
        return record

    def _warn_of_overlap(self, case: str, crack: OpenCrack, release: Release) -> None:
        if release.state == "open":
            return
        if crack.definition.contact:
            treatment = f"Its faces bear on each other with{'' if crack.definition.friction else 'out'} friction"
        else:
            treatment = "Its faces pass through each other, so its release rates are too high: set contact = true"
        toughness = ". The load factor is for sliding, with GIIc" if release.state == "closed" else ""
        notes, topic = self.structure.notes, f"crack {crack.definition.name!r} is {release.state}"
        cases = self._closed_in.setdefault(topic, {})
        cases[case] = None
        notes.warnings[:] = notes.warnings_but(topic)
        named = f"the case{'s' * (len(cases) > 1)} {', '.join(map(repr, cases))}"
        notes.warn(f"{topic} in {named}. {treatment}{toughness}", topic=topic)


def crack_faces(cracks: Sequence[OpenCrack], flexibility: Floats) -> CrackFaces:
    friction = [crack.definition.friction if crack.definition.contact else None for crack in cracks]
    return CrackFaces([crack.line for crack in cracks], friction, flexibility)


def _load_factor(
    crack: OpenCrack, release: Release, release_at: Callable[[float], Release] | None, grows: bool
) -> float | None:
    """`release_at` is needed where a part of the rates stays as the loads grow."""
    if release_at is None:
        return 1 / math.sqrt(exposure(crack, release)) if release.total else None
    if not grows:
        return 0.0 if exposure(crack, release) >= 1 else None
    factor = load_factor_beside(lambda f: exposure(crack, release_at(f)))
    if factor and release_at(factor).state == "closed" and release_at(0).state != "closed":
        # Loads that end up closing a crack may pass GIc while it is still open.
        earlier = load_factor_beside(lambda f: exposure(crack, replace(release_at(f), state="open")))
        if earlier is not None and release_at(earlier).state != "closed":
            return min(earlier, factor)
    return factor


def exposure(crack: OpenCrack, release: Release) -> float:
    """1 / (load factor)², with the least fracture energies of its materials. Raises KeyError if one is missing."""
    if release.state == "closed":
        return release.total / _least(crack, "GIIc")
    return float(_open_exposure(crack, release.opening, release.sliding))


def _open_exposure(crack: OpenCrack, opening: Floats | float, sliding: Floats | float) -> Floats | float:
    criterion = crack.definition.criterion
    energies = _least(crack, "GIc"), _least(crack, "GIc" if criterion == "total" else "GIIc")
    return fracture.exposure(criterion, opening, sliding, *energies)


def _least(crack: OpenCrack, key: str) -> float:
    if not (energies := [energy for material in crack.materials if (energy := material.get(key)) is not None]):
        raise KeyError(key)
    return min(energies)
