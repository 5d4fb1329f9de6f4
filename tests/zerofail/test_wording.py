import pytest
from hypothesis import given
from hypothesis import strategies as st

from zerofail import wording


def number(text):
    return float(text.replace(",", "").removesuffix("%"))


@given(st.floats(1e-30, 1e30))
def test_rounding_goes_the_safe_way_and_not_far(value):
    assert value <= number(wording.up(value)) <= value * 1.0001
    assert value * 0.9999 <= number(wording.down(value)) <= value
    assert number(wording.exact(value)) == value


@pytest.mark.parametrize(
    ("fraction", "text"),
    [(0.8999999, "89.9%"), (0.9, "90%"), (0.9999999994, "99.99999994%"), (0, "0%")],
)
def test_a_demonstrated_fraction_never_reads_higher_than_it_is(fraction, text):
    assert wording.percent_down(fraction) == text
