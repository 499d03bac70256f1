from itertools import product
from math import factorial, prod

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.meshes.solid_meshes import VOLUME_TYPES
from timberfem.meshes.cell_types import CELL_TYPES, monomials_at
from timberfem.meshes.geometry import Patch, integration_points
from timberfem.meshes.quadrature import gauss_rule

VTK_TYPES = dict(zip(VOLUME_TYPES, (10, 24, 12, 25, 29, 13, 26, 32), strict=True))


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_shape_functions_are_those_of_vtk(name):
    kind = CELL_TYPES[name]
    cell = pytest.importorskip("vtkmodules.vtkCommonDataModel").vtkGenericCell()
    cell.SetCellType(VTK_TYPES[name])
    local = np.array([0.1, 0.25, 0.4])
    spans_two = kind.reference_nodes.min(axis=0) < 0
    weights = [0.0] * cell.GetNumberOfPoints()
    cell.InterpolateFunctions(np.where(spans_two, (local + 1) / 2, local).tolist(), weights)
    assert_allclose(kind.functions(local[None])[0], weights, atol=1e-14)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_faces_close_the_cell_with_outward_normals(name):
    kind = CELL_TYPES[name]
    flux = np.zeros((3, 3))
    for face, face_type in zip(kind.facets, kind.facet_types, strict=True):
        at = integration_points(kind.reference_nodes, Patch(face_type, np.array([face]), np.zeros(1), np.ones(1)))
        flux += np.einsum("cp,cpi,cpj->ij", at.weights, at.positions, at.directions)
    volume = {"tetra": 1 / 6, "wedge": 1, "hexahedron": 8}[kind.shape]
    assert_allclose(flux, volume * np.eye(3), atol=1e-13)
    assert kind.corners - len(kind.edges) + len(kind.facets) == 2
    mirrored = integration_points(kind.reference_nodes, Patch(kind, np.array([kind.mirrored]), np.zeros(1), np.ones(1)))
    assert mirrored.weights.sum() == pytest.approx(-volume)


@pytest.mark.parametrize(("shape", "simplex"), [("tetra", 3), ("wedge", 2), ("hexahedron", 0)])
@pytest.mark.parametrize("degree", range(8))
def test_gauss_rules_are_exact(shape, simplex, degree):
    powers = [term for term in product(range(degree + 1), repeat=3) if sum(term[:simplex]) <= degree]
    exact = [
        prod(map(factorial, term[:simplex]))
        / factorial(sum(term[:simplex]) + simplex)
        * prod((1 + (-1) ** power) / (power + 1) for power in term[simplex:])
        for term in powers
    ]
    rule = gauss_rule(shape, degree)
    assert_allclose(rule.weights @ monomials_at(rule.points, np.array(powers)), exact, rtol=1e-13, atol=1e-14)
