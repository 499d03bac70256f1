"""The failure surface of a notch: load factors for any moment, axial force and shear, from one factorisation."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import Arguments, Kind
from timberfem.details.common.base import DetailResults
from timberfem.details.common.fracturing import CRACK
from timberfem.errors import InputError
from timberfem.inputs import units

if TYPE_CHECKING:
    from timberfem.details.common.refinement import Solved
    from timberfem.model.results.results import Results

FORCES = ("moment", "axial_force", "shear")

_arguments = Arguments(moment=Kind(units.MOMENT), axial_force=Kind(units.FORCE), shear=Kind(units.FORCE))


def unit_cases(solved: "Solved") -> "Results":
    """The mesh that was solved, under a unit of each section force."""
    from timberfem.details.notch.model import end_loads

    lever = -solved.model.rigid[0].at[0]
    loads = [load for force in FORCES for load in end_loads(lever, **{force: 1.0}, case=force)]
    return solved.model.replace(loads=loads).solve()


def energy_matrices(units: "Results") -> dict[str, Any]:
    matrices = units.energy_matrices[CRACK]
    return {"forces": FORCES, "GI_mean": matrices.GI_mean, "GII_mean": matrices.GII_mean}


class NotchResults(DetailResults):
    """The results of a notch, and its failure surface."""

    def load_factors(self, *, moment: ArrayLike = 0.0, axial_force: ArrayLike = 0.0, shear: ArrayLike = 0.0) -> Floats:
        """For any number of combinations of the section forces at the corner; infinite where nothing acts.

        They are those of the mean energy release rate on this result's mesh, with contact where the crack closes.
        """
        if self.method != "mean_energy":
            raise InputError(
                "the failure surface is that of the method 'mean_energy', without rods or an existing crack"
            )
        given = _arguments(moment=moment, axial_force=axial_force, shear=shear)
        forces = np.stack([given[force] for force in FORCES], axis=-1)
        condensed = self._units._cracks
        assert condensed is not None
        return condensed.load_factors(0, FORCES, forces.reshape(-1, 3)).reshape(forces.shape[:-1])

    @cached_property
    def _units(self) -> "Results":
        assert self._solved is not None
        return unit_cases(self._solved)
