import contextlib
import random

import numpy as np
import pytest

import timberfem as tf
from timberfem.errors import InputError
from timberfem.inputs.formula import Formula, values_at

POINTS = np.array([[3.0, 4.0, 0.0], [6.0, 8.0, 1.0]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2", [2, 2]),
        ("-x^2 + y / 2", [-7, -32]),
        ("2^3^2 * z", [0, 512]),
        ("sin(pi * x / 6)", [1, 0]),
        ("hypot(x, y)\n  \N{MINUS SIGN} max(z, 0.5)", [4.5, 9]),
    ],
)
def test_arithmetic(text, expected):
    assert values_at(Formula(formula=text), POINTS) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "open('ran', 'w')",
        "__import__('pathlib').Path('ran').touch()",
        "x.real",
        "(lambda: 1)()",
        "[x for x in (1, 2)]",
        "(a := 1)",
        "x if y else z",
        "'1'",
        "True",
        "1j",
        "sin(x, y)",
        "sin(x=1)",
        "1,5 * x",
        "1 # + x",
        "2 x",
        "",
        "1\0",
        "9" * 400,
        "-" * 1900 + "1",
        "(" * 900 + "1" + ")" * 900,
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_anything_else_is_refused_and_never_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(tf.InputError, match=r"^formula: "):
        Formula(formula=text)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["1 / (x - 3)", "sqrt(x - 4)", "9^9^9^9"])
def test_a_value_that_is_not_finite_is_refused_with_its_place(text):
    with pytest.raises(tf.InputError, match=r"no finite value at \(3, 4"):
        values_at(Formula(formula=text), POINTS)


def test_a_formula_given_as_plain_text_is_explained():
    with pytest.raises(tf.InputError, match=r'\{ formula = "2 \* x" \}'):
        tf.Load(on="top", pressure="2 * x")


def test_typographic_signs_and_long_sums_are_arithmetic():
    text = "\N{EN DASH}2 \N{MULTIPLICATION SIGN} x²" + " + 1" * 400
    assert values_at(Formula(formula=text), np.array([[3.0, 0, 0]])) == [382]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("-" * 1999 + "1", "nesting|arithmetic"),
        ("x^" * 60 + "1", "nesting"),
        ("1e999 * x", "finite"),
        ("sin(0,5)", "point"),
    ],
    ids=["signs", "powers", "infinite", "comma"],
)
def test_hopeless_formulas_are_refused_where_they_are_given(text, words):
    with pytest.raises(InputError, match=f"formula: .*({words})"):
        Formula(formula=text)


def test_damaged_formulas_give_only_our_errors():
    chance, solved = random.Random(9), 0
    for _ in range(500):
        text = list("max(0.005 * sin(pi * x / 4500), -y^2) + 9^2^3")
        for _ in range(chance.randint(1, 3)):
            text[chance.randrange(len(text))] = chance.choice([*"()^*,.e9-j\\'\0[ ", "", "1if", "9" * 400])
        with contextlib.suppress(InputError):
            solved += np.isfinite(values_at(Formula(formula="".join(text)[: chance.randint(0, 90)]), np.ones((1, 3))))[
                0
            ]
    assert solved > 5
