"""Both sides of every route that can say "demonstrated": false claims passed, true ones withheld.

Every claim is at 90% confidence. The false one is only just false: it allows 0.97 times the
failures that really come. The true one allows some multiple of them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from studies.coverage.life_models import ARRHENIUS, USE, factor_at
from studies.coverage.lives import Life, competing, gamma, lognormal, weibull, with_weak_share
from studies.coverage.scoring import Case, Score, error
from zerofail import InputError, LifeFitRequest, fit_life
from zerofail.warning_codes import REGISTRY, Kind

JUST_FALSE, CONFIDENCE, REPLICATES = 0.97, 0.9, 1000
MOST_FALSE, MOST_LOST, MOST_BLOCKED = 0.13, 0.05, 0.03


class Trial(NamedTuple):
    """A test of fixed length, and the claims that are made on it."""

    life: Life
    family: str | None
    """The true distribution, if a fit offers it."""
    units: int
    end: float
    design_life: float
    multiple: float
    """Of the true failures, that the true claim allows."""

    def rows(self, rng):
        return self.life.rows(rng, self.units, self.end)

    def claims(self):
        """The false one, and the true one."""
        failing = 1 - self.life.reliability(self.design_life)
        return [
            {
                "design_life": self.design_life,
                "reliability": 1 - each * failing,
                "confidence": CONFIDENCE,
            }
            for each in (JUST_FALSE, self.multiple)
        ]


def passes(result):
    return result is not None and result.outcome == "demonstrated"


def is_blocked(result):
    """By a check of the data, and not by falling short."""
    return result is not None and any(
        each.effect != "note"
        and (REGISTRY[each.code].kind is Kind.REJECTION or each.code == "data_contradict_claim")
        for each in result.warnings
    )


def both_sides(false, true, reference=None, *, is_weibull=False, is_clean=True):
    """From the two claims' results. `reference` says if the plain bound meets the true one."""
    found = [
        error("False claim passes", passes(false), MOST_FALSE),
        Score("True claim passes", passes(true), target=None),
    ]
    if reference is not None:
        lost = int(reference) - passes(true)
        found.append(Score("By the true family's bound", reference, target=None))
        found.append(error("Power lost", lost, MOST_LOST if is_weibull else None))
    if is_clean:
        found.append(error("Blocked by a check", is_blocked(true), MOST_BLOCKED))
    return found


def fitted(rows, claim, **fields):
    """None where the fit is refused, as it is with no failure."""
    predict = {"times": [claim["design_life"]], "b_lives": []}
    try:
        return fit_life(LifeFitRequest(data=rows, claim=claim, predict=predict, **fields))
    except InputError:
        return None


def own_bound_holds(rows, claim, family, result=None, **fields):
    """The corrected bound under the true family alone, with no check at all."""
    says = result.verdict.by_distribution if result else []
    if family not in [each.distribution for each in says]:
        result = fitted(rows, claim, **fields | {"distributions": [family]})
        says = result.verdict.by_distribution if result else []
    return any(each.demonstrated for each in says if each.distribution == family)


def fit_scores(trial, rows, claims, **fields):
    false, true = (fitted(rows, claim, **fields) for claim in claims)
    if trial.family is None:
        return both_sides(false, true, is_clean=False)
    reference = own_bound_holds(rows, claims[1], trial.family, true, **fields)
    return both_sides(false, true, reference, is_weibull=trial.family == "weibull")


def by_fit(trial, rng, **fields):
    return fit_scores(trial, trial.rows(rng), trial.claims(), **fields)


def oven_test(trial, rng, ovens=(105, 125, 150), volts=(10,)):
    """`trial.units` at each condition. Life in use is at 10 volts, and falls as their square."""
    return [
        row
        for celsius in ovens
        for volt in volts
        for row in trial.life.rows(
            rng,
            trial.units,
            trial.end,
            factor_at(celsius, 0.7) * (volt / 10) ** 2,
            covariates={"celsius": celsius} | ({"volts": volt} if len(volts) > 1 else {}),
        )
    ]


