"""A material's values as an analysis takes them, with a record of every one that the user did not give."""

from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials.grades import Grade
from timberfem.materials.material import Material, lookup_of
from timberfem.materials.plausibility import doubts
from timberfem.materials.properties import PROPERTIES, Product


class Constants:
    """The resolved values of the material called `name`. Only those that are asked for are listed in `notes`."""

    def __init__(self, material: Material, name: str, notes: Notes) -> None:
        self._lookup = lookup_of(material)
        self._notes = notes
        self.name, self.plasticity = name, material.plasticity
        self.grade: Grade | None = self._lookup.grade
        self.isotropic = self._lookup.isotropic
        self.product: Product | None = self.grade.product if self.grade else material.product
        self.softwood: bool | None = self.grade.softwood if self.grade else None
        for message in doubts(self._lookup, self.plasticity):
            self.warn(message)

    def given(self, key: str) -> bool:
        """Whether the user typed this value."""
        return key in self._lookup.given

    def get(self, key: str) -> float | None:
        """The value, or None if neither the user, the grade nor a default has it. Of a pair, the first."""
        found = self._lookup.find(key)
        if found is None:
            return None
        unit = PROPERTIES[key].unit
        if found.source:
            self._notes.assume(f"{self.name}.{key}", found.value, unit, found.source)
        if found.warning:
            self.warn(f"{key} = {found.value:g} {unit}".rstrip() + f" {found.warning}")
        return found.value

    def need(self, key: str, purpose: str) -> float:
        """The value, or an InputError that ends "which is needed for <purpose>"."""
        if (value := self.get(key)) is not None:
            return value
        if self.isotropic and key in ("nu", "nu_cross", "G", "G_rolling"):
            raise InputError(f"{self.label} has E but no nu (Poisson's ratio), which is needed for {purpose}. Give nu")
        lack = f"{self.label} has no {key} ({PROPERTIES[key].meaning}), which is needed for {purpose}"
        raise InputError(f"{lack}. {self._remedy(key)}")

    def pair(self, key: str, purpose: str = "a solid") -> tuple[float, float]:
        """Like `need`, for the second and the third material axis. A single value holds for both."""
        first = self.need(key, purpose)
        return first, self._lookup.third_axis.get(key, first)

    def is_pair(self, key: str) -> bool:
        """Whether the user gave the third axis a value of its own."""
        return key in self._lookup.third_axis

    def warn(self, message: str) -> None:
        """Add a warning about this material to the notes."""
        self._notes.warn(f"{self.label}: {message}")

    @property
    def label(self) -> str:
        """The material as messages name it. A detail's only material is called just that."""
        return "material" if self.name == "material" else f"material {self.name!r}"

    def _remedy(self, key: str) -> str:
        if key not in Material.model_fields:
            return "Choose a grade that has it"
        unit = PROPERTIES[key].unit
        give = f"Give {key} in {unit}" if unit else f"Give {key}"
        if key in ("GIc", "GIIc"):
            return f"{give}; no grade has it. Mean values of softwood are about GIc = 0.3 and GIIc = 0.9 to 1.15"
        if self.grade or self.isotropic:
            return give
        return f"{give} or a grade" + (", or E and nu for an isotropic material" if key == "E0" else "")
