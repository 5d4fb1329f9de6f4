"""What a finished test's rows say about a claim."""

import math
from collections import Counter

import numpy as np
from scipy import special

from zerofail.lifedata.rows import LifeRow, is_informative, rows_of
from zerofail.plans.acceleration import factor_of
from zerofail.plans.logarithms import capped_exp, log_add
from zerofail.plans.priors.life import LifePrior, exposure_of, prior_at_shape
from zerofail.plans.solving import falling_root, meets, worst_shape
from zerofail.plans.weibull.claim import Claim, shapes_of, value_of
from zerofail.plans.weibull.posterior import LifePosterior
from zerofail.schema import LARGEST
from zerofail.verdicts import extension
from zerofail.verdicts.weibull.models import AgreedPlan, WeibullVerdictRequest


class Evidence:
    """A test's rows, read by their exact times or, given a plan, by its pass rule."""

    def __init__(
        self, request: WeibullVerdictRequest, prior: LifePrior | None, plan: AgreedPlan | None
    ) -> None:
        self.shapes = shapes_of(request)
        self.claim = Claim("reliability", request.reliability, request.design_life)
        self.prior = prior_at_shape(prior, request.design_life)
        self._bench_life = request.design_life / factor_of(request)
        self._end = plan.test_time if plan else math.inf
        failed, survived = list[LifeRow](), list[LifeRow]()
        for row in filter(is_informative, rows_of(request)):
            is_late = row.time > self._end and (
                row.last_inspected is None or row.last_inspected >= self._end
            )
            (failed if row.failed and not is_late else survived).append(row)
        self.failures = sum(row.count for row in failed)
        self.survivors = sum(row.count for row in survived)
        self.least_survival = min((row.time for row in survived), default=math.inf)
        self._survived = exposure_of(survived, self._bench_life, self._end)
        # A failure in a window survived to its start.
        starts = [
            row
            if row.last_inspected is None
            else row.model_copy(update={"time": row.last_inspected})
            for row in failed
        ]
        self._failed = exposure_of(starts, self._bench_life)
        self._windows = Counter[tuple[float, float]]()
        for row in (row for row in failed if row.last_inspected is not None):
            self._windows[max(row.last_inspected or 0, row.entry_time or 0), row.time] += row.count

    def posterior(self, shape: float, further_time: float = 0) -> LifePosterior:
        a, log_b = self.prior(shape)
        log_total = log_add(log_b, self._survived(shape, further_time))
        if self._end < math.inf:
            log_unit = shape * math.log(self._end / self._bench_life)
            return LifePosterior(a, log_total, self.failures, log_unit)
        log_total, inspected = log_add(log_total, self._failed(shape, 0)), self._windows.total()
        if not inspected:
            return LifePosterior(a + self.failures, log_total)
        starts, ends = np.array(list(self._windows)).T
        log_units = shape * np.log(ends / self._bench_life) + np.log1p(
            -((starts / ends) ** shape) + 1e-16 * (starts > 0)
        )
        windows = np.array(list(self._windows.values())), log_units - log_units.max()
        return LifePosterior(
            a + self.failures - inspected, log_total, inspected, log_units.max(), windows
        )

    def consumer_risks(self, confidence: float, allowed: int) -> extension.ConsumerRisks:
        """Counted in time^shape, failures are a Poisson process."""
        shape = self.risk()[1]
        a, log_b = self.prior(shape)
        credit = capped_exp(log_b - self.claim.log_theta(shape))
        return extension.consumer_risks(
            lambda count: special.gammaincinv(a + count, confidence) - credit,
            allowed,
            self.failures,
            1,
            False,
        )

    def risk(self, further_time: float = 0) -> tuple[float, float]:
        return worst_shape(
            lambda shape: self.posterior(shape, further_time).risk(self.claim.log_theta(shape)),
            self.shapes,
        )

    def reliability_at(self, confidence: float) -> float:
        def shortfall(shape: float) -> float:
            theta_log = self.posterior(shape).log_theta_at(1 - confidence)
            return -value_of("reliability", theta_log, shape, self.claim.reference_time)

        return -worst_shape(shortfall, self.shapes)[0]

    def further_time(self, confidence: float) -> float | None:
        """By exact times. None if no running of the survivors is enough, or if none is needed."""
        if meets(self.risk()[0], confidence) or not meets(self.risk(LARGEST)[0], confidence):
            return None

        def log_time_at(shape: float) -> float:
            def excess(log_time: float) -> float:
                posterior = self.posterior(shape, capped_exp(log_time))
                return posterior.risk(self.claim.log_theta(shape)) - (1 - confidence)

            return falling_root(excess, math.log(self._bench_life) - 100, math.log(LARGEST))

        # The margin covers the root's rounding, and that of adding it to the units' ages.
        return math.exp(worst_shape(log_time_at, self.shapes)[0]) * (1 + 1e-9)


def deciding_plan(request: WeibullVerdictRequest) -> AgreedPlan | None:
    """A pass rule speaks only once every survivor has run the plan's time."""
    plan = request.plan
    survivors = (row for row in rows_of(request) if is_informative(row) and not row.failed)
    return plan if plan and all(row.time >= plan.test_time for row in survivors) else None
