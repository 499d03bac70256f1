"""The results of one load case or combination."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from timberfem.arrays import Floats
from timberfem.elements.block import RX, SLOTS
from timberfem.fem.assembly import Configuration
from timberfem.model.building.structure import Structure
from timberfem.model.parts.probes import Probe
from timberfem.model.results.probes import Site, locate_probe, probe_record
from timberfem.output.records import Record


class CaseResults(Record):
    """The entries that results.json has for a case, such as `reactions` and `probes`, and probes at further points."""

    def __init__(
        self, structure: Structure, configuration: Configuration, probes: Mapping[str, Site], entries: Mapping[str, Any]
    ) -> None:
        self._structure, self._configuration = structure, configuration
        records = {name: probe_record(structure, site, configuration) for name, site in probes.items()}
        super().__init__({**entries, "probes": records})

    def probe(self, *, at: Sequence[float | str] | None = None, on: Any = None, section: str | None = None) -> Record:
        """The results at a point, as for a `Probe` in the model."""
        site = locate_probe(self._structure, Probe.parse({"name": "probe", "at": at, "on": on, "section": section}))
        return Record(probe_record(self._structure, site, self._configuration))

    @cached_property
    def _translations(self) -> Floats:
        return self._configuration.displacement.reshape(-1, SLOTS)[:, :RX]
