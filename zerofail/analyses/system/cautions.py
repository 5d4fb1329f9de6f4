"""The warnings of a system result."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.system import induction
from zerofail.analyses.system.evidence import Evidence
from zerofail.analyses.system.hierarchy import Hierarchy
from zerofail.analyses.system.problem import GammaPrior, Part, Problem
from zerofail.analyses.system.result import ElementEstimate
from zerofail.analyses.system.unseen import CumulativeHazards
from zerofail.arrays import Floats, Mask
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.predict import is_outside
from zerofail.schema import Notice

# A convention. Many draws reject any approximation, so the distance is judged and not its p-value.
_WORST_KS = 0.1
# The prior moved a coefficient to the end of the likelihood's own 90% interval.
_OVERRULING_Z = 1.645
# Too many failures and too few share the one level.
_CONFLICT_TAIL = REJECTION / 2
_MOST_COVARIATE_GROUPS = 8

_DETAILS = {
    "data_conflict": "A parent's own failures contradict its children: {}. Look for a failure "
    "mode that the tree lacks, or for different test conditions; meanwhile lower its weight.",
    "little_information": "The prior and the data together hold less than one failure for {}. "
    "There the lower bounds are optimistic: give a stronger prior, or rely on later times.",
    "prior_dominates": "A coefficient's prior overrules the data for {}. Give a wider one in "
    "coefficient_priors.",
    "no_exposure": "No unit was on test for {}. There the figures come from its prior; without "
    "one, any reliability is taken to be as likely as any other.",
    "grid_too_coarse": "The hazard is far from constant within an interval for {}. Figures at the "
    "grid's times hold, but not those between them, nor B-lives. Give a finer time_grid there.",
    "rows_beyond_grid": "Rows of {} run past the grid's end, and count as surviving to it.",
    "window_beyond_grid": "Some failures of {} were found after the grid's end but may have come "
    "before it. They count as before it, which is cautious. Lengthen the grid.",
    "ranking_incomplete": "The leaves alone do not account for the reliability of {}: parents' own "
    "data or priors matter too, and leaf_ranking leaves those out.",
    "induced_prior_misfit": "A gamma fits the children's draws poorly for {} (Kolmogorov-Smirnov "
    "statistic above 0.1). Compare curves with aggregated_curves.",
    "covariate_effect_borrowed": "No covariate effect of its own is known for {}, so away from "
    "the reference its curves are scaled as its children's are.",
    "covariate_without_effect": "Nothing is known of how a covariate that was asked for affects "
    "{}, so there it is taken to have no effect.",
    "covariate_extrapolation": "A curve or the reference is outside the covariates tested on {}.",
    "child_on_no_path": "No path needs {}, so it does not affect its parent.",
    "b_life_beyond_grid": "Some B-lives of {} may lie past the grid's end. Nothing is "
    "extrapolated, so those figures are left out.",
}


class Cautions:
    def __init__(self, problem: Problem, hierarchy: Hierarchy) -> None:
        self._problem, self._hierarchy = problem, hierarchy
        self._found: dict[str, list[str]] = defaultdict(list)
        self._conflicts: set[str] = set()
        self._others: list[Notice] = []
        self.doubts: dict[str, Mask] = {}
        """By element, the intervals that have too little information, those too coarse, and (all
        or none) those in conflict with its children."""

    def notices(self) -> list[Notice]:
        """One for each kind, naming the elements."""
        return [
            Notice(
                code=code, detail=detail.format(wording.listed(self._found[code][::-1], most=25))
            )
            for code, detail in _DETAILS.items()
            if self._found[code]
        ] + self._others

    def note(self, code: str, name: str, particulars: str = "") -> None:
        self._found[code].append(f"'{name}'{particulars}")

    def check_information(self, part: Part, prior: GammaPrior, unseen: float) -> None:
        """`unseen` is how much of an unseen failure the element's lower bounds allow for."""
        grid = self._problem.grid
        times = self._problem.times
        evidence = part.evidence
        name = part.node.name
        # Within an interval, a bound rests on that whole interval's gamma.
        is_thin = np.cumsum(prior.shapes + evidence.found_failures()) + unseen < 1 - 1e-9
        self.doubts[name] = np.array(
            [is_thin, evidence.uneven_intervals(), np.full_like(is_thin, name in self._conflicts)]
        )
        thin = times[np.append(False, is_thin)[np.searchsorted(grid, times)]]
        if len(thin):
            self.note("little_information", name, f" up to {wording.about(thin.max())}")
        if (is_uneven := self.doubts[name][1]).any():
            cell = is_uneven.argmax()
            self.note(
                "grid_too_coarse",
                name,
                f" from {wording.about(grid[cell])} to {wording.about(grid[cell + 1])}",
            )
        last = part.table.times.max(initial=0)
        is_unexposed = last <= grid[-2] or last < times.max()
        if is_unexposed and not part.node.weight:
            self.note("no_exposure", name, f" after {wording.about(last)}")
        first = part.table.entries.min() if len(part.table.entries) else 0
        if first and not part.node.weight:
            self.note("no_exposure", name, f" before {wording.about(first)}")
        is_beyond = part.table.times > grid[-1]
        spans_end = is_beyond & (part.table.last_inspected < grid[-1])
        for code, rows in (
            ("rows_beyond_grid", is_beyond & ~spans_end),
            ("window_beyond_grid", spans_end),
        ):
            if rows.any():
                self.note(code, name)

    def check_covariates(self, part: Part, coefficients: Floats) -> None:
        problem, hierarchy, table, name = self._problem, self._hierarchy, part.table, part.node.name
        # How many of the likelihood's own standard errors the prior moved each coefficient.
        standard = (coefficients - part.coefficient_means) / part.coefficient_sds
        kept = np.minimum(standard.var(axis=0), 0.75)
        if (np.abs(standard.mean(axis=0)) * np.sqrt(kept / (1 - kept)) > _OVERRULING_Z).any():
            self.note("prior_dominates", name)
        if table.names:
            self._others += table.covariate_warnings(f"the data of '{name}'")
            columns = [problem.names.index(each) for each in table.names]
            asked = np.vstack([problem.settings, problem.reference])[:, columns]
            if is_outside(asked, table.covariate_ranges()).any():
                self.note("covariate_extrapolation", name)
        if any(hierarchy.borrowed(name, setting) for setting in problem.settings):
            self.note("covariate_effect_borrowed", name)
        moved = np.flatnonzero((problem.settings != problem.reference).any(axis=0))
        if not all(hierarchy.responds(name, problem.names[index]) for index in moved):
            self.note("covariate_without_effect", name)

    def check_parent(
        self, part: Part, below: CumulativeHazards, moments: induction.Moments
    ) -> None:
        node = part.node
        for child in node.children:
            if node.paths and not any(child in path for path in node.paths):
                self.note("child_on_no_path", child)
        if node.weight and not part.passes_on:
            fits = induction.with_fit(induction.induced_prior(moments, couples=False), below.seen)
            if max(each.ks_statistic for each in fits) > _WORST_KS:
                self.note("induced_prior_misfit", node.name)
        if len(part.evidence.counts):
            self._check_conflict(part, below)

    def check_b_lives(self, element: ElementEstimate) -> None:
        curves = [
            *element.curves,
            *(element.aggregated_curves or []),
            *(element.standalone_curves or []),
        ]
        if any(
            None in (life.time.mean, life.time.upper) for curve in curves for life in curve.b_lives
        ):
            self.note("b_life_beyond_grid", element.name)

    def _check_conflict(self, part: Part, at_reference: CumulativeHazards) -> None:
        """A predictive check of the parent's number of failures, given its units' exposure."""
        evidence, problem, least, most = part.evidence, self._problem, np.zeros(1), np.zeros(1)
        patterns, labels = np.unique(evidence.covariates, axis=0, return_inverse=True)
        labels = labels * min(len(patterns), _MOST_COVARIATE_GROUPS) // len(patterns)
        columns = [problem.names.index(each) for each in part.node.covariates]
        for label in np.unique(labels):
            counts, setting = evidence.counts * (labels == label), problem.reference.copy()
            setting[columns] += abs(counts) @ evidence.covariates / (abs(counts).sum() or 1)
            below = at_reference
            if (setting != problem.reference).any():
                below = self._hierarchy.aggregated(part.node.name, setting, problem.grid[1:])
            exposure = evidence.watched(counts, _expected_ends(evidence, below.seen.mean(axis=0)))
            least = least + induction.increments_of(below.seen) @ exposure
            most = most + induction.increments_of(below.cautious) @ exposure
        seen = int(evidence.counts @ evidence.failed)
        at_most = special.pdtr(seen, least).mean()
        at_least = special.pdtrc(seen - 1, most).mean() if seen else 1
        if min(at_most, at_least) < _CONFLICT_TAIL:
            expected = (least if at_most < at_least else most).mean()
            particulars = f" had {seen:,} where they predict {wording.roughly(expected)}"
            self.note("data_conflict", part.node.name, particulars)
            self._conflicts.add(part.node.name)


