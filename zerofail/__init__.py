"""Bayesian reliability demonstration and life data analysis.

The names below are the whole public interface. Every submodule is private and may change.
"""

from zerofail.analyses.fitting import fit_populations
from zerofail.analyses.populations.models import PopulationsRequest, PopulationsResult
from zerofail.errors import InputError, NoPlanError
from zerofail.lifedata.rows import LifeRow
from zerofail.plans.weibull import plan_weibull
from zerofail.plans.weibull_models import WeibullPlan, WeibullPlanRequest
from zerofail.version import VERSION as __version__  # noqa: N811

__all__ = [
    "InputError",
    "LifeRow",
    "NoPlanError",
    "PopulationsRequest",
    "PopulationsResult",
    "WeibullPlan",
    "WeibullPlanRequest",
    "__version__",
    "fit_populations",
    "plan_weibull",
]
