"""What the reports of plans and verdicts share."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from zerofail.errors import InputError
from zerofail.reports import fields
from zerofail.reports.drawing import COLOURS, LINES, Plot, drawn, scale
from zerofail.reports.tables import Table
from zerofail.schema import Request, Result
from zerofail.statements import verb_for

_FAIR = "The units on test are a fair sample of those to be shipped."
WEIBULL_ASSUMPTIONS = (
    f"Lives are independent and Weibull with the stated shape, which few failures cannot check. "
    f"{_FAIR}"
)
LOGNORMAL_ASSUMPTIONS = f"Lives are independent and lognormal with the stated sigma. {_FAIR}"
TRIAL_ASSUMPTIONS = "Trials are independent, with one probability of success."
MTBF_ASSUMPTIONS = (
    "The failure rate is constant, so there is no wear-out, and failed units are repaired or "
    "replaced."
)
Line = tuple[Sequence[float], Sequence[float]]


def result_tables(request: Request, result: Result, omit: Sequence[str] = ()) -> list[Table]:
    lists = {
        name: getattr(result, name, None)
        for name in ("trade_off", "operating_characteristic", "acceleration_factors")
    }
    has_range = getattr(request, "shape_range", None) or getattr(request, "sigma_range", None)
    hidden = [] if has_range else ["highest_pass_probability"]
    return [
        fields.figures(result, request, omit),
        *(
            fields.records(fields.label(name), items, result.time_unit, omit=hidden)
            for name, items in lists.items()
            if items
        ),
    ]


def outcome_caption(result: Result) -> str:
    """For a plot that sets figures beside a claim, since the figures alone do not decide it."""
    if result.outcome is None:
        return ""
    reason = ""
    if result.outcome != "undecided" and any(each.effect != "note" for each in result.warnings):
        reason = ": see the warnings"
    return f"The claim {verb_for(result.outcome)}{reason}."


def line_plot(
    plots: list[Plot],
    title: str,
    caption: str,
    lines: Mapping[str, Line],
    point: tuple[str, float, float] | None,
    x: tuple[str, Any],
    y: tuple[str, Any],
) -> None:
    with drawn(plots, title, caption) as (axes,):
        for style, (text, (xs, ys)) in enumerate(lines.items()):
            axes.plot(
                xs,
                ys,
                LINES[style],
                color=COLOURS[style],
                label=text,
                marker="." if len(xs) < 13 else "",
            )
        if point is not None:
            axes.plot(*point[1:], "o", color="black", label=point[0])
        scale(axes, "x", *x)
        scale(axes, "y", *y)
        axes.legend()


def with_and_without(
    has_prior: bool, line_for: Callable[[bool], Line], only_line: str
) -> dict[str, Line]:
    """`only_line` names the line of a request that has no prior.

    A line that cannot be computed is left out: the plan itself stands.
    """
    wanted = {"With the prior": True, "With no prior": False} if has_prior else {only_line: False}
    lines: dict[str, Line] = {}
    for text, uses_prior in wanted.items():
        with suppress(InputError):
            line = line_for(uses_prior)
            if len(line[0]):
                lines[text] = line
    return lines
