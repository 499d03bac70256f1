"""Meshes, materials and closed forms that many tests share."""

import numpy as np

import timberfem as tf
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.generation import extract_mesh, gmsh_model
from timberfem.meshes.mesh import Group

CELLS = ("triangle", "triangle6", "quad", "quad8", "quad9")
QUADRATIC = ("triangle6", "quad8", "quad9")
TURNED = tuple(zip(CELLS, (0, 30, 90, -110, 180), strict=True))  # each cell type, with degrees to turn its mesh by
TIMBER = tf.Material(E0=11500, E90=510, G=650, nu=0.45, GIc=0.3, GIIc=0.9)  # Vogl 2023, table 1
STEEL = tf.Material(E=210000, nu=0.3)

_SQUARE = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)])
_PIECES = {
    "triangle": [(0, 1, 2), (0, 2, 3)],
    "triangle6": [(0, 1, 2, 4, 5, 8), (0, 2, 3, 8, 6, 7)],
    "quad": [range(4)],
    "quad8": [range(8)],
    "quad9": [range(9)],
}


def rectangle(cells="quad9", nx=4, ny=2, length=400, depth=200, *, jitter=0, bulge=0, regions=None, curves=None):
    """0 <= x <= length, 0 <= y <= depth, with the groups body, left, right, bottom, top and boundary.

    `cells` is a cell type, or several that take turns. `jitter` moves the inner corners, and `bulge` bends the inner
    edges, by these fractions of a cell. `regions` and `curves` name further groups by a test of the (x, y) of the
    middles of cells and of edges, before any jitter.
    """
    kinds = (cells,) if isinstance(cells, str) else cells
    index = np.arange((2 * nx + 1) * (2 * ny + 1)).reshape(2 * nx + 1, 2 * ny + 1)
    step = np.array([length / nx, depth / ny])
    even = np.indices(index.shape).reshape(2, -1).T * step / 2
    squares = np.stack([index[i::2, j::2][:nx, :ny].ravel() for i, j in _SQUARE], axis=1)
    turn = np.indices((nx, ny)).sum(axis=0).ravel() % len(kinds)
    blocks, middles = {}, {}
    for number, kind in enumerate(kinds):
        own = squares[turn == number]
        blocks[kind] = np.concatenate([own[:, list(piece)] for piece in _PIECES[kind]])
        middles[kind] = np.tile(even[own[:, 8]], (len(_PIECES[kind]), 1))

    points, random = even.copy(), np.random.default_rng(1)
    inner = np.isin(index.ravel(), index[1:-1, 1:-1])[:, None]
    points += jitter * step * inner * random.uniform(-1, 1, points.shape)
    bends = bulge * step * inner * random.uniform(-1, 1, points.shape)
    sides = squares[:, [(0, 1, 4), (1, 2, 5), (3, 2, 6), (0, 3, 7)]].reshape(-1, 3)
    points[sides[:, 2]] = points[sides[:, :2]].mean(axis=1) + bends[sides[:, 2]]
    halved = np.array([kind.startswith("triangle") for kind in kinds])[turn, None]
    centres = points[squares[:, 4:8]].sum(axis=1) / 2 - points[squares[:, :4]].sum(axis=1) / 4
    points[squares[:, 8]] = np.where(halved, points[squares[:, [0, 2]]].mean(axis=1), centres) + bends[squares[:, 8]]

    tests = {
        "left": lambda x, y: np.isclose(x, 0),
        "right": lambda x, y: np.isclose(x, length),
        "bottom": lambda x, y: np.isclose(y, 0),
        "top": lambda x, y: np.isclose(y, depth),
        "boundary": lambda x, y: np.isclose(x, 0) | np.isclose(x, length) | np.isclose(y, 0) | np.isclose(y, depth),
    } | (curves or {})
    sides = np.unique(sides, axis=0)
    sides = sides[np.any([test(*even[sides[:, 2]].T) for test in tests.values()], axis=0)]
    groups = {
        name: Group({kind: np.flatnonzero(test(*where.T)) for kind, where in middles.items()})
        for name, test in ({"body": lambda x, y: x > 0} | (regions or {})).items()
    }
    has_middle = np.isin(sides[:, 2], np.concatenate([block.ravel() for block in blocks.values()]))
    blocks |= {"line": sides[~has_middle, :2], "line3": sides[has_middle]}
    for name, test in tests.items():
        chosen = test(*even[sides[:, 2]].T)
        groups[name] = Group({"line": np.flatnonzero(chosen[~has_middle]), "line3": np.flatnonzero(chosen[has_middle])})
    used = np.unique(np.concatenate([block.ravel() for block in blocks.values()]))
    return build_mesh(points[used], {kind: np.searchsorted(used, block) for kind, block in blocks.items()}, groups)


