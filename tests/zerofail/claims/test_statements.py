"""Statements and figures that once misled, each beside a twin. These read the words themselves."""

import re

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, claim_of, detail, effects, failures, survivors
from tests.support.faults import steps_of
from zerofail import InputError, wording
from zerofail.catalogue.fits import OVEN_TEST

LIVES = 1000 * stats.weibull_min(3).ppf((np.arange(20) + 0.5) / 20)


def first_sentence(result):
    return re.split(r"(?<=[a-z%)\d])\. (?=[A-Z'])", result.statement)[0]


def test_a_range_says_whether_it_is_a_worst_case():
    (sent,) = steps_of("range-prior")
    job = ask("jobs/life-model", **sent)
    verdict = ask("verdicts/from-job", job, **claim_of(9000, 0.9, covariates={"c": 55}))
    assert all("99% sure" in each.statement for each in (job.result, verdict))
    plan = ask("plans/weibull", **claim_of(1000, 0.9, shape_range=[1.5, 3], sample_size=9))
    assert "worst case" in plan.statement


@pytest.mark.parametrize(("times", "p_value"), [((410, 480, 560), "0.0017"), ((7, 9, 12), "0.011")])
def test_an_exponential_that_is_rejected_does_not_come_first(times, p_value):
    fit = ask("fits/life", data=failures(*times))
    fits = {each.distribution: each for each in fit.fits}
    statistic = 2 * (fits["weibull"].log_likelihood - fits["exponential"].log_likelihood)
    assert f"{stats.chi2.sf(statistic, 1):.2g}" == p_value
    assert fits["exponential"].aicc < fit.fits[0].aicc
    assert fit.fits[0].distribution != "exponential"
    assert f"p = {p_value}" in fit.statement


@pytest.mark.parametrize("values", [(52.1, 49.4, 50.8, 47.9, 51.3), (9, 11, 12, 12.5, 14, 15, 17)])
def test_a_small_normal_sample_is_given_its_exact_bound(values):
    size, sent = len(values), {"data": failures(*values), "distributions": ["normal"]}
    factor = stats.nct.ppf(0.95, size - 1, stats.norm.ppf(0.9) * size**0.5) / size**0.5
    exact = np.mean(values) - factor * np.std(values, ddof=1)
    corrected = ask("fits/life", **sent, bounds="corrected").fits[0].curves[0].b_lives[1].time
    assert corrected.lower == pytest.approx(exact, rel=2e-4)
    noted = re.search(r"B10 is ([\d.]+)", detail(ask("fits/life", **sent), "few_failures"))
    assert float(noted[1]) == pytest.approx(exact, rel=1e-3)
    for life, is_met in ((0.999 * exact, True), (1.001 * exact, False)):
        verdict = ask("fits/life", **sent, claim=claim_of(life, 0.9, 0.95)).verdict
        assert verdict.demonstrated == verdict.by_distribution[0].demonstrated == is_met


@pytest.mark.parametrize(
    ("fields", "mode"),
    [
        ({"claim": claim_of(100, 0.5)}, "solder"),
        ({}, "solder"),
        ({"claim": claim_of(650, 0.1)}, "bearing"),
    ],
)
def test_modes_are_ranked_by_what_was_asked(fields, mode):
    rows = failures(3, 9, 20, 45, 80, 130, mode="solder")
    rows += failures(*np.linspace(410, 700, 10), mode="bearing")
    assert f"Removing '{mode}'" in ask("fits/life", data=rows, split_by="mode", **fields).statement


def is_quoted(figure, result, style=wording.LIFE):
    value, lower, upper = wording.interval(figure.value, figure.lower, figure.upper, style, "")
    return bool(
        re.search(f"{re.escape(value)}[^(]*\\([^)]*{lower} to {upper}\\)", result.statement)
    )


def test_a_fit_s_statement_has_what_was_asked_for():
    fit = ask(
        "fits/life",
        data=failures(*LIVES),
        distributions=["exponential"],
        predict={"times": [90, 400]},
    )
    curve = fit.fits[0].curves[0]
    assert first_sentence(fit).startswith("The MTBF is")
    assert is_quoted(curve.mean_life, fit)
    assert all(is_quoted(each.reliability, fit, wording.RELIABILITY) for each in curve.points)

    fit = ask("fits/life", **OVEN_TEST)
    assert is_quoted(fit.fits[0].coefficients["celsius"], fit, wording.ESTIMATE)
    fit = ask(
        "fits/life",
        data=failures(*LIVES, group="a") + failures(*2 * LIVES, group="b"),
        split_by="group",
    )
    assert all(is_quoted(each.fits[0].curves[0].b_lives[1].time, fit) for each in fit.parts)
    fit = ask("fits/life", data=failures(*5000 + LIVES), distributions=["weibull_threshold"])
    threshold = fit.fits[0].parameters["threshold"].value
    assert f"threshold {wording.roughly(threshold)}" in fit.statement


@pytest.mark.parametrize("path", ["fits/life", "jobs/life-model", "jobs/weibull-mixture"])
@pytest.mark.parametrize(("name", "levels"), [("celsius", (85, 125)), ("Method=Old", (0, 1))])
def test_with_no_conditions_of_use_a_tested_one_is_quoted(path, name, levels):
    rows = failures(*LIVES, covariates={name: levels[0]}) + failures(
        *LIVES / 4, covariates={name: levels[1]}
    )
    found = ask(path, data=rows)
    result = getattr(found, "result", found)
    assert set(re.findall(f"{name} = ([\\d.]+)", result.statement)) == {str(levels[0])}
    assert "predict.covariates" in detail(result, "use_conditions_missing")


