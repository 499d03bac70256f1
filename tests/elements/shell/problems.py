"""Shells on mapped grids, solved at the level of blocks, and the standard problems among them."""

import numpy as np

from timberfem.elements.block import RX, RY, RZ, SLOTS, UX, UY, UZ
from timberfem.elements.shell import ShellBlock
from timberfem.fem.constraints import Constraints, Equations
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.normals import directors
from timberfem.solvers.linear import Actions, LinearSystem

NAMES = ["triangle", "quad", "triangle6", "quad8", "quad9"]


def isotropic(E, nu, t):
    Q = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    stiffness = np.zeros((8, 8))
    stiffness[:3, :3], stiffness[3:6, 3:6], stiffness[6:, 6:] = Q * t, Q * t**3 / 12, 5 / 6 * Q[2, 2] * t * np.eye(2)
    return stiffness


def grid(name, nx, ny, distortion=0.0):
    """Nodes in the unit square and cells. Distortion shifts the corners at random, by that share of a cell."""
    cell_type = CELL_TYPES[name]
    index = np.arange((nx + 1) * (ny + 1)).reshape(nx + 1, ny + 1)
    regular = np.indices(index.shape).reshape(2, -1).T / [nx, ny]
    shifts = np.random.default_rng(1).uniform(-distortion, distortion, regular.shape) / [nx, ny]
    corners = regular + shifts * (regular % 1 != 0)
    cells = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    if cell_type.shape == "triangle":
        if distortion:
            turned = np.random.default_rng(2).random((len(cells), 1)) < 0.5
            cells = np.where(turned, np.roll(cells, 1, axis=1), cells)
        cells = np.vstack([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]])
    functions = CELL_TYPES[cell_type.shape].functions(cell_type.reference_nodes)
    keys = np.rint(functions @ regular[cells] * [2 * nx, 2 * ny]).astype(int) @ [2 * ny + 1, 1]
    _, first, nodes = np.unique(keys, return_index=True, return_inverse=True)
    return (functions @ corners[cells]).reshape(-1, 2)[first], nodes.reshape(keys.shape)


