"""After a job."""

from zerofail.catalogue.entries import JobUse
from zerofail.from_job.forecast import forecast_from_job
from zerofail.from_job.plan import plan_from_job
from zerofail.from_job.verdict import judge_from_job

_JOB = {"job_id": "the id of a finished job", "group": "plane 4"}
_CLAIM = _JOB | {"design_life": 5, "reliability": 0.91, "confidence": 0.95}

JOB_USES = [
    JobUse(
        path="/v1/plans/from-job",
        summary="Plan the next test from what a job learned",
        function=plan_from_job,
        report="from_job:job_plan_report",
        examples={"After the air conditioners' job": _CLAIM | {"test_time": 5}},
    ),
    JobUse(
        path="/v1/verdicts/from-job",
        summary="Judge a claim by a job, and by any test since",
        function=judge_from_job,
        report="from_job:job_verdict_report",
        examples={
            "After the air conditioners' job": _CLAIM
            | {"data": [{"time": 5, "failed": False, "count": 150}]}
        },
    ),
    JobUse(
        path="/v1/forecasts/from-job",
        summary="Forecast the failures among units in service",
        function=forecast_from_job,
        report="from_job:forecast_report",
        examples={
            "After the air conditioners' job": _JOB
            | {
                "horizons": [5, 10, 20, 40],
                "fleet": [{"age": 0, "count": 30}, {"age": 25, "count": 12}],
            }
        },
    ),
]
