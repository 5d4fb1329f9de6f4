"""From a job's request to a stored record and a message for the workers."""

from service.api.context import Context
from service.api.helpers import in_helper
from service.compute.jobs import prepare
from service.compute.sources import DatasetsNeeded
from service.problems import FieldProblem, ProblemError, unprocessable
from workers.store.jobs import QueueFullError, Record
from workers.webhooks import check_callback_url

_REUSED = "idempotency-key-reused"


async def submit(
    context: Context, owner: str, kind: str, body: bytes, idempotency_key: str | None
) -> tuple[Record, bool]:
    """The job's record, and False if an earlier request with this key made it."""
    settings = context.settings
    submission = await context.sized_by(body, prepare, kind, body, context.limits)
    # A repeat is answered even if its data set has since been deleted.
    if idempotency_key and (
        earlier := await context.stored(context.jobs.repeated, owner, idempotency_key)
    ):
        return _repeat(earlier, kind, submission.fingerprint), False
    if isinstance(submission, DatasetsNeeded):
        async with context.helpers.turn():
            datasets = await context.fetched(owner, submission)
            submission = await in_helper(prepare, kind, body, context.limits, datasets)
        assert not isinstance(submission, DatasetsNeeded)
    if submission.callback_url is not None:
        check_callback_url(submission.callback_url, settings.webhook_hosts)
    try:
        record, is_new = await context.stored(
            context.jobs.submit,
            owner,
            submission,
            idempotency_key=idempotency_key,
            most_queued=settings.max_queued_jobs,
            retention_seconds=settings.retention_seconds,
        )
    except QueueFullError:
        raise _queue_full(settings.max_queued_jobs) from None
    if not is_new:
        return _repeat(record, kind, submission.fingerprint), False
    await context.notify_workers()
    return record, True


def _repeat(earlier: Record, kind: str, fingerprint: str) -> Record:
    if (earlier["kind"], earlier["fingerprint"]) == (kind, fingerprint):
        return earlier
    detail = "This key was used for a different request. Use a new key for each new job."
    raise unprocessable(
        [FieldProblem(pointer="/Idempotency-Key", code=_REUSED, detail=detail)], _REUSED
    )


def _queue_full(limit: int) -> ProblemError:
    detail = (
        f"You have reached the limit of {limit:,} queued jobs. Wait for some to start, cancel "
        "some, or have the operator raise ZEROFAIL_MAX_QUEUED_JOBS."
    )
    return ProblemError(429, "too-many-queued-jobs", detail, headers={"Retry-After": "30"})
