import json
from math import sqrt

import pytest

from timberfem.errors import InputError
from timberfem.materials.grades import all_grades, find_grade


def figures(name):
    return {key: entry.value for key, entry in find_grade(name).values.items()}


def names(product):
    return [grade.name for grade in all_grades() if grade.product == product]


def test_every_class_is_there():
    assert [len(names(product)) for product in ("solid", "glulam", "LVL")] == [26, 14, 3]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("C24", {"f_m": 24, "f_t0": 14.5, "f_v": 4.0, "E0": 11000, "E90": 370, "G": 690, "rho_k": 350}),
        ("D40", {"f_t0": 24, "f_v": 4.2}),
        ("GL24h", {"f_t0": 19.2, "f_v": 3.5, "f_r": 1.2, "E0": 11500, "E90": 300, "G": 650, "G_rolling": 65}),
        ("GL28h", {"f_t0": 22.3}),
        ("LVL48P", {"f_m": 44, "f_v": 4.2, "f_c90": 6, "E0": 13800, "E90": 430, "G": 600, "density": 510}),
        ("LVL36C", {"f_m": 32, "f_v": 4.5, "f_r": 0.6, "E0": 10500, "E90": 2400, "G": 600, "G_rolling": 22}),
        ("GL75", {"f_m": 75, "f_c0": 49.5, "f_c0_class1": 59.4, "f_c90": 12.3, "E0": 16800, "G": 850}),
    ],
)
def test_published_values(name, expected):
    assert expected.items() <= figures(name).items()


@pytest.mark.parametrize("name", names("solid"))
def test_solid_timber_meets_the_relations_of_en_384(name):
    v = figures(name)
    f_m, E, rho = v["f_m"], v["E0"], v["rho_k"]
    assert f_m == int(name[1:])
    if name.startswith("C"):
        f_t0, f_c90, f_v, E0_05, E90 = 0.73 * f_m - 3.07, 0.007 * rho, min(1.6 + 0.1 * f_m, 4), 0.67 * E, E / 30
    else:
        f_c90, f_v = (0.015 if rho >= 700 else 0.010) * rho, 5 if f_m > 60 else 3 + 0.03 * f_m
        f_t0, E0_05, E90 = 0.6 * f_m, 0.84 * E, E / 15
    relations = {
        "f_t0": (f_t0, 0.5),
        "f_c0": (4.3 * sqrt(f_m), 0.5),
        "f_c90": (f_c90, 0.05),
        "f_v": (f_v, 0.05),
        "E0_05": (E0_05, 50),
        "E90": (E90, 5),
        "G": (E / 16, 5),
        "density": (1.2 * rho, 5),
    }
    for key, (expected, rounding) in relations.items():
        assert v[key] == pytest.approx(expected, abs=rounding + 1e-9), key


@pytest.mark.parametrize("name", names("glulam"))
def test_glulam_meets_the_relations_of_en_14080(name):
    v = figures(name)
    assert v["f_m"] == int(name[2:4])
    assert v["E0_05"] == pytest.approx(5 / 6 * v["E0"], abs=100)
    if name.endswith("h"):
        assert v["f_c0"] == v["f_m"]
        assert v["f_t0"] == pytest.approx(0.8 * v["f_m"], abs=0.11)


@pytest.mark.parametrize("typed", ["GL24h", "gl 24h", "GL-24-H", " gl_24 h "])
def test_spelling_is_free(typed):
    assert find_grade(typed).name == "GL24h"


@pytest.mark.parametrize(
    ("typed", "hint"),
    [("GL24", "'GL24h' or 'GL24c'"), ("GL25h", "'GL24h' or 'GL26h'"), ("C25", "'C24'"), ("LVL-P", "'LVL48P'")],
)
def test_an_unknown_grade_suggests_the_nearest(typed, hint):
    with pytest.raises(InputError, match=f"did you mean {hint}"):
        find_grade(typed)


def test_a_name_like_no_other_lists_the_grades():
    with pytest.raises(InputError, match="known grades: C14, C16"):
        find_grade("oak")


def test_the_status_of_a_value_is_kept():
    assert find_grade("C24").values["E0"].status == "compared"
    assert find_grade("D80").values["E0"].status == "one source"
    assert find_grade("LVL48P").values["E90"].status == "unconfirmed"


def test_every_grade_can_be_written_as_json_and_says_how_far_it_was_checked():
    for grade in all_grades():
        record = json.loads(json.dumps(grade.as_dict()))
        assert record["edition"]
        assert any("not checked" in note for note in record["notes"])
        assert {entry["status"] for entry in record["values"].values()} <= {"compared", "one source", "unconfirmed"}
