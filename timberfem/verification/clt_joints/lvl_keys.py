"""The contact model of an LVL key: 40 mm thick and 80 mm deep in CLT 40-20-40, with nine-node cells of 10 mm."""

from collections.abc import Iterator
from functools import cache

from timberfem.details.lvl_key.detail import LvlKey
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("clt-joints")

_REBUILT = "a separate plane-stress program, with penalty contact"


@cache
def _key(friction: float = 0.3, hardening: float = 8.0) -> Record:
    key = LvlKey(thickness=40, embedment=80, bearing_thickness=80, slip=15, mesh_size=10, step=1)
    return Record(key.replace(friction=friction, key_hardening=hardening).solve().to_dict())


@subject.case("K5", "An LVL key in plane stress", _REBUILT, "independent calculation", quick=False)
def _rebuilt() -> Iterator[Check]:
    yield Check("force in kN at 15 mm", 70.1, _key().force / 1e3, 0.05)
    yield Check("opening", 3.5, _key().opening, 0.7, absolute=True)


@subject.case("K6", "An LVL key against a solid model", "Schmidt 2018, table 4-9", "printed in a thesis", quick=False)
def _solid() -> Iterator[Check]:
    yield Check("force in kN at 15 mm", 74.9, _key().force / 1e3, 0.1)
    yield Check("opening", 4, _key().opening, 1, absolute=True)


@subject.case("K7", "Friction on an LVL key", "Schmidt 2018, table 4-9", "printed in a thesis", quick=False)
def _friction() -> Iterator[Check]:
    smooth, rough = (max(_key(friction).curve.force) for friction in (0.15, 0.45))
    yield Check("peak with a friction of 0.45 over that with 0.15", 1, rough / smooth, 0.01)


@subject.case("K8", "An LVL key without hardening", "von Mises' yield stress in shear", "closed form", quick=False)
def _shearing() -> Iterator[Check]:
    """A mesh is too stiff, so the force may lie 4 % above the limit load, but only 1 % below it."""
    force = _key(hardening=0).force / 1e3
    yield Check("force in kN at 15 mm", 60.0, force, 0.04 if force > 60 else 0.01)


@subject.case("K9", "An LVL key against five tests", "Schmidt 2018, ch. 4", "laboratory test", quick=False)
def _tested() -> Iterator[Check]:
    yield Check("force in kN at 12 mm", 77.1, _key().force_at_12 / 1e3, 0.15)
