"""After a test."""

from zerofail.catalogue.entries import Calculation
from zerofail.catalogue.plans import CLAIM, EARLIER_TEST
from zerofail.measured.verdict import judge_variables
from zerofail.verdicts.attribute import judge_attribute
from zerofail.verdicts.lognormal.verdict import judge_lognormal
from zerofail.verdicts.mtbf import judge_mtbf
from zerofail.verdicts.weibull.verdict import judge_weibull

_MTBF = {"mtbf": 3000, "confidence": 0.9, "time_unit": "h"}

VERDICTS = [
    Calculation(
        path="/v1/verdicts/weibull",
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
            }
        },
    ),
    Calculation(
        path="/v1/verdicts/lognormal",
        summary="Judge a finished test of lognormal lives",
        function=judge_lognormal,
        report="verdicts:lognormal_verdict_report",
        examples={
            "One late failure among 20 units": CLAIM
            | {
                "sigma": 0.6,
                "data": [
                    {"time": 1420, "failed": True},
                    {"time": 1700, "failed": False, "count": 19},
                ],
            }
        },
    ),
    Calculation(
        path="/v1/verdicts/mtbf",
        summary="Judge an MTBF test",
        function=judge_mtbf,
        report="verdicts:mtbf_verdict_report",
        examples={
            "A zero-failure test that had one failure": _MTBF | {"total_time": 6908, "failures": 1},
            "A sequential test under way": _MTBF
            | {
                "total_time": 9000,
                "failures": 2,
                "failure_times": [2100, 7400],
                "boundary": [
                    {"failures": 0, "accept_at": 8500},
                    {"failures": 1, "accept_at": 14_000},
                    {"failures": 2, "accept_at": 19_000, "reject_by": 2500},
                    {"failures": 3, "accept_at": 22_000, "reject_by": 8000},
                    {"failures": 4, "reject_by": 22_000},
                ],
            },
        },
    ),
    Calculation(
        path="/v1/verdicts/attribute",
        summary="Judge pass/fail trials",
        function=judge_attribute,
        report="verdicts:attribute_verdict_report",
        examples={
            "One failure in 80 trials": {
                "reliability": 0.95,
                "confidence": 0.9,
                "trials": 80,
                "failures": 1,
            }
        },
    ),
    Calculation(
        path="/v1/verdicts/variables",
        summary="Judge measured values, and give their tolerance limits",
        function=judge_variables,
        report="measured:variables_verdict_report",
        examples={
            "Pull strengths of 18 bonds (invented data)": {
                "reliability": 0.95,
                "confidence": 0.95,
                "lower_limit": 20,
                "value_unit": "N",
                "values": [
                    *(31.2, 28.7, 33.5, 30.1, 26.9, 32.4, 29.5, 34.8, 30.9),
                    *(27.8, 31.7, 29.9, 32.9, 28.3, 30.5, 33.1, 31.4, 29.2),
                ],
            }
        },
    ),
]
