"""Results do not depend on how a model is numbered, turned or scaled."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import timberfem as tf
from tests.support import CELLS, TIMBER, mapped, plane_model, rectangle, renumbered, rotation, turned

ANY_CELLS = st.sampled_from([*CELLS, CELLS])


def outcome(cells, change=lambda mesh: mesh, angle=0, scale=1):
    """Displacement, stresses, reaction and release rates of a cracked, propped cantilever, in its own axes and size."""
    axes, curves = rotation(angle), {"crack": lambda x, y: np.isclose(y, 100) & (x > 100) & (x < 300)}
    model = plane_model(
        change(rectangle(cells, 8, 4, jitter=0.2, curves=curves)),
        TIMBER.replace(shrinkage_0=1e-4, shrinkage_90=25e-4),
        100 * scale,
        15 + angle,
        rigid=[tf.Rigid(name="end", on="right", at=tuple(scale * axes @ (420, 80)))],
        supports=[tf.Support(on="left", ux=0, uy=0), tf.Support(on="end", uy=0.1 * scale, axes=angle)],
        loads=[
            tf.Load(on="top", pressure=0.2),
            tf.Load(on="right", pressure=0.1),
            tf.Load(on="end", moment=3e6 * scale**3),
            tf.Load(moisture_change=-0.2),
        ],
        cracks=[tf.Crack(name="crack", on="crack", contact=True)],
    )
    case = model.solve().cases.main
    probe, crack = case.probe(at=tuple(scale * axes @ (170, 30))), case.cracks.crack
    vectors = probe.u[:2] @ axes / scale, case.reactions.left.force[:2] @ axes / scale**2
    return [*np.concatenate(vectors), *probe.grain_stress.values(), crack.GI_mean / scale, crack.GII_mean / scale]


@given(ANY_CELLS, st.integers(0, 10**6))
def test_numbering(cells, seed):
    assert outcome(cells, lambda mesh: renumbered(mesh, seed)) == pytest.approx(outcome(cells), rel=1e-7)


@given(ANY_CELLS, st.floats(-360, 360))
def test_rotation(cells, angle):
    assert outcome(cells, lambda mesh: turned(mesh, angle), angle) == pytest.approx(outcome(cells), rel=1e-7)


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 1e4])
def test_scale(scale):
    scaled = outcome(CELLS, lambda mesh: mapped(mesh, lambda x, y: (scale * x, scale * y)), scale=scale)
    assert scaled == pytest.approx(outcome(CELLS), rel=1e-7)