def by_accelerated_fit(trial, volts, rng):
    use, stresses = {"celsius": USE}, ARRHENIUS
    if len(volts) > 1:
        use, stresses = use | {"volts": 10}, stresses | {"volts": "power"}
    claims = [claim | {"covariates": use} for claim in trial.claims()]
    return fit_scores(trial, oven_test(trial, rng, volts=volts), claims, stresses=stresses)


def by_rounded_fit(trial, rng):
    rows = [row | {"time": float(np.ceil(row["time"]))} for row in trial.rows(rng)]
    return fit_scores(trial._replace(family=None), rows, trial.claims())


def by_modes(rng):
    modes = {"early": weibull(0.8, 6000), "wear": weibull(3)}
    trial = Trial(competing(*modes.values()), "weibull", 40, 1000, 400, 2)
    ages = np.array([[life.b_life(rng.random()) for life in modes.values()] for _ in range(40)])
    rows = [
        {"time": each.min(), "failed": True, "mode": list(modes)[each.argmin()]}
        if each.min() < trial.end
        else {"time": trial.end, "failed": False}
        for each in ages
    ]
    return fit_scores(trial, rows, trial.claims(), split_by="mode", distributions=["weibull"])


ENDLESS = 1e6
TRIALS = {
    "Weibull 2, 30 units to 800; 200": Trial(weibull(2), "weibull", 30, 800, 200, 5),
    "Weibull 3, 20 units to 700; 200": Trial(weibull(3), "weibull", 20, 700, 200, 10),
    "Weibull 2, 10 complete; 325": Trial(weibull(2), "weibull", 10, ENDLESS, 325, 4),
    "Weibull 2, 4 complete; 325": Trial(weibull(2), "weibull", 4, ENDLESS, 325, 5),
    "Weibull 2, 30 units to 600; 1,100": Trial(weibull(2), "weibull", 30, 600, 1100, 1.35),
    "Weibull 1.5, 100 units to 105, about 3 failures; 100": Trial(
        weibull(1.5), "weibull", 100, 105, 100, 2.5
    ),
    "Lognormal 0.5, 20 complete; 400": Trial(lognormal(0.5), "lognormal", 20, ENDLESS, 400, 5),
    "Lognormal 1, 40 units to 500; 950": Trial(lognormal(1), "lognormal", 40, 500, 950, 1.5),
}
OVEN = Trial(weibull(2), "weibull", 7, 50, 325, 4)
WEAK_FEW = Trial(with_weak_share(0.01, weibull(2, 100), weibull(4)), None, 300, 2500, 190, 3)

FITS = [
    *(Case(f"Fit: {name}", partial(by_fit, each), REPLICATES) for name, each in TRIALS.items()),
    Case(
        "Fit: gamma 4, named, 8 complete; 400",
        partial(by_fit, Trial(gamma(4, 250), "gamma", 8, ENDLESS, 400, 5), distributions=["gamma"]),
        REPLICATES,
    ),
    Case(
        "Fit: Weibull 2, 7 units at 3 temperatures",
        partial(by_accelerated_fit, OVEN, (10,)),
        REPLICATES,
    ),
    Case(
        "Fit: Weibull 2, 3 units at 9 conditions",
        partial(by_accelerated_fit, OVEN._replace(units=3, end=20, multiple=5), (15, 20, 30)),
        REPLICATES,
    ),
    Case("Fit: two Weibull modes, 40 units to 1,000; 400", by_modes, REPLICATES),
    Case(
        "Fit: ages rounded up, 3,000 units to 12; 1",
        partial(by_rounded_fit, Trial(weibull(1, 300), None, 3000, 12, 1, 2)),
        REPLICATES,
    ),
    Case("Fit: 1% weak units, 300 complete; 190", partial(by_fit, WEAK_FEW), REPLICATES),
]
