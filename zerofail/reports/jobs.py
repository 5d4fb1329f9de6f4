"""What the jobs' reports share: the account of the sampler, and its traces."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zerofail import wording
from zerofail.analyses.estimates import evenly_spaced
from zerofail.analyses.models import AnalysisResult
from zerofail.analyses.sampling import LEAST_ESS, MOST_RHAT
from zerofail.arrays import Floats
from zerofail.reports.drawing import COLOURS, Plot, drawn, name_label, scale
from zerofail.reports.page import Report
from zerofail.reports.tables import Table

_TRACE_POINTS = 250
_MOST_CHAINS = 8


def job_report(
    title: str,
    result: AnalysisResult,
    tables: list[Table],
    plots: list[Plot],
    assumptions: str,
    traced: Mapping[str, Floats],
) -> Report:
    run, traces = result.diagnostics, list[Plot]()
    lines = [
        ["Converged", "yes" if run.converged else "NO"],
        [f"Worst R-hat (at most {MOST_RHAT})", f"{run.max_rhat:.4f}"],
        [f"Least effective sample size (at least {LEAST_ESS})", f"{run.min_ess:,.0f}"],
        ["Draws", f"{run.draws:,} in {wording.counted(run.chains, 'chain')}"],
    ]
    caption = "One colour for each chain. Converged chains overlap, without drift."
    with drawn(
        traces, "Draws in order", caption, height=1.5, panels=len(traced), across=2
    ) as panels:
        for axes, (name, draws) in zip(panels, traced.items(), strict=True):
            shown = evenly_spaced(run.draws // run.chains, _TRACE_POINTS)
            chains = np.minimum(draws.reshape(run.chains, -1)[:_MOST_CHAINS, shown], 1e200)
            for number, chain in enumerate(chains):
                axes.plot(
                    shown, chain, color=COLOURS[number % len(COLOURS)], linewidth=0.5, alpha=0.7
                )
            axes.set_title(name_label(name), loc="left")
            is_wide = chains.min() > 0 and chains.max() > 100 * chains.min()
            scale(
                axes,
                "y",
                "",
                "log" if is_wide else "count" if draws.dtype.kind == "i" else "linear",
            )
    level = (
        f"Figures are posterior medians, with {wording.percent(result.credible_level)} credible "
        "intervals in brackets."
    )
    first = replace(tables[0], note=f"{tables[0].note} {level}".strip())
    return Report(
        title,
        [first, *tables[1:], Table("Sampler", [], lines)],
        plots,
        assumptions,
        traces,
    )
