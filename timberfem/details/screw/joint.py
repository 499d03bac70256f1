"""A screwed joint laid out along the screw: x runs from the head to the tip, and is 0 where the first part ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from timberfem.details.screw.members import Bedding, Member, Rules
from timberfem.inputs.notes import Notes


@dataclass(frozen=True)
class Stretch:
    """A length of screw in one wood."""

    name: str
    start: float
    end: float
    bedding: Bedding

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Part:
    """A timber member or, without stretches, a steel plate, which has no thickness."""

    name: str
    start: float
    end: float
    stretches: tuple[Stretch, ...]
    moves: bool

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def crushing_force(self) -> float:
        return sum(own.bedding.embedment_capacity * own.length for own in self.stretches)

    @property
    def withdrawal_force(self) -> float:
        return sum(own.bedding.withdrawal_capacity * own.length for own in self.stretches)

    def uniform(self, key: str) -> float | None:
        """A constant of its springs, if that is the same all along."""
        values = {getattr(own.bedding, key) for own in self.stretches}
        return values.pop() if len(values) == 1 else None


@dataclass(frozen=True)
class Joint:
    parts: tuple[Part, ...]
    plate: str | None
    core_diameter: float
    yield_moment: float
    E: float
    head: tuple[float, float] | None  # the stiffness and capacity of its spring
    tensile_strength: float = math.inf

    @property
    def shear_planes(self) -> int:
        return len(self.parts) - 1

    @property
    def members(self) -> list[Part]:
        return [part for part in self.parts if part.stretches]

    @property
    def stretches(self) -> list[Stretch]:
        return [own for part in self.parts for own in part.stretches]

    @property
    def length(self) -> float:
        return self.parts[-1].end - self.parts[0].start

    @property
    def has_gaps(self) -> bool:
        return not math.isclose(sum(own.length for own in self.stretches), self.length)

    @property
    def clamps(self) -> list[float]:
        """Where a plate keeps the screw from turning."""
        return [part.start for part in self.parts if not part.stretches and self.plate != "thin"]

    @property
    def yield_stress(self) -> float:
        """That at which the core's plastic moment is the yield moment."""
        return 6 * self.yield_moment / self.core_diameter**3

    @property
    def tensile_capacity(self) -> float:
        """Of the core. A yield moment from a tensile strength counts the thread too, so its stress may be higher."""
        return min(self.yield_stress, self.tensile_strength) * math.pi * self.core_diameter**2 / 4

    @property
    def elastic_length(self) -> float:
        """The least (4 EI / k)^(1/4)."""
        stiffest = max(own.bedding.embedment_stiffness for own in self.stretches)
        return float((self.E * math.pi * self.core_diameter**4 / 16 / stiffest) ** 0.25)


def lay_out(members: Sequence[Member | None], gap: float, rules: Rules, notes: Notes) -> tuple[Part, ...]:
    """None is a plate. The plates move; without any, the outer members do."""
    parts, x, number = [], 0.0, 0
    moving = members.index(None) % 2 if None in members else 0
    for index, member in enumerate(members):
        stretches = []
        if member is None:
            name, start = "plate" if index < 2 else "second_plate", x
        else:
            number += 1
            name, layers = f"member{number}", member._filled(f"members[{number}]")
            start = x = x if index else -sum(layer.length for _, layer in layers)
            threaded = [
                layer for _, layer in layers if 0 not in (layer.withdrawal_capacity, layer.withdrawal_stiffness)
            ]
            thread_length = sum(layer.length for layer in threaded if not layer.gap)
            for place, (label, layer) in enumerate(layers, 1):
                if not layer.gap:
                    bedding = rules.bedding(layer, label, thread_length, notes)
                    stretches.append(Stretch(f"{name}_layer{place}", x, x + layer.length, bedding))
                x += layer.length
        parts.append(Part(name, start, x, tuple(stretches), index % 2 == moving))
        x += gap
    return tuple(parts)
