"""An orthotropic cantilever in plane stress, on 10 n by n eight-node cells with 3 x 3 Gauss points."""

from benchmarks.definition import Benchmark, Contender, Size

SPAN, DEPTH, WIDTH, LOAD = 6000.0, 600.0, 100.0, 10e3
E0, E90, G, NU = 11500.0, 300.0, 650.0, 0.45

# The stiffness in plane stress, times the width.
_SCALE = WIDTH / (1 - NU**2 * E90 / E0)
Q11, Q22, Q12, Q66 = E0 * _SCALE, E90 * _SCALE, NU * E90 * _SCALE, G * WIDTH
_TARGETS = {"scikit-fem": 8, "NGSolve": 3}


def with_timberfem(n, threads):
    """All of `solve()` counts: checks, ordering, assembly, factorisation, refinement, reactions and the probe."""
    import numpy as np

    from timberfem.meshes.checking.building import build_mesh

    i, j = np.mgrid[: 20 * n + 1, : 2 * n + 1]
    is_node = (i % 2 == 0) | (j % 2 == 0)
    numbers = np.cumsum(is_node).reshape(i.shape) - 1
    offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = np.column_stack([numbers[a : a + 20 * n : 2, b : b + 2 * n : 2].ravel() for a, b in offsets])
    return timberfem_cantilever(
        build_mesh(np.column_stack([i[is_node], j[is_node]]) * DEPTH / (2 * n), {"quad8": cells}, {})
    )


def timberfem_cantilever(mesh):
    import timberfem as tf

    def solve():
        model = tf.Model(
            mesh=mesh,
            materials={"timber": tf.Material(E0=E0, E90=E90, G=G, nu=NU)},
            sections=[tf.PlaneStress(material="timber", thickness=WIDTH)],
            supports=[tf.Support(on={"x": 0}, ux=0, uy=0)],
            loads=[tf.Load(on={"x": SPAN}, force=(0, -LOAD))],
            probes=[tf.Probe(name="tip", at=(SPAN, DEPTH / 2))],
        )
        return model.solve().cases.main.probes.tip.u[1]

    return solve


def with_scikit_fem(n, threads):
    """With the weak form written out, and SuperLU in its symmetric mode on one thread, where it is fastest."""
    import numpy as np
    import skfem
    from scipy.sparse.linalg import splu
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, SPAN, 10 * n + 1), np.linspace(0, DEPTH, n + 1))

    def work(u, v, _):
        (uxx, uxy), (uyx, uyy) = u.grad
        (vxx, vxy), (vyx, vyy) = v.grad
        return (Q11 * uxx + Q12 * uyy) * vxx + (Q12 * uxx + Q22 * uyy) * vyy + Q66 * (uxy + uyx) * (vxy + vyx)

    def solve():
        basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuadS2()), intorder=5)
        stiffness = skfem.BilinearForm(work, nthreads=threads if threads > 1 else 0).assemble(basis)
        end = basis.boundary(lambda x: x[0] > SPAN - 1e-6)
        forces = skfem.LinearForm(lambda v, _: -LOAD / DEPTH * v[1]).assemble(end)
        matrix, right, u, free = skfem.condense(stiffness, forces, D=basis.get_dofs(lambda x: x[0] < 1e-6))
        factor = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        u[free] = factor.solve(right)
        return u[basis.nodal_dofs[1, np.hypot(mesh.p[0] - SPAN, mesh.p[1] - DEPTH / 2).argmin()]]

    return solve


def with_ngsolve(n, threads):
    """Order 2 without the inner bubble, which is the eight-node cell."""
    import numpy as np

    i, j = np.mgrid[: 10 * n + 1, : n + 1]
    numbers = i * (n + 1) + j
    cells = np.column_stack([numbers[a : a + 10 * n, b : b + n].ravel() for a, b in [(0, 0), (1, 0), (1, 1), (0, 1)]])
    return ngsolve_cantilever(np.column_stack([i.ravel(), j.ravel()]) * DEPTH / n, cells, threads)


def ngsolve_mesh(points, cells, sides, threads):
    """From the corners of the cells and of the named `sides`. It also sets the threads."""
    import ngsolve
    import numpy as np
    from netgen import meshing
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")  # it has threads of its own
    ngsolve.SetNumThreads(threads)
    axes = points.shape[1]
    grid = meshing.Mesh(dim=axes)
    grid.AddPoints(np.pad(points, ((0, 0), (0, 3 - axes))))
    for name, dim, corners in [("timber", axes, cells), *((name, axes - 1, some) for name, some in sides.items())]:
        grid.AddElements(
            dim=dim, index=grid.AddRegion(name, dim=dim), data=np.ascontiguousarray(corners, np.int32), base=0
        )
    return ngsolve.Mesh(grid)


def ngsolve_cantilever(points, cells, threads):
    """With a compiled form and its own sparse Cholesky."""
    import ngsolve
    import numpy as np

    ends = {name: np.flatnonzero(np.isclose(points[:, 0], x)) for name, x in {"root": 0, "tip": SPAN}.items()}
    ends = {name: nodes[np.argsort(points[nodes, 1])] for name, nodes in ends.items()}
    mesh = ngsolve_mesh(points, cells, {name: np.column_stack([at[:-1], at[1:]]) for name, at in ends.items()}, threads)
    tip = int(np.linalg.norm(points - (SPAN, DEPTH / 2), axis=1).argmin())
    shape, degree = (ngsolve.QUAD, 5) if cells.shape[1] == 4 else (ngsolve.TRIG, 2)

    def solve():
        with ngsolve.TaskManager():
            space = ngsolve.VectorH1(mesh, order=2, orderinner=1, dirichlet="root")
            trial, test = space.TnT()
            # From the gradient (xx, xy, yx, yy) to the stress: NGSolve assembles one matrix product fastest.
            law = ngsolve.CF((Q11, 0, 0, Q12, 0, Q66, Q66, 0, 0, Q66, Q66, 0, Q12, 0, 0, Q22), dims=(4, 4))
            work = (law * ngsolve.Grad(trial).Reshape((4,))) * ngsolve.Grad(test).Reshape((4,))
            gauss = ngsolve.dx(intrules={shape: ngsolve.IntegrationRule(shape, degree)})
            stiffness = ngsolve.BilinearForm(work.Compile() * gauss, symmetric=True).Assemble()
            forces = ngsolve.LinearForm(-LOAD / DEPTH * test[1] * ngsolve.ds("tip")).Assemble()
            u = ngsolve.GridFunction(space)
            u.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * forces.vec
        return u.components[1].vec[tip]  # the coefficient of a vertex is its value

    return solve


benchmark = Benchmark(
    title="Cantilever of 6000 x 600 x 100 mm in plane stress, eight-node cells",
    answer="deflection at the middle of the tip, in mm",
    tolerance=1e-6,
    sizes=[
        Size("9k", 12, expected=-36.585256, repeats=9),
        Size("98k", 40, expected=-36.585652, repeats=7, speed_targets=_TARGETS),
        Size("989k", 128, expected=-36.585701, repeats=2, speed_targets=_TARGETS, memory_peer="NGSolve"),
    ],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("scikit-fem", "scikit-fem", with_scikit_fem),
        Contender("NGSolve", "ngsolve", with_ngsolve),
    ],
)
