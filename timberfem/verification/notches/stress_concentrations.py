"""Stresses on curved edges."""

from collections.abc import Callable, Iterator

import numpy as np

from timberfem.arrays import Floats
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.loads import Load
from timberfem.model.parts.sections import PlaneStress
from timberfem.model.parts.supports import Support
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject
from timberfem.verification.notches.submodel import TIMBER

subject = Subject("notches")


def _quarter(radial: Floats, around: Floats, mapping: Callable[[Floats], Floats]) -> Mesh:
    """A quarter of a ring, from a grid of 0 to 1 outwards by 0 to 1 anticlockwise."""
    halves = [around[around <= 0.5], around[around >= 0.5]]
    curves = {"outer": [((1, 0), (1, 2))]}
    return mesh_grid([radial], halves, {"plate": [(0, 0), (0, 1)]}, curves, mapping=mapping)


def _solved(mesh: Mesh, material: Material, load: Load) -> Record:
    """A quarter with symmetry on both axes."""
    model = Model(
        mesh=mesh,
        materials={"plate": material},
        sections=(PlaneStress(material="plate", thickness=100),),
        supports=(Support.parse({"on": {"x": 0}, "ux": 0}), Support.parse({"on": {"y": 0}, "uy": 0})),
        loads=(load,),
    )
    return model.solve().cases.main


def _plate_with_hole(grid: Floats) -> Floats:
    """From the rim, of radius 10, to the edges of a square of 2000, in steps of equal ratio."""
    angle = grid[:, 1] * np.pi / 2
    direction = np.column_stack([np.cos(angle), np.sin(angle)])
    return direction * (10 * (200 / direction.max(axis=1)) ** grid[:, 0])[:, None]


@subject.case("N31", "Hoop stress at a hole in an orthotropic plate", "Lekhnitskii 1968", "closed form", quick=False)
def _lekhnitskii() -> Iterator[Check]:
    mesh = _quarter(np.linspace(0, 1, 61) ** 2.5, np.linspace(0, 1, 129), _plate_with_hole)
    along = _solved(mesh, TIMBER, Load.parse({"on": {"x": 2000}, "traction": (1, 0)}))
    across = _solved(mesh, TIMBER, Load.parse({"on": {"y": 2000}, "traction": (0, 1)}))
    yield Check("load along the grain", 6.127, along.probe(at=(0, 10)).stress.xx, 0.01)
    yield Check("load across the grain", 2.080, across.probe(at=(10, 0)).stress.yy, 0.01)


def _elliptic_ring(grid: Floats) -> Floats:
    angle, half_axes = grid[:, 1] * np.pi / 2, np.array([2000, 1000]) + grid[:, :1] * [1250, 1750]
    return half_axes * np.column_stack([np.cos(angle), np.sin(angle)])


@subject.case("N32", "Elliptic membrane", "NAFEMS benchmark LE1", "published benchmark")
def _nafems_le1() -> Iterator[Check]:
    mesh = _quarter(np.linspace(0, 1, 17) ** 2, np.linspace(0, 1, 33), _elliptic_ring)
    case = _solved(mesh, Material(E=210000, nu=0.3), Load(on="outer", pressure=-10))
    stress = case.probe(at=(2000, 0)).stress.yy
    yield Check("sigma_y at (2000, 0)", 92.66, stress, 0.01, reference="independent calculation")
    yield Check("sigma_y at (2000, 0), as published", 92.7, stress, 0.01)
