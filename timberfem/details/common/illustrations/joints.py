"""What the pictures of the joints and of the shear wall share."""

from collections.abc import Sequence

import numpy as np

from timberfem.output.pictures.content import Chart, Curve
from timberfem.output.records import Record

SCHMIDT = "Schmidt, T. (2018). Kontaktverbindungen für aussteifende Scheiben aus Brettsperrholz. KIT, Karlsruhe."


def in_kilonewtons(curve: Record, label: str, key: str = "force", style: str = "solid") -> Curve:
    """One of a curve's forces over its slip."""
    return Curve.model_validate({"x": curve.slip, "y": np.divide(curve[key], 1e3), "label": label, "style": style})


def motion(name: str, turns: Sequence[float], protocol: bool) -> str:
    """An imposed motion in words."""
    if protocol:
        return f"{name} in cycles up to ±{turns[0]:g} mm"
    if len(turns) > 4:
        return f"{name} between {min(0, *turns):g} and {max(0, *turns):g} mm"
    return f"{name} {', '.join(f'{turn:g}' for turn in turns)} mm"


def damping(levels: Sequence[Record], of: str, remark: str) -> dict[str, Chart]:
    """Its chart by name, or nothing if no cycle has a damping."""
    curves = []
    for number, name in enumerate(("first", "second", "third")):
        known = [level for level in levels if len(level.dampings) > number and level.dampings[number] is not None]
        if known:
            x, y = [level.amplitude for level in known], [100 * level.dampings[number] for level in known]
            curves.append(Curve(x=x, y=y, label=f"{name} cycle", style="points"))
    title, x_label = f"Equivalent viscous damping ({remark})", f"amplitude of the {of} [mm]"
    return {"damping": Chart(title=title, x_label=x_label, y_label="damping [%]", curves=curves)} if curves else {}
