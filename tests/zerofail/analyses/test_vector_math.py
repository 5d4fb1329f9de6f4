import numpy as np
import pytest

from zerofail.analyses import vector_math

RNG = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("ours", "numpy_s", "points"),
    [
        (vector_math.exp, np.exp, RNG.uniform(-500, 300, 5000)),
        (vector_math.failing, lambda x: -np.expm1(-x), np.exp(RNG.uniform(-60, 8, 5000))),
        (vector_math.log, np.log, np.exp(RNG.uniform(-600, 600, 5000))),
        (vector_math.log, np.log, 1 + RNG.normal(0, 1e-9, 5000)),
    ],
)
def test_each_agrees_with_numpy(ours, numpy_s, points):
    assert [ours(x) for x in points] == pytest.approx(numpy_s(points), rel=2e-15, abs=0)
