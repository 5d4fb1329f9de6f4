"""The rule for agreed plans: a test is judged at the plan's length, and not before."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from zerofail import wording
from zerofail.claims.evidence import Evidence
from zerofail.schema import Notice

_INCOMPLETE = Notice(
    code="plan_incomplete",
    detail="Stopping as soon as the figures look good would let more bad designs pass. Finish the "
    "plan, or agree on another.",
)
_FAILED = Notice(
    code="plan_failed",
    detail="The test had more failures than the plan allows. Any further running is a new test: "
    "agree on it first.",
)
TOO_WEAK = Notice(
    code="plan_too_weak",
    detail="The pass rule was met, but this plan does not prove this claim. Check that the claim, "
    "the assumptions and the prior are the plan's, and that its size was not rounded down.",
)


class Standing(NamedTuple):
    """How a test stands against what was agreed. With no `stage`, no rule has spoken."""

    stage: Literal["unfinished", "passed", "failed", "rejected"] | None = None
    """A test that a boundary rejected chose when to stop, and so bounds nothing."""
    warnings: Sequence[Notice] = ()
    finding: str = ""
    """What an unfinished test still needs, or where one was rejected, as it reads after a colon."""
    whole: Evidence | None = None
    """All that was seen, where failures came after the plan's end."""


def unfinished(needs: str) -> Standing:
    return Standing("unfinished", [_INCOMPLETE], f"the agreed plan needs {needs}")


def failed(*further: Notice) -> Standing:
    return Standing("failed", [_FAILED, *further])


def passed(later_failures: int, whole: Evidence | None = None, remark: str = "") -> Standing:
    if not later_failures:
        return Standing("passed")
    detail = (
        f"The plan was judged at its own length, and so without "
        f"{wording.counted(later_failures, 'later failure')}.{remark} Examine what failed."
    )
    return Standing("passed", [Notice(code="failures_after_plan", detail=detail)], whole=whole)
