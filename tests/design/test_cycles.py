import math
from itertools import pairwise

import numpy as np
import pytest

from timberfem.design import cycles
from timberfem.errors import InputError


def record(turns, step=0.05, loss=0.0):
    """A spring of 10 kN/mm that yields at 20 kN, less `loss` of that for each cycle."""
    slips, forces = [0.0], [0.0]
    for leg, (start, end) in enumerate(pairwise([0, *turns])):
        capacity = 20e3 * (1 - loss * (leg // 2))
        for slip in np.linspace(start, end, round(abs(end - start) / step) + 1)[1:]:
            forces.append(float(np.clip(forces[-1] + 10e3 * (slip - slips[-1]), -capacity, capacity)))
            slips.append(slip)
    return np.array(slips), np.array(forces)


def test_protocol():
    turns = cycles.protocol(yield_slip=3, largest_slip=18)
    assert turns[:-1:2] == [0.75, 1.5, *np.repeat([2.25, 3, 6, 12, 18], 3)]
    assert turns[1::2] == [-turn for turn in turns[:-1:2]]
    assert cycles.protocol(yield_slip=3, largest_slip=7, single_cycles=False)[::6] == [2.25, 3, 6, 7, 0]


@pytest.mark.parametrize("step", [0.05, 1])
def test_damping_of_an_elastic_plastic_spring(step):
    slip, force = record(cycles.protocol(yield_slip=4, largest_slip=16), step)
    found = cycles.evaluate(slip=slip, force=force)
    assert [len(level.forces) for level in found.levels] == [1, 1, 3, 3, 3, 3]
    for level in found.levels:
        assert level.dampings[-1] == pytest.approx(2 / math.pi * max(1 - 2 / level.amplitude, 0), abs=1e-9)
    assert found.envelope()[0] == [-16, -8, -4, -3, -2, -1, 0, 1, 2, 3, 4, 8, 16]
    assert found.envelope(3)[1][-1] == 20e3


def test_strength_loss():
    slip, force = record([10, -10] * 3 + [0], loss=0.05)
    (level,) = cycles.evaluate(slip=slip, force=force).levels
    assert level.strength_loss == pytest.approx(0.1) == cycles.strength_loss(first=20e3, third=18e3)


@pytest.mark.parametrize("seed", range(3))
def test_noise_and_pauses_change_little(seed):
    slip, force = (np.repeat(values, 2) for values in record(cycles.protocol(yield_slip=3, largest_slip=18), 0.02))
    random = np.random.default_rng(seed)
    found = cycles.evaluate(slip=random.normal(slip, 0.02), force=random.normal(force, 100))
    assert [len(level.forces) for level in found.levels] == [1, 1, 3, 3, 3, 3, 3]
    for level, amplitude in zip(found.levels[-3:], (6, 12, 18), strict=True):
        assert level.dampings[2] == pytest.approx(2 / math.pi * (1 - 2 / amplitude), rel=0.03)
        assert abs(level.strength_loss) < 0.01


def test_a_half_cycle_that_is_not_unloaded_has_no_damping():
    slip, force = record([10, -10, 10])
    assert [half.damping is None for half in cycles.evaluate(slip=slip, force=force).half_cycles] == [
        False,
        False,
        True,
    ]
    slip, force = record([10, 9, 12])
    assert [half.damping for half in cycles.evaluate(slip=slip, force=force).half_cycles] == [None, None]


def test_bad_records_are_refused():
    slip, force = record([10, -10, 0])
    with pytest.raises(InputError, match="wrong sign"):
        cycles.evaluate(slip=slip, force=-force)
    with pytest.raises(InputError, match="same length"):
        cycles.evaluate(slip=slip, force=force[1:])
    with pytest.raises(InputError, match="finite"):
        cycles.evaluate(slip=[0, math.nan], force=[0, 1])
