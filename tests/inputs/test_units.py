import math

import pytest

from timberfem.inputs import units


@pytest.mark.parametrize(
    ("quantity", "typed", "expected"),
    [
        (units.FORCE, 50, 50),
        (units.FORCE, "50kN", 50e3),
        (units.FORCE, " 50 KN ", 50e3),
        (units.FORCE, "\N{MINUS SIGN}1.5e-2 MN", -15e3),
        (units.LENGTH, "0,6 m", 600),
        (units.LENGTH, "0,125m", 125),
        (units.LENGTH, "16\N{NO-BREAK SPACE}cm", 160),
        (units.MOMENT, "15 kN·m", 15e6),
        (units.MOMENT, "15 kNcm", 15e4),
        (units.STRESS, "11.5 GPa", 11500),
        (units.STRESS, "2 kN/m²", 0.002),
        (units.STRESS, "1.15 kN/cm^2", 11.5),
        (units.FORCE_PER_LENGTH, "4 kN/m", 4),
        (units.FRACTURE_ENERGY, "300 J/m2", 0.3),
        (units.DENSITY, "0.42 g/cm³", 420),
        (units.ANGLE, "1 rad", 180 / math.pi),
        (units.ROTATION, "90°", math.pi / 2),
        (units.FRACTION, "0.25 %", 0.0025),
    ],
)
def test_values_convert_to_the_standard_unit(quantity, typed, expected):
    assert quantity.parse(typed) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("50 mm", "is a length, but this is a force"),
        ("50 mN", "unknown unit"),
        ("50 kip", "known units: N, kN, MN"),
        ("1,500", "ambiguous"),
        ("1.50,5", "not a number"),
        ("", "not a number"),
        ("inf", "not a number"),
        (True, "expected a number"),
        (math.nan, "finite"),
        (10**400, "finite"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_no_force_is_refused(typed, words):
    with pytest.raises(ValueError, match=words):
        units.FORCE.parse(typed)


@pytest.mark.parametrize(
    "text",
    ["-1.500,5", "-1,500.5 N", "\N{EN DASH}1\N{NO-BREAK SPACE}500,5\N{THIN SPACE}N", "-1'500.5", "\uff0d1500\uff0e5"],
)
def test_signs_and_separators_with_one_meaning_are_read(text):
    assert units.FORCE.parse(text) == -1500.5
