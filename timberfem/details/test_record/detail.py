"""Strength, stiffness and ductility from the load-slip records of embedment and joint tests."""

import os
import re
from collections.abc import Mapping
from glob import glob
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.design.internal import samples
from timberfem.design.internal.arguments import range_messages
from timberfem.design.statistics import characteristic_value
from timberfem.details.common.base import Detail, DetailResults, assume_defaults
from timberfem.details.test_record.evaluation import Procedure, evaluate
from timberfem.details.test_record.reading import Layout, Specimen, specimens_in
from timberfem.details.test_record.summary import RESULTS, summary
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Force, Length, Measured, Number, Size, listed, suggestion
from timberfem.inputs.notes import Notes
from timberfem.inputs.table_cells import measures, unit_factor
from timberfem.inputs.tables import read_table
from timberfem.inputs.text import path_from
from timberfem.output.records import Record

_Item = TypeVar("_Item")
_Several = Annotated[tuple[_Item, ...], BeforeValidator(listed), Field(min_length=1)]
_Mass = Annotated[float, Measured(units.MASS), Field(gt=0)]
_Density = Annotated[float, Measured(units.DENSITY), Field(ge=100, le=1500)]
_EACH = ("thickness", "diameter", "estimated_load", "density", "moisture", "wet_mass", "dry_mass", "volume")
_OF_FILES = ("sheet", "decimal", "slip_column", "force_column", "specimen_column", "specimens")
_FORCES = ("force_max", "peak_force", "yield_force", "offset_yield_force")
_CHARACTERISTIC = ("embedment_strength", "corrected_strength", *_FORCES, "density_12", "value")
_FLAGGED = (*_CHARACTERISTIC, "slip_modulus", "ductility")


