"""Sections of one or several materials that creep: layers, timber with smeared rods, beams and bars.

Each material follows a law of `materials.creep` in every component of the section's strain. The laws are scaled so that
their "stress" is the elastic strain, which the material's share of the stiffness turns into its share of the stress.
Within a step the section is linear, with the tangent sum(a K) and a stress that has relaxed (Taylor, Pister and
Goudreau 1970).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats
from timberfem.materials.laws.creep import CreepLaw, CreepState, CreepStep
from timberfem.materials.laws.interface import LawResponse

_SHEAR, _SLOPES = slice(6, 8), slice(9, 13)
_SLOPED = (0, 1, 3, 4)  # eps_x and kappa_x change along x, and eps_y and kappa_y along y


class Share(NamedTuple):
    """What one material adds to a section.

    Its components are the section's strains. Layers have one more, since they cannot all swell freely: the change of
    moisture that they are kept from following.
    """

    material: str | None
    stiffness: Floats  # [component, stress]
    swelling: Floats  # [component], for one point of moisture


@dataclass(frozen=True, eq=False)
class Incremental:
    """The law within one step. Its state [..., (strain, stress)] is a point that the response passes through."""

    tangent: Floats

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        size = len(self.tangent)
        before, relaxed = (0.0, 0.0) if state is None else (state[..., :size], state[..., size:])
        stress = relaxed + _times(strain - before, self.tangent)
        tangent = self.tangent[None, None]
        return LawResponse(stress, tangent, np.concatenate([strain, stress], axis=-1))


class SectionState(NamedTuple):
    response: Floats  # [cell, point, (strain, stress)]; the strain is without that of loads such as a curvature
    materials: Sequence[CreepState]


class CreepingSection:
    """Materials that share their strain."""

    def __init__(self, shares: Sequence[Share], laws: Sequence[CreepLaw]) -> None:
        self.laws, self.size = laws, shares[0].stiffness.shape[1]
        self.shares = np.array([share.stiffness for share in shares])
        self.swellings = np.array([share.swelling for share in shares])
        self.stiffness = self.shares[:, : self.size].sum(axis=0)
        sizes = np.sqrt(np.diag(self.stiffness))
        scale = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)  # a beam may be rigid in shear
        self._compliance = scale[:, None] * np.linalg.pinv(scale[:, None] * self.stiffness * scale) * scale
        self._swelling = np.einsum("pc,pcs->s", self.swellings, self.shares) @ self._compliance
        # With these, a component counts as the strain of the same energy in the section's stiffest direction.
        stiffest = sizes[: 1 if self.size in (1, 6) else 2].max()
        self.weights = (np.abs(self.shares) * scale).max(axis=2) / stiffest

    def at_rest(self, shape: tuple[int, ...], moisture: float) -> SectionState:
        return SectionState(np.zeros((*shape, 2 * self.size)), [law.at_rest(moisture) for law in self.laws])

    def begin(self, state: SectionState, duration: float, moisture: float, swell: float) -> list[CreepStep]:
        """A step for each material, in which it swells by some points of moisture."""
        return [
            law.begin(own, duration, moisture, swell * swelling)
            for law, own, swelling in zip(self.laws, state.materials, self.swellings, strict=True)
        ]

    def law(self, steps: Sequence[CreepStep]) -> Incremental:
        return Incremental(np.tensordot([step.modulus for step in steps], self.shares[:, : self.size], 1))

    def relaxed(self, state: SectionState, steps: Sequence[CreepStep], free_strain: Floats | None) -> Floats:
        """The committed state of the step's law: the stress at its end if the strain stays as it is."""
        strain = state.response[..., : self.size]
        return np.concatenate([strain, self._stress(strain, steps, free_strain)], axis=-1)

    def finish(self, response: Floats, steps: Sequence[CreepStep], free_strain: Floats | None) -> SectionState:
        """From the trial state of the step's law."""
        strains = self._strains(response[..., : self.size], steps, free_strain)
        return SectionState(response, [step.at_strain(own) for step, own in zip(steps, strains, strict=True)])

    def inelastic_strain(self, state: SectionState) -> Floats:
        """The free strain with which the elastic section has the same stress."""
        return state.response[..., : self.size] - _times(state.response[..., self.size :], self._compliance)

    def constituents(self, state: SectionState) -> Floats | None:
        """For layers, the change of moisture by which they restrain each other.

        With several materials that is their mean, and each material's own values follow: the stress that the whole
        section would have with its elastic strain, and its change of moisture.
        """
        if self.shares.shape[1] == self.size:
            return None
        changes = [-own.stress[..., self.size, None] for own in state.materials]
        whole = self.shares.sum(axis=0)
        columns: list[Floats] = [np.mean(changes, axis=0)]
        for own, change in zip(state.materials, changes, strict=True) if len(changes) > 1 else ():
            columns += [_times(own.stress, whole), change, *self._further(state, own)]
        return np.concatenate(columns, axis=-1)

    def _further(self, state: SectionState, own: CreepState) -> list[Floats]:
        return []

    def _stress(self, strain: Floats, steps: Sequence[CreepStep], free_strain: Floats | None) -> Floats:
        stress = np.zeros_like(strain)
        for step, own, share in zip(steps, self._strains(strain, steps, free_strain), self.shares, strict=True):
            stress += _times(step.modulus * (own - step.inelastic), share)
        return stress

    def _strains(self, strain: Floats, steps: Sequence[CreepStep], free_strain: Floats | None) -> list[Floats]:
        """Those of each material. The moisture of a load frees the section by a strain that is not their own."""
        further = self.shares.shape[1] - self.size
        padded = np.pad(strain, ((0, 0), (0, 0), (0, further)))
        if free_strain is None or (len(steps) == 1 and not further) or not self._swelling[:3].any():
            return [padded.copy() for _ in steps]
        swelling = self._swelling[:3, None]  # an initial curvature has no part in these
        change = free_strain[..., :3] @ swelling / (swelling**2).sum()
        return [padded + change * (np.pad(self._swelling, (0, further)) - own) for own in self.swellings]


