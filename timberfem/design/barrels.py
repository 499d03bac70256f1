"""Hand methods for barrel roofs: Lundgren's beam and arch, and the bars of a grillage (Aondio 2014, ch. 2).

x runs along the roof and s along the arc. `radius` is that of the mid-surface, and angles count from the crown. Loads
act downwards. Section forces are per unit length, and a positive m_s stretches the outer face.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    LENGTH,
    MODULUS,
    STRESS,
    Arguments,
    Kind,
    Result,
    report_outside,
    require,
    result,
)
from timberfem.design.internal.navier import read_stiffness
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = ["EdgeBeam", "grillage", "lundgren"]

_arguments = Arguments(
    half_angle=Kind(units.ANGLE, least=0.01, below=180, usual=(3.2, 180)),
    angle=Kind(units.ANGLE),
    position=Kind(least=0, most=1),
    **dict.fromkeys(("thickness", "spacing_x", "spacing_s"), LENGTH),
    **dict.fromkeys(("plan_load", "dead_load"), STRESS),
    E=MODULUS,
    membrane_stiffness=Kind(units.STIFFNESS, above=0),
    drop=Kind(units.LENGTH),
    segments=Kind(least=2, most=1000),
)


@dataclass(frozen=True, kw_only=True)
class EdgeBeam:
    """An upright rectangle under each long edge. Its centroid lies `drop` below the edge: by default half its depth."""

    width: float
    depth: float
    E0: float
    line_load: float = 0.0
    drop: float | None = None


@dataclass(frozen=True)
class Lundgren:
    """The forces at the `angle` and `position` asked for. q_s is d m_s / ds, and n_xs the size of the shear flow.

    `centroid` is the height above the centre of curvature, and `second_moment` counts edge beams by their modulus.
    `beam_deflection` is at midspan. The edges of a real shell sink much more. A positive `edge_beam_moment` stretches
    the beam's soffit.
    """

    centroid: float
    second_moment: float
    line_load: float
    moment: float
    sigma_x: Result
    n_x: Result
    n_xs: Result
    n_s: Result
    q_s: Result
    m_s: Result
    beam_deflection: float | None
    edge_beam_force: float
    edge_beam_moment: float


@dataclass(frozen=True)
class Bar:
    """The stiffnesses of an inner bar, in N and Nmm². It is rigid in shear within the shell's plane."""

    axial: float
    bending_out_of_plane: float
    bending_in_plane: float
    torsion: float
    shear: float


@dataclass(frozen=True)
class Grillage:
    """Bars on an edge or on a plane of symmetry get half of each stiffness."""

    longitudinal: Bar
    ring: Bar


@dataclass(frozen=True)
class _Ring:
    """A slice of unit length, under its load and the change of the shear flow along the roof."""

    radius: float
    half_angle: float
    plan_load: float
    dead_load: float
    edge_force: float  # upwards, from the edge beam

    def loads(self, angles: Floats, flow: Floats) -> tuple[Floats, Floats]:
        """Outwards and upwards, per unit arc."""
        weight = self.dead_load + self.plan_load * np.maximum(np.cos(angles), 0)
        return -flow * np.cos(angles), flow * np.sin(angles) - weight

    def resultants(self, cuts: Floats, angles: Floats, outwards: Floats, upwards: Floats) -> tuple[Floats, ...]:
        """The force outwards and upwards, and m_s, from the forces [cut, force] between each cut and the edge."""
        y, z = np.sin(angles) - np.sin(cuts)[:, None], np.cos(angles) - np.cos(cuts)[:, None]
        edge = self.edge_force * (math.sin(self.half_angle) - np.sin(cuts))
        moment = -self.radius * ((y * upwards - z * outwards).sum(axis=-1) + edge)
        return outwards.sum(axis=-1), upwards.sum(axis=-1) + self.edge_force, moment


