"""The parts of a request and of a result that every analysis shares."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from zerofail.lifedata.rows import Rows, check_source
from zerofail.schema import Input, Name, Output, Probability, Request, Result, Whole


class SamplerSettings(Input):
    """How to sample. The defaults suit almost every job."""

    chains: Annotated[int, Field(strict=True, ge=1, le=32), Whole] = 4
    """Independent runs, compared with each other to judge convergence."""
    warmup: Annotated[int, Field(strict=True, ge=0, le=10**9), Whole] | None = None
    """Sweeps discarded at the start of each chain."""
    draws: Annotated[int, Field(strict=True, ge=8, le=10**9), Whole] | None = None
    """Draws kept from each chain. Left out, sampling goes on until it has converged."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**64), Whole] | None = None
    """The same request and seed give the same numbers. Left out, one is chosen and reported."""


class ConcentrationPrior(Input):
    """A gamma prior on the Dirichlet process's concentration. More means more clusters."""

    shape: Annotated[float, Field(strict=True, ge=1e-4, le=1e6)] = 1.0
    """The gamma's shape. The prior mean is shape / rate."""
    rate: Annotated[float, Field(strict=True, ge=1e-4, le=1e6)] = 1.0
    """The gamma's rate."""


class JobRequest(Request):
    dataset_id: Name | None = None
    """An uploaded data set, instead of the rows. They are copied into the job."""
    credible_level: Probability = 0.9
    """The probability between an estimate's `lower` and `upper`."""
    sampler: SamplerSettings = SamplerSettings()
    """Chains, draws and seed."""
    callback_url: Annotated[str, Field(max_length=2000)] | None = None
    """Where to POST a signed webhook when the job ends. The operator must allow its host."""


class _WithRows(Request):
    data: Rows | None = None
    """The observations. Give these or `dataset_id`."""


# The order of these bases puts `data` first, and a request's fingerprint depends on that.
class AnalysisRequest(JobRequest, _WithRows):
    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        check_source(self, is_needed=False)
        return self


class Estimate(Output):
    """A quantity's posterior. A figure that does not exist, or that cannot be known, is null."""

    mean: float | None
    """The posterior mean."""
    sd: float | None
    """The posterior standard deviation."""
    median: float | None
    """The posterior median, which statements quote."""
    lower: float | None
    """The lower end of the central credible interval: the 5th percentile at level 0.9."""
    upper: float | None
    """The upper end of that interval."""
    mcse: float | None
    """The Monte Carlo standard error of the mean: how much another seed would move it."""
    ess: float
    """Effective sample size: the number of independent draws that these are worth."""
    rhat: float
    """Agreement of the chains. Above 1.01, they have not converged."""


class CountProbability(Output):
    """The posterior probability of one count."""

    count: int
    """The count."""
    probability: float
    """Its probability."""


class Diagnostics(Output):
    """Whether the sampler ran long enough."""

    converged: bool
    """True if every monitored figure has R-hat of at most 1.01 and ESS of at least 400."""
    max_rhat: float
    """The worst R-hat among them."""
    min_ess: float
    """The worst effective sample size among them."""
    draws: int
    """Draws kept, over all chains."""
    chains: int
    """The number of chains."""
    sweeps_per_draw: int
    """Sweeps of the sampler between kept draws."""
    seconds: float
    """Wall-clock time spent sampling and judging convergence."""


class AnalysisResult(Result):
    credible_level: float
    """The probability between an estimate's `lower` and `upper`."""
    diagnostics: Diagnostics
    """Convergence of the sampler."""
