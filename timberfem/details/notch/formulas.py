"""The formulas beside a notch's finite-element result."""

from typing import TYPE_CHECKING, Any

from timberfem.design import notches
from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

if TYPE_CHECKING:
    from timberfem.details.notch.detail import Notch


def gustafsson(notch: "Notch", timber: Constants, state: str) -> dict[str, Any]:
    if notch.axial_force:
        return {"load_factor": None, "notes": ["left out: the formula knows no axial force"]}
    if notch.taper or notch.grain or notch.rods or notch.existing_crack:
        return {"load_factor": None, "notes": ["left out: the formula is for a plain, square notch along the grain"]}
    closed = {"load_factor": None, "notes": ["left out: the formula is for loads that open the crack"]}
    if state == "closed":
        return closed
    E0, G, GIc = (timber.need(key, "Gustafsson's formula") for key in ("E0", "G", "GIc"))
    sizes = {"width": notch.width, "depth": notch.depth, "net_depth": notch.net_depth}
    with notches.range_messages() as messages:
        try:
            factor = notches.gustafsson_load_factor(
                **sizes, shear=notch.shear, moment=notch._moment, E0=E0, G=G, fracture_energy=GIc
            )
        except InputError:
            return closed
    return {"load_factor": factor, "notes": messages}


def eurocode(notch: "Notch", timber: Constants, notes: Notes) -> dict[str, Any]:
    if notch.axial_force or not notch.shear or notch._moment / notch.shear < 0:
        return {"utilisation": None, "notes": ["left out: the rule is for a support reaction without axial force"]}
    if timber.product is None or (f_v := timber.get("f_v")) is None:
        return {"utilisation": None, "notes": ["left out: it needs a grade, or the material's f_v and product"]}
    for name in sorted({"service_class", "duration"} - notch.model_fields_set):
        notes.assume(name, getattr(notch, name), "", "default, for EN 1995-1-1 only")
    factors = {
        "k_cr": code_factors.k_cr(product=timber.product),
        "k_mod": code_factors.k_mod(service_class=notch.service_class, duration=notch.duration),
        "gamma_M": code_factors.gamma_M(product=timber.product),
    }
    with notches.range_messages() as messages:
        k_v = 1.0  # for a notch on the side opposite the support
        if notch.shear > 0:
            distance, k_n = notch._moment / notch.shear, notches.K_N[timber.product]
            k_v = float(
                notches.k_v(
                    depth=notch.depth, net_depth=notch.net_depth, support_distance=distance, k_n=k_n, taper=notch.taper
                )
            )
    if notch.grain or notch.rods or notch.existing_crack:
        messages.append("the rule knows no sloped grain, rods or existing crack")
    if timber.softwood is False:
        messages.append("k_n contains the fracture energy of spruce, and this is a hardwood")
    characteristic = k_v * f_v * factors["k_cr"] * notch.width * notch.net_depth / 1.5
    design = characteristic * factors["k_mod"] / factors["gamma_M"]
    resistances = {"characteristic_resistance": characteristic, "design_resistance": design}
    return {"utilisation": abs(notch.shear) / design, **resistances, "k_v": k_v, **factors, "notes": messages}


def formula_lines(results: Record) -> list[str]:
    gustafsson, eurocode = results.gustafsson, results.eurocode
    rows = []
    if gustafsson.load_factor is not None:
        ratio = results.load_factor / gustafsson.load_factor
        rows = [("load factor", f"{figure(gustafsson.load_factor)} (finite elements / formula = {ratio:.3f})")]
    lines = section(
        "Gustafsson's formula (N = 0, net depth 0.4 to 0.9 of the depth)", table(rows) + bullets(gustafsson.notes)
    )
    rows = []
    if eurocode.utilisation is not None:
        factors = ", ".join(f"{name} = {eurocode[name]:.4g}" for name in ("k_v", "k_cr", "k_mod", "gamma_M"))
        resistances = (figure(eurocode[f"{basis}_resistance"] / 1e3, "kN") for basis in ("design", "characteristic"))
        rows = [
            ("utilisation", f"{eurocode.utilisation:.2f} if V is a design value"),
            ("resistance", "{} design, {} characteristic".format(*resistances)),
            ("factors", factors),
        ]
    title = "EN 1995-1-1, 6.5.2 (recommended factors; not checked against the standard's text)"
    return lines + section(title, table(rows) + bullets(eurocode.notes))
