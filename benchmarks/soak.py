"""Runs three owners' jobs of every kind on loopback, and kills the service's processes in turn.

It fails unless each part was killed, and everything at once, and yet no job was lost or ended
twice, and every result equals an undisturbed run's.
"""

import collections
import itertools
import random
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from benchmarks.measuring import report
from harness.processes import Service, numbers_of
from zerofail.catalogue.jobs import JOBS as ENTRIES

JOBS, MOST_SECONDS, SECONDS_BETWEEN_KILLS = 2000, 3600, 6
OWNERS = ["plm", "qms", "lab"]
KINDS = list(ENTRIES)
VICTIMS = ["api", "worker", "worker's child", "valkey-server", "everything"]


def request_of(number):
    kind = KINDS[number % len(KINDS)]
    example = next(iter(ENTRIES[kind].examples.values()))
    return kind, example | {"sampler": {"seed": number, "warmup": 100, "draws": 100, "chains": 2}}


def strike(service, victim, rng):
    if victim == "everything":
        service.kill()
        service.start()
        return True
    with suppress(StopIteration, IndexError, psutil.NoSuchProcess):
        part = service.part(victim.removesuffix("'s child"))
        (rng.choice(part.children()) if victim.endswith("child") else part).kill()
        return True
    return False


def collect(client, job_id):
    """The numbers and the attempts, if it has ended."""
    job = client.get(f"/v1/jobs/{job_id}").raise_for_status().json()
    assert job["status"] not in ("failed", "cancelled"), job
    if job["status"] != "succeeded":
        return None
    return numbers_of(client.get(job["links"]["result"]).raise_for_status().json()), job["attempts"]


def run(folder, is_disturbed):
    rng, kills, ids, results = random.Random(1), collections.Counter(), [], {}
    keys = ",".join(f"{owner}:{owner}" for owner in OWNERS)
    with Service(folder, "serve", "--workers", "2", api_keys=keys, lease_seconds=4) as service:
        clients, started = list(map(service.start().client, OWNERS)), time.monotonic()
        next_kill, victims = started + 2, itertools.cycle(VICTIMS)
        while len(results) < JOBS:
            assert time.monotonic() < started + MOST_SECONDS, "jobs were lost"
            # As a client would: whatever got no answer is simply sent again.
            with suppress(httpx.HTTPError):
                while (number := len(ids)) < min(JOBS, len(results) + 30):
                    kind, body = request_of(number)
                    response = clients[number % len(OWNERS)].post(
                        f"/v1/jobs/{kind}", json=body, headers={"Idempotency-Key": str(number)}
                    )
                    ids.append(response.raise_for_status().json()["id"])
            # Just after a submission, so that some jobs are running.
            if is_disturbed and time.monotonic() > next_kill:
                victim = next(victims)
                kills[victim] += strike(service, victim, rng)
                next_kill = time.monotonic() + rng.uniform(0.3, 1.7) * SECONDS_BETWEEN_KILLS
            with suppress(httpx.HTTPError):
                for number in [each for each in range(len(ids)) if each not in results][:10]:
                    if found := collect(clients[number % len(OWNERS)], ids[number]):
                        results[number] = found
            time.sleep(0.2)
        stored = sum(len(each.get("/v1/jobs?limit=1000").json()["items"]) for each in clients)
        endings = clients[0].metrics()["zerofail_jobs_ended_total succeeded"]
    return [results[number] for number in range(JOBS)], stored, endings, kills


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        calm, *_ = run(Path(folder) / "calm", is_disturbed=False)
        stormy, stored, endings, kills = run(Path(folder) / "stormy", is_disturbed=True)
    equal = sum(one[0] == other[0] for one, other in zip(calm, stormy, strict=True))
    report("Kills", ", ".join(f"{victim} {count}" for victim, count in kills.items()))
    report("Jobs that were rerun", rerun := sum(attempts > 1 for _, attempts in stormy))
    report(
        "Jobs stored, endings, equal results", f"{stored}, {endings:.0f}, {equal}", f"{JOBS} each"
    )
    has_struck = rerun and all(kills[each] for each in VICTIMS)
    sys.exit(not (has_struck and stored == endings == equal == JOBS))