def unstructured(cells, outline, inner=None, size=50.0):
    """A polygon that gmsh meshes freely, as the group body.

    `outline` lists (x, y, name of the side that starts there), anticlockwise; `inner` names polylines that are
    embedded in it. `size` is that of the cells, or a function of x and y.
    """
    with gmsh_model() as gmsh:
        geo, tags, groups = gmsh.model.geo, {}, {}

        def line(name, *ends):
            for end in ends:
                tags[end] = tags.get(end) or geo.addPoint(*end, 0)
            groups.setdefault(name, []).append(geo.addLine(*(tags[end] for end in ends)))
            return groups[name][-1]

        loop = [line(a[2], a[:2], b[:2]) for a, b in zip(outline, [*outline[1:], outline[0]], strict=True)]
        embedded = [line(name, *path[i : i + 2]) for name, path in (inner or {}).items() for i in range(len(path) - 1)]
        surface = geo.addPlaneSurface([geo.addCurveLoop(loop)])
        geo.synchronize()
        gmsh.model.mesh.embed(1, embedded, 2, surface)
        gmsh.model.addPhysicalGroup(2, [surface], name="body")
        for name, lines in groups.items():
            gmsh.model.addPhysicalGroup(1, lines, name=name)
        gmsh.model.mesh.setSizeCallback(lambda _, __, x, y, *rest: float(size(x, y) if callable(size) else size))
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)
        gmsh.option.setNumber("Mesh.RecombineAll", cells.startswith("quad"))
        gmsh.option.setNumber("Mesh.ElementOrder", 1 + (cells in QUADRATIC))
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", cells == "quad8")
        gmsh.model.mesh.generate(2)
        return extract_mesh(gmsh)


def rotation(degrees):
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, -sine], [sine, cosine]])


def mapped(mesh, mapping):
    """The mesh with its nodes moved by a function from (x, y) to (x, y)."""
    return build_mesh(np.column_stack(mapping(*mesh.points[:, :2].T)), mesh.cells, mesh.groups)


def turned(mesh, degrees):
    return mapped(mesh, lambda x, y: tuple(rotation(degrees) @ [x, y]))


def quarter_ring(cells, around, across, inner, outer):
    """About the origin. Its groups are left (on the y axis), right (on the x axis), bottom (inside) and top."""
    strip = rectangle(cells, around, across, 1, 1)
    return mapped(strip, lambda s, t: [(inner + (outer - inner) * t) * f(np.pi / 2 * s) for f in (np.sin, np.cos)])


