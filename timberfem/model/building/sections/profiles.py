"""The stiffnesses and the weight of a bar's or beam's cross-section."""

import math

import numpy as np

from timberfem.elements.beam import BeamStiffness
from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.laws.fibres import Fibres, FibreSection
from timberfem.model.parts.members import Beam, Member


class Profile:
    """Values that the section gives outright come before those from its material and shape."""

    def __init__(self, section: Member, constants: Constants | None, name: str, notes: Notes) -> None:
        self.section, self.constants, self.name, self._notes = section, constants, name, notes
        self.plasticity = None if constants is None else constants.plasticity
        self.is_round = section.diameter is not None
        self.area = section.area
        self.second_moments: tuple[float, float] | None = None  # for bending in the plane of the depth, and laterally
        if section.diameter is not None:
            self.area, self.second_moments = (
                math.pi * section.diameter**2 / 4,
                (math.pi * section.diameter**4 / 64,) * 2,
            )
        elif section.width is not None and section.depth is not None:
            self.area = section.width * section.depth
            self.second_moments = self.area * section.depth**2 / 12, self.area * section.width**2 / 12
        self.EA = self._stiffness("EA", "E0", self.area)

    def beam_stiffness(self, in_space: bool) -> BeamStiffness:
        strong, weak = self.second_moments or (None, None)
        GA, EI = self._shear("GA"), self._stiffness("EI", "E0", strong)
        if not in_space:
            return BeamStiffness(self.EA, 1.0, GA, EI, 1.0, 1.0)  # no slot feels the others
        lateral = self._shear("GA_lateral"), self._stiffness("EI_lateral", "E0", weak)
        return BeamStiffness(self.EA, self._stiffness("GJ", "G", self._torsion_constant()), GA, EI, *lateral)

    def plastic_section(self) -> FibreSection:
        """The fibres of a material that yields."""
        section, constants, given = self.section, self.constants, self.plasticity
        assert constants is not None and given is not None
        if given.criterion != "von_mises":
            raise InputError(f"a {section.type} yields alike in tension and compression; give it von Mises' criterion")
        if section.EA is not None or getattr(section, "EI", None) is not None:
            raise InputError(f"{constants.label} has plasticity, so EA and EI follow from the shape; leave them out")
        if not isinstance(section, Beam):
            assert self.area is not None
            fibres = Fibres.pair(self.area, 0.0)
        elif section.diameter is not None:
            fibres = Fibres.circle(section.diameter, section.strips)
        else:
            assert section.width is not None and section.depth is not None
            fibres = Fibres.rectangle(section.width, section.depth, section.strips)
        points = np.array(given.hardening or [(0.0, given.yield_stress)])
        E = constants.need("E0", f"a {section.type}")
        return FibreSection(fibres, E, points, given.hardening_modulus, given.rule == "kinematic")

    def density(self, purpose: str) -> float:
        """In kg/m³, or an InputError if the material or the area is missing."""
        if self.constants is None or self.area is None:
            raise InputError(f"the section {self.name!r} needs a material and a shape or area for {purpose}")
        return self.constants.need("density", purpose)

    def _stiffness(self, key: str, modulus: str, measure: float | None) -> float:
        if (given := getattr(self.section, key)) is not None:
            return given
        if self.constants is None or measure is None:
            shape = "width and depth, or a diameter" + (", or an area" if key == "EA" else "")
            raise InputError(f"needs {key}, or else a material with {shape}")
        return self.constants.need(modulus, f"a {self.section.type}") * measure

    def _shear(self, key: str) -> float:
        """Shear areas of 5/6 and 6/7 of the area are those of the elastic energy, with no Poisson effect."""
        assert isinstance(self.section, Beam)
        given = getattr(self.section, key)
        if given is None and self.area is not None and self.second_moments and self.constants is not None:
            return self._stiffness(key, "G", self.area * (6 / 7 if self.is_round else 5 / 6))
        if given is None:
            self._notes.assume(f"{self.name}.{key}", "rigid", "", "default without a material and a shape")
        return given if isinstance(given, float) else math.inf

    def _torsion_constant(self) -> float | None:
        """Saint-Venant's series for the rectangle (Timoshenko and Goodier, Theory of Elasticity)."""
        if self.section.width is None or self.section.depth is None:
            return sum(self.second_moments) if self.second_moments else None
        short, long = sorted((self.section.width, self.section.depth))
        series = sum(math.tanh(n * math.pi * long / (2 * short)) / n**5 for n in range(1, 40, 2))
        return long * short**3 / 3 * (1 - 192 / math.pi**5 * short / long * series)
