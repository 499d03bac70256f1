"""The singular fields at the tip of a crack in an anisotropic plane (Sih, Paris and Irwin 1965).

All is in crack axes: x points ahead of the tip, and y is a quarter turn anticlockwise from it.
"""

import numpy as np

from timberfem.arrays import Floats


class TipFields:
    """`compliance` is the 3 x 3 matrix from xx, yy and xy of the stress to the strain."""

    def __init__(self, compliance: Floats) -> None:
        a = compliance + np.diag([0, 0, 1e-7 * compliance[2, 2]])  # an isotropic plane has a double root
        self.compliance = a
        companion = np.eye(4, k=-1)  # its eigenvalues are the roots of the characteristic equation
        companion[0] = np.array([-2 * a[0, 2], 2 * a[0, 1] + a[2, 2], -2 * a[1, 2], a[1, 1]]) / -a[0, 0]
        roots = np.linalg.eigvals(companion)
        self._roots = mu = roots[roots.imag > 0]
        self._amplitudes = np.array([[-mu[1], -1], [mu[0], 1]]) / (mu[0] - mu[1])  # [root, mode]
        self._stresses = np.array([mu**2, [1, 1], -mu])  # [component, root]
        strains = a @ self._stresses
        self._slopes = np.array([strains[0], strains[1] / mu])  # of ux and uy along x
        product, total = mu.prod(), mu.sum()
        coupling = a[0, 0] * product.imag
        self.energy = np.array([[-a[1, 1] * (total / product).imag, coupling], [coupling, a[0, 0] * total.imag]]) / 2
        """H in G = K' H K. For a crack along the grain its diagonal is 1 / E_I and 1 / E_II."""

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """For a unit K of each mode at places [point, 2]: stresses [mode, point, 3] and du/dx [mode, point, 2]."""
        singular = 1 / np.sqrt(2 * np.pi * (places[:, :1] + self._roots * places[:, 1:]))
        values = (singular @ (self._amplitudes.T[..., None] * np.concatenate([self._stresses, self._slopes]).T)).real
        return values[..., :3], values[..., 3:]