@pytest.mark.parametrize("path", ["fits/life", "jobs/life-model"])
@pytest.mark.parametrize("shape", [3, 0.4])
def test_a_life_before_anyone_watched_is_not_quoted(path, shape):
    lives = 2500 * ((2000 / 2500) ** shape + stats.expon.ppf((np.arange(60) + 0.5) / 60)) ** (
        1 / shape
    )
    found = ask(path, data=failures(*lives, entry_time=2000))
    assert "no unit was watched before" in first_sentence(getattr(found, "result", found))


@pytest.mark.parametrize(
    "values", [np.linspace(25.012, 25.044, 8), np.linspace(1000.2, 1000.9, 12)]
)
def test_an_interval_has_enough_digits_and_is_rounded_outwards(values):
    fit = ask("fits/life", data=failures(*values), distributions=["normal"])
    shown = re.search(r"is (\S+) time units \(90% interval (\S+) to ([^)]+)\)", fit.statement)
    value, lower, upper = (float(each.replace(",", "")) for each in shown.groups())
    life = fit.fits[0].curves[0].b_lives[1].time
    assert lower <= life.lower < value < life.upper <= upper
    assert upper - lower < 1.2 * (life.upper - life.lower)


@pytest.mark.parametrize("law", ["arrhenius", "power"])
@pytest.mark.parametrize(("factor", "is_noted"), [(3, True), (1.05, False), (1 / 3, False)])
def test_a_life_that_rises_with_stress_is_a_note_and_only_where_credible(law, factor, is_noted):
    rows = failures(*LIVES, covariates={"f": 1}) + failures(*factor * LIVES, covariates={"f": 30})
    sent = {"data": rows, "stresses": {"f": law}}
    for result in (ask("fits/life", **sent), ask("jobs/life-model", **sent).result):
        assert effects(result).get("life_rises_with_stress") == ("note" if is_noted else None)


def together(ratio):
    return [
        row
        for x in (1, 2, 3)
        for row in failures(*LIVES[::4] / x, covariates={"a": x, "b": ratio * x})
    ]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (
            {
                "data": failures(300, 310, 330, 380, 470, 700),
                "distributions": ["weibull_threshold"],
            },
            "threshold",
        ),
        ({"data": failures(5, 6, 9, 30, 200), "distributions": ["weibull_threshold"]}, "threshold"),
        ({"data": together(2)}, "move together"),
        ({"data": together(-7)}, "move together"),
        ({"data": failures(5, 9, 7, last_inspected=0)}, "seen working"),
        ({"data": failures(9) + survivors(5, 3), "distributions": ["weibull"]}, "outlived"),
    ],
)
def test_a_refusal_gives_only_the_cause_that_applies(sent, cause):
    with pytest.raises(InputError) as refusal:
        ask("fits/life", **sent)
    causes = ("threshold", "move together", "seen working", "outlived", "separate")
    assert [each for each in causes if each in refusal.value.detail] == [cause]


def test_nothing_is_called_agreed_without_a_plan():
    rows = failures(900) + survivors(1309, 29)
    for verdict in (
        ask("verdicts/weibull", **claim_of(1000, 0.95, shape=1.5, data=rows)),
        ask("verdicts/mtbf", mtbf=1000, confidence=0.9, total_time=2303, failures=1),
    ):
        assert verdict.consumer_risk_with_extension
        assert "agreed" not in verdict.statement


@pytest.mark.parametrize("modes", ["ab", "abc"])
def test_a_life_model_says_that_it_pools_modes(modes):
    rows = [row | {"mode": modes[n % len(modes)]} for n, row in enumerate(failures(*LIVES))]
    assert effects(ask("jobs/life-model", data=rows).result)["modes_pooled"] == "note"


@pytest.mark.parametrize(("horizon", "count"), [(1e5, 2), (1e-3, 0)])
def test_a_forecast_of_one_number_gives_it_once(horizon, count):
    job = ask("jobs/life-model", data=failures(*LIVES))
    forecast = ask("forecasts/from-job", job, horizons=[horizon], fleet=[{"age": 0, "count": 2}])
    assert f"will number {count} with" in forecast.statement


def test_few_failures_quotes_the_lowest_corrected_bound_of_any_plausible_distribution():
    rows = [*failures(412, 980), *survivors(1500, 10)]
    corrected = ask("fits/life", data=rows, bounds="corrected")
    lowest = min(
        life.time.lower
        for fit in corrected.fits
        for life in fit.curves[0].b_lives
        if life.fraction == 0.1
    )
    quoted = re.search(r"B10 is ([\d.]+)", detail(ask("fits/life", data=rows), "few_failures"))
    assert float(quoted[1]) == pytest.approx(lowest, rel=1e-3)


def test_beside_a_claim_no_distribution_is_quoted_that_had_no_say():
    rows = [*failures(410, 620, 760, 905), *survivors(1000, 8)]
    assert "the exponential allows" in ask("fits/life", data=rows).statement
    judged = ask("fits/life", data=rows, claim=claim_of(50, 0.9), predict={"b_lives": [0.1]})
    assert "B10 is" in judged.statement
    assert "the exponential allows" not in judged.statement
