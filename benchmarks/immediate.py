"""Every operation that answers at once, on ordinary data and at ten times each count.

Run it as `python -m benchmarks.immediate [<checkout of another release>]`.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import zerofail
from benchmarks.measuring import measure, measure_in, report
from harness.processes import Service
from harness.published import KWON, PROSCHAN
from harness.simulate import competing_modes
from zerofail.catalogue.entries import JobKind, JobUse
from zerofail.catalogue.operations import OPERATIONS
from zerofail.lifemodels.distributions import DISTRIBUTIONS

SEEDS, REPEATS, WAITING = (1, 2, 3), 3, 40
FIT, FORECAST = OPERATIONS["/v1/fits/life"], OPERATIONS["/v1/forecasts/from-job"]
FORECASTER = """
import time, zerofail

def run(rows, fields):
    job = zerofail.run_job(zerofail.LifeModelRequest(data=rows, sampler={"seed": 1}))
    request, seconds = zerofail.ForecastRequest(job_id="job", **fields), []
    for _ in range(3):
        started = time.perf_counter()
        zerofail.forecast_from_job(request, job)
        seconds.append(time.perf_counter() - started)
    return min(seconds)
"""


def least(function, *arguments):
    costs = [measure(function, *arguments) for _ in range(REPEATS)]
    return min(each.seconds for each in costs), costs[0].value


def fit_seconds(**fields):
    return least(zerofail.fit_life, zerofail.LifeFitRequest(**fields))[0]


def spread(ratios):
    return f"{np.median(ratios):.1f} in the median, {max(ratios):.1f} at worst"


def fits():
    for modes in (2, 5, 10, 20, 50):
        tables = [
            competing_modes(s, 500, modes, law) for s in SEEDS for law in ("weibull", "lognormal")
        ]
        seconds = np.array(
            [(fit_seconds(data=t, split_by="mode"), fit_seconds(data=t)) for t in tables]
        )
        ratios = seconds[:, 0] / seconds[:, 1] / modes
        figure = f"{spread(ratios)}; at most {seconds[:, 0].max():.2f} s"
        report(f"{modes} modes on 500 rows, over the unsplit fit and the modes", figure, "3")
    for size in (40, 400):
        ratios = []
        for seed in range(10):
            rng = np.random.default_rng(seed)
            lives = 300 * (seed % 2) + 1000 * rng.weibull(1.5 + seed / 3, size)
            rows = [{"time": float(min(t, 1600)), "failed": bool(t < 1600)} for t in lives]
            ratios.append(
                fit_seconds(data=rows, distributions=list(DISTRIBUTIONS)) / fit_seconds(data=rows)
            )
        report(
            f"All seven distributions on {size} rows, over the default four", spread(ratios), "10"
        )


def forecast_fields(horizons, cohorts):
    fleet = [{"age": 1500 * n / cohorts, "count": 18_000 // cohorts} for n in range(cohorts)]
    return {"horizons": np.linspace(50, 600, horizons).tolist(), "fleet": fleet}


def forecasts(checkouts):
    rows = [{"time": row["time"], "failed": row["failed"]} for row in competing_modes(1, 500, 2)]
    for horizons, cohorts in [(12, 18), (120, 18), (12, 180)]:
        fields = forecast_fields(horizons, cohorts)
        seconds = [measure_in(each, FORECASTER, rows, fields)[0] for each in checkouts]
        figure = " | ".join(f"{each:.2f} s" for each in seconds)
        report(f"A forecast of {horizons} horizons for {cohorts} cohorts", figure, "5 times faster")


def cases():
    """Every example; each one with ten times its rows; and larger fits and forecasts."""
    for entry in OPERATIONS.values():
        for title, body in entry.examples.items():
            yield entry, title, body
            if "data" in body and "plan" not in body and not isinstance(entry, JobKind):
                yield entry, f"{title}, ten times the rows", body | {"data": 10 * body["data"]}
    for size, parts in [(500, 2), (5000, 2), (500, 20)]:
        rows = competing_modes(1, size, parts)
        yield FIT, f"{size} rows, {parts} modes", {"data": rows, "split_by": "mode"}
        grouped = [row | {"group": str(index % parts)} for index, row in enumerate(rows)]
        yield FIT, f"{size} rows, {parts} groups", {"data": grouped, "split_by": "group"}
    yield (
        FIT,
        "5000 rows, own times",
        {"data": competing_modes(1, 5000, 2), "predict": {"times": [9]}},
    )
    for horizons, cohorts in [(120, 18), (12, 180)]:
        body = {"job_id": "job", "group": "plane 4"} | forecast_fields(horizons, cohorts)
        yield FORECAST, f"{horizons} horizons, {cohorts} cohorts", body


def answers_and_reports():
    job, plain = (
        zerofail.run_job(zerofail.PopulationsRequest(**PROSCHAN)),
        OPERATIONS["/v1/plans/weibull"],
    )
    plan = plain.request_model(**KWON, test_time=1000)
    for entry, title, body in cases():
        request = entry.request_model(**body)
        if isinstance(entry, JobKind):  # Only its report is immediate.
            seconds, result = 0, zerofail.run_job(request)._fit
        else:
            seconds, result = least(
                entry.function, request, *([job] if isinstance(entry, JobUse) else [])
            )
        added, page = least(entry.page, request, result)
        unit = least(plain.page, plan, plain.function(plan))[0]
        plots = max(page.count("<svg"), 1)
        figure = f"{seconds:.3f} s | report {added / unit / plots:.2f} for each of {plots} plots"
        report(f"{entry.path}: {title}", figure, "1")


def waiting_forecasts():
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        client = service.start().wait_for_workers().client()
        body = {"data": competing_modes(1, 60, 2), "sampler": {"seed": 1, "draws": 100_000}}
        job_id = client.submit("life-model", body)
        while client.job(job_id, wait=60)["status"] != "succeeded":
            pass
        asked, peak = {"job_id": job_id} | forecast_fields(2, 2), 0
        with ThreadPoolExecutor(WAITING) as pool:
            answers = [pool.submit(client.answer, FORECAST.path, asked) for _ in range(WAITING)]
            while not all(each.done() for each in answers):
                peak = max(peak, service.part("api").memory_info().rss / 1e6)
                time.sleep(0.02)
        assert all(each.result() for each in answers)
    report(
        f"The API, with {WAITING} forecasts waiting on 400,000 draws", f"{peak:.0f} MB", "400 MB"
    )


if __name__ == "__main__":
    fits()
    forecasts([Path(__file__).parents[1], *map(Path, sys.argv[1:])])
    answers_and_reports()
    waiting_forecasts()
