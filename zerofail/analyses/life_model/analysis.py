"""The life-model analysis, from request to result."""

from typing import NamedTuple

import numpy as np
from scipy import special

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress
from zerofail.analyses.curves import BLife, CurvePoint
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.life_model import cautions, statement, stored
from zerofail.analyses.life_model.models import (
    LifeCurve,
    LifeModelRequest,
    LifeModelResult,
    ModelEstimate,
)
from zerofail.analyses.life_model.posterior import Posterior, alone
from zerofail.analyses.life_model.problem import Problem, problem_of, schedule_of
from zerofail.analyses.life_model.sampler import LifeModelChain, Proposal
from zerofail.analyses.life_model.target import Target
from zerofail.analyses.models import Estimate
from zerofail.claims.determinacy import undetermined_warnings
from zerofail.lifemodels.predict import DEFAULT_TIMES, default_times, quoted_setting
from zerofail.limits import Limits
from zerofail.statements import record_fields

METHOD = "Bayesian log-location-scale regression, averaged over distributions"


class _Summary(NamedTuple):
    draws: Draws
    models: list[ModelEstimate]
    curves: list[LifeCurve]

    def monitored(self) -> list[Estimate]:
        return [
            *(
                each
                for model in self.models
                for each in (model.parameters | model.coefficients).values()
            ),
            *(point.reliability for curve in self.curves for point in curve.points),
            *(life.time for curve in self.curves for life in curve.b_lives),
        ]


def _check(request: LifeModelRequest, limits: Limits) -> int:
    problem, predict = problem_of(request), request.predict
    limits.check("covariates", len(problem.table.names), "/data")
    values = len(problem.settings) * (
        len(predict.times or range(DEFAULT_TIMES)) + len(predict.b_lives)
    )
    return schedule_of(request, problem).check(limits, values + 3 * len(problem.means))


def _run(request: LifeModelRequest, seed: int, progress: Progress) -> Fit[LifeModelResult]:
    problem, estimator = problem_of(request), sampling.estimator_for(request, progress)
    targets = [Target.of(problem, name) for name in dict.fromkeys(request.distributions)]
    pairs = [
        (each, Proposal.of(each, problem.table.failures, estimator.checkpoint)) for each in targets
    ]
    run = sampling.sample(
        [LifeModelChain(pairs, rng) for rng in sampling.generators(seed, request.sampler.chains)],
        schedule_of(request, problem),
        lambda draws: _summarise(request, problem, draws, estimator),
        _Summary.monitored,
        progress,
    )
    draws, models, curves = run.summary
    each = [
        alone(model.distribution, problem.design, draws["points"][:, index])
        for index, model in enumerate(models)
    ]
    first, design = problem.settings[0], problem.design
    factors = design.time_factors(problem.table.covariates, first, draws["life_effects"])
    setting, notes = quoted_setting(
        problem.table, (request.predict.covariates or [{}])[0], first, factors
    )
    quoted = curves[0]
    if (setting != first).any():
        names = [str(model.distribution) for model in models]
        posterior = Posterior.of(names, design, draws["points"], draws["choices"])
        times = np.array([point.time for point in quoted.points])
        quoted = posterior.curve(setting, times, request.predict.b_lives, estimator)
    undetermined = cautions.undetermined(request, problem, setting)
    warnings = [
        *sampling.convergence_warnings(run.diagnostics),
        *undetermined,
        *cautions.checks(request, problem, each[0]),
        *([] if undetermined else cautions.disagreement(request, setting, models, each)),
        *notes,
        *cautions.on_the_data(request, problem, models, curves[0], factors),
    ]
    for index, own in enumerate(problem.settings):
        if effects := cautions.effects_open_at(request, problem, own):
            curves[index] = _without_figures(curves[index])
            warnings += undetermined_warnings(effects)
    converted = problem.table_at(setting, draws["life_effects"])
    sentences = statement.sentences(
        request, problem, models, quoted, converted, is_open=bool(undetermined)
    )
    result = LifeModelResult(
        **record_fields(request, METHOD, sentences, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=run.diagnostics,
        models=models,
        curves=curves,
        prior=problem.used_prior(),
    )
    return Fit(result, draws)


def _without_figures(curve: LifeCurve) -> LifeCurve:
    """For conditions at which the default prior alone would set them."""

    def blank(estimate: Estimate) -> Estimate:
        names = ("mean", "sd", "median", "lower", "upper", "mcse")
        return estimate.model_copy(update=dict.fromkeys(names))

    return LifeCurve(
        covariates=curve.covariates,
        points=[CurvePoint(time=p.time, reliability=blank(p.reliability)) for p in curve.points],
        b_lives=[BLife(fraction=each.fraction, time=blank(each.time)) for each in curve.b_lives],
        mean_life=None,
    )


def _summarise(
    request: LifeModelRequest, problem: Problem, sampled: Draws, estimator: Estimator
) -> _Summary:
    probabilities = special.softmax(special.logsumexp(sampled["log_evidence"], axis=0))
    order, design, first = np.argsort(-probabilities), problem.design, problem.settings[0]
    names = [list(dict.fromkeys(request.distributions))[index] for index in order]
    points = sampled["points"][:, order]
    choices = np.searchsorted(np.cumsum(probabilities[order])[:-1], sampled["uniforms"])
    has_factors = request.stresses and not cautions.effects_open_at(request, problem, first)
    tested = problem.table.conditions() if has_factors else np.zeros((0, len(first)))
    models = []
    for index, name in enumerate(names):
        own = alone(name, design, points[:, index])
        models.append(
            ModelEstimate(
                distribution=name,
                probability=probabilities[order[index]],
                parameters={key: estimator(each) for key, each in own.parameters(first).items()},
                coefficients={key: estimator(each) for key, each in own.coefficients().items()},
                acceleration_factors=own.acceleration_factors(tested, first, estimator),
            )
        )
    draws = stored.stored_draws(problem, points, choices)
    ages = problem.table_at(first, draws["life_effects"]).times
    times = request.predict.times or default_times(ages, problem.rows.failed)
    posterior = Posterior.of([*names], design, points, choices)
    curves = [
        posterior.curve(setting, np.array(times, dtype=float), request.predict.b_lives, estimator)
        for setting in problem.settings
    ]
    return _Summary(draws, models, curves)


LIFE_MODEL = Analysis(
    kind="life-model",
    request_model=LifeModelRequest,
    result_model=LifeModelResult,
    check=_check,
    run=_run,
    quantities=stored.quantities,
    survival=stored.survival,
    warm_up_request={"data": [{"time": 1, "failed": True}]},
)
