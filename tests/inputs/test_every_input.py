"""What holds for every field of the model and of every detail."""

import math

import pytest
from pydantic import ValidationError

import timberfem as tf
from timberfem.details.catalogue import DETAILS
from timberfem.inputs import units
from timberfem.inputs.definition import Input, quantity_of
from timberfem.inputs.listing import input_rows
from timberfem.inputs.sizes import small_sizes

OURS = ("timberfem.model", "timberfem.details", "timberfem.materials")
MAY_BE_RIGID = {"slip_stiffness", "opening_stiffness", "joint_stiffness", "GA", "GA_lateral"}  # which infinity means
# Lengths that are places or motions, and those that may be 0.
SIGNED = {"at", "start", "end", "about", "centre", "through", "shear_at", "offset", "drop", "slip", "drift"}
SIGNED |= {"ux", "uy", "uz", "Contact.gap"}
DISTANCES = {"support_distance", "edge_distance", "depths", "crack_depth", "crack_mouth", "SplitBeam.zone"}
DISTANCES |= {"gap", "clearance", "opening", "play", "radius_tolerance"}


@pytest.fixture(scope="module")
def definitions():
    def below(kind):
        return [own for child in kind.__subclasses__() for own in (child, *below(child))]

    wanted = {tf.Model, *(entry.load() for entry in DETAILS.values())}
    found = {kind for kind in below(Input) if kind.__module__.startswith(OURS)}
    assert len(wanted) == 18 and wanted < found
    return found


def shapes(number):
    """A number as each kind of field might take it."""
    lists = [[number], [1, number], [1, 1, number], [[1, number]], [[number, 1]]]
    return [number, *lists, {"a": number}, {"a": {"a": number}}, [{"a": number}], {"x": number}]


def takes(definition, name, value):
    try:
        definition.model_validate({name: value})
    except ValidationError as error:
        lines = error.errors(include_url=False)
        return not any(line["loc"][:1] == (name,) or f" {name}: " in line["msg"] for line in lines)
    return True


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_no_input_takes_a_number_that_is_not_finite(definitions, number):
    fields = [(kind, name) for kind in definitions for name in kind.model_fields]
    taken = [(kind, name, value) for kind, name in fields for value in shapes(number) if takes(kind, name, value)]
    assert not [(kind, name, value) for kind, name, value in taken if value != math.inf or name not in MAY_BE_RIGID]


def test_no_size_is_zero_or_negative(definitions):
    taken, count = [], 0
    for kind in definitions:
        for name in kind.model_fields:
            names = {name, f"{kind.__name__}.{name}"}
            if quantity_of(kind, name) in (units.LENGTH, units.AREA, units.VOLUME) and not names & SIGNED:
                numbers, count = [-1] if names & DISTANCES else [-1, 0, "0 m"], count + 1
                taken += [(kind, name, value) for own in numbers for value in (own, [own]) if takes(kind, name, value)]
    assert count > 100
    assert not taken


def test_sizes_in_metres_are_pointed_out_wherever_they_stand():
    panel = tf.details.CltPanel(span=4500, layers=[0.04, 20, 40])
    assert small_sizes(panel) == [
        "layers[1].thickness = 0.04 mm is very small. Was it meant in metres? Write '0.04 m' for that"
    ]
    assert not small_sizes(panel.replace(layers=["0.04 m", 20, 40]))
    results = tf.details.ReinforcedSection(width=0.16, core_diameter=0.012, spacing=1.2).solve()
    assert "width = 0.16 mm, core_diameter = 0.012 mm, spacing = 1.2 mm are very small" in "".join(results.warnings)


def test_a_refusal_that_metres_may_explain_says_so():
    with pytest.raises(tf.InputError, match=r"\n  depth = 0.6 mm is very small. Was it meant in metres"):
        tf.details.Notch(width=160, depth=0.6, net_depth=420, shear=1, support_distance=300)


def test_fixed_words_may_have_any_letter_case():
    panel = tf.details.CltPanel(span=4500, width=3000, thickness=100, supports="Four edges", service_class="2")
    assert (panel.supports, panel.service_class) == ("four_edges", 2)


def test_inputs_are_listed_as_engineers_write_them():
    assert dict(input_rows(tf.details.CltPanel(span=4500, thickness=100, load=0.0025)))["load"] == "2.5 kN/m²"
    assert dict(input_rows(tf.Load(on="roof", traction=[0, "-2 kPa"])))["traction"] == "[0, -2] kN/m²"
    assert dict(input_rows(tf.details.TestRecord(file="a.csv", thickness=25, diameter=8)))["thickness"] == "25 mm"
