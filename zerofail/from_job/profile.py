"""A job's curves for units that each see a mix of conditions."""

from dataclasses import replace

import numpy as np

from zerofail.analyses.analysis import JobRows, Mixed, Survival
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.from_job.finished import FinishedJob, survival_of
from zerofail.from_job.models import JobClaim
from zerofail.plans.acceleration import WHOLE_MIX
from zerofail.schema import SMALLEST


def survival_in_use(request: JobClaim, job: FinishedJob) -> Survival:
    if not request.use_profile:
        return survival_of(job, request.group, request.covariates, request.design_life)
    parts, weights = [], []
    for index, part in enumerate(request.use_profile):
        try:
            there = survival_of(job, request.group, part.covariates, request.design_life)
        except InputError as error:
            if not error.pointer.startswith("/covariates"):
                raise
            raise InputError(error.detail, f"/use_profile/{index}{error.pointer}") from None
        if part.share:
            parts.append(there)
            weights.append(part.share)
    if all(each.covariates == parts[0].covariates for each in parts):
        return parts[0]
    return _mixed(parts, np.array(weights) / sum(weights))


def _mixed(parts: list[Survival], shares: Floats) -> Survival:
    # The longest run is worth less time where life is used up faster.
    damages = shares / np.maximum([each.reach for each in parts], SMALLEST)
    main, reach = parts[int(damages.argmax())], float(1 / max(damages.sum(), SMALLEST))
    if main.over_profile:
        mixed = main.over_profile(shares, np.array([[*each.covariates.values()] for each in parts]))
    else:  # Where covariates act on the hazard, the hazards add.
        mixed = Mixed(
            lambda times: np.tensordot(
                shares, [each.cumulative_hazards(times) for each in parts], axes=1
            )
        )

    def rows() -> JobRows:
        """No unit ran this mix, so none is counted. The conversion is checked where it matters."""
        found = main.rows()
        others = [finding for each in parts if each is not main for finding in each.rows().findings]
        findings = [*found.findings, *(e for e in others if e.code != "acceleration_extreme")]
        converted = found.converted and found.converted.stretched(reach / max(main.reach, SMALLEST))
        return JobRows(None, converted, findings, found.doubts)

    steady = {
        name: value
        for name, value in main.covariates.items()
        if all(each.covariates[name] == value for each in parts)
    }
    return replace(
        main,
        cumulative_hazards=mixed.cumulative_hazards,
        covariates=steady,
        reach=reach,
        rows=rows,
        is_outside_covariates=any(each.is_outside_covariates for each in parts),
        log_factors=mixed.log_factors,
        by_distribution=mixed.by_distribution or {},
        remarks=[*main.remarks, f"Over its life, {WHOLE_MIX}."],
    )
