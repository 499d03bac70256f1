"""Where a material's value comes from: the user first, then the grade, then a rule or a default."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from timberfem.materials.grades import Grade
from timberfem.materials.properties import PROPERTIES

_MEAN_OF = {"E0_05": "E0", "E90_05": "E90", "G_05": "G", "G_rolling_05": "G_rolling", "rho_k": "density"}
_SHRINKAGE = {"shrinkage_0": 0.0001, "shrinkage_90": 0.0025}


class Found(NamedTuple):
    """A value, its source if the user did not give it, and what its user must be warned of."""

    value: float
    source: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Lookup:
    """Finds values and records nothing. Analyses use `Constants`, which lists what was assumed."""

    given: Mapping[str, float]
    grade: Grade | None
    third_axis: Mapping[str, float]  # the second value of each pair, whose first is in `given`

    @property
    def isotropic(self) -> bool:
        return "E" in self.given

    def find(self, key: str) -> Found | None:
        if key not in PROPERTIES:
            raise KeyError(f"{key!r} is not a material property")
        if key in self.given:
            return Found(self.given[key])
        if self.isotropic:
            return self._isotropic(key)
        return self._tabulated(key) or self._derived(key) or self._default(key)

    def value(self, key: str) -> float | None:
        found = self.find(key)
        return None if found is None else found.value

    def pair(self, key: str) -> tuple[float, float] | None:
        """The values for the second and the third axis."""
        first = self.value(key)
        return None if first is None else (first, self.third_axis.get(key, first))

    def _isotropic(self, key: str) -> Found | None:
        E, nu = self.given["E"], self.given.get("nu")
        if key in ("E0", "E90"):
            return Found(E)
        if nu is not None and key in ("G", "G_rolling"):
            return Found(E / (2 * (1 + nu)))
        if nu is not None and key == "nu_cross":
            return Found(nu)
        # Steel beside drying timber keeps its size. Once one coefficient is given, zero is no fair guess for the other.
        if key in _SHRINKAGE and not self.given.keys() & _SHRINKAGE:
            return Found(0.0, "default for an isotropic material")
        return None

    def _tabulated(self, key: str) -> Found | None:
        if self.grade is None or (entry := self.grade.values.get(key)) is None:
            return None
        name = self.grade.name
        parts = [name, self.grade.edition, "characteristic" if key.startswith("f_") else "", entry.remark]
        parts.append("" if entry.status == "compared" else entry.status)
        warning = ""
        if entry.status == "unconfirmed":
            warning = f"is unconfirmed: no source was found for this value of {name}. Give the maker's value"
        elif (mean := _MEAN_OF.get(key)) in self.given:
            warning = f"is that of {name} and does not follow the {mean} that was given"
        elif key == "f_v" and (exponent := self.grade.values.get("size_exponent_shear")):
            warning = f"holds for a depth h of 600 mm. For a deeper beam, give f_v times (600/h)^{exponent.value:g}"
        return Found(entry.value, ", ".join(filter(None, parts)), warning)

    def _derived(self, key: str) -> Found | None:
        if key == "G_rolling" and (pair := self.pair("G")):
            return Found(min(pair) / 10, "derived as G / 10" + ", from the smaller G" * (pair[0] != pair[1]))
        if self.grade is None or self.grade.product != "solid":
            return None
        if key == "G_05" and self.grade.softwood and (G := self.value("G")):
            return Found(2 / 3 * G, "derived as 2/3 G, German annex to EN 1995-1-1")
        if key == "f_r" and (f_t90 := self.value("f_t90")):
            warning = "is unconfirmed: it is taken as 2 f_t90, since EN 338 gives no rolling shear strength"
            return Found(2 * f_t90, "derived as 2 f_t90, EN 1995-1-1, 6.1.7, unconfirmed", warning)
        return None

    def _default(self, key: str) -> Found | None:
        if key == "nu" and self.grade and self.grade.cross_veneers:
            return Found(0.0, "default for LVL with cross veneers")
        if key in ("nu", "nu_cross"):
            return Found(0.4, "default for timber")
        if key in _SHRINKAGE:
            hardwood = key == "shrinkage_90" and self.grade is not None and not self.grade.softwood
            warning = (
                "is the default for softwood. Hardwoods move more, beech by about a third: give the species' value"
            )
            return Found(_SHRINKAGE[key], "default for softwood", warning if hardwood else "")
        return None
