"""The cantilever that stands for a hole in any beam. The origin is on the beam's axis, at the hole's centre."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from timberfem.details.common.base import MATERIAL
from timberfem.details.common.fracturing import CRACK, RODS, Rods, load_factor
from timberfem.details.notch.model import LOAD_POINT, end_loads
from timberfem.errors import InputError
from timberfem.materials.material import Material
from timberfem.meshes.generation import extract_mesh, gmsh_model
from timberfem.meshes.grading import check_planned
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model

STEEPEST = 80  # degrees from the grain to the rim's normal, beyond which a crack would only peel the rim
_SCAN = np.arange(10.0, STEEPEST, 13)
_NODES = 300  # at the least, in a mesh whose cells are as large as their distance from the crack's ends
_RIVAL = 0.5  # of the largest squared stress: another corner with more than this is tried too


@dataclass(frozen=True)
class HoleModel:
    """The crack starts where the rim's outward normal points at `angle`, anticlockwise from x."""

    width: float
    depth: float
    hole_depth: float
    hole_length: float
    radius: float
    offset: float
    crack_length: float
    angle: float
    material: Material
    forces: dict[str, float]
    criterion: str
    rods: Rods | None

    def start(self, angle: float) -> tuple[float, float]:
        cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        x, y = self._centre(math.copysign(1, cosine), 1 if sine >= 0 else -1)
        return x + self.radius * cosine, y + self.radius * sine

    @property
    def beyond_rods(self) -> float:
        """How far the crack's tip lies past them."""
        return abs(self._tip[0]) - self.hole_length / 2 - (self.rods.distance if self.rods else 0)

    @property
    def clear_of_rods(self) -> bool:
        return self.rods is None or abs(self.beyond_rods) > 0.4 * self.rods.distance

    def at_level(self, level: int) -> Model:
        """Each level has 1.5 times the cells along every line."""
        return self.model(0.03 * self._scale / 1.5 ** (3 * level))

    def model(self, smallest: float) -> Model:
        rods: list[Any] = []
        springs: list[Any] = []
        if self.rods is not None:
            reach = self.hole_length / 2 + self.rods.distance
            places = {
                f"{RODS}_{name}": (side * reach, -self.depth / 2, self.depth / 2)
                for name, side in (("left", -1), ("right", 1))
            }
            rods, springs = self.rods._parts(places)
            springs = [springs[self._side > 0]] if springs and self.beyond_rods > 0 else []
        crack = {"name": CRACK, "on": CRACK, "contact": True, "criterion": self.criterion}
        return Model.parse(
            {
                "mesh": self._mesh(smallest),
                "materials": {MATERIAL: self.material},
                "sections": [
                    {"type": "plane_stress", "on": "timber", "material": MATERIAL, "thickness": self.width, "grain": 0}
                ],
                "rigid": [{"name": LOAD_POINT, "on": "left", "at": (-self._half, 0)}],
                "supports": [{"on": "right", "ux": 0, "uy": 0}],
                "loads": end_loads(self._half, **self.forces),  # type: ignore[arg-type]
                "cracks": [crack | ({"springs": springs} if springs else {})],
            }
            | ({"rods": rods} if rods else {})
        )

    def starts(self) -> list[float]:
        """The weakest angle of each likely corner, the weakest first. The uncut beam's stresses say where to look."""
        uncut = self.at_level(1).replace(cracks=()).solve().cases.main
        corners = [(0, 1), (180, -1), (180, 1), (360, -1)]
        scores = np.array([[self._score(uncut, base + turn * angle) for angle in _SCAN] for base, turn in corners])
        rivals = [
            index for index in np.argsort(-scores.max(axis=1))[:3] if scores[index].max() >= _RIVAL * scores.max()
        ]
        found = [self._least(corners[index], _SCAN[scores[index].argmax()]) for index in rivals]
        return [angle for _, angle in sorted(found)]

    def _score(self, uncut: Any, angle: float) -> float:
        """Roughly in proportion to the release rate of a short crack."""
        x, y = self.start(angle)
        end = x + math.copysign(min(self.crack_length, self.hole_depth / 4), math.cos(math.radians(angle)))
        mean = uncut.line(start=(x, y), end=(end, y), points=2).mean.grain_stress
        return max(mean.sigma_90, 0) ** 2 + (0.2 if mean.sigma_90 > 0 else 0.07) * mean.tau**2

    def _least(self, corner: tuple[int, int], guess: float) -> tuple[float, float]:
        """Walk downhill in one corner, and end at the vertex of the parabola through the last three."""
        (base, turn), step = corner, 12.0
        known: dict[float, float] = {}

        def at(angle: float) -> float:
            if angle not in known:
                try:
                    known[angle] = load_factor(
                        replace(self, angle=base + turn * angle).at_level(0).solve(), "mean_energy"
                    )
                except InputError:  # nothing drives it there
                    known[angle] = 1e30
            return known[angle]

        least, most = 2 + step, STEEPEST - step
        middle = float(np.clip(guess, least, most))
        visited = {middle}
        while (lowest := min((middle, middle - step, middle + step), key=at)) != middle:
            if (onward := float(np.clip(lowest, least, most))) in visited:
                break
            visited.add(middle := onward)
        before, here, after = at(middle - step), at(middle), at(middle + step)
        bow = before - 2 * here + after
        if lowest != middle or not 0 < bow < 1e20:
            return at(lowest), base + turn * lowest
        return here - (after - before) ** 2 / (8 * bow), base + turn * (middle - step * (after - before) / (2 * bow))

    @property
    def _side(self) -> float:
        return math.copysign(1, math.cos(math.radians(self.angle)))

    @property
    def _tip(self) -> tuple[float, float]:
        x, y = self.start(self.angle)
        return x + self._side * self.crack_length, y

    @property
    def _scale(self) -> float:
        return min(self.crack_length, self.radius, (self.depth - self.hole_depth) / 2 - abs(self.offset))

    @property
    def _half(self) -> float:
        """From the centre to each end: two depths for a round hole, and more for a long hole or crack."""
        reach = max(self.crack_length, self.rods.distance if self.rods else 0)
        return 2 * self.depth + max(self.hole_length - self.hole_depth, 0) / 2 + max(2 * reach - self.depth / 2, 0)

    def _centre(self, right: float, up: float) -> tuple[float, float]:
        return right * (self.hole_length / 2 - self.radius), self.offset + up * (self.hole_depth / 2 - self.radius)

    def _mesh(self, smallest: float) -> Mesh:
        """Six-node triangles whose size grows with the distance from the crack's ends, and from the rim."""
        growth, mouth = min(0.6 * (smallest / (0.03 * self._scale)) ** (1 / 3), 0.8), self.start(self.angle)
        check_planned(_NODES / growth**2)
        with gmsh_model() as gmsh:
            geo, tags = gmsh.model.geo, {}

            def point(place: tuple[float, float]) -> int:
                key = round(place[0] / self.depth, 9), round(place[1] / self.depth, 9)
                if key not in tags:
                    tags[key] = geo.addPoint(*place, 0)
                return tags[key]

            rim, last = [], None
            for quarter, signs in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)]):
                centre, angles = self._centre(*signs), [90.0 * quarter, 90.0 * quarter + 90][: 1 + (quarter < 4)]
                if angles[0] < self.angle % 360 < angles[-1]:
                    angles.insert(1, self.angle % 360)
                for index, angle in enumerate(np.radians(angles)):
                    here = point((centre[0] + self.radius * math.cos(angle), centre[1] + self.radius * math.sin(angle)))
                    if last not in (None, here):
                        rim.append(geo.addCircleArc(last, point(centre), here) if index else geo.addLine(last, here))
                    last = here
            corners = [point((x * self._half, y * self.depth / 2)) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            outline = [geo.addLine(corners[index - 1], corners[index]) for index in range(4)]
            surface = geo.addPlaneSurface([geo.addCurveLoop(outline), geo.addCurveLoop(rim)])
            crack = geo.addLine(point(mouth), point(self._tip))
            geo.synchronize()
            gmsh.model.mesh.embed(1, [crack], 2, surface)
            for dimension, name, tag in (
                (2, "timber", surface),
                (1, "left", outline[0]),
                (1, "right", outline[2]),
                (1, CRACK, crack),
            ):
                gmsh.model.addPhysicalGroup(dimension, [tag], name=name)
            sources = [(*mouth, 3 * smallest), (*self._tip, smallest)]
            sources += [(*self._centre(right, up), 0.0) for right in (-1, 1) for up in (-1, 1)]
            if self.rods is not None:
                sources.append(
                    (
                        self._side * (self.hole_length / 2 + self.rods.distance),
                        mouth[1],
                        growth * self.rods.distance / 8,
                    )
                )
            size = f"{0.7 * growth * self.depth:.9f}"
            for x, y, least in dict.fromkeys(sources):
                square = f"(x - ({x:.9f}))^2 + (y - ({y:.9f}))^2"
                if least:
                    size = f"min({size}, {least:.12f} + {growth:.6f} * sqrt({square}))"
                else:  # the centre of an arc
                    size = f"min({size}, {0.6 * growth:.6f} * sqrt({square} + {self.radius**2 / 4:.9f}))"
            field = gmsh.model.mesh.field.add("MathEval")
            gmsh.model.mesh.field.setString(field, "F", size)
            gmsh.model.mesh.field.setAsBackgroundMesh(field)
            for option, value in {
                "MeshSizeExtendFromBoundary": 0,
                "MeshSizeFromPoints": 0,
                "ElementOrder": 2,
                "LcIntegrationPrecision": 1e-4,
            }.items():
                gmsh.option.setNumber(f"Mesh.{option}", value)
            gmsh.model.mesh.generate(2)
            return extract_mesh(gmsh)
