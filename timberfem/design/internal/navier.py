"""Internal; `panels` offers its functions. Navier's double series for simply supported cross-ply panels.

The panel is flat, or part of a cylinder whose axis is x, by Sanders' theory with transverse shear (Reddy 2004).
Each edge holds the displacements and the rotation in its own plane, and nothing else.
`stiffness` is the 8 x 8 matrix of `materials.layups`. The normal points outwards; y runs along the arc.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import LENGTH, STRESS, Arguments, Kind, Result, report, require_choice, result
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.materials.layups import check_stiffness

MASS = Kind(above=0, usual=(0.5, 1e4))  # kg/m²
TONNES_PER_MM2 = 1e-9  # in one kg/m²

_arguments = Arguments(
    length=LENGTH,
    radius=Kind(units.LENGTH, above=0, may_be_infinite=True),
    load=STRESS,
    mass=MASS,
    **dict.fromkeys(("x", "y"), Kind(least=0, most=1)),
)
_TERMS = 200  # in each direction of a square; the shear force on an edge converges last, to 0.2 %
_SHAPES = ((0, 0), (0, 0), (1, 1), (0, 0), (0, 0), (1, 1), (1, 0), (0, 1))  # of each force in x and y; 1 is a cosine


@dataclass(frozen=True)
class PanelState:
    """The deflection along the normal, and the forces [..., (n_x, n_y, n_xy, m_x, m_y, m_xy, q_x, q_y)]."""

    deflection: Result
    forces: Floats


@dataclass(frozen=True)
class Buckling:
    """The compressive force per width. `waves` are half waves along x and y, but whole ones round a cylinder."""

    load: float
    waves: tuple[int, int]


@dataclass(frozen=True)
class Vibration:
    """The frequency in Hz, with `waves` as in `Buckling`."""

    frequency: float
    waves: tuple[int, int]


def navier(
    *,
    stiffness: ArrayLike,
    length: ArrayLike,
    width: ArrayLike,
    load: ArrayLike,
    radius: ArrayLike = math.inf,
    shape: str = "uniform",
    x: ArrayLike = 0.5,
    y: ArrayLike = 0.5,
) -> PanelState:
    """The panel under a `load` along its normal, which is "uniform" or one "sine" half wave each way.

    `x` and `y` are shares of the length and of the width, which is the arc. Only they may be arrays.
    """
    require_choice("shape", shape, ("uniform", "sine"))
    C, at, p = read_stiffness(stiffness), _arguments(x=x, y=y), _arguments.numbers(load=load).load
    a, b, curvature = _sizes(length, width, radius)
    stretch = min(max(math.sqrt(a / b), 0.1), 10)
    m, n = (np.arange(1.0, 2 * _TERMS * factor if shape == "uniform" else 2, 2) for factor in (stretch, 1 / stretch))
    H = _strains(np.pi * m[:, None] / a, np.pi * n / b, curvature)
    loads = np.zeros((len(m), len(n), 5, 1))
    loads[..., 2, 0] = p * (16 / np.pi**2 if shape == "uniform" else 1) / np.outer(m, n)
    stresses = C @ H
    amplitudes = np.linalg.solve(H.swapaxes(-1, -2) @ stresses, loads)
    forces = (stresses @ amplitudes)[..., 0]
    along, across = ([f(np.pi * share[..., None] * k) for f in (np.sin, np.cos)] for share, k in ((at.x, m), (at.y, n)))

    def total(terms: Floats, i: int, j: int) -> Floats:
        return np.asarray(np.sum(along[i] @ terms * across[j], axis=-1))

    sums = [total(forces[..., k], i, j) for k, (i, j) in enumerate(_SHAPES)]
    return PanelState(result(total(amplitudes[..., 2, 0], 0, 0)), np.stack(sums, axis=-1))


def buckling_load(
    *, stiffness: ArrayLike, length: ArrayLike, width: ArrayLike | None = None, radius: ArrayLike = math.inf
) -> Buckling:
    """The least uniform compression along x that buckles the perfect panel. Without `width` it is a closed cylinder.

    It is no design resistance: imperfect cylinders buckle at a fraction of it.
    """
    C = read_stiffness(stiffness)
    value, waves = _least(C, length, width, radius, lambda alpha: alpha**2)
    if value > C[6, 6]:
        report("the panel fails by shear crimping, in waves too short for a plate theory; the load is its S_x")
    return Buckling(min(value, float(C[6, 6])), waves)


def natural_frequency(
    *,
    stiffness: ArrayLike,
    mass: ArrayLike,
    length: ArrayLike,
    width: ArrayLike | None = None,
    radius: ArrayLike = math.inf,
) -> Vibration:
    """The lowest frequency for a `mass` in kg/m², without rotary inertia. Without `width` it is a closed cylinder."""
    per_area = TONNES_PER_MM2 * _arguments.numbers(mass=mass).mass
    value, waves = _least(read_stiffness(stiffness), length, width, radius, np.ones_like)
    return Vibration(math.sqrt(value / per_area) / (2 * math.pi), waves)


def read_stiffness(stiffness: ArrayLike) -> Floats:
    """The matrix of a section whose axes of orthotropy are x and y."""
    C = Kind().read("stiffness", stiffness)
    if C.shape != (8, 8):
        raise InputError(f"stiffness must be an 8 x 8 matrix, such as a panel's; got the shape {C.shape}")
    check_stiffness(C)
    scaled = C / np.sqrt(np.outer(np.diag(C), np.diag(C)))
    if np.abs(scaled - scaled.T).max() > 1e-9:
        raise InputError("stiffness must be symmetric")
    kinds = np.array(_SHAPES) @ [2, 1]
    if np.abs(scaled[kinds[:, None] != kinds]).max() > 1e-9:
        raise InputError(
            "this formula is for layers at 0 and 90 degrees, but the stiffness couples shear to other strains"
        )
    return C


def _sizes(length: ArrayLike, width: ArrayLike | None, radius: ArrayLike) -> tuple[float, float, float]:
    """The length, the width of one half wave when there is one, and the curvature."""
    given = _arguments.numbers(length=length, radius=radius)
    if width is None and given.radius == math.inf:
        raise InputError("give the width of a panel, or the radius of a closed cylinder")
    b = math.pi * given.radius if width is None else _arguments.numbers(width=width).width
    if b > 2 * math.pi * given.radius:
        raise InputError(f"width = {b:g} mm is more than the whole circle of radius = {given.radius:g} mm")
    return given.length, b, 1 / given.radius


def _strains(alpha: Floats, beta: Floats, curvature: float) -> Floats:
    """[..., 8, 5]: the amplitudes of the strains from those of u, v, w and the two rotations."""
    a, b = np.broadcast_arrays(alpha, beta)
    H, k = np.zeros((*a.shape, 8, 5)), curvature
    H[..., 0, 0], H[..., 1, 1], H[..., 1, 2], H[..., 2, 0], H[..., 2, 1] = -a, -b, k, b, a
    H[..., 3, 3], H[..., 4, 4] = -a, -b
    H[..., 5, 0], H[..., 5, 1], H[..., 5, 3], H[..., 5, 4] = -b * k / 2, a * k / 2, b, a
    H[..., 6, 2], H[..., 6, 3], H[..., 7, 1], H[..., 7, 2], H[..., 7, 4] = a, 1, -k, b, 1
    return H


def _least(
    C: Floats, length: ArrayLike, width: ArrayLike | None, radius: ArrayLike, weight: Callable[[Floats], Floats]
) -> tuple[float, tuple[int, int]]:
    """The least stiffness against u, v and w over its weight, for half waves down to the thickness."""
    a, b, curvature = _sizes(length, width, radius)
    thickness = math.sqrt(12 * C[3, 3] / C[0, 0])

    def search(m: Floats, n: Floats) -> tuple[float, tuple[int, int]]:
        alpha = np.pi * m[:, None] / a
        H = _strains(alpha, np.pi * n / b, curvature)
        flexibility = np.linalg.inv(H.swapaxes(-1, -2) @ C @ H)[..., :3, :3]
        values = 1 / (np.linalg.eigvalsh(flexibility)[..., -1] * weight(alpha))
        i, j = np.unravel_index(np.argmin(values), values.shape)
        return float(values[i, j]), (int(m[i]), int(n[j]))

    m, n = (np.unique(np.round(1.04 ** np.arange(math.log(max(size / thickness, 4), 1.04)))) for size in (a, b))
    _, near = search(m, n if width is not None else np.append(0, n))
    return search(*(np.unique(np.round(count * np.linspace(0.92, 1.08, 81))) for count in near))
