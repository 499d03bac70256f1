import pickle

import pytest

from timberfem.errors import InputError
from timberfem.inputs.definition import Input, quantity_of
from timberfem.materials.grades import all_grades
from timberfem.materials.material import Material
from timberfem.materials.properties import PROPERTIES


class Beam(Input):
    material: Material


def test_a_name_means_a_grade():
    assert Beam(material="gl 24h").material == Material(grade="GL24h")
    with pytest.raises(InputError, match=r"material\.grade: unknown grade 'C25'"):
        Beam(material="C25")


def test_every_grade_is_admissible():
    for grade in all_grades():
        Material(grade=grade.name, product=grade.product.upper(), nu_cross=0.4)


def test_values_take_units():
    material = Material(E0="11.5 GPa", GIc="300 J/m²", density="0.42 g/cm3", shrinkage_90="0.25 %")
    assert material.given() == pytest.approx({"E0": 11500, "GIc": 0.3, "density": 420, "shrinkage_90": 0.0025})


def test_only_what_was_given_is_kept():
    material = Material(grade="c24", E90=400)
    assert material.given() == {"grade": "C24", "E90": 400}
    assert Material(**material.given()) == pickle.loads(pickle.dumps(material)) == material


def test_every_field_has_help_and_the_unit_of_its_property():
    for name, field in Material.model_fields.items():
        assert field.description
        if name not in ("grade", "product", "plasticity"):
            assert quantity_of(Material, name).unit == PROPERTIES[name].unit


@pytest.mark.parametrize("values", [{}, {"E": 210000}, {"E0": 11000}, {"density": 420}, {"nu": 0.3}])
def test_a_material_may_be_incomplete(values):
    assert Material(**values).given() == values


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"E": 11000, "E90": 370}, "cannot be mixed with E90"),
        ({"E": 11000, "grade": "C24"}, "cannot be mixed with grade"),
        ({"E": 11000, "nu": 0.3, "G": 690}, "cannot be mixed with G"),
        ({"E": 210000, "nu": 0.5}, "-1 < nu < 0.5"),
        ({"E": 210000, "nu": -1}, "-1 < nu < 0.5"),
        ({"grade": "C24", "nu": 11.89}, "major and the minor ratio swapped"),
        ({"grade": "C24", "nu": -11.89}, "not admissible"),
        ({"E0": 370, "E90": 11000}, "E90 is larger than E0"),
        ({"grade": "C24", "E0": 11}, "different units"),
        ({"grade": "C24", "nu_cross": 0.99}, "nu_cross = 0.99 is not admissible"),
        ({"nu_cross": 1}, "nu_cross: must be less than 1"),
        ({"grade": "C24", "product": "glulam"}, "C24 is 'solid'"),
        ({"product": "CLT"}, "product: must be"),
        ({"E0": 0}, "E0: must be greater than 0"),
        ({"G": float("nan")}, "G: must be a finite number"),
        ({"f_c0": -21}, "f_c0: must be greater than 0"),
        ({"density": "4.2 kN"}, "is a force"),
        ({"shrinkage_90": 0.25}, "write '0.25 %' or 0.0025"),
        ({"shrinkage_0": 0.01}, "write '0.01 %' or 0.0001"),
        ({"shrinkage_90": -0.0025}, "shrinkage_90: must be greater than or equal to 0"),
        ({"E_90": 370}, "did you mean 'E90'"),
    ],
)
def test_bad_values_fail_where_they_are_given(values, message):
    with pytest.raises(InputError, match=message):
        Material(**values)
