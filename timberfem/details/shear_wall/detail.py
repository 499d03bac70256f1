"""A wall of upright CLT panels with contact joints, pushed over or cycled (Schmidt 2018, ch. 6)."""

import os
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.design import cycles, walls
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults, Meshed, assume_defaults, assume_no_self_weight
from timberfem.details.common.layered import LayeredDetail, Layers
from timberfem.details.shear_wall.connectors import Backbone, Connector, results_file
from timberfem.details.shear_wall.summary import doubts, summary
from timberfem.inputs import units
from timberfem.inputs.definition import Force, Fraction, Length, Measured, Size
from timberfem.inputs.notes import Notes
from timberfem.inputs.text import path_from
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.details.shear_wall.model import Assembly
    from timberfem.model.results.results import Results

_Stiffness = Annotated[float, Measured(units.STIFFNESS), Field(gt=0)]
_Drifts = Annotated[
    tuple[Length, ...],
    BeforeValidator(lambda value: np.atleast_1d(np.asarray(value, dtype=object)).tolist()),
    Field(min_length=1),
]

_HOLD_DOWN_LENGTH = 500.0
_PINCHING = 0.25
_STEPS = 25  # to the largest drift of a pushover
_CYCLIC_STEPS = 40
_MOST_STEPS = 10_000


