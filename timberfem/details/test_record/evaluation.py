"""Evaluate the record of one specimen: monotonic, with a preload cycle, or cyclic."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.design import cycles
from timberfem.design.internal import samples
from timberfem.design.internal.load_slip import Curve, Line, Unloading, offset_yield, settled_secant, yielding
from timberfem.details.test_record.reading import LEAST_PEAK, Specimen
from timberfem.errors import InputError
from timberfem.inputs.notes import Notes

_HIGHEST_PRELOAD = 0.6  # of the peak force; a preload cycle should turn at 0.4


@dataclass(frozen=True)
class Procedure:
    """How a specimen was tested. With a `thickness` it is an embedment test, else one of a joint."""

    thickness: float | None
    diameter: float | None
    estimated_load: float | None
    end_slip: float
    cyclic: bool | None
    smooth: bool


def evaluate(specimen: Specimen, procedure: Procedure, notes: Notes) -> dict[str, Any]:
    curve = _cleaned(specimen, procedure.smooth, notes)
    peak = float(np.abs(curve.force).max())
    if procedure.estimated_load and peak < 0.4 * procedure.estimated_load * 0.98:
        raise InputError(
            f"the record never reaches 40 % of estimated_load, which is {0.4 * procedure.estimated_load:.5g} N; "
            f"its largest force is {peak:.5g} N. Are both in the right unit?"
        )
    loaded, cyclic = _positive(curve), procedure.cyclic
    unloadings = loaded.unloadings()
    if cyclic is None:
        cyclic = len(unloadings) > 2 or _reverses(loaded)
    entries = _cyclic(curve, procedure, notes) if cyclic else _monotonic(loaded, unloadings, procedure, notes)
    if not cyclic and (loaded.slip is not curve.slip or loaded.force is not curve.force):
        notes.assume("sign", "reversed", "", "the record runs in the negative direction")
    if procedure.thickness and procedure.diameter:
        entries["embedment_strength"] = entries["force_max"] / (procedure.thickness * procedure.diameter)  # eq. 3.32
        entries["embedment_stiffness"] = entries["slip_modulus"] / procedure.thickness  # eq. 2.21
        if not 2 < entries["embedment_strength"] < 150:
            notes.warn("the embedment strength is far from any timber's; check the units of force and sizes")
    return {"cyclic": cyclic, "samples": len(curve.slip), "force_noise": curve.noise} | entries


def _cleaned(specimen: Specimen, smooth: bool, notes: Notes) -> Curve:
    slip, force = specimen.slip, specimen.force
    if len(slip) < 3:
        raise InputError(f"a record needs at least three samples of slip and force; this has {len(slip)}")
    for name, values in (("slip", slip), ("force", force)):
        if np.ptp(values) == 0:
            raise InputError(f"the {name} never changes from {values[0]:g}, so the record reaches no load")
    scatter = {"slip": samples.noise(slip), "force": samples.noise(force)}
    for name, values, unit in (("slip", slip, "mm"), ("force", force, "N")):
        if len(places := samples.spikes(values, scatter[name])):
            notes.warn(
                f"the {name} has {len(places)} single spikes, the first of {values[places[0]]:.5g} {unit} in row "
                f"{specimen.rows[places[0]]}. They are kept and may spoil the results; remove them if they are faults"
            )
        if smooth and scatter[name]:
            notes.assume(f"{name} noise", scatter[name], unit, "estimated, and smoothed; smooth = false keeps it")
    if smooth:
        slip, force = samples.smoothed(slip, scatter["slip"]), samples.smoothed(force, scatter["force"])
    peak, travel = float(np.abs(force).max()), float(np.ptp(slip))
    unloaded = abs(force[0]) < 0.02 * peak + 4 * scatter["force"]
    if abs(slip[0]) > (max(0.02 * travel, 4 * scatter["slip"]) if unloaded else 0.5 * travel):
        notes.assume("zero of the slip", float(slip[0]), "mm", "the first sample")
        slip = slip - slip[0]
    if peak < LEAST_PEAK:
        notes.warn(f"the largest force is only {peak:.4g} N. If it is in kN, give force_unit")
    if not 0.2 < travel < 500:
        notes.warn(f"the slip covers {travel:.4g} mm. Is it in another unit, or are slip and force swapped?")
    return Curve(slip, force, scatter["force"])


def _positive(curve: Curve) -> Curve:
    """Machines count compression as negative, in one channel or in both."""
    top = int(np.argmax(np.abs(curve.force)))
    slip = curve.slip if curve.slip[top] >= curve.slip[0] else -curve.slip
    return Curve(slip, curve.force if curve.force[top] > 0 else -curve.force, curve.noise)


def _reverses(curve: Curve) -> bool:
    """Whether it is loaded the other way too, unlike a load cell that rings after a failure."""
    return bool(np.any((curve.force < -0.1 * curve.force.max()) & (curve.slip < -0.02 * curve.slip.max())))


def _monotonic(curve: Curve, unloadings: list[Unloading], procedure: Procedure, notes: Notes) -> dict[str, Any]:
    last = len(curve.slip) - 1 - int(np.argmax(curve.slip[::-1]))
    curve = curve.part(0, max(last, int(np.argmax(curve.force))) + 1)  # taking the load off is no failure
    embedment = procedure.thickness is not None
    cycle = next((cycle for cycle in unloadings if cycle.bottom < np.argmax(curve.force)), None)
    if cycle and not procedure.estimated_load and curve.force[cycle.top] > _HIGHEST_PRELOAD * curve.force.max():
        notes.warn(
            f"the force falls from {curve.force[cycle.top]:.5g} N and comes back. That is too high for a preload "
            "cycle, so it is not taken for one; give estimated_load if it is one"
        )
        cycle = None
    reference = None
    if cycle is not None:
        reference, line = _preloaded(curve, cycle, procedure.estimated_load, notes)
    elif embedment:
        line = settled_secant(curve, procedure.end_slip)
    else:
        largest = float(curve.up_to(procedure.end_slip).force.max())
        if largest < 0.1 * curve.force.max():
            raise InputError(f"the record has hardly any load up to end_slip = {procedure.end_slip:g} mm")
        line = curve.secant(0.1 * largest, 0.4 * largest)
    if cycle is None and procedure.estimated_load:
        notes.warn("the record has no preload cycle, so its own largest force takes the place of estimated_load")
    end = procedure.end_slip + (line.start if embedment else 0)
    largest = float(curve.up_to(end).force.max())  # eq. 3.25
    _check_end(curve, end, procedure, notes)
    if reference and abs(largest / reference - 1) > 0.2:
        notes.warn(f"the largest force differs by more than 20 % from the estimated load of {reference:.5g} N")
    reference = reference or largest
    low, high = 0.1 * reference, 0.4 * reference
    fitted, straightest = _fits(curve if cycle is None else curve.part(0, cycle.top + 1), low, high, cycle is not None)
    return {
        "force_max": largest,
        "reference_load": reference,
        "initial_slip": line.start,
        "slip_modulus": line.stiffness,
        "initial_modulus": high / line.slip_at(high) if line.slip_at(high) > 0 else None,
        "elastic_modulus": None if cycle is None else curve.elastic_modulus(cycle),
        "fitted_modulus": fitted,
        "straightest_modulus": straightest,
        "reloading_modulus": None if cycle is None else _fits(curve.part(cycle.bottom), low, high, True)[0],
    } | _yield_entries(curve, procedure.diameter, notes)


def _fits(branch: Curve, low: float, high: float, held: bool) -> tuple[float | None, float | None]:
    """The many samples of a hold stay out of the fit."""
    band = min(max(0.02 * (high - low), 4 * branch.noise), (high - low) / 4) if held else 0
    return branch.fitted(low + band, high - band)


def _preloaded(curve: Curve, cycle: Unloading, estimated: float | None, notes: Notes) -> tuple[float, Line]:
    """The reference load, and the secant of the first loading."""
    top = float(curve.force[cycle.top])
    if estimated is None:
        before = curve.force[: cycle.bottom]
        estimated = float(np.median(before[before >= top - 4 * curve.noise])) / 0.4
        notes.assume("estimated_load", estimated, "N", "the preload cycle is taken to turn at 40 % of it")
    elif top < 0.9 * 0.4 * estimated:
        raise InputError(
            f"the first loading never reaches 40 % of estimated_load, which is {0.4 * estimated:.5g} N, but turns at "
            f"{top:.5g} N. That fits estimated_load = {top / 0.4:.5g} N"
        )
    elif top > 1.1 * 0.4 * estimated:
        notes.warn(f"the preload cycle turns at {top:.5g} N, not at 40 % of estimated_load")
    below_hold = top - min(max(0.005 * top, 4 * curve.noise), top / 4)  # within the hold the wood creeps
    return estimated, curve.secant(0.1 * estimated, min(0.4 * estimated, below_hold))


def _check_end(curve: Curve, end: float, procedure: Procedure, notes: Notes) -> None:
    last = float(curve.slip.max())
    if last >= end - 1e-9 or curve.force[-1] < 0.9 * curve.force.max():
        return
    short = f"the record ends at {last:.4g} mm with no failure, before the {end:.4g} mm at which the test ends"
    if procedure.thickness and end - last > 0.2 * procedure.end_slip:
        raise InputError(f"{short}, so it never reaches the load that gives the strength. A smaller end_slip takes it")
    notes.warn(f"{short}, so force_max is a lower bound")


def _yield_entries(curve: Curve, diameter: float | None, notes: Notes) -> dict[str, Any]:
    found = yielding(curve)
    point = found.point if found.point and found.point.slip > 0 else None
    offset = offset_yield(curve, found, diameter) if diameter else None
    if point is None:
        notes.warn("the curve never gets as flat as a sixth of its first slope, so it has no yield point")
    return {
        "peak_force": found.peak.force,
        "peak_slip": found.peak.slip,
        "yield_force": point and point.force,
        "yield_slip": point and point.slip,
        "offset_yield_force": offset and offset.force,
        "offset_yield_slip": offset and offset.slip,
        "ultimate_slip": found.ultimate_slip,
        "ultimate_slip_at": found.ended,
        "ductility": point and found.ultimate_slip / point.slip,
    }


def _cyclic(curve: Curve, procedure: Procedure, notes: Notes) -> dict[str, Any]:
    """Strength, stiffness and ductility come from the first envelope, in the direction with the lower peak."""
    force: Floats = curve.force
    if np.trapezoid(force, curve.slip) < 0 and force @ curve.slip < 0:
        force = -force
        notes.assume("sign", "reversed", "", "the force is counted against the slip")
    found = cycles.evaluate(slip=curve.slip, force=force)
    slips, forces = map(np.array, found.envelope())
    directions = {}
    for name, sign in (("positive", 1), ("negative", -1)):
        own = sign * slips >= 0
        if own.sum() > 1:
            branch = Curve(sign * slips[own][::sign], sign * forces[own][::sign])
            line, largest = yielding(branch).line, float(branch.up_to(procedure.end_slip).force.max())
            directions[name] = {"force_max": largest, "slip_modulus": line.stiffness}
            directions[name] |= _yield_entries(branch, procedure.diameter, notes)
    if not directions:
        raise InputError("the record has no half cycle that reaches a load")
    weaker = min(directions, key=lambda name: directions[name]["peak_force"])
    losses = [level.strength_loss for level in found.levels if level.strength_loss is not None]
    dampings = [damping for level in found.levels for damping in level.dampings if damping is not None]
    if lost := [level for level in found.levels if (level.strength_loss or 0) > cycles.LOSS_LIMIT]:
        notes.warn(
            f"at an amplitude of {lost[0].amplitude:.4g} mm the strength falls by more than 20 % in three cycles; "
            "the ductility is that of the first envelope and does not count this"
        )
    return directions[weaker] | {
        "direction": weaker,
        "directions": directions,
        "damping": dampings[-1] if dampings else None,
        "strength_loss": max(losses, default=None),
        "work": found.work,
        "envelope": {"slip": slips, "force": forces},
        "third_envelope": dict(zip(("slip", "force"), found.envelope(3), strict=True)),
        "levels": found.levels,
        "half_cycles": found.half_cycles,
    }
