"""The stresses of a solved roof beam at places that do not depend on its mesh, and the checks on them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.design import criteria, roof_beams
from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.roof_checks import RoofChecks
from timberfem.details.roof_beam.model import Columns, RoofMesh
from timberfem.details.roof_beam.rods import Placed
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.model.results.cases import CaseResults

_STATIONS = 400
_HEIGHTS = np.linspace(0, 1, 41)
_MIDDLE, _MID_DEPTH = slice(10, 31), 20  # the middle half of the depth; the rest belongs to the checks of the edges
_BELOW_RIDGE = 0.9  # of the depth: the apex section is read up to here
ZONE_LIMIT = 0.75


@dataclass(frozen=True)
class Finding:
    """The stress of one check at its governing point. Without the strengths that it needs, it has no utilisation."""

    stress: float
    at: tuple[float, float]
    utilisation: float | None
    source: str = "finite elements"


@dataclass(frozen=True, eq=False)
class Places:
    """The columns at which stresses are read, and which of them each check takes."""

    columns: Columns
    feet: Floats
    points: Floats  # [column, height, 2]
    soffit: Bools
    top: Bools
    shear: Bools
    apex: Bools
    windows: Floats  # the spacing of the rods at a column, or 0

    @classmethod
    def of(cls, columns: Columns, rods: Sequence[Placed]) -> "Places":
        geometry = columns.geometry
        whole, h_ap = geometry.shape == "mono_pitch", geometry.apex_depth
        near, far = min(geometry.support_depth, geometry.span / 4), min(h_ap, geometry.span / 4) * whole
        kinks = np.array(geometry.top_kinks[:1] if geometry.shape != "curved" or geometry.taper else ())
        even = np.linspace(0, geometry.apex, _STATIONS + 1)
        first = float(np.interp(near, columns.points(even, np.array(0.5))[:, 0], even))
        feet = np.union1d(even, [first, near, geometry.span / 2, *geometry.tangent_points[:1]])
        points = columns.points(feet[:, None], _HEIGHTS)
        heads = points[:, -1, 0]
        soffit = (feet >= near) & (feet <= geometry.apex - far)
        top = (
            (heads >= near) & soffit & (np.abs(heads[:, None] - kinks) >= min(h_ap, geometry.span / 4) / 2).all(axis=1)
        )
        shear = (feet >= first) & (feet <= geometry.apex - far)
        apex = shear & (feet >= min([geometry.apex, *geometry.tangent_points]) - h_ap)
        apex &= geometry.shape not in ("straight", "mono_pitch")
        windows, x = np.zeros(len(feet)), points[:, _MID_DEPTH, 0]
        for family in rods:
            spacing = family.given.spacing
            reach = spacing / 2 + geometry.depth(x) / abs(math.tan(math.radians(family.angle))) / 2
            windows = np.maximum(windows, family.near(x, reach) * np.minimum(spacing, geometry.depth(x) / 2))
        return cls(columns, feet, points, soffit, top, shear, apex, windows)


class RoofStresses:
    """`strength` gives a strength by its name, or None. `code` has the factors on them, and beam theory's results."""

    def __init__(
        self,
        mesh: RoofMesh,
        case: CaseResults,
        places: Places,
        strength: Callable[[str], float | None],
        code: RoofChecks,
        rule: str,
    ) -> None:
        self.places, self.geometry = places, mesh.columns.geometry
        self.strength, self.code, self.rule = strength, code, rule
        state = case._state
        nodal = np.moveaxis(state.nodal(state.structure.zones[0]).at(mesh.nodes), -1, 0)[:3]
        columns = _between(mesh.feet, places.feet) @ nodal
        self.sigma_0, self.sigma_90, tau = columns @ _between(mesh.heights, _HEIGHTS).T
        self.tau = _running_mean(places.feet, tau, places.windows)  # it jumps at every rod
        ridged = self.geometry.shape in ("double_tapered", "pitched_cambered")
        heights = np.linspace(0, _BELOW_RIDGE if ridged else 1, 181)
        middle = np.abs(places.feet - self.geometry.span / 2).argmin()
        self.apex_sigma_0 = float(self.sigma_0[middle, 0])
        across = _between(mesh.heights, heights) @ columns[1, middle]
        self.apex_sigma_90, self.apex_sigma_90_min = float(across.max()), float(across.min())
        self.deflection = mesh.deflection(case)
        self.largest_motion = float(np.ptp(state.motions[mesh.nodes[:, 0], 1]))

    @cached_property
    def largest(self) -> dict[str, Finding]:
        """The stresses of the greatest size, whatever the strengths."""
        places = self.places
        return {
            "soffit": self._worst(self.sigma_0, None, places.soffit, slice(0, 1)),
            "top": self._worst(self.sigma_0, None, places.top, slice(-1, None)),
            "shear": self._worst(np.abs(self.tau), None, places.shear, _MIDDLE),
        }

    @cached_property
    def checks(self) -> dict[str, Finding]:
        """No stress is read near a loaded end face. If beam theory has a larger peak there, that one counts."""
        with range_messages():  # the code's own checks have reported them
            checks = dict(self._checks())
        for name, height in (("soffit", 0), ("top", -1), ("shear", _MID_DEPTH)):
            theory, ours = self.code.checks[name], checks[name]
            first = self.places.points[getattr(self.places, name), height, 0][0]
            larger = abs(theory.utilisation or theory.stress) > abs(ours.utilisation or ours.stress)
            if theory.position < 0.99 * first and larger:
                y = float(
                    self.geometry.soffit(theory.position) + _HEIGHTS[height] * self.geometry.depth(theory.position)
                )
                stress = theory.stress * (self.code.factors["k_cr"] if name == "shear" else 1)
                checks[name] = Finding(stress, (theory.position, y), theory.utilisation, "beam theory")
        return checks

    @property
    def governing(self) -> str | None:
        known = {name: check.utilisation for name, check in self.checks.items() if check.utilisation is not None}
        return max(known, key=known.__getitem__) if len(known) == len(self.checks) else None

    def zones(self) -> dict[str, float | None]:
        """The summed lengths above `ZONE_LIMIT`. Shear is that at mid-depth, and runs on unchanged to the supports."""
        places, (f_v, f_t90) = self.places, self._limits
        shear = tension = both = None
        if f_v is not None:
            tau = np.abs(self.tau[places.shear, _MID_DEPTH])
            shear = np.interp(places.feet, places.feet[places.shear], tau) / f_v
        if not places.apex.any():
            tension, both = np.zeros(len(places.feet)), shear
        elif f_t90 is not None:
            tension = places.apex * self.sigma_90[:, _MIDDLE].max(axis=1) / f_t90
            if shear is not None and self._interaction is not None:
                both = np.maximum(shear, places.apex * self._interaction[:, _MID_DEPTH])
                both = np.maximum(both, tension)
        found = {"shear": shear, "tension": tension, "both": both}
        return {name: None if values is None else self._length_above(values) for name, values in found.items()}

    def _checks(self) -> Iterator[tuple[str, Finding]]:
        places, f_m, (f_v, f_t90) = self.places, self.strength("f_m"), self._limits
        bent = places.feet >= min([math.inf, *self.geometry.tangent_points])
        k_r = np.where(bent, self.code.factors.get("k_r", 1.0), 1.0)[:, None]
        yield "soffit", self._worst(self.sigma_0, None if f_m is None else k_r * f_m, places.soffit, slice(0, 1))
        yield "top", self._worst(self.sigma_0, self._sawn_strength(), places.top, slice(-1, None))
        yield "shear", self._worst(np.abs(self.tau), f_v, places.shear, _MIDDLE)
        if not places.apex.any():
            return
        lower = _MIDDLE if places.windows.any() else slice(0, _MIDDLE.stop)  # clear of the ridge and the rods' ends
        yield "tension", self._worst(np.maximum(self.sigma_90, 0), f_t90, places.apex, lower)
        if self.code.checks["apex_tension"].stress < 0:
            yield "compression", self._worst(np.minimum(self.sigma_90, 0), self.strength("f_c90"), places.apex, lower)
        if self._interaction is not None:
            worst = self._worst(self._interaction, 1.0, places.apex, _MIDDLE)
            where = np.all(places.points == worst.at, axis=-1)
            yield "interaction", Finding(float(self.sigma_90[where][0]), worst.at, worst.utilisation)

    @cached_property
    def _limits(self) -> tuple[float | None, float | None]:
        """f_v with k_cr, and f_t90 with the factors of the apex zone."""
        factors, f_v = self.code.factors, self.strength("f_v")
        f_t90 = self.strength("f_t90") if self.places.apex.any() else None
        size = math.prod(factors.get(name, 1.0) for name in ("k_dis", "k_vol", "k_depth"))
        return None if f_v is None else factors["k_cr"] * f_v, None if f_t90 is None else size * f_t90

    @cached_property
    def _interaction(self) -> Floats | None:
        f_v, f_t90 = self._limits
        if f_v is None or f_t90 is None:
            return None
        rule, rows = criteria.en if self.rule == "EN" else criteria.din, self.places.apex
        values = np.zeros_like(self.tau)
        with range_messages():
            stresses = {"sigma_90": self.sigma_90[rows, _MIDDLE], "tau": self.tau[rows, _MIDDLE]}
            values[rows, _MIDDLE] = rule(**stresses, f_t90=f_t90, f_v=f_v).utilisation
        return values

    def _sawn_strength(self) -> Floats | None:
        """The sigma_0 that the top edge bears, by k_alpha for the angle at which it cuts the grain at each column."""
        places, geometry, f_m = self.places, self.geometry, self.strength("f_m")
        if f_m is None:
            return None
        x, y = places.points[:, -1].T
        grain = np.zeros(len(x))
        if geometry.arched:
            grain = np.minimum(np.degrees(np.arctan2(geometry.apex - x, y - geometry.centre[1])), geometry.soffit_slope)
        taper = np.abs(geometry.top_angle(x) - grain)
        limit = np.full(len(x), f_m)
        for edge, key, sign in (("compression", "f_c90", -1), ("tension", "f_t90", 1)):
            if not (where := places.top & (taper > 1e-6) & (sign * self.sigma_0[:, -1] > 0)).any():
                continue
            f_v, f_90 = self.strength("f_v"), self.strength(key)
            if f_v is None or f_90 is None:
                return None
            f_v *= self.code.factors["k_cr"] if self.rule == "DIN" else 1
            limit[where] *= roof_beams.k_alpha(
                taper=taper[where], f_m=f_m, f_v=f_v, f_90=f_90, edge=edge, code=self.rule
            )
        if self.rule == "DIN":  # its k_alpha is for the stress along the edge
            limit *= np.cos(np.radians(taper)) ** 2
        return limit[:, None]

    def _worst(self, stress: Floats, limit: Floats | float | None, columns: Bools, heights: slice) -> Finding:
        ratios = (np.abs(stress) / (1.0 if limit is None else limit))[columns, heights]
        worst = np.unravel_index(ratios.argmax(), ratios.shape)
        x, y = self.places.points[columns, heights][worst].tolist()
        return Finding(float(stress[columns, heights][worst]), (x, y), None if limit is None else float(ratios[worst]))

    def _length_above(self, values: Floats) -> float:
        low, high = np.sort([values[:-1], values[1:]], axis=0)
        shares = np.clip((high - ZONE_LIMIT) / np.maximum(high - low, 1e-12), 0, 1)
        return float(shares @ np.diff(self.places.points[:, _MID_DEPTH, 0])) * self.geometry.span / self.geometry.apex


def _between(nodes: Floats, wanted: Floats) -> Floats:
    """The matrix [wanted, node] that interpolates along a row of three-node cells."""
    cells = np.clip(np.searchsorted(nodes[::2], wanted) - 1, 0, len(nodes) // 2 - 1)
    own = 2 * cells.astype(int)[:, None] + np.array([0, 2, 1])
    local = (wanted - nodes[own[:, 2]]) / (nodes[own[:, 1]] - nodes[own[:, 2]])
    matrix = np.zeros((len(wanted), len(nodes)))
    np.put_along_axis(matrix, own, CELL_TYPES["line3"].functions(local[:, None]), axis=1)
    return matrix


def _running_mean(x: Floats, values: Floats, windows: Floats) -> Floats:
    """Of values [x, ...] over a window about each x. The windows shrink towards the ends."""
    half = np.minimum(windows / 2, np.minimum(x, x[-1] - x))
    if not (rows := np.flatnonzero(half > 0)).size:
        return values
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    weights = np.diff(np.clip(edges, (x - half)[rows, None], (x + half)[rows, None])) / (2 * half[rows, None])
    means = values.copy()
    means[rows] = weights @ values
    return means
