"""Results do not depend on how a model is numbered, turned, moved or mirrored, nor on its units."""

from dataclasses import dataclass, field

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import timberfem as tf
from tests.space import CLAMPED, FIXED, block
from tests.support import CELLS, frame, mapped, rectangle
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group

SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69}


@dataclass(frozen=True)
class View:
    """Another way to describe the same structure. The models below are written in N, mm and their own axes."""

    axes: np.ndarray = field(default_factory=lambda: np.eye(3))
    origin: np.ndarray = field(default_factory=lambda: np.zeros(3))
    mm: float = 1
    N: float = 1
    seed: int | None = None  # of the numbering

    @classmethod
    def drawn(cls, changes, plane, seed):
        random, view = np.random.default_rng(seed), {"axes": np.eye(3)}
        if "rotation" in changes:
            view["axes"] = Rotation.from_rotvec(random.uniform(-3, 3, 3) * [not plane, not plane, 1]).as_matrix()
            view["origin"] = random.uniform(-1e4, 1e4, 3) * [1, 1, not plane]
        if "mirror" in changes:
            view["axes"] = view["axes"] * np.roll([-1, 1, 1], random.integers(3 - plane))
        if "units" in changes:
            view["mm"], view["N"] = [(1e-3, 1), (1e3, 1e-3), (1e-3, 1e-6), (1 / 25.4, 1 / 4448)][seed % 4]
        return cls(**view, seed=seed if "numbering" in changes else None)

    @property
    def MPa(self):
        return self.N / self.mm**2

    @property
    def hand(self):
        return round(np.linalg.det(self.axes))

    def vector(self, *components, unit=1):
        return tuple(unit * self.axes[: len(components), : len(components)] @ components)

    def point(self, *place):
        return tuple(self.mm * (self.vector(*place) + self.origin[: len(place)]))

    def back(self, vector, unit=1):
        return np.array(vector) @ self.axes / unit

    def timber(self, **constants):
        stresses = {key: np.multiply(value, self.MPa).tolist() for key, value in (SPRUCE | constants).items()}
        others = {"nu": 0.4, "nu_cross": 0.3, "shrinkage_0": 1e-4, "shrinkage_90": 25e-4}
        rates = {"GIc": 0.3 * self.N / self.mm, "GIIc": 0.9 * self.N / self.mm, "density": 420 * self.N / self.mm**3}
        return {"timber": tf.Material(**stresses, **others, **rates)}

    def mesh(self, mesh, keep_normals=False):
        """With new numbers, each surface cell also starts at another corner, and half of the lines run backwards."""
        random = np.random.default_rng(self.seed)
        shuffled = np.arange if self.seed is None else random.permutation
        nodes, rows = shuffled(len(mesh.points)), {kind: shuffled(len(own)) for kind, own in mesh.cells.items()}
        cells = {kind: nodes[mesh.as_given(kind)][np.argsort(rows[kind])] for kind in mesh.cells}
        for kind, own in cells.items():
            cell, place = CELL_TYPES[kind], np.arange(own.shape[1])
            if cell.dimension == 2 and keep_normals and self.hand < 0:
                own[:] = own[:, cell.mirrored]
            if cell.dimension in (1, 2) and self.seed is not None:
                corners = {"line": 2, "triangle": 3, "quad": 4}[cell.shape]
                shifts = random.integers(corners, size=(len(own), 1))
                turned = place // corners * corners + (place + shifts) % corners
                own[:] = np.take_along_axis(own, np.where(place < corners * cell.dimension, turned, place), axis=1)
        groups = {
            name: Group({kind: rows[kind][some] for kind, some in group.cells.items()})
            for name, group in mesh.groups.items()
        }
        return build_mesh(self.mm * (mesh.points @ self.axes.T + self.origin)[np.argsort(nodes)], cells, groups)


def plane(view, **parts):
    """A curved-grain cantilever of all cell types with a rod, propped at a rigid end."""
    curves = {"crack": lambda x, y: np.isclose(y, 100) & (x > 100) & (x < 300)}
    grain = {"centre": view.point(200, -3000)}
    rod = {"start": view.point(160, 10), "end": view.point(230, 190), "EA": 2e7 * view.N, "bond": 200 * view.MPa}
    return tf.Model(
        mesh=view.mesh(rectangle(CELLS, 8, 4, jitter=0.2, curves=curves)),
        materials=view.timber(),
        sections=[tf.PlaneStress(material="timber", thickness=100 * view.mm, grain=grain)],
        rigid=[tf.Rigid(name="end", on="right", at=view.point(420, 80))],
        rods=[tf.Rod(name="rod", **rod)],
        supports=[tf.Support(on="left", ux=0, uy=0), tf.Support(on="end", ux=0.1 * view.mm, axes=view.vector(0, 1))],
        loads=[
            tf.Load(on="top", pressure=0.2 * view.MPa),
            tf.Load(on="bottom", line_load=view.vector(5, -30, unit=view.N / view.mm)),
            tf.Load(on="end", moment=3e6 * view.hand * view.N * view.mm),
            tf.Load(moisture_change=-0.2),
        ],
        probes=[tf.Probe(name="probe", at=view.point(170, 30))],
    ).replace(**parts)


