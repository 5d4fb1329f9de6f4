"""From a Nevada chart of shipments and returns (invented data) to a warranty forecast.

python examples/nevada_to_forecast.py [--url http://localhost:8000] [--key SECRET]
"""

from pathlib import Path

from connecting import connected, finished_job

CHART = Path(__file__).with_name("warranty_returns.csv")
OUTLOOK = {"horizons": [1, 3, 6], "warranty_limit": 12}


def main(client):
    dataset = client.post("/v1/datasets", content=CHART.read_bytes()).json()
    print(f"Read {dataset['failures']} returns among {dataset['units']} units shipped.")
    request = {"dataset_id": dataset["id"], "time_unit": "months", "sampler": {"seed": 1}}
    job_id = finished_job(client, "life-model", request)

    forecast = client.post("/v1/forecasts/from-job", json=OUTLOOK | {"job_id": job_id}).json()
    print(forecast["statement"])
    for each in forecast["forecasts"]:
        print(f"By month {each['horizon']:g}: {each['lower']} to {each['upper']} more returns.")


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
