"""Bounds for modes in series, against a general optimiser on a second likelihood."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import zerofail
from harness.simulate import competing_modes

ROWS, TIME = competing_modes(2, 150, 4), 300.0


@pytest.fixture(scope="module")
def fit():
    predict = {"times": [TIME], "b_lives": [0.1]}
    return zerofail.fit_life(
        zerofail.LifeFitRequest(
            data=ROWS, split_by="mode", distributions=["weibull"], predict=predict
        )
    )


def hazard(point, time):
    """A point is each mode's ln shape, then each one's ln scale."""
    shapes, scales = np.exp(point).reshape(2, -1)
    return ((time / scales) ** shapes).sum()


FIGURES = {
    "reliability": (
        lambda point: np.exp(-hazard(point, TIME)),
        lambda curve: curve.points[0].reliability,
    ),
    "B10": (
        lambda point: np.exp(
            optimize.brentq(lambda log: hazard(point, np.exp(log)) + np.log(0.9), -200, 12)
        ),
        lambda curve: curve.b_lives[0].time,
    ),
    "mean": (
        lambda point: integrate.quad(
            lambda time: np.exp(-hazard(point, time)), 0, 1e5, points=[5e3]
        )[0],
        lambda curve: curve.mean_life,
    ),
}


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("removed", [None, 0, 2])
def test_each_bound_is_the_extreme_on_the_contour(fit, name, removed):
    parts = [part for index, part in enumerate(fit.parts) if index != removed]
    times = np.array([row["time"] for row in ROWS])[:, None]
    is_own = np.array([[row.get("mode") == part.name for part in parts] for row in ROWS])

    def log_likelihood(point):
        shapes, scales = np.exp(point).reshape(2, -1)
        hazards = (times / scales) ** shapes
        return (is_own * np.log(shapes * hazards / times) - hazards).sum()

    best = np.log(
        [part.fits[0].parameters[each].value for each in ("shape", "scale") for part in parts]
    )
    floor, (figure, found) = log_likelihood(best) - stats.chi2.ppf(0.9, 1) / 2, FIGURES[name]
    inside = {"type": "ineq", "fun": lambda point: log_likelihood(point) - floor}
    lower, upper = (
        optimize.minimize(
            lambda point, sign=sign: sign * np.log(figure(point)),
            best,
            bounds=list(zip(best - 3, best + 3, strict=True)),
            constraints=inside,
            tol=1e-10,
        ).x
        for sign in (1, -1)
    )
    curves = fit.fits[0].curves if removed is None else fit.parts[removed].curves_if_removed
    own = found(curves[0])
    assert [own.lower, own.value, own.upper] == pytest.approx(
        list(map(figure, (lower, best, upper))), rel=1e-4
    )
