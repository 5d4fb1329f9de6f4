"""From a spreadsheet, through a job and its report, to the next test plan.

    python examples/spreadsheet_to_plan.py [--url http://localhost:8000] [--key SECRET]

It writes analysis.html and plan.html in the current directory.
"""

from pathlib import Path

from connecting import connected, finished_job

SPREADSHEET = Path(__file__).with_name("pump_endurance.csv")
CLAIM = {"design_life": 500, "reliability": 0.9, "confidence": 0.95, "test_time": 500}


def main(client):
    dataset = client.post("/v1/datasets", content=SPREADSHEET.read_bytes()).json()
    print(f"Read {dataset['units']} units with {dataset['failures']} failures.")

    request = {"dataset_id": dataset["id"], "time_unit": "h", "sampler": {"seed": 1}}
    job_id = finished_job(client, "weibull-mixture", request)
    Path("analysis.html").write_bytes(client.get(f"/v1/jobs/{job_id}/report").content)

    request = CLAIM | {"job_id": job_id}
    print(client.post("/v1/plans/from-job", json=request).json()["statement"])
    Path("plan.html").write_bytes(
        client.post("/v1/plans/from-job?format=html", json=request).content
    )


if __name__ == "__main__":
    with connected(__doc__) as client:
        main(client)
