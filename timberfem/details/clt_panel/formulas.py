"""The largest values in a panel, and the same by Navier's series and by the shear analogy."""

from typing import Any

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.design import panels, shear_analogy
from timberfem.design.internal.arguments import range_messages
from timberfem.details.clt_panel.model import SHARES, PanelModel
from timberfem.materials.layups import LayerStresses


def largest(panel: panels.Panel, deflections: Floats, forces: Floats) -> dict[str, Any]:
    """From the deflections and the section forces [point, 8] at some points. The layers' stresses keep their signs."""
    stresses = panel.stresses(forces=forces)
    faces = stresses.in_plane[..., ::2, 0]
    along = np.take_along_axis(faces, np.abs(faces).argmax(axis=0)[None], axis=0)[0]
    shear = stresses.largest_transverse.max(axis=0)
    return {
        "deflection": deflections.max(),
        "sigma_0": np.abs(along).max(),
        "tau": shear[:, 0].max(),
        "tau_rolling": shear[:, 1].max(),
        "layers": [
            {"sigma_0": faces, "tau": tau, "tau_rolling": rolling}
            for faces, (tau, rolling) in zip(along, shear, strict=True)
        ],
    }


def by_navier(
    panel: panels.Panel, stiffness: Floats, shape: PanelModel, load: float, mass: float | None
) -> dict[str, Any]:
    plate: dict[str, Any] = {"stiffness": stiffness, "length": shape.span, "width": shape.width}
    with range_messages():  # the detail has its own doubts about these values
        state = panels.navier(**plate, load=-load, x=SHARES[:, 0], y=SHARES[:, 1])
        frequency = None if mass is None else panels.natural_frequency(**plate, mass=mass).frequency
    values = largest(panel, -np.asarray(state.deflection), state.forces)
    del values["layers"]
    return values | {"frequency": frequency}


def by_analogy(panel: panels.Panel, shape: PanelModel, load: float, mass: float | None) -> dict[str, Any]:
    """Beams A and B for a span one way; for a plate, the one member of Aondio (2014, eqs. 3.22-3.26)."""
    with range_messages():
        analogy = panel.analogy()
    x, y = analogy.x, analogy.y
    A = [x.axial, y.axial, analogy.in_plane_shear]
    D = [x.bending_A + x.bending_B, y.bending_A + y.bending_B, (analogy.twist_A + analogy.twist_B) / 2]
    own = {"B_A": [x.bending_A, y.bending_A], "B_B": [x.bending_B, y.bending_B]}
    entries: dict[str, Any] = {"stiffness": {"A": A, "D": D, "S": [x.shear_B, y.shear_B], **own}, "notes": []}
    if shape.clamped and not shape.four_edges:
        return entries | _clamped_strip(x, analogy.along_x, shape.span, load)
    if shape.clamped:
        return entries | {
            "notes": ["the shear analogy and Navier's series are left out: they are not for a clamped plate"]
        }
    if shape.four_edges:
        note = "the shear analogy is here one member whose S can be far off in the panel's weak direction"
        stiffness = np.diag([*A, *D, x.shear_B, y.shear_B])
        return entries | by_navier(panel, stiffness, shape, load, mass) | {"notes": [note]}
    with range_messages():
        strip = analogy.strip(span=shape.span, load=load)
        frequency = None if mass is None else analogy.frequency(span=shape.span, mass=mass)
    values = {key: getattr(strip, key) for key in ("deflection", "shear_deflection", "sigma_0", "tau", "tau_rolling")}
    return entries | values | {"frequency": frequency}


def _clamped_strip(section: shear_analogy.Section, along: Bools, L: float, q: float) -> dict[str, Any]:
    """The solution of M_B'' = S (M_B / B_B - M_A / B_A), with no shear in beam B at the ends. x is from midspan."""
    B_A, B_B = float(section.bending_A), float(section.bending_B)
    share, decay = B_B / (B_A + B_B), np.sqrt(section.shear_B * (1 / B_A + 1 / B_B))
    x = L / 2 * (1 - np.linspace(0, 1, 401)[:, None] ** 2)
    near, far = (np.exp(decay * (sign * x - L / 2)) / -np.expm1(-decay * L) for sign in (1, -1))
    moment = q * (L**2 / 24 - x**2 / 2)
    moment_B = share * (moment - q / decay**2 + q * L / (2 * decay) * (near + far))
    shear_B = share * q * (L / 2 * (near - far) - x)
    normal = section.normal_stress(moment_A=moment - moment_B, moment_B=moment_B, height=[0, 1])
    levels = section.shear_stress(shear_A=-q * x - shear_B, shear_B=shear_B, height=[0, 0.5, 1]).swapaxes(1, 2)
    shear = LayerStresses(normal, levels[..., None]).largest_transverse[..., 0].max(axis=0)
    from_shear = share * q / (B_A * decay**2) * (L**2 / 8 - L / (2 * decay) * np.tanh(decay * L / 4))
    return {
        "deflection": q * L**4 / (384 * (B_A + B_B)) + from_shear,
        "shear_deflection": from_shear,
        "sigma_0": np.abs(normal[..., along]).max(initial=0),
        "tau": shear[along].max(initial=0),
        "tau_rolling": shear[~along].max(initial=0),
        "frequency": None,
    }
