"""A straight lath that end moments bend into an arc."""

from collections.abc import Iterator

import numpy as np

from timberfem.meshes.checking.building import build_mesh
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

_LENGTH, _MOMENT, _CELLS = 3000, 48340, 10


@subject.case("C2", "A lath bent by end moments, with large rotations", "Aondio 2014, annex D", "printed in a thesis")
def _arc() -> Iterator[Check]:
    rows = np.arange(_CELLS)
    points = np.linspace((0, 0), (_LENGTH, 0), _CELLS + 1)
    start, end = (0, 0), (_LENGTH, 0)
    model = {
        "mesh": build_mesh(points, {"line": np.column_stack([rows, rows + 1])}, {}),
        "materials": {"spruce": {"E0": 11000, "G": 690}},
        "sections": [{"type": "beam", "material": "spruce", "width": 50, "depth": 15, "large_rotations": True}],
        "supports": [{"at": start, "ux": 0, "uy": 0}, {"at": end, "uy": 0}],
        "loads": [{"at": start, "moment": _MOMENT}, {"at": end, "moment": -_MOMENT}],
        "analysis": {"type": "nonlinear"},
    }
    case = Model.parse(model).solve().cases.main
    yield Check("shortening", 108.66, -case.probe(at=end).u[0], 0.003)
    yield Check("rise", 345.17, case.probe(at=(_LENGTH / 2, 0)).u[1], 0.003)
