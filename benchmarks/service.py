"""The service over HTTP on loopback: plan throughput under `wrk`, scaling, and Redis memory."""

import json
import re
import statistics
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measuring import measure, report
from examples import system_case_study as case
from harness import published
from harness.cluster import Cluster
from harness.jobs import ENDLESS, KIND
from harness.simulate import li_mixture
from zerofail.analyses.sampling import generators

PLAN = published.KWON | {"sample_size": 30, "prior": published.KWON_PRIOR}
BACKLOG = 16
MILLISECONDS = {"us": 1e-3, "ms": 1, "s": 1e3}


def load(url, script=None):
    """Requests a second and the 99th percentile in milliseconds, from 16 connections for 5 s."""
    command = ["wrk", "--threads", "1", "--connections", "16", "--duration", "5s", "--latency"]
    command += ["--script", str(script)] if script else []
    output = subprocess.run([*command, url], capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in output, output
    value, unit = re.search(r"99%\s+([\d.]+)(\w+)", output).groups()
    rate = float(re.search(r"Requests/sec:\s+([\d.]+)", output)[1])
    return rate, float(value) * MILLISECONDS[unit]


def throughput(cluster, folder):
    script, url = folder / "plan.lua", f"{cluster.api.url}/v1/plans/weibull"
    lines = ['wrk.method = "POST"', 'wrk.headers["Content-Type"] = "application/json"']
    script.write_text("\n".join([*lines, f"wrk.body = [[{json.dumps(PLAN)}]]"]))
    pairs = [(load(url, script)[0], load(f"{cluster.api.url}/healthz")[0]) for _ in range(3)]
    plans, health = (statistics.median(rates) for rates in zip(*pairs, strict=True))
    report("Kwon's plan with its prior, and /healthz", f"{plans:,.0f} and {health:,.0f} a second")
    report("Ratio", f"{plans / health:.2f}", "0.4 or more")
    busy = cluster.client.submit(KIND, ENDLESS | {"sampler": {"warmup": 60_000_000}})
    cluster.client.wait_for_progress(busy)
    report("99th percentile with every core sampling", f"{load(url, script)[1]:.0f} ms", "50 ms")
    cluster.client.delete(f"/v1/jobs/{busy}")


def clear_backlog(client):
    body = published.PROSCHAN | {"sampler": {"chains": 1, "warmup": 1_000_000, "draws": 1000}}
    for job_id in [client.submit(KIND, body) for _ in range(BACKLOG)]:
        assert client.job(job_id, wait=60)["status"] == "succeeded"


def scaling(cluster):
    one = measure(clear_backlog, cluster.client).seconds
    with cluster.add("second", "worker", "--workers", "1") as second:
        second.start()
        two = measure(clear_backlog, cluster.client).seconds
    report(f"{BACKLOG} single-chain jobs, one worker and two", f"{one:.1f} s and {two:.1f} s")
    report("Ratio", f"{one / two:.2f}", "1.7 or more")


def memory(cluster):
    many = [{"name": str(n), "failures": 10, "total_time": 500 + n} for n in range(1000)]
    jobs = {
        "six populations": (KIND, published.PROSCHAN),
        "1,000 populations": (KIND, {"populations": many}),
        "a mixture on 1,000 rows": ("weibull-mixture", {"data": li_mixture(1)[0]}),
        "a system of three elements": (
            "system-reliability",
            case.request_for("series", 0.8, case.simulate("series", generators(1, 1)[0])),
        ),
    }
    for name, (kind, body) in jobs.items():
        job_id, redis = cluster.client.submit(kind, body), cluster.redis.client
        cluster.client.result(job_id)
        size = sum(
            redis.memory_usage(key, samples=0) for key in redis.keys(f"zerofail:job:{job_id}*")
        )
        report(
            f"Redis memory for {name}",
            f"{size / 1e6:.2g} MB" if size < 1e7 else f"{size / 1e6:.0f} MB",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, Cluster(Path(name)) as cluster:
        throughput(cluster.heal(), Path(name))
        scaling(cluster)
        memory(cluster)
