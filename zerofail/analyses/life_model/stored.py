"""What a life-model job keeps of its draws, and what is later made of that."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from zerofail.analyses.analysis import (
    ClaimInHand,
    Draws,
    Fit,
    JobRows,
    Mixed,
    Survival,
    log_life_over,
)
from zerofail.analyses.curves import column_name
from zerofail.analyses.life_model import statement
from zerofail.analyses.life_model.models import LifeModelRequest, LifeModelResult
from zerofail.analyses.life_model.posterior import EFFECTS, Posterior, alone
from zerofail.analyses.life_model.problem import check_setting, population_of, problem_of
from zerofail.arrays import Floats, Integers
from zerofail.claims.rounding import fitted_doubts
from zerofail.errors import InputError
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.design import Design
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.model import PLAUSIBLE_GAP
from zerofail.lifemodels.predict import covariate_vector, is_outside, named
from zerofail.schema import Notice

# Format 2 stored each law as its position in this list.
_FORMAT_2_LAWS = np.array(["arrhenius", "power", "linear"])


def stored_draws(table: LifeTable, design: Design, points: Floats, choices: Integers) -> Draws:
    """`points` has the distributions in the result's order."""
    effects = np.median(points[:, 0, EFFECTS:], axis=0)
    return {
        "points": points,
        "choices": choices.astype(np.int8),
        "stress_laws": np.array(design.laws, dtype=str),
        "design": np.array([design.defaults, design.centres, design.deviations]),
        "covariate_ranges": table.covariate_ranges(),
        "life_effects": effects,
        "log_reach": np.array(
            (np.log(table.times) - design.scaled(table.covariates) @ effects).max()
        ),
        "last_time": np.array(table.times.max()),
    }


def reach_at(draws: Draws, design: Design, covariates: Floats) -> float:
    """The longest run, in time at these covariates."""
    if not design.varying:
        return float(draws["last_time"])
    log_reach = draws["log_reach"] + design.scaled(covariates) @ draws["life_effects"]
    return float(np.exp(np.clip(log_reach, -230, 230)))


def posterior_of(fit: Fit[Any]) -> Posterior:
    draws, names = fit.draws, list(fit.result.curves[0].covariates)
    laws = draws["stress_laws"] if "stress_laws" in draws else _FORMAT_2_LAWS[draws["laws"]]
    design = Design(names, laws.tolist(), *draws["design"])
    distributions = [str(model.distribution) for model in fit.result.models]
    return Posterior.of(distributions, design, draws["points"], draws["choices"])


def quantities(fit: Fit[Any]) -> dict[str, Floats]:
    posterior, columns = posterior_of(fit), {}
    for curve in fit.result.curves:
        setting, where = np.array(list(curve.covariates.values())), curve.covariates
        times = np.array([point.time for point in curve.points])
        cumulative_hazards = posterior.cumulative_hazards(setting, times)
        for time, column in zip(times, cumulative_hazards.T, strict=True):
            columns[column_name("reliability", time, covariates=where)] = np.exp(-column)
        for fraction in (life.fraction for life in curve.b_lives):
            name = column_name("b_life", fraction, covariates=where)
            columns[name] = posterior.b_lives(setting, fraction)
    first = np.array(list(fit.result.curves[0].covariates.values()))
    for index, distribution in enumerate(posterior.distributions):
        own = alone(distribution, posterior.design, fit.draws["points"][:, index])
        columns[f"chosen[{distribution}]"] = (posterior.choices == index).astype(int)
        columns |= {f"{name}[{distribution}]": each for name, each in own.parameters(first).items()}
        columns |= {
            f"coefficient[{distribution}; {name}]": each
            for name, each in own.coefficients().items()
        }
    return columns


def survival(
    request: LifeModelRequest,
    fit: Fit[LifeModelResult],
    group: str | None,
    covariates: dict[str, float] | None,
    life: float,
) -> Survival:
    def rows_at(setting: Floats) -> JobRows:
        problem = problem_of(request)
        levels = problem.rows.covariates, problem.design.scaled(setting)

        def doubts(claim: ClaimInHand) -> list[Notice]:
            return fitted_doubts(problem.table, *levels, life, claim.risk, claim.confidence)

        return population_of(request, problem).rows_at(setting, fit.draws)._replace(doubts=doubts)

    return population_survival(fit, group, covariates, rows_at, [statement.range_sentence(request)])


def population_survival(
    fit: Fit[Any],
    group: str | None,
    covariates: dict[str, float] | None,
    rows_at: Callable[[Floats], JobRows],
    remarks: list[str],
) -> Survival:
    if group is not None:
        raise InputError(
            f"A {fit.result.kind} job has one population, and no '{group}'. Leave out group.",
            "/group",
        )
    posterior, models, draws = posterior_of(fit), fit.result.models, fit.draws
    design = posterior.design
    setting = covariate_vector(covariates, design.names, design.defaults, "/covariates")
    check_setting(design, setting, "/covariates")
    least = models[0].probability * math.exp(-PLAUSIBLE_GAP / 2)  # The odds that a fit allows.
    probable = {
        title_of(each.distribution): alone(each.distribution, design, draws["points"][:, index])
        for index, each in enumerate(models)
        if each.probability >= least and len(models) > 1
    }

    def over_profile(shares: Floats, settings: Floats) -> Mixed:
        def located(own: Posterior) -> Floats:
            return log_life_over(shares, [own.locations(each) for each in settings])

        return Mixed(
            partial(posterior.cumulative_hazards_from, located(posterior)),
            located(posterior),
            {
                name: partial(own.cumulative_hazards_from, located(own))
                for name, own in probable.items()
            },
        )

    return Survival(
        partial(posterior.cumulative_hazards, setting),
        None,
        named(design.names, setting),
        statement.assumption(models, design.assumption()),
        reach_at(draws, design, setting),
        partial(rows_at, setting),
        is_outside_covariates=bool(is_outside(setting, draws["covariate_ranges"]).any()),
        log_factors=posterior.locations(setting),
        by_distribution={
            name: partial(own.cumulative_hazards, setting) for name, own in probable.items()
        },
        remarks=remarks,
        laws=design,
        over_profile=over_profile,
    )