def warped(x, y):
    return x, y, 1e-4 * (x - 500) * y + 2e-4 * y**2


def shell(view, cells=("quad9", "triangle6"), **parts):
    """A warped panel of skew, unsymmetric layers, with a beam below one edge."""
    layers = [{"thickness": d * view.mm, "angle": view.hand * angle} for d, angle in ((10, 0), (6, 70), (8, -20))]
    beam = {"width": 30 * view.mm, "depth": 60 * view.mm, "offset": view.vector(0, 0, -40, unit=view.mm)}
    return tf.Model(
        mesh=view.mesh(mapped(rectangle(cells, 4, 3, 1000, 600, jitter=0.2), warped), keep_normals=True),
        materials=view.timber(),
        sections=[
            tf.Shell(on="body", material="timber", layers=layers, grain=view.vector(1, 0.2, 0)),
            tf.Beam(on="bottom", material="timber", up=view.vector(0, 0, 1), **beam),
        ],
        supports=[tf.Support(on="left", **CLAMPED)],
        loads=[
            tf.Load(on="body", pressure=1e-3 * view.MPa),
            tf.Load(on="right", force=view.vector(-5000, 200, 0, unit=view.N)),
            tf.Load(gravity=view.vector(0, 0, -9.81)),
            tf.Load(moisture_change=0.1),
        ],
        probes=[tf.Probe(name="probe", at=view.point(*warped(1000, 400)))],
    ).replace(**parts)


def solid(view, cells="hexahedron20", **parts):
    """A block of three different axes, with a slanting rod."""
    rod = {"start": view.point(20, 30, 20), "end": view.point(180, 70, 40), "diameter": 10 * view.mm}
    axes = {"grain": view.vector(1, 0.2, 0.1), "across": view.vector(0, 1, 1)}
    return tf.Model(
        mesh=view.mesh(block(cells, 200, size=100)),
        materials=view.timber(E90=(900, 500), G=(700, 600)),
        sections=[tf.Solid(material="timber", **axes)],
        rods=[tf.Rod(name="rod", EA=2e7 * view.N, bond=200 * view.MPa, **rod)],
        supports=[tf.Support(on="left", **FIXED)],
        loads=[
            tf.Load(on="top", pressure=0.2 * view.MPa),
            tf.Load(on="right", moment=view.vector(1e5, 0, 2e5, unit=view.hand * view.N * view.mm)),
            tf.Load(moisture_change=-0.2),
        ],
        probes=[tf.Probe(name="probe", at=view.point(110, 20, 45))],
    ).replace(**parts)


def beams(view, **parts):
    """A column and a bent arm in space, with a hinge."""
    paths = {"column": [(0, 0, 0), (0, 0, 3000)], "arm": [(0, 0, 3000), (2000, 0, 3300), (2000, 1500, 3300)]}
    size = {"material": "timber", "width": 100 * view.mm, "depth": 240 * view.mm}
    hinge = {"at": view.point(2000, 0, 3300), "release": ["M_lateral"]}
    return tf.Model(
        mesh=view.mesh(frame(count=3, **paths)),
        materials=view.timber(),
        sections=[
            tf.Beam(on="column", up=view.vector(1, 0.3, 0), **size),
            tf.Beam(on="arm", up=view.vector(0, 0, 1), hinges=[hinge], **size),
        ],
        supports=[
            tf.Support(name="left", at=view.point(0, 0, 0), **CLAMPED),
            tf.Support(at=view.point(2000, 1500, 3300), **FIXED),
        ],
        loads=[
            tf.Load(on="arm", line_load=view.vector(0.2, 0.1, -3, unit=view.N / view.mm)),
            tf.Load(at=view.point(0, 0, 3000), moment=view.vector(1e5, 0, 2e5, unit=view.hand * view.N * view.mm)),
        ],
        probes=[tf.Probe(name="probe", at=view.point(0, 0, 2500))],
    ).replace(**parts)


