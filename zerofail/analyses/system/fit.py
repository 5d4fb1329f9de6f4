"""Li's four steps, from the leaves up: posterior, aggregation, induced prior, blend."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from zerofail import wording
from zerofail.analyses import sampling
from zerofail.analyses.analysis import Draws, Fit, Progress
from zerofail.analyses.curves import Curve, CurvePoint, headline_point, reliability_phrase
from zerofail.analyses.models import Estimate
from zerofail.analyses.system import induction, summary
from zerofail.analyses.system.cautions import Cautions, doubts_at
from zerofail.analyses.system.chains import chains_for, is_conjugate
from zerofail.analyses.system.hierarchy import Hierarchy, OwnDraws
from zerofail.analyses.system.importance import rank_leaves
from zerofail.analyses.system.induction import Moments
from zerofail.analyses.system.problem import (
    GammaPrior,
    Part,
    Problem,
    problem_of,
    reaches_of,
    tested_ranges,
)
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import (
    ElementEstimate,
    GammaParameters,
    Increment,
    InducedPrior,
    LeafImportance,
    SystemResult,
)
from zerofail.analyses.system.stored import stored_draws
from zerofail.analyses.system.unseen import Watch, equivalent_units, units_reaching
from zerofail.arrays import Floats
from zerofail.lifedata.rows import dropped_row_warnings, rows_of
from zerofail.lifemodels.predict import named
from zerofail.schema import Notice
from zerofail.statements import as_note, record_fields

METHOD = "Multi-level aggregation of gamma process proportional hazards models (Li 2018, part I)"

Summary = tuple[list[Curve], dict[str, Estimate]]


def schedule_of(request: SystemRequest, problem: Problem, part: Part) -> sampling.Schedule:
    evidence, is_exact = part.evidence, is_conjugate(part)
    size = len(problem.parts) * evidence.intervals
    inspected = len(evidence.inspected)
    row_work = len(evidence.counts) * (1 + len(part.node.covariates) / 4)
    if inspected:
        row_work += (inspected + 5) * evidence.intervals / 2
    return sampling.Schedule.of(
        request.sampler,
        warmup=0 if is_exact else 500 if inspected else 100,
        draws=2000 if size <= 300 else 1000 if size <= 1500 else 500,
        thin=1 if is_exact or row_work > 5000 else 2,
        sweep_work=2 * evidence.intervals + (0 if is_exact else int(row_work)),
    )


def hierarchy_of(problem: Problem, progress: Progress) -> Hierarchy:
    nodes = {name: part.node for name, part in problem.parts.items()}
    return Hierarchy(nodes, problem.grid, problem.names, problem.reference, {}, lambda: progress(0))


def _branches_of(hierarchy: Hierarchy) -> dict[str, tuple[int, ...]]:
    """The way to each element, counting only the turns taken at redundant parents."""
    branches: dict[str, tuple[int, ...]] = {next(iter(hierarchy.nodes)): ()}
    for name, node in hierarchy.nodes.items():
        for index, child in enumerate(node.children):
            branches[child] = branches[name] + ((index,) if hierarchy.cut_size(name) > 1 else ())
    return branches


class _Ascent:
    """Fits the elements one by one, children before their parent."""

    def __init__(
        self, request: SystemRequest, problem: Problem, seed: int, progress: Progress
    ) -> None:
        self._request, self._problem, self._progress = request, problem, progress
        self._seed, self._branches = seed, _branches_of(hierarchy_of(problem, progress))
        self._estimator = sampling.estimator_for(request, progress)
        self._moments: dict[str, Moments] = {}
        self.hierarchy = hierarchy_of(problem, progress)
        self.cautions = Cautions(problem, self.hierarchy)
        self.thin = 1
        self.finished = 0

    def _report(self, fraction: float) -> None:
        self._progress(0.95 * (self.finished + fraction) / len(self._problem.parts))

    def fit(self, part: Part, rng: np.random.Generator) -> ElementEstimate:
        node, problem, hierarchy = part.node, self._problem, self.hierarchy
        is_exact = all(is_conjugate(problem.parts[each]) for each in hierarchy.family(node.name))
        self._estimator = replace(self._estimator, is_independent=is_exact)
        # Separate streams, so that with weight 0 the children change nothing at all.
        own_rng, spare_rng = rng.spawn(2)
        prior, aggregated, standalone = part.native, None, None
        induced: list[InducedPrior] | list[None] = [None] * part.evidence.intervals
        unseen, extra = 0.0 if part.has_prior else 1.0, None
        cells = np.arange(part.evidence.intervals)
        if node.weight is not None:
            below = hierarchy.aggregated(node.name, problem.reference, problem.grid[1:])
            increments = induction.increments_of(below.seen)
            moments = self._aggregated_moments(part, increments)
            units = 1 if below.unseen is None else equivalent_units(below.unseen)
            gammas = induction.induced_prior(moments, units)
            prior = induction.blend(gammas, prior, node.weight)
            induced = induction.with_fit(gammas, below.seen)
            aggregated = self._curves(partial(hierarchy.aggregated, node.name), is_linear=False)
            self.cautions.check_parent(part, below, moments)
            if node.weight:
                _, alone = self._sample(
                    part, part.native, spare_rng, not part.has_prior, alone=True
                )
                standalone, _ = alone.summary
            unseen, extra = 0 if below.unseen is None else node.weight, below.unseen

        if part.passes_on:
            assert aggregated is not None
            curves, coefficients = aggregated, dict[str, Estimate]()
        else:
            own, run = self._sample(part, prior, own_rng, unseen > 0, alone=not node.children)
            (curves, coefficients), increments = run.summary, own.increments
            hierarchy.own[node.name] = own
            if node.name != next(iter(problem.parts)):  # The root has no parent to use them.
                conditionals = run.draws["means"], run.draws["variances"]
                self._moments[node.name] = Moments.of_conditionals(*conditionals)
            self.cautions.check_information(part, prior, unseen)
            self.cautions.check_covariates(part, own.coefficients)
            watch = own.watch
            extra = watch.unseen(extra, node.weight, problem.grid[1:], cells) if watch else None
        standalone = curves if node.weight == 0 else standalone
        return ElementEstimate(
            **{name: value for name, value in vars(node).items() if name != "covariates"},
            units=int(part.table.counts.sum()),
            failures=int(part.evidence.counts @ part.evidence.failed),
            curves=curves,
            coefficients=coefficients,
            increments=[
                Increment(
                    start=problem.grid[cell],
                    end=problem.grid[cell + 1],
                    cumulative_hazard=self._estimator(draws)
                    if extra is None
                    else self._estimator.spanning(draws + extra[:, cell], draws),
                    prior=GammaParameters(shape=prior.shapes[cell], rate=prior.rates[cell]),
                    induced=induced[cell],
                )
                for cell, draws in enumerate(increments.T)
            ],
            aggregated_curves=aggregated,
            standalone_curves=standalone,
            band_narrowing=summary.band_narrowing(curves[0], standalone[0]) if standalone else None,
        )

    def _aggregated_moments(self, part: Part, increments: Floats) -> Moments:
        node = part.node
        children = [self._moments.pop(child) for child in node.children]
        copies = [self.hierarchy.nodes[child].quantity for child in node.children]
        is_series = node.structure == "series"
        moments = Moments.of_series(children, copies) if is_series else Moments.of_draws(increments)
        self._moments[node.name] = moments
        return moments

    def _curves(self, hazards: summary.CumulativeHazardsAt, *, is_linear: bool) -> list[Curve]:
        fractions = self._request.predict.b_lives
        return summary.curves_of(
            hazards, self._problem, fractions, self._estimator, is_linear=is_linear
        )

    def _watch(self, part: Part, prior: GammaPrior, draws: Draws, *, alone: bool) -> Watch:
        """Leaves that can fail the system in each other's stead share their unseen failure."""
        node, evidence, risks = part.node, part.evidence, np.ones((1, 1))
        if evidence.covariates.any():
            exposure = evidence.watched(evidence.counts)
            cells = slice(np.flatnonzero(exposure).max(initial=0) + 1)
            weighted = (draws["means"] / draws["variances"] - prior.rates)[:, cells]
            risks = np.divide(
                weighted, exposure[cells], np.ones_like(weighted), where=exposure[cells] > 1e-9
            )
            risks = np.clip(risks, 1e-30, 1e30).astype(np.float32)
        branch = self._branches[node.name]
        rng = np.random.default_rng([self._seed, len(branch), *branch, 1])
        # The exponentials are evenly spread, so that a failure-free bound is exact.
        size = len(draws["means"]) if alone else 0
        return Watch(
            *units_reaching(part.table),
            risks,
            exponentials=-np.log1p(-(rng.permutation(size) + 0.5) / max(size, 1)),
            prior_units=np.array((1 - (node.weight or 1)) * part.native.rates[0]),
            tested=tested_ranges(part),
        )

    def _sample(
        self,
        part: Part,
        prior: GammaPrior,
        rng: np.random.Generator,
        has_unseen: bool,
        *,
        alone: bool,
    ) -> tuple[OwnDraws, sampling.Run[Summary]]:
        def own_of(draws: Draws) -> OwnDraws:
            watch = self._watch(part, prior, draws, alone=alone) if has_unseen else None
            return OwnDraws(draws["increments"], draws["coefficients"], watch)

        def summarise(draws: Draws) -> Summary:
            own = own_of(draws)
            hazards = partial(self.hierarchy.from_draws, part.node.name, own, borrows=not alone)
            columns = zip(part.node.covariates, own.coefficients.T, strict=True)
            coefficients = {name: self._estimator(each) for name, each in columns}
            return self._curves(hazards, is_linear=True), coefficients

        schedule = schedule_of(self._request, self._problem, part)
        run = sampling.sample(
            chains_for(part, prior, rng.spawn(schedule.chains)),
            schedule,
            summarise,
            lambda found: [*summary.reliabilities_in(found[0]), *found[1].values()],
            self._report,
            share=1 / len(self._problem.parts),
        )
        self.thin = max(self.thin, run.diagnostics.sweeps_per_draw)
        return own_of(run.draws), run


