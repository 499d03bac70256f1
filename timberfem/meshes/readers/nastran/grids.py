"""The grid points, taken from their own coordinate systems into the basic one."""

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.numbering import Numbering
from timberfem.meshes.readers.collecting import NOTHING, by_label
from timberfem.meshes.readers.frames import Frame, frame_through, from_cylindrical, from_spherical
from timberfem.meshes.readers.nastran.cards import Cards

SYSTEMS = [f"CORD{way}{kind}" for way in "12" for kind in "RCS"]


class Grids:
    def __init__(self, cards: Cards) -> None:
        self._cards = cards
        self._grids = grids = cards.named.get("GRID", NOTHING)
        self.numbers = cards.integers(grids, 0, blank=None)
        self.numbering = Numbering(self.numbers)
        usual = cards.integers(cards.named.get("GRDSET", NOTHING), 1)
        self._systems = cards.integers(grids, 1, blank=int(usual[0]) if len(usual) else 0)
        self._local = np.column_stack([cards.reals(grids, field) for field in (2, 3, 4)])
        self._frames: dict[int, Frame] = {}
        self._definitions: dict[int, tuple[str, int, int]] = {}  # the card's name, the card, and its first field
        for name in SYSTEMS:
            own = cards.named.get(name, NOTHING)
            for field in (0, 4) if name[4] == "1" else (0,):
                for card, number in zip(own.tolist(), cards.integers(own, field).tolist(), strict=True):
                    if number and self._definitions.setdefault(number, (name, card, field)) != (name, card, field):
                        raise cards.error(card, f"coordinate system {number} is defined more than once.")

    def points(self) -> Floats:
        points = np.empty_like(self._local)
        for system, rows in by_label(self._systems):
            points[rows] = self._basic(self._local[rows], system, self._grids[rows[0]], ())
        return points

    def _basic(self, points: Floats, system: int, user: int, chain: tuple[int, ...]) -> Floats:
        """`user` is the card that names the system, and `chain` the systems that wait for it."""
        if not system:
            return points
        if system not in self._definitions:
            raise self._cards.error(user, f"coordinate system {system} is not defined by any of {', '.join(SYSTEMS)}.")
        name, card, field = self._definitions[system]
        if system in chain:
            raise self._cards.error(card, f"coordinate system {system} is defined in terms of itself.")
        limits.NESTING.check(len(chain), "the coordinate systems have")
        if system not in self._frames:
            origin, on_z, in_xz = self._defining_points(name, np.array([card]), field, (*chain, system))
            try:
                self._frames[system] = frame_through(origin, on_z, in_xz, first=2)
            except MeshError as fault:
                raise self._cards.error(card, fault) from None
        convert = {"C": from_cylindrical, "S": from_spherical}.get(name[5], np.asarray)
        return self._frames[system].to_global(convert(points))

    def _defining_points(self, name: str, card: Ints, first: int, chain: tuple[int, ...]) -> Floats:
        cards = self._cards
        if name[4] == "2":
            points = np.concatenate([cards.reals(card, field) for field in range(2, 11)]).reshape(3, 3)
            return self._basic(points, int(cards.integers(card, 1)[0]), card[0], chain)
        numbers = np.concatenate([cards.integers(card, first + step, blank=None) for step in (1, 2, 3)])
        rows = self.numbering.rows(numbers)
        if (rows < 0).any():
            raise cards.error(card[0], f"it names node {numbers[rows.argmin()]}, which the mesh does not have.")
        return np.vstack([self._basic(self._local[[row]], int(self._systems[row]), card[0], chain) for row in rows])
