"""What a finished job, and any test since, demonstrated."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.judge import meets
from zerofail.claims.rounding import rounding_doubts, score_of
from zerofail.claims.search import RELIABILITY, verdict_or_bound
from zerofail.errors import InputError
from zerofail.from_job.claim import NO_TEST, Claim, too_few_draws
from zerofail.from_job.finished import FinishedJob, request_of
from zerofail.from_job.fleet import rows_in
from zerofail.from_job.models import JobVerdict, JobVerdictRequest
from zerofail.from_job.reweighting import LEAST_EFFECTIVE_DRAWS, Weighed
from zerofail.lifedata.overlap import Sample, check_apart
from zerofail.lifedata.rows import LifeRow, dropped_row_warnings, rows_of, unused_field_warnings
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.schema import Notice, file_of, input_warnings_of, with_input_warnings
from zerofail.statements import record_fields
from zerofail.verdicts import agreed
from zerofail.verdicts.agreed import Progress
from zerofail.verdicts.conditions import conditions_of, without_stresses

METHOD = "Test verdict, by reweighting a job's posterior draws"

_MOST_HALVINGS = 40


def judge_from_job(request: JobVerdictRequest, job: FinishedJob) -> JobVerdict:
    """Judge a claim by a finished job, and by any test since. Put in your own `job_id`."""
    if rows := rows_of(request):
        new = Sample(rows, file_of(request, "data"))
        notes = check_apart(new, _sample_of(job, request), "the job")
        request = with_input_warnings(request, [*input_warnings_of(request), *notes])
    return verdict_or_bound(request.reliability, partial(_verdict, request, job), RELIABILITY)


def _sample_of(job: FinishedJob, request: JobVerdictRequest) -> Sample:
    """A part that was tested alone may be tested again in another element, so a group stands by
    itself."""
    sent = request_of(job)
    rows = [row for row in rows_in(sent) if request.group in (None, row.group or request.group)]
    read = {each.unit for each in getattr(sent, "readings", None) or []}
    return Sample(rows, file_of(request, "job"), list(read))


def _verdict(request: JobVerdictRequest, job: FinishedJob, reliability: float) -> JobVerdict:
    sent = rows_of(request)
    conditions = conditions_of(request, sent, request.plan is not None)
    claim = Claim(request, job, reliability, conditions)
    _check_groups(claim, sent)
    table = conditions.table_of(sent, merged=True) if sent else NO_TEST

    def worth(times: Floats, planned: float) -> Floats:
        ages = np.append(times, planned)
        medians = [np.median(each.bench(ages), axis=0) for each in claim.curves]
        cumulative_hazards = np.array(medians) + 1e-300
        return np.minimum(cumulative_hazards[:, :-1] / cumulative_hazards[:, -1:], 1e100)

    progress = agreed.progress_of(request.plan, table, worth, conditions.paces(table))
    credited, after = _credited(claim, _as_weighed(claim, progress.untimed()))

    def loss(rounded: LifeTable) -> float:
        return score_of(after.risk) - score_of(claim.weighed(conditions.on_bench(rounded)).risk)

    findings = [
        *_contradictions(claim, _as_weighed(claim, progress.rows)),
        *too_few_draws(after),
        *rounding_doubts(conditions.as_run(credited), after.risk, request.confidence, loss),
        *dropped_row_warnings(sent),
        *unused_field_warnings(sent, "group"),
        *_condition_warnings(claim, without_stresses(request, sent)),
    ]
    case = claim.case(progress.rows, after.risk, findings)
    margin = after.risk - (1 - after.confidence)

    def bound(level: float) -> float:
        by_model = min(each.bound(each.exposure(credited), level) for each in claim.curves)
        return max(by_model, case.evidence.count_bound(level - margin))

    standing = progress.standing(claim.lives(table), claim.unit)
    found = Conclusion(replace(case, standing=standing), reliability, bound, margin)
    said = _sentences(request, claim, progress, found)
    return JobVerdict(
        **record_fields(request, METHOD, said, found.warnings, outcome=found.outcome)
        | claim.fields(after),
        **found.fields(),
        demonstrated_reliability=found.bound,
        further_test_time=progress.remaining,
        units=int(table.counts.sum()),
        failures=progress.rows.failures,
        acceleration_factors=conditions.own,
    )


def _check_groups(claim: Claim, rows: list[LifeRow]) -> None:
    group = claim.survival.group
    for index, row in enumerate(rows):
        if group and row.group not in (None, group):
            raise InputError(
                f"This row is of '{row.group}', and the claim is for '{group}'. Send only tests of "
                f"'{group}', or run the job again with this row among its data.",
                f"/data/{index}/group",
            )


def _as_weighed(claim: Claim, rows: LifeTable) -> LifeTable:
    """A system's curves end with its grid, and have no hazard where it saw no failure. So there a
    new failure only counts as having come by the design life, or by its own later time."""
    horizon = claim.bench.horizon
    if horizon == math.inf:
        return rows
    life = claim.request.design_life / claim.bench.known_factor * (1 + 1e-12)
    rows = rows.where(rows.entries < horizon)
    failed = rows.failed & (rows.last_inspected <= horizon)
    times = np.minimum(np.where(failed, np.maximum(rows.times, life), rows.times), horizon)
    starts = np.where(failed, rows.entries, times)
    return replace(rows, times=times, last_inspected=starts, failed=failed)


def _credited(claim: Claim, rows: LifeTable) -> tuple[LifeTable, Weighed]:
    """So many survivors may leave too few draws to judge by. Fewer of them then earn credit, if
    those are enough: more failure-free running must not undo a proof."""
    whole, fewer = claim.weighed(rows), rows
    if whole.effective_draws >= LEAST_EFFECTIVE_DRAWS:
        return rows, whole
    for _ in range(_MOST_HALVINGS):
        fewer = replace(fewer, counts=np.where(fewer.failed, fewer.counts, fewer.counts / 2))
        if (after := claim.weighed(fewer)).effective_draws >= LEAST_EFFECTIVE_DRAWS:
            return (fewer, after) if meets(after.risk, claim.request.confidence) else (rows, whole)
    return rows, whole


def _contradictions(claim: Claim, rows: LifeTable) -> list[Notice]:
    """Given the test's exposure, each draw predicts a Poisson number of failures."""
    if not rows.failures:
        return []
    survived = replace(rows, failed=np.zeros_like(rows.failed))
    tail = max(
        special.pdtrc(rows.failures - 1, each.exposure(survived)).mean() for each in claim.curves
    )
    if tail >= REJECTION:
        return []
    detail = (
        f"The test contradicts the job, under which {wording.counted(rows.failures, 'failure')} "
        f"would be unlikely ({wording.p_value(tail)}). The new units may be another population."
    )
    return [Notice(code="data_contradict_job", detail=detail)]


