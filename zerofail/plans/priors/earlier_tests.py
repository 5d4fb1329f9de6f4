"""What a prior brings to the judge, beside its parameters: the rows of earlier tests."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from zerofail import wording
from zerofail.claims.surplus import lesser_tests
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
    credited: LifeTable | None = None
    """The part of `table` that `prior` holds."""

    @classmethod
    def of(cls, prior: LifePrior | None, life: float, shapes: tuple[float, float]) -> Earlier:
        """Earlier tests whose own failures reject the shape earn credit under it only for as much
        of their survivors' running as does not."""
        if not isinstance(prior, EarlierLifeTests):
            return cls(prior)
        table = LifeTable.of(rows_of(prior), with_covariates=False)
        if not (objections := shape_objections(table, life, shapes, _SUBJECT)):
            return cls(prior, table, prior.weight, credited=table)
        part = next(lesser_tests(table, lambda own: flattering_tails(own, life, shapes, own)), None)
        credit = "Only a part of their running earns credit." if part else "They earn no credit."
        warnings = tuple(
            Notice(code="data_contradict_prior", detail=f"{each.detail} {credit}")
            for each in objections
        )
        lesser = prior.model_copy(update={"data": _rows_in(part)}) if part else None
        return cls(lesser, table, prior.weight, warnings, part)

    def counted(self) -> list[LifeTable]:
        """Counting needs no shape, so it takes them with or without credit."""
        if self.table is None:
            return []
        if self.weight == 1:
            return [self.table]
        return [replace(self.table, counts=self.weight * self.table.counts)]

    def watched(self) -> list[LifeTable]:
        return [self.credited] if self.credited else []

    def tails(
        self, test: LifeTable, life: float, shapes: tuple[float, float]
    ) -> tuple[float, float]:
        rows = self.credited or self.table
        return flattering_tails(rows, life, shapes, test) if rows else (1.0, 1.0)

    def objections(self, test: LifeTable, life: float, shapes: tuple[float, float]) -> list[Notice]:
        """Their failures may also reject the shape on which the new test leans."""
        rows = self.credited or self.table
        return shape_objections(rows, life, shapes, _SUBJECT, test) if rows else []


def _rows_in(table: LifeTable) -> list[LifeRow]:
    """They are not validated, since a count may be a fraction."""
    columns = (each.tolist() for each in (table.times, table.failed, table.counts, table.entries))
    return [
        LifeRow.model_construct(time=time, failed=failed, count=count, entry_time=entry or None)
        for time, failed, count, entry in zip(*columns, strict=True)
    ]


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
