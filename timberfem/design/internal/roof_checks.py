"""All the code checks of a simply supported roof beam, by beam theory (Dietsch 2012, ch. 2.2 and 2.4).

The line load acts downwards on plan, and a positive end moment stretches the soffit. Positions are x of `RoofGeometry`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design import criteria, roof_beams
from timberfem.design.internal.arguments import Arguments, Kind, report, require_choice
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.inputs import units

_STATIONS = 4000
_arguments = Arguments(end_moment=Kind(units.MOMENT), zone_limit=Kind(above=0))


@dataclass(frozen=True)
class CodeCheck:
    """The stress of one check at its governing position. Without the strengths that it needs, it has no utilisation."""

    stress: float
    position: float
    utilisation: float | None


@dataclass(frozen=True)
class RoofChecks:
    """`checks` holds those of the following that the shape has.

    top, soffit: bending in the straight parts. arc: bending at the soffit between tangent point and apex.
    apex_bending, apex_tension: the apex section; secondary_bending, secondary_tension: the kinks of a curved beam.
    shear: at a distance of the support depth. interaction: shear with tension across the grain in the apex zone.

    `zones` are the summed lengths above the limit in shear, in tension across the grain, and in both with their
    interaction. `utilisation` is None unless every check has one. `deflection` is that at midspan, downwards.
    """

    checks: dict[str, CodeCheck]
    factors: dict[str, float]
    zones: dict[str, float | None]
    utilisation: float | None
    governing: str | None
    deflection: float | None


def code_checks(
    geometry: RoofGeometry,
    *,
    width: float,
    strength: Callable[[str], float | None],
    line_load: float = 0.0,
    end_moment: float = 0.0,
    code: str = "EN",
    k_cr: float = 1.0,
    lamella_thickness: float | None = None,
    E0: float | None = None,
    G: float | None = None,
    zone_limit: float = 0.75,
) -> RoofChecks:
    """The checks to "EN" or "DIN". `strength` gives f_m, f_v, f_t90 and f_c90 by name, or None for one that it lacks.

    Without a `lamella_thickness`, k_r is 1.
    """
    require_choice("code", code, roof_beams.CODES)
    given = _arguments.numbers(
        width=width, line_load=line_load, end_moment=end_moment, k_cr=k_cr, zone_limit=zone_limit
    )
    beam = _Beam(geometry, given.width, given.line_load, given.end_moment, strength, code, given.k_cr)
    if geometry.arched and lamella_thickness is not None:
        beam.factors["k_r"] = float(roof_beams.k_r(radius=geometry.radius, lamella_thickness=lamella_thickness))
    if geometry.span < 5 * geometry.apex_depth:
        report(f"beam theory needs a span of 5 depths or more; here it is {geometry.span / geometry.apex_depth:.3g}")
    checks = dict(beam.straight_parts()) | dict(beam.apexes()) | {"shear": beam.support_shear()}
    interaction, zones = beam.zones(checks, given.zone_limit)
    if interaction is not None:
        checks["interaction"] = interaction
    known = {name: check.utilisation for name, check in checks.items() if check.utilisation is not None}
    governing = max(known, key=known.__getitem__) if len(known) == len(checks) else None
    deflection = None if E0 is None or G is None else beam.deflection(**_arguments.numbers(E0=E0, G=G))
    return RoofChecks(checks, beam.factors, zones, known[governing] if governing else None, governing, deflection)


class _Beam:
    def __init__(
        self,
        geometry: RoofGeometry,
        width: float,
        line_load: float,
        end_moment: float,
        strength: Callable[[str], float | None],
        code: str,
        k_cr: float,
    ) -> None:
        self.geometry, self.width, self.line_load, self.end_moment = geometry, width, line_load, end_moment
        self.strength, self.code, self.k_cr = strength, code, k_cr
        self.factors = {"k_cr": k_cr}
        self.has_apex = geometry.shape not in ("straight", "mono_pitch")
        self.straight_end = geometry.tangent_points[0] if geometry.arched else geometry.apex

    def moment(self, x: ArrayLike) -> Floats:
        along = np.asarray(x, dtype=float)
        return self.end_moment + self.line_load * along * (self.geometry.span - along) / 2

    def shear(self, x: ArrayLike) -> Floats:
        return self.line_load * (self.geometry.span / 2 - np.asarray(x, dtype=float))

    def straight_parts(self) -> Iterator[tuple[str, CodeCheck]]:
        geometry, f_m = self.geometry, self.strength("f_m")
        x = np.linspace(0, self.straight_end, _STATIONS + 1)
        beta, delta = math.radians(geometry.soffit_slope), math.radians(geometry.top_slope)
        depth = (geometry.support_depth + x * (math.tan(delta) - math.tan(beta))) * math.cos((beta + delta) / 2)
        sigma = 6 * self.moment(x) / (self.width * depth**2)
        limit: Floats | None = None if f_m is None else np.full_like(x, f_m)
        for edge, key, where in (("compression", "f_c90", sigma > 0), ("tension", "f_t90", sigma < 0)):
            if limit is not None and geometry.taper > 0 and where.any():
                factor = self._k_alpha(edge, key)
                limit = None if factor is None else np.where(where, factor * limit, limit)
        yield "top", _governing(-sigma, x, limit)
        factor = float(roof_beams.parallel_edge_factor(taper=geometry.taper, code=self.code))
        yield "soffit", _governing(factor * sigma, x, f_m)

    def _k_alpha(self, edge: str, key: str) -> float | None:
        f_m, f_v, f_90 = map(self.strength, ("f_m", "f_v", key))
        if f_m is None or f_v is None or f_90 is None:
            return None
        f_v *= self.k_cr if self.code == "DIN" else 1
        factor = roof_beams.k_alpha(taper=self.geometry.taper, f_m=f_m, f_v=f_v, f_90=f_90, edge=edge, code=self.code)
        return self.factors.setdefault(f"k_alpha_{edge}", float(factor))

    def apexes(self) -> Iterator[tuple[str, CodeCheck]]:
        if not self.has_apex:
            return
        geometry = self.geometry
        self.factors["k_dis"] = roof_beams.k_dis(shape=geometry.shape, code=self.code)
        if self.code == "EN":
            self.factors["k_vol"] = float(roof_beams.k_vol(volume=geometry.apex_volume(self.width)))
        else:
            self.factors["k_depth"] = float(roof_beams.k_depth(apex_depth=geometry.apex_depth))
        f_m = _times(self.strength("f_m"), self.factors.get("k_r", 1.0))
        sections = {"apex": (geometry.apex, 0.0 if geometry.shape == "curved" else geometry.top_slope)}
        if geometry.shape == "curved" and geometry.taper > 0:
            sections["secondary"] = ((self.straight_end + geometry.top_kinks[0]) / 2, geometry.taper / 2)
        for name, (x, slope) in sections.items():
            sizes = {"width": self.width, "apex_depth": geometry.apex_depth, "radius": geometry.radius}
            apex = roof_beams.apex_stresses(moment=self.moment(x), top_slope=slope, **sizes)
            if name == "apex":
                self.factors |= {"k_l": float(apex.k_l), "k_p": float(apex.k_p)}
            yield f"{name}_bending", _governing(apex.sigma_0, x, f_m)
            limit = self._tension_strength() if apex.sigma_90 >= 0 else self.strength("f_c90")
            yield f"{name}_tension", _governing(apex.sigma_90, x, limit)
        if geometry.arched:  # a long arc may hold the governing section, which neither of the other checks sees
            along = np.linspace(self.straight_end, geometry.apex, _STATIONS // 10 + 1)
            depth = geometry.depth(along) * geometry.axis_cosine(along)
            if geometry.shape == "curved":
                depth = np.full_like(along, geometry.apex_depth)
            arc = roof_beams.apex_stresses(
                moment=self.moment(along), width=self.width, apex_depth=depth, radius=geometry.radius
            )
            check = _governing(arc.sigma_0, along, f_m)
            if check.position < geometry.apex:
                yield "arc", check

    def _tension_strength(self) -> float | None:
        size = self.factors["k_vol" if self.code == "EN" else "k_depth"]
        return _times(self.strength("f_t90"), self.factors["k_dis"] * size)

    def support_shear(self) -> CodeCheck:
        """Eq. 3-48. Beyond a taper of 10 degrees the shear force is not reduced."""
        geometry = self.geometry
        x = min(geometry.support_depth, geometry.span / 4) if geometry.taper <= 10 else 0.0
        tau = 1.5 * np.abs(self.shear(x)) / (self.k_cr * self.width * geometry.depth(x))
        return _governing(tau, x, self.strength("f_v"))

    def zones(self, checks: dict[str, CodeCheck], limit: float) -> tuple[CodeCheck | None, dict[str, float | None]]:
        geometry, f_v = self.geometry, self.strength("f_v")
        edges = np.linspace(0, geometry.apex, _STATIONS + 1)
        x, step = (edges[1:] + edges[:-1]) / 2, geometry.span / _STATIONS  # a station counts for its mirror image too
        cosine, straight = geometry.axis_cosine(x), x <= self.straight_end
        b, h, V = self.k_cr * self.width, geometry.depth(x) * cosine, self.shear(x) * cosine
        taper = np.where(straight, geometry.taper, 0.0)
        tau = np.abs(roof_beams.shear_stress(shear=V, moment=self.moment(x), width=b, depth=h, taper=taper))
        zones: dict[str, float | None] = {"shear": None, "tension": None, "both": None}
        if f_v is not None:
            sheared = tau > limit * f_v
            zones["shear"] = step * int(sheared.sum())
        if not self.has_apex:
            return None, zones | {"tension": 0.0, "both": zones["shear"]}
        sigma_90, f_t90 = self._tension_along(x, checks), self._tension_strength()
        if f_t90 is not None:
            zones["tension"] = step * int(np.sum(sigma_90 > limit * f_t90))
        if f_t90 is None or f_v is None or not (inside := sigma_90 > 0).any():
            return None, zones | {"both": None if f_t90 is None else zones["shear"]}
        # The taper's share of the shear stress dies away towards a ridge, so only the shear force counts here.
        tau = 1.5 * np.abs(V) / (b * h)
        rule = criteria.en if self.code == "EN" else criteria.din
        both = np.where(inside, rule(sigma_90=sigma_90, tau=tau, f_t90=f_t90, f_v=f_v).utilisation, 0.0)
        zones["both"] = step * int(np.sum(sheared | (both > limit)))
        worst = np.argmax(both)
        return CodeCheck(float(sigma_90[worst]), float(x[worst]), float(both[worst])), zones

    def _tension_along(self, x: Floats, checks: dict[str, CodeCheck]) -> Floats:
        """DIN's steps: the apex value in the middle half of the zone, and 2/3 of it in the outer quarters.

        A secondary apex raises the outer quarters to its own value.
        """
        geometry, peak = self.geometry, checks["apex_tension"].stress
        half = max(geometry.apex - self.straight_end, geometry.apex_depth / 2)
        outer = max(2 / 3 * peak, checks["secondary_tension"].stress if "secondary_tension" in checks else -math.inf)
        distance = geometry.apex - x
        return np.select([distance <= half / 2, distance <= half], [peak, outer], 0.0)

    def deflection(self, E0: float, G: float) -> float:
        """By virtual work along the axis, from bending, shear and axial force."""
        span = self.geometry.span
        x = (np.arange(_STATIONS) + 0.5) * span / _STATIONS
        cosine = self.geometry.axis_cosine(x)
        depth = self.geometry.depth(x) * cosine
        bending = 12 * self.moment(x) * np.minimum(x, span - x) / 2 / (E0 * depth**3)
        direct = self.shear(x) * np.sign(span / 2 - x) / 2 * (1.2 * cosine**2 / G + (1 - cosine**2) / E0) / depth
        return float(np.mean((bending + direct) / cosine) * span / self.width)


def _times(strength: float | None, factor: float) -> float | None:
    return None if strength is None else factor * strength


def _governing(stress: ArrayLike, x: ArrayLike, limit: ArrayLike | None) -> CodeCheck:
    stresses, positions = np.atleast_1d(stress), np.atleast_1d(x)
    ratios = np.abs(stresses) / (1.0 if limit is None else np.asarray(limit))
    worst = np.argmax(ratios)
    return CodeCheck(float(stresses[worst]), float(positions[worst]), None if limit is None else float(ratios[worst]))
