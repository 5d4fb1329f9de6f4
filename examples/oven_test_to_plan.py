"""From a spreadsheet of an oven test (invented data) to an accelerated demonstration test.

python examples/oven_test_to_plan.py [--url http://localhost:8000] [--key SECRET]
"""

from pathlib import Path

from connecting import connected, finished_job

SPREADSHEET = Path(__file__).with_name("oven_test.csv")
USE, BENCH = {"Celsius": 70}, {"Celsius": 85}
CLAIM = {"design_life": 7000, "reliability": 0.95, "confidence": 0.9, "sample_size": 20}


def main(client):
    options = {"covariate_columns": "Celsius"}
    dataset = client.post("/v1/datasets", content=SPREADSHEET.read_bytes(), params=options).json()
    request = {
        "dataset_id": dataset["id"],
        "stresses": {"Celsius": "arrhenius"},
        "prior": {"coefficient_ranges": {"Celsius": [0.6, 1.0]}},
        "predict": {"covariates": [USE]},
        "time_unit": "h",
        "sampler": {"seed": 1},
    }
    job_id = finished_job(client, "life-model", request)

    request = CLAIM | {"job_id": job_id, "covariates": USE, "test_covariates": BENCH}
    print(client.post("/v1/plans/from-job", json=request).json()["statement"])


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
