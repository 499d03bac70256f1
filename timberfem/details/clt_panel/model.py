"""A flat rectangular panel as a shell model, and the largest values of its results.

The origin is a corner. x runs along the span, y along the width and z upwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import evenly
from timberfem.model.model import Model
from timberfem.model.results.cases import CaseResults

PANEL = "panel"
_GROWTH = 1.5  # the k-th cell boundary lies at k to this power from a support
_PLACES = 1 - np.linspace(1, 0, 201) ** 2  # where on a line the largest values are sought

# Shares of the span and of the width: from the centre to the middle of each edge, and from there to a corner.
_LINES = np.array([[[0.5, 0.5], [0, 0.5]], [[0.5, 0.5], [0.5, 0]], [[0, 0.5], [0, 0]], [[0.5, 0], [0, 0]]])
SHARES = (_LINES[:, :1] + _PLACES[:, None] * np.diff(_LINES, axis=1)).reshape(-1, 2)


@dataclass(frozen=True)
class PanelModel:
    """`parts` are the keys of the model that do not depend on the mesh or the supports."""

    span: float
    width: float
    four_edges: bool
    clamped: bool
    aspect: float  # span over width of the isotropic plate that bends alike
    parts: Mapping[str, Any]

    def at_level(self, level: int) -> Model:
        """Each level has about 1.6 times the cells each way. A long side has more, for the bending near its ends."""
        stretch = min(max(self.aspect, 0.05), 20) ** (1 / _GROWTH) if self.four_edges else 1
        counts = (round(3 * 1.6**level * max(factor, 1)) for factor in (stretch, 1 / stretch))
        xs, ys = (
            size / 2 * np.linspace(0, 1, count + 1) ** _GROWTH
            for size, count in zip((self.span, self.width), counts, strict=True)
        )
        return self._model(xs, ys if self.four_edges else ys[[0, -1]])

    def even(self, size: float) -> Model:
        xs, ys = (evenly(0, side / 2, size) for side in (self.span, self.width))
        return self._model(xs, ys)

    def _model(self, xs: Floats, ys: Floats) -> Model:
        """From the cell boundaries of one quarter."""
        mesh = mesh_grid(
            [xs, self.span - xs[::-1]],
            [ys, self.width - ys[::-1]],
            blocks={PANEL: [(0, 0), (1, 0), (0, 1), (1, 1)]},
            curves={
                "ends": [((0, 0), (0, 2)), ((2, 0), (2, 2))],
                "sides": [((0, 0), (2, 0)), ((0, 2), (2, 2))],
                "start": [((0, 0), (0, 2))],
            },
        )
        held = {"ends": ["uy", "uz", "rx"], "sides": ["uy", "rx"]}
        if self.four_edges:
            held["sides"] = ["ux", "uz", "ry"] + ["rx"] * self.clamped
        else:
            held["start"] = ["ux"]
        held["ends"] += ["ry"] * self.clamped
        supports = [{"on": group} | dict.fromkeys(components, 0) for group, components in held.items()]
        probes = [{"name": "centre", "at": [self.span / 2, self.width / 2, 0]}]
        return Model.parse({"mesh": mesh, "supports": supports, "probes": probes, **self.parts})

    def along_lines(self, case: CaseResults) -> tuple[Floats, Floats]:
        """The deflection downwards and the section forces [point, 8] at `SHARES` of the span and the width."""
        (sample,) = case._state.sample(np.column_stack([SHARES * [self.span, self.width], 0 * SHARES[:, 0]]))
        order = np.argsort(sample.rows)
        return -sample.translations[order, 2], sample.values[order, :8]


def rigid_in_shear(model: Model, stiffness: Floats) -> Model:
    """The same panel under a unit load, with next to no transverse shear strain."""
    given = {"A": stiffness[:3, :3], "B": stiffness[:3, 3:6], "D": stiffness[3:6, 3:6], "S": 1e4 * stiffness[6:, 6:]}
    section = {"type": "shell", "on": PANEL, "grain": [1, 0, 0], "stiffness": given}
    loads = [{"on": PANEL, "pressure": 1}]
    return Model.parse({"mesh": model.mesh, "supports": model.supports, "sections": [section], "loads": loads})
