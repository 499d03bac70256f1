"""The design rules for notches."""

from collections.abc import Iterator

from timberfem.design import notches
from timberfem.verification.case import Check, Subject

subject = Subject("notches")

_BEAM = {"width": 160, "depth": 600, "net_depth": 420, "E0": 11500, "fracture_energy": 0.3}


@subject.case("N1", "k_v of a square and a tapered notch", "EN 1995-1-1; Vogl 2023, eq. 2", "closed form")
def _tapers() -> Iterator[Check]:
    for taper, expected in ((0, 0.3454), (4, 0.4695)):
        k_v = notches.k_v(depth=600, net_depth=420, support_distance=240, k_n=6.5, taper=taper)
        yield Check(f"k_v, taper {taper}", expected, float(k_v), 1e-4, absolute=True)


@subject.case("N2", "k_v of small beams, and its cap", "EN 1995-1-1; Vogl 2023, eq. 2", "closed form")
def _cap() -> Iterator[Check]:
    for k_n, net_depth, distance, expected in ((5, 150, 60, 0.5492), (6.5, 190, 20, 1)):
        k_v = notches.k_v(depth=200, net_depth=net_depth, support_distance=distance, k_n=k_n)
        yield Check(f"k_v, net depth {net_depth}", expected, float(k_v), 1e-4, absolute=True)


@subject.case("N3", "Gustafsson's failure shear", "Gustafsson 1988; Vogl 2023, eq. 17", "closed form")
def _shear() -> Iterator[Check]:
    for depth, net_depth, expected in ((600, 420, 60.136), (2000, 1600, 148.79)):
        beam = _BEAM | {"depth": depth, "net_depth": net_depth}
        shear = notches.gustafsson_shear(**beam, G=650, support_distance=depth / 2)
        yield Check(f"V_f in kN, depth {depth}", expected, float(shear) / 1e3, 1e-4)


@subject.case("N4", "Gustafsson's moment and interaction", "Gustafsson 1988; Vogl 2023, eqs. 18 and 20", "closed form")
def _moment() -> Iterator[Check]:
    yield Check("M_f in kNm", 40.742, float(notches.gustafsson_moment(**_BEAM)) / 1e6, 1e-4)
    factor = notches.gustafsson_load_factor(**_BEAM, G=650, moment=30e6, shear=20e3)
    yield Check("load factor", 1.0850, float(factor), 1e-4)
