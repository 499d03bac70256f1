"""Rods and screws that are smeared over glulam, and their closed forms."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.design import criteria, reinforcement
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults
from timberfem.details.reinforced_section.detail import ReinforcedSection
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

_ANNEX = "Dietsch 2012, example in the annex"


def _example(**changes: Any) -> DetailResults:
    rods = {"core_diameter": 12, "spacing": 200, "angle": 135}
    inputs = {"material": {"E0": 11000, "E90": 350, "G": 550}, "width": 220, "tau": -0.72, **rods}
    return ReinforcedSection.parse(inputs | changes).solve()


def _block(screws: int) -> DetailResults:
    """The thesis prints neither the moduli nor the bond of its shear blocks; these fit its model values."""
    rods = {"core_diameter": 5, "spacing": 400 / screws, "axial_modulus": 32000, "embedded_length": 140}
    timber = {"material": {"E0": 11000, "E90": 300, "G": 650}, "mean_shear_strength": 5.87}
    return ReinforcedSection.parse({"width": 140, **rods, **timber}).solve()


def _in_timber(stresses: Record) -> Iterator[Check]:
    for name, expected in (("sigma_0", -0.131), ("sigma_90", -0.131), ("tau", -0.589)):
        yield Check(f"{name} in the timber", expected, stresses[name], 0.001, absolute=True)


@subject.case("B1", "Smeared glued-in rods", _ANNEX, "printed in a thesis")
def _glued() -> Iterator[Check]:
    results = _example()
    yield from _in_timber(results.timber)
    yield Check("eta_tau", 1.222, results.eta_tau, 0.001, absolute=True)
    strength = float(criteria.shear_strength(sigma_90=results.timber.sigma_90))
    yield Check("interaction factor at this load", 1.031, strength / 4.75, 0.001, absolute=True)


@subject.case("B1a", "The stress in those rods", _ANNEX, "independent calculation")
def _rod_stress() -> Iterator[Check]:
    yield Check("tau = -0.72", 71.98, _example().rod_stress, 0.002)
    yield Check("tau = -0.72 / 0.22, as printed", 327.2, _example(tau=-0.72 / 0.22).rod_stress, 0.002)


@subject.case("B1b", "The same rods, smeared over finite elements", _ANNEX, "printed in a thesis")
def _in_a_model() -> Iterator[Check]:
    sides, rods = [np.array([0.0, 100])], {"EA": 210000 * np.pi * 6**2, "angle": 135, "spacing": 200}
    edges = (({"x": 0}, (0, 0.72)), ({"x": 100}, (0, -0.72)), ({"y": 0}, (0.72, 0)), ({"y": 100}, (-0.72, 0)))
    model = {
        "mesh": mesh_grid(sides, sides, {"timber": [(0, 0)]}, {}),
        "materials": {"timber": {"E0": 11000, "E90": 350, "G": 550, "nu": 0}},
        "sections": [{"type": "plane_stress", "material": "timber", "thickness": 220, "reinforcement": [rods]}],
        "supports": [{"at": (0, 0), "ux": 0, "uy": 0}, {"at": (100, 0), "uy": 0}],
        "loads": [{"on": edge, "traction": traction} for edge, traction in edges],
    }
    return _in_timber(Model.parse(model).solve().cases.main.probe(at=(50, 50)).grain_stress)


@subject.case("B2", "Smeared screwed-in rods", _ANNEX, "printed in a thesis")
def _screwed() -> Iterator[Check]:
    results = _example(axial_modulus=102000, embedded_length=400)
    yield Check("gamma", 0.36, results.gamma, 0.003, absolute=True)
    yield Check("eta_tau", 1.104, results.eta_tau, 0.001, absolute=True)
    yield Check("bond modulus", 206.4, results.bond, 0.01)


@subject.case("B3", "The largest gain of the parameter study", "Dietsch 2012, table 9", "independent calculation")
def _study() -> Iterator[Check]:
    rods = {"core_diameter": 15, "spacing": 100, "axial_modulus": 120000, "embedded_length": 400}
    timber = {"material": {"E0": 12500, "E90": 300, "G": 650}, "width": 120}
    results = ReinforcedSection.parse({"tau": 4.75, **rods, **timber}).solve()
    for name, expected in (("gamma", 0.3056), ("eta_tau", 1.240), ("eta_total", 1.488)):
        yield Check(name, expected, results[name], 0.002)
    yield Check("sigma_90 in the timber", -0.920, results.timber.sigma_90, 0.002)


@subject.case("B4", "The gain of shear blocks with screws", "Dietsch 2012, figs. 89 and 90", "printed in a thesis")
def _block_model() -> Iterator[Check]:
    for screws, eta_tau, eta_total in ((1, 1.011, 1.024), (2, 1.022, 1.046), (3, 1.032, 1.067)):
        results = _block(screws)
        yield Check(f"eta_tau, screws: {screws}", eta_tau, results.eta_tau, 0.003, absolute=True)
        yield Check(f"eta_total, screws: {screws}", eta_total, results.eta_total, 0.003, absolute=True)


@subject.case("B5", "The strength of shear blocks with screws", "Dietsch 2012, table 8", "laboratory test")
def _block_tests() -> Iterator[Check]:
    for screws, measured in ((1, 5.96), (2, 6.21), (3, 6.22)):
        yield Check(f"mean strength, screws: {screws}", measured, 5.87 * _block(screws).eta_total, 0.03)


@subject.case("B6", "Withdrawal of a screw", "Dietsch 2012, eqs. 3-45 and 3-46", "printed in a thesis")
def _withdrawal() -> Iterator[Check]:
    screw = {"diameter": 8, "embedded_length": 140, "angle": 45}
    characteristic = float(reinforcement.characteristic_withdrawal(**screw, density=415))
    yield Check("R_ax,k in kN", 13.2, characteristic / 1e3, 0.05, absolute=True)
    yield Check("R_ax,mean in kN", 17.6, float(reinforcement.mean_withdrawal(**screw, density=455)) / 1e3, 0.05, True)


@subject.case("D1", "Loss of prestress by drying", "Dietsch 2012, table 13", "independent calculation")
def _prestress() -> Iterator[Check]:
    beam = {"width": 160, "depth": 800, "spacing": 250, "E90": 300, "drying": 4, "shrinkage_90": 0.0025}
    for name, spring, expected in (("no spring", float("inf"), 2.121), ("spring of 2000 N/mm", 2000, 0.581)):
        with range_messages():  # without a spring it goes slack, and says so
            loss = reinforcement.prestress_loss(prestress=20e3, EA=210000 * 20e3 / 640, spring_stiffness=spring, **beam)
        yield Check(f"loss over prestress, {name}", expected, float(loss.ratio), 0.005)
