import json

import numpy as np
import pytest

from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group
from timberfem.meshes.summary import mesh_summary

SQUARE = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)], dtype=float)


def test_summary_of_a_square_with_a_parabolic_edge():
    points = SQUARE.copy()
    points[4, 1] = -0.75
    groups = {"plate": Group({"quad8": [0]}), "edge": Group({"line3": [0]}), "none": Group({})}
    summary = mesh_summary(build_mesh(points, {"quad8": [range(8)], "line3": [[0, 1, 4]]}, groups))
    assert json.loads(json.dumps(summary)) == {
        "nodes": 8,
        "cells": {"line3": 1, "quad8": 1},
        "area": pytest.approx(4 + 2 / 3 * 2 * 0.75, rel=1e-14),
        "volume": 0,
        "groups": {
            "plate": {"dimension": 2, "cells": 1, "nodes": 8},
            "edge": {"dimension": 1, "cells": 1, "nodes": 3},
            "none": {"dimension": 0, "cells": 0, "nodes": 0},
        },
        "bounds": {"min": [0, -0.75, 0], "max": [2, 2, 0]},
        "repairs": [],
        "warnings": [],
    }


def test_area_of_a_parabolic_vault():
    points = np.column_stack([SQUARE, (SQUARE[:, 0] - 1) ** 2 / 4])
    arc = np.sqrt(1.25) + 2 * np.arcsinh(0.5)
    assert mesh_summary(build_mesh(points, {"quad8": [range(8)]}, {}))["area"] == pytest.approx(2 * arc, rel=1e-8)
