"""What a prior brings to the judge, beside its parameters: the rows of earlier tests."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from zerofail import wording
from zerofail.lifedata.overlap import Sample, check_apart
from zerofail.lifedata.rows import LifeRow, rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.plans.priors.life import EarlierLifeTests, LifePrior
from zerofail.plans.weibull.checks import flattering_tails, shape_objections
from zerofail.schema import (
    Notice,
    Request,
    SourceFile,
    file_of,
    files_of,
    input_warnings_of,
    with_files,
    with_input_warnings,
)

_SUBJECT = "The earlier tests' failures"


class Earlier(NamedTuple):
    prior: LifePrior | None = None
    """None once the data have rejected it."""
    table: LifeTable | None = None
    weight: float = 1.0
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, prior: LifePrior | None, life: float, shapes: tuple[float, float]) -> Earlier:
        """Earlier tests whose own failures reject the shape earn no credit under it."""
        if not isinstance(prior, EarlierLifeTests):
            return cls(prior)
        table = LifeTable.of(rows_of(prior), with_covariates=False)
        warnings = tuple(
            Notice(code="data_contradict_prior", detail=f"{each.detail} They earn no credit.")
            for each in shape_objections(table, life, shapes, _SUBJECT)
        )
        return cls(None if warnings else prior, table, prior.weight, warnings)

    def counted(self) -> list[LifeTable]:
        """Counting needs no shape, so it takes them with or without credit."""
        if self.table is None:
            return []
        if self.weight == 1:
            return [self.table]
        return [replace(self.table, counts=self.weight * self.table.counts)]

    def watched(self) -> list[LifeTable]:
        return [self.table] if self.table and self.prior else []

    def tails(
        self, test: LifeTable, life: float, shapes: tuple[float, float]
    ) -> tuple[float, float]:
        return flattering_tails(self.table, life, shapes, test) if self.table else (1.0, 1.0)

    def objections(self, test: LifeTable, life: float, shapes: tuple[float, float]) -> list[Notice]:
        """Their failures may also reject the shape on which the new test leans."""
        return shape_objections(self.table, life, shapes, _SUBJECT, test) if self.table else []


def apart_from_prior[RequestT: Request](
    request: RequestT, rows: Sequence[LifeRow], prior: LifePrior | None, factor: float
) -> RequestT:
    """The request, once its own rows are known not to be those of its earlier tests."""
    if not isinstance(prior, EarlierLifeTests):
        return request
    if prior.file and not file_of(request, "prior"):
        request = with_files(
            request, [*files_of(request), SourceFile(used_as="prior", **dict(prior.file))]
        )
    new, earlier = (
        Sample(rows, file_of(request, "data")),
        Sample(rows_of(prior), file_of(request, "prior")),
    )
    notes = check_apart(new, earlier, "the prior", factor)
    return with_input_warnings(request, [*input_warnings_of(request), *notes])


def prior_rejection(failures: int, tail: float) -> Notice:
    detail = (
        f"The test contradicts the prior, under which {wording.counted(failures, 'failure')} "
        f"would be unlikely ({wording.p_value(tail)}), so it was judged without the prior."
    )
    return Notice(code="data_contradict_prior", detail=detail)
