"""The factors of EN 1995-1-1:2004 with its amendments, for solid timber, glulam and LVL.

They were taken from secondary sources and not checked against the standard. Its second generation is not covered.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal, TypeVar, get_args

from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.materials.properties import PRODUCTS

Duration = Literal["permanent", "long", "medium", "short", "instantaneous"]

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

_K_MOD = {1: (0.6, 0.7, 0.8, 0.9, 1.1), 2: (0.6, 0.7, 0.8, 0.9, 1.1), 3: (0.5, 0.55, 0.65, 0.7, 0.9)}
_K_DEF = {1: 0.6, 2: 0.8, 3: 2.0}
_K_DEF_FLATWISE = {1: 0.8, 2: 1.0, 3: 2.5}


@dataclass(frozen=True, kw_only=True)
class Annex:
    """A set of national choices, each by product.

    For a product in `cracked_f_v` (MPa), k_cr is that strength over the characteristic f_v. Such a rule is for softwood
    only, and takes precedence over `k_cr`.
    """

    name: str
    gamma_M: Mapping[str, float]
    k_cr: Mapping[str, float]
    cracked_f_v: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in ("gamma_M", "k_cr", "cracked_f_v"):
            table = {}
            for product, value in getattr(self, key).items():
                _choose(dict.fromkeys(PRODUCTS), product, f"{key}: product")
                table[product] = _positive(value, f"{key} of {product}")
            object.__setattr__(self, key, table)
        if any(value < 1 for value in self.gamma_M.values()) or any(value > 1 for value in self.k_cr.values()):
            raise InputError(f"annex {self.name!r}: gamma_M must be at least 1, and k_cr at most 1")


def _choose(table: Mapping[_Key, _Value], key: _Key, name: str) -> _Value:
    if isinstance(key, bool) or key not in list(table):
        raise InputError(f"{name} must be one of {', '.join(map(repr, table))}, got {key!r}")
    return table[key]


def _positive(value: float, name: str, quantity: units.Quantity = units.NUMBER) -> float:
    try:
        number = quantity.parse(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if number <= 0:
        raise InputError(f"{name} must be greater than 0, got {value!r}")
    return number


ANNEXES: Mapping[str, Annex] = MappingProxyType(
    {
        "EN": Annex(
            name="EN",
            gamma_M={"solid": 1.3, "glulam": 1.25, "LVL": 1.2},
            k_cr={"solid": 0.67, "glulam": 0.67, "LVL": 1.0},
        ),
        "DE": Annex(
            name="DE",
            gamma_M={"solid": 1.3, "glulam": 1.3, "LVL": 1.3},
            k_cr={"LVL": 1.0},
            cracked_f_v={"solid": 2.0, "glulam": 2.5},
        ),
    }
)


def k_mod(*, service_class: int, duration: str) -> float:
    """The factor on strength for moisture and the duration of the load (EN 1995-1-1, table 3.1).

    `duration` is permanent, long, medium, short or instantaneous.
    """
    row = _choose(_K_MOD, service_class, "service_class")
    return _choose(dict(zip(get_args(Duration), row, strict=True)), duration, "duration")


def k_def(*, service_class: int, cross_veneers_flatwise: bool = False) -> float:
    """The creep factor (EN 1995-1-1, table 3.2). Under permanent load the final modulus is E / (1 + k_def).

    LVL with cross veneers creeps more when loaded flatwise (LVL Handbook Europe 2025).
    """
    return _choose(_K_DEF_FLATWISE if cross_veneers_flatwise else _K_DEF, service_class, "service_class")


def gamma_M(*, product: str, annex: str | Annex = "EN") -> float:
    """The partial factor of the material in fundamental combinations (EN 1995-1-1, table 2.3)."""
    return _choose(_annex(annex).gamma_M, product, "product")


def k_h(*, product: str, depth: float, size_exponent: float | None = None) -> float:
    """The size factor on the bending strength, for a depth in mm (EN 1995-1-1, 3.2 to 3.4).

    For solid timber (up to rho_k = 700 kg/m³) and glulam it also applies to f_t0, with the larger side as the depth.
    For LVL it holds in edgewise bending and falls below 1 beyond 300 mm. `size_exponent` is the one that its maker
    declares, by default 0.12.
    """
    rules = {"solid": (150, 0.2, 1.3), "glulam": (600, 0.1, 1.1), "LVL": (300, 0.12, 1.2)}
    reference, exponent, most = _choose(rules, product, "product")
    if size_exponent is not None:
        if product != "LVL":
            raise InputError(f"size_exponent is for LVL only; EN 1995-1-1 fixes that of {product!r}")
        exponent = _positive(size_exponent, "size_exponent")
    if (depth := _positive(depth, "depth", units.LENGTH)) < 5:
        raise InputError(f"depth = {depth:g} mm is no timber section. If it is in metres, write '{depth:g} m'")
    factor = min((reference / depth) ** exponent, most)
    return factor if product == "LVL" else max(factor, 1.0)


def k_cr(*, product: str, annex: str | Annex = "EN", f_v: float | None = None, softwood: bool | None = True) -> float:
    """The share of the width that counts in a shear check, for drying cracks (EN 1995-1-1, 6.1.7).

    The German annex needs the characteristic shear strength `f_v`. The factor never applies to a stiffness.
    """
    choices = _annex(annex)
    if product not in list(choices.cracked_f_v):
        return _choose({**choices.cracked_f_v, **choices.k_cr}, product, "product")
    if softwood is False:
        raise InputError(f"annex {choices.name!r} has k_cr for softwood only; for hardwood, give an Annex of your own")
    if f_v is None:
        raise InputError(f"k_cr of annex {choices.name!r} needs f_v, the characteristic shear strength")
    return min(choices.cracked_f_v[product] / _positive(f_v, "f_v", units.STRESS), 1.0)


def design_strength(
    *,
    characteristic: float,
    product: str,
    service_class: int,
    duration: str,
    k_h: float = 1.0,
    annex: str | Annex = "EN",
) -> float:
    """f_d = k_mod k_h f_k / gamma_M, in MPa (EN 1995-1-1, 2.4.1). For LVL deeper than 300 mm in bending, pass `k_h`."""
    strength = _positive(characteristic, "characteristic", units.STRESS) * _positive(k_h, "k_h")
    return k_mod(service_class=service_class, duration=duration) * strength / gamma_M(product=product, annex=annex)


def _annex(annex: str | Annex) -> Annex:
    return annex if isinstance(annex, Annex) else _choose(ANNEXES, annex, "annex")
