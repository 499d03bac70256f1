"""The whole Scordelis-Lo roof, in its customary units. With n node spacings each way it has 6 (n + 1)² unknowns."""

import math

from benchmarks.calculix import calculix_answer, mesh_lines
from benchmarks.definition import Benchmark, Contender, Size

RADIUS, SPAN, HALF_ANGLE, THICKNESS, E, WEIGHT = 25.0, 50.0, math.radians(40), 0.25, 4.32e8, 90.0
# The nodes of a quadratic cell on the grid: corners, middles of the sides, centre.
_OFFSETS = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)]


def _grid(n, step, corners):
    """The nodes' numbers [along, round], their points, and cells of `corners` nodes that are `step` spacings wide."""
    import numpy as np

    x, angle = np.meshgrid(np.linspace(0, SPAN, n + 1), np.linspace(-HALF_ANGLE, HALF_ANGLE, n + 1), indexing="ij")
    points = np.stack([x, RADIUS * np.sin(angle), RADIUS * np.cos(angle)], axis=-1).reshape(-1, 3)
    numbers = np.arange(x.size).reshape(x.shape)
    offsets = [(a * step // 2, b * step // 2) for a, b in _OFFSETS[:corners]]
    return numbers, points, np.column_stack([numbers[a : a + n : step, b : b + n : step].ravel() for a, b in offsets])


def with_timberfem(n, threads):
    """Nine-node cells. All of `solve()` counts, with its checks, the reactions and the probe's section forces."""
    import timberfem as tf
    from timberfem.meshes.checking.building import build_mesh

    numbers, points, cells = _grid(n, 2, 9)
    mesh = build_mesh(points, {"quad9": cells}, {})

    def solve():
        model = tf.Model(
            mesh=mesh,
            materials={"wall": tf.Material(E=E, nu=0)},
            sections=[tf.Shell(material="wall", thickness=THICKNESS)],
            supports=[
                *(tf.Support(on={"x": x}, uy=0, uz=0) for x in (0, SPAN)),
                tf.Support(at=(SPAN / 2, 0, RADIUS), ux=0),
            ],
            loads=[tf.Load(on={"x": (0, SPAN)}, traction=(0, 0, -WEIGHT))],
            probes=[tf.Probe(name="edge", at=points[numbers[n // 2, 0]].tolist())],
        )
        return -model.solve().cases.main.probes.edge.u[2]

    return solve


def with_opensees(n, threads):
    """Four-node MITC cells and MUMPS, the fastest of its solvers here. Entering the model is not timed."""
    import numpy as np
    from openseespy import opensees

    numbers, points, cells = _grid(n, 1, 4)
    numbers += 1
    opensees.wipe()
    opensees.model("basic", "-ndm", 3, "-ndf", 6)
    for number, point in enumerate(points.tolist(), 1):
        opensees.node(number, *point)
    opensees.section("ElasticMembranePlateSection", 1, E, 0.0, THICKNESS, 0.0)
    for number, nodes in enumerate((cells + 1).tolist(), 1):
        opensees.element("ShellMITC4", number, *nodes, 1)
    for node in numbers[[0, -1]].ravel().tolist():
        opensees.fix(node, 0, 1, 1, 0, 0, 0)
    opensees.fix(int(numbers[n // 2, n // 2]), 1, 0, 0, 0, 0, 0)
    opensees.timeSeries("Constant", 1)
    opensees.pattern("Plain", 1, 1)
    quarter = WEIGHT * SPAN * 2 * HALF_ANGLE * RADIUS / cells.size
    for number, force in enumerate((quarter * np.bincount(cells.ravel())).tolist(), 1):
        opensees.load(number, 0.0, 0.0, -force, 0.0, 0.0, 0.0)

    def solve():
        opensees.constraints("Plain")
        opensees.numberer("Plain")
        opensees.system("Mumps")
        opensees.integrator("LoadControl", 1.0)
        opensees.algorithm("Linear")
        opensees.analysis("Static")
        failed = opensees.analyze(1)
        return math.nan if failed else -opensees.nodeDisp(int(numbers[n // 2, 0]), 3)

    return solve


def with_calculix(n, threads):
    """As many eight-node cells as give the same number of nodes."""
    n = 4 * round(n / math.sqrt(12))
    numbers, points, cells = _grid(n, 2, 8)
    lines = mesh_lines(points, cells, "S8R", {"ENDS": numbers[[0, -1]].ravel(), "ASKED": [numbers[n // 2, 0]]})
    lines += ["*MATERIAL,NAME=WALL", "*ELASTIC", f"{E},0.", "*DENSITY", f"{WEIGHT / THICKNESS}"]
    lines += ["*SHELL SECTION,ELSET=CELLS,MATERIAL=WALL", f"{THICKNESS}"]
    lines += ["*BOUNDARY", "ENDS,2,3", f"{numbers[n // 2, n // 2] + 1},1,1"]
    lines += ["*STEP", "*STATIC", "*DLOAD", "CELLS,GRAV,1.,0.,0.,-1."]
    uz = calculix_answer(lines, component=2)
    return lambda: -uz()


benchmark = Benchmark(
    title="Scordelis-Lo roof as a shell",
    answer="deflection at the middle of a free edge",
    tolerance=0.005,  # the three have different cells. 0.3015 is the Fourier series of the shear-deformable shell
    sizes=[
        Size("25k", 64, expected=0.3015, repeats=3),
        Size("100k", 128, expected=0.3015, repeats=3, speed_targets={"OpenSeesPy": 10, "CalculiX": 10}),
    ],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("OpenSeesPy", "openseespy", with_opensees),
        Contender("CalculiX", "calculix-ccx", with_calculix, program="ccx"),
    ],
)
