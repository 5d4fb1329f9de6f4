"""The analyses as plain functions, for a notebook. A job with the same seed gives the same."""

from zerofail.analyses.degradation.analysis import DEGRADATION
from zerofail.analyses.degradation.models import DegradationRequest, DegradationResult
from zerofail.analyses.life_model.analysis import LIFE_MODEL
from zerofail.analyses.life_model.models import LifeModelRequest, LifeModelResult
from zerofail.analyses.mixture.analysis import MIXTURE
from zerofail.analyses.mixture.models import MixtureRequest, MixtureResult
from zerofail.analyses.populations.analysis import POPULATIONS
from zerofail.analyses.populations.models import PopulationsRequest, PopulationsResult
from zerofail.analyses.system.analysis import SYSTEM
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import SystemResult


def fit_populations(request: PopulationsRequest) -> PopulationsResult:
    """Find which exponential populations share a mean life."""
    return POPULATIONS.fit(request).result


def fit_mixture(request: MixtureRequest) -> MixtureResult:
    """Find the sub-populations that hide in life data."""
    return MIXTURE.fit(request).result


def fit_life_model(request: LifeModelRequest) -> LifeModelResult:
    """Learn one population's life, and the effect of stresses, averaged over distributions."""
    return LIFE_MODEL.fit(request).result


def fit_system(request: SystemRequest) -> SystemResult:
    """Estimate every element's reliability from tests at every level of a system."""
    return SYSTEM.fit(request).result


def fit_degradation(request: DegradationRequest) -> DegradationResult:
    """Learn a population's life from how its units wear, drift or fade, before any has failed."""
    return DEGRADATION.fit(request).result
