"""After a test."""

from zerofail.catalogue.entries import Calculation
from zerofail.catalogue.plans import CLAIM, EARLIER_TEST
from zerofail.verdicts.weibull.verdict import judge_weibull

VERDICTS = [
    Calculation(
        path="/v1/verdicts/weibull",
        searching_fields=("shape_range", "plan"),
        summary="Judge a finished life test",
        function=judge_weibull,
        report="verdicts:verdict_report",
        examples={
            "A zero-failure test that had one failure": CLAIM
            | {
                "shape": 1.5,
                "prior": EARLIER_TEST,
                "data": [
                    {"time": 610, "failed": True},
                    {"time": 933, "failed": False, "count": 29},
                ],
            },
        },
    ),
]
