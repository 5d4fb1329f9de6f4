"""What the examples share: their options, their client, and waiting for a job."""

import argparse

import httpx


def stop_on_problem(response):
    if response.is_error:
        response.read()
        raise SystemExit(response.json()["detail"])


def connected(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--url", default="http://localhost:8000")
    parser.add_argument("--key", help="an API key's secret, if the service needs one")
    arguments = parser.parse_args()
    headers = {"Authorization": f"Bearer {arguments.key}"} if arguments.key else {}
    hooks = {"response": [stop_on_problem]}
    return httpx.Client(
        base_url=arguments.url, headers=headers, timeout=90, event_hooks=hooks, trust_env=False
    )


def finished_job(client, kind, request):
    """Submit a job, wait for it, print its statement, and return its id."""
    job = client.post(f"/v1/jobs/{kind}", json=request).json()
    while job["status"] in ("queued", "running"):
        job = client.get(f"/v1/jobs/{job['id']}", params={"wait": 60}).json()
    print(client.get(f"/v1/jobs/{job['id']}/result").json()["statement"])
    return job["id"]


def planned_then_judged(client, reference, items, happened):
    """Print a programme of plans. Then put each plan's verdict in its place, and print that.

    `happened` has a function for each planned leg, from its plan to the results of its test.
    """
    request = {"reference": reference, "items": items}
    planned = client.post("/v1/programmes", json=request).json()
    for leg in planned["items"]:
        print(f"{leg['name']}: {leg['result']['statement']}")
    print(planned["statement"], end="\n\n")

    for item, leg in zip(items, planned["items"], strict=True):
        if leg["status"] == "planned":
            verdict = leg["result"]["verdict_request"]
            item["path"] = verdict["path"]
            item["body"] = verdict["body"] | happened[leg["name"]](leg["result"])
    finished = client.post("/v1/programmes", json=request).json()
    for leg in finished["items"]:
        print(f"{leg['name']}: {leg['result']['statement']}")
    print(finished["statement"])
    return request
