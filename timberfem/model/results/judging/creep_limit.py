"""Whether the stresses stay within linear creep: up to about 35 % of the short-term strength (Aondio 2014, ch. 5)."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.materials.constants import Constants
from timberfem.model.building.sections.makeups import Stressed
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import Structure
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.state import State

LINEAR = 0.35
_ALONG_MEMBERS = np.linspace(0, 1, 9)


class CreepLimit:
    """Keeps the highest ratio of a stress to its strength in each creeping material, as far as strengths are known."""

    def __init__(self, structure: Structure, materials: Collection[str]) -> None:
        self._structure, self._materials = structure, materials
        self.highest: dict[str, dict[str, Any]] = {}

    def add(self, case: str, time: float, state: State) -> None:
        for zone in self._structure.zones:
            if any(self._is_known(constants) for constants in zone.makeup.materials):
                nodal = state.nodal(zone, np.concatenate(zone.region.cells))  # not kept, unlike the whole field
                places = self._structure.points[nodal.nodes]
                for timber in zone.makeup.stressed(nodal.values[:, : zone.makeup.columns]):
                    for component, ratios in _ratios(timber) if self._is_known(timber.constants) else ():
                        self._keep(timber.constants, component, ratios, places, case, time)
        for members in self._structure.members:
            if (constants := members.profile.constants) and self._is_known(constants) and members.profile.area:
                sections = sections_at(state, members, _ALONG_MEMBERS)
                ratios = _member_ratios(members, constants, sections.forces).ravel()
                self._keep(constants, "sigma_0", ratios, sections.positions.reshape(-1, 3), case, time)

    def warn(self) -> None:
        for name, peak in self.highest.items():
            if peak["value"] > LINEAR:
                here = np.flatnonzero((self._structure.points == peak["at"]).all(axis=1))
                cause, where = self._structure.singularity_at(here), point_text(peak["at"], self._structure.dimension)
                self._structure.notes.warn(
                    f"material {name!r}: {peak['component']} reaches {100 * peak['value']:.0f} % of the strength at "
                    f"{where} on day {peak['time']:.6g}, in the case {peak['case']!r}. Beyond about "
                    f"{100 * LINEAR:.0f} % creep is no longer linear, and grows faster than this analysis has it"
                    + (f". The place is {cause}, so look at the stresses around it" if cause else "")
                )

    def _is_known(self, constants: Constants) -> bool:
        keys = ("f_m", "f_t0", "f_c0", "f_t90", "f_c90", "f_v", "f_r")
        return constants.name in self._materials and (constants.grade is not None or any(map(constants.given, keys)))

    def _keep(self, constants: Constants, component: str, ratios: Floats, at: Floats, case: str, time: float) -> None:
        row = int(ratios.argmax())
        if ratios[row] > (1 + 1e-6) * self.highest.get(constants.name, {"value": 0})["value"]:
            peak = {"value": ratios[row], "component": component, "at": at[row], "time": time, "case": case}
            self.highest[constants.name] = peak


def _strength(constants: Constants, *keys: str) -> float:
    """The first that is known."""
    return next(filter(None, map(constants.get, keys)), np.inf)


def _along(constants: Constants, axial: Floats, bending: Floats | float = 0.0) -> Floats:
    tension, compression = _strength(constants, "f_t0", "f_m"), _strength(constants, "f_c0", "f_m")
    return np.maximum(axial / tension, -axial / compression) + np.abs(bending) / _strength(
        constants, "f_m", "f_t0", "f_c0"
    )


def _ratios(timber: Stressed) -> Iterator[tuple[str, Floats]]:
    constants = timber.constants
    if timber.bending is not None:
        yield "sigma_0", _along(constants, *timber.bending).max(axis=1)
    for along, across, shear in timber.triples:
        if timber.bending is None:
            yield "sigma_0", _along(constants, along)
        if constants.isotropic:
            yield "sigma_90", _along(constants, across)
        else:
            yield (
                "sigma_90",
                np.maximum(across / _strength(constants, "f_t90"), -across / _strength(constants, "f_c90")),
            )
        yield "tau", np.abs(shear) / _strength(constants, "f_v")
    if timber.rolling is not None:
        yield "tau_rolling", np.abs(timber.rolling) / _strength(constants, "f_r")


def _member_ratios(members: Members, constants: Constants, forces: dict[str, Floats]) -> Floats:
    profile, section = members.profile, members.profile.section
    bending = 0 * forces["N"]
    if profile.second_moments and "M" in forces:
        sizes = section.diameter or section.depth or 0, section.diameter or section.width or 0
        strong, weak = (
            np.abs(forces.get(name, bending)) * size / 2 / second_moment
            for name, size, second_moment in zip(("M", "M_lateral"), sizes, profile.second_moments, strict=True)
        )
        bending = np.hypot(strong, weak) if profile.is_round else strong + weak
    return _along(constants, forces["N"] / (profile.area or 1), bending)
