"""The steps of a nonlinear case: their history, their files, and the full results of any one."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import RX, RZ, SLOTS
from timberfem.elements.discrete import DiscreteBlock
from timberfem.errors import InputError, SolutionError
from timberfem.fem.assembly import Configuration, responses
from timberfem.model.building.problem import Problem
from timberfem.model.building.sections.makeups import flattened
from timberfem.model.results.cases import CaseResults, Requests
from timberfem.model.results.entries.contacts import contact_history, work_at_kinks
from timberfem.model.results.entries.members import member_entries
from timberfem.model.results.entries.probes import Site
from timberfem.model.results.entries.reactions import equilibrium
from timberfem.model.results.showing.fields import pieces
from timberfem.model.results.showing.summary import Row, case_rows
from timberfem.model.results.state import State
from timberfem.output.files import Content
from timberfem.output.records import Record
from timberfem.output.series import series_files
from timberfem.output.tables import csv_text
from timberfem.output.text import figure, figures, section, table
from timberfem.output.vtu import Piece
from timberfem.solvers.newton import Newton, Point

_FRAMES = 50, 200  # of a series for ParaView, besides the turning points: for a large model, and for a small one
_FRAME_NODES = 200_000  # in between, frames times nodes
_KEEP_EVERY = 16  # steps
_UNITS = {
    "force": "N",
    "normal_force": "N",
    "shear_force": "N",
    "length": "mm",
    "moment": "Nmm",
    "u": "mm",
    "rotation": "rad",
    "work": "Nmm",
    "stored": "Nmm",
    "dissipated": "Nmm",
}


class SteppedResults(CaseResults):
    """The last step of a nonlinear case, with its `history`."""

    def __init__(self, followed: "Followed", entries: Mapping[str, Any]) -> None:
        self._followed = followed
        state, own = followed.solved(followed.steps)
        super().__init__(followed.name, state, followed.requests, own | dict(entries))

    def step(self, number: int) -> CaseResults:
        """The full results of one step, counted as in the history: 0 is the unloaded state, and -1 the last."""
        if not -len(self._followed.points) <= number < len(self._followed.points):
            raise InputError(f"there is no step {number}; they run from 0 to {self._followed.steps}")
        state, entries = self._followed.solved(number)
        return CaseResults(self._name, state, self._followed.requests, entries)


class Followed:
    """The points that one case has passed, from the unloaded one on.

    The states of blocks that yield are large. Most points give them up, and they are found again by going through
    the displacements from the last point that has kept them.
    """

    def __init__(
        self,
        name: str,
        problem: Problem,
        newton: Newton,
        requests: Requests,
        cases: Sequence[str],
        constant: Floats,
        direction: Floats | None,
    ) -> None:
        self.name, self.problem, self.newton, self.requests = name, problem, newton, requests
        self._cases, self._constant, self._direction = cases, constant, direction
        self.points, self.legs, self.reason = [newton.rest()], [0], ""
        self._springs = [block for block in newton.system.blocks if type(block) is DiscreteBlock]
        self._yielding = [block for block in newton.system.blocks if type(block) is not DiscreteBlock]
        self._yielded = [np.zeros(2)]  # what they have stored and lost, at each point
        self._recalled: tuple[int, Mapping[Any, Floats]] = 0, {}

    @property
    def steps(self) -> int:
        return len(self.points) - 1

    def add(self, leg: int, point: Point) -> None:
        if self.steps % _KEEP_EVERY:
            for block in self._yielding:
                self.points[-1].states.pop(block, None)
        self.points.append(point)
        self.legs.append(leg)
        configuration = Configuration(point.displacement, {}, point.states)
        energies = (block.energies(configuration.trial(block)) for block in self._yielding)  # type: ignore[attr-defined]
        self._yielded.append(sum(energies, np.zeros(2)))

    def where(self, step: int = -1) -> str:
        factors = self.points[step].factors
        if self._direction is None or (not self.legs[step] and self._constant.any()):
            return "factors " + ", ".join(
                f"{case} = {factor:.5g}" for case, factor in zip(self._cases, factors, strict=True)
            )
        return f"factor {self._factor(factors):.5g}"

    def results(self) -> SteppedResults:
        return SteppedResults(self, {"complete": not self.reason, "steps": self.steps, "history": self.history})

    def state(self, step: int) -> State:
        point = self.points[step]
        actions = self.newton.actions(point.factors)
        states = self._states(step % len(self.points))
        configuration = Configuration(point.displacement, actions.free_strains, states, actions.member_forces)
        multipliers = self.problem.constraints.multipliers(point.lacking)
        return State(self.problem.structure, configuration, multipliers, self.problem.checks.get(self.name))

    def solved(self, step: int) -> tuple[State, dict[str, Any]]:
        point, state = self.points[step], self.state(step)
        entries = equilibrium(
            self.problem, point.factors @ self.newton.forces, state, point.scale, least_size=point.scale
        )
        if point.idle and point.displacement.any():
            entries["balance"] = 0.0
            self.problem.structure.notes.warn(
                f"in the case {self.name!r} no force stands out from round-off: the model moves within its play, or "
                "its stiffnesses lie too far apart"
            )
        if not entries["balance"] < 1e-3:
            raise SolutionError(
                f"in the case {self.name!r}, loads and reactions are out of balance by {entries['balance']:.1e}"
            )
        return state, entries

    @cached_property
    def history(self) -> dict[str, Any]:
        """Arrays over the steps. Moments count about the origin."""
        factors = np.array([point.factors for point in self.points])
        history: dict[str, Any] = {"part": self.legs}
        if self._direction is not None:
            history["factor"] = np.where(np.array(self.legs) > 0, self._factor(factors), 0)
        if self._direction is None or self._constant.any():
            history["factors"] = dict(zip(self._cases, factors.T, strict=True))
        motions = np.array([point.displacement for point in self.points])
        lacking = np.array([point.lacking for point in self.points])
        history |= self._energies(factors, motions, lacking) | self._resultants(motions, lacking)
        for contact in self.problem.structure.contacts:
            own = contact_history(self.problem.structure, contact, [point.states for point in self.points])
            history.setdefault("contacts", {})[contact.name] = own
            if contact.grounded:
                shared = history.setdefault("reactions", {}).get(contact.name, {})
                history["reactions"][contact.name] = {key: own[key] + shared.get(key, 0) for key in ("force", "moment")}
        return history | {"probes": {name: self._probe(site, motions) for name, site in self.requests.probes.items()}}

    def _states(self, step: int) -> Mapping[Any, Floats]:
        start = step if step == self.steps or not self._yielding else step - step % _KEEP_EVERY
        start, states = self._recalled if start < self._recalled[0] <= step else (start, self.points[start].states)
        for point in self.points[start + 1 : step + 1]:
            trial = Configuration(point.displacement, self.newton.actions(point.factors).free_strains, states)
            found = {block: responses(block, trial).state for block in self._yielding}
            states = point.states | {block: state for block, state in found.items() if state is not None}
        self._recalled = step, states
        return states

    def _factor(self, factors: Floats) -> Floats:
        assert self._direction is not None
        return (factors - self._constant) @ self._direction / (self._direction @ self._direction)

    def _energies(self, factors: Floats, motions: Floats, lacking: Floats) -> dict[str, Floats]:
        """The work of loads and reactions, by the trapezoidal rule; and what the elements have stored and lost."""
        system, outer = self.newton.system, factors @ self.newton.forces + lacking
        work = np.append(0, np.cumsum(((outer[1:] + outer[:-1]) * np.diff(motions, axis=0)).sum(axis=1) / 2))
        for contact in self.problem.structure.contacts:
            work += work_at_kinks(contact, [point.states for point in self.points], motions)
        if any(
            case.free_strains for case, used in zip(self.newton.cases, np.abs(factors).sum(axis=0), strict=True) if used
        ):
            return {"work": work}  # swelling does work of its own
        energies = np.array(self._yielded)
        energies[:, 0] += ((system.linear @ motions.T).T * motions).sum(axis=1) / 2
        for block in self._springs:
            energies += block.energy_history(motions, [point.states.get(block) for point in self.points])
        for row, point in zip(energies[1:], self.points[1:], strict=True):
            for interface in system.interfaces:
                row += interface.energies(point.displacement, point.states[interface])
        return {"work": work, "stored": energies[:, 0], "dissipated": energies[:, 1]}

    def _resultants(self, motions: Floats, lacking: Floats) -> dict[str, dict[str, Any]]:
        problem, structure = self.problem, self.problem.structure
        multipliers = problem.constraints.multipliers(lacking.T).T
        totals: dict[str, dict[str, Floats]] = {"reactions": {}, "ties": {}, "springs": {}}

        def resultants(slots: Ints, forces: Floats) -> Floats:
            nodes, units = slots // SLOTS, np.eye(SLOTS)[slots % SLOTS]
            units[:, RX:] += np.cross(structure.points[nodes], units[:, :RX])
            total = forces @ units
            for axis in range(RX) if structure.large_rotations else ():
                levers = np.cross(np.eye(RX)[axis], units[:, :RX])
                total[:, RX:] += (forces * motions[:, SLOTS * nodes + axis]) @ levers
            return total

        def count(kind: str, name: str, total: Floats) -> None:
            totals[kind][name] = totals[kind].get(name, 0) + total

        def of_equations(index: int) -> tuple[Ints, Floats]:
            equations = problem.constraints.sets[index]
            forces = equations.coefficients * multipliers[:, problem.constraints.rows(index), None]
            return equations.slots.ravel(), forces.reshape(len(motions), -1)

        for restraint in problem.restraints:
            count("reactions", restraint.name, resultants(*of_equations(restraint.index)))
        for kind, links in (("ties", problem.ties), ("springs", problem.springs)):
            for link in links:
                parts = [] if link.equations is None else [of_equations(link.equations)]
                for block in (bed.block for bed in link.beds):
                    states = [point.states.get(block) for point in self.points]
                    parts.append((block.slots.ravel(), -block.force_history(motions, states).reshape(len(motions), -1)))
                slots, forces = map(np.hstack, zip(*parts, strict=True))
                first = slice(None) if link.first is None else np.isin(slots // SLOTS, link.first)
                total = resultants(slots[first], forces[:, first])
                for own in (kind, "reactions") if link.first is None else (kind,):
                    count(own, link.name, total)
        return {
            kind: {name: {"force": total[:, :RX], "moment": total[:, RX:]} for name, total in named.items()}
            for kind, named in totals.items()
            if named
        }

    def _probe(self, site: Site, motions: Floats) -> dict[str, Floats]:
        nodal, structure = motions.reshape(len(motions), -1, SLOTS), self.problem.structure
        rotates: Any
        if site.node is not None:
            own, rotates = nodal[:, site.node], structure.has(np.array(site.node), RZ)
        elif site.sides:
            own, rotates = (
                site.sides[0].functions @ nodal[:, site.sides[0].nodes],
                structure.has(site.sides[0].nodes, RZ).all(),
            )
        else:
            members, row, place = site.members[0]
            if abs(place - round(place)) > 1e-9:
                entries = [member_entries(self.state(step), members, row, place) for step in range(len(motions))]
                return {
                    key: np.array([entry[key] for entry in entries]) for key in ("u", "rotation") if key in entries[0]
                }
            node = members.block.nodes[row, round(place)]
            own, rotates = nodal[:, node], structure.has(node, RZ)
        return {"u": own[:, :RX]} | ({"rotation": own[:, RX:]} if rotates else {})


def history_files(cases: Mapping[str, Followed]) -> dict[str, Content]:
    """A CSV file for each case, and one series over the steps in which a case that has ended stands still."""
    files: dict[str, Content] = {}
    for number, followed in enumerate(cases.values(), 1):
        files["history.csv" if len(cases) == 1 else f"history-{number}.csv"] = csv_text(_columns(followed))
    longest = max(followed.steps for followed in cases.values())
    turns = [step for followed in cases.values() for step in np.flatnonzero(np.diff(followed.legs)).tolist()]
    most = int(np.clip(_FRAME_NODES // len(followed.problem.structure.points), *_FRAMES))
    frames = sorted({*range(0, longest, -(-longest // most) or 1), *turns, longest})
    return files | series_files(frames, partial(_pieces, cases, frames))


def _pieces(cases: Mapping[str, Followed], frames: Sequence[int], frame: int) -> list[Piece]:
    states = {name: followed.state(min(frames[frame], followed.steps)) for name, followed in cases.items()}
    return pieces(next(iter(states.values())).structure, states)


def _columns(followed: Followed) -> dict[str, Sequence[Any]]:
    plane = followed.problem.structure.dimension == 2
    history = dict(followed.history)
    columns: dict[str, Sequence[Any]] = {"step": range(followed.steps + 1), "part": history.pop("part")}
    for path, values in flattened(history).items():
        name, unit = ".".join(path), f" [{_UNITS[path[-1]]}]" if path[-1] in _UNITS and path[0] != "factors" else ""
        if values.ndim == 1:
            columns[name + unit] = values.tolist()
        else:
            axes = ((2,) if path[-1] in ("moment", "rotation") else (0, 1)) if plane else (0, 1, 2)
            columns |= {f"{name}.{'xyz'[axis]}{unit}": (values[:, axis] + 0.0).tolist() for axis in axes}
    return columns


def _peak_rows(forces: Mapping[str, Floats], largest: float) -> Iterator[Row]:
    """The components of reactions [step, 3] that were larger at some step than they are at the last."""
    for name, own in forces.items():
        for axis, values in zip("xyz", own.T, strict=True):
            if np.abs(values).max() > abs(values[-1]) + 1e-3 * largest:
                yield f"history of {name}", f"force {axis} max, min", figures((values.max(), values.min()), "kN")


def history_text(results: Record) -> list[str]:
    lines = []
    for name, case in results.cases.items():
        history = case.history
        rows: list[Row] = []
        if "factor" in history:
            ends = history.factor[-1], max(history.factor), min(history.factor)
            rows.append(("history", "factor at the end, max, min", ", ".join(map(figure, ends))))
        forces = {name: np.array(own.force) / 1e3 for name, own in history.get("reactions", {}).items()}
        largest = max((np.abs(own).max() for own in forces.values()), default=0)
        rows += _peak_rows(forces, largest)
        energies = {key: history[key] for key in ("work", "stored", "dissipated") if key in history}
        final = figures((own[-1] / 1e3 for own in energies.values()), "J", np.abs(history.work).max() / 1e3)
        rows.append(("energy", ", ".join(energies), final))
        ending = (
            f"after {case.steps} steps"
            if case.complete
            else f"INCOMPLETE, at step {case.steps}, the last that converged"
        )
        lines += section(
            f"Case {name} ({ending}; out of balance: {case.balance:.0e})", table([*rows, *case_rows(case, largest)])
        )
    return lines