class TestRecord(Detail):
    """Evaluates load-slip records. With a thickness they are embedment tests (EN 383), else tests of joints."""

    __test__ = False  # for pytest, in whatever module imports it
    _command: ClassVar[str] = "test-record"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "the rate of loading and the duration of the test",
        "the specimen's size and climate",
        "deformation of the rig within the slip",
    )

    file: _Several[str] | None = Field(None, description="A CSV, text or .xlsx table; a list, or a pattern with *.")
    slip: _Several[Length] | None = Field(None, description="The slips of one record, in place of a file.")
    force: _Several[Force] | None = Field(None, description="The forces at those slips.")
    values: _Several[Annotated[Number, Field(gt=0)]] | None = Field(
        None, description="Finished results of a series, in place of records: for their statistics alone."
    )
    thickness: _Several[Size] | None = Field(None, description="Of an embedment specimen; one, or one for each.")
    diameter: _Several[Size] | None = Field(None, description="Measured outer diameter; one, or one for each.")
    estimated_load: _Several[Annotated[Force, Field(gt=0)]] | None = Field(
        None, description="F_est of a preload cycle; by default 2.5 times the force at which the cycle turns."
    )
    end_slip: Size | None = Field(
        None, description="force_max counts up to here: 5 mm beyond the initial slip in embedment, 15 mm in a joint."
    )
    cyclic: bool | None = Field(None, description="Whether it is a cyclic test; by default the record shows it.")
    smooth: bool = Field(True, description="false leaves the noise in a record.")
    slip_column: _Several[str | int] | None = Field(
        None, description="Name or number from 1. Several for one force are gauges, whose mean is taken."
    )
    force_column: _Several[str | int] | None = Field(None, description="The same. Several are as many specimens.")
    specimen_column: str | int | None = Field(None, description="The column that names each row's specimen.")
    specimens: _Several[str] | None = Field(None, description="The names of those to evaluate; by default all.")
    slip_unit: str | None = Field(None, description="Of the record, if its header has none: mm, m, µm or in.")
    force_unit: str | None = Field(None, description="Of the record, if its header has none: N, kN or lbf.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, if the table does not show it.")
    sheet: str | None = Field(None, description="Of a workbook; by default the first with numbers.")
    density: _Several[_Density] | None = Field(None, description="As tested; one, or one for each specimen.")
    moisture: _Several[Annotated[float, Measured(units.MOISTURE), Field(ge=0, le=100)]] | None = Field(
        None, description="As tested; one, or one for each specimen."
    )
    wet_mass: _Several[_Mass] | None = Field(None, description="Of a piece as tested, for moisture and density.")
    dry_mass: _Several[_Mass] | None = Field(None, description="Of that piece after drying at 103 °C.")
    volume: _Several[Annotated[float, Measured(units.VOLUME), Field(gt=0)]] | None = Field(
        None, description="Of that piece as tested."
    )
    reference_density: _Density | None = Field(None, description="Adds the embedment strength scaled to this density.")
    density_exponent: Annotated[Number, Field(gt=0, le=3)] = Field(
        1.24, description="Of that scaling: 1.24 after Blaß et al., 1 after EN 1995-1-1."
    )

    @classmethod
    def parse(cls, values: Any, source: str = "") -> Self:
        """The paths in a TOML file count from that file's folder."""
        if source and os.path.isfile(source) and isinstance(values, Mapping) and "file" in values:  # noqa: PTH113
            folder, names = Path(source).parent, listed(values["file"])
            paths = [str(path_from(folder, name)) if isinstance(name, str) else name for name in names]
            values = {**values, "file": paths}
        return super().parse(values, source)

    @model_validator(mode="before")
    @classmethod
    def _one_unit(cls, values: Any) -> Any:
        for name in ("slip", "force") if isinstance(values, Mapping) else ():
            if values.get(f"{name}_unit") and any(map(_has_unit, listed(values.get(name)))):
                raise ValueError(f"{name} has values with a unit of their own, so leave out {name}_unit")
        return values

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        sources = [name for name in ("file", "slip", "values") if name in given]
        for name, needed in (
            ("slip", "force"),
            ("force", "slip"),
            ("thickness", "diameter"),
            ("dry_mass", "wet_mass"),
            ("volume", "wet_mass"),
            ("reference_density", "thickness"),
            ("density_exponent", "reference_density"),
            *((name, "file") for name in _OF_FILES),
        ):
            if name in given and needed not in given:
                raise ValueError(f"{name} needs {needed}; give that too")
        if len(sources) != 1:
            raise ValueError("give one of: file; slip and force; values")
        if self.values and (unused := given & {"thickness", "diameter", "estimated_load", "end_slip", "cyclic"}):
            raise ValueError(f"{min(unused)} belongs to a record, not to finished values")
        for one, other in (("density", "volume"), ("moisture", "dry_mass")):
            if {one, other} <= given:
                raise ValueError(f"give either {one} or {other}, not both")
        if self.wet_mass and not (self.dry_mass or self.volume):
            raise ValueError("wet_mass needs dry_mass or volume; give that too")
        if self.reference_density and not (self.density or self.volume):
            raise ValueError("reference_density needs the specimens' density, or their wet_mass and volume")
        if self.slip and self.force and len(self.slip) != len(self.force):
            raise ValueError(f"slip has {len(self.slip)} values, but force has {len(self.force)}")
        for name, quantity in (("slip_unit", units.LENGTH), ("force_unit", units.FORCE)):
            if name in given and not measures(getattr(self, name), quantity):
                raise ValueError(f"{name} = {getattr(self, name)!r} is not the unit of {quantity.name}")
        return self

    def solve(self) -> DetailResults:
        notes = Notes()
        records = [] if self.values else self._records(notes)
        count = len(self.values or records)
        for name in _EACH:
            if len(own := getattr(self, name) or [0]) not in (1, count):
                raise InputError(f"{name} has {len(own)} values for {count} specimens; give one, or one for each")
        specimens = []
        for place in range(count):
            name, own_notes = records[place].name if records else str(place + 1), Notes()
            lead = f"{name}: " if count > 1 else ""
            try:
                entries = {"value": self.values[place]} if self.values else {}
                entries |= evaluate(records[place], self._procedure(place, notes), own_notes) if records else {}
                specimens.append({"name": name} | entries | self._wood(place, entries, own_notes))
            except InputError as error:
                raise InputError(f"{name}: {error}" if self.file or lead else str(error)) from None
            notes.warn(*(lead + message for message in own_notes.warnings))
            for key, assumed in own_notes.assumed.items():
                notes.assume(lead + key, assumed.value, assumed.unit, assumed.source)
        if count == 1:
            return DetailResults(self, specimens[0] | {"specimens": specimens, "series": {}}, notes)
        series = _series(specimens, notes)
        means = {key: own["mean"] for key, own in series.items()}
        return DetailResults(self, means | {"specimens": specimens, "series": series}, notes)

    def _input_files(self) -> list[Path]:
        return [path for pattern in self.file or () for path in _matching(pattern)]

    def _records(self, notes: Notes) -> list[Specimen]:
        if self.slip and self.force:
            slip = np.array(self.slip) * unit_factor(self.slip_unit or "", units.LENGTH)
            force = np.array(self.force) * unit_factor(self.force_unit or "", units.FORCE)
            return [Specimen("record", slip, force, np.arange(len(slip)) + 1)]
        layout = Layout(self.slip_column, self.force_column, self.specimen_column, self.slip_unit, self.force_unit)
        paths, records = self._input_files(), []
        if len({path.resolve() for path in paths}) < len(paths):
            raise InputError("file: the same file is given twice")
        stems = [path.stem for path in paths]
        for path in paths:
            found = specimens_in(read_table(path, sheet=self.sheet, decimal=self.decimal), layout, notes)
            label = path.stem if stems.count(path.stem) == 1 else str(path)
            for own in found:
                name = own.name if len(paths) == 1 else label if len(found) == 1 else f"{label} {own.name}"
                records.append(Specimen(name, own.slip, own.force, own.rows))
        by_name = {record.name: record for record in records}
        for name in self.specimens or ():
            if name not in by_name:
                raise InputError(f"specimens: there is no {name!r}; {suggestion(name, by_name, 'specimens')}")
        return [by_name[name] for name in dict.fromkeys(self.specimens)] if self.specimens else records

    def _of(self, name: str, place: int) -> float | None:
        own = getattr(self, name)
        return None if own is None else own[place if len(own) > 1 else 0]

    def _procedure(self, place: int, notes: Notes) -> Procedure:
        end_slip, source = (5.0, "an embedment test, EN 383") if self.thickness else (15.0, "a joint, EN 26891")
        if self.end_slip is None:
            notes.assume("end_slip", end_slip, "mm", source)
        thickness, diameter, load = (self._of(name, place) for name in ("thickness", "diameter", "estimated_load"))
        if thickness and diameter and not 1.5 <= thickness / diameter <= 4:
            notes.warn(f"EN 383 is for a thickness of 1.5 to 4 diameters; here it is {thickness / diameter:.3g}")
        return Procedure(thickness, diameter, load, self.end_slip or end_slip, self.cyclic, self.smooth)

    def _wood(self, place: int, entries: Mapping[str, Any], notes: Notes) -> dict[str, float]:
        density, moisture, wet, dry, volume = (self._of(name, place) for name in _EACH[3:])
        if wet and dry:
            if dry > wet:
                raise InputError(f"dry_mass = {dry:g} g is more than wet_mass = {wet:g} g. Are the two swapped?")
            moisture = samples.moisture_content(wet, dry)
        if wet and volume and not 100 <= (density := 1e6 * wet / volume) <= 1500:
            raise InputError(f"wet_mass in g and volume in mm³ give {density:.4g} kg/m³, which no timber has")
        found = {} if moisture is None else {"moisture": moisture}
        if moisture is not None and not 5 <= moisture <= 25:
            notes.warn(f"the moisture is {moisture:.3g} %; the correction of the density is for about 5 to 25 %")
        if density is None:
            return found
        if moisture is None:
            notes.assume("moisture", 12, "%", "the density is not corrected")
        found |= {"density": density, "density_12": samples.density_at_12(density, found.get("moisture", 12))}
        if found["density_12"] <= 0:
            raise InputError(f"a moisture of {moisture:.4g} % is beyond any correction of the density")
        if self.reference_density:
            assume_defaults(notes, self, "density_exponent", source="Blaß et al. 2006")
            scale = (self.reference_density / found["density_12"]) ** self.density_exponent
            found["corrected_strength"] = entries["embedment_strength"] * scale
        return found

    def _summary(self, results: Record) -> list[str]:
        return summary(results)


