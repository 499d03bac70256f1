"""A beam that dries through its sides."""

from collections.abc import Iterator

from timberfem.details.drying.detail import Drying
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

_BEAM = {"width": 140, "initial_moisture": 12, "equilibrium_moisture": 6, "days": 90}


@subject.case("G1", "Drying for 90 days", "the law of Dietsch 2012, ch. 5.1", "independent calculation", quick=False)
def _moisture_dependent() -> Iterator[Check]:
    beam = Drying.parse(_BEAM | {"depths": [15]}).solve()
    yield Check("centre", 9.57, beam.moisture_centre, 0.03, absolute=True)
    yield Check("15 mm deep", 7.25, beam.profile.moisture[beam.profile.depth.index(15)], 0.03, absolute=True)
    yield Check("mean", 8.32, beam.moisture_mean, 0.03, absolute=True)


@subject.case(
    "G2", "Drying with a constant diffusivity and a held surface", "Fourier series", "closed form", quick=False
)
def _constant() -> Iterator[Check]:
    beam = Drying.parse(_BEAM | {"diffusivity": "0.75 mm2/h", "held": True}).solve()
    yield Check("centre", 9.377, beam.moisture_centre, 0.01, absolute=True)
