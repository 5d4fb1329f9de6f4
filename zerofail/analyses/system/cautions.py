"""The warnings of a system result. This model is quietly optimistic, so they are part of it."""

from collections import defaultdict

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.system import induction
from zerofail.analyses.system.hierarchy import Hierarchy
from zerofail.analyses.system.problem import GammaPrior, Part, Problem
from zerofail.analyses.system.result import ElementEstimate, InducedPrior
from zerofail.arrays import Floats
from zerofail.schema import Notice

_WORST_KS = 0.1
_LEAST_SPREAD_KEPT = 0.8
_CONFLICT_TAIL = 0.005
_MOST_COVARIATE_GROUPS = 8

_DETAILS = {
    "data_conflict": "A parent's own failures contradict its children: {}. Look for a failure "
    "mode that the tree lacks, or for different test conditions; meanwhile lower its weight.",
    "little_information": "The prior and the data together hold less than one failure for {}. "
    "There the lower bounds are optimistic: give a stronger prior, or rely on later times.",
    "no_exposure": "No unit was on test for {}, so there the hazard is the prior's alone.",
    "rows_beyond_grid": "Rows of {} run past the grid's end. They count as surviving to it, or "
    "to their last inspection if that came first.",
    "induced_prior_misfit": "A gamma fits the children's draws poorly for {} (Kolmogorov-Smirnov "
    "statistic above 0.1). Compare curves with aggregated_curves.",
    "induced_prior_too_narrow": "Independent gammas lose over a fifth of the children's spread "
    "for {}, so the band is too narrow. Compare it with aggregated_curves.",
    "covariate_effect_borrowed": "No covariate effect of its own is known for {}, so away from "
    "the reference its curves are scaled as its children's are.",
    "covariate_without_effect": "Nothing is known of how a covariate that was asked for affects "
    "{}, so there it is taken to have no effect.",
    "covariate_extrapolation": "A curve or the reference is outside the covariates tested on {}.",
    "child_on_no_path": "No path needs {}, so it does not affect its parent.",
    "b_life_beyond_grid": "Some B-lives of {} may lie past the grid's end. Nothing is "
    "extrapolated, so those figures are null.",
}


class Cautions:
    def __init__(self, problem: Problem, hierarchy: Hierarchy) -> None:
        self._problem, self._hierarchy = problem, hierarchy
        self._found: dict[str, list[str]] = defaultdict(list)
        self._others: list[Notice] = []
        self.thin_until = 0.0
        """The latest reported time at which some element has too little information."""

    def notices(self) -> list[Notice]:
        """One for each kind, naming the elements."""
        return [
            Notice(
                code=code, detail=detail.format(wording.listed(self._found[code][::-1], most=25))
            )
            for code, detail in _DETAILS.items()
            if self._found[code]
        ] + self._others

    def _note(self, code: str, name: str, particulars: str = "") -> None:
        self._found[code].append(f"'{name}'{particulars}")

    def check_information(self, part: Part, prior: GammaPrior) -> None:
        grid, times, evidence, name = (
            self._problem.grid,
            self._problem.times,
            part.evidence,
            part.node.name,
        )
        # Within an interval, a bound rests on that whole interval's gamma.
        totals = np.append(np.inf, np.cumsum(prior.shapes + evidence.found_failures()))
        thin = times[totals[np.searchsorted(grid, times)] < 1 - 1e-9]
        if len(thin):
            self._note("little_information", name, f" up to {wording.about(thin.max())}")
            self.thin_until = max(self.thin_until, thin.max())
        unexposed = np.flatnonzero(evidence.exposure(evidence.counts) == 0)
        if len(unexposed) and (len(evidence.counts) or not part.node.children):
            self._note("no_exposure", name, f" after {wording.about(grid[unexposed[0]])}")
        if (part.table.times > grid[-1]).any():
            self._note("rows_beyond_grid", name)

    def check_covariates(self, part: Part) -> None:
        problem, hierarchy, table, name = self._problem, self._hierarchy, part.table, part.node.name
        if table.names:
            self._others += table.covariate_warnings(f"the data of '{name}'")
            columns = [problem.names.index(each) for each in table.names]
            asked = np.vstack([problem.settings, problem.reference])[:, columns]
            if (
                (asked < table.covariates.min(axis=0)) | (asked > table.covariates.max(axis=0))
            ).any():
                self._note("covariate_extrapolation", name)
        if any(hierarchy.borrowed(name, setting) for setting in problem.settings):
            self._note("covariate_effect_borrowed", name)
        moved = np.flatnonzero((problem.settings != problem.reference).any(axis=0))
        if not all(hierarchy.responds(name, problem.names[index]) for index in moved):
            self._note("covariate_without_effect", name)

    def check_parent(self, part: Part, cumulative: Floats, induced: list[InducedPrior]) -> None:
        node = part.node
        for child in node.children if node.paths else []:
            if not any(child in path for path in node.paths or []):
                self._note("child_on_no_path", child)
        if node.weight and not part.passes_on:
            if max(each.ks_statistic for each in induced) > _WORST_KS:
                self._note("induced_prior_misfit", node.name)
            if induction.spread_kept(cumulative) < _LEAST_SPREAD_KEPT:
                self._note("induced_prior_too_narrow", node.name)
        if len(part.evidence.counts):
            self._check_conflict(part)

    def check_b_lives(self, element: ElementEstimate) -> None:
        curves = [
            *element.curves,
            *(element.aggregated_curves or []),
            *(element.standalone_curves or []),
        ]
        if any(life.time.mean is None for curve in curves for life in curve.b_lives):
            self._note("b_life_beyond_grid", element.name)

    def _check_conflict(self, part: Part) -> None:
        """A predictive check of the parent's number of failures, given its units' exposure."""
        evidence, problem, expected = part.evidence, self._problem, np.zeros(1)
        patterns, labels = np.unique(evidence.covariates, axis=0, return_inverse=True)
        labels = labels * min(len(patterns), _MOST_COVARIATE_GROUPS) // len(patterns)
        columns = [problem.names.index(each) for each in part.node.covariates]
        for label in np.unique(labels):
            counts, setting = evidence.counts * (labels == label), problem.reference.copy()
            setting[columns] += counts @ evidence.covariates / counts.sum()
            cumulative = self._hierarchy.aggregated(part.node.name, setting, problem.grid[1:])
            exposure = evidence.exposure(counts, (evidence.starts + evidence.ends) / 2)
            expected = expected + induction.increments_of(cumulative) @ exposure
        seen = int(evidence.counts @ evidence.failed)
        at_least = special.pdtrc(seen - 1, expected).mean() if seen else 1
        if min(special.pdtr(seen, expected).mean(), at_least) < _CONFLICT_TAIL:
            particulars = f" had {seen:,} where they predict {wording.about(expected.mean())}"
            self._note("data_conflict", part.node.name, particulars)
