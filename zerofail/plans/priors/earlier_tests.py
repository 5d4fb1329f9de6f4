"""Whether the rows of an `earlier_tests` prior can carry a claim at the design life."""

from zerofail import wording
from zerofail.lifedata.rows import is_informative, rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.predict import FARTHEST_REACH
from zerofail.plans.priors.life import EarlierLifeTests, LifePrior
from zerofail.plans.weibull.shape_check import shape_objection
from zerofail.schema import Notice


def earlier_objections(
    prior: LifePrior | None, life: float, shapes: tuple[float, float]
) -> list[Notice]:
    if not isinstance(prior, EarlierLifeTests) or not any(row.failed for row in rows_of(prior)):
        return []
    table = LifeTable.of(rows_of(prior), with_covariates=False)
    objection = shape_objection(table, life, shapes, "The earlier tests' failures")
    return [objection] if objection else []


def beyond_earlier_tests(prior: LifePrior | None, life: float, unit: str | None) -> list[Notice]:
    """For a claim that no new test is to support."""
    if not isinstance(prior, EarlierLifeTests):
        return []
    longest = max(row.time for row in rows_of(prior) if is_informative(row))
    if life <= FARTHEST_REACH * longest:
        return []
    detail = (
        f"The claimed life is {wording.roughly(life / longest)} times the longest that any earlier "
        f"unit ran, {wording.with_unit(wording.brief(longest), unit)}."
    )
    return [Notice(code="extrapolation", detail=detail)]
