"""Every unit counts once, on every route that takes rows."""

import random

import pytest
from pydantic import ValidationError

import zerofail
from tests.support.asking import ask, claim_of, effects, failures, survivors
from tests.support.releases import differences

CLAIM, READOUTS = claim_of(500, 0.7), (250, 500, 750, 1000)
SHORT_RUN = {"sampler": {"seed": 1, "chains": 2, "draws": 100}}
PARTS = [{"name": name, "shape": 1.5} for name in "ab"]
SYSTEM = {"name": "unit", "children": [{"name": "a"}, {"name": "b"}]}


def earlier(rows):
    return {"prior": {"kind": "earlier_tests", "data": rows}}


@pytest.fixture(scope="module")
def job():
    return ask("jobs/life-model", data=failures(700, 900, 1300, 1800) + survivors(2000, 6))


def job_and_forecast(rows):
    job = ask("jobs/life-model", data=rows, **SHORT_RUN)
    return ask("forecasts/from-job", job, horizons=[200])


ROUTES = {
    "verdicts/weibull": lambda rows: {"data": rows, "shape": 1.5} | CLAIM,
    "verdicts/lognormal": lambda rows: {"data": rows, "sigma": 1} | CLAIM,
    "verdicts/mtbf": lambda rows: {"data": rows, "mtbf": 900, "confidence": 0.9},
    "verdicts/from-job": lambda rows: {"data": rows} | CLAIM,
    "fits/life": lambda rows: {"data": rows, "claim": CLAIM},
    "plans/weibull": lambda rows: earlier(rows) | claim_of(500, 0.95, shape=1.5, sample_size=9),
    "plans/mtbf": lambda rows: earlier(rows) | {"mtbf": 9000, "confidence": 0.9},
    "verdicts/system": lambda rows: {"data": rows, "parts": PARTS} | CLAIM,
    "plans/system": lambda rows: earlier(rows) | claim_of(500, 0.95, parts=PARTS),
    "jobs/life-model": lambda rows: {"data": rows} | SHORT_RUN,
    "jobs/weibull-mixture": lambda rows: {"data": rows} | SHORT_RUN,
    "jobs/exponential-populations": lambda rows: {"data": rows} | SHORT_RUN,
    "jobs/system-reliability": lambda rows: {"data": rows, "system": SYSTEM} | SHORT_RUN,
    "forecasts/from-job": None,
}


def figures(path, rows, job):
    if ROUTES[path] is None:
        result = job_and_forecast(rows)
    else:
        result = ask(path, job if "from-job" in path else None, **ROUTES[path](rows))
    found = getattr(result, "result", result).model_dump(mode="json")
    # These repeat the rows, or follow their order, or time the run.
    for name in ("provenance", "verdict_request", "membership"):
        found.pop(name, None)
    found.get("diagnostics", {}).pop("seconds", None)
    found["warnings"] = [each for each in found["warnings"] if each["code"] != "readouts_merged"]
    if "populations" in found:  # They are listed as they first appear.
        found["populations"].sort(key=lambda each: each["name"])
    return found


def test_these_are_all_the_routes_that_take_rows():
    def takes_rows(entry):
        return "LifeRow" in entry.request_model.model_json_schema().get("$defs", {})

    operations = zerofail.catalogue.operations.OPERATIONS.items()
    taking = {path.removeprefix("/v1/") for path, entry in operations if takes_rows(entry)}
    assert taking == set(ROUTES) - {"forecasts/from-job"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("path", ROUTES)
def test_neither_order_nor_earlier_readouts_of_survivors_change_a_figure(job, path, seed):
    chance, units, readouts = random.Random(seed), [], []
    for number in range(24):
        life, end = round(chance.weibullvariate(1600, 1.5), 1), chance.choice(READOUTS[2:])
        unit = {"unit": f"SN{4100 + number}", "group": "ab"[number % 2]}
        units.append(unit | {"time": min(life, end), "failed": life < end})
        ages = [age for age in READOUTS if age < end < life and chance.random() < 0.8]
        readouts += [unit | {"time": age, "failed": False} for age in ages]
    log = chance.sample(units + readouts, len(units + readouts))
    plain = [{name: each[name] for name in ("time", "failed", "group")} for each in units]
    assert len(log) > 1.5 * len(plain)
    found = differences(figures(path, plain, job), figures(path, log, job), lambda _: 1e-7)
    assert dict(found) == {}


def test_13_units_at_four_readouts_prove_what_13_do():
    rows = [{"unit": unit, "time": age, "failed": False} for unit in range(13) for age in READOUTS]
    verdict = ask("verdicts/weibull", data=rows, shape=1.5, **claim_of(1000, 0.9))
    assert (verdict.units, verdict.outcome) == (13, "not_demonstrated")
    assert verdict.achieved_confidence == pytest.approx(1 - 0.9**13, rel=1e-12)
    assert effects(verdict) == {"readouts_merged": "note"}


def read(*rows):
    """From (time, failed, other fields) of one unit, beside another that is read at each age."""
    own = [{"unit": "A7", "time": time, "failed": failed} | more for time, failed, more in rows]
    other = [{"unit": "B8", "time": age, "failed": False} for age in READOUTS]
    request = zerofail.LifeFitRequest(data=own + other)
    assert zerofail.LifeFitRequest.model_validate_json(request.model_dump_json()) == request
    (life,) = (row for row in request.data[: len(own)] if row.count)
    return life.model_dump(exclude={"unit", "count"}, exclude_none=True)


@pytest.mark.parametrize(
    ("rows", "life"),
    [
        ([(250, False, {}), (750, True, {})], {"time": 750, "last_inspected": 250}),
        (
            [(250, False, {}), (500, True, {}), (750, True, {})],
            {"time": 500, "last_inspected": 250},
        ),
        (
            [(250, False, {}), (750, True, {"last_inspected": 600})],
            {"time": 750, "last_inspected": 600},
        ),
        ([(612, False, {}), (612, True, {})], {"time": 612}),
        ([(612, True, {}), (612, True, {"mode": "seal"})], {"time": 612, "mode": "seal"}),
        (
            [(250, False, {"entry_time": 90}), (612, True, {"entry_time": 250})],
            {"time": 612, "entry_time": 90},
        ),
    ],
)
def test_a_failure_lies_after_its_unit_s_last_readout(rows, life):
    assert read(*rows) == read(*reversed(rows)) == life | {"failed": True}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(250, True, {}), (500, False, {})], "was still working at 500"),
        ([(120, True, {}), (340, True, {})], "and again at 340"),
        (
            [
                (250, False, {"covariates": {"oven": 85}}),
                (500, False, {"covariates": {"oven": 125}}),
            ],
            "more than one level of 'oven'",
        ),
        ([(250, False, {"count": 5})], "is one unit"),
    ],
)
def test_what_cannot_be_one_life_is_refused(rows, words):
    with pytest.raises(ValidationError, match=words):
        read(*rows)