def _has_unit(value: Any) -> bool:
    return isinstance(value, str) and value.strip()[-1:].isalpha()


def _matching(pattern: str) -> list[Path]:
    """The files of a pattern, in the order of their numbers: 2 comes before 10."""
    if "*" not in pattern or os.path.exists(pattern):  # noqa: PTH110, since Path.exists raises for some names
        return [Path(pattern)]
    names = glob(pattern.replace("[", "[[]"))  # noqa: PTH207, since the pattern may be absolute
    if not names:
        raise InputError(f"file: no file matches {pattern}")
    return sorted(map(Path, names), key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(path)))


def _series(specimens: list[dict[str, Any]], notes: Notes) -> dict[str, dict[str, Any]]:
    """The statistics of each result that two or more specimens have. Each specimen learns where it is an outlier."""
    series = {}
    for specimen in specimens:
        specimen["outlier_in"] = []
    if len({specimen.get("cyclic") for specimen in specimens}) > 1:
        notes.warn("the series mixes cyclic and monotonic records")
    for key in RESULTS:
        having = [specimen for specimen in specimens if specimen.get(key) is not None]
        if len(having) < 2:
            continue
        values = np.array([specimen[key] for specimen in having])
        mean, deviation, positive = float(values.mean()), float(values.std(ddof=1)), bool(np.all(values > 1e-9))
        far = samples.outliers(values) if key in _FLAGGED and positive else np.zeros(len(values), dtype=bool)
        flagged = [specimen for specimen, is_far in zip(having, far, strict=True) if is_far]
        for specimen in flagged:
            specimen["outlier_in"].append(key)
        with range_messages() as messages:
            fifth = characteristic_value(values=values).value if key in _CHARACTERISTIC and positive else None
        notes.warn(*messages)
        series[key] = {
            "count": len(values),
            "mean": mean,
            "standard_deviation": deviation,
            "cov": deviation / mean if positive else None,
            "min": values.min(),
            "max": values.max(),
            "characteristic": fifth,
            "outliers": [specimen["name"] for specimen in flagged],
        }
    for specimen in specimens:
        if keys := specimen["outlier_in"]:
            notes.warn(f"specimen {specimen['name']} is an outlier in {', '.join(keys)}; it is kept in the statistics")
    return series
