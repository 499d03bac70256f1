"""An orthotropic block, clamped at one end and sheared at the other, on 5 n by 2 n by 2 n twenty-node bricks."""

from benchmarks.beam import ngsolve_mesh
from benchmarks.calculix import calculix_answer, mesh_lines
from benchmarks.definition import Benchmark, Contender, Size

LENGTH, SIDE, LOAD = 1000.0, 400.0, 100e3
E0, E90, G, G_ROLLING, NU, NU_CROSS = 11500.0, 300.0, 650.0, 65.0, 0.45, 0.4
_CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]


def _bricks(n):
    """Points, cells, and the node at the middle of the loaded end."""
    import numpy as np

    index = np.indices((10 * n + 1, 4 * n + 1, 4 * n + 1))
    is_node = (index % 2).sum(axis=0) < 2
    numbers = np.cumsum(is_node).reshape(is_node.shape) - 1
    offsets = [*_CORNERS, *(np.add(_CORNERS[a], _CORNERS[b]) // 2 for a, b in _EDGES)]
    cells = [numbers[i : i + 10 * n : 2, j : j + 4 * n : 2, k : k + 4 * n : 2].ravel() for i, j, k in offsets]
    return index[:, is_node].T * SIDE / (4 * n), np.column_stack(cells), int(numbers[-1, 2 * n, 2 * n])


def with_timberfem(n, threads):
    import timberfem as tf
    from timberfem.meshes.checking.building import build_mesh

    points, cells, tip = _bricks(n)
    mesh = build_mesh(points, {"hexahedron20": cells}, {})

    def solve():
        model = tf.Model(
            mesh=mesh,
            materials={"timber": tf.Material(E0=E0, E90=E90, G=G, G_rolling=G_ROLLING, nu=NU, nu_cross=NU_CROSS)},
            sections=[tf.Solid(material="timber", grain=(1, 0, 0))],
            supports=[tf.Support(on={"x": 0}, ux=0, uy=0, uz=0)],
            loads=[tf.Load(on={"x": LENGTH}, force=(0, -LOAD, 0))],
            probes=[tf.Probe(name="tip", at=points[tip].tolist())],
        )
        return model.solve().cases.main.probes.tip.u[1]

    return solve


def with_ngsolve(n, threads):
    """Order 2 on the edges only, which is the twenty-node brick; a compiled form; its own sparse Cholesky."""
    import ngsolve
    import numpy as np

    points, cells, tip = _bricks(n)
    corners, cells = np.unique(cells[:, :8], return_inverse=True)
    points, cells, tip = points[corners], cells.reshape(-1, 8), int(np.searchsorted(corners, tip))
    layer = 4 * n * n
    sides = {"root": cells[:layer, [0, 4, 7, 3]], "tip": cells[-layer:, [1, 2, 6, 5]]}
    mesh = ngsolve_mesh(points, cells[:, [0, 3, 2, 1, 4, 7, 6, 5]], sides, threads)
    a, b = -NU / E0, -NU_CROSS / E90
    moduli = np.zeros((3, 3, 3, 3))  # from the gradient to the stress
    i, j = np.indices((3, 3))
    moduli[i, j, i, j] = moduli[i, j, j, i] = [[0, G, G], [G, 0, G_ROLLING], [G, G_ROLLING, 0]]
    moduli[i, i, j, j] = np.linalg.inv([[1 / E0, a, a], [a, 1 / E90, b], [a, b, 1 / E90]])

    def solve():
        with ngsolve.TaskManager():
            space = ngsolve.VectorH1(mesh, order=2, orderface=1, orderinner=1, dirichlet="root")
            trial, test = space.TnT()
            law = ngsolve.CF(tuple(moduli.ravel().tolist()), dims=(9, 9))
            work = (law * ngsolve.Grad(trial).Reshape((9,))) * ngsolve.Grad(test).Reshape((9,))
            gauss = ngsolve.dx(intrules={ngsolve.HEX: ngsolve.IntegrationRule(ngsolve.HEX, 5)})
            stiffness = ngsolve.BilinearForm(work.Compile() * gauss, symmetric=True).Assemble()
            forces = ngsolve.LinearForm(-LOAD / SIDE**2 * test[1] * ngsolve.ds("tip")).Assemble()
            u = ngsolve.GridFunction(space)
            u.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * forces.vec
        return u.components[1].vec[tip]

    return solve


def with_calculix(n, threads):
    """C3D20, with the consistent nodal forces of the traction."""
    import numpy as np

    points, cells, tip = _bricks(n)
    faces = cells[-4 * n * n :, [1, 2, 6, 5, 9, 18, 13, 17]]
    forces = np.bincount(faces.ravel(), np.tile([-1 / 12] * 4 + [1 / 3] * 4, len(faces))) * -LOAD / len(faces)
    lines = mesh_lines(points, cells, "C3D20", {"ROOT": np.flatnonzero(points[:, 0] == 0), "ASKED": [tip]})
    lines += ["*MATERIAL,NAME=TIMBER", "*ELASTIC,TYPE=ENGINEERING CONSTANTS"]
    lines += [f"{E0},{E90},{E90},{NU},{NU},{NU_CROSS},{G},{G}", f"{G_ROLLING}"]
    lines += ["*SOLID SECTION,ELSET=CELLS,MATERIAL=TIMBER", "*BOUNDARY", "ROOT,1,3", "*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{node + 1},2,{forces[node]:.12g}" for node in np.flatnonzero(forces)]
    return calculix_answer(lines, component=1)


benchmark = Benchmark(
    title="Orthotropic block of 1000 x 400 x 400 mm, twenty-node bricks",
    answer="deflection at the middle of the loaded end, in mm",
    tolerance=1e-6,
    sizes=[Size("3k", 2), Size("59k", 6, repeats=2, speed_targets={"NGSolve": 2, "CalculiX": 2})],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("NGSolve", "ngsolve", with_ngsolve),
        Contender("CalculiX", "calculix-ccx", with_calculix, program="ccx"),
    ],
)
