"""Laws that turn strain into stress. They know no mesh, and serve continua, beams and springs alike."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from timberfem.arrays import Floats


class LawResponse(NamedTuple):
    stress: Floats  # [cell, point, component]
    tangent: Floats  # [cell or 1, point or 1, component, component]
    state: Floats | None  # the trial state, which the solver commits or discards


class Law(Protocol):
    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        """The response to a strain [cell, point, component], from a committed state; None is the virgin one."""
        ...


@dataclass(frozen=True, eq=False)
class Elastic:
    """Hooke's law with a symmetric stiffness matrix."""

    stiffness: Floats

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        stress = strain.reshape(-1, len(self.stiffness)) @ self.stiffness
        return LawResponse(stress.reshape(strain.shape), self.stiffness[None, None], None)
