"""The pushover of a dissipative steel plate: half of it as a corotational fibre beam on a foundation that crushes.

Both programs get the same elements with three Lobatto sections of 40 strips, the same steel curve with kinematic
hardening, the same play and the same steps. OpenSees has the foundation at the nodes, and timberfem along the elements.
"""

import contextlib
import ctypes
from importlib import util
from itertools import pairwise
from pathlib import Path

from benchmarks.definition import Benchmark, Contender, Size

_THICKNESS, _WIDTH, _EMBEDMENT, _GAP, _CLEARANCE = 6, 100, 60, 40, 0.5
_BEARING, _STRENGTH, _MODULUS = 80, 43, 130
_E, _STRIPS, _SLIP, _STEP = 200e3, 40, 18, 0.25
_HARDENING = [(0, 321), (0.0131, 325), (0.0382, 388), (0.0627, 436), (0.0974, 484), (0.1495, 530)]


def with_timberfem(size, threads):
    """All of building and solving the model counts, with its histories, energies and section forces."""
    from timberfem.details.steel_plate.detail import SteelPlate
    from timberfem.details.steel_plate.model import load_slip, plate_model

    plate = SteelPlate(
        thickness=_THICKNESS,
        width=_WIDTH,
        embedment=_EMBEDMENT,
        gap=_GAP,
        clearance=_CLEARANCE,
        bearing_thickness=_BEARING,
        bearing_strength=_STRENGTH,
        foundation_modulus=_MODULUS,
        steel={"E": _E, "hardening": _HARDENING},
        slip=_SLIP,
    )
    model = plate_model(plate, size, [_SLIP], _STEP)
    return lambda: load_slip(model.solve())[1][-1] / 1e3


def with_opensees(size, threads):
    """Only the steps count, not the making of the model."""
    ops = _opensees()
    inside, count = round(_EMBEDMENT / size), round((_EMBEDMENT + _GAP / 2) / size)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    curve = [(plastic + stress / _E, stress) for plastic, stress in [*_HARDENING, (10, _HARDENING[-1][1] + 1e-3)]]
    ops.uniaxialMaterial("MultiLinear", 1, *(value for point in curve for value in point))
    ops.section("Fiber", 1)
    ops.patch("rect", 1, _STRIPS, 1, -_THICKNESS / 2, -_WIDTH / 2, _THICKNESS / 2, _WIDTH / 2)
    ops.beamIntegration("Lobatto", 1, 1, 3)
    ops.geomTransf("Corotational", 1)
    nodes = range(1, count + 2)
    for node in nodes:
        ops.node(node, (node - 1) * size, 0)
    for first, second in pairwise(nodes):
        ops.element("dispBeamColumn", first, first, second, 1, 1)
    for tag, length in ((10, size), (20, size / 2)):
        stiffness, capacity = _MODULUS * _BEARING * length, _STRENGTH * _BEARING * length
        for face, sign in ((1, 1), (2, -1)):
            ops.uniaxialMaterial(
                "ElasticPPGap", tag + face, stiffness, sign * capacity, sign * _CLEARANCE / 2, 0.0, "damage"
            )
        ops.uniaxialMaterial("Elastic", tag + 3, 1e-7 * stiffness)  # or the plate floats in its play
        ops.uniaxialMaterial("Parallel", tag, tag + 1, tag + 2, tag + 3)
    for node in nodes[: inside + 1]:
        ground = count + 1 + node
        ops.node(ground, (node - 1) * size, 0)
        ops.fix(ground, 1, 1, 1)
        ops.element("zeroLength", ground, ground, node, "-mat", 20 if node in (1, inside + 1) else 10, "-dir", 2)
    ops.fix(nodes[-1], 1, 0, 0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(nodes[-1], 0, 1, 0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")  # the fastest that was found, with plain Newton
    ops.test("NormUnbalance", 1e-2, 40)
    ops.algorithm("Newton")
    ops.integrator("DisplacementControl", nodes[-1], 2, _STEP / 2)
    ops.analysis("Static")

    def solve():
        failed = ops.analyze(round(_SLIP / _STEP))
        return float("nan") if failed else ops.getLoadFactor(1) / 1e3

    return solve


def _opensees():
    """Its Linux wheel brings a BLAS that it does not find by itself."""
    if wheel := util.find_spec("openseespylinux"):
        for name in ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3"):
            with contextlib.suppress(OSError):
                ctypes.CDLL(str(Path(wheel.origin).parent / "lib" / name))
    from openseespy import opensees

    return opensees


benchmark = Benchmark(
    title="The pushover of a steel plate to 18 mm, in 72 steps",
    answer="force on one plate, kN",
    tolerance=0.005,
    sizes=[
        # The force is half of the 34.9 kN of the case clt-joints/S9.
        Size(f"{size:g}mm", size, expected=17.45, repeats=9, speed_targets={"OpenSeesPy": 2})
        for size in (1, 0.5)
    ],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("OpenSeesPy", "openseespy", with_opensees),
    ],
)
