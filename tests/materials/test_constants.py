import pytest

from timberfem.errors import InputError
from timberfem.inputs.notes import Assumed, Notes
from timberfem.materials.constants import Constants
from timberfem.materials.grades import all_grades
from timberfem.materials.material import Material


def resolve(**values):
    notes = Notes()
    return Constants(Material(**values), "beam", notes), notes


def test_only_values_that_were_used_and_not_given_are_listed():
    constants, notes = resolve(grade="GL24h", E90=510)
    assert [constants.need(key, "a test") for key in ("E0", "E90", "nu")] == [11500, 510, 0.4]
    assert notes.assumed == {
        "beam.E0": Assumed(11500, "MPa", "GL24h, EN 14080:2013"),
        "beam.nu": Assumed(0.4, "", "default for timber"),
    }
    assert (constants.given("E90"), constants.given("E0"), notes.warnings) == (True, False, [])


def test_a_given_zero_is_not_replaced():
    constants, notes = resolve(grade="C24", nu=0, shrinkage_0=0)
    assert (constants.get("nu"), constants.get("shrinkage_0"), notes) == (0, 0, Notes())


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"grade": "C24"}, (False, "solid", True)),
        ({"grade": "D30"}, (False, "solid", False)),
        ({"grade": "GL75"}, (False, "LVL", False)),
        ({"E0": 11000, "product": "glulam"}, (False, "glulam", None)),
        ({"E": 210000}, (True, None, None)),
    ],
)
def test_kind_of_material(values, expected):
    constants, _ = resolve(**values)
    assert (constants.isotropic, constants.product, constants.softwood) == expected


@pytest.mark.parametrize(
    ("values", "key", "value", "source"),
    [
        ({"grade": "C24"}, "G_rolling", 69, "derived"),
        ({"grade": "C24", "G": 500}, "G_rolling", 50, "derived"),
        ({"grade": "GL24h", "G": 500}, "G_rolling", 65, "GL24h"),
        ({"grade": "C24"}, "G_05", 460, "derived"),
        ({"grade": "C24"}, "f_v", 4, "characteristic"),
        ({"grade": "C24"}, "rho_k", 350, "EN 338:2016"),
        ({"grade": "D80"}, "E0", 24000, "one source"),
        ({"grade": "LVL36C"}, "nu", 0, "cross veneers"),
        ({"grade": "LVL36C"}, "shrinkage_90", 0.0003, "LVL36C"),
        ({"grade": "GL75"}, "f_c0", 49.5, "service class 2"),
        ({"E0": 11000}, "shrinkage_90", 0.0025, "default"),
        ({"E0": 11000}, "shrinkage_0", 0.0001, "default"),
        ({"E": 210000}, "shrinkage_90", 0, "default"),
    ],
)
def test_assumed_values_name_their_source(values, key, value, source):
    constants, notes = resolve(**values)
    assert constants.get(key) == pytest.approx(value)
    assert source in notes.assumed[f"beam.{key}"].source
    assert not notes.warnings


@pytest.mark.parametrize(("grade", "key"), [("LVL48P", "E90"), ("GL75", "shrinkage_90"), ("C24", "f_r")])
def test_an_unconfirmed_value_says_so_when_it_is_used(grade, key):
    constants, notes = resolve(grade=grade)
    assert not notes.warnings
    constants.get(key)
    assert "unconfirmed" in notes.assumed[f"beam.{key}"].source
    assert "unconfirmed" in notes.warnings[0]


@pytest.mark.parametrize(
    ("values", "key", "message"),
    [
        ({"grade": "D30"}, "shrinkage_90", "Hardwoods move more"),
        ({"grade": "C24", "E0": 7000}, "E0_05", "does not follow the E0"),
        ({"grade": "GL75"}, "f_v", "(600/h)^0.13"),
    ],
)
def test_a_value_that_may_not_fit_warns(values, key, message):
    constants, notes = resolve(**values)
    constants.get(key)
    assert message in notes.warnings[0]


def test_isotropic_constants_follow_from_E_and_nu_and_are_not_listed():
    constants, notes = resolve(E=208000, nu=0.3)
    values = [constants.get(key) for key in ("E0", "E90", "G", "G_rolling", "nu_cross")]
    assert values == pytest.approx([208000, 208000, 80000, 80000, 0.3])
    assert notes == Notes()


@pytest.mark.parametrize(
    ("values", "key", "message"),
    [
        ({"grade": "GL24h"}, "GIc", "has no GIc"),
        ({"grade": "GL24h", "GIc": 0.3}, "GIIc", "has no GIIc"),
        ({"E": 210000}, "nu", "has E but no nu"),
        ({"E": 210000}, "G", "has E but no nu"),
        ({"E": 300, "shrinkage_90": 0.0025}, "shrinkage_0", "has no shrinkage_0"),
        ({"E0": 11000}, "E90", "has no E90"),
        ({"E0": 11000}, "rho_k", "has no rho_k"),
        ({"grade": "LVL48P"}, "f_r", "has no f_r"),
    ],
)
def test_a_missing_value_is_an_error_only_when_needed(values, key, message):
    constants, _ = resolve(**values)
    assert constants.get(key) is None
    with pytest.raises(InputError, match=f"material 'beam' {message}.*needed for the check"):
        constants.need(key, "the check")


def test_a_misspelt_key_is_not_taken_for_a_missing_value():
    with pytest.raises(KeyError):
        resolve(grade="C24")[0].get("fv")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"grade": "C24", "nu": 0.013}, "minor Poisson's ratio"),
        ({"grade": "C24", "nu": 2}, "unusual for timber"),
        ({"E0": 3000, "E90": 4000}, "larger than E0"),
        ({"E": 2.1e11, "nu": 0.3}, "in Pa"),
        ({"E": 210, "nu": 0.3}, "'210 GPa'"),
        ({"grade": "C24", "G": 0.69}, "'0.69 GPa'"),
        ({"E0": 1100, "E90": 37, "G": 69}, "'1100 kN/cm2'"),
        ({"f_m": 24e6}, "in Pa"),
        ({"GIc": 300}, "'300 J/m2'"),
        ({"density": 4.2e-10}, "another unit"),
        ({"shrinkage_0": 0.0025}, "very high along the grain"),
    ],
)
def test_likely_slips_warn(values, message):
    (warning,) = resolve(**values)[1].warnings
    assert warning.startswith("material 'beam': ")
    assert message in warning


def test_ordinary_materials_do_not_warn():
    assert not resolve(E=210000, nu=0.3, density=7850)[1].warnings
    assert not resolve(grade="LVL36C", nu=0.05)[1].warnings
    for grade in all_grades():
        typed = {key: entry.value for key, entry in grade.values.items() if key in Material.model_fields}
        assert not resolve(**typed)[1].warnings


@pytest.mark.parametrize("plasticity", [{"yield_stress": 235e6}, {"hardening": [(0, 235e6)]}])
def test_a_yield_stress_in_pascals_gets_a_warning(plasticity):
    _, notes = resolve(E=210000, nu=0.3, plasticity=plasticity)
    assert "write '2.35e+08 Pa'" in notes.warnings[0]
