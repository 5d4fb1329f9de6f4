"""The page that every report shares: from the statement and its plot to the signatures."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from zerofail.reports.drawing import Plot
from zerofail.reports.evidence import details_tables, file_tables
from zerofail.reports.inputs import input_tables
from zerofail.reports.tables import Table
from zerofail.reports.templates import template
from zerofail.schema import Request, Result


@dataclass(frozen=True)
class Report:
    title: str
    tables: list[Table]
    plots: list[Plot]
    """The first is the telling one, and stands under the statement."""
    assumptions: str
    traces: list[Plot] = field(default_factory=list)
    is_adverse: bool = False
    """Bad news that neither the outcome nor a warning's effect shows."""

    def page(
        self,
        request: Request,
        result: Result,
        heading: str,
        facts: Mapping[str, str],
        of_job: Request | None = None,
    ) -> str:
        """`heading` is the outcome in words. `facts` are further lines of provenance. `of_job` is
        the request of the job on which the result rests."""
        source = result.provenance
        is_adverse = (
            self.is_adverse
            or result.outcome not in (None, "demonstrated")
            or any(each.effect != "note" for each in result.warnings)
        )
        lines = {"Software": f"zerofail {source.version}", "Request SHA-256": source.request_sha256}
        if source.seed is not None:
            lines["Seed"] = str(source.seed)
        provenance = Table("", [], [list(line) for line in (lines | dict(facts)).items()])
        return template("page").render(
            report=self,
            title=self.title,
            is_adverse=is_adverse,
            assumptions=" ".join([self.assumptions, *_further_assumptions(request)]),
            result=result,
            outcome=heading,
            inputs=input_tables(request),
            job_inputs=[*details_tables(of_job), *input_tables(of_job)] if of_job else [],
            details=details_tables(request),
            files=file_tables(request),
            provenance=provenance,
        )


def _further_assumptions(request: Request) -> list[str]:
    """Those of the options that the request used."""
    used = {name for name, value in request if value not in (None, {}, [], 1)}
    found = []
    if "prior" in used and isinstance(getattr(getattr(request, "prior", None), "kind", None), str):
        found.append("The earlier evidence describes this design.")
    if used & {"acceleration_factor", "acceleration_model", "test_covariates", "stresses"}:
        found.append("A stress only scales time, and brings no new failure mode.")
    if getattr(request, "split_by", None) == "mode":
        found.append("The failure modes are independent.")
    return found
