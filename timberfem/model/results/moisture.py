"""The moisture over time, as records, text and a series of fields."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.inputs.notes import Notes
from timberfem.model.building.structure import Structure
from timberfem.model.building.transport import Transport
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.entries.probes import Site
from timberfem.model.results.showing.fields import pieces
from timberfem.model.results.showing.summary import cases_text
from timberfem.output.files import Content
from timberfem.output.records import Record
from timberfem.output.series import series_files
from timberfem.output.text import section, table
from timberfem.output.vtu import Piece

_VISIBLE = 0.002  # of the range of the moisture: an overshoot that deserves a warning


class MoistureHistory:
    """Collects the mean and the probes after every step, and the whole field at some `times`.

    The true moisture never leaves the range of its initial and surface values so far. Cells too large for a steep
    front do leave it. Values are cut back to that range, which can only bring them nearer the truth; the mean is
    taken before, and so keeps the balance of water.
    """

    def __init__(self, transport: Transport, sites: Mapping[str, Site], times: Sequence[float]) -> None:
        self.transport, self.times = transport, times
        self.records: list[dict[str, Any]] = []
        self.fields: list[Floats] = []
        self.nodes = np.unique(np.concatenate([cells.nodes.ravel() for cells in transport.cells]))
        self._probes = {}
        for name, site in sites.items():
            if side := next((side for side in site.sides if transport.takes_part(side.zone, side.cell)), None):
                self._probes[name] = transport.nodes_of(np.array([side.cell]))[0], side.functions
            else:
                transport.structure.notes.warn(f"probe {name!r} has no moisture: it lies in no cell that takes any up")
        self._low, self._high = transport.initial[self.nodes].min(), transport.initial[self.nodes].max()
        self._overshoots: list[tuple[float, float, int]] = []  # size, time, node
        self._steps: list[list[float]] = []
        self.add(0.0, transport.initial)

    def add(self, time: float, field: Floats) -> None:
        surface = self.transport.surface_moisture(time)
        self._low, self._high = surface.min(initial=self._low), surface.max(initial=self._high)
        mean = self.bounded(self.transport.shares @ field)
        probes = {name: self.bounded(functions @ field[nodes]) for name, (nodes, functions) in self._probes.items()}
        self._steps.append([time, mean, *probes.values()])
        if time == self.times[len(self.fields)]:
            self.fields.append(bounded := self.bounded(field))
            excess = np.abs(field - bounded)[self.nodes]
            self._overshoots.append((excess.max(), time, self.nodes[excess.argmax()]))
            extremes = {"min": bounded[self.nodes].min(), "max": bounded[self.nodes].max()}
            self.records.append({"time": time, "mean": mean, **extremes, "probes": probes})

    def bounded(self, values: Any) -> Any:
        return np.minimum(np.maximum(values, self._low), self._high)

    def steps(self) -> dict[str, Any]:
        time, mean, *probes = np.array(self._steps).T
        return {"time": time, "mean": mean, "probes": dict(zip(self._probes, probes, strict=True))}

    def warn_of_overshoot(self, notes: Notes, tolerance: float) -> None:
        visible = max(_VISIBLE * (self._high - self._low), 2 * tolerance)
        if large := [overshoot for overshoot in self._overshoots if overshoot[0] > visible]:
            size, time, node = max(large)
            notes.warn(
                f"the mesh is too coarse for the moisture front up to day {large[-1][1]:.4g}: on day {time:.4g} it "
                f"overshot by {size:.2g} points at {self.transport.structure.node_text(node)}, and was cut back. "
                "Moisture and stress near the surface are not reliable until then; use thinner cells there"
            )


def series(
    history: MoistureHistory, structure: Structure, cases: Sequence[Mapping[str, CaseResults]] | None
) -> dict[str, Content]:
    """The files of the moisture, with the stresses of `cases` at each time if there are any."""
    transport = history.transport

    def alone(step: int) -> list[Piece]:
        nodes, mesh = history.nodes, structure.mesh
        cells = [(block.cell_type.name, np.searchsorted(nodes, block.nodes)) for block in transport.cells]
        point_data = {"moisture": history.fields[step][nodes], "node_number": mesh.node_numbers[nodes]}
        return [Piece(mesh.points[nodes], cells, point_data)]

    def with_stresses(step: int) -> list[Piece]:
        assert cases is not None
        made = pieces(structure, cases[step])
        for piece, zone in zip(made, structure.zones, strict=False):
            moisture = np.full(len(structure.points), np.nan)
            for block, cells in zip(zone.region.blocks, zone.region.cells, strict=True):
                if transport.takes_part(zone, cells[0]):
                    moisture[block.nodes] = history.fields[step][transport.nodes_of(cells)]
            piece.point_data["moisture"] = moisture[zone.region.nodes]
        for piece in made[len(structure.zones) :]:
            piece.point_data["moisture"] = np.full(len(piece.points), np.nan)
        return made

    return series_files(history.times, alone if cases is None else with_stresses)


def moisture_text(results: Record) -> list[str]:
    rows = [("days", "mean", "least", "most", *results.moisture.probes)]
    for record in results.history:
        values = (record.mean, record.min, record.max, *record.probes.values())
        rows.append((f"{record.time:.6g}", *(f"{value:.2f}" for value in values)))
    lines = section(f"Moisture in per cent ({len(results.steps.time) - 1} time steps)", table(rows))
    if "cases" not in results:
        return [*lines, "", "No stresses, since the model has no supports"]
    return [*lines, "", f"Elastic stresses after {results.moisture.time:g} days, unrelaxed", *cases_text(results)]
