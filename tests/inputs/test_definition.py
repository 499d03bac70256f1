import pickle

import pytest

from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Force, Input, Point, Size, quantity_of


class Layer(Input):
    thickness: Size


class Panel(Input):
    width: Size
    load: Force | None = None
    centre: Point = (0, 0)
    layers: tuple[Layer, ...] = ()


def test_given_holds_only_what_was_given_and_reads_back():
    panel = Panel(width="1.2 m", layers=[{"thickness": "3cm"}])
    assert panel.given() == {"width": 1200, "layers": [{"thickness": 30}]}
    assert Panel.parse(panel.given()) == panel == pickle.loads(pickle.dumps(panel))


def test_replace_checks_the_copy_and_keeps_the_original():
    panel = Panel(width=100)
    assert (panel.replace(load="2 kN").load, panel.load) == (2000, None)
    with pytest.raises(InputError, match="width: must be greater than 0"):
        panel.replace(width=0)


def test_inputs_are_frozen():
    with pytest.raises(InputError, match=r"replace\(width="):
        Panel(width=100).width = 200


def test_every_fault_is_listed_under_its_key():
    with pytest.raises(InputError) as raised:
        Panel.parse({"laod": 1, "centre": [1], "layers": [{"thickness": 1}, {"thickness": "1 kN"}]}, "panel.toml")
    assert str(raised.value).splitlines() == [
        "panel.toml: 4 faults",
        "  width: is missing",
        "  centre: needs at least 2 values, got [1]",
        "  layers[2].thickness: '1 kN' is a force, but this is a length in mm",
        "  laod: unknown key; did you mean 'load'?",
    ]


def test_values_are_given_by_name():
    with pytest.raises(InputError, match="by name: width, load"):
        Panel(100)


def test_the_quantity_of_a_field_is_found_within_its_type():
    assert [quantity_of(Panel, name) for name in ("width", "load", "centre")] == [
        units.LENGTH,
        units.FORCE,
        units.LENGTH,
    ]
