"""The chart of a notch's failure surface in the plane of moment and shear."""

from collections.abc import Iterator

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common import fracturing
from timberfem.details.common.base import MATERIAL
from timberfem.details.notch import formulas as notch_formulas
from timberfem.details.notch.detail import Notch
from timberfem.details.notch.surface import NotchResults
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.output.pictures.content import Chart, Curve

_UNITS = np.array([1e6, 1e3])  # kNm and kN
_HALVINGS = 11


def failure_curve(notch: Notch, results: NotchResults) -> Chart:
    """The quadrant of the given load. Where moment and shear cancel, curves run far out, and are cut off."""
    given, title = np.array([notch._moment, notch.shear]), "Failure under moment and shear at the corner"
    signs = np.sign(np.where(given, given, given.sum() or 1))
    title += " (curves are cut off where the two cancel)" * bool(signs.prod() < 0)
    has_surface = results.method == "mean_energy"
    scale = np.array([notch.depth / 2, 1]) * notch.width * notch.net_depth  # of the usual size: 1 MPa of shear
    if has_surface:
        own = results.load_factors(moment=[signs[0], 0], shear=[0, signs[1]])
        scale = np.where(own < 100 * scale, own, scale)  # friction may lock a closed crack
    angles = np.linspace(0, np.pi / 2, 11 if notch.friction else 25)
    angles = np.union1d(angles, np.arctan2(*np.abs(given / scale)[::-1])).clip(1e-6, np.pi / 2 - 1e-6)
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) * signs * scale
    surfaces = {}
    if has_surface:
        factors = results.load_factors(moment=rays[:, 0], shear=rays[:, 1])
        surfaces["N = 0"] = plain = rays * factors.clip(max=1e6)[:, None]
        if notch.axial_force and results.load_factors(axial_force=notch.axial_force) > 1:
            name = fracturing.forces_text({"axial_force": notch.axial_force})
            surfaces[name] = _with_axial_force(results, plain, notch.axial_force)
        elif notch.axial_force:
            title += ". The given N alone splits the notch, so it has no curve here"
    else:
        title += ". With this method, rods or an existing crack, finite elements give one point only"
    failure = "failure by finite elements"
    if notch.axial_force:
        failure += f", with {fracturing.forces_text({'axial_force': notch.axial_force}, results.load_factor)}"
    reach = np.maximum(4 * scale, 1.5 * results.load_factor * np.abs(given))
    curves = [
        *(_curve(forces, f"finite elements, {name} (mean)", "solid", reach) for name, forces in surfaces.items()),
        *(_curve(forces, label, "dashed", reach) for label, forces in _formulas(notch, rays)),
        _curve(given[None], "given load", "points"),
        _curve(results.load_factor * given[None], failure, "points"),
        _curve(np.outer([0, max(results.load_factor, 1)], given), "", "dashed"),
    ]
    return Chart(title=title, x_label="moment M [kNm]", y_label="shear V [kN]", curves=curves)


def _curve(forces: Floats, label: str, style: str, reach: Floats | float = np.inf) -> Curve:
    moment, shear = np.where((np.abs(forces) <= reach).all(axis=1), (forces / _UNITS).T, np.nan)
    return Curve.model_validate({"x": moment, "y": shear, "label": label, "style": style})


def _with_axial_force(results: NotchResults, rays: Floats, axial_force: float) -> Floats:
    """Bisect along rays that end on the curve without it. The bound allows for the step from GIc to GIIc."""
    reach = 2 * (1 + 1 / float(results.load_factors(axial_force=-axial_force)))
    shares = np.full(len(rays), reach / 2)
    for halving in range(2, _HALVINGS + 2):
        moment, shear = shares * rays.T
        holds = results.load_factors(moment=moment, shear=shear, axial_force=axial_force) > 1
        shares += np.where(holds, reach, -reach) / 2**halving
    return np.where(shares < reach * (1 - 2.0**-_HALVINGS), shares, np.nan)[:, None] * rays


def _formulas(notch: Notch, rays: Floats) -> Iterator[tuple[str, Floats]]:
    """Those that apply to this notch without its axial force."""
    notes = Notes()
    own = notch._fracturing_timber(notes)
    timber = Constants(own, MATERIAL, notes) if notch.method == "mean_energy" else fracturing.for_the_code(own, notes)
    loaded = [notch.model_copy(update={"moment": M, "shear": V, "axial_force": 0.0}) for M, V in rays.tolist()]
    factors = np.array([notch_formulas.gustafsson(one, timber, "open")["load_factor"] for one in loaded], dtype=float)
    if np.isfinite(factors).any():
        yield "Gustafsson, N = 0 (mean)", rays * factors[:, None]
    checks = [notch_formulas.eurocode(one, timber, notes) for one in loaded]
    if all(check["utilisation"] is not None for check in checks):
        for basis in ("characteristic", "design"):
            shears = np.array([check[f"{basis}_resistance"] for check in checks])
            yield f"EN 1995-1-1, N = 0 ({basis})", rays * np.abs(shears / rays[:, 1])[:, None]
