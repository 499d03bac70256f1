"""The criteria, applied to the materials and layers of a zone at some points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.design import criteria
from timberfem.model.building.checks import Check
from timberfem.model.building.sections.laminates import LayeredPlane, LayeredShell
from timberfem.model.building.sections.makeups import Stressed
from timberfem.model.building.sections.zones import Zone
from timberfem.model.parts.checks import AnyCriterion

_COMPONENTS = ("sigma_0", "sigma_90", "tau", "tau_rolling")
_ALONG, _ACROSS, _SHEAR, _ROLLING = range(4)
_CROSSED = 44  # degrees between two layers, above which one counts as a cross layer of the other


@dataclass(frozen=True, eq=False)
class Verdicts:
    """For each of some points: 1 / (load factor to failure), the criterion's left side, and what governs."""

    utilisation: Floats
    left_side: Floats
    component: Ints
    layer: Ints  # from 1, or 0 without layers
    layers: Floats  # the utilisation [layer, point] of each

    def at(self, row: int) -> dict[str, Any]:
        record = {
            "value": self.utilisation[row],
            "left_side": self.left_side[row],
            "component": _COMPONENTS[self.component[row]],
        }
        return record | ({"layer": self.layer[row]} if self.layer[row] else {})


def criteria_of(check: Check, zone: Zone) -> Sequence[AnyCriterion]:
    layered = isinstance(zone.makeup, LayeredPlane | LayeredShell)
    if check.options.criteria is None:
        return ("panel",) if layered else ("en", "norris")
    return [criterion for criterion in check.options.criteria if layered or criterion != "panel"]


def judge(check: Check, criterion: AnyCriterion, zone: Zone, values: Floats) -> Verdicts | None:
    """The worst of a zone's timbers at each point [point, column]; None if it has none."""
    found, points = [], np.arange(len(values))
    layers = np.zeros((len(zone.makeup.materials), len(values)))
    for timber in zone.makeup.stressed(values[:, -zone.makeup.columns :]):
        for term in () if timber.constants.isotropic else _terms(check, criterion, timber, _is_crossed(zone)):
            found.append(np.broadcast_arrays(*term, timber.layer or 0))
            np.maximum(layers[(timber.layer or 1) - 1], term[0], out=layers[(timber.layer or 1) - 1])
    if not found:
        return None
    utilisation, left_side, component, layer = (np.array(column) for column in zip(*found, strict=True))
    worst = utilisation.argmax(axis=0), points
    return Verdicts(utilisation[worst], left_side[worst], component[worst], layer[worst], layers)


def _is_crossed(zone: Zone) -> bool:
    """Whether a zone has layers that carry what acts across the grain of others."""
    if not isinstance(zone.makeup, LayeredPlane | LayeredShell):
        return False
    angles = np.radians([layer.angle for layer in zone.makeup.layup.layers if not layer.constants.isotropic])
    return bool((np.abs(np.sin(angles[:, None] - angles)) > np.sin(np.radians(_CROSSED))).any())


def _terms(
    check: Check, criterion: AnyCriterion, timber: Stressed, crossed: bool
) -> Iterator[tuple[Floats, Floats, Ints | int]]:
    strength, options = partial(check.strength, timber.constants), check.options
    if criterion == "panel":  # Aondio 2014, eq. 8.25, and the shear stresses each by itself
        assert timber.bending is not None
        axial, bending = timber.bending
        along = np.where(axial > 0, axial / strength("f_t0"), -axial / strength("f_c0"))
        along = (along + np.abs(bending) / strength("f_m") if bending.any() else along).max(axis=1)
        shear = np.abs([triple[2] for triple in timber.triples]).max(axis=0) / strength("f_v")
        yield from ((along, along, _ALONG), (shear, shear, _SHEAR))
        if not crossed:
            sigma_90 = np.array([triple[1] for triple in timber.triples])
            tension, compression = strength("f_t90") * options.tension_factor, strength("f_c90")
            across = np.maximum(sigma_90 / tension, -sigma_90 / compression).max(axis=0)
            yield across, across, _ACROSS
    else:
        for stresses in timber.triples:
            yield criteria.utilisation(
                criterion, *stresses, strength, tension_factor=options.tension_factor, interaction=options.interaction
            )
    if timber.rolling is not None:
        rolling = np.abs(timber.rolling) / strength("f_r")
        yield rolling, rolling, _ROLLING
