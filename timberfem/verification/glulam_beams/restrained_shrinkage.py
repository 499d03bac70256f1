"""Rods that keep glulam from shrinking."""

from collections.abc import Iterator
from typing import Any

from timberfem.details.common.base import DetailResults
from timberfem.details.restrained_shrinkage.detail import RestrainedShrinkage
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

TIMBER = {"E0": 12600, "E90": 420, "G": 780, "G_rolling": 78, "nu": 0, "shrinkage_0": 0.0001, "shrinkage_90": 0.0024}
PANEL = {"length": 10000, "depth": 1000, "width": 200, "material": TIMBER, "moisture_change": -2.5}
PANEL |= {"diameter": 16, "EA": 42.22e6, "bond": 800}
_PANEL, _TESTS = "the block of Dietsch 2012, table 15, in plane stress", "Dietsch 2012, tables 16 and 17"


def _panel(**changes: Any) -> DetailResults:
    return RestrainedShrinkage.parse(PANEL | changes).solve()


def _block(length: float = 300, E90: float = 320, pull: float = 99e3) -> DetailResults:
    timber = TIMBER | {"E0": 11600, "E90": E90, "G": 720, "G_rolling": 150}
    return _panel(length=length, depth=2000, material=timber, EA=32.97e6, moisture_change=None, pull=pull)


def _force_and_stress(results: DetailResults, force: float, stress: float) -> Iterator[Check]:
    yield Check("force in the middle rod, kN", force, results.rod_force / 1e3, 0.02)
    yield Check(f"sigma_90 at mid-depth, {results.distance:g} mm from it", stress, results.sigma_90, 0.02)


@subject.case("H1", "Free shrinkage", "a free strain causes no stress", "closed form")
def _free() -> Iterator[Check]:
    results = _panel(rods=0)
    yield Check("sigma_90", 0, results.sigma_90, 1e-6, absolute=True)
    assert results._solved is not None
    case = results._solved.results.cases.main
    stresses = [case.probe(at=(x, y)).stress for x in (0, 2500, 5000) for y in (0, 250, 500)]
    largest = max(abs(value) for stress in stresses for value in stress.values())
    yield Check("largest stress at nine points", 0, largest, 1e-6, absolute=True)
    yield Check("change of depth", -6.0, results.depth_change, 1e-6, absolute=True)


@subject.case("H2", "Shrinkage against one rod", _PANEL, "independent calculation", quick=False)
def _square() -> Iterator[Check]:
    return _force_and_stress(_panel(), -135.8, 0.510)


@subject.case("H3", "Shrinkage against a rod at 45 degrees", _PANEL, "independent calculation", quick=False)
def _inclined() -> Iterator[Check]:
    return _force_and_stress(_panel(angle=45), -97.3, 0.226)


@subject.case("H4", "Shrinkage against three rods", _PANEL, "independent calculation", quick=False)
def _three() -> Iterator[Check]:
    return _force_and_stress(_panel(rods=3, spacing=250), -95.9, 1.257)


@subject.case("H5", "Blocks whose rod is pulled at both ends", _TESTS, "printed in a thesis", quick=False)
def _pulled() -> Iterator[Check]:
    blocks = (("2.1", 300, 320, 99e3, 0.60), ("1.2", 100, 250, 125e3, 0.83), ("2.2", 100, 320, 122e3, 0.98))
    for name, length, E90, pull, stress in blocks:
        yield Check(f"sigma_90 at mid-depth, block {name}", stress, _block(length, E90, pull).sigma_90, 0.03)


@subject.case("H6", "The drying that equals a pull", _TESTS, "printed in a thesis", quick=False)
def _equivalent() -> Iterator[Check]:
    yield Check("points, block 2.1", 1.23, _block().equivalent_drying, 0.03)


@subject.case("H7", "Elongation of a pulled block, to which E90 was fitted", _TESTS, "laboratory test", quick=False)
def _elongation() -> Iterator[Check]:
    yield Check("mm per 10 kN, block 2.1", 0.32, _block(pull=10e3).depth_change, 0.05)
