"""The kinds of entry."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, get_type_hints

from zerofail.analyses.analysis import Analysis, Fit
from zerofail.catalogue import headings
from zerofail.from_job.finished import FinishedJob, request_of
from zerofail.schema import Request, Result


@dataclass(frozen=True, kw_only=True)
class Entry:
    summary: str
    function: Callable[..., Result]
    """What `import zerofail` offers. Its annotations are the request and the result."""
    report: str
    """`module:function` under zerofail.reports, by name, since importing it loads matplotlib."""
    examples: Mapping[str, dict[str, Any]]
    """Requests by title. The first prefills Swagger UI."""

    @cached_property
    def request_model(self) -> type[Request]:
        return get_type_hints(self.function)["request"]

    @cached_property
    def result_model(self) -> type[Result]:
        return get_type_hints(self.function)["return"]

    @property
    def is_plan(self) -> bool:
        """Its outcome is what a pass would make of the claim, and not what became of it."""
        return False

    def awaits_test(self, result: Result) -> bool:
        return self.is_plan and all(
            each.code != headings.NO_TEST_NEEDED for each in result.warnings
        )

    def heading(self, result: Result) -> str:
        """The outcome in words; empty where there is none."""
        if result.outcome is None:
            return ""
        words = headings.OF_A_PASS if self.awaits_test(result) else headings.OF_EVIDENCE
        return words[result.outcome]

    def page(
        self,
        request: Request,
        answer: Result | Fit[Any],
        facts: Mapping[str, str] | None = None,
        job: FinishedJob | None = None,
    ) -> str:
        """The report, as HTML. `facts` are further lines of provenance, and `job` is the one that
        the request names."""
        report = pkgutil.resolve_name(f"zerofail.reports.{self.report}")(request, answer)
        result = answer.result if isinstance(answer, Fit) else answer
        made = {"Report made": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"}
        of_job = request_of(job) if job else None
        return report.page(request, result, self.heading(result), {**(facts or {}), **made}, of_job)


@dataclass(frozen=True, kw_only=True)
class Immediate(Entry):
    """Answers at once."""

    path: str

    @property
    def is_plan(self) -> bool:
        return self.path.startswith("/v1/plans/")


@dataclass(frozen=True, kw_only=True)
class Calculation(Immediate):
    """Answers from its request alone."""

    searching_fields: tuple[str, ...] | None = None
    """Without these, it is a closed form that an event loop can afford. None: never."""

    def is_instant(self, request: Request) -> bool:
        return self.searching_fields is not None and not any(
            getattr(request, name) for name in self.searching_fields
        )


@dataclass(frozen=True, kw_only=True)
class JobUse(Immediate):
    """Answers from the finished job that its request names."""


@dataclass(frozen=True, kw_only=True)
class JobKind(Entry):
    """Is queued."""

    analysis: Analysis[Any, Any]

    @property
    def feeds_forecasts(self) -> bool:
        """Every job feeds plans and verdicts, but a forecast needs a curve with no end."""
        return not self.analysis.forecast_refusal

    @property
    def path(self) -> str:
        return f"/v1/jobs/{self.analysis.kind}"
