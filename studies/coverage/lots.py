"""The populations job's lower bound for one lot that may be worse than five others."""

from functools import partial

from studies.coverage.scoring import Case, Score, seeded
from zerofail import PopulationsRequest, fit_populations
from zerofail.analyses.populations.statement import is_carried

MEAN_LIFE, TOTAL_TIME = 10_000, 100_000


def odd_lot(times_worse, expected_failures, rng):
    truth = MEAN_LIFE / times_worse
    lots = [(expected_failures * truth, truth)] + [(TOTAL_TIME, MEAN_LIFE)] * 5
    populations = [
        {"name": str(number), "failures": int(rng.poisson(time / life)), "total_time": time}
        for number, (time, life) in enumerate(lots)
    ]
    result = fit_populations(PopulationsRequest(populations=populations, sampler=seeded(rng)))
    odd, ordinary = result.populations[:2]
    is_named = is_carried(odd, result.credible_level)  # And so named in `pooling_dominates`.
    return [
        Score("That lot", odd.mean_life.lower <= truth, is_named),
        Score("Its own bound", odd.own_lower_bound <= truth),
        Score("Another lot", ordinary.mean_life.lower <= MEAN_LIFE),
    ]


CASES = [
    Case("No worse, about 10 failures", partial(odd_lot, 1, 10)),
    Case("1.5 times worse, about 10 failures", partial(odd_lot, 1.5, 10)),
    Case("2 times worse, about 3 failures", partial(odd_lot, 2, 3)),
    Case("3 times worse, about 10 failures", partial(odd_lot, 3, 10)),
    Case("10 times worse, about 0.5 failures", partial(odd_lot, 10, 0.5)),
]
