"""Matplotlib figures as inline SVG, in which users' text stays text."""

import hashlib
import io
import math
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import matplotlib
import numpy as np
from markupsafe import Markup, escape
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zerofail import wording
from zerofail.analyses.curves import Curve
from zerofail.analyses.models import CountProbability
from zerofail.arrays import Floats

# Told apart by colour-blind readers; line styles carry the difference in black and white.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0b5fa5", "#d55e00", "#009e73", "#a3569b", "#555555"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE)
LINES = ("-", "--", "-.", ":")

_WIDTH, _CHARACTERS_ACROSS = 7.0, 75
_LONGEST_LABEL = 40
_STYLE: Any = {
    "svg.fonttype": "none",  # The reader's fonts cover scripts that ours do not.
    "text.parse_math": False,
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}
# Matplotlib's style is global.
_lock = threading.Lock()


@dataclass
class Plot:
    title: str
    caption: str = ""
    svg: Markup = field(default_factory=Markup)


@contextmanager
def drawn(
    plots: list[Plot],
    title: str,
    caption: str = "",
    *,
    height: float = 2.7,
    panels: int = 1,
    across: int = 3,
) -> Iterator[list[Axes]]:
    """Yield the panels of a figure, then append it to `plots`. `height` is that of one row."""
    salt = hashlib.sha256(f"{title}{len(plots)}".encode()).hexdigest()
    with _lock, matplotlib.rc_context(_STYLE | {"svg.hashsalt": salt}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of glyphs missing from the font that only measures.
        across = min(across, panels)
        down = math.ceil(panels / across)
        figure = Figure(figsize=(_WIDTH, height * down), layout="constrained")
        yield [figure.add_subplot(down, across, index + 1) for index in range(panels)]
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    head, body = text.getvalue().partition("<svg")[2].split(">", 1)
    view = re.search(r'viewBox="[^"]*"', head)
    assert view is not None
    body = re.sub(r'<g id="\w+"', "<g", body)  # Every figure would repeat the same ids.
    plots.append(
        Plot(
            title, caption, Markup(f'<svg role="img" aria-label="{escape(title)}" {view[0]}>{body}')
        )
    )


def name_label(name: str) -> str:
    name = re.sub(r"[\x00-\x1f\x7f]", " ", name)
    return (
        name
        if len(name) <= _LONGEST_LABEL
        else f"{name[: _LONGEST_LABEL - 1]}\N{HORIZONTAL ELLIPSIS}"
    )


def _plain(value: float, _: object = None) -> str:
    return f"{value:,.10g}" if 1e-4 <= abs(value) < 1e7 or value == 0 else f"{value:.4g}"


def _room_for_ticks(axes: Axes, low: float, high: float) -> int:
    """How many labels fit side by side in a panel."""
    grid = axes.get_gridspec()
    longest = max(len(_plain(float(f"{each:.2g}"))) for each in (low, high))
    return int(np.clip(_CHARACTERS_ACROSS / (grid.ncols if grid else 1) / (longest + 2.5), 3, 9))


def scale(
    axes: Axes,
    which: Literal["x", "y"],
    text: str,
    kind: Literal["linear", "log", "percent", "count"] = "linear",
) -> None:
    """Label an axis, with ticks as plain numbers: the default ones are typeset as mathematics."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(name_label(text))
    if kind == "log":
        axes.set(**{f"{which}scale": "log"})
    low, high = sorted(axis.get_view_interval())
    room = _room_for_ticks(axes, low, high) if which == "x" else 9
    if kind == "log":
        decades = math.log10(high / low)
        subs = next(
            (each for each in ((1, 2, 5), (1, 3)) if decades * (len(each) + 0.4) <= room), (1,)
        )
        axis.set_major_locator(
            ticker.MaxNLocator(min(room - 1, 5))
            if high < 6 * low
            else ticker.LogLocator(subs=subs, numticks=room)
        )
        axis.set_minor_formatter(ticker.NullFormatter())
    elif which == "x":
        axis.set_major_locator(ticker.MaxNLocator(room, steps=[1, 2, 2.5, 5, 10]))
    if kind == "count":
        axis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
    axis.set_major_formatter(
        (lambda value, _: f"{100 * value:.10g}%") if kind == "percent" else _plain
    )


def band_quantiles(level: float) -> list[float]:
    """Those of the lower edge, the median line and the upper edge of an equal-tailed band."""
    tail = (1 - level) / 2
    return [tail, 0.5, 1 - tail]


def band(axes: Axes, times: Floats, quantiles: Floats, style: int, text: str) -> None:
    """A median line in its credible band. `quantiles` are lower, median and upper."""
    colour = COLOURS[style % len(COLOURS)]
    axes.fill_between(times, quantiles[0], quantiles[2], color=colour, alpha=0.16, linewidth=0)
    axes.plot(
        times,
        quantiles[1],
        LINES[style % len(LINES)],
        color=colour,
        label=text,
        marker="o" if len(times) < 4 else "",
    )


def curve_band(axes: Axes, curve: Curve, style: int, text: str) -> None:
    points = sorted(curve.points, key=lambda point: point.time)
    values = [
        (point.reliability.lower, point.reliability.median, point.reliability.upper)
        for point in points
    ]
    band(
        axes,
        np.array([point.time for point in points]),
        np.array(values, dtype=float).T,
        style,
        text,
    )


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [name_label(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(visible=False, axis="y")


def count_plot(plots: list[Plot], title: str, counts: list[CountProbability], noun: str) -> None:
    with drawn(plots, title, "Posterior probability of each number.", height=1.8) as (axes,):
        bars = axes.bar(
            [each.count for each in counts], [each.probability for each in counts], 0.6, color=BLUE
        )
        if len(counts) <= 12:
            axes.bar_label(
                bars,
                [
                    wording.percent_down(each.probability) if each.probability >= 0.01 else ""
                    for each in counts
                ],
                padding=2,
            )
        axes.margins(y=0.15)
        axes.set_xlim(counts[0].count - 1, counts[-1].count + 1)
        axes.grid(visible=False, axis="x")
        scale(axes, "x", noun, "count")
        scale(axes, "y", "Probability", "percent")
