"""Before a test."""

from zerofail.catalogue.entries import Calculation
from zerofail.measured.plan import plan_variables
from zerofail.plans.attribute import plan_attribute
from zerofail.plans.lognormal import plan_lognormal
from zerofail.plans.mtbf import plan_mtbf
from zerofail.plans.tasks.failure_free import plan_failure_free
from zerofail.plans.tasks.minimum_cost import plan_minimum_cost
from zerofail.plans.tasks.redundancy import plan_redundancy
from zerofail.plans.weibull.plan import plan_weibull

CLAIM = {"design_life": 1000, "reliability": 0.95, "confidence": 0.9, "time_unit": "h"}
EARLIER_TEST = {"kind": "earlier_tests", "data": [{"time": 800, "failed": False, "count": 25}]}

PLANS = [
    Calculation(
        path="/v1/plans/weibull",
        searching_fields=(
            "allowed_failures",
            "shape_range",
            "producer",
            "costs",
            "trade_off_sample_sizes",
        ),
        summary="Plan a life test with a known Weibull shape",
        function=plan_weibull,
        report="plans:weibull_report",
        examples={
            "Test time, with credit for an earlier test (Kwon 2014)": CLAIM
            | {"shape": 1.5, "sample_size": 30, "prior": EARLIER_TEST},
            "Sample size for an accelerated test of uncertain shape": CLAIM
            | {
                "shape_range": [1.3, 1.7],
                "test_time": 100,
                "allowed_failures": 1,
                "acceleration_model": {
                    "kind": "arrhenius",
                    "activation_energy_ev": 0.7,
                    "use_celsius": 45,
                    "test_celsius": 85,
                },
            },
            "The cheapest test": CLAIM
            | {
                "shape": 1.5,
                "costs": {
                    "specimen": 400,
                    "specimen_time": 0.05,
                    "bench_time": 8,
                    "max_sample_size": 60,
                },
            },
        },
    ),
    Calculation(
        path="/v1/plans/lognormal",
        searching_fields=("producer",),
        summary="Plan a life test with a known lognormal sigma",
        function=plan_lognormal,
        report="plans:lognormal_report",
        examples={
            "Sample size for a test of two lives": CLAIM
            | {"sigma_range": [0.5, 0.8], "test_time": 2000}
        },
    ),
    Calculation(
        path="/v1/plans/mtbf",
        searching_fields=("producer",),
        summary="Plan an MTBF test",
        function=plan_mtbf,
        report="plans:mtbf_report",
        examples={
            "Total time, fair to a design twice as good": {
                "mtbf": 3000,
                "confidence": 0.9,
                "producer": {"mtbf": 6000, "risk": 0.2},
                "true_mtbfs": [3000, 6000],
                "time_unit": "h",
            },
            "The same claim, by a sequential test": {
                "mtbf": 3000,
                "confidence": 0.9,
                "producer": {"mtbf": 6000, "risk": 0.1},
                "sequential": True,
                "time_unit": "h",
            },
        },
    ),
    Calculation(
        path="/v1/plans/attribute",
        searching_fields=("producer",),
        summary="Plan a pass/fail test",
        function=plan_attribute,
        report="plans:attribute_report",
        examples={
            "Trials, with credit for an older design": {
                "reliability": 0.95,
                "confidence": 0.9,
                "prior": {"kind": "earlier_tests", "trials": 40, "failures": 0, "weight": 0.5},
            },
            "A sequential test": {
                "reliability": 0.9,
                "confidence": 0.9,
                "producer": {"reliability": 0.97, "risk": 0.1},
                "sequential": True,
            },
        },
    ),
    Calculation(
        path="/v1/plans/variables",
        summary="Plan a test that measures each specimen",
        function=plan_variables,
        report="measured:variables_plan_report",
        examples={
            "18 specimens in place of 59": {
                "reliability": 0.95,
                "confidence": 0.95,
                "producer": {"reliability": 0.999, "risk": 0.1},
                "lower_limit": 20,
                "value_unit": "N",
            }
        },
    ),
    Calculation(
        path="/v1/plans/failure-free",
        summary="Plan tests for a failure-free period of service",
        function=plan_failure_free,
        report="tasks:failure_free_report",
        examples={
            "Four task types (Coolen and Coolen-Schrijner)": {
                "probability": 0.95,
                "tasks": [
                    {"name": f"task {number}", "demands": demands}
                    for number, demands in enumerate([1, 2, 4, 9], 1)
                ],
            }
        },
    ),
    Calculation(
        path="/v1/plans/minimum-cost",
        summary="Plan the tests with the least expected cost",
        function=plan_minimum_cost,
        report="tasks:minimum_cost_report",
        examples={
            "Two task types on a budget": {
                "budget": 2000,
                "time_limit": 120,
                "tasks": [
                    {
                        "name": "open",
                        "demands": 50,
                        "test_cost": 10,
                        "test_duration": 1,
                        "failure_cost": 4000,
                    },
                    {
                        "name": "close",
                        "demands": 50,
                        "test_cost": 25,
                        "test_duration": 0.5,
                        "failure_cost": 9000,
                    },
                ],
            }
        },
    ),
    Calculation(
        path="/v1/plans/redundancy",
        summary="Choose tests and redundant components together",
        function=plan_redundancy,
        report="tasks:redundancy_report",
        examples={
            "Two out of how many? (Coolen and Coolen-Schrijner)": {
                "probability": 0.95,
                "required_components": 2,
                "component_cost": 1000,
                "failure_cost": 10_000,
                "tasks": [
                    {"name": "task 1", "demands": 1, "test_cost": 20},
                    {"name": "task 2", "demands": 3, "test_cost": 50},
                    {"name": "task 3", "demands": 6, "test_cost": 50},
                ],
            }
        },
    ),
]
