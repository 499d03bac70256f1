"""An LVL key in the slots of two CLT panels, in plane stress (after Schmidt 2018, ch. 4.7).

The origin is the key's centre; x runs across the joint and y along it. The right panel stands on its lower edge. The
left one is pushed down at its upper edge, and is free to move away. These supports differ, so the whole is modelled.
"""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import evenly
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model

if TYPE_CHECKING:
    from timberfem.details.lvl_key.detail import LvlKey
    from timberfem.model.results.results import Results

KEY, PANELS, HEAD, FOOT = "key", "panels", "head", "foot"
OUTER, CROSS = "bearing_layers", "cross_layers"
FACES = ("left_lower", "left_upper", "right_lower", "right_upper")
_MOUTHS = tuple(f"mouth_{face}" for face in FACES)
_GROWTH = 2.0  # from cell to cell, away from the key


def _growing(length: float, size: float) -> Floats:
    count = math.ceil(math.log(1 + length / size * (_GROWTH - 1), _GROWTH) - 1e-9)
    return length * (_GROWTH ** np.arange(count + 1) - 1) / (_GROWTH**count - 1)


def key_mesh(thickness: float, embedment: float, panel: tuple[float, float], size: float) -> Mesh:
    """Even cells in the key and along its slots. The three bodies are drawn side by side, and then put together."""
    width, length = panel
    slot, behind = evenly(0, embedment, size), embedment + _growing(width - embedment, 2 * size)
    beside = thickness / 2 + _growing((length - thickness) / 2, size)
    right, key = width, 3 * width + embedment  # where their origins are drawn
    xs = [-behind[::-1], -slot[::-1], np.array([0, right]), right + slot, right + behind]
    xs += [np.array([2 * width, 3 * width]), key - slot[::-1], key + slot]
    ys = [-beside[::-1], evenly(0, thickness, size) - thickness / 2, beside]

    def together(points: Floats) -> Floats:
        x = points[:, 0]
        return np.column_stack([x - np.select([x > 2.5 * width, x > width / 2], [key, right]), points[:, 1]])

    curves = {HEAD: [((0, 3), (2, 3))], FOOT: [((3, 0), (5, 0))]}
    points = {}
    for face, mouth, (i, j) in zip(FACES, _MOUTHS, ((1, 1), (1, 2), (3, 1), (3, 2)), strict=True):
        curves[f"slot_{face}"], curves[f"key_{face}"] = [((i, j), (i + 1, j))], [((6, j), (8, j))]
        points[mouth] = (2 if i == 1 else 3, j)
    panels = [(i, j) for i in (0, 1, 3, 4) for j in range(3) if j != 1 or i in (0, 4)]
    return mesh_grid(xs, ys, {PANELS: panels, KEY: [(6, 1), (7, 1)]}, curves, points, mapping=together)


def key_model(key: "LvlKey", beech: Material, bearing: Material, across: Material) -> Model:
    """The factor of its history is the slip. A first short step, in which nothing yields, gives the stiffness."""
    materials = {KEY: beech, OUTER: bearing, CROSS: across}
    slips = sorted({min(key._step / 10, key.thickness / 2000), key._step, key.slip})
    layers: list[dict[str, Any]] = [{"material": OUTER, "thickness": key.bearing_thickness}]
    if (cross := key._width - key.bearing_thickness) > 0:
        layers.append({"material": CROSS, "thickness": cross, "angle": 90})
    plane = {"type": "plane_stress"}
    return Model.parse(
        {
            "mesh": key_mesh(key.thickness, key.embedment, key._panel, key._mesh_size),
            "materials": {name: materials[name] for name in (KEY, *(layer["material"] for layer in layers))},
            "sections": [
                plane | {"name": PANELS, "on": PANELS, "layers": layers, "grain": 90},
                plane | {"name": KEY, "on": KEY, "material": KEY, "thickness": key._width, "grain": 0},
            ],
            "contacts": [
                {"name": face, "between": [f"slot_{face}", f"key_{face}"], "friction": key.friction} for face in FACES
            ],
            "supports": [{"on": FOOT, "ux": 0, "uy": 0}, {"on": HEAD, "uy": -1}],
            "probes": [{"name": mouth, "on": mouth} for mouth in _MOUTHS],
            "analysis": {"type": "nonlinear", "history": slips, "step": key._step},
        }
    )


def load_slip(results: "Results") -> tuple[Floats, Floats, Floats]:
    """For each step the slip, the force along the joint, and how far the panels have parted at the slots' mouths."""
    history = results.cases.main.history
    left, right = np.array([history.probes[mouth].u for mouth in _MOUTHS])[..., 0].reshape(2, 2, -1).mean(axis=1)
    return np.array(history.factor), np.array(history.reactions[FOOT].force)[:, 1], right - left
