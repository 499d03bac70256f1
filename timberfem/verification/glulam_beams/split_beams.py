"""Beams that have split along the grain and are held by rods at their ends."""

from collections.abc import Iterator

from timberfem.details.split_beam.detail import SplitBeam
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

BEAM = {"width": 180, "line_load": 15.75, "material": {"E0": 12600, "E90": 420, "G": 780, "nu": 0}}
STRAIGHT = BEAM | {"shape": "straight", "span": 18000, "support_depth": 1050, "joint_stiffness": 50, "zone": 1800}
TAPERED = BEAM | {"shape": "double_tapered", "span": 27000, "support_depth": 850, "apex_depth": 2050}
TAPERED |= {"joint_stiffness": 200, "zone": 2700}


@subject.case(
    "E3",
    "A straight split beam with rods at its ends",
    "after Dietsch 2012, ch. 4.6",
    "independent calculation",
    quick=False,
)
def _straight() -> Iterator[Check]:
    results = SplitBeam.parse(STRAIGHT).solve()
    yield Check("shear analogy: soffit stress", 26.93, results.shear_analogy.sigma_soffit, 0.01)
    yield Check("shear analogy: axial force in kN", 550.1, results.shear_analogy.axial_force / 1e3, 0.01)
    yield Check("soffit stress", 26.70, results.sigma_soffit, 0.01)
    yield Check("axial force in kN", 564.5, results.axial_force / 1e3, 0.01)
    yield Check("deflection", 182.0, results.deflection, 0.01)


@subject.case(
    "E4", "A double-tapered split beam", "after Dietsch 2012, ch. 4.7", "independent calculation", quick=False
)
def _tapered() -> Iterator[Check]:
    results = SplitBeam.parse(TAPERED).solve()
    yield Check("soffit stress", 19.56, results.sigma_soffit, 0.015)
    yield Check("axial force in kN", 992, results.axial_force / 1e3, 0.015)
    yield Check("deflection", 175.3, results.deflection, 0.015)
    yield Check("shear analogy: soffit stress", 21.53, results.shear_analogy.sigma_soffit, 0.015)


@subject.case(
    "E5", "The excess of the shear analogy with eq. 4-12", "Dietsch 2012, ch. 4.7", "printed in a thesis", quick=False
)
def _excess() -> Iterator[Check]:
    results = SplitBeam.parse(TAPERED).solve()
    excess = results.shear_analogy.sigma_soffit_tapered / results.sigma_soffit - 1
    yield Check("per cent above plane stress", 14, 100 * excess, 4, absolute=True)
