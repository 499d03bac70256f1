"""The design rules for roof beams, and the closed forms for beams that have split."""

from collections.abc import Iterator

from timberfem.design import criteria, split_beams
from timberfem.design.internal.roof_checks import code_checks
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.design.roof_beams import k_depth, k_dis, k_vol
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("glulam-beams")

# GL28c of DIN 1052 with k_mod = 0.9 and gamma_M = 1.3 (Dietsch 2012, fig. 38)
_DESIGN = {name: f_k * 0.9 / 1.3 for name, f_k in {"f_m": 28, "f_v": 2.5, "f_t90": 0.5, "f_c90": 2.7}.items()}
_SPLIT = {"span": 18000, "width": 180, "depth": 1050, "joint_stiffness": 50, "line_load": 15.75, "E0": 12600, "G": 780}


@subject.case("A1", "Utilisations of 25 roof beams", "Dietsch 2012, tables A1 to A3", "printed in a thesis")
def _shapes() -> Iterator[Check]:
    for row in reference_table("roof_beam_shapes.csv"):
        names = ("span", "support_depth", "soffit_slope", "top_slope", "radius")
        geometry = RoofGeometry.of(shape=row["shape"], **{name: float(row[name]) for name in names if row[name]})
        checks = code_checks(geometry, width=180, line_load=15.75, strength=_DESIGN.get, code="DIN").checks
        for name in ("top", "soffit", "apex_bending"):
            if row[name]:
                yield Check(f"{row['id']} {name}", float(row[name]), checks[name].utilisation or 0, 0.012, True)


@subject.case("A7", "Shear with tension across the grain", "Dietsch 2012, eqs. 2-2 to 2-4", "independent calculation")
def _tension() -> Iterator[Check]:
    state = {"sigma_90": 0.15, "tau": 0.9, "f_t90": _DESIGN["f_t90"], "f_v": _DESIGN["f_v"]}
    en = criteria.en(**state, tension_factor=k_dis(shape="pitched_cambered") * k_vol(volume=0.5e9))
    din = criteria.din(**state, tension_factor=k_dis(shape="pitched_cambered", code="DIN") * k_depth(apex_depth=1850))
    sia = criteria.sia(**state, f_c90=_DESIGN["f_c90"])
    for name, expected, verdict in (("EN", 1.077, en), ("DIN", 0.738, din), ("SIA", 0.909, sia)):
        yield Check(f"left side, {name}", expected, float(verdict.left_side), 0.001, absolute=True)


@subject.case("A8", "Shear with compression", "Dietsch 2012, eqs. 2-1 and 2-4", "independent calculation")
def _compression() -> Iterator[Check]:
    sia = criteria.sia(sigma_90=-0.5, tau=1.5, f_t90=_DESIGN["f_t90"], f_c90=_DESIGN["f_c90"], f_v=_DESIGN["f_v"])
    yield Check("left side, SIA", 0.598, float(sia.left_side), 0.001, absolute=True)
    yield Check("mean shear strength", 5.293, float(criteria.shear_strength(sigma_90=-0.5)), 0.001, absolute=True)


@subject.case("E1", "Split beam by the shear analogy", "Dietsch 2012, eqs. 4-1 to 4-8", "independent calculation")
def _analogy() -> Iterator[Check]:
    beam = split_beams.uniform_joint(**_SPLIT)
    yield Check("stress at the soffit", 20.94, float(beam.sigma_soffit), 0.003)
    yield Check("axial force in kN", 833.1, float(beam.axial_force) / 1e3, 0.003)
    yield Check("deflection", 126.6, float(beam.deflection), 0.003)


@subject.case("E2", "Split beam by the gamma method", "Dietsch 2012, ch. 4", "independent calculation")
def _gamma() -> Iterator[Check]:
    beam = split_beams.gamma_method(**_SPLIT)
    yield Check("gamma", 0.6990, float(beam.gamma), 0.001)
    yield Check("stress at the soffit", 21.16, float(beam.sigma_soffit), 0.001)
    yield Check("deflection", 127.1, float(beam.deflection), 0.001)


@subject.case("F1", "Dynamic overload of the rods at fracture", "Dietsch 2012, eq. 4-19", "independent calculation")
def _overload() -> Iterator[Check]:
    yield Check("yielding rods", 2.950, float(split_beams.dynamic_overload(stiffness_ratio=0.25, reserve=0.15)), 0.001)
    yield Check("elastic rods", 1.75, float(split_beams.dynamic_overload(stiffness_ratio=0.25)), 0.001)
