"""Sorts the rows and the trials by part, and cuts each test where its agreed plan ended."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.claims import agreement
from zerofail.claims.agreement import Standing
from zerofail.errors import InputError
from zerofail.lifedata.rows import LifeRow, rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.parts.models import SystemVerdictRequest, TestedPart, TestedSystems
from zerofail.plans.acceleration import factor_of
from zerofail.schema import Notice
from zerofail.verdicts.agreed import AgreedPlan, Progress, progress_of

NO_ROWS = LifeTable.joined([])


@dataclass(frozen=True)
class OwnTests:
    """Those of one part, or of whole systems. Times are its own, in use."""

    subject: TestedPart | TestedSystems
    earlier: LifeTable
    """Their counts are weighted."""
    progress: Progress
    """In bench time."""
    units: int
    credits: tuple[bool, bool] = (True, True)
    """Whether the earlier tests count, and whether this one does."""

    @property
    def tables(self) -> list[LifeTable]:
        """The earlier rows, and this test's."""
        both = self.earlier, self.progress.rows.stretched(factor_of(self.subject))
        return [
            each if counts else NO_ROWS for each, counts in zip(both, self.credits, strict=True)
        ]

    @property
    def trials(self) -> list[tuple[int, int]]:
        """The same of the trials, each with its failures."""
        own = self.subject
        both = (own.earlier_trials, own.earlier_failures), (own.trials, own.failures)
        return [each if counts else (0, 0) for each, counts in zip(both, self.credits, strict=True)]

    def keeping(self, earlier: bool, new: bool) -> OwnTests:
        return replace(self, credits=(earlier and self.credits[0], new and self.credits[1]))

    @property
    def has_failed(self) -> bool:
        return bool(self.subject.plan and (self.subject.failures or self.progress.has_failed))

    @property
    def is_unfinished(self) -> bool:
        plan = self.subject.plan
        if plan is None or plan.test_time:
            return self.progress.is_unfinished
        return self.subject.trials < plan.sample_size


def own_tests(request: SystemVerdictRequest) -> tuple[list[OwnTests], OwnTests]:
    """Each part's, and the whole systems'."""
    rows, prior = rows_of(request), request.prior
    earlier_rows = rows_of(prior) if prior else []
    places = _places(request, rows, "/data")
    earlier_places = _places(request, earlier_rows, "/prior/data")

    def tests_of(subject: TestedPart | TestedSystems) -> OwnTests:
        new, earlier = (
            LifeTable.of(own, indices, with_covariates=False) if indices else NO_ROWS
            for own, indices in (
                (rows, places[subject.name]),
                (earlier_rows, earlier_places[subject.name]),
            )
        )
        units = (
            int(new.counts.sum() + earlier.counts.sum()) + subject.trials + subject.earlier_trials
        )
        earlier = replace(earlier, counts=earlier.counts * (prior.weight if prior else 1))
        return OwnTests(subject, earlier, _progress(subject, new), units)

    return [tests_of(each) for each in request.parts], tests_of(request.whole_systems)


def _places(
    request: SystemVerdictRequest, rows: Sequence[LifeRow], pointer: str
) -> dict[str, list[int]]:
    timed = [each.name for each in request.parts if each.shape]
    known, whole = {*timed, request.whole_systems.name}, request.whole_systems.name
    places = defaultdict(list)
    for index, row in enumerate(rows):
        if row.group not in known:
            raise InputError(_stray(request, row.group, timed), f"{pointer}/{index}/group")
        if row.group == whole and not request.design_life:
            raise InputError("Rows of whole systems need the design_life. Give it.", "/design_life")
        places[str(row.group)].append(index)
    return places


def _stray(request: SystemVerdictRequest, group: str | None, timed: list[str]) -> str:
    if any(each.name == group for each in request.parts):
        return (
            f"'{group}' has no shape, so it is tested by trials and not by rows. Give its shape, "
            "or its trials and failures."
        )
    named = "This row has no group" if group is None else f"No part is called '{group}'"
    parts = f"the name of its part, among {wording.quoted(timed)}, or " if timed else ""
    return f"{named}. Give as its group {parts}'{request.whole_systems.name}' for a whole system."


def _progress(subject: TestedPart | TestedSystems, table: LifeTable) -> Progress:
    plan, shape = subject.plan, getattr(subject, "shape", None)
    if plan is None or plan.test_time is None:
        return Progress(table)
    if table.entries.any():
        raise InputError(
            f"The plan of '{subject.name}' is for units that were watched from new. Leave out its "
            "plan, or this row's entry_time.",
            f"/data/{table.sources[table.entries > 0][0]}/entry_time",
        )

    def worth(times: Floats, planned: float) -> Floats:
        if shape is None:  # A whole system counts only once it has run its time.
            return np.array([times >= planned * (1 - 1e-12)], dtype=float)
        return np.exp(np.minimum(shape * np.log([times / planned]), 600))

    agreed = AgreedPlan(test_time=plan.test_time, sample_size=plan.sample_size)
    return progress_of(agreed, table, worth, np.ones(len(table.times)))


def standing_of(tests: Sequence[OwnTests]) -> Standing:
    if failed := [each.subject.name for each in tests if each.has_failed]:
        detail = f"It allows none, and {wording.quoted(failed)} failed."
        return agreement.failed(Notice(code="plan_failed", detail=detail))
    if waiting := [each.subject.name for each in tests if each.is_unfinished]:
        return agreement.unfinished(f"the rest of the tests of {wording.quoted(waiting)}")
    if not any(each.subject.plan for each in tests):
        return Standing()
    return agreement.passed(sum(each.progress.later_failures for each in tests))
