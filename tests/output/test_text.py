import pytest

from timberfem.output.text import figure, figures, table


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (59.2549, "59.25"), (9.99996, "10.00"), (123456.7, "123457"), (-1.2344e-5, "-1.234e-05")],
)
def test_a_figure_has_four_significant_digits(value, text):
    assert figure(value) == text


def test_round_off_reads_as_zero():
    assert figures([1e-12, 50], "kN") == "0, 50.00 kN"
    assert figures([1e-12], scale=50) == "0"


def test_a_long_last_cell_does_not_widen_its_column():
    assert table([("a", "1"), ("bbb", "2"), ("a long remark",)]) == ["  a    1", "  bbb  2", "  a long remark"]
