"""The stress across the grain where rods keep a beam from shrinking, and the drying that cracks it (Dietsch 2012)."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from timberfem.design import reinforcement
from timberfem.design.internal.arguments import range_messages
from timberfem.design.reinforcement.bond_layer import layer_bond, spreading_flexibility
from timberfem.details.common.base import MATERIAL, DetailResults, Meshed, TimberDetail, assume_defaults
from timberfem.details.restrained_shrinkage.summary import summary
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Force, Fraction, Length, Measured, PositiveStress, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.details.restrained_shrinkage.model import Panel

_Moisture = Annotated[float, Measured(units.MOISTURE)]
_DRIEST, _WETTEST = 4, 28  # per cent; shrinkage is linear between them
_LAYER_NU = 0.4  # Dietsch 2012, table 15
_PURPOSE = "restrained shrinkage"


class RestrainedShrinkage(Meshed, TimberDetail):
    """A straight beam whose moisture changes evenly against bonded rods, or a test block whose rods are pulled."""

    _command: ClassVar[str] = "restrained-shrinkage"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "stress across the grain from loads, which adds to this",
        "surface checks from uneven drying",
        "the stress right at a rod's surface and ends",
        "the strength of rods and bond",
        "the net section",
    )

    width: Size = Field(description="Width of the beam.")
    depth: Size = Field(description="Depth of the beam.")
    diameter: Size = Field(description="Of a rod; for a threaded one, of its core.")
    length: Size | None = Field(None, description="Of the beam; by default so long that its ends do not matter.")
    rods: Annotated[int, Field(ge=0, le=40)] = Field(1, description="Rods along the beam, about its middle.")
    spacing: Size | None = Field(None, description="From rod to rod along the grain.")
    rows: Annotated[int, Field(ge=1, le=100)] = Field(1, description="Rods side by side across the width.")
    angle: Annotated[Angle, Field(ge=15, le=165)] = Field(90.0, description="From the grain to the rods.")
    rod_length: Size | None = Field(None, description="About mid-depth; by default the rods cross the whole depth.")
    EA: Annotated[Force, Field(gt=0)] | None = Field(None, description="Of one rod; by default steel of that diameter.")
    bond: Annotated[float, Measured(units.LINE_STIFFNESS), Field(ge=0.01, le=1e6)] | None = Field(
        None, description="Force per slip and length of one rod; by default from the layer and the timber."
    )
    layer_modulus: PositiveStress = Field(3000.0, description="E of the layer around a rod; 100 stands for a thread.")
    layer_thickness: Size = Field(1.0, description="Of that layer.")
    moisture_change: _Moisture | None = Field(None, description="In percentage points; negative for drying.")
    initial_moisture: Annotated[_Moisture, Field(ge=_DRIEST, le=_WETTEST)] | None = Field(
        None, description="When the rods are set; only to check that the change is possible."
    )
    pull: Annotated[Force, Field(gt=0)] | None = Field(
        None, description="On both ends of each rod, in place of moisture_change."
    )
    relaxation: Annotated[Fraction, Field(ge=0, le=0.9)] = Field(
        0.0, description="Share of the stress that fades; 0.4 to 0.6 in slow drying."
    )
    distance: Annotated[Length, Field(gt=0)] | None = Field(
        None, description="From the middle rod to where sigma_90 is read; by default midway to the next, or depth / 4."
    )
    averaging_length: Size | None = Field(None, description="Along the grain, for sigma_90_peak; by default the width.")
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its cells at the rods' ends.")

    @model_validator(mode="after")
    def _has_one_action(self) -> Self:
        if self.moisture_change is not None and self.pull is not None:
            raise ValueError("give either moisture_change or pull, not both")
        if not (self.moisture_change or self.pull):
            raise ValueError("nothing acts on the beam; give moisture_change, such as -2.5 for drying, or pull")
        if self.pull and not self.rods:
            raise ValueError("pull needs a rod, but rods = 0")
        change, linear = self.moisture_change or 0, f"timber shrinks in proportion only from {_WETTEST} to {_DRIEST} %"
        if abs(change) > _WETTEST - _DRIEST:
            raise ValueError(f"moisture_change = {change:g} points is impossible: {linear}")
        if self.initial_moisture is not None and not _DRIEST <= (final := self.initial_moisture + change) <= _WETTEST:
            raise ValueError(f"moisture_change = {change:g} takes initial_moisture to {final:g} %, but {linear}")
        if self.bond is not None and {"layer_modulus", "layer_thickness"} & self.model_fields_set:
            raise ValueError("give either bond, or layer_modulus and layer_thickness, not both")
        return self

    @model_validator(mode="after")
    def _rods_fit(self) -> Self:
        if self.rods > 1 and self.spacing is None:
            raise ValueError(f"{self.rods} rods need a spacing")
        if self.rods <= 1 and self.spacing is not None:
            raise ValueError("spacing needs two rods or more; give their number as rods")
        if self.rows * self.diameter >= self.width:
            raise ValueError(
                f"rods with diameter = {self.diameter:g} mm, {self.rows} abreast, do not fit into "
                f"width = {self.width:g} mm"
            )
        if self.spacing is not None and self.spacing * self._sine <= self.diameter:
            raise ValueError(f"at spacing = {self.spacing:g} mm, rods with diameter = {self.diameter:g} mm would touch")
        if self._rod_length * self._sine > 1.001 * self.depth:
            raise ValueError(
                f"with rod_length = {self._rod_length:g} mm the rods lie outside the timber; at most "
                f"{self.depth / self._sine:.5g} mm fit into depth = {self.depth:g} mm"
            )
        if not 2 * self.diameter <= self._rod_length <= 2000 * self.diameter:
            name = "rod_length" if self.rod_length else "depth"
            raise ValueError(f"{name} = {getattr(self, name):g} mm is out of proportion to diameter; check the units")
        if self.length is not None and self.length <= (needed := self._extent + self.diameter / self._sine):
            raise ValueError(
                f"the rods lie outside the timber: at this angle and spacing they need more than {needed:.5g} mm, "
                f"but length = {self.length:g} mm"
            )
        if self._length > 1000 * self.depth:
            raise ValueError("length and spacing must leave the beam shorter than 1000 depths; check the units")
        if self._probe > self._length / 2:
            raise ValueError(f"distance = {self.distance:g} mm lies beyond the end of the beam")
        if self.distance and any(abs(self._probe - x) * self._sine < self.diameter / 2 for x in self._places):
            raise ValueError(f"distance = {self.distance:g} mm lies inside a rod")
        if self.averaging_length is not None and not self.diameter <= self.averaging_length <= self._length:
            raise ValueError(f"averaging_length must be from the diameter to the length, {self._length:g} mm")
        if self.mesh_size is not None and self.mesh_size < 1e-5 * self.depth:
            raise ValueError(f"mesh_size must be at least {1e-5 * self.depth:g} mm, got {self.mesh_size:g}")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement

        notes = Notes()
        timber = self._constants(notes)
        panel = self._panel(timber, notes)
        refinement = Refinement(panel.at_level, self._headline, gain=2.0, floors=self._floors)
        solved = refinement.solve(self, panel.model, notes)
        entries = self._read(solved.results) | {"distance": self._distance, "bond": panel.bond / self.rows}
        if self.rods:
            drying = self._drying(timber)
            entries |= {"peak_at": panel.peak, "averaging_length": panel.window}
            entries |= {"equivalent_drying": drying} if self.pull else {}
            entries |= self._cracking(timber, entries["sigma_90_peak"] / drying, notes)
            entries["formulas"] = self._formulas(timber)
        notes.warn(*self._doubts(entries, panel))
        return DetailResults(self, entries, notes, solved)

    @property
    def _sine(self) -> float:
        return math.sin(math.radians(self.angle))

    @property
    def _rod_length(self) -> float:
        return self.rod_length or self.depth / self._sine

    @property
    def _places(self) -> tuple[float, ...]:
        return tuple((number - (self.rods - 1) / 2) * (self.spacing or 0) for number in range(self.rods))

    @property
    def _extent(self) -> float:
        """The length of beam that the rods take up."""
        return 2 * max(self._places, default=0) + self._rod_length * abs(math.cos(math.radians(self.angle)))

    @property
    def _length(self) -> float:
        return self.length or self._extent + 10 * self.depth + 2 * (self.distance or 0)

    @property
    def _distance(self) -> float:
        return self.distance or (self.spacing / 2 if self.spacing else min(self.depth, self._length) / 4)

    @property
    def _probe(self) -> float:
        """Of two middle rods, the distance counts from the left one."""
        return (self._places[(self.rods - 1) // 2] if self.rods else 0) + self._distance

    @property
    def _EA(self) -> float:
        return self.EA or 210000 * math.pi / 4 * self.diameter**2

    def _panel(self, timber: Constants, notes: Notes) -> "Panel":
        from timberfem.details.restrained_shrinkage.model import Panel

        E90, G = timber.need("E90", _PURPOSE), timber.need("G", _PURPOSE)
        if not timber.need("shrinkage_90", _PURPOSE):
            raise InputError(f"{MATERIAL}.shrinkage_90 is 0, so there is no shrinkage to restrain")
        window = self.averaging_length or min(self.width, self._length)
        assume_defaults(notes, self, "rods", "rows", "angle")
        assume_defaults(notes, self, "relaxation", source="default: elastic, as in fast drying")
        for name, value, unit, source in (
            ("length", self._length, "mm", "five depths beyond the rods at each end"),
            ("rod_length", self._rod_length, "mm", "the rods cross the whole depth"),
            ("EA", self._EA, "N", "steel, 210000 MPa, of the whole diameter"),
            ("averaging_length", window, "mm", "the width, below which a plane model resolves nothing"),
        ):
            if name not in self.given():
                notes.assume(name, value, unit, source)
        EA, bond = self.rows * self._EA, self.rows * (self.bond or self._layer_bond(timber, notes))
        shortest = (self._rod_length * self._sine / 10, math.sqrt(EA / bond), self.width * math.sqrt(E90 * G) / bond)
        panel = Panel(
            width=self.width,
            depth=self.depth,
            length=self._length,
            material=self._timber(notes),
            places=self._places,
            angle=self.angle,
            rod_length=min(self._rod_length, self.depth / self._sine),
            EA=EA,
            bond=bond,
            moisture_change=self.moisture_change,
            pull=self.pull and self.rows * self.pull,
            relaxation=0.0 if self.pull else self.relaxation,
            probe=self._probe,
            window=window,
            finest=max(min(shortest), self.depth / 2000),
        )
        return panel.with_peak(-1 if (self.moisture_change or 0) > 0 else 1) if self.rods else panel

    def _layer_bond(self, timber: Constants, notes: Notes) -> float:
        source = "default: glued in, Dietsch 2012, table 15"
        assume_defaults(notes, self, "layer_modulus", "layer_thickness", source=source)
        notes.assume("layer's Poisson's ratio", _LAYER_NU, "", "Dietsch 2012, table 15")
        shear_modulus, hole = self.layer_modulus / (2 + 2 * _LAYER_NU), self.diameter + 2 * self.layer_thickness
        if self.rows * hole >= self.width:
            raise InputError(f"with layer_thickness = {self.layer_thickness:g} mm the holes do not fit into the width")
        layer = layer_bond(diameter=self.diameter, thickness=self.layer_thickness, shear_modulus=shear_modulus)
        G, G_rolling = (timber.need(key, "the bond") for key in ("G", "G_rolling"))
        bond = 1 / (
            1 / layer + spreading_flexibility(diameter=hole, width=self.width / self.rows, G=G, G_rolling=G_rolling)
        )
        notes.assume("bond", bond, "N/mm²", "the layer in series with the timber around a rod square to the grain")
        return bond

    def _read(self, results: Record) -> dict[str, Any]:
        from timberfem.details.restrained_shrinkage.model import PEAK, RELAXED

        elastic = results.cases.main
        case = results.cases.get(RELAXED, elastic)
        entries = {
            "sigma_90": case.probes.middle.grain_stress.sigma_90,
            "depth_change": elastic.probes.top.u[1] - elastic.probes.bottom.u[1],
        }
        if not self.rods:
            return entries
        rods = list(case.rods.values())
        largest = max((force for rod in rods for force in (rod.force_min, rod.force_max)), key=abs) / self.rows
        return entries | {
            "sigma_90_peak": case.lines[PEAK].mean.grain_stress.sigma_90,
            "rod_force": rods[(self.rods - 1) // 2].force_middle / self.rows,
            "rod_force_max": largest,
            "rod_forces": [rod.force_middle / self.rows for rod in rods],
            "bond_stress": max(rod.bond_force_max for rod in rods) / (self.rows * math.pi * self.diameter),
        }

    def _headline(self, results: Record) -> list[float]:
        keys = ("sigma_90", "sigma_90_peak", "rod_force", "bond_stress") if self.rods else ("depth_change",)
        return list(map(self._read(results).__getitem__, keys))

    def _floors(self, results: Record) -> list[float]:
        """sigma_90 may pass through zero, so its error counts against no less than a fifth of the peak."""
        return [abs(self._read(results)["sigma_90_peak"]) / 5, 0, 0, 0] if self.rods else [0]

    def _shrinkage(self, timber: Constants) -> float:
        """The free strain per point, along a rod."""
        across, along = timber.need("shrinkage_90", _PURPOSE), timber.get("shrinkage_0") or 0
        return across * self._sine**2 + along * (1 - self._sine**2)

    def _drying(self, timber: Constants) -> float:
        """The drying that gives these stresses. Pulling both ends of a rod by EA times a strain is exactly that."""
        if self.pull is None:
            return -(self.moisture_change or 0)
        rod = {"force": self.pull, "EA": self._EA, "shrinkage_90": self._shrinkage(timber)}
        with range_messages():
            return float(reinforcement.equivalent_drying(**rod, relaxation=self.relaxation))

    def _cracking(self, timber: Constants, per_point: float, notes: Notes) -> dict[str, Any]:
        if (strength := timber.get("f_t90")) is None:
            notes.warn(f"cracking_drying is left out: it needs {MATERIAL}.f_t90, or a grade")
            return {"cracking_drying": None, "strength": None, "strength_basis": None}
        basis = "given" if timber.given("f_t90") else "characteristic"
        return {"cracking_drying": strength / per_point, "strength": strength, "strength_basis": basis}

    def _formulas(self, timber: Constants) -> dict[str, Any]:
        spacing = self.spacing or self.length
        if self.angle != 90 or spacing is None:
            reason = "left out: it is for a row of rods, or a block of a given length, with rods square to the grain"
            return {"sigma_90": None, "rod_force": None, "notes": [reason]}
        body = {
            "EA": self.rows * self._EA,
            "width": self.width,
            "spacing": spacing,
            "E90": timber.need("E90", _PURPOSE),
        }
        with range_messages() as messages:
            if self.pull:
                found = reinforcement.pulled_rod(force=self.rows * self.pull, **body)
            else:
                drying = self._drying(timber) * (1 - self.relaxation)
                found = reinforcement.restrained_shrinkage(**body, drying=drying, shrinkage_90=self._shrinkage(timber))
        if spacing > self.depth / 2:
            messages.append("the rods are not close, so the stress at a rod can be well above this mean")
        return {"sigma_90": found.sigma_90, "rod_force": found.rod_force / self.rows, "notes": messages}

    def _doubts(self, entries: dict[str, Any], panel: "Panel") -> Iterator[str]:
        change, strength = self.moisture_change or 0, entries.get("strength")
        if 0 < abs(change) < 0.2:
            yield f"moisture_change is only {change:g}. It is in percentage points: from 12 to 9.5 % is -2.5"
        if change > 0 and self.rods:
            yield (
                "a positive moisture_change is swelling, which compresses the timber at the rods. The tension that it "
                "causes elsewhere, as beyond the ends of short rods, is in the field only. Drying is negative"
            )
        if strength is not None and entries["sigma_90_peak"] > strength:
            yield f"sigma_90_peak exceeds f_t90 = {strength:g} MPa; the results are those of the uncracked beam"
        if (entries.get("cracking_drying") or 0) > _WETTEST - _DRIEST:
            yield "cracking_drying is more than timber can dry: by themselves, these rods do not crack the beam"
        if self.pull is not None and self.pull < 500:
            yield f"pull is only {self.pull:g} N. Give a unit if another is meant, such as '100 kN'"
        if self.EA is not None and not 5e3 <= self.EA / (math.pi / 4 * self.diameter**2) <= 5e5:
            yield f"EA = {self.EA:g} N is far from that of any rod of this diameter. Is it in another unit?"
        if self.rods and panel.window < min(self.width / self.rows, self._length):
            yield "over less than the width, the stress at a rod is higher than a plane model shows"

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)
