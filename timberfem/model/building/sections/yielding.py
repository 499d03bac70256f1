"""The make-ups of plane and solid cells that yield. Their last constituent is the equivalent plastic strain."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import Trial
from timberfem.errors import InputError
from timberfem.materials.laws.interface import Elastic, Law
from timberfem.materials.laws.plasticity import Bonded, plastic_law
from timberfem.materials.layups import Layup
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.model.building.sections.laminates import LayeredPlane
from timberfem.model.building.sections.makeups import Stressed, ToGlobal, Uniform


class Yielding(Uniform):
    def __init__(self, elastic: Uniform) -> None:
        vars(self).update(vars(elastic))
        self.law, self.columns = plastic_law(elastic.materials[0], elastic.stiffness), elastic.columns + 1

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        return 0 * stress[..., :1] if trial.state is None else trial.state[..., :1]

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        return super().entries(values[..., :-1], to_global) | {"plastic_strain": values[..., -1].clip(0)}

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        return super().stressed(values[:, :-1])


class YieldingLayers(LayeredPlane):
    """Its constituents are the stresses of each layer, and the largest plastic strain of any."""

    law: Bonded

    def __init__(self, layup: Layup) -> None:
        super().__init__(layup)
        if any(layer.constants.plasticity and not layer.constants.get("E90") for layer in layup.layers):
            raise InputError("a layer that yields needs an E90 above 0")
        laws: list[Law] = [
            plastic_law(layer.constants, moduli) if layer.constants.plasticity else Elastic(moduli)
            for layer, moduli in zip(layup.layers, layup.membrane_moduli, strict=True)
        ]
        angles = np.radians([layer.angle for layer in layup.layers])
        rotations = plane_strain_rotation(np.column_stack([np.cos(angles), np.sin(angles)]))
        self.law, self.columns = Bonded(laws, rotations, layup.thicknesses / layup.thickness), 4 + 3 * len(laws)

    @property
    def swelling(self) -> Floats:
        raise InputError("layers that yield cannot take a change of moisture")

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        parts = self.law.layer_responses(strain, trial.state)
        largest = np.max([part.state[..., :1] for part in parts if part.state is not None], axis=0)
        return np.concatenate([*(part.stress for part in parts), largest], axis=-1)

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        return super().entries(values, to_global) | {"plastic_strain": values[..., -1].clip(0)}

    def _stresses(self, values: Floats) -> Floats:
        return values[..., 3:-1].reshape(*values.shape[:-1], -1, 3)
