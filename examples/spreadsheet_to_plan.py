"""From a spreadsheet, through a job and its report, to the next test plan.

    python examples/spreadsheet_to_plan.py [--url http://localhost:8000] [--key SECRET]

It writes analysis.html and plan.html in the current directory.
"""

import argparse
from pathlib import Path

import httpx

SPREADSHEET = Path(__file__).with_name("pump_endurance.csv")
CLAIM = {"design_life": 500, "reliability": 0.9, "confidence": 0.95, "test_time": 500}


def stop_on_problem(response):
    if response.is_error:
        response.read()
        raise SystemExit(response.json()["detail"])


def main(client):
    dataset = client.post("/v1/datasets", content=SPREADSHEET.read_bytes()).json()
    print(f"Read {dataset['units']} units with {dataset['failures']} failures.")

    request = {"dataset_id": dataset["id"], "time_unit": "h", "sampler": {"seed": 1}}
    job = client.post("/v1/jobs/weibull-mixture", json=request).json()
    while job["status"] in ("queued", "running"):
        job = client.get(f"/v1/jobs/{job['id']}", params={"wait": 60}).json()
    print(client.get(f"/v1/jobs/{job['id']}/result").json()["statement"])
    Path("analysis.html").write_bytes(client.get(f"/v1/jobs/{job['id']}/report").content)

    request = CLAIM | {"job_id": job["id"]}
    print(client.post("/v1/plans/from-job", json=request).json()["statement"])
    Path("plan.html").write_bytes(
        client.post("/v1/plans/from-job?format=html", json=request).content
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--url", default="http://localhost:8000")
    parser.add_argument("--key", help="an API key's secret, if the service needs one")
    arguments = parser.parse_args()
    headers = {"Authorization": f"Bearer {arguments.key}"} if arguments.key else {}
    hooks = {"response": [stop_on_problem]}
    with httpx.Client(
        base_url=arguments.url, headers=headers, timeout=90, event_hooks=hooks, trust_env=False
    ) as client:
        main(client)
