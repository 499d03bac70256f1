"""Beams with side cracks in shear and torsion."""

from collections.abc import Iterator
from functools import cache

from timberfem.details.cracked_section.detail import CrackedSection
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

_SOURCE = "Dietsch 2012, ch. 3.8.3"


@cache
def _beam(rows: int) -> Record:
    """140 x 200 with cracks of a sixth of the width, under two loads of 18 kN at 1200 mm from the supports."""
    loads = {"shear": 18e3, "moment": 18e3 * 1200, "torque": 0.9e6}
    return CrackedSection(width=140, depth=200, crack_depth=140 / 6, rows=rows, **loads).solve()


@subject.case("C1", "Bending and shear stress of a cracked beam", _SOURCE, "printed in a thesis", quick=False)
def _bending() -> Iterator[Check]:
    yield Check("sigma, uncracked", 23.15, _beam(0).sigma, 0.005)
    yield Check("sigma, five rows", 23.37, _beam(5).sigma, 0.005)
    yield Check("tau, uncracked", 0.964, _beam(0).tau_centre, 0.005)


@subject.case("C2", "Shear area with rows of cracks", f"the beam of {_SOURCE}", "independent calculation", quick=False)
def _flexure() -> Iterator[Check]:
    for rows, area, tau in ((1, 20790, 1.116), (3, 18410, 1.215), (5, 17720, 1.226)):
        yield Check(f"shear area, rows = {rows}", area, _beam(rows).shear_area, 0.01)
        yield Check(f"tau at the centre, rows = {rows}", tau, _beam(rows).tau_centre, 0.01)


@subject.case("C3", "Torsion with rows of cracks", _SOURCE, "printed in a thesis", quick=False)
def _torsion() -> Iterator[Check]:
    for rows, tau in ((0, 0.88), (1, 0.99), (5, 1.21)):
        yield Check(f"top face, rows = {rows}", tau, _beam(rows).torsion_tau_top, 0.02)
    yield Check("side face, uncracked", 0.99, _beam(0).torsion_tau_side, 0.02)


@subject.case("C4", "Shear stiffness lost to saw cuts", "Dietsch 2012, tables 4 and 6", "laboratory test", quick=False)
def _tests() -> Iterator[Check]:
    for rows, loss in ((1, 13), (3, 19), (5, 25)):
        computed = 100 * (1 - _beam(rows).shear_area / _beam(0).shear_area)
        yield Check(f"loss in per cent, rows = {rows}", loss, computed, 3, absolute=True)
