"""What `import zerofail` offers."""

from zerofail.analyses.degradation.models import DegradationRequest, DegradationResult
from zerofail.analyses.fitting import (
    fit_degradation,
    fit_life_model,
    fit_mixture,
    fit_populations,
    fit_system,
)
from zerofail.analyses.life_model.models import LifeModelRequest, LifeModelResult
from zerofail.analyses.mixture.models import MixtureRequest, MixtureResult
from zerofail.analyses.populations.models import PopulationsRequest, PopulationsResult
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import SystemResult
from zerofail.catalogue.jobs import run_job
from zerofail.errors import InputError, NoPlanError
from zerofail.estimation.models import EstimationPlan, EstimationPlanRequest
from zerofail.estimation.plan import plan_estimation
from zerofail.files.layouts import read_data, read_life_data
from zerofail.files.models import FileData, LifeData, ReadingOptions
from zerofail.fits.life import fit_life
from zerofail.fits.models import LifeFit, LifeFitRequest
from zerofail.from_job.finished import FinishedJob
from zerofail.from_job.forecast import forecast_from_job
from zerofail.from_job.forecast_models import Forecast, ForecastRequest
from zerofail.from_job.models import JobPlan, JobPlanRequest, JobVerdict, JobVerdictRequest
from zerofail.from_job.plan import plan_from_job
from zerofail.from_job.verdict import judge_from_job
from zerofail.lifedata.rows import LifeRow, Shipment
from zerofail.measured.models import (
    VariablesPlan,
    VariablesPlanRequest,
    VariablesVerdict,
    VariablesVerdictRequest,
)
from zerofail.measured.plan import plan_variables
from zerofail.measured.verdict import judge_variables
from zerofail.parts.models import SystemPlan, SystemPlanRequest, SystemVerdict, SystemVerdictRequest
from zerofail.parts.plan import plan_system
from zerofail.parts.verdict import judge_system
from zerofail.plans.attribute import AttributePlan, AttributePlanRequest, plan_attribute
from zerofail.plans.lognormal import LognormalPlan, LognormalPlanRequest, plan_lognormal
from zerofail.plans.mtbf import plan_mtbf
from zerofail.plans.mtbf_models import MtbfPlan, MtbfPlanRequest
from zerofail.plans.tasks.failure_free import (
    FailureFreePlan,
    FailureFreePlanRequest,
    plan_failure_free,
)
from zerofail.plans.tasks.minimum_cost import (
    MinimumCostPlan,
    MinimumCostPlanRequest,
    plan_minimum_cost,
)
from zerofail.plans.tasks.redundancy import RedundancyPlan, RedundancyPlanRequest, plan_redundancy
from zerofail.plans.weibull.models import WeibullPlan, WeibullPlanRequest
from zerofail.plans.weibull.plan import plan_weibull
from zerofail.programmes.models import Programme, ProgrammeRequest
from zerofail.programmes.summary import assess_programme
from zerofail.repairs.fit import fit_repairs
from zerofail.repairs.models import RepairsFit, RepairsFitRequest
from zerofail.verdicts.attribute import AttributeVerdict, AttributeVerdictRequest, judge_attribute
from zerofail.verdicts.lognormal.verdict import (
    LognormalVerdict,
    LognormalVerdictRequest,
    judge_lognormal,
)
from zerofail.verdicts.mtbf import MtbfVerdict, MtbfVerdictRequest, judge_mtbf
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest
from zerofail.verdicts.weibull.verdict import judge_weibull
from zerofail.version import VERSION as __version__  # noqa: N811

__all__ = [
    "AttributePlan",
    "AttributePlanRequest",
    "AttributeVerdict",
    "AttributeVerdictRequest",
    "DegradationRequest",
    "DegradationResult",
    "EstimationPlan",
    "EstimationPlanRequest",
    "FailureFreePlan",
    "FailureFreePlanRequest",
    "FileData",
    "FinishedJob",
    "Forecast",
    "ForecastRequest",
    "InputError",
    "JobPlan",
    "JobPlanRequest",
    "JobVerdict",
    "JobVerdictRequest",
    "LifeData",
    "LifeFit",
    "LifeFitRequest",
    "LifeModelRequest",
    "LifeModelResult",
    "LifeRow",
    "LognormalPlan",
    "LognormalPlanRequest",
    "LognormalVerdict",
    "LognormalVerdictRequest",
    "MinimumCostPlan",
    "MinimumCostPlanRequest",
    "MixtureRequest",
    "MixtureResult",
    "MtbfPlan",
    "MtbfPlanRequest",
    "MtbfVerdict",
    "MtbfVerdictRequest",
    "NoPlanError",
    "PopulationsRequest",
    "PopulationsResult",
    "Programme",
    "ProgrammeRequest",
    "ReadingOptions",
    "RedundancyPlan",
    "RedundancyPlanRequest",
    "RepairsFit",
    "RepairsFitRequest",
    "Shipment",
    "SystemPlan",
    "SystemPlanRequest",
    "SystemRequest",
    "SystemResult",
    "SystemVerdict",
    "SystemVerdictRequest",
    "VariablesPlan",
    "VariablesPlanRequest",
    "VariablesVerdict",
    "VariablesVerdictRequest",
    "WeibullPlan",
    "WeibullPlanRequest",
    "WeibullVerdict",
    "WeibullVerdictRequest",
    "__version__",
    "assess_programme",
    "fit_degradation",
    "fit_life",
    "fit_life_model",
    "fit_mixture",
    "fit_populations",
    "fit_repairs",
    "fit_system",
    "forecast_from_job",
    "judge_attribute",
    "judge_from_job",
    "judge_lognormal",
    "judge_mtbf",
    "judge_system",
    "judge_variables",
    "judge_weibull",
    "plan_attribute",
    "plan_estimation",
    "plan_failure_free",
    "plan_from_job",
    "plan_lognormal",
    "plan_minimum_cost",
    "plan_mtbf",
    "plan_redundancy",
    "plan_system",
    "plan_variables",
    "plan_weibull",
    "read_data",
    "read_life_data",
    "run_job",
]