class ShearWall(Meshed, LayeredDetail):
    """CLT panels side by side on a base that takes no tension, with connectors between them and two hold-downs."""

    _command: ClassVar[str] = "shear-wall"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "the strength of the panels, the base, the hold-downs and the fixing against sliding",
        "buckling and second-order effects",
        "opening of the joints, and friction in them",
        "floors that bridge the joints",
    )

    panels: int = Field(ge=1, le=50, description="How many stand side by side.")
    panel_width: Annotated[Length, Field(ge=50)] = Field(description="Of one panel.")
    height: Annotated[Length, Field(ge=100)] = Field(description="From the base to the head.")
    layers: Layers | None = Field(
        None,
        description="[{thickness = 40, angle = 0}, ...], where angle 0 is vertical. "
        "40/20/40 is short for layers at 0, 90, 0... degrees.",
    )
    thickness: Size | None = Field(None, description="In place of layers: one layer, with its grain vertical.")
    connectors: int | None = Field(None, ge=1, description="In each joint.")
    backbone: Backbone | None = Field(
        None,
        description="Pairs of slip and force of one connector, level after the last; or the results of a detail "
        "that has such a curve, or the path of its results.json.",
    )
    joint_type: Literal["KV1", "KV2", "KV3", "KV4", "KV5", "KV6", "KV7", "KV8"] | None = Field(
        None, description="In place of backbone: a joint that Schmidt 2018 tested."
    )
    pinching: Annotated[Fraction, Field(ge=0, lt=1)] | None = Field(
        None,
        description="A connector's force while it slips back, as a share of the largest so far; by default "
        f"{_PINCHING} for a backbone and 0 for a joint_type.",
    )
    unloading_stiffness: _Stiffness | None = Field(
        None, description="Of one connector; by default its steepest slope, or for a tested key 1.5 slip moduli."
    )
    base_stiffness: Annotated[float, Measured(units.LINE_STIFFNESS), Field(gt=0)] = Field(
        description="Of the base in compression, in N/mm per mm of wall."
    )
    base_slip_stiffness: _Stiffness | None = Field(
        None, description="Of the whole base against sliding; by default it does not slide."
    )
    hold_down_stiffness: Annotated[float, Measured(units.STIFFNESS), Field(ge=0)] = Field(
        description="Of the hold-down at each end, in tension; 0 for none."
    )
    hold_down_length: Annotated[Length, Field(ge=10)] | None = Field(
        None, description=f"It is fixed over this height of the wall's edge; by default {_HOLD_DOWN_LENGTH:g} mm."
    )
    hold_down_capacity: Annotated[Force, Field(gt=0)] | None = Field(
        None, description="At this force it stretches for good; by default it stays elastic."
    )
    line_load: Annotated[float, Measured(units.FORCE_PER_LENGTH), Field(ge=0)] = Field(
        0.0, description="Downwards on the head."
    )
    drift: _Drifts = Field(description="The head's displacement, or a list of its turning points.")
    yield_drift: Size | None = Field(None, description="Runs the cycles of EN 12512 for this value, up to drift.")
    limit_state: Literal["service", "ultimate", "earthquake"] | None = Field(
        None,
        description="Limits the drift to a 500th, 100th or 50th of the height; by default ultimate, and earthquake "
        "for cycles.",
    )
    step: Size | None = Field(None, description="The largest step of the drift.")
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its largest cells.")
    _backbone_file: Path | None = None

    @classmethod
    def parse(cls, values: Any, source: str = "") -> Self:
        """In a file, the path of a backbone counts from that file."""
        if source and isinstance(values, dict) and isinstance(values.get("backbone"), str):
            values = values | {"backbone": path_from(Path(source).parent, values["backbone"])}
        wall = super().parse(values, source)
        if isinstance(values, dict) and isinstance(values.get("backbone"), str | os.PathLike):
            wall._backbone_file = results_file(values["backbone"]).absolute()
        return wall

    def _input_files(self) -> list[Path]:
        return [] if self._backbone_file is None else [self._backbone_file]

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.backbone is not None and self.joint_type is not None:
            raise ValueError("give either backbone or joint_type, not both")
        if self.panels > 1 and (self.connectors is None or not (self.backbone or self.joint_type)):
            raise ValueError("the joints need connectors (how many in each), and either a backbone or a joint_type")
        if not self.hold_down_stiffness and not self.line_load:
            raise ValueError("nothing holds the wall down: give a hold_down_stiffness or a line_load above 0")
        if (self.hold_down_length or 0) > self.height:
            raise ValueError(f"hold_down_length must be at most the height, {self.height:g} mm")
        if not 1e-6 * self.height <= self._largest <= self.height / 5:
            raise ValueError(
                f"drift must leave 0 and stay within a fifth of the height, {self.height / 5:g} mm; "
                f"it reaches {self._largest:g} mm"
            )
        if self.yield_drift is not None and (len(self.drift) > 1 or not 0 < self.drift[0] <= 100 * self.yield_drift):
            raise ValueError(
                "with yield_drift, drift is one positive value, the largest amplitude, of up to 100 times it"
            )
        if (steps := sum(abs(b - a) for a, b in pairwise((0, *self._drifts))) / self._step) > _MOST_STEPS:
            raise ValueError(
                f"steps of {self._step:.3g} mm make {steps:.0f}, more than {_MOST_STEPS}; give a larger step"
            )
        if (connector := self._connector) is not None:
            if connector.brittle and (self.pinching is not None or self.unloading_stiffness is not None):
                raise ValueError(f"{self.joint_type} is brittle, so it takes no pinching or unloading_stiffness")
            if (self.unloading_stiffness or np.inf) < connector.steepest_slope * (1 - 1e-9):
                raise ValueError(
                    f"unloading_stiffness must be at least the connector's steepest slope, "
                    f"{connector.steepest_slope:.6g} N/mm"
                )
        return self

    @property
    def _largest(self) -> float:
        return max(map(abs, self.drift))

    @property
    def _drifts(self) -> tuple[float, ...]:
        if self.yield_drift is None:
            return self.drift
        return tuple(cycles.protocol(yield_slip=self.yield_drift, largest_slip=self.drift[0]))

    @property
    def _is_cyclic(self) -> bool:
        moves = np.diff((0, *self._drifts))
        return bool(moves.min() < 0 < moves.max())

    @property
    def _step(self) -> float:
        return self.step or self._largest / (_CYCLIC_STEPS if self._is_cyclic else _STEPS)

    @property
    def _connector(self) -> Connector | None:
        if self.panels > 1 and self.backbone is not None:
            pinching = _PINCHING if self.pinching is None else self.pinching
            return Connector(self.backbone, self.unloading_stiffness, pinching)
        if self.panels > 1 and self.joint_type is not None:
            tested = walls.joint_type(self.joint_type)
            unloading = self.unloading_stiffness or tested.unloading_stiffness
            return Connector(tested.backbone, unloading, self.pinching or 0.0, tested.brittle)
        return None

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement

        notes = Notes()
        assembly = self._assembly(notes)

        def headline(results: "Results") -> list[float]:
            return _headline(self._measured(assembly, results))[0]

        def floors(results: "Results") -> list[float]:
            return _headline(self._measured(assembly, results))[1]

        solved = Refinement(assembly.at_level, headline, gain=2, levels=assembly.levels, floors=floors).solve(
            self, assembly.model, notes
        )
        entries = self._measured(assembly, solved.results)
        entries["slip_max"] = assembly.slip_max(solved.results)
        history = solved.results.cases.main.history
        entries["energy"] = {key: history[key][-1] for key in ("work", "stored", "dissipated")}
        with range_messages() as messages:
            entries |= self._formulas(assembly, entries["at_largest_drift"], notes)
        if self._is_cyclic:
            test = cycles.evaluate(slip=entries["curve"]["slip"], force=entries["curve"]["force"], noise=0)
            entries |= {"levels": test.levels, "envelope": dict(zip(("slip", "force"), test.envelope(), strict=True))}
        notes.warn(*solved.results.warnings, *messages, *doubts(self, assembly.wall, Record(entries)))
        return DetailResults(self, entries, notes, solved)

    def _assembly(self, notes: Notes) -> "Assembly":
        from timberfem.details.shear_wall.model import Assembly

        wall, connector = self._wall(notes), self._connector
        length = self.hold_down_length or min(_HOLD_DOWN_LENGTH, self.height)
        hold_down: dict[str, Any] = {"law": "tension_only", "stiffness": self.hold_down_stiffness}
        if self.hold_down_capacity is not None:
            hold_down |= {"law": "crushing", "side": "tension", "capacity": self.hold_down_capacity}
        if self.hold_down_length is None and self.hold_down_stiffness:
            notes.assume("hold_down_length", length, "mm", "default")
        assume_defaults(notes, self, "line_load")
        assume_no_self_weight(notes, "line_load")
        if self.base_slip_stiffness is None:
            notes.assume("base_slip_stiffness", "rigid", "", "default")
        if connector is not None and self._is_cyclic and not connector.brittle:
            if self.pinching is None:
                source = "the least damping of the tested steel plates" if self.backbone else "crushed for good"
                notes.assume("pinching", connector.pinching, "", f"default: {source}")
            if self.unloading_stiffness is None:
                notes.assume(
                    "unloading_stiffness", connector.unloading_stiffness or connector.steepest_slope, "N/mm", "default"
                )
        return Assembly(
            self.panels,
            self.panel_width,
            self.height,
            wall,
            {} if connector is None else connector.law((self.connectors or 0) / self.height),
            self.base_stiffness,
            self.base_slip_stiffness,
            hold_down if self.hold_down_stiffness else None,
            length,
            self.line_load,
            self._drifts,
            self._step,
        )

    def _measured(self, assembly: "Assembly", results: "Results") -> dict[str, Any]:
        curve = assembly.curve(results)
        last, farthest = len(curve["slip"]) - 1, int(np.argmax(np.abs(curve["slip"]) >= self._largest * (1 - 1e-9)))
        states = {index: assembly.state(results, index) for index in {last, farthest}}
        peaks = {f"peak_{key}": float(np.abs(curve[key]).max()) for key in ("force", "hold_down_force")}
        return states[last] | peaks | {"at_largest_drift": states[farthest], "curve": curve}

    def _formulas(self, assembly: "Assembly", state: dict[str, Any], notes: Notes) -> dict[str, Any]:
        """The closed forms at the largest drift, and what the drift limit lets a connector do."""
        limit_state = self.limit_state or ("earthquake" if self._is_cyclic else "ultimate")
        if self.limit_state is None:
            notes.assume("limit_state", limit_state, "", "default")
        drift = walls.drift_limit(height=self.height, limit_state=limit_state)
        limit: dict[str, Any] = {"state": limit_state, "drift": drift}
        if (connector := self._connector) is None:
            panel = walls.rocking_panel(
                rotation=self._largest / self.height,
                length=self.panel_width,
                height=self.height,
                base_stiffness=self.base_stiffness,
                weight=self.line_load * self.panel_width,
                hold_down_stiffness=self.hold_down_stiffness,
            )
            return {"rocking_panel": panel, "limit": limit}
        rigid: dict[str, Any] = {"panels": self.panels, "panel_width": self.panel_width, "height": self.height}
        rigid["backbone"] = connector.envelope
        at_limit = walls.rigid_force(**rigid, drift=drift, connectors=1)
        rigid["connectors"] = self.connectors
        limit |= {"slip": at_limit.slip, "connector_force": at_limit.joint_force}
        return {
            "rigid_panels": {
                "pins": walls.rigid_force(**rigid, drift=state["drift"]),
                "ends": walls.rigid_force(**rigid, drift=state["drift"], held="ends"),
            },
            "connector": {"capacity": connector.capacity, "slip_at_capacity": connector.slip_at_capacity},
            "limit": limit,
        }

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)


def _headline(entries: dict[str, Any]) -> tuple[list[float], list[float]]:
    """The results whose error is estimated, and for each the size that it counts against if it is smaller.

    The joint slips after a reversal are not among them: joints that slip back at equal forces may share it in any way.
    """
    farthest, force = entries["at_largest_drift"], entries["peak_force"]
    forces = [force, farthest["force"], entries["force"]]
    pulls = [entries["peak_hold_down_force"], farthest["hold_down_force"], entries["hold_down_force"]]
    slips = list(farthest["joint_slips"])
    floors = [force] * 3 + [max(pulls[0], force / 10)] * 3 + [max(map(abs, slips), default=0.0)] * len(slips)
    return forces + pulls + slips, floors
