"""A stated acceleration model, beside what a job knows of temperature."""

import math

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Survival
from zerofail.errors import InputError
from zerofail.from_job.finished import FinishedJob, survival_of
from zerofail.from_job.models import JobClaim
from zerofail.lifedata.timing import REJECTION
from zerofail.plans.acceleration_models import Model
from zerofail.schema import Notice


def stated_model_objections(request: JobClaim, job: FinishedJob, use: Survival) -> list[Notice]:
    """A model's fields have no names, so only a job's one temperature can be matched to them."""
    if (model := request.acceleration_model) is None:
        return []
    if request.use_profile and not any(each.use_profile for each in model._members()):
        raise InputError(
            "The claim is over a mission profile, and the model's factor is to one condition. Give "
            "the model the same use_profile, or give test_covariates in its place.",
            "/acceleration_model",
        )
    names = [name for name in use.covariates if use.laws.law_of(name).zero_celsius is not None]
    thermal = [each for each in model._members() if getattr(each, "use_celsius", None) is not None]
    if len(names) != 1 or len(thermal) != 1:
        return []
    _check_use_temperature(thermal[0], names[0], use)
    return _energy_objections(request, job, use, thermal[0], names[0])


def _check_use_temperature(model: Model, name: str, use: Survival) -> None:
    claimed = use.covariates[name] - (use.laws.law_of(name).zero_celsius or 0)
    if not math.isclose(stated := dict(model)["use_celsius"], claimed, abs_tol=0.2):
        raise InputError(
            f"The model converts the test to {stated:g} °C, but the claim has '{name}' at "
            f"{claimed:g} °C. Make use_celsius and covariates agree.",
            "/acceleration_model",
        )


def _energy_objections(
    request: JobClaim, job: FinishedJob, use: Survival, model: Model, name: str
) -> list[Notice]:
    """Each draw's activation energy is its change of ln life over a step of temperature."""
    if use.log_factors is None or request.use_profile:
        return []
    hotter = use.covariates | {name: use.covariates[name] + 1}
    try:
        there = survival_of(job, request.group, hotter, request.design_life)
    except InputError:  # The job knows nothing of this effect.
        return []
    assert there.log_factors is not None
    start, end = use.laws.law_of(name).x(np.array([use.covariates[name], hotter[name]]))
    energies = (use.log_factors - there.log_factors) / (start - end)
    if np.mean(energies >= (stated := dict(model)["activation_energy_ev"])) >= REJECTION:
        return []
    detail = (
        f"The job's data reject an activation energy as high as {stated:g} eV: they give about "
        f"{wording.roughly(float(np.median(energies)))} eV. Give test_covariates in place of the "
        "model."
    )
    return [Notice(code="data_contradict_acceleration", detail=detail)]
