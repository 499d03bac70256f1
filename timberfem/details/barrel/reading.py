"""What is read from the solved model of a barrel roof. Its y is the thesis's s."""

from functools import cached_property
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.design import torsion
from timberfem.details.barrel.model import Shape
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.materials.layups import Layup
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.results import Results

FORCES = ("n_x", "n_s", "n_xs", "m_x", "m_s", "m_xs", "q_x", "q_s")
_K_M = 0.7  # EN 1995-1-1, 6.1.6


def midspan(case: CaseResults, where: str = "") -> dict[str, float]:
    """The edge is the one under a one-sided load."""
    crown, edge = case.probes["crown" + where].forces, case.probes["edge" + where]
    return {
        "edge_deflection": -edge.u[2],
        "crown_n_x": crown.n_x,
        "edge_n_x": edge.forces.n_x,
        "crown_n_s": crown.n_y,
        "crown_m_s": crown.m_y,
    }


class Field:
    """One case at all nodes of the wall."""

    def __init__(self, case: CaseResults, shape: Shape, layup: Layup) -> None:
        state, self._shape, self._layup = case._state, shape, layup
        recovered = [state.nodal(zone) for zone in state.structure.zones]
        nodes = np.concatenate([own.nodes for own in recovered])
        self.points, self.moves = state.structure.points[nodes], state.motions[nodes, :3]
        self.forces = np.concatenate([own.values[:, : len(FORCES)] for own in recovered])

    @property
    def deflection(self) -> float:
        return float(-self.moves[:, 2].min())

    @cached_property
    def distortion(self) -> float:
        """The largest displacement of a point within its section, from the chord between the edges."""
        rows = np.unique(np.round(self.points[:, 0] / self._shape.span, 9), return_inverse=True)[1]
        y, half = self.points[:, 1], np.abs(self.points[:, 1]).max()
        order = np.lexsort((y, rows))
        first = np.flatnonzero(np.diff(rows[order], prepend=-1))
        left, right = (self.moves[order[ends], 2][rows] for ends in (first, np.append(first[1:], len(rows)) - 1))
        return float(np.abs(self.moves[:, 2] - (left + right) / 2 - (right - left) * y / (2 * half)).max())

    def scale_of(self, name: str) -> float:
        """The largest size of the kind of result that `midspan` calls `name`."""
        kind = name.partition("_")[2]
        return float(np.abs(self.moves[:, 2] if kind == "deflection" else self.forces[:, FORCES.index(kind)]).max())

    def extremes(self) -> dict[str, Any]:
        """Of each section force, with the places as x and the angle from the crown."""
        x, y, z = self.points.T
        places = np.column_stack([x, np.degrees(np.arctan2(y, z))])
        return {
            name: {"min": own.min(), "min_at": places[own.argmin()], "max": own.max(), "max_at": places[own.argmax()]}
            for name, own in zip(FORCES, self.forces.T, strict=True)
        }

    def layers(self) -> list[dict[str, Any]]:
        """The least and the greatest stress along each layer's grain, and the largest sizes of its shear stresses."""
        stresses = self._layup.stresses(self.forces)
        least, most = stresses.in_plane.min(axis=(0, 2)), stresses.in_plane.max(axis=(0, 2))
        return [
            {
                "sigma_0": (low[0], high[0]),
                "sigma_90": (low[1], high[1]),
                "tau": max(-low[2], high[2]),
                "tau_transverse": transverse,
                "tau_rolling": rolling,
            }
            for low, high, (transverse, rolling) in zip(
                least, most, stresses.largest_transverse.max(axis=0), strict=True
            )
        ]


def beam_forces(case: CaseResults) -> tuple[Floats, dict[str, Floats]]:
    """The middles of the edge beams' elements, and the forces there. At the nodes, those of the wall make them jump."""
    state = case._state
    sections = sections_at(state, state.structure.members[0], np.array([0.5]))
    return sections.positions[:, 0], {name: values[:, 0] for name, values in sections.forces.items()}


def beam_utilisation(
    results: Results, combination: str, width: float, depth: float, timber: Constants, notes: Notes
) -> dict[str, Any]:
    """EN 1995-1-1, eqs. 6.17 and 6.18, also in compression, and the sum of eqs. 6.13 and 6.14 without k_shape."""
    check = results.cases[combination]._state.check
    assert check is not None and check.factors is not None and timber.product is not None
    parts = [(factor, *beam_forces(results.cases[case])) for case, factor in check.factors.items()]
    forces = {name: sum(factor * own[name] for factor, _, own in parts) for name in parts[0][2]}
    f_t0, f_c0, f_m, f_v = (check.strength(timber, key) for key in ("f_t0", "f_c0", "f_m", "f_v"))
    k_cr = code_factors.k_cr(product=timber.product, softwood=timber.softwood)
    notes.assume("edge_beam.k_cr", k_cr, "", "EN 1995-1-1, 6.1.7")
    area = width * depth
    strong, weak = np.abs(forces["M"]) * 6 / (area * depth), np.abs(forces["M_lateral"]) * 6 / (area * width)
    bending = np.maximum(strong + _K_M * weak, _K_M * strong + weak)
    twist = torsion.shear_stress(torque=forces["T"], width=min(width, depth), depth=max(width, depth))
    ratios = {
        "sigma_0": np.maximum(forces["N"] / f_t0, -forces["N"] / f_c0) / area + bending / f_m,
        "tau": (1.5 * np.hypot(forces["V"], forces["V_lateral"]) / (k_cr * area) + twist) / f_v,
    }
    component = max(ratios, key=lambda name: ratios[name].max())
    row = ratios[component].argmax()
    place = {"x": parts[0][1][row, 0], "component": component}
    return {"utilisation": ratios[component][row], "combination": combination} | place
