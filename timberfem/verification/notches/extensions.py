"""Mixed mode, other notches, holes and reinforcement, against solutions of the same models by another program."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timberfem.design import holes, notches
from timberfem.details.common.fracturing import CRACK
from timberfem.details.end_bearing.detail import EndBearing
from timberfem.details.hole.detail import Hole
from timberfem.verification.case import Check, Subject
from timberfem.verification.notches.submodel import BASE, TIMBER, agreement, base_notch

subject = Subject("notches")

_SOURCE = "Vogl 2023, eq. 24, extended"
_CODE = "German annex to EN 1995-1-1, not checked against its text"
_CLEAR = TIMBER.replace(f_t90=3, f_v=9)


def _share(expected: float, computed: float, label: str = "") -> Check:
    return Check(f"{label} mode II share".strip(), expected, computed, 0.01, absolute=True)


@subject.case("N10", "Energy matrices of the failure surface", _SOURCE, "independent calculation", quick=False)
def _matrices() -> Iterator[Check]:
    surface, scales = base_notch(surface=True, tolerance=0.001).surface, (1e6, 1e3, 1e3)
    opening, sliding = np.array(surface.GI_mean), np.array(surface.GII_mean)
    for name, matrix, values in (
        ("H_I", opening, (121.59, 4.881, 55.23, 0.1962, 2.214, 25.12)),
        ("H_II", sliding, (52.04, 3.070, 13.53, 0.1807, 0.8028, 3.469)),
        ("H", opening + sliding, (173.63, 7.951, 68.75, 0.3770, 3.016, 28.59)),
    ):
        for (i, j), expected in zip(((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)), values, strict=True):
            yield Check(f"{name} {'MNV'[i]}{'MNV'[j]}", expected, 1e6 * matrix[i, j] * scales[i] * scales[j], 0.015)


@subject.case("N14", "Five crack lengths", _SOURCE, "independent calculation", quick=False)
def _lengths() -> Iterator[Check]:
    rows = (
        (2.1, 64.05, 0.1687, 0.0286),
        (21, 59.25, 0.1831, 0.0426),
        (84, 56.49, 0.1886, 0.0718),
        (210, 51.96, 0.2351, 0.1195),
        (420, 45.78, 0.3271, 0.1939),
    )
    for length, load, opening, sliding in rows:
        results = base_notch(shear=50e3, crack_length=length)
        yield Check(f"{length} mm: V_f in kN", load, 50 * results.load_factor, 0.005)
        yield Check(f"{length} mm: GI", opening, results.GI, 0.015)
        yield Check(f"{length} mm: GII", sliding, results.GII, 0.015)
        yield agreement(results, f"{length} mm:")


@subject.case("N15", "A long crack under moment and axial force", "beam theory", "closed form", quick=False)
def _long() -> Iterator[Check]:
    for moment, axial_force, expected in ((30e6, 0, 0.16266), (0, 200e3, 0.017954), (30e6, 200e3, 0.28251)):
        results = base_notch(
            shear=0, support_distance=None, moment=moment, axial_force=axial_force, crack_length=1800, tolerance=0.002
        )
        yield Check(f"J for M = {moment:g}, N = {axial_force:g}", expected, results.J, 0.005)
        yield agreement(results)


@subject.case(
    "N16", "Four criteria, from the mean and from an initial crack", _SOURCE, "independent calculation", quick=False
)
def _criteria() -> Iterator[Check]:
    for criterion, mean, initial in (
        ("total", 59.24, 58.72),
        ("linear", 63.40, 62.28),
        ("quadratic", 65.74, 64.24),
        ("wu", 61.36, 60.53),
    ):
        yield Check(f"{criterion}: V_f in kN", mean, base_notch(criterion=criterion).load_factor, 0.007)
        results = base_notch(criterion=criterion, method="initial_crack", material=_CLEAR)
        yield Check(f"{criterion}, initial crack: V_f in kN", initial, results.load_factor, 0.007)


@subject.case("N17", "The mean-stress method", _SOURCE, "independent calculation", quick=False)
def _mean_stress() -> Iterator[Check]:
    results = base_notch(shear=50e3, method="mean_stress", material=_CLEAR)
    assert results._solved is not None
    stresses = results._solved.results.cases.main.cracks[CRACK].mean_stress
    yield Check("x0", 20.05, results.crack_length, 0.001)
    yield Check("sigma_90", 2.049, stresses.sigma_90, 0.01)
    yield Check("tau", -2.641, stresses.tau, 0.01)
    yield Check("V_f in kN", 67.25, 50 * results.load_factor, 0.01)


@subject.case("N18", "Tapered notches", _SOURCE, "independent calculation", quick=False)
def _tapers() -> Iterator[Check]:
    for taper, load, share in ((1, 69.04, 0.253), (2, 92.07, 0.350), (4, 162.3, 0.504)):
        results = base_notch(taper=taper)
        yield Check(f"taper {taper}: V_f in kN", load, results.load_factor, 0.005)
        yield from (_share(share, results.mode2_share, f"taper {taper}:"), agreement(results, f"taper {taper}:"))


@subject.case("N19", "Sloped grain", _SOURCE, "independent calculation")
def _slopes() -> Iterator[Check]:
    for grain, load, share in ((-5, 78.86, 0.253), (5, 46.86, 0.136)):
        results = base_notch(grain=grain)
        yield Check(f"{grain} degrees: V_f in kN", load, results.load_factor, 0.005)
        yield from (_share(share, results.mode2_share, f"{grain} degrees:"), agreement(results, f"{grain} degrees:"))


@subject.case("N20", "Release rates of a closed crack", _SOURCE, "independent calculation", quick=False)
def _closed() -> Iterator[Check]:
    for length, mean, J in ((21, 0.2438, 0.2788), (210, 0.4526, 0.6869)):
        results = base_notch(shear=-100e3, crack_length=length)
        yield Check(f"{length} mm: mean G", mean, results.GI_mean + results.GII_mean, 0.02)
        yield Check(f"{length} mm: J", J, results.J, 0.02)


@subject.case("N22", "A notch with springs across its crack", _SOURCE, "independent calculation", quick=False)
def _reinforced() -> Iterator[Check]:
    results = base_notch(shear=100e3, crack_length=210, rods={"distance": 40, "stiffness": 1e5, "spread": 20})
    yield Check("spring force in kN", 19.14, results.rods.force / 1e3, 0.01)
    yield from (Check("GI", 0.1217, results.GI, 0.02), Check("GII", 0.6309, results.GII, 0.02), agreement(results))


@subject.case("N23", "The design force of a notch's reinforcement", _CODE, "closed form")
def _rod_rule() -> Iterator[Check]:
    yield Check(
        "F in kN", 28.08, float(notches.reinforcement_force(shear=100, depth=600, net_depth=420)), 0.01, absolute=True
    )


@subject.case("N24", "A round hole", _SOURCE, "independent calculation", quick=False)
def _hole() -> Iterator[Check]:
    results = Hole(
        width=160,
        depth=600,
        diameter=180,
        shear=1e3,
        support_distance=900,
        crack_length=20,
        crack_angle=45,
        material=TIMBER,
    ).solve()
    yield from (
        Check("V_f in kN", 114.5, results.load_factor, 0.01),
        _share(0.081, results.mode2_share),
        agreement(results),
    )


@subject.case("N25", "The force across the grain at a hole", _CODE, "closed form")
def _hole_rule() -> Iterator[Check]:
    for shape, expected in (("rectangular", 13.99), ("round", 10.53)):
        force = holes.tension_force(shape=shape, depth=600, hole_depth=90, shear=100e3, moment=90e6)
        yield Check(f"{shape}: F in kN", expected, float(force) / 1e3, 0.01, absolute=True)


@subject.case("N26", "Partial-area loading", _SOURCE, "independent calculation", quick=False)
def _bearing() -> Iterator[Check]:
    results = EndBearing(width=160, depth=600, loaded_depth=200, pressure=1, crack_length=100, material=TIMBER).solve()
    yield from (
        Check("p_f in MPa", 20.56, results.load_factor, 0.01),
        _share(0.864, results.mode2_share),
        agreement(results),
    )


@subject.case("N27", "The peak load with a cohesive zone", _SOURCE, "independent calculation", quick=False)
def _cohesive() -> Iterator[Check]:
    model = (
        replace(BASE, crack_length=100, material=_CLEAR)
        .model(0.3, along_crack=5)
        .replace(
            cracks=(),
            joints=[{"name": CRACK, "on": CRACK, "cohesive": True}],
            analysis={"type": "nonlinear", "control": "arc_length", "history": [2], "until": 0.99},
        )
    )
    yield Check("peak V in kN", 58.6, 50 * max(model.solve().cases.main.history.factor), 0.015)
