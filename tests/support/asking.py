"""Operations by their paths, in process, and the rows that tests send to them."""

import zerofail
from zerofail.catalogue.entries import JobKind
from zerofail.catalogue.operations import OPERATIONS

RANKS = {"not_demonstrated": 0, "undecided": 1, "predicted": 2, "demonstrated": 3}


def ask(path, job=None, **body):
    """A job's path gives the finished job, and any other its result."""
    entry = OPERATIONS[path if path.startswith("/") else f"/v1/{path}"]
    if isinstance(entry, JobKind):
        return zerofail.run_job(entry.request_model(**{"sampler": {"seed": 1}} | body))
    if job is None:
        return entry.function(entry.request_model(**body))
    return entry.function(entry.request_model(**{"job_id": "job"} | body), job)


def verdict_of(plan, job=None, **happened):
    return ask(plan.verdict_request.path, job, **plan.verdict_request.body, **happened)


def failures(*times, **fields):
    return [{"time": float(time), "failed": True, **fields} for time in times]


def survivors(time, count, **fields):
    return [{"time": float(time), "failed": False, "count": count, **fields}]


def claim_of(life, reliability, confidence=0.9, **fields):
    return {"design_life": life, "reliability": reliability, "confidence": confidence} | fields


def effects(result):
    return {warning.code: warning.effect for warning in result.warnings}


def detail(result, code):
    return next(warning.detail for warning in result.warnings if warning.code == code)
