"""Places at which results are wanted."""

from pydantic import Field

from timberfem.model.parts.places import Name, Placed


class Probe(Placed):
    """Displacement and stress `at` any point of the body, or `on` a named point or a group of one node."""

    name: Name
    section: Name | None = Field(None, description="Where sections meet, the one whose stress is wanted.")
