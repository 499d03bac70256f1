"""The results of one load case or combination."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.probes import Cut, Line, Probe
from timberfem.model.results.entries.connections import joint_record
from timberfem.model.results.entries.lines import cut_record, line_record, locate_path
from timberfem.model.results.entries.members import member_records
from timberfem.model.results.entries.probes import locate_probe, locate_probes, probe_record
from timberfem.model.results.entries.rods import rod_record
from timberfem.model.results.entries.yielding import plasticity_records
from timberfem.model.results.judging.utilisation import utilisation_record
from timberfem.model.results.showing.summary import case_rows
from timberfem.model.results.state import State
from timberfem.output.records import Record
from timberfem.output.shown import Shown
from timberfem.output.text import table
from timberfem.output.vtu import Piece

if TYPE_CHECKING:
    from timberfem.model.model import Model
    from timberfem.output.pictures.content import Pictures

_Point = Sequence[float | str]


class Requests:
    """The probes, lines and cuts of a model, found in its structure before anything is solved."""

    def __init__(self, structure: Structure, model: "Model") -> None:
        self.probes = locate_probes(structure, model.probes)
        self.lines, self.cuts = model.lines, model.cuts
        self.paths = {}
        for kind, parts in (("line", model.lines), ("cut", model.cuts)):
            for part in parts:
                with blame(label := f"{kind} {part.name!r}"):
                    self.paths[part] = locate_path(structure, part, label)


class CaseResults(Shown):
    """The entries that results.json has for a case, such as `reactions` and `probes`, and results at further places."""

    def __init__(self, name: str, state: State, requests: Requests, entries: Mapping[str, Any]) -> None:
        self._name, self._state, structure = name, state, state.structure
        further = {
            "lines": {line.name: line_record(state, line, requests.paths[line]) for line in requests.lines},
            "cuts": {cut.name: cut_record(state, cut, requests.paths[cut]) for cut in requests.cuts},
            "rods": {rod.definition.name: rod_record(state, rod) for rod in structure.rods},
            "joints": {joint.name: joint_record(state, joint) for joint in structure.joints},
            "plasticity": plasticity_records(state),
            "members": member_records(state),
            "utilisation": {} if state.check is None else utilisation_record(state, state.check),
        }
        probes = {name: probe_record(state, site) for name, site in requests.probes.items()}
        super().__init__({**entries, "probes": probes} | {key: value for key, value in further.items() if value})

    def _pieces(self) -> Callable[[], Sequence[Piece]]:
        from timberfem.model.results.showing.fields import pieces

        return lambda: pieces(self._state.structure, {MAIN: self})

    def _pictures(self) -> "Pictures":
        from timberfem.model.results.showing.pictures import model_pictures

        own = {key: value for key, value in self.items() if key != "buckling_modes"}  # their shapes are the model's
        return model_pictures(self._state.structure, {"cases": {self._name: own}})

    def _lines(self) -> list[str]:
        return table(case_rows(self), 0)

    def probe(self, *, at: _Point | None = None, on: Any = None, section: str | None = None) -> Record:
        """The results at a point, as for a `Probe` in the model."""
        probe = Probe.parse({"name": "probe", "at": at, "on": on, "section": section})
        return Record(probe_record(self._state, locate_probe(self._state.structure, probe)))

    def line(self, *, start: _Point, end: _Point, points: int = 51) -> Record:
        """The results along a line, as for a `Line` in the model."""
        line = Line.parse({"name": "line", "start": start, "end": end, "points": points})
        return Record(line_record(self._state, line, locate_path(self._state.structure, line, "a line")))

    def cut(self, *, start: _Point, end: _Point, about: _Point | None = None) -> Record:
        """N, V and M through a line, as for a `Cut` in the model."""
        cut = Cut.parse({"name": "cut", "start": start, "end": end, "about": about})
        return Record(cut_record(self._state, cut, locate_path(self._state.structure, cut, "a cut")))
