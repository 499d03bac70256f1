"""A lamella or glued panel of one timber, per unit width, bent as a whole (Aondio 2014, ch. 8.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.design import cold_bending, roof_beams


@dataclass(frozen=True)
class BentSection:
    """Layers from the inner face. `heights` [layer, (inner, outer)] count outwards from the neutral surface."""

    E0: float
    along: Bools  # whether a layer's grain follows the arc
    moduli: Floats
    heights: Floats

    @classmethod
    def of(cls, layers: Sequence[tuple[float, bool]], E0: float, E90: float) -> Self:
        d, along = (np.array(column) for column in zip(*layers, strict=True))
        moduli, faces = np.where(along, E0, E90), np.column_stack([np.cumsum(d) - d, np.cumsum(d)])
        return cls(E0, along, moduli, faces - np.average(faces.mean(axis=1), weights=moduli * d))

    @property
    def thickness(self) -> float:
        return float(np.ptp(self.heights))

    @property
    def bending(self) -> float:
        return float(self.moduli @ np.diff(self.heights**3).ravel() / 3)

    @property
    def reach(self) -> float:
        """How far the grain along the arc gets from the neutral surface."""
        return float(np.abs(self.heights[self.along]).max())

    @property
    def cross_reach(self) -> float:
        """The same, outwards only, for the other layers."""
        return float(self.heights[~self.along].max(initial=0))

    def stresses(self, curvature: float) -> Floats:
        return self.moduli[:, None] * self.heights * curvature

    def code_check(
        self, *, axial_force: float, moment: float, radius: float, f_m: float, f_t0: float, f_c0: float, k_mod: float
    ) -> tuple[float, float]:
        """k_r, and the utilisation from the loads alone with k_r f_m (eq. 4.16)."""
        k_r = float(roof_beams.k_r(radius=radius - self.thickness / 2, lamella_thickness=2 * self.reach))
        loads = {"axial_force": axial_force, "moment": moment / k_r}
        return k_r, self.proposal(**loads, residual=0.0, f_m=f_m, f_t0=f_t0, f_c0=f_c0, k_mod=k_mod)

    def proposal(
        self, *, axial_force: float, moment: float, residual: float, f_m: float, f_t0: float, f_c0: float, k_mod: float
    ) -> float:
        """Eqs. 8.23-8.25, or 8.15 and 8.16 for one lamella. The moment never relieves the residual stress."""
        axial = self.E0 * axial_force / float(self.moduli @ np.diff(self.heights).ravel())
        bending = abs(self.E0 * moment * self.reach / self.bending)
        rule = cold_bending.lamella_utilisation if len(self.moduli) == 1 else cold_bending.layer_utilisation
        strengths = {"f_m": f_m, "f_t0": f_t0, "f_c0": f_c0, "k_mod": k_mod}
        return float(rule(axial_stress=axial, bending_stress=bending, residual=residual, **strengths))