def lundgren(
    *,
    radius: ArrayLike,
    half_angle: ArrayLike,
    span: ArrayLike,
    thickness: ArrayLike,
    plan_load: ArrayLike = 0.0,
    dead_load: ArrayLike = 0.0,
    angle: ArrayLike = 0.0,
    position: ArrayLike = 0.5,
    E: ArrayLike | None = None,
    membrane_stiffness: ArrayLike | None = None,
    edge_beam: EdgeBeam | None = None,
    segments: int | None = None,
) -> Lundgren:
    """A long barrel on diaphragms, as a beam whose section keeps its shape (ch. 2.4, eqs. A.1-A.4).

    Only `angle` may be an array; `position` is a share of the span. `E`, or the `membrane_stiffness` along x of a
    layered wall, is needed for the deflection and with an `edge_beam`. `segments` per half arc replaces the
    integrals by the thesis's sums, which count a corner's whole load at its cut. That spoils n_s and q_s off the crown.
    """
    given = _arguments.numbers(
        radius=radius,
        half_angle=half_angle,
        span=span,
        thickness=thickness,
        plan_load=plan_load,
        dead_load=dead_load,
        position=position,
    )
    R, a, L, t = given.radius, math.radians(given.half_angle), given.span, given.thickness
    degrees = _arguments(angle=angle).angle
    require("angle", degrees, np.abs(degrees) <= given.half_angle * (1 + 1e-12), "within half_angle of the crown")
    require("thickness", np.array(t), np.array(t < R), "less than the radius")
    report_outside(
        L / (2 * R * a), 3.5, math.inf, "Lundgren's method is for span / arc of at least 3.5, and useless below 2"
    )
    phi, modulus = np.abs(np.radians(degrees)).ravel(), _modulus(E, membrane_stiffness, t)
    area, own, drop, edge_load = _edge_beam(edge_beam, modulus)
    count = None if segments is None else _count(segments)

    points, weights = _rule(np.zeros(1), a) if count is None else _mid_points(a, count)
    areas, heights, edge = t * R * weights.ravel(), R * np.cos(points.ravel()), R * math.cos(a) - drop
    z_c = float((areas @ heights + area * edge) / (areas.sum() + area))
    arm = z_c - edge
    inertia = 2 * float(areas @ (heights - z_c) ** 2 + area * arm**2 + own)
    p = 2 * (given.plan_load * R * math.sin(min(a, math.pi / 2)) + given.dead_load * R * a + edge_load)
    ring = _Ring(R, a, given.plan_load, given.dead_load, p * (area * arm * drop + own) / inertia - edge_load)

    def first_moment(angles: Floats) -> Floats:
        return area * arm + t * R * (z_c * (a - angles) - R * (math.sin(a) - np.sin(angles)))

    if count is None:
        points, weights = _rule(phi, a)
        outwards, upwards = ring.loads(points, p / inertia * first_moment(points))
        forces = _resolved(ring.resultants(phi, points, R * weights * outwards, R * weights * upwards), phi)
    else:
        sums = area * arm + np.append(np.cumsum((areas * (z_c - heights))[::-1])[::-1], 0)
        forces = _by_segments(ring, p / inertia * sums, phi)
    M, shear = p * L**2 * given.position * (1 - given.position) / 2, p * L * (0.5 - given.position)
    sigma, flow = M * (z_c - R * np.cos(phi)) / inertia, np.abs(shear * first_moment(phi)) / inertia
    n_s, q_s, m_s = forces
    q_s = np.where(degrees.ravel() < 0, -q_s, q_s)
    sigma_x, n_x, n_xs, *rest = (
        result(part.reshape(degrees.shape)) for part in (sigma, sigma * t, flow, n_s, q_s, m_s)
    )
    deflection = None if modulus is None else 5 * p * L**4 / (384 * modulus * inertia)
    beam = M * area * arm / inertia, M * own / inertia
    return Lundgren(z_c, inertia, p, M, sigma_x, n_x, n_xs, rest[0], rest[1], rest[2], deflection, *beam)


