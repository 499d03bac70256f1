"""A material as the user describes it."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, PlainValidator, TypeAdapter, field_validator, model_validator

from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Fraction, Input, Measured, Number, PositiveStress, Stress
from timberfem.materials import admissibility
from timberfem.materials.grades import find_grade
from timberfem.materials.lookup import Lookup
from timberfem.materials.plasticity_input import Plasticity
from timberfem.materials.properties import PRODUCTS, PROPERTIES, Product


def _not_per_cent(value: float) -> float:
    # No wood reaches 0.01 as a strain, and no table's per cent figure is below it.
    if value >= 0.01:
        raise ValueError(
            f"{value:g} is too large for a strain per point of moisture. "
            f"If it is a table's per cent figure, write '{value:g} %' or {value / 100:g}"
        )
    return value


def _one_or_pair(kind: Any) -> PlainValidator:
    """One value for both directions across the grain, or one for the second and one for the third axis."""
    lazily = ConfigDict(defer_build=True)
    one: TypeAdapter[float] = TypeAdapter(kind, config=lazily)
    pair: TypeAdapter[tuple[float, float]] = TypeAdapter(tuple[kind, kind], config=lazily)

    def validate(value: Any) -> float | tuple[float, float]:
        if not isinstance(value, list | tuple):
            return one.validate_python(value)
        if len(value) != 2:
            raise ValueError(f"must be one value, or a pair for the second and the third axis, got {value!r:.80}")
        return pair.validate_python(value)

    return PlainValidator(validate)


Density = Annotated[float, Measured(units.DENSITY), Field(gt=0)]
FractureEnergy = Annotated[float, Measured(units.FRACTURE_ENERGY), Field(gt=0)]
Shrinkage = Annotated[Fraction, Field(ge=0), AfterValidator(_not_per_cent)]
CrossModuli = Annotated[Stress | tuple[Stress, Stress], _one_or_pair(Annotated[Stress, Field(ge=0)])]
ShearModuli = Annotated[Stress | tuple[Stress, Stress], _one_or_pair(PositiveStress)]
CrossShrinkage = Annotated[Fraction | tuple[Fraction, Fraction], _one_or_pair(Shrinkage)]

_TIMBER_ONLY = ("grade", "E0", "E90", "G", "G_rolling", "nu_cross")


class Material(Input):
    """A grade, constants, or a grade with some constants replaced. An isotropic material has `E` and `nu`.

    A constant may be missing until an analysis needs it. Wherever a material is expected, a grade's name will do.
    """

    grade: str | None = Field(None, description="Strength class or product, such as C24, GL24h or LVL48P.")
    product: Product | None = Field(None, description="Selects the code factors. A grade brings its own.")
    E: PositiveStress | None = Field(None, description="Modulus of an isotropic material, which also needs nu.")
    nu: Number | None = Field(
        None,
        description="Poisson's ratio. For timber the major one (contraction across the grain over extension along it, "
        "under stress along it), by default 0.4.",
    )
    E0: PositiveStress | None = Field(None, description="Modulus along the grain.")
    E90: CrossModuli | None = Field(
        None, description="Modulus across the grain, or a pair for the second and third axis. A layer may have 0."
    )
    G: ShearModuli | None = Field(
        None, description="Shear modulus in the planes that contain the grain, or a pair for the planes 12 and 13."
    )
    G_rolling: PositiveStress | None = Field(None, description="Rolling shear modulus; else the grade's, or G / 10.")
    nu_cross: Annotated[Number, Field(gt=-1, lt=1)] | None = Field(
        None, description="Poisson's ratio between the two directions across the grain (nu_23), by default 0.4."
    )
    density: Density | None = Field(None, description="Mean density.")
    GIc: FractureEnergy | None = Field(None, description="Fracture energy in opening (mode I). No grade has one.")
    GIIc: FractureEnergy | None = Field(None, description="Fracture energy in sliding (mode II). No grade has one.")
    f_m: PositiveStress | None = Field(None, description="Bending strength. A grade's strengths are characteristic.")
    f_t0: PositiveStress | None = Field(None, description="Tensile strength along the grain.")
    f_t90: PositiveStress | None = Field(None, description="Tensile strength across the grain.")
    f_c0: PositiveStress | None = Field(None, description="Compressive strength along the grain.")
    f_c90: PositiveStress | None = Field(None, description="Compressive strength across the grain.")
    f_v: PositiveStress | None = Field(None, description="Shear strength.")
    f_r: PositiveStress | None = Field(None, description="Rolling shear strength.")
    shrinkage_0: Shrinkage | None = Field(
        None, description="Strain along the grain per point of moisture; for softwood 0.0001, or '0.01 %'."
    )
    shrinkage_90: CrossShrinkage | None = Field(
        None, description="Strain across the grain per point of moisture, or a pair; for softwood 0.0025, or '0.25 %'."
    )

    plasticity: Plasticity | None = Field(None, description="How it yields, in a nonlinear analysis.")

    @model_validator(mode="before")
    @classmethod
    def _name_means_grade(cls, values: Any) -> Any:
        return {"grade": values} if isinstance(values, str) else values

    @field_validator("grade")
    @classmethod
    def _known_grade(cls, name: str | None) -> str | None:
        try:
            return None if name is None else find_grade(name).name
        except InputError as error:
            raise ValueError(str(error)) from None

    @field_validator("product", mode="before")
    @classmethod
    def _any_letter_case(cls, name: Any) -> Any:
        return next((product for product in PRODUCTS if product.lower() == str(name).lower()), name)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.E is not None and (mixed := [key for key in _TIMBER_ONLY if getattr(self, key) is not None]):
            raise ValueError(
                f"E makes the material isotropic and cannot be mixed with {', '.join(mixed)}. "
                "Give E and nu alone, or for timber write E0 in place of E"
            )
        lookup = lookup_of(self)
        if lookup.grade and self.product not in (None, lookup.grade.product):
            raise ValueError(f"product is {self.product!r}, but {self.grade} is {lookup.grade.product!r}; leave it out")
        if fault := _elastic_fault(lookup):
            raise ValueError(fault)
        return self


def lookup_of(material: Material) -> Lookup:
    """The material's own numbers in front of those of its grade."""
    given = {key: value for key, value in material if key in PROPERTIES and value is not None}
    pairs = {key: value for key, value in given.items() if isinstance(value, tuple)}
    return Lookup(
        given | {key: pair[0] for key, pair in pairs.items()},
        None if material.grade is None else find_grade(material.grade),
        {key: pair[1] for key, pair in pairs.items()},
    )


def _elastic_fault(lookup: Lookup) -> str | None:
    E0, E90, nu = lookup.value("E0"), lookup.pair("E90"), lookup.value("nu")
    if E0 is None or E90 is None or nu is None:
        return None
    if lookup.isotropic:
        return admissibility.isotropic_fault(nu)
    if "nu_cross" in lookup.given:
        return admissibility.solid_fault(E0, E90, nu, lookup.given["nu_cross"])
    # Plane stress does without nu_cross, so its default is checked only where it is used.
    return admissibility.plane_fault(E0, max(E90), nu)