def renumbered(mesh, seed):
    """The same mesh with nodes and cells shuffled, and each surface cell starting at another corner."""
    random = np.random.default_rng(seed)
    new_node = random.permutation(len(mesh.points))
    new_row = {kind: random.permutation(len(block)) for kind, block in mesh.cells.items()}
    cells = {kind: new_node[block][np.argsort(new_row[kind])] for kind, block in mesh.cells.items()}
    for kind in mesh.blocks(2):
        corners, place = 3 + kind.startswith("quad"), np.arange(cells[kind].shape[1])
        shifts = random.integers(corners, size=(len(cells[kind]), 1))
        order = np.where(place < 2 * corners, place // corners * corners + (place + shifts) % corners, place)
        cells[kind] = np.take_along_axis(cells[kind], order, axis=1)
    groups = {
        name: Group({kind: new_row[kind][rows] for kind, rows in group.cells.items()})
        for name, group in mesh.groups.items()
    }
    return build_mesh(mesh.points[np.argsort(new_node)], cells, groups)


def joined(weld=True, **parts):
    """One mesh from several. A part's groups become PART.GROUP. With `weld`, nodes at one position become one."""
    points, cells, groups = np.empty((0, 3)), {}, {}
    for part, mesh in parts.items():
        for name, group in mesh.groups.items():
            groups[f"{part}.{name}"] = Group({k: rows + len(cells.get(k, ())) for k, rows in group.cells.items()})
        for kind, block in mesh.cells.items():
            cells[kind] = np.concatenate([cells.get(kind, block[:0]), block + len(points)])
        points = np.concatenate([points, mesh.points])
    if weld:
        _, first, new = np.unique(points.round(6), axis=0, return_index=True, return_inverse=True)
        points, cells = points[first], {kind: new.ravel()[block] for kind, block in cells.items()}
    return build_mesh(points, cells, groups)


def plane_model(mesh, material=TIMBER, thickness=100, grain=0, section=tf.PlaneStress, **parts):
    """A model of one section."""
    sections = [section(material="material", thickness=thickness, grain=grain)]
    return tf.Model(mesh=mesh, materials={"material": material}, sections=sections, **parts)


def strain_of(stress, material=TIMBER, grain=0, plane_strain=False):
    """The strain tensor for a stress tensor, both 2 x 2 in x and y, by Hooke's law in its compliance form."""
    if material.E is None:
        E0, E90, G, nu_cross = material.E0, material.E90, material.G, material.nu_cross or 0.4
    else:
        E0, E90, G, nu_cross = material.E, material.E, material.E / (2 + 2 * material.nu), material.nu
    axes = rotation(grain)
    (sigma_0, tau), (_, sigma_90) = axes.T @ stress @ axes
    sigma_z = plane_strain * (material.nu * sigma_0 * E90 / E0 + nu_cross * sigma_90)
    along = (sigma_0 - material.nu * (sigma_90 + sigma_z)) / E0
    across = (sigma_90 - nu_cross * sigma_z) / E90 - material.nu * sigma_0 / E0
    return axes @ [[along, tau / (2 * G)], [tau / (2 * G), across]] @ axes.T


def formula(text):
    return {"formula": text}


def linear_field(gradient, offset=(0, 0)):
    """The ux and uy of a support that imposes u = gradient . (x, y) + offset."""
    return {
        name: formula(f"({float(a)!r}) * x + ({float(b)!r}) * y + ({float(c)!r})")
        for name, (a, b), c in zip(("ux", "uy"), gradient, offset, strict=True)
    }


def plane_components(stress):
    """xx, yy and xy of a probe's stress."""
    return np.array([stress.xx, stress.yy, stress.xy])


def read_vtu(path):
    """The grid as VTK's own reader, and so ParaView, sees it."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def vtk_arrays(data):
    """The arrays of a grid's point data or cell data, by name."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).copy() for i in range(data.GetNumberOfArrays())}


def nodal_fields(results, folder):
    """The point data of results.vtu, with the positions under x and y."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    results.write(folder)
    grid = read_vtu(folder / "results.vtu")
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T.copy()
    return vtk_arrays(grid.GetPointData()) | {"x": x, "y": y}


def frame(cells="line", count=2, *, weld=True, reverse=False, **members):
    """Line cells: each member is a group that runs through some points, with `count` cells from each to the next.

    With `reverse`, every other cell runs backwards.
    """
    parts = {}
    for name, path in members.items():
        step, corners = 1 + (cells == "line3"), np.arange(len(path))
        places = np.linspace(0, corners[-1], corners[-1] * count * step + 1)
        points = np.column_stack([np.interp(places, corners, axis) for axis in np.transpose(path)])
        lines = np.arange(0, len(points) - 1, step)[:, None] + [0, step, 1][: step + 1]
        if reverse:
            lines[::2, :2] = lines[::2, 1::-1]
        parts[name] = build_mesh(points, {cells: lines}, {"all": Group({cells: np.arange(len(lines))})})
    mesh = joined(weld, **parts)
    return build_mesh(mesh.points, mesh.cells, {name: mesh.groups[f"{name}.all"] for name in members})
