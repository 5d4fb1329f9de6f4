"""The life fit: beside surpyval, and the whole default request at scale."""

import timeit

import numpy as np

from benchmarks.measuring import measure_alone, report
from harness.simulate import rows_of
from service.compute.answers import answer
from zerofail import LifeFitRequest
from zerofail.lifemodels.distributions import WEIBULL
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.model import fit_location_scale
from zerofail.limits import Limits

END, SEEDS = 1200, (1, 2, 3)


def lives_of(size, seed):
    return 1000 * np.random.default_rng(seed).weibull(2, size)


def own_fit(times, failed):
    ones = np.ones(len(times))
    rows = Observations(times, times, failed, ones, np.empty((len(times), 0)), 0 * ones)
    model = fit_location_scale(WEIBULL, rows)
    shape = model.best.point[0]
    return shape, np.sqrt(np.linalg.inv(model.best.information)[0, 0])


def peer_fit(times, failed):
    import surpyval

    model = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    return model.params[1], np.sqrt(model.hess_inv[1, 1])


def seconds(function, *arguments):
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=5))


def ratio(size, seed):
    lives = lives_of(size, seed)
    data = np.minimum(lives, END), lives <= END
    assert np.allclose(own_fit(*data), peer_fit(*data), rtol=1e-3)
    own, peer = seconds(own_fit, *data), seconds(peer_fit, *data)
    return peer / own, own, peer


def body_of(size, seed):
    request = LifeFitRequest(data=rows_of(lives_of(size, seed), END))
    return request.model_dump_json(exclude_defaults=True).encode()


def whole_request(body):
    """From bytes to bytes, as a helper process answers it."""
    return len(answer("/v1/fits/life", body, Limits(), False))


if __name__ == "__main__":
    for size, target in ((1000, 10), (100_000, 5)):
        times, own, peer = min(ratio(size, seed) for seed in SEEDS)
        figure = f"{1000 * own:.1f} ms and {1000 * peer:.0f} ms: {times:.0f} times"
        report(
            f"Weibull with standard errors, {size:,} rows, and surpyval", figure, f"{target} times"
        )
    slowest = max(seconds(whole_request, body_of(1000, seed)) for seed in SEEDS)
    report("The default request, 1,000 rows", f"{1000 * slowest:.0f} ms", "100 ms")
    costs = [measure_alone(whole_request, body_of(200_000, seed)) for seed in SEEDS]
    figure = f"{max(c.seconds for c in costs):.1f} s, {max(c.peak_megabytes for c in costs):.0f} MB"
    report("The default request, 200,000 rows", figure, "5 s, 500 MB")
