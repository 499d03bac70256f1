"""Places at which results are wanted."""

from pydantic import Field

from timberfem.inputs.definition import Point
from timberfem.model.parts.places import Name, Placed, Straight


class Probe(Placed):
    """Displacement and stress `at` any point of the body, or `on` a named point or a group of one node."""

    name: Name = Field(description="For its results.")
    section: Name | None = Field(None, description="Where sections meet, the one whose stress is wanted.")


class Line(Straight):
    """Displacement, stress and utilisation along a line, with the stresses' means and extremes."""

    points: int = Field(51, ge=2, le=100_000, description="How many, evenly spaced. Those outside are left out.")


class Cut(Straight):
    """The axial force, shear force and moment that pass through a line in a plane model."""

    about: Point | None = Field(None, description="The point for the moment; by default the cut's centroid.")
