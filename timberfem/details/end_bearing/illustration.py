"""The pictures of an end bearing, and what its report says of the method."""

from itertools import pairwise

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations import splitting
from timberfem.details.end_bearing.detail import EndBearing
from timberfem.output.pictures.content import Pictures, Sketch

METHOD: tuple[str, ...] = (
    "The member is a linear elastic, orthotropic plate in plane stress, at least three depths long and clamped at its "
    "far end. A uniform pressure acts along the grain on a strip of the end face. A crack runs in from an edge of that "
    "strip; both edges are tried, and the weaker counts. Where the load closes the crack, its faces bear on each "
    "other.",
    "As Vogl (2023) proposes for notches, the crack by default grows when the mean energy release rate over its length "
    "reaches GIc; a closed crack slides at GIIc. The result is a mean failure load that depends on the crack length, "
    "by default half the loaded depth. The method was not calibrated against tests on bearings.",
    "Beside it stands the load factor of a very long crack by beam theory, always with GIc. The bursting stress is the "
    "largest tension across the grain on the bearing's axis in the uncracked member. It is reported, not checked.",
)
SOURCES: tuple[str, ...] = (splitting.VOGL,)


def pictures(detail: EndBearing, results: DetailResults, of_model: Pictures) -> Pictures:
    """The crack's growth, the stresses behind the bearing, and a sketch."""
    length = results.crack_length + 1.5 * detail.depth
    levels = {"very long crack by beam theory, with GIc": results.long_crack.load_factor}
    return of_model.model_copy(
        update={
            "charts": splitting.growth_charts(detail, results, levels),
            "views": splitting.stress_views((0, length, 0, detail.depth)),
            "sketches": {"sketch": _sketch(detail, results, length)},
            "first": "growth",
        }
    )


def _sketch(bearing: EndBearing, results: DetailResults, length: float) -> Sketch:
    (low, high), area = bearing._loaded, bearing.width * bearing.loaded_depth
    pressure, level = bearing.pressure or (bearing.force or 0) / area, bearing.depth - results.crack_level
    sketch = Sketch(title=f"End bearing, {bearing.width:g} mm wide")
    sketch.box("timber", (0, length), (0, bearing.depth))
    sketch.spread([(0, low), (0, high)], (1, 0), f"{pressure * area / 1e3:.4g} kN\n{pressure:.4g} MPa")
    for y in sorted({low, high} - {0, bearing.depth}):
        sketch.draw("axis", [(0, y), (length, y)])
    for start, end in pairwise((0, low, high, bearing.depth)):
        sketch.dimension((length, start), (length, end), -1)
    sketch.dimension((length, 0), (length, bearing.depth), -2)
    sketch.draw("crack", [(0, level), (results.crack_length, level)])
    sketch.label((results.crack_length, level), f"crack {results.crack_length:.4g}", (1, -0.7))
    return sketch