class CreepingLayers(CreepingSection):
    """A shell of several materials. They share its stretching and bending, but take its shear force one after another.

    The shear stresses are those that balance the change of the bending stresses along the shell, which move from
    material to material like the bending stresses themselves. Four further components follow those slopes.
    """

    def __init__(self, shares: Sequence[Share], laws: Sequence[CreepLaw]) -> None:
        slopes = len(_SLOPED)
        padded = [Share(name, np.pad(K, ((0, slopes), (0, 0))), np.pad(a, (0, slopes))) for name, K, a in shares]
        super().__init__(padded, laws)
        self._shear, chosen = self.shares[:, _SHEAR, _SHEAR], np.array(_SLOPED)
        self._strips = self.shares[:, chosen[:, None], chosen] * np.kron(np.ones((2, 2)), np.eye(2))

    def law(self, steps: Sequence[CreepStep]) -> Incremental:
        law = super().law(steps)
        law.tangent[_SHEAR, _SHEAR] = self._in_series(steps) @ self.stiffness[_SHEAR, _SHEAR]
        return law

    def even_out_slopes(self, constituents: Floats) -> None:
        """Take their mean in each cell, for cells that give the mean of their shear force."""
        own = constituents[..., 1:].reshape(*constituents.shape[:2], len(self.laws), -1)
        own[..., -len(_SLOPED) :] = own[..., -len(_SLOPED) :].mean(axis=1, keepdims=True)
        constituents[..., 1:] = own.reshape(*own.shape[:2], -1)

    def _in_series(self, steps: Sequence[CreepStep]) -> Floats:
        """From the shear strain, less what has crept, to the elastic one that all materials have in common."""
        compliance = np.tensordot([1 / step.modulus for step in steps], self._shear, 1)
        return self.stiffness[_SHEAR, _SHEAR] @ np.linalg.inv(compliance)

    def _strains(self, strain: Floats, steps: Sequence[CreepStep], free_strain: Floats | None) -> list[Floats]:
        strains, S = super()._strains(strain, steps, free_strain), self.stiffness[_SHEAR, _SHEAR]
        pasts = [np.broadcast_to(step.inelastic, strains[0].shape) for step in steps]
        crept = sum(_times(past[..., _SHEAR], own) for past, own in zip(pasts, self._shear, strict=True))
        elastic = _times(strain[..., _SHEAR] - crept @ np.linalg.inv(S), self._in_series(steps))
        strips = self._strips * np.array([step.modulus for step in steps])[:, None, None]
        held = sum(_times(past[..., _SLOPES], own) for past, own in zip(pasts, strips, strict=True))
        slopes = _times(_moment_slopes(_times(elastic, S)) + held, np.linalg.inv(strips.sum(axis=0)))
        for own, step, past in zip(strains, steps, pasts, strict=True):
            own[..., _SHEAR], own[..., _SLOPES] = elastic / step.modulus + past[..., _SHEAR], slopes
        return strains

    def _further(self, state: SectionState, own: CreepState) -> list[Floats]:
        """What creep has added to the material's slopes."""
        elastic = _times(_moment_slopes(state.response[..., -2:]), np.linalg.inv(self._strips.sum(axis=0)))
        return [own.stress[..., _SLOPES] - elastic]


def _moment_slopes(shear: Floats) -> Floats:
    """The slopes of n_x, n_y, m_x and m_y in cylindrical bending."""
    return np.concatenate([0 * shear, shear], axis=-1)


def _times(vectors: Floats, matrix: Floats) -> Floats:
    """As one product, which is much quicker than one for each cell."""
    return (vectors.reshape(-1, len(matrix)) @ matrix).reshape(*vectors.shape[:-1], -1)
