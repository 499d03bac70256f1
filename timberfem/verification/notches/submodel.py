"""The notch by the two-model method, against converged solutions of the same model by another program."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.base import DetailResults
from timberfem.details.common.fracturing import CRACK
from timberfem.details.notch.detail import Notch
from timberfem.details.notch.model import LOAD_POINT, Submodel
from timberfem.materials.material import Material
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("notches")

TIMBER = Material(E0=11500, E90=510, G=650, nu=0.45, GIc=0.3, GIIc=0.9)  # Vogl 2023, table 1
_SOURCE = "Vogl 2023, eq. 24, solved with scikit-fem"
BASE = Submodel(160, 600, 420, 21, TIMBER, moment=15e6, axial_force=0, shear=50e3)


def base_notch(**changes: Any) -> DetailResults:
    base = {"width": 160, "depth": 600, "net_depth": 420, "shear": 1e3, "support_distance": 300, "material": TIMBER}
    return Notch.parse(base | changes).solve()


@cache
def _two_models() -> tuple[Floats, Floats, Record]:
    """The load point's ux, uy and rotation without and with the crack, solved apart on one mesh; and the crack."""
    model = BASE.at_level(2)
    uncut, cut = (variant.solve().cases.main for variant in (model.replace(cracks=()), model))
    before, after = (
        np.array([*case.probes[LOAD_POINT].u[:2], case.probes[LOAD_POINT].rotation[2]]) for case in (uncut, cut)
    )
    return before, after, cut.cracks[CRACK]


@subject.case("N5", "Failure load of the base notch", _SOURCE, "independent calculation")
def _base() -> Iterator[Check]:
    results = base_notch()
    yield Check("V_f in kN", 59.25, results.load_factor, 0.005)
    yield Check("mode II share", 0.190, results.mode2_share, 0.01, absolute=True)


@subject.case("N6", "Motion of the load point without the crack", _SOURCE, "independent calculation")
def _uncut() -> Iterator[Check]:
    for name, expected, computed in zip(
        ("ux", "uy", "rotation"), (0.1331, 4.097, -2.0955e-3), _two_models()[0], strict=True
    ):
        yield Check(name, expected, computed, 0.005)


@subject.case("N7", "What the crack adds to that motion", _SOURCE, "independent calculation")
def _added() -> Iterator[Check]:
    before, after, _ = _two_models()
    for name, expected, computed in zip(
        ("ux", "uy", "rotation"), (-1.815e-3, 0.037, -4.06e-5), after - before, strict=True
    ):
        yield Check(name, expected, computed, 0.015)


@subject.case("N8", "26 notches under shear, moment and axial force", _SOURCE, "independent calculation", quick=False)
def _table() -> Iterator[Check]:
    for row in reference_table("notch_submodel.csv"):
        results = Notch.parse(notch_inputs(row)).solve()
        yield Check(f"{row['id']} load factor", float(row["v"]), results.load_factor, 0.005)
        yield Check(f"{row['id']} mode II share", float(row["mode2_share"]), results.mode2_share, 0.01, absolute=True)
        yield Check(f"{row['id']} load factor at the tip", float(row["v_tip"]), results.tip_load_factor, 0.01)
        share = results.GII / (results.GI + results.GII)
        yield Check(f"{row['id']} mode II share at the tip", float(row["mode2_share_tip"]), share, 0.01, absolute=True)
        yield agreement(results, row["id"])


def agreement(tip: Record, label: str = "") -> Check:
    """The domain integral against the interaction integral."""
    return Check(f"{label} J against GI + GII".strip(), tip.GI + tip.GII, tip.J, 0.01, reference="closed form")


def notch_inputs(row: dict[str, str]) -> dict[str, Any]:
    """The inputs of the notch for a row of notch_submodel.csv."""
    keys = {
        "width": "b_mm",
        "depth": "h_mm",
        "crack_length": "dx_mm",
        "moment": "M_Nmm",
        "axial_force": "N_N",
        "shear": "V_N",
    }
    given = {name: float(row[column]) for name, column in keys.items()}
    return given | {"net_depth": float(row["alpha"]) * given["depth"], "material": TIMBER}


@subject.case("N9", "Work at the crack against work of the loads", "Betti's theorem", "closed form")
def _work() -> Iterator[Check]:
    before, after, crack = _two_models()
    loads = np.array([0, BASE.shear, BASE.shear * BASE.net_length - BASE.moment])
    at_crack = 2 * BASE.width * BASE.crack_length * (crack.GI_mean + crack.GII_mean)
    yield Check("r . d in Nmm", float(loads @ (after - before)), at_crack, 1e-8)


@subject.case("N11", "The base notch with at most 3000 unknowns", _SOURCE, "independent calculation")
def _economy() -> Iterator[Check]:
    results = base_notch()
    yield Check("V_f in kN", 59.25, results.load_factor, 0.005)
    yield Check("unknowns beyond 3000", 0, max(results.unknowns - 3000, 0), 0, absolute=True)


@subject.case("N12", "The 2000 mm beam of table 2", _SOURCE, "independent calculation", quick=False)
def _deep_beam() -> Iterator[Check]:
    for distance, expected in ((1000, 163.82), (1250, 147.19)):
        results = base_notch(depth=2000, net_depth=1600, support_distance=distance)
        yield Check(f"V_f in kN, support at {distance}", expected, results.load_factor, 0.005)


@subject.case(
    "N21", "A notch on the compression side, with the faces in contact", _SOURCE, "independent calculation", quick=False
)
def _closed() -> Iterator[Check]:
    for length, expected in ((21, 192.1), (210, 141.0)):
        yield Check(
            f"V_f in kN, crack {length}", expected, base_notch(shear=-1e3, crack_length=length).load_factor, 0.01
        )