def _expected_ends(evidence: Evidence, cumulative: Floats) -> Floats:
    """Where in its window a failure came, on average: the earlier, the higher the hazard."""
    positions, totals = np.arange(len(cumulative) + 1), np.append(0, cumulative)
    before, after = (
        np.interp(each, positions, totals) for each in (evidence.starts, evidence.ends)
    )
    within = np.clip(after - before, 1e-300, 600)
    reached = np.interp(before + 1 - within / np.expm1(within), totals, positions)
    return np.clip(reached, evidence.starts, evidence.ends)


def doubts_at(
    time: float, name: str, hierarchy: Hierarchy, doubts: Mapping[str, Mask]
) -> list[Notice]:
    """Why an element's reliability at one time should not be taken at its word."""
    cell, found = int(np.searchsorted(hierarchy.grid, time)) - 1, []
    sources = [each for each in hierarchy.sources(name) if each in doubts and cell >= 0]
    if thin := [each for each in sources if doubts[each][0, cell]]:
        detail = f"At that life there is under one failure to go on for {wording.quoted(thin)}"
        found.append(
            Notice(code="little_information", detail=f"{detail}, so this may be optimistic.")
        )
    if time not in hierarchy.grid and (
        uneven := [each for each in sources if doubts[each][1, cell]]
    ):
        detail = f"The grid is too coarse at that life for {wording.quoted(uneven)}"
        found.append(Notice(code="grid_too_coarse", detail=f"{detail}, so do not rely on this."))
    if torn := [
        each for each in sources if doubts[each][2:].any() and hierarchy.nodes[each].weight
    ]:
        detail = f"The failures of {wording.quoted(torn)} contradict the tests of its parts."
        found.append(Notice(code="data_conflict", detail=detail))
    return found
