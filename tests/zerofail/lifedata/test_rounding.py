import numpy as np
import pytest

from zerofail.lifedata.rounding import infer_resolution


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ([1.5, 2.25, 9], None),
        ([100, 100, 500, 900, 1200], 100),
        ([0.5, 0.5, 1.5, 3.5], 1),
        ([24, 24, 48], 24),
        ([0.1, 0.2, 1, 1, 7, 11, 18, 18, 21, 36, 63, 63, 67, 67], 1),
        ([300, 300], 3),
    ],
)
@pytest.mark.parametrize("unit", [1, 1 / 3600])
def test_the_step_is_found_in_any_unit(times, step, unit):
    found, _ = infer_resolution(np.array(times) * unit, np.ones(len(times)))
    assert found == (pytest.approx(step * unit) if step else None)


def test_one_counted_row_does_not_blur_precise_times():
    times = np.array([123.456789, 456.789123, 900.100017, 1500.77771])
    step, is_rounded = infer_resolution(times, np.array([2.0, 1, 1, 1]))
    assert step < 1
    assert is_rounded.tolist() == [True, False, False, False]
