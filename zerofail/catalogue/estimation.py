"""Before a test whose purpose is an estimate."""

from zerofail.catalogue.entries import Calculation
from zerofail.estimation.plan import plan_estimation

ESTIMATION = Calculation(
    path="/v1/plans/estimation",
    summary="Lay out a test that estimates a life",
    function=plan_estimation,
    report="estimation:estimation_report",
    examples={
        "An oven test of 60 units (invented guesses)": {
            "shape": 2,
            "guesses": [{"time": 20_000, "fraction": 0.1}],
            "stress": {
                "name": "celsius",
                "law": "arrhenius",
                "use": 55,
                "highest": 125,
                "coefficient": 0.7,
            },
            "test_time": 2000,
            "sample_size": 60,
            "time_unit": "h",
        }
    },
)
