"""The rope effect of a screw between two members (the case screws/R1): a corotational fibre beam on springs that yield.

Both programs get the same elements with three Lobatto sections of 40 strips, and the same 30 steps. OpenSees has the
springs at the nodes, and timberfem along the elements.
"""

import math
from itertools import pairwise

from benchmarks.definition import Benchmark, Contender, Size
from benchmarks.pushover import _opensees

_CORE, _MOMENT, _E, _STRIPS, _LENGTH = 5.2, 20000, 210e3, 40, 80
_EMBEDMENT, _WITHDRAWAL = (1000, 120), (200, 90)  # stiffness and capacity, per mm
_SLIP, _STEP, _FRICTION = 15, 0.5, 0.25


def with_timberfem(size, threads):
    """All of building and solving the model counts, with its histories, energies and section forces."""
    from timberfem.details.screw.detail import Screw
    from timberfem.details.screw.model import screw_model
    from timberfem.details.screw.reading import load_slip
    from timberfem.inputs.notes import Notes

    keys = ("embedment_stiffness", "embedment_capacity", "withdrawal_stiffness", "withdrawal_capacity")
    member = dict(zip(keys, (*_EMBEDMENT, *_WITHDRAWAL), strict=True), length=_LENGTH)
    joint = Screw(diameter=8, core_diameter=_CORE, yield_moment=_MOMENT, members=[member] * 2)._joint(Notes())
    model = screw_model(joint, size, [_SLIP], _STEP, large_rotations=True)
    return lambda: load_slip(joint, model.solve().cases.main, _FRICTION)["force"][-1]


def with_opensees(size, threads):
    """Only the steps count, not the making of the model."""
    ops, count = _opensees(), round(_LENGTH / size)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Steel01", 1, 6 * _MOMENT / _CORE**3, _E, 1e-7)
    ops.section("Fiber", 1)
    radius = _CORE / 2
    for low, high in pairwise(2 * index / _STRIPS - 1 for index in range(_STRIPS + 1)):
        areas = [radius**2 * (math.asin(y) + y * math.sqrt(1 - y * y)) for y in (low, high)]
        moments = [-2 / 3 * radius**3 * (1 - y * y) ** 1.5 for y in (low, high)]
        ops.fiber((moments[1] - moments[0]) / (areas[1] - areas[0]), 0, areas[1] - areas[0], 1)
    ops.beamIntegration("Lobatto", 1, 1, 3)
    ops.geomTransf("Corotational", 1)
    nodes = range(1, 2 * count + 2)
    for node in nodes:
        ops.node(node, (node - 1 - count) * size, 0)
    for first, second in pairwise(nodes):
        ops.element("dispBeamColumn", first, first, second, 1, 1)
    for tag, length in ((10, size), (20, size / 2)):
        for offset, (stiffness, capacity) in enumerate((_WITHDRAWAL, _EMBEDMENT)):
            ops.uniaxialMaterial("Steel01", tag + offset, capacity * length, stiffness * length, 1e-7)
    carrier, held = 30_000, []
    ops.node(carrier, -_LENGTH, 0)
    ops.fix(carrier, 1, 0, 1)
    for member, own in enumerate((nodes[: count + 1], nodes[count:]), 1):
        for node in own:
            wood, tag = 10_000 * member + node, 20 if node in (own[0], own[-1]) else 10
            ops.node(wood, (node - 1 - count) * size, 0)
            ops.fix(wood, 1, member - 1, 1)
            ops.element("zeroLength", wood, wood, node, "-mat", tag, tag + 1, "-dir", 1, 2)
            if member == 1:
                ops.equalDOF(carrier, wood, 2)
            else:
                held.append(wood)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(carrier, 0, 1, 0)
    ops.constraints("Plain")
    ops.numberer("Plain")  # with the carrier last; the fastest that was found, by far
    ops.system("ProfileSPD")
    ops.test("NormUnbalance", 1e-2, 100)
    ops.algorithm("NewtonLineSearch")
    ops.integrator("DisplacementControl", carrier, 2, _STEP)
    ops.analysis("Static")

    def solve():
        failed = ops.analyze(round(_SLIP / _STEP))
        ops.reactions()
        pull, shear = (sum(ops.nodeReaction(wood, axis) for wood in held) for axis in (1, 2))
        return float("nan") if failed else _FRICTION * pull - shear

    return solve


benchmark = Benchmark(
    title="A screw between two members, to a slip of 15 mm with its rope effect",
    answer="force, N",
    tolerance=0.005,
    sizes=[Size(f"{size:g}mm", size, expected=5606, repeats=9, speed_targets={"OpenSeesPy": 2}) for size in (1, 0.5)],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("OpenSeesPy", "openseespy", with_opensees),
    ],
)
