"""What a shear wall's results say in words: the summary and the warnings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from timberfem.design import cycles, walls
from timberfem.details.common.base import mesh_row
from timberfem.details.common.layered import Wall
from timberfem.output.records import Record
from timberfem.output.text import figure, figures, kilonewtons, per_cent, section, table

if TYPE_CHECKING:
    from timberfem.details.shear_wall.detail import ShearWall

_SHEAR_STRENGTH = 1.6  # MPa, characteristic, on the gross section of the tested CLT
_TESTED_BEARING = 80.0  # mm of layers along the joint
_ENERGY_GAP = 0.01


def doubts(wall: "ShearWall", panel: Wall, results: Record) -> Iterator[str]:
    limit = results.limit
    if wall._largest > limit.drift * (1 + 1e-9):
        yield f"the drift of {wall._largest:g} mm is beyond the {limit.state} limit of {limit.drift:g} mm"
    if (stress := results.peak_force / (wall.panels * wall.panel_width * panel.layup.thickness)) > _SHEAR_STRENGTH:
        yield (
            f"the panels' mean shear stress reaches {stress:.2f} MPa. The tested CLT has f_v,k = {_SHEAR_STRENGTH} MPa "
            "on its gross section, but the model's panels stay elastic"
        )
    if 0 < wall.hold_down_stiffness < 200:
        yield f"hold_down_stiffness is {wall.hold_down_stiffness:g} N/mm. For kN/mm, write '50 kN/mm'"
    if wall.line_load * wall.panels * wall.panel_width * wall._largest / wall.height > 0.1 * results.peak_force:
        yield "the vertical load times the drift, which the model leaves out, is over a tenth of the overturning moment"
    if wall._connector is not None:
        yield from _joint_doubts(wall, panel, results)
    work, stored, dissipated = results.energy.values()
    if wall._is_cyclic and (gap := abs(work - stored - dissipated)) > _ENERGY_GAP * work:
        yield (
            f"the work done differs from the stored and dissipated energy by {100 * gap / work:.2g} %. "
            "Unless something breaks, that asks for a smaller step"
        )


def _joint_doubts(wall: "ShearWall", panel: Wall, results: Record) -> Iterator[str]:
    connector, limit = wall._connector, results.limit
    assert connector is not None and wall.connectors is not None
    if limit.slip < connector.slip_at_capacity * (1 - 1e-9):
        yield (
            f"the {limit.state} drift limit of {limit.drift:g} mm lets the joints of rigid panels slip by "
            f"{limit.slip:.3g} mm, but a connector needs {connector.slip_at_capacity:.3g} mm for its capacity of "
            f"{kilonewtons(connector.capacity)}. Count on no more than {kilonewtons(limit.connector_force)}"
        )
    if results.slip_max > (end := connector.backbone[-1][0]):
        yield (
            f"connectors shear off the CLT at {end:.2g} mm of slip, and here they do: the wall fails without warning"
            if connector.brittle
            else f"the joints slip by up to {results.slip_max:.3g} mm, but the connector's curve ends at "
            f"{end:.3g} mm. Its force is taken as level from there, and it never breaks"
        )
    on_plateau = np.sum(np.abs(results.at_largest_drift.joint_slips) > end)
    if wall.panels > 2 and (results.slip_max > connector.softens_from or on_plateau > 1):
        yield (
            "the connectors' force no longer rises with their slip. Small differences then decide which joint takes "
            "the slip, so the error estimate does not hold for the joint slips"
        )
    elif wall.panels > 2 and wall._is_cyclic and results.drift != results.at_largest_drift.drift:
        yield "after a reversal, small differences decide which joint slips back: rely on the slips of at_largest_drift"
    if connector.capacity < 200:
        yield f"a connector carries {connector.capacity:g} N. Was the backbone meant in kN? Write '62 kN' for that"
    if wall.joint_type is not None:
        tested = walls.joint_type(wall.joint_type)
        if (spacing := wall.height / wall.connectors) < tested.spacing:
            yield f"the connectors are {spacing:.0f} mm apart, but {tested.name} was tested at {tested.spacing:g} mm"
        bearing = sum(layer.thickness for layer in panel.layup.layers if layer.angle % 180 == 0)
        if not np.allclose((bearing, panel.layup.thickness), (_TESTED_BEARING, 100)):
            yield (
                f"{tested.name} was tested in CLT of 100 mm, {_TESTED_BEARING:g} mm of it along the joint. Its forces "
                f"are used as they are, although here that is {bearing:g} of {panel.layup.thickness:g} mm"
            )
    yield (
        "this model misses the peak of tested walls: it levels off near 200 kN where those of Schmidt 2018 reached "
        "271 kN, since it lacks the floor strips and screws across the joints, and friction. Do not take its peak as "
        "an upper bound on what the anchors get"
    )
    if wall._is_cyclic:
        yield (
            "the cycles were not checked against wall tests. Their damping follows from `pinching`, and the "
            "connectors lose no strength by repetition, where tested steel plates lost up to 5.4 % in three cycles"
            + (f". {wall.joint_type} was never tested in cycles" if wall.joint_type else "")
        )
    for level in results.get("levels", ()):
        if (level.strength_loss or 0) > cycles.LOSS_LIMIT:
            yield f"the strength loss at {level.amplitude:g} mm is {per_cent(level.strength_loss)}, above 20 %"


def summary(wall: "ShearWall", results: Record) -> list[str]:
    joints = f", {wall.connectors} {wall.joint_type or ''}".rstrip() + " connectors in each joint"
    lines = [
        f"Shear wall: {wall.panels} x {wall.panel_width:g} mm wide, {wall.height:g} mm high"
        + joints * (wall.panels > 1)
    ]
    state = results.at_largest_drift
    rows = [("force", kilonewtons(state.force)), ("hold-down force", kilonewtons(state.hold_down_force))]
    if wall.panels > 1:
        rows.append(("mean joint slips, from the left", figures(state.joint_slips, "mm")))
        rows.append(("joint forces", figures((force / 1e3 for force in state.joint_forces), "kN")))
    lines += section(f"At a drift of {state.drift:g} mm", table(rows))
    parts = [
        (name.replace("_", " "), f"{part:z.2f} mm", f"{100 * part / state.drift:z.0f} %")
        for name, part in state.drift_parts.items()
    ]
    lines += section("Parts of that drift", table(parts))
    if wall.panels > 1:
        rigid = [
            (
                words,
                kilonewtons(results.rigid_panels[key].force),
                f"joint slip {figure(results.rigid_panels[key].slip, 'mm')}",
            )
            for key, words in (("pins", "each on a pin"), ("ends", "held at the wall's ends"))
        ]
        lines += section("Rigid panels on a rigid base, without vertical load", table(rigid))
    else:
        panel = results.rocking_panel
        rigid = [("force", kilonewtons(panel.force), ""), ("hold-down force", kilonewtons(panel.hold_down_force), "")]
        lines += section("A rigid panel that only rocks, with an elastic hold-down at its heel", table(rigid))
    rows = [
        ("peak force", kilonewtons(results.peak_force)),
        ("peak hold-down force", kilonewtons(results.peak_hold_down_force)),
    ]
    rows += [("largest slip", figure(results.slip_max, "mm"))] * (wall.panels > 1)
    if wall._is_cyclic:
        rows.append((f"force at the end, at {results.drift:g} mm", kilonewtons(results.force)))
        rows.append(("work, stored, dissipated", figures((value / 1e6 for value in results.energy.values()), "kJ")))
    lines += section("Over the whole history", table([*rows, mesh_row(results)]))
    if results.get("levels"):
        levels: list[tuple[str, ...]] = [
            ("amplitude", "cycles", "first force", "strength loss", "damping, first", "last")
        ]
        levels += [
            (
                f"{level.amplitude:.4g} mm",
                str(len(level.forces)),
                kilonewtons(level.forces[0]),
                *map(per_cent, (level.strength_loss, level.dampings[0], level.dampings[-1])),
            )
            for level in results.levels
        ]
        lines += section("Cycles, after EN 12512", table(levels))
    return lines