def grillage(*, stiffness: ArrayLike, spacing_x: ArrayLike, spacing_s: ArrayLike) -> Grillage:
    """The bars that stand for a wall with this 8 x 8 `stiffness` (eqs. 2.27-2.33; tables 1, 3 and 23).

    Their bending within the plane carries the wall's shear, by frame action. Poisson's effect is lost.
    """
    given, matrix = _arguments.numbers(spacing_x=spacing_x, spacing_s=spacing_s), read_stiffness(stiffness)
    terms = [float(term) for term in np.diag(matrix)]
    if np.any(np.abs(matrix[:3, 3:6]) > 1e-6 * np.sqrt(np.outer(terms[:3], terms[3:6]))):
        raise InputError("bars cannot couple stretching with bending, so a grillage needs a symmetric layup")

    def bar(axis: int, length: float, width: float) -> Bar:
        per_width = terms[axis], terms[3 + axis], terms[2] * length**2 / 6, 2 * terms[5], terms[6 + axis]
        return Bar(*(width * term for term in per_width))

    return Grillage(bar(0, given.spacing_x, given.spacing_s), bar(1, given.spacing_s, given.spacing_x))


def _modulus(E: ArrayLike | None, membrane_stiffness: ArrayLike | None, thickness: float) -> float | None:
    if membrane_stiffness is None:
        return None if E is None else _arguments.numbers(E=E).E
    if E is not None:
        raise InputError("give either E or membrane_stiffness, not both")
    return _arguments.numbers(membrane_stiffness=membrane_stiffness).membrane_stiffness / thickness


def _edge_beam(beam: EdgeBeam | None, modulus: float | None) -> tuple[float, float, float, float]:
    """Its area and own second moment in the wall's material, its drop and its load."""
    if beam is None:
        return 0.0, 0.0, 0.0, 0.0
    if modulus is None:
        raise InputError("an edge_beam shares the load by stiffness; give the wall's E or membrane_stiffness")
    given = _arguments.numbers(width=beam.width, depth=beam.depth, E0=beam.E0, line_load=beam.line_load)
    area = given.width * given.depth * given.E0 / modulus
    drop = given.depth / 2 if beam.drop is None else _arguments.numbers(drop=beam.drop).drop
    return area, area * given.depth**2 / 12, drop, given.line_load


def _count(segments: int) -> int:
    count = _arguments.numbers(segments=segments).segments
    if not count.is_integer():
        raise InputError(f"segments must be a whole number, got {count:g}")
    return int(count)


def _rule(starts: Floats, end: float) -> tuple[Floats, Floats]:
    """Gauss points and weights [start, point], in two parts, since a load on plan ends where the wall is upright."""
    x, w = np.polynomial.legendre.leggauss(12)
    limits = np.column_stack([starts, np.clip(np.pi / 2, starts, end), np.full_like(starts, end)])
    halves = np.diff(limits)[..., None] / 2
    return (limits[:, :2, None] + halves * (x + 1)).reshape(len(starts), -1), (halves * w).reshape(len(starts), -1)


def _mid_points(end: float, count: int) -> tuple[Floats, Floats]:
    return (np.arange(count) + 0.5) * end / count, np.full(count, end / count)


def _resolved(resultants: tuple[Floats, ...], angles: Floats) -> tuple[Floats, ...]:
    """n_s, q_s and m_s."""
    outwards, upwards, moment = resultants
    c, s = np.cos(angles), np.sin(angles)
    return outwards * c - upwards * s, outwards * s + upwards * c, moment


def _by_segments(ring: _Ring, flow: Floats, wanted: Floats) -> tuple[Floats, ...]:
    """The polygon of the thesis, loaded at its corners. `flow` is given there, and is scaled to carry the load."""
    corners, step = np.linspace(0, ring.half_angle, len(flow), retstep=True)
    shares = np.triu(np.full((len(flow), len(flow)), ring.radius * step))
    shares[:, [0, -1]] /= 2
    shares[-1] = 0
    lift, weight = shares[0] @ (flow * np.sin(corners)), -shares[0] @ ring.loads(corners, 0 * flow)[1]
    balanced = flow * (weight - ring.edge_force) / lift if lift else flow
    outwards, upwards = ring.loads(corners, balanced)
    resultants = ring.resultants(corners, corners, shares * outwards, shares * upwards)
    return tuple(np.interp(wanted, corners, values) for values in _resolved(resultants, corners))