def run(request: SystemRequest, seed: int, progress: Progress) -> Fit[SystemResult]:
    started, problem = time.perf_counter(), problem_of(request)
    ascent = _Ascent(request, problem, seed, progress)
    parts = list(problem.parts.values())
    elements = []
    for part, rng in reversed(list(zip(parts, sampling.generators(seed, len(parts)), strict=True))):
        elements.append(ascent.fit(part, rng))
        ascent.cautions.check_b_lives(elements[-1])
        ascent.finished += 1
    elements.reverse()

    monitored = [
        estimate
        for each in elements
        for curves in (each.curves, each.aggregated_curves or [], each.standalone_curves or [])
        for estimate in (*summary.reliabilities_in(curves), *each.coefficients.values())
    ]
    schedule = schedule_of(request, problem, parts[0])
    diagnostics = sampling.diagnose(monitored, schedule, ascent.thin, time.perf_counter() - started)
    top, cautions = elements[0], ascent.cautions
    reaches = reaches_of(problem)
    point = headline_point(top.curves[0], reaches[top.name])
    ranking, rolled_up = rank_leaves(ascent.hierarchy, problem.settings[0], point.time)
    seen = ascent.hierarchy.cumulative_hazards(
        top.name, problem.settings[0], np.array([point.time])
    ).seen
    reported = float(-np.expm1(-seen).mean())
    leaves_explain = abs(rolled_up - reported) <= max(rolled_up, reported) / 2 + 1e-12
    if not leaves_explain:
        cautions.note("ranking_incomplete", top.name)
    doubts = doubts_at(point.time, top.name, ascent.hierarchy, cautions.doubts)
    if point.time > reaches[top.name]:
        detail = (
            f"Some part was tested only to {wording.about(reaches[top.name])}, so the data say "
            "next to nothing about that age."
        )
        doubts.append(Notice(code="no_exposure", detail=detail, effect="weakens"))
    sentences = _sentences(request, top, point, ranking if leaves_explain else [], rolled_up > 0)
    warnings = [
        *sampling.convergence_warnings(diagnostics),
        *doubts,
        *problem.stress_doubts,
        *map(as_note, cautions.notices()),  # Only those at the quoted time change the statement.
        *dropped_row_warnings(rows_of(request)),
    ]
    result = SystemResult(
        **record_fields(request, METHOD, sentences, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=diagnostics,
        elements=elements,
        leaf_ranking=ranking,
        ranking_time=point.time,
        time_grid=problem.grid.tolist(),
        reference_covariates=named(problem.names, problem.given_reference),
    )
    return Fit(result, stored_draws(problem, ascent.hierarchy, cautions.doubts))


def _sentences(
    request: SystemRequest,
    top: ElementEstimate,
    point: CurvePoint,
    ranking: list[LeafImportance],
    has_failures: bool,
) -> list[str]:
    reliability = reliability_phrase(
        top.curves[0], point, request.credible_level, request.time_unit
    )
    assumption = ", assuming that its parts fail independently" if top.weight else ""
    found = [f"The reliability of '{top.name}' {reliability}{assumption}."]
    if len(ranking) > 1 and has_failures and ranking[0].unreliability_share:
        unsure = max(ranking, key=lambda leaf: leaf.uncertainty_share)
        found.append(
            f"'{ranking[0].name}' causes the most unreliability "
            f"({ranking[0].unreliability_share:.0%}), "
            f"and '{unsure.name}' the most uncertainty ({unsure.uncertainty_share:.0%})."
        )
    return found
