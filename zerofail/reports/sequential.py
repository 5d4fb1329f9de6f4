"""A sequential boundary as a chart and a table, with a test's path on it."""

from collections.abc import Sequence

import numpy as np

from zerofail import wording
from zerofail.plans.sequential.boundary import Boundary
from zerofail.reports.drawing import BLUE, ORANGE, Plot, drawn, scale
from zerofail.reports.tables import Table


def boundary_table(boundary: Boundary, axis: str) -> Table:
    rows = [
        [
            str(count),
            *(wording.exact(each) if np.isfinite(each) else "\N{EN DASH}" for each in pair),
        ]
        for count, pair in enumerate(zip(boundary.reject_by, boundary.accept_at, strict=True))
    ]
    columns = ["Failures", "Reject if that failure comes by", "Accept on reaching"]
    return Table(f"Sequential boundary: {axis[0].lower()}{axis[1:]}", columns, rows)


def boundary_chart(
    plots: list[Plot],
    boundary: Boundary,
    axis: str,
    path: tuple[Sequence[float], float] | None = None,
) -> None:
    """`path` is where a test's failures came, and how far it has run."""
    accepts = boundary.accept_at[np.isfinite(boundary.accept_at)]
    counts, top = np.arange(len(boundary.accept_at)), len(boundary.accept_at)
    failures, length = path or ([], 0)
    end, top = 1.12 * max(boundary.longest, length), max(top, len(failures) + 1)
    caption = "The test goes on until its count of failures enters a shaded region."
    with drawn(plots, "Accept and reject chart", caption, height=3.6) as (axes,):
        xs, ys = np.append(accepts, end), np.append(counts[: len(accepts)], len(accepts) - 1)
        axes.fill_between(xs, -0.5, ys + 0.5, step="post", color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(accepts, ys[:-1], ".", color=BLUE, label="Accept")
        can_reject = np.isfinite(boundary.reject_by)
        xs, ys = boundary.reject_by[can_reject], counts[can_reject]
        axes.fill_between(
            np.r_[0, xs],
            np.r_[ys[0], ys] - 0.5,
            top,
            step="pre",
            color=ORANGE,
            alpha=0.2,
            linewidth=0,
        )
        axes.plot(xs, ys, "x", color=ORANGE, markersize=4, label="Reject")
        if path:
            steps = np.r_[0, sorted(failures), length], np.r_[0 : len(failures) + 1, len(failures)]
            axes.step(*steps, where="post", color="black", label="This test")
            axes.plot(length, len(failures), "o", color="black")
        axes.set(xlim=(0, end), ylim=(-0.5, top))
        scale(axes, "x", axis)
        scale(axes, "y", "Failures", "count")
        axes.legend(loc="upper left", frameon=True, edgecolor="none")