def cracked(view):
    return plane(view, cracks=[tf.Crack(name="crack", on="crack", contact=True)])


def sliding(view):
    """A joint that yields, loaded and unloaded."""
    law = {"law": "elastic_plastic", "stiffness": 1000 * view.MPa, "capacity": 5 * view.N / view.mm}
    joint = tf.Joint(name="joint", on="crack", slip_stiffness=law, opening_stiffness="rigid")
    return plane(view, joints=[joint], analysis={"type": "nonlinear", "history": [1, 0.3], "step": 0.5})


def elastica(view):
    """A knee of steel that yields as it turns far."""
    hardening = [(0, 235 * view.MPa), (0.1, 1500 * view.MPa)]
    steel = tf.Material(E=210000 * view.MPa, nu=0.3, plasticity={"hardening": hardening})
    return tf.Model(
        mesh=view.mesh(frame(count=3, knee=[(0, 0), (0, 300), (200, 300)])),
        materials={"steel": steel},
        sections=[tf.Beam(material="steel", width=20 * view.mm, depth=4 * view.mm, large_rotations=True)],
        supports=[tf.Support(name="left", at=view.point(0, 0), ux=0, uy=0, rz=0)],
        loads=[tf.Load(at=view.point(200, 300), force=view.vector(10, -50, unit=view.N))],
        probes=[tf.Probe(name="probe", at=view.point(100, 300))],
        analysis={"type": "nonlinear", "step": 0.25},
    )


def outcome(model, view):
    """Groups of results in N, mm and the model's own axes. Where a sign is a convention, the size is taken."""
    results = model(view).solve()
    if "modes" in results:
        return {"frequencies": np.array(results.frequencies) * view.mm**0.5}
    case = results.cases.main
    probe, reaction = case.probes.probe, case.reactions.left
    moment = reaction.moment - np.cross(view.point(0, 0, 0), reaction.force)
    found = {
        "u": view.back(probe.u, view.mm),
        "force": view.back(reaction.force, view.N),
        "moment": view.back(moment, view.hand * view.N * view.mm),
        "rotation": view.back(probe.get("rotation", (0, 0, 0)), view.hand),
        "buckling": case.get("buckling_factors", 0),
    }
    places = [probe.get("grain_stress", {}), *(layer.top for layer in probe.get("layers", ()))]
    found["stress"] = [abs(v) if "tau" in key else v for place in places for key, v in place.items()]
    found["stress"] = np.divide(found["stress"], view.MPa)
    for key, value in probe.get("forces", {}).items():
        found[key] = abs(value) / view.N / view.mm ** {"M": 1, "T": 1, "n": -1, "q": -1}.get(key[0], 0)
    for rod in case.get("rods", {}).values():
        found["rod"] = np.divide([rod.force_max, rod.force_middle, rod.force_min], view.N)
    for crack in case.get("cracks", {}).values():
        rates = [crack.GI_mean, crack.GII_mean, *sorted(tip[key] for tip in crack.tips for key in ("GI", "GII", "J"))]
        found |= {"release rates": np.divide(rates, view.N / view.mm), "load factor": crack.load_factor}
    return found


def with_options(model, **options):
    return lambda view: model(view, **options)


BUCKLING, MODAL = {"type": "buckling", "modes": 2}, {"type": "modal", "modes": 3}
PLANE = {"plane": plane, "cracked": cracked, "sliding": sliding, "elastica": elastica}
PLANE |= {"plane modes": with_options(plane, analysis=MODAL, loads=())}
MODELS = PLANE | {
    "shell": shell,
    "linear shell": with_options(shell, cells=("quad", "triangle")),
    "shell buckling": with_options(shell, analysis=BUCKLING),
    "shell modes": with_options(shell, analysis=MODAL, loads=()),
    "bricks": solid,
    "tetrahedra": with_options(solid, cells="tetra10", rods=()),
    "beams": beams,
    "beam buckling": with_options(beams, analysis=BUCKLING),
    "beam modes": with_options(beams, analysis=MODAL, loads=()),
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(MODELS)))
def test_another_description_gives_the_same_results(seed, name):
    plain = outcome(MODELS[name], View())
    found = outcome(MODELS[name], View.drawn(("numbering", "rotation", "mirror", "units"), name in PLANE, seed))
    assert found.keys() == plain.keys()
    for key, expected in plain.items():
        assert found[key] == pytest.approx(expected, rel=0, abs=1e-6 * np.max(np.abs(expected), initial=0)), key