def _condition_warnings(claim: Claim, rows: Sequence[LifeRow]) -> list[Notice]:
    bench = claim.bench.survival.covariates
    pairs = {pair for row in rows for pair in (row.covariates or {}).items()}
    if others := sorted({name for name, value in pairs if bench.get(name, value) != value}):
        detail = (
            f"The rows' own values of {wording.quoted(others)} are not the bench's, and were not "
            "used. Send the rows of one bench, with its test_covariates."
        )
        return [Notice(code="covariates_ignored", detail=detail)]
    if len(pairs) > len(dict(pairs)):
        return unused_field_warnings(rows, "covariates")
    if unknown := sorted(set(dict(pairs)) - set(bench)):
        detail = f"The job knows nothing of {wording.quoted(unknown)}, so it was not used."
        return [Notice(code="covariates_ignored", detail=detail, effect="note")]
    return []


def _sentences(
    request: JobVerdictRequest, claim: Claim, progress: Progress, found: Conclusion
) -> list[str]:
    source = f"job {request.job_id}"
    if len(progress.rows.times):
        source += (
            f" and {agreed.rows_phrase(request.plan, progress, claim.unit, claim.bench.phrase)}"
        )
    return [
        found.opening(claim.phrase()),
        f"That is from {source}, {claim.grounds(found.is_by_count)}." if found.achieved else "",
        *([] if found.is_by_count else claim.survival.remarks),
    ]
