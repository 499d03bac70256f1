"""Quadratic yield surfaces in grain axes, and the return of a trial stress to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Floats
from timberfem.compiled import kernel
from timberfem.errors import InputError
from timberfem.materials.constants import Constants

# Where the components of plane stress, plane strain and solids stand among 11, 22, 33, 12, 23, 13.
_COMPONENTS = {3: [0, 1, 3], 4: [0, 1, 3, 2], 6: [0, 1, 2, 3, 4, 5]}


@dataclass(frozen=True, eq=False)
class YieldSurface:
    """s' A s + q . s = 1. At a size y it has grown about the origin, to s' A s + y q . s = y²."""

    A: Floats
    q: Floats
    reference: float  # the yield stress in compression along the grain

    def size(self, stress: Floats) -> Floats:
        """Of the surface through stresses [..., component]."""
        half = stress @ self.q / 2
        return half + np.sqrt(np.maximum(half**2 + ((stress @ self.A) * stress).sum(axis=-1), 0))


def von_mises(yield_stress: float, components: int) -> YieldSurface:
    return _surface([yield_stress] * 4, yield_stress / 3**0.5, yield_stress / 3**0.5, components)


def hoffman(constants: Constants, components: int) -> YieldSurface:
    """Hoffman (1967), with one strength for both directions across the grain. It is Hill's (1948) if q is zero."""
    keys = ("f_t0", "f_c0", "f_t90", "f_c90", "f_v", "f_r" if components == 6 else "f_v")
    *normal, shear, rolling = (constants.need(key, "Hoffman's criterion") for key in keys)
    if 4 * normal[0] * normal[1] <= normal[2] * normal[3]:
        raise InputError(f"{constants.label}: the strengths across the grain are so large that no surface passes them")
    return _surface(normal, shear, rolling, components)


def _surface(normal: list[float], shear: float, rolling: float, components: int) -> YieldSurface:
    f_t0, f_c0, f_t90, f_c90 = normal
    along, across = 1 / (f_t0 * f_c0), 1 / (f_t90 * f_c90)
    A = np.diag([along, across, across, shear**-2, rolling**-2, shear**-2])
    A[0, 1:3] = A[1:3, 0] = -along / 2
    A[1, 2] = A[2, 1] = along / 2 - across
    q = np.array([1 / f_t0 - 1 / f_c0, *[1 / f_t90 - 1 / f_c90] * 2, 0, 0, 0])
    kept = _COMPONENTS[components]
    return YieldSurface(A[np.ix_(kept, kept)], q[kept], f_c0)


@dataclass(frozen=True, eq=False)
class Projection:
    """The closest point on a surface in the energy norm of a stiffness (Simo and Hughes 1998, ch. 3).

    In axes that make both the stiffness and A diagonal, it is the root of one convex, falling function.
    """

    surface: YieldSurface
    stiffness: Floats

    @cached_property
    def compliance(self) -> Floats:
        return np.linalg.inv(self.stiffness)

    def __call__(self, trial: Floats, size: Floats) -> Floats:
        """For trial stresses [point, component] and sizes [point]. Those within the surface stay as they are."""
        to_own, from_own, a, q = self._own_axes
        return _closest(trial @ to_own, size, a, q) @ from_own

    def linearised(self, stress: Floats, size: Floats, flow: Floats) -> tuple[Floats, Floats, Floats]:
        """At a projected stress, with the plastic strain `flow` times the normal n of the size: n, and the moduli
        Xi = (C⁻¹ + flow dn/ds)⁻¹ with Xi n. The tangent at a fixed size is Xi - Xi n n' Xi / (n' Xi n)."""
        A, q, y = self.surface.A, self.surface.q, size[:, None]
        root = 2 * y - (stress @ q)[:, None]
        normal = (2 * stress @ A + y * q) / root
        along = np.eye(len(q)) - stress[:, :, None] * (normal / y)[:, None]
        curvature = along.swapaxes(1, 2) @ (2 * A) @ along / root[..., None]
        moduli = np.linalg.inv(self.compliance + flow[:, None, None] * curvature)
        return normal, moduli, (moduli @ normal[..., None])[..., 0]

    @cached_property
    def _own_axes(self) -> tuple[Floats, Floats, Floats, Floats]:
        root = np.linalg.cholesky(self.stiffness)
        a, vectors = np.linalg.eigh(root.T @ self.surface.A @ root)
        basis = root @ vectors
        return np.linalg.inv(basis).T, basis.T, np.where(a > 1e-13 * a[-1], a, 0), self.surface.q @ basis


@kernel
def _closest(trial: Floats, sizes: Floats, a: Floats, q: Floats) -> Floats:
    """Newton's method for the multiplier gamma, in the axes in which A is diag(a)."""
    stress = np.empty_like(trial)
    for point in range(len(trial)):
        y, gamma = sizes[point], 0.0
        for _ in range(100):
            excess, slope = -y * y, 1e-300
            for i in range(len(a)):
                scale = 1 + 2 * gamma * a[i]
                stress[point, i] = s = (trial[point, i] - gamma * y * q[i]) / scale
                excess += s * (a[i] * s + y * q[i])
                slope += (2 * a[i] * s + y * q[i]) ** 2 / scale
            if not excess / slope > 1e-14 * gamma:
                break
            gamma += excess / slope
    return stress
