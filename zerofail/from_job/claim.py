"""A claim on a finished job, as its plan and its verdict both put it before the judge."""

from collections.abc import Sequence
from typing import Any

from zerofail import wording
from zerofail.analyses.analysis import ClaimInHand
from zerofail.claims import sentences
from zerofail.claims.evidence import Lives
from zerofail.claims.judge import Basis, Case
from zerofail.errors import InputError
from zerofail.from_job.bench import bench_of
from zerofail.from_job.finished import FinishedJob, inherited_warnings, time_unit_of
from zerofail.from_job.models import JobClaim
from zerofail.from_job.profile import survival_in_use
from zerofail.from_job.reweighting import LEAST_EFFECTIVE_DRAWS, Curves, Weighed, worst_of
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.predict import OUTSIDE_TESTED, setting_phrase
from zerofail.schema import Notice
from zerofail.verdicts.conditions import Conditions

NO_TEST = LifeTable.joined([])


class Claim:
    """Tests are tables in bench time."""

    def __init__(
        self, request: JobClaim, job: FinishedJob, reliability: float, stated: Conditions
    ) -> None:
        self.request, self._job, life = request, job, request.design_life
        self.reliability, self.is_stated = reliability, request.reliability is not None
        self.survival = use = survival_in_use(request, job)
        self.basis: Basis = "stated" if use.is_path_stated else "estimated"
        self.unit, self.bench = time_unit_of(request, job), bench_of(request, job, use, stated)
        self.check_horizon("design_life", life, use.horizon)
        self._rows, chains = use.rows(), job.result.diagnostics.chains
        self.curves = [
            Curves(own, self.bench.cumulative_hazards(name), life, reliability, chains)
            for name, own in (use.by_distribution or {"": use.cumulative_hazards}).items()
        ]
        self.before = self.weighed(NO_TEST)

    def check_horizon(self, name: str, time: float, horizon: float) -> None:
        if time > horizon:
            raise InputError(
                f"The job says nothing past its grid's end, {self.survival.horizon:g}. Lower "
                f"{name}, or run the job with a longer time_grid.",
                f"/{name}",
            )

    def weighed(self, test: LifeTable) -> Weighed:
        return worst_of([each.weighed(each.exposure(test)) for each in self.curves])

    def lives(self, test: LifeTable) -> Lives:
        request, rows = self.request, self._rows
        tested = [test.stretched(self.bench.time_in_use)] if len(test.times) else []
        counted = [rows.counted] if rows.counted else []
        return Lives(
            request.design_life,
            self.reliability,
            self.unit,
            counted + tested if self.bench.is_counted else counted,
            rows.converted and LifeTable.joined([rows.converted, *tested]),
            self.longest(test),
        )

    def longest(self, test: LifeTable) -> float:
        """The longest run, of the job's units and the test's, in time at the claim's conditions."""
        return max(self.survival.reach, float(test.times.max(initial=0)) * self.bench.time_in_use)

    def case(self, test: LifeTable, risk: float, findings: Sequence[Notice]) -> Case:
        request, survival = self.request, self.survival
        in_use = test.stretched(self.bench.time_in_use)
        findings = [
            *findings,
            *inherited_warnings(self._job, survival, self._rows),
            *self._rows.doubts(ClaimInHand(self.reliability, request.confidence, risk, in_use)),
            *(self.bench.warnings if len(test.times) else ()),
        ]
        if survival.is_outside_covariates:
            detail = "No unit ran at the claim's conditions, so it rests on the stress law."
            findings.append(Notice(code="extrapolation", detail=detail))
        if self.longest(test) > survival.reach:
            detail = "The test runs past the job's data, so its worth rests on the job's model."
            findings.append(Notice(code="extrapolation", detail=detail))
        for setting in [each.covariates for each in request.use_profile or ()] or [
            survival.covariates
        ]:
            findings += survival.laws.doubts_at(setting)
        given = request.use_profile[0].covariates if request.use_profile else request.covariates
        if missing := [name for name in survival.covariates if name not in (given or ())]:
            detail = (
                f"No conditions of use were given for {wording.quoted(missing)}, so the claim is "
                "at the job's reference. Give them in covariates."
            )
            findings.append(Notice(code="use_conditions_missing", detail=detail))
        lives = self.lives(test)
        return Case(
            request,
            request.confidence,
            risk,
            lives,
            self.basis,
            findings,
            "extrapolation",
            is_stated=self.is_stated,
        )

    def phrase(self) -> str:
        request, survival = self.request, self.survival
        subject = f" of '{survival.group}'" if survival.group else ""
        claim = sentences.life_claim(
            self.reliability, request.design_life, self.unit, subject, is_stated=self.is_stated
        )
        mission = " over the mission profile" if request.use_profile else ""
        return claim + mission + setting_phrase(survival.covariates)

    def grounds(self, is_by_count: bool) -> str:
        if is_by_count:
            return sentences.BY_COUNT
        names, assumption = list(self.survival.by_distribution), self.survival.assumption
        worst = ", under whichever distribution gives less" if len(names) > 1 else ""
        where = OUTSIDE_TESTED if self.survival.is_outside_covariates else ""
        return f"assuming {assumption}{where}{worst}"

    def fields(self, after: Weighed) -> dict[str, Any]:
        """Those of `JobAnswer`."""
        request = self.request
        return {
            "time_unit": self.unit,
            "job_id": request.job_id,
            "group": self.survival.group,
            "covariates": self.survival.covariates,
            "test_covariates": self.bench.survival.covariates,
            "acceleration_factor": self.bench.factor,
            "design_life": request.design_life,
            "reliability": request.reliability,
            "confidence": request.confidence,
            "confidence_mcse": after.mcse,
            "confidence_before_test": self.before.confidence,
            "effective_draws": after.effective_draws,
            "own_lower_mean_life": self.survival.own_lower_mean_life,
        }


def too_few_draws(after: Weighed) -> list[Notice]:
    if after.effective_draws >= LEAST_EFFECTIVE_DRAWS:
        return []
    detail = (
        f"Only {after.effective_draws:.0f} of the job's draws are effective here, and "
        f"{LEAST_EFFECTIVE_DRAWS} are needed. Run it again with more sampler.draws, and with any "
        "new rows among its data."
    )
    return [Notice(code="few_effective_draws", detail=detail)]