def test_a_name_is_the_same_whatever_its_case_or_leading_zeros():
    rows = [{"unit": unit, "time": 9, "failed": False} for unit in (7, "007", "sn-5", "SN5 ")]
    assert ask("verdicts/weibull", data=rows, shape=1, **claim_of(9, 0.2)).units == 2


@pytest.mark.parametrize(("name", "outcome"), [("SN41{}", "predicted"), ("{}", "demonstrated")])
def test_only_running_numbers_may_start_again_in_each_pooled_group(name, outcome):
    rows = [
        {"unit": name.format(number), "group": group, "time": 1000, "failed": False}
        for group in ("heat", "vibration")
        for number in range(1, 14)
    ]
    assert ask("verdicts/weibull", data=rows, shape=1, **claim_of(1000, 0.9)).outcome == outcome


def test_an_earlier_failure_found_at_a_readout_earns_only_the_time_it_was_seen_to_work():
    found = [{"unit": 1, "time": 200, "failed": False}, {"unit": 1, "time": 900, "failed": True}]
    claim = claim_of(500, 0.9, shape=2, sample_size=10)
    plan = ask("plans/weibull", **claim, **earlier(found + survivors(900, 4)))
    assert (plan.prior.a, plan.prior.b) == (2, pytest.approx(200**2 + 4 * 900**2))


@pytest.mark.parametrize(
    ("path", "claim"),
    [
        ("verdicts/weibull", CLAIM | {"shape": 1}),
        ("verdicts/mtbf", {"mtbf": 90, "confidence": 0.9}),
    ],
)
class TestTheSameUnitsInThePriorAndTheTest:
    def named(self, time, **more):
        return [{"unit": f"SN{n}", "time": time, "failed": False} | more for n in range(41, 46)]

    def test_are_refused(self, path, claim):
        with pytest.raises(zerofail.InputError, match="5 units of these rows would count twice"):
            ask(path, data=self.named(900), **claim, **earlier(self.named(400)))

    def test_may_run_on_from_the_age_that_they_had_reached(self, path, claim):
        ran_on = ask(
            path, data=self.named(900, entry_time=400), **claim, **earlier(self.named(400))
        )
        whole = ask(path, data=self.named(900), **claim)
        assert ran_on.achieved_confidence == pytest.approx(whole.achieved_confidence)

    def test_must_not_overlap_the_hours_that_they_had_run(self, path, claim):
        with pytest.raises(zerofail.InputError, match="would count twice"):
            ask(path, data=self.named(900, entry_time=48), **claim, **earlier(self.named(400)))

    def test_are_known_by_a_numbered_unit_s_failure(self, path, claim):
        def test(end):
            return [
                *failures(613.7, unit=1),
                *survivors(end, 1, unit=2),
                *survivors(end, 1, unit=3),
            ]

        with pytest.raises(zerofail.InputError, match="would count twice"):
            ask(path, data=test(1000), **claim, **earlier(test(700)))

    def test_are_known_by_their_failure_times(self, path, claim):
        rows = failures(612.5) + survivors(900, 8)
        with pytest.raises(zerofail.InputError, match="would count twice"):
            ask(path, data=rows, **claim, **earlier(rows[::-1]))

    def test_may_be_a_repeat_of_a_failure_free_test(self, path, claim):
        verdict = ask(path, data=survivors(900, 8), **claim, **earlier(survivors(900, 8)))
        assert (verdict.outcome, effects(verdict)["units_taken_as_new"]) == ("demonstrated", "note")


def test_a_job_s_own_rows_are_no_test_since(job):
    rows = survivors(2000, 6) + failures(700, 900, 1300, 1800)
    with pytest.raises(zerofail.InputError, match="those that the job has"):
        ask("verdicts/from-job", job, data=rows, **CLAIM)
