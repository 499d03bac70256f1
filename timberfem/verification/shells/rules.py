"""The closed forms for barrels, layered panels, cold bending and relaxation."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.design import barrels, cold_bending, panels, rheology
from timberfem.details.cold_bending.detail import ColdBending
from timberfem.materials.laws import creep_chains
from timberfem.materials.laws.creep import TORATTI, CreepLaw
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("shells")

_BARREL: dict[str, Any] = {"radius": 1432.394, "half_angle": 60, "span": 12000, "thickness": 20, "plan_load": 0.005}
_SPRUCE: dict[str, Any] = {"E0": 11000, "G": 690, "G_rolling": 69}
_C24 = {"f_m": 24, "f_t0": 14, "f_c0": 21}  # of EN 338:2009, as in the thesis
_THREE_LAYERS = [6.7, 6.6, 6.7]


@subject.case("S4", "Lundgren's method in ten segments", "Aondio 2014, figs. 278 and 280", "printed in a thesis")
def _segments() -> Iterator[Check]:
    crown = barrels.lundgren(**_BARREL, segments=10)
    yield Check("height of the centroid", 1185.1, crown.centroid, 0.015)
    yield Check("second moment", 2.780e9, crown.second_moment, 0.015)
    yield Check("crown m_s", 866, float(crown.m_s), 0.015)
    yield Check("crown n_s", -10.01, float(crown.n_s), 0.015)


@subject.case("S5", "Lundgren's method by integrals", "Aondio 2014, annex A", "independent calculation")
def _integrals() -> Iterator[Check]:
    crown, edge = (barrels.lundgren(**_BARREL, angle=angle) for angle in (0, 60))
    yield Check("crown sigma_x", -19.688, float(crown.sigma_x), 0.001)
    yield Check("edge sigma_x", 37.212, float(edge.sigma_x), 0.001)
    yield Check("crown m_s", 854.3, float(crown.m_s), 0.001)
    yield Check("crown n_s", -9.987, float(crown.n_s), 0.001)


@subject.case("L1", "Stiffnesses of a three-layer panel", "Aondio 2014, eqs. E.3 to E.10", "printed in a thesis")
def _three_layers() -> Iterator[Check]:
    panel = panels.clt(thicknesses=_THREE_LAYERS, **_SPRUCE, glued_edges=False)
    analogy, C = panel.analogy(), panel.stiffness
    for name, expected, by_analogy, by_layers in (
        ("B_x", 7.0698e6, analogy.x.bending_A + analogy.x.bending_B, C[3, 3]),
        ("B_s", 2.635e5, analogy.y.bending_A + analogy.y.bending_B, C[4, 4]),
        ("B_xy", 9.2e5, analogy.twist_A + analogy.twist_B, 2 * C[5, 5]),
        ("D_x", 147400, analogy.x.axial, C[0, 0]),
        ("D_s", 72600, analogy.y.axial, C[1, 1]),
        ("D_xy", 3450, analogy.in_plane_shear, C[2, 2]),
    ):
        yield Check(f"{name}, shear analogy", expected, float(by_analogy), 0.001)
        yield Check(f"{name}, shell section", expected, float(by_layers), 0.001)


@subject.case("L2", "Transverse shear stiffness of layups", "equilibrium of the layers", "independent calculation")
def _shear() -> Iterator[Check]:
    for row in reference_table("clt_stiffness.csv"):
        panel = panels.clt(thicknesses=row["layers_mm"].split("/"), E90=row["E2_MPa"], **_SPRUCE)
        for name, i in (("S_x", 6), ("S_s", 7)):
            label = f"{name} of {row['layers_mm']}, E90 = {row['E2_MPa']}"
            yield Check(label, float(row[f"{name}_N_per_mm"]), panel.stiffness[i, i], 0.001)
    yield Check(
        "kappa of one layer", 5 / 6, panels.clt(thicknesses=[40], E90=370, **_SPRUCE).shear_correction[0], 0.001
    )


@subject.case("C1", "A lamella of C30 at its least radius", "Aondio 2014, ch. 4.2", "printed in a thesis")
def _least_radius() -> Iterator[Check]:
    shape = cold_bending.arc_geometry(
        radius=cold_bending.least_radius(E0=12000, thickness=16, f_m=30), opening_angle=140
    )
    yield Check("arc", 7819, float(shape.length), 0.001)
    yield Check("chord", 6014, float(shape.chord), 0.001)


@subject.case("R1", "Relaxation curves of soaked panels", "Aondio 2014, table 17", "printed in a thesis")
def _fits() -> Iterator[Check]:
    for name, readings, printed in (
        ("panels 11, 12", [0.65, 0.71, 0.71], {"phi": 2.50648, "k": 0.76714, "alpha": 0.90583, "beta": 0.07568}),
        ("panels 13-15", [0.64, 0.68, 0.68], {"phi": 2.14941, "k": 0.88282, "alpha": 0.92745, "beta": 0.04983}),
    ):
        for law in ("root", "stretched"):
            for key, value in rheology.fit_relaxation(
                time=[10, 30, 90], relaxation=readings, law=law
            ).constants.items():
                yield Check(f"{key}, {name}", printed[key], value, 0.001)


def _held(law: CreepLaw, days: float) -> float:
    """E(t) / E0 by time stepping."""
    return float(law.under_strain([0, days], 1.0).stress[1]) / law.modulus


@subject.case("R2", "Relaxation of the standard solid", "Aondio 2014, eq. 5.58", "independent calculation")
def _standard_solid() -> Iterator[Check]:
    body = rheology.standard_solid(time=20, phi=0.8, retardation_time=30)
    yield Check("E / E0, closed form", 0.6894, float(body.modulus_ratio), 0.003)
    yield Check("E / E0, in steps", 0.6894, _held(CreepLaw(11000, creep_chains.standard_solid(0.8, 30)), 20), 0.003)


@subject.case("R3", "Relaxation of Toratti's chain", "Aondio 2014, eq. 5.50", "independent calculation", quick=False)
def _toratti() -> Iterator[Check]:
    for days, expected in ((90, 0.7609), (9131, 0.5334)):
        yield Check(f"E / E0, day {days}", expected, float(rheology.toratti(time=days).modulus_ratio), 0.005)
        yield Check(f"E / E0, day {days}, in steps", expected, _held(TORATTI, days), 0.005)


@subject.case("R4", "Creep and relaxation of Burgers' body", "Aondio 2014, eq. 5.30", "independent calculation")
def _burgers() -> Iterator[Check]:
    body = rheology.burgers(time=100, E_maxwell=11000, viscosity_maxwell=2.2e7, E_kelvin=22000, viscosity_kelvin=4.4e5)
    chain = creep_chains.burgers(phi=11000 / 22000, time=4.4e5 / 22000, flow_time=2.2e7 / 11000)
    yield Check("E_M J", 1.5466, 1 + float(body.creep), 0.003)
    yield Check("E / E_M", 0.6422, float(body.modulus_ratio), 0.003)
    yield Check("E_M J, as a chain", 1.5466, 1 + float(chain.creep(100)), 0.003)
    yield Check("E / E_M, as a chain in steps", 0.6422, _held(CreepLaw(11000, chain), 100), 0.003)


@subject.case("R5", "Relaxation from k_def against tests", "Aondio 2014, chs. 6 and 7", "laboratory test")
def _measured() -> Iterator[Check]:
    for name, measured, k_def in (("wetted panels", 53, 1.0), ("soaked panels", 69, 2.5), ("glulam", 50, 0.8)):
        yield Check(f"{name}, per cent", measured, 100 * float(rheology.final_relaxation(k_def=k_def)), 7, True)


@subject.case("D1", "A curved beam by the code and by the proposal", "Aondio 2014, ch. 8.4", "printed in a thesis")
def _beam() -> Iterator[Check]:
    moment = (1.35 * 4.85 + 1.5 * 7.0) * 12000**2 / 8
    inputs = {"radius": 4000, "thickness": 18, "width": 180, "depth": 900, "moment": moment, "duration": "short"}
    beam = ColdBending.parse(inputs | {"material": {"E0": 11000, **_C24}}).solve().beam
    printed = {"code": 0.84, "residual_inner": 18.29, "residual_outer": 14.99, "inner": 2.41, "outer": 1.70}
    for key, expected in printed.items():
        yield Check(key.replace("_", " stress, "), expected, beam[key], 0.015)


@subject.case("D2", "Ring checks of a barrel of bent panels", "Aondio 2014, ch. 8.5, annex E", "printed in a thesis")
def _rings() -> Iterator[Check]:
    panel = panels.clt(thicknesses=_THREE_LAYERS, **_SPRUCE, glued_edges=False)
    for row in reference_table("ring_checks.csv"):
        forces = np.zeros(8)
        forces[[1, 4]] = float(row["n_s_N_per_mm"]), float(row["m_s_Nmm_per_mm"])
        _, middle, face = panel.stresses(forces=forces).in_plane[1, :, 0]
        residual = face - middle if float(row["k_mod_bending"]) == 1 else 0.0  # annex E takes all bending as a load
        used = cold_bending.layer_utilisation(
            axial_stress=middle, residual=residual, bending_stress=face - middle - residual, k_mod=0.8, **_C24
        )
        yield Check(f"{row['case']} {row['point']}", float(row["utilisation_printed"]), float(used), 0.01, True)
