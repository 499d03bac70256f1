"""Grade tables, code factors and the orthotropic law."""

from collections.abc import Iterator

import numpy as np

from timberfem.design import factors
from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import plane_stress_stiffness
from timberfem.materials.material import Material
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.verification.case import Check, Subject

subject = Subject("materials")


def _constants(grade: str) -> Constants:
    return Constants(Material(grade=grade), grade, Notes())


def _tabulated(grade: str, **expected: float) -> Iterator[Check]:
    for key, value in expected.items():
        yield Check(key, value, _constants(grade).need(key, "verification"), 0)


@subject.case("C24", "Values of C24", "EN 338:2016, from secondary sources", "published table")
def _softwood() -> Iterator[Check]:
    return _tabulated("C24", f_m=24, f_t0=14.5, f_v=4.0, E0=11000, E90=370, G=690, rho_k=350)


@subject.case("D40", "Values of D40", "Gstettner 2019, eqs. 3.23 and 3.24", "printed in a thesis")
def _hardwood() -> Iterator[Check]:
    return _tabulated("D40", f_t0=24, f_v=4.2)


@subject.case("design-strength", "Bending strength of GL24h, class 1, medium term", "EN 1995-1-1, 2.4.1", "closed form")
def _design_strength() -> Iterator[Check]:
    f_m, k_h = _constants("GL24h").need("f_m", "verification"), factors.k_h(product="glulam", depth=600)
    design = factors.design_strength(characteristic=f_m, product="glulam", service_class=1, duration="medium", k_h=k_h)
    yield Check("f_m,d", 15.36, design, 1e-4)


@subject.case("size-factor", "Size factor k_h", "EN 1995-1-1, 3.2 to 3.4", "closed form")
def _size_factor() -> Iterator[Check]:
    for product, depth, expected in (("solid", 100, 1.0845), ("glulam", 400, 1.0414), ("LVL", 600, 0.92019)):
        yield Check(f"{product}, {depth} mm", expected, factors.k_h(product=product, depth=depth), 1e-4)


@subject.case("stiffness", "Plane stress stiffness of C24", "orthotropic elasticity", "closed form")
def _stiffness() -> Iterator[Check]:
    stiffness = plane_stress_stiffness(_constants("C24"))
    rotation = plane_strain_rotation(np.full(2, 0.5**0.5))
    yield Check("minor Poisson's ratio", 0.013455, stiffness[0, 1] / stiffness[0, 0], 1e-4)
    yield Check("Q11", 11059.5, stiffness[0, 0], 1e-4)
    yield Check("Q12", 148.80, stiffness[0, 1], 1e-4)
    yield Check("Q22", 372.00, stiffness[1, 1], 1e-4)
    yield Check("E at 45 degrees", 959.20, 1 / np.linalg.inv(rotation.T @ stiffness @ rotation)[0, 0], 1e-4)


@subject.case("admissibility", "C24 with 0.4 taken as the minor ratio", "orthotropic elasticity", "closed form")
def _admissibility() -> Iterator[Check]:
    try:
        Material(grade="C24", nu=11.89)
    except InputError:
        refused = True
    else:
        refused = False
    yield Check("refused", 1, refused, 0)
