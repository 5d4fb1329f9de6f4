"""The report of a weibull-mixture job."""

from functools import partial

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Fit
from zerofail.analyses.curves import Curve
from zerofail.analyses.estimates import Estimator, evenly_spaced
from zerofail.analyses.mixture.models import MixtureRequest, MixtureResult, WeibullEstimates
from zerofail.analyses.mixture.posterior import Posterior
from zerofail.analyses.mixture.problem import table_of
from zerofail.analyses.mixture.stored import posterior_of, single_of
from zerofail.arrays import Floats
from zerofail.lifedata.kaplan_meier import kaplan_meier
from zerofail.lifemodels.predict import setting_phrase, spanning_times
from zerofail.reports import drawing, paper, tables
from zerofail.reports.drawing import ORANGE, Plot, band, drawn, scale
from zerofail.reports.jobs import job_report
from zerofail.reports.page import Report
from zerofail.reports.tables import Table, interval, timed

_TIMES, _DRAWS, _AVERAGED_UNITS, _MOST_POINTS = 60, 600, 60, 400
_ASSUMPTIONS = (
    "Each unit belongs to one sub-population with a Weibull life. Censoring is unrelated to a "
    "unit's health. A sub-population is a statistical finding: confirm it by examining failed "
    "parts."
)


def mixture_report(request: MixtureRequest, fit: Fit[MixtureResult]) -> Report:
    result, plots = fit.result, list[Plot]()
    comparison, prior = result.single_weibull.comparison, result.prior
    facts = [
        ["Share of units in no sub-population", interval(result.remainder_share, wording.SHARE)],
        [
            "Predictive gain over one Weibull (WAIC)",
            f"{comparison.elpd_difference:.1f} \N{PLUS-MINUS SIGN} "
            f"{comparison.standard_error:.1f}; "
            f"favours {comparison.preferred.replace('single_weibull', 'one Weibull')}",
        ],
        [
            "Prior on ln shape",
            f"normal, mean {prior.log_shape.mean:.3g}, deviation {prior.log_shape.sd:.3g}",
        ],
        [
            "Prior on ln scale",
            f"normal, mean {prior.log_scale.mean:.3g}, deviation {prior.log_scale.sd:.3g}",
        ],
    ]
    single = result.single_weibull
    if single.mean_life:
        facts.insert(
            1, [timed("Mean life of one Weibull", result.time_unit), interval(single.mean_life)]
        )
    if plain := single.maximum_likelihood:
        figures = f"shape {tables.bounded(plain.shape)}, scale {tables.bounded(plain.scale)}"
        facts.insert(1, ["One Weibull by maximum likelihood", figures])
    curves = {"Mixture": result.curves, "One Weibull": result.single_weibull.curves}
    if request.predict.times is None:
        for name, own in zip(curves, (posterior_of(fit), single_of(fit)), strict=True):
            curves[name] = tables.at_round_times(result, curves[name], partial(_curve, own))
    parts = [
        _parameters(result),
        tables.count_table("How many sub-populations", result.subpopulation_count),
        Table("", [], facts),
        *tables.curve_tables("", curves, result.time_unit),
    ]

    _Plots(request, fit, plots).draw()
    drawing.count_plot(
        plots, "Sub-populations", result.subpopulation_count, "Number of sub-populations"
    )
    posterior, curve = posterior_of(fit), result.curves[0]
    logs_at = posterior.logs_at(np.array(list(curve.covariates.values())))
    times = [point.time for point in curve.points if point.time]
    traced = {
        f"Reliability at {wording.brief(time)}": np.exp(logs_at(time)[0])
        for time in times[len(times) // 3 :: len(times) // 2 + 1]
    }
    traced["Sub-populations"] = fit.draws["subpopulation_count"]
    traced["Clusters"] = posterior.cluster_counts()
    assumptions = _ASSUMPTIONS
    if curve.covariates:
        assumptions += " Covariates scale each one's hazard, but not the shares."
    return job_report("Sub-populations in life data", result, parts, plots, assumptions, traced)


def _curve(posterior: Posterior, setting: Floats, times: Floats, estimator: Estimator) -> Curve:
    return posterior.curve(setting, times, [], estimator)


def _parameters(result: MixtureResult) -> Table:
    names = list(result.single_weibull.coefficients)

    def weibull(each: WeibullEstimates) -> list[str]:
        coefficients = "\n".join(f"{name}: {interval(each.coefficients[name])}" for name in names)
        return [
            interval(each.shape),
            interval(each.scale_at_mean_covariates),
            *([coefficients] if names else []),
        ]

    rows = [
        [
            str(number),
            interval(each.share, wording.SHARE),
            interval(each.failure_share, wording.SHARE),
            *weibull(each),
        ]
        for number, each in enumerate(result.subpopulations, 1)
    ]
    rows.append(["One Weibull", "100%", "100%", *weibull(result.single_weibull)])
    scale_title = timed("Scale at mean covariates" if names else "Scale", result.time_unit)
    columns = [
        "",
        "Share of units",
        "Share of failures",
        "Shape",
        scale_title,
        *(["Coefficients"] if names else []),
    ]
    return Table(
        "Sub-populations", columns, [[cell.replace(" (", "\n(") for cell in row] for row in rows]
    )


class _Plots:
    def __init__(self, request: MixtureRequest, fit: Fit[MixtureResult], plots: list[Plot]) -> None:
        self._result, self._plots = fit.result, plots
        self._table = table = table_of(request)
        self._kaplan_meier = kaplan_meier(table)
        self._mixture = posterior_of(fit).thinned(_DRAWS)
        self._single = single_of(fit).thinned(_DRAWS)
        self._times = spanning_times(table.times, table.failed, _TIMES)
        self._quantiles = drawing.band_quantiles(fit.result.credible_level)
        self._time_label = timed("Time", fit.result.time_unit)

    def draw(self) -> None:
        table = self._table
        mixture, single = (
            self._population_reliability(each) for each in (self._mixture, self._single)
        )
        caption = f"Bands are {wording.percent(self._result.credible_level)} credible intervals."
        if table.names:
            caption += " Curves are averaged over the units' covariates."
        if (table.last_inspected < table.times).any():
            caption += " Failures found at an inspection are drawn at it."
        self._probability_plot(mixture, single[1], caption)
        self._over_kaplan_meier(mixture, single[1], caption)
        if table.names:
            with drawn(self._plots, "Reliability at the requested covariates") as (axes,):
                for style, curve in enumerate(self._result.curves[:4]):
                    logs_at = self._mixture.logs_at(np.array(list(curve.covariates.values())))
                    draws = np.exp([logs_at(time)[0] for time in self._times])
                    text = drawing.name_label(setting_phrase(curve.covariates)[1:])
                    band(
                        axes, self._times, np.quantile(draws, self._quantiles, axis=1), style, text
                    )
                scale(axes, "x", self._time_label)
                scale(axes, "y", "Reliability", "percent")
                axes.legend()
        self._hazard()

    def _population_reliability(self, posterior: Posterior) -> Floats:
        """Kaplan-Meier ignores covariates, so it compares only with the average over units."""
        table, order = self._table, np.lexsort([self._table.counts, *self._table.covariates.T])
        shares = (np.arange(_AVERAGED_UNITS) + 0.5) / _AVERAGED_UNITS
        chosen = order[np.searchsorted(np.cumsum(table.counts[order]), shares * table.counts.sum())]
        settings, counts = np.unique(table.covariates[chosen], axis=0, return_counts=True)
        total = np.zeros((len(self._times), posterior.size))
        for setting, count in zip(settings, counts, strict=True):
            logs_at = posterior.logs_at(setting)
            total += count * np.exp([logs_at(time)[0] for time in self._times])
        return np.quantile(total / _AVERAGED_UNITS, self._quantiles, axis=1)

    def _probability_plot(self, mixture: Floats, single: Floats, caption: str) -> None:
        times, after = self._kaplan_meier
        shown, middles = paper.plotting_positions(after, self._table)
        mixture, single, middles = (
            paper.heights("weibull", each) for each in (mixture, single, middles)
        )
        with drawn(
            self._plots,
            "Weibull probability plot",
            f"One Weibull is a straight line. {caption}",
            height=3.6,
        ) as (axes,):
            band(axes, self._times, mixture, 0, "Mixture")
            axes.plot(self._times, single, "--", color=ORANGE, label="One Weibull")
            axes.plot(times[shown], middles, "o", color="black", markersize=2.5, label="Data")
            paper.rule(axes, "weibull", np.append(middles, mixture[1]))
            scale(axes, "x", self._time_label, "log")
            axes.legend(loc="lower right")

    def _over_kaplan_meier(self, mixture: Floats, single: Floats, caption: str) -> None:
        times, after = self._kaplan_meier
        shown = np.append(evenly_spaced(len(times), _MOST_POINTS), -1)
        with drawn(self._plots, "Reliability", caption) as (axes,):
            band(axes, self._times, mixture, 0, "Mixture")
            axes.plot(self._times, single, "--", color=ORANGE, label="One Weibull")
            steps = (
                np.r_[self._times[0], times[shown], self._times[-1]],
                np.r_[1, after[shown], after[-1]],
            )
            axes.step(*steps, where="post", color="black", linewidth=0.9, label="Kaplan-Meier")
            scale(
                axes,
                "x",
                self._time_label,
                "log"
                if self._times[-1] > 100 * np.median(times) or times[-1] > 3000 * times[0]
                else "linear",
            )
            scale(axes, "y", "Reliability", "percent")
            axes.legend()

    def _hazard(self) -> None:
        setting = self._result.curves[0].covariates

        def hazards(posterior: Posterior) -> Floats:
            logs_at = posterior.logs_at(np.array(list(setting.values())))
            logs = np.array([logs_at(time)[1] - np.log(time) for time in self._times])
            return np.exp(np.clip(np.quantile(logs, self._quantiles, axis=1), -300, 300))

        caption = "Falling means early failures, and rising means wear-out."
        with drawn(self._plots, f"Hazard{setting_phrase(setting)}", caption) as (axes,):
            mixture = hazards(self._mixture)
            band(axes, self._times, mixture, 0, "Mixture")
            axes.plot(
                self._times, hazards(self._single)[1], "--", color=ORANGE, label="One Weibull"
            )
            axes.set_ylim(
                max(mixture[0].min(), mixture[1].min() / 30) / 1.5, 1.5 * mixture[2].max()
            )
            scale(axes, "x", self._time_label, "log")
            scale(axes, "y", f"Failures per {self._result.time_unit or 'unit of time'}", "log")
            axes.legend()
