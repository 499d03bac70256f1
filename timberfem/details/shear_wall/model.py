"""A shear wall in plane stress. The origin is its lower left corner, and a positive drift is to the right."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.layered import Wall
from timberfem.errors import InputError
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.loads import MAIN
from timberfem.model.results.entries.connections import mean_slips
from timberfem.model.results.results import Results

_ENDS = ("left", "right")
_VERTICAL = "vertical"
_MOST_CELLS = 40_000
_MOST_CELL_STEPS = 2_000_000  # every step is kept, at about 1 kB a cell


@dataclass(frozen=True)
class Assembly:
    """`joint` and `hold_down` are spring laws: per length of joint, and for a whole hold-down."""

    panels: int
    panel_width: float
    height: float
    wall: Wall
    joint: dict[str, Any]
    base_stiffness: float
    base_slip_stiffness: float | None
    hold_down: dict[str, Any] | None
    hold_down_length: float
    line_load: float
    drifts: tuple[float, ...]
    step: float

    @property
    def length(self) -> float:
        return self.panels * self.panel_width

    @property
    def levels(self) -> int:
        """How many meshes of `at_level` are within reach; an error estimate needs two."""
        return max(sum(self._fits(self._size(level)) for level in range(5)), 2)

    def at_level(self, level: int) -> Model:
        return self.model(self._size(level))

    def model(self, size: float) -> Model:
        """The head is moved by 1 mm times the analysis's factor, which is thus the drift."""
        supports: list[dict[str, Any]] = [{"on": "head", "ux": 1}]
        bed = {"law": "compression_only", "stiffness": self.base_stiffness}
        springs: list[dict[str, Any]] = [{"name": "bed", "on": "base", "per": "length", "uy": bed}]
        if self.base_slip_stiffness is None:
            supports.append({"on": "base", "ux": 0})
        else:
            springs.append({"on": "base", "per": "total", "ux": self.base_slip_stiffness})
        if self.hold_down is not None:
            springs += [{"on": f"hold_down_{end}", "per": "total", "uy": self.hold_down} for end in _ENDS]
        layers = {key: self.wall.section[key] for key in ("layers", "shear_factor")}
        loads = [{"on": "head", "line_load": (0, -self.line_load), "case": _VERTICAL}] if self.line_load else []
        return Model.parse(
            {
                "mesh": self._mesh(size),
                "materials": self.wall.materials,
                "sections": [{"on": "panels", "type": "plane_stress", "grain": 90, **layers}],
                "joints": [
                    {"name": name, "on": name, "slip_stiffness": self.joint, "opening_stiffness": "rigid"}
                    for name in self._joints
                ],
                "supports": supports,
                "springs": springs,
                "loads": loads,
                "probes": [{"name": f"foot_{end}", "on": f"foot_{end}"} for end in _ENDS],
                "analysis": {"type": "nonlinear", "history": self.drifts, "step": self.step}
                | ({"constant": [_VERTICAL]} if loads else {}),
            }
        )

    def curve(self, results: Results) -> dict[str, Floats]:
        """Over the steps from the first with all of the vertical load. `slip` is the drift."""
        history = results.cases[MAIN].history
        first = _start(results)
        left, right = (np.array(history.probes[f"foot_{end}"].u)[:, 1] for end in _ENDS)
        pulls = np.zeros((1, len(left)))
        if self.hold_down is not None:
            pulls = -np.array([history.reactions[f"hold_down_{end}"].force for end in _ENDS])[..., 1]
        curve = {
            "slip": np.array(history.factor),
            "force": np.array(history.reactions.head.force)[:, 0],
            "hold_down_force": pulls.max(axis=0),
            "rocking": (left - right) * self.height / self.length,
        }
        return {key: _without_round_off(values[first:]) for key, values in curve.items()}

    def state(self, results: Results, index: int) -> dict[str, Any]:
        """At one point of the curve.

        A uniform virtual shear stress shows that the drift is exactly the sum of the base slip, the panels' mean
        shear, the mean joint slips times h / L, and h / L times the difference between the mean lifts of the wall's
        two edges. That difference is rocking at the feet, and above them bending.
        """
        case = results.cases[MAIN].step(_start(results) + index)
        drift, force, pull, rocking = (float(values[index]) for values in self.curve(results).values())
        slips = -mean_slips(case._state)  # positive where the right panel has risen
        aspect = self.height / self.length
        parts = {
            "rocking": rocking,
            "base_slip": force / (self.base_slip_stiffness or math.inf),
            "joint_slip": float(slips.sum()) * aspect,
            "shear": force * aspect * float(np.linalg.inv(self.wall.layup.membrane_stiffness)[2, 2]),
        }
        return {
            "drift": drift,
            "force": force,
            "hold_down_force": pull,
            "joint_slips": slips,
            "joint_forces": [-case.joints[name].shear_force for name in self._joints],
            "drift_parts": parts | {"bending": drift - sum(parts.values())},
        }

    def slip_max(self, results: Results) -> float:
        """Anywhere in a joint, at any turning point."""
        case = results.cases[MAIN]
        turns = [*np.flatnonzero(np.diff(case.history.part)).tolist(), case.steps]
        steps = (case.step(turn) for turn in turns if self._joints)
        return max((joint.slip_max for step in steps for joint in step.joints.values()), default=0.0)

    @property
    def _joints(self) -> list[str]:
        return [f"joint{number}" for number in range(1, self.panels)]

    def _size(self, level: int) -> float:
        return min(self.panel_width, self.height / 4) / 2**level

    def _divisions(self, size: float) -> tuple[int, int]:
        return math.ceil(2 * self.panel_width / size - 1e-9), math.ceil(1.5 * self.height / size - 1e-9)

    def _fits(self, size: float) -> bool:
        cells = self.panels * math.prod(self._divisions(size))
        steps = np.abs(np.diff(self.drifts, prepend=0)).sum() / self.step
        return bool(cells <= _MOST_CELLS and cells * steps <= _MOST_CELL_STEPS)

    def _mesh(self, size: float) -> Mesh:
        """Nine-node cells of at most `size`, finer towards the base and the panels' edges, where the wall bears."""
        if not self._fits(size):
            raise InputError(
                f"cells of {size:.3g} mm in steps of {self.step:.3g} mm are too many to keep; "
                "give a larger mesh_size or step, or fewer panels or cycles"
            )
        columns, rows = self._divisions(size)
        across = (1 - np.cos(np.linspace(0, np.pi, columns + 1))) / 2
        xs = [(panel + across) * self.panel_width for panel in range(self.panels)]
        held = (self.hold_down_length / self.height) ** (2 / 3)
        spans = [(0.0, held), (held, 1.0)] if held < 1 - 1e-4 else [(0.0, 1.0)]
        ys = [self.height * np.linspace(a, b, math.ceil((b - a) * rows) + 1) ** 1.5 for a, b in spans]
        top, ends = len(ys), dict(zip(_ENDS, (0, self.panels), strict=True))
        curves = {"base": [((0, 0), (self.panels, 0))], "head": [((0, top), (self.panels, top))]}
        curves |= {name: [((i, 0), (i, top))] for i, name in enumerate(self._joints, 1)}
        curves |= {f"hold_down_{end}": [((i, 0), (i, 1))] for end, i in ends.items()}
        blocks = [(i, j) for i in range(self.panels) for j in range(top)]
        return mesh_grid(xs, ys, {"panels": blocks}, curves, {f"foot_{end}": (i, 0) for end, i in ends.items()})


def _without_round_off(values: Floats) -> Floats:
    return np.where(np.abs(values) > 1e-9 * np.abs(values).max(), values, 0.0)


def _start(results: Results) -> int:
    return int(results.cases[MAIN].history.part.count(0)) - 1