class Shell:
    """A surface (u, v) -> (x, y, z) over the unit square, with `divisions` node spacings along u and v."""

    def __init__(self, name, divisions, surface, stiffness, distortion=0.0, grain=(1, 0, 0)):
        uv, nodes = grid(name, *np.broadcast_to(divisions, 2) // CELL_TYPES[name].order, distortion)
        self.u, self.v = uv.T.round(14)
        self.points = np.column_stack(np.broadcast_arrays(*surface(self.u, self.v))).astype(float)
        normals = directors(self.points, {name: nodes})[name]
        self.block = ShellBlock(self.points, CELL_TYPES[name], nodes, normals, Elastic(stiffness), grain)
        self.held, self.imposed, self.forces = (np.zeros((len(uv), SLOTS), kind) for kind in (bool, float, float))
        self.ties = []  # inclined supports: nodes, components, direction

    def hold(self, where, *components):
        self.held[np.ix_(where, components)] = True

    def node(self, u, v):
        return np.argmin(1e3 * np.abs(self.u - u) + np.abs(self.v - v))

    def load(self, traction):
        """Add a force per area, given at the integration points."""
        functions = self.block.cell_type.functions(self.block.rule.points)
        np.add.at(self.forces[:, :3], self.block.nodes, functions.T @ (self.block.areas[..., None] * traction))

    def solve(self, free_strain=None):
        slots = np.flatnonzero(self.held)
        sets = [Equations("supports", slots[:, None], np.ones((len(slots), 1)))]
        for where, components, direction in self.ties:
            tied = SLOTS * np.flatnonzero(where)[:, None] + components
            sets.append(Equations("inclined", tied, np.broadcast_to(direction, tied.shape)))
        constraints = Constraints(sets, np.ones(self.held.size, dtype=bool), 1.0)
        self.system = LinearSystem(self.points, [self.block], constraints)
        strains = (
            {} if free_strain is None else {self.block: np.broadcast_to(free_strain, (*self.block.areas.shape, 8))}
        )
        imposed = np.pad(self.imposed.ravel()[slots], (0, constraints.count - len(slots)))
        state = self.system.solve(Actions(self.forces.ravel(), imposed, strains)).configuration
        self.trial = state.trial(self.block)
        return state.displacement.reshape(-1, SLOTS)

    def section_forces(self):
        return self.block.strains_and_stresses(self.trial)[1]


def cylinder(length, radius, angle):
    """Along x, from the crown towards y, with the normal outwards."""
    return lambda u, v: (length * u, radius * np.sin(angle * v), radius * np.cos(angle * v))


def roof(name, divisions, distortion=0.0, thickness=0.25):
    """A quarter of the Scordelis-Lo roof."""
    shell = Shell(name, divisions, cylinder(25, 25, np.radians(40)), isotropic(4.32e8, 0, thickness), distortion)
    shell.hold(shell.u == 0, UX, RY, RZ)
    shell.hold(shell.v == 0, UY, RX, RZ)
    shell.hold(shell.u == 1, UY, UZ, RX)
    shell.load(np.array([0, 0, -90]))
    return shell


def scordelis_lo(name, divisions, distortion=0.0):
    """The deflection over that of MacNeal and Harder (1985), as in the other problems."""
    shell = roof(name, divisions, distortion)
    return -shell.solve()[shell.node(0, 1), UZ] / 0.3024


def pinched_cylinder(name, divisions, distortion=0.0):
    """Against Belytschko et al. (1985)."""
    shell = Shell(name, divisions, cylinder(300, 300, np.pi / 2), isotropic(3e6, 0.3, 3), distortion)
    shell.hold(shell.u == 0, UX, RY, RZ)
    shell.hold(shell.v == 0, UY, RX, RZ)
    shell.hold(shell.v == 1, UZ, RX, RY)
    shell.hold(shell.u == 1, UY, UZ, RX)
    shell.forces[shell.node(0, 0), UZ] = -0.25
    return -shell.solve()[shell.node(0, 0), UZ] / 1.8248e-5


def hemisphere(name, divisions, distortion=0.0):
    def sphere(u, v):
        around, up = np.pi / 2 * u, np.radians(72) * v
        return 10 * np.cos(up) * np.cos(around), 10 * np.cos(up) * np.sin(around), 10 * np.sin(up)

    shell = Shell(name, divisions, sphere, isotropic(6.825e7, 0.3, 0.04), distortion, grain=(0, 0, 1))
    shell.hold(shell.u == 0, UY, RX, RZ)
    shell.hold(shell.u == 1, UX, RY, RZ)
    shell.held[shell.node(0, 0), UZ] = True
    shell.forces[shell.node(0, 0), UX], shell.forces[shell.node(1, 0), UY] = 1, -1
    return shell.solve()[shell.node(0, 0), UX] / 0.094


def twisted_beam(name, divisions, distortion=0.0, thickness=0.32, component=UZ):
    """The thin one is that of Belytschko, Wong and Stolarski (1989)."""

    def helicoid(u, v):
        return 12 * u, 1.1 * (v - 0.5) * np.cos(np.pi / 2 * u), 1.1 * (v - 0.5) * np.sin(np.pi / 2 * u)

    shell = Shell(name, (6 * divisions, divisions), helicoid, isotropic(29e6, 0.22, thickness), distortion)
    shell.hold(shell.u == 0, *range(SLOTS))
    shell.forces[shell.node(1, 0.5), component] = 1
    expected = {0.32: {UZ: 5.424e-3, UY: 1.754e-3}, 0.0032: {UZ: 5256, UY: 1294}}[thickness][component]
    return shell.solve()[shell.node(1, 0.5), component] / expected


def bent_arch(name, divisions, distortion=0.0, thickness=1e-3):
    """A quarter of a cylinder of radius 1 under an end moment, which bends it without stretching."""
    shell = Shell(name, divisions, cylinder(1, 1, np.pi / 2), isotropic(12 / thickness**3, 0, thickness), distortion)
    shell.hold(shell.v == 0, *range(SLOTS))
    shell.hold(shell.v == 1, RX)
    shell.imposed[shell.v == 1, RX] = 1
    shell.solve()
    strains, forces = shell.block.strains_and_stresses(shell.trial)
    return np.einsum("cp,cpi,cpi", shell.block.areas, strains, forces) * np.pi / 2  # the energy over the exact one


def navier_panel(name, divisions, stiffness, length, width, radius=None, distortion=0.0):
    """A quarter of a simply supported panel under an outward sine load of 1, with its centre at u = v = 0.

    Returns the shell, and the exact deflection at the centre and section forces at the integration points.
    """
    surface = (
        cylinder(length / 2, radius, width / 2 / radius) if radius else lambda u, v: (length * u / 2, width * v / 2, 0)
    )
    shell = Shell(name, divisions, surface, stiffness, distortion)
    al, be, c = np.pi / length, np.pi / width, 1 / radius if radius else 0
    H = np.zeros((8, 5))
    H[:4, :4] = [[-al, 0, 0, 0], [0, -be, c, 0], [be, al, 0, 0], [0, 0, 0, -al]]
    H[4:] = [[0, 0, 0, 0, -be], [-be * c / 2, al * c / 2, 0, be, al], [0, 0, al, 1, 0], [0, -c, be, 0, 1]]
    amplitudes = np.linalg.solve(H.T @ stiffness @ H, [0, 0, 1, 0, 0])
    x, y, z = np.moveaxis(shell.block.positions(), -1, 0)
    s = radius * np.arctan2(y, z) if radius else y
    sx, cx, ss, cs = np.cos(al * x), -np.sin(al * x), np.cos(be * s), -np.sin(be * s)
    shapes = np.stack([sx * ss, sx * ss, cx * cs] * 2 + [cx * ss, sx * cs], axis=-1)
    shell.load((sx * ss)[..., None] * shell.block.axes()[:, :, 2])
    shell.hold(shell.u == 0, UX, RY, RZ)
    shell.hold(shell.v == 0, UY, RX, RZ)
    shell.hold(shell.u == 1, UY, UZ, RX)
    shell.hold(shell.v == 1, UX)
    shell.ties = [(shell.v == 1, [UY, UZ], [np.sin(c * width / 2), np.cos(c * width / 2)])]
    shell.ties.append((shell.v == 1, [RY, RZ], [np.cos(c * width / 2), -np.sin(c * width / 2)]))
    return shell, amplitudes[2], shapes * (stiffness @ H @ amplitudes)
